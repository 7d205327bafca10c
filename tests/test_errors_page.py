"""docs/reference/errors.md against the list of codes, and that list against the source."""

import re
from pathlib import Path
from typing import get_args

from congruo.codes import OwnCode

ROOT = Path(__file__).parents[1]
CODES = [code for group in get_args(OwnCode) for code in get_args(group)]


def test_the_page_lists_each_code_once_and_no_other():
    documented = re.findall(
        r"^\| `([^`]+)` \|", (ROOT / "docs/reference/errors.md").read_text(encoding="utf-8"), re.MULTILINE
    )
    assert sorted(documented) == sorted(CODES)


def test_each_code_is_in_use():
    files = (file for file in (ROOT / "engine").rglob("*.py") if file.name != "codes.py")
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    assert [code for code in CODES if f'"{code}"' not in source] == []

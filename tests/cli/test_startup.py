"""A run whose rules are cached does without the slow libraries."""

import os
import subprocess
import sys
from pathlib import Path

import congruo

SLOW = {"fastapi", "holidays", "jinja2", "jsonschema", "lark", "pydantic", "rich", "xlsxwriter", "yaml"}
SCRIPT = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from congruo.cli import main
main()
"""


def test_a_second_run_imports_no_slow_library(note_8, tmp_path):
    cache = {"CONGRUO_NO_CACHE": "", "XDG_CACHE_HOME": str(tmp_path), "LOCALAPPDATA": str(tmp_path)}
    settings = os.environ | cache | {"PYTHONPATH": str(Path(congruo.__file__).parents[1])}
    command = [sys.executable, "-c", SCRIPT, "run", "dtf22", note_8]
    cold, warm = (subprocess.run(command, env=settings, capture_output=True, text=True, check=True) for _ in range(2))
    assert warm.stdout == cold.stdout
    assert SLOW.intersection(warm.stderr.split()) == set()

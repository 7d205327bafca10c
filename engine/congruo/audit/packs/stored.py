"""A pack on disk, which is a stored format: `pack.json` lists the cases, and each case has a folder."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal, TypedDict, cast

from congruo.errors import Cell, Problem, UsageError
from congruo.messages import say
from congruo.output.publishing import MARK, stamped
from congruo.system.files import reason

LISTING, DESCRIPTION = "pack.json", "case.json"
INPUT, EXPECTED, ACTUAL = "input", "expected", "actual"
WARNINGS, CODE = "warnings", "code"


class Dependence(TypedDict):
    """A reading or an assumption of ours on which a case may rest."""

    kind: Literal["reading", "assumption"]
    name: str
    says: str


class CaseData(TypedDict):
    """What `case.json` holds. `keys` has, for each expected table, the columns that tell its rows apart."""

    format: Literal[1]
    ruleset: str
    title: str
    scenario: str
    at: str | None
    revisions: list[str]
    clauses: list[str]
    keys: dict[str, list[str]]
    depends_on: list[Dependence]


class PackData(TypedDict):
    """What `pack.json` holds. `cases` are the names of the folders, and `left_out` counts runs by their reason."""

    format: Literal[1]
    ruleset: str
    revision: str | None
    cases: list[str]
    left_out: dict[str, int]


def document(data: Mapping[str, object]) -> bytes:
    return stamped((json.dumps({**data, "congruo": MARK}, indent=2, ensure_ascii=False) + "\n").encode())


def read_pack(folder: Path, ruleset: str) -> dict[str, CaseData]:
    """Return each case by the name of its folder. A case that is listed and lost makes the pack unreadable."""
    names = _read(folder / LISTING, ruleset, {"cases": _LISTED_FOLDERS})["cases"]
    return {name: cast(CaseData, _read(folder / name / DESCRIPTION, ruleset, _CASE)) for name in names}


def _bad_pack(path: Path, message: str) -> UsageError:
    hint = "Name a folder that `congruo pack` wrote, or make the pack again."
    return UsageError(Problem("bad-pack", message, Cell(str(path)), hint))


_TEXT = {"type": "string"}
_LISTED_FOLDERS = {"type": "array", "items": {"type": "string", "pattern": r"^[\w-]+$"}, "minItems": 1}
_CASE = {
    "title": _TEXT,
    "at": {"type": ["string", "null"]},
    "clauses": {"type": "array", "items": _TEXT},
    "depends_on": {"type": "array", "items": {"type": "object", "required": ["name"], "properties": {"name": _TEXT}}},
}


def _read(file: Path, ruleset: str, fields: Mapping[str, object]) -> dict[str, Any]:
    from jsonschema import Draft202012Validator

    try:
        data: dict[str, Any] = json.loads(file.read_bytes())
    except OSError as cause:
        raise _bad_pack(file, say("Cannot read this: {reason}.", reason=reason(cause))) from None
    except (ValueError, RecursionError):
        raise _bad_pack(file, "This is not JSON.") from None
    fields = {"format": {"const": 1}, "ruleset": _TEXT, **fields}
    if not Draft202012Validator({"type": "object", "required": list(fields), "properties": fields}).is_valid(data):
        raise _bad_pack(file, "This file is damaged, or comes from a later release.")
    if data["ruleset"] != ruleset:
        raise _bad_pack(file, say("This pack is for {other}, and not for {name}.", other=data["ruleset"], name=ruleset))
    return data

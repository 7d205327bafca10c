"""A scenario that is made from a row of a result, or changed afterwards."""

import re
from itertools import count

from pydantic import BaseModel, Field
from typing_extensions import TypedDict

from congruo.audit.comparison import types_of
from congruo.authoring.scenarios.excerpts import excerpt, feature_text, opening_steps
from congruo.authoring.scenarios.features import parse_feature
from congruo.errors import Cell, Problem, UsageError, suggest
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.language.source import Source
from congruo.language.types import Type
from congruo.language.values import plain
from congruo.messages import say
from congruo.snapshots.cells import read_value
from congruo.system.files import is_device_name
from congruo.workbench.day.outcomes import place
from congruo.workbench.revise.drafts import UnsavedFile
from congruo.workbench.revise.edits import file_on_disk
from congruo.workbench.workspace import Workspace

_FORMS = {"date": "YYYY-MM-DD", "time": "YYYY-MM-DD hh:mm", "yes/no": "yes or no"}


class TypedScenario(BaseModel):
    """The form as it was filled in. `steps`, `table` and `picks` are those that `form_data` gave.

    In `expected`, None expects a missing value. `unsaved` are the paths of files that are not on disk yet.
    """

    title: str = Field(max_length=200)
    steps: str
    table: str
    picks: dict[str, str]
    expected: dict[str, str | None]
    unsaved: list[str] = []


class ExpectedColumn(TypedDict):
    """A box of the form. `form` shows how to write its value."""

    name: str
    kind: str
    unit: str
    form: str
    choices: list[str]
    may_be_missing: bool


class ScenarioForm(TypedDict):
    """The start of a scenario about the row of `table` that `picks` find. It has `kept` some of the rows `read`."""

    steps: str
    table: str
    picks: dict[str, str]
    columns: list[ExpectedColumn]
    kept: int
    read: int
    is_least: bool


class NewFile(TypedDict):
    """A file for the draft, which is not written yet."""

    path: str
    text: str


def form_data(run: Run, table: str, number: int, progress: Progress) -> ScenarioForm:
    placed = place(run, table, number)
    part = excerpt(run, placed.evaluation, table, placed.position, number, progress)
    types = types_of(run, table)
    return {
        "steps": opening_steps(run, part),
        "table": table,
        "picks": part.picks,
        "columns": [_column(name, types[name]) for name in part.outcome],
        "kept": sum(map(len, part.tables.values())),
        "read": part.read,
        "is_least": part.is_least,
    }


def new_file(run: Run, typed: TypedScenario, workspace: Workspace) -> NewFile:
    if not typed.title.strip():
        raise UsageError(Problem("usage", "The scenario needs a title.", hint="Say what it shows."))
    types = types_of(run, typed.table)
    if not typed.expected and (types.keys() - typed.picks.keys() or not types):
        raise UsageError(Problem("usage", "The scenario would check nothing.", hint="Type at least one value."))
    expected = {name: _cell(name, text, types, run.ruleset.zone) for name, text in typed.expected.items()}
    text = feature_text(typed.title, typed.steps, typed.table, typed.picks | expected)
    return {"path": _free_path(run.ruleset.name, typed, workspace), "text": text}


def _column(name: str, type: Type) -> ExpectedColumn:
    return {
        "name": name,
        "kind": type.kind,
        "unit": type.symbol,
        "form": _FORMS.get(type.kind, ""),
        "choices": ["yes", "no"] if type.kind == "yes/no" else sorted(type.codes or ()),
        "may_be_missing": type.optional,
    }


def _cell(name: str, text: str | None, types: dict[str, Type], zone: str) -> str:
    if name not in types:
        message = say("There is no column `{name}`.", name=name)
        raise UsageError(Problem("unknown-name", message, hint=suggest(name, types)))
    if text is None:
        return ""
    if types[name].kind == "text":
        return text.strip()
    return plain(read_value(text.strip(), types[name], zone, name), zone)


def _free_path(ruleset: str, typed: TypedScenario, workspace: Workspace) -> str:
    stem = "-".join(re.findall(r"[a-z0-9]+", typed.title.lower()))[:60].strip("-")
    if not stem or is_device_name(stem):
        stem = "scenario"
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    paths = (f"features/{ruleset}/{name}.feature" for name in names)
    return next(path for path in paths if path not in typed.unsaved and not workspace.path(path).exists())


def opened_feature(path: str, workspace: Workspace) -> UnsavedFile:
    file = workspace.path(path)
    if not re.fullmatch(r"features/.+\.feature", file.relative_to(workspace.path(".")).as_posix()):
        raise UsageError(Problem("usage", say("{path!r} is not a file of scenarios.", path=path)))
    if opened := file_on_disk(workspace, path):
        return opened
    raise UsageError(Problem("unreadable", "There is no such file.", Cell(path)))


def refuse_faulty_feature(path: str, text: str) -> None:
    """A file that cannot be read lists no scenario, by which it could be opened again."""
    parse_feature(Source(path, text))

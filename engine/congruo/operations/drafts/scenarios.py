"""A draft's scenarios: which of them fail, retiring inherited ones, and making a new one from a row of a result."""

import re
from collections.abc import Iterable, Sequence
from itertools import count
from pathlib import Path

from pydantic import BaseModel, Field, NonNegativeInt
from typing_extensions import TypedDict

from congruo.audit.comparison import types_of
from congruo.authoring.editing.amending import reasons_in, retirements_path, retirements_text
from congruo.authoring.scenarios.excerpts import excerpt, feature_text, opening_steps
from congruo.authoring.scenarios.features import (
    Example,
    ScenarioResult,
    feature_files,
    features_folder,
    parse_feature,
)
from congruo.authoring.scenarios.inheritance import Inheritance
from congruo.authoring.scenarios.playing import Bearing, Reach, revisions_from, run_examples
from congruo.authoring.scenarios.reports import by_cause
from congruo.errors import Cell, Problem, RuleError, UsageError, suggest
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.language.source import Source
from congruo.language.types import Type
from congruo.language.values import NO, YES, plain
from congruo.messages import listed, say
from congruo.operations.browsing import labelled, place
from congruo.operations.drafts.draft import Draft, UnsavedFile, as_edit_of, file_on_disk
from congruo.operations.drafts.editing import EditedDraft, edited
from congruo.operations.drafts.trying import Comparison
from congruo.operations.refusals import ProblemEntry, problem_entry
from congruo.operations.workspace import Workspace
from congruo.parameters import one_line
from congruo.rulesets.loading.document import read_source
from congruo.snapshots.cells import read_value
from congruo.system.files import is_device_name

SHOWN = 30
"""The most failures that are listed."""
_FORMS = {"date": say("YYYY-MM-DD"), "time": say("YYYY-MM-DD hh:mm"), "yes/no": say("yes or no")}


class FailedScenario(TypedDict):
    """A scenario that fails, at the `line` of its failing step."""

    title: str
    path: str
    line: int
    where: str
    step: str
    failure: str


class ScenarioTally(TypedDict):
    """How many scenarios were played and failed, with the first `failures`."""

    played: int
    failed: int
    failures: list[FailedScenario]


class DraftScenarios(ScenarioTally):
    """The scenarios under a draft. No changed revision judges the `others`, and `problems` are of unreadable files."""

    others: int
    problems: list[ProblemEntry]
    amends: str | None


class Retirement(TypedDict):
    """The reason for which a revision's change to an entry retires the inherited scenarios that it fails."""

    revision: str
    entry: str
    why: str


class OfferedRetirement(Retirement):
    """A changed entry, with the titles of the `scenarios` that it fails. `why` is empty until a reason is given."""

    scenarios: list[str]


class InheritedScenarios(ScenarioTally):
    """The inherited scenarios under a draft. Those that are `retired` are not counted as played."""

    retired: int
    causes: list[OfferedRetirement]


def draft_scenarios(draft: Draft, workspace: Workspace, progress: Progress) -> DraftScenarios:
    """Play the scenarios of unsaved files, and those that a changed revision judges, or judged as it was saved.

    Those whose revisions are unknown are played too, since the change may be the reason. They count only if they fail.
    """
    comparison = Comparison.of(draft, workspace)
    saved, (library, revision) = comparison.saved, comparison.new
    folder, unsaved = features_folder(saved), draft.texts("features")
    examples, problems = _read(folder, unsaved)
    changed = [*draft.texts("rules"), *map(library.relative, revision.files)]
    reaches = [Reach(each, revisions_from(each, changed)) for each in dict.fromkeys([library, saved])]
    judged, doubtful = list[Example](), list[Example]()
    for done, example in enumerate(examples):
        progress(say("finding the scenarios"), done, len(examples))
        bearing = Bearing.JUDGED if _name(example, folder) in unsaved else _bearing(reaches, example)
        if bearing is not Bearing.NONE:
            (judged if bearing is Bearing.JUDGED else doubtful).append(example)
    results = run_examples(library, judged + doubtful, progress)
    failed = [each for each in results if each.failure is not None]
    played = len(judged) + sum(each.failure is not None for each in results[len(judged) :])
    return {
        **_tally(played, failed, folder),
        "others": len(examples) - played,
        "problems": [problem_entry(problem) for problem in problems],
        "amends": comparison.amends,
    }


def inherited_scenarios(draft: Draft, workspace: Workspace, progress: Progress) -> InheritedScenarios:
    """Play the inherited scenarios as `test` does for a revision. Those that we have retired ourselves are left out.

    A cause is offered for retirement unless some other file gives its reason.
    """
    saved, path = workspace.library(), retirements_path(draft.ruleset, draft.revision)
    folder, on_disk = features_folder(saved), file_on_disk(workspace, path) if workspace.project else None
    own = draft.files.get(path, on_disk)
    lists = [Source(str(folder.parent / path), own.text)] if own else []
    inheritance = Inheritance(*draft.opened(saved), _read(folder, draft.texts("features"))[0], lists)
    results = list(inheritance.results(inheritance.inherited, progress))
    reasons = reasons_in(path, own.text) if own else {}
    causes = {name: list[str]() for name in reasons}  # one whose change was undone is offered too, to be taken out
    for cause, failing in by_cause(results).items():
        if (cause.revision, cause.entry) in reasons or not cause.why:
            causes[cause.revision, cause.entry] = [each.example.full_title for each in failing]
    in_force = [each for each in results if not each.retired]
    return {
        **_tally(len(in_force), [each for each in in_force if each.failure is not None], folder),
        "retired": sum(1 for each in results if each.retired and each.causes),
        "causes": [
            {"revision": id, "entry": entry, "why": reasons.get((id, entry), ""), "scenarios": titles}
            for (id, entry), titles in causes.items()
        ],
    }


def retire(draft: Draft, retirements: list[Retirement], workspace: Workspace) -> EditedDraft:
    """Give the draft all of its revision's reasons to retire scenarios. An entry with no reason retires none."""
    saved, path = workspace.writable_library(), retirements_path(draft.ruleset, draft.revision)
    reasons = {
        (each["revision"], each["entry"]): one_line(each["why"], "why", most=500)
        for each in retirements
        if each["why"].strip()
    }
    on_disk, text = file_on_disk(workspace, path), retirements_text(reasons)
    is_as_saved = text == on_disk.text if on_disk else not reasons
    file = None if is_as_saved else as_edit_of(draft.files.get(path, on_disk), text)
    return edited(draft, draft.with_file(path, file), saved)


def _tally(played: int, failed: Sequence[ScenarioResult], folder: Path) -> ScenarioTally:
    return {"played": played, "failed": len(failed), "failures": [_failure(each, folder) for each in failed[:SHOWN]]}


def _bearing(reaches: Sequence[Reach], example: Example) -> Bearing:
    strongest = Bearing.NONE
    for reach in reaches:
        if strongest is not Bearing.JUDGED:
            strongest = max(strongest, reach.bearing_on(example))
    return strongest


def _read(folder: Path, unsaved: dict[str, str]) -> tuple[list[Example], Sequence[Problem]]:
    """A faulty file does not hide the scenarios of the others."""
    sources = {file: read_source(file) for file in feature_files([folder] if folder.is_dir() else [])}
    sources |= {folder / name: Source(str(folder / name), text) for name, text in unsaved.items()}
    examples, problems = list[Example](), list[Problem]()
    for file, source in sources.items():
        try:
            examples += parse_feature(source) if file.suffix.lower() == ".feature" else []
        except RuleError as failure:
            problems += failure.problems
    return examples, problems


def _name(example: Example, folder: Path) -> str:
    file = Path(example.file)
    return file.relative_to(folder).as_posix() if file.is_relative_to(folder) else file.name


def _failure(result: ScenarioResult, folder: Path) -> FailedScenario:
    example, step = result.example, result.step
    name, line = _name(example, folder), step.line if step else example.line
    return {
        "title": example.title,
        "path": f"features/{name}",
        "line": line,
        "where": say("{file}, line {line}", file=name, line=line),
        "step": f"{step.keyword} {step.text}" if step else "",
        "failure": result.failure or "",
    }


class TypedScenario(BaseModel):
    """The form as it was filled in. `steps`, `table` and `picks` are those that `scenario_form` gave.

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
    """The start of a scenario about the row of `table` that `picks` find, which `row` gives in words.

    It has `kept` some of the rows `read`.
    """

    steps: str
    table: str
    picks: dict[str, str]
    row: str
    columns: list[ExpectedColumn]
    kept: int
    read: int
    is_least: bool


class NewFile(TypedDict):
    """A file for the draft, which is not written yet."""

    path: str
    text: str


def scenario_form(run: Run, table: str, number: NonNegativeInt, progress: Progress) -> ScenarioForm:
    placed = place(run, table, number)
    part = excerpt(run, placed.evaluation, table, placed.position, number, progress)
    types, program = types_of(run, table), placed.evaluation.program
    nodes = program.outputs[table].columns
    return {
        "steps": opening_steps(run, part),
        "table": table,
        "picks": part.picks,
        "row": listed(labelled(run, name, value, types[name]) for name, value in part.picks.items()),
        "columns": [_column(name, types[name], program.codes_of(nodes[name])) for name in part.outcome],
        "kept": sum(map(len, part.tables.values())),
        "read": part.read,
        "is_least": part.is_least,
    }


def new_scenario(run: Run, typed: TypedScenario, workspace: Workspace) -> NewFile:
    if not typed.title.strip():
        raise UsageError(Problem("usage", say("The scenario needs a title."), hint=say("Say what it shows.")))
    types = types_of(run, typed.table)
    if not typed.expected and (types.keys() - typed.picks.keys() or not types):
        raise UsageError(
            Problem("usage", say("The scenario would check nothing."), hint=say("Type at least one value."))
        )
    expected = {name: _cell(name, text, types, run.ruleset.zone) for name, text in typed.expected.items()}
    text = feature_text(typed.title, typed.steps, typed.table, typed.picks | expected)
    return {"path": _free_path(run.ruleset.name, typed, workspace), "text": text}


def _column(name: str, type: Type, codes: Iterable[str]) -> ExpectedColumn:
    return {
        "name": name,
        "kind": type.kind,
        "unit": type.symbol,
        "form": _FORMS.get(type.kind, ""),
        "choices": [YES, NO] if type.kind == "yes/no" else sorted(set(codes)),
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
    raise UsageError(Problem("unreadable", say("There is no such file."), Cell(path)))


def refuse_faulty_feature(path: str, text: str) -> None:
    """A file that cannot be read lists no scenario, by which it could be opened again."""
    parse_feature(Source(path, text))

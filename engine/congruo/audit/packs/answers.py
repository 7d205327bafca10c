"""The `actual` tables that another system wrote into a pack's cases, against the `expected` ones."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from time import perf_counter
from typing import Literal, NamedTuple

from congruo.audit.comparison import ValueChange, keys_of
from congruo.audit.packs.making import public_tables
from congruo.audit.packs.stored import ACTUAL, EXPECTED, INPUT, CaseData, read_pack
from congruo.audit.reconcile.actuals import Actual, actual_snapshot, read_actuals
from congruo.audit.reconcile.reconciliation import blank_cells
from congruo.errors import InputError, Problem, UsageError, suggest
from congruo.evaluation.interpreter import Options, Progress
from congruo.evaluation.runs.run import Run, instant, run
from congruo.messages import counted, listed, say
from congruo.rulesets.loading.library import Library, RuleSet
from congruo.rulesets.programs import usual_program
from congruo.snapshots.layout import Conventions
from congruo.snapshots.layout_file import LayoutSource
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.unused import Unused

CaseStatus = Literal["passed", "differs", "incomplete", "no_answer"]

_OUTDATED = "These rules no longer give what this case expects. Make the pack again, or name the rules that made it."


class CaseResult(NamedTuple):
    """How one case was answered. In its `differences`, the expected value is `old`. `gaps` say what is lacking."""

    name: str
    case: CaseData
    status: CaseStatus
    differences: Sequence[ValueChange] = ()
    gaps: Sequence[str] = ()
    seconds: float = 0


def check_answers(
    library: Library,
    ruleset: str,
    folder: Path,
    only: Collection[str] = (),
    layout: LayoutSource | None = None,
    progress: Progress | None = None,
) -> list[CaseResult]:
    """Every table and column must be answered, unless `only` names some, each as `TABLE` or `TABLE.COLUMN`."""
    known = library.ruleset(ruleset)
    _check_names(library, known, only)
    cases, results = read_pack(folder, ruleset), []
    for name, case in cases.items():
        start = perf_counter()
        status, differences, gaps = _judged(library, known, folder / name, case, only, layout)
        results.append(CaseResult(name, case, status, differences, gaps, perf_counter() - start))
        if progress:
            progress("cases", len(results), len(cases))
    return results


def _check_names(library: Library, ruleset: RuleSet, only: Collection[str]) -> None:
    programs = [usual_program(library, each) for each in ruleset.revisions.values()] if only else []
    names = {name for program in programs for name in program.outputs}
    for program in programs:
        names.update(f"{name}.{column}" for name, output in program.outputs.items() for column in output.columns)
    for name in (name for name in only if name not in names):
        message = say("{ruleset} has no output or column `{name}`.", ruleset=ruleset.name, name=name)
        raise UsageError(Problem("unknown-name", message, hint=suggest(name, names)))


def _judged(
    library: Library, ruleset: RuleSet, folder: Path, case: CaseData, only: Collection[str], layout: LayoutSource | None
) -> tuple[CaseStatus, list[ValueChange], list[str]]:
    """The case is run again, since a run knows each table's keys and types. That run must give what is expected.

    Drafts judge here, as they do in the scenarios that the cases come from.
    """
    if not any((folder / ACTUAL).glob("*")):
        return "no_answer", [], []
    try:
        ours = run(library, ruleset.name, _ours(folder / INPUT), Options(instant(case["at"], ruleset), drafts=True))
        if any(_compared(ours, *read_actuals(ours, _ours(folder / EXPECTED), in_order=True), ())):
            return "incomplete", [], [_OUTDATED]
        actuals, unused = read_actuals(ours, actual_snapshot(ours, folder / ACTUAL, layout), in_order=True)
        if not actuals and not unused:
            return "no_answer", [], []
        differences, gaps = _compared(ours, actuals, unused, only)
    except InputError as refusal:
        return "incomplete", [], list(map(str, refusal.problems))
    if differences:
        return "differs", differences, gaps
    return "incomplete" if gaps else "passed", [], gaps


def _ours(folder: Path) -> Snapshot:
    return Snapshot(folder, conventions=Conventions("point"), is_scenario=True)


def _compared(
    ours: Run, actuals: list[Actual], unused: list[Unused], only: Collection[str]
) -> tuple[list[ValueChange], list[str]]:
    """A table in which no row is expected needs no file."""
    given = {actual.name: actual for actual in actuals}
    differences, gaps = list[ValueChange](), list[str](each.message for each in unused)
    for name, columns in _wanted(ours, only):
        if actual := given.get(name):
            kept = [column for column in actual.frame.columns if column in (*actual.keys, *columns)]
            actual = replace(actual, frame=actual.frame.select(kept))
            difference = actual.against(ours, complete=True)
            differences += difference.changes(len(difference.cells))
            gaps += blank_cells(actual)
            if len(actual.frame) and (lacking := listed(column for column in columns if column not in kept)):
                gaps.append(say("The actual `{table}` lacks {columns}.", table=name, columns=lacking))
        elif count := ours.tables.height(name):
            template = "The folder `actual` has no table `{table}`, which should have {rows}."
            gaps.append(say(template, table=name, rows=counted(count, "row")))
    return differences, gaps


def _wanted(ours: Run, only: Collection[str]) -> Iterator[tuple[str, list[str]]]:
    """Yield each table that must be answered, with its columns. A table always needs its keys."""
    for name, table in public_tables(ours).items():
        if named := [each for each in table.columns if not only or name in only or f"{name}.{each}" in only]:
            yield name, [each for each in table.columns if each in (*keys_of(ours, name), *named)]

"""The `actual` tables that another system wrote into a pack's cases, against the `expected` ones, by clause."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from time import perf_counter
from typing import Literal, NamedTuple, TypedDict

from congruo.audit.comparison import ValueChange, change_text, keys_of
from congruo.audit.packs.making import public_tables, warning_codes
from congruo.audit.packs.stored import ACTUAL, CODE, EXPECTED, INPUT, WARNINGS, CaseData, Dependence, read_pack
from congruo.audit.reconcile.actuals import Actual, actual_snapshot, read_actuals
from congruo.audit.reconcile.reconciliation import blank_cells
from congruo.errors import InputError, Problem, UsageError, suggest
from congruo.evaluation.interpreter import Options, Progress
from congruo.evaluation.runs.run import Run, instant, run
from congruo.language.source import Text
from congruo.language.types import Type
from congruo.messages import Option, counted, listed, say
from congruo.output.junit import JUnitCase, junit_xml
from congruo.output.terminal import Line, and_more
from congruo.rulesets.loading.library import Library, RuleSet
from congruo.rulesets.model import Field, Input
from congruo.rulesets.programs import usual_program
from congruo.snapshots.layout import NO_LAYOUT, Conventions
from congruo.snapshots.layout_file import LayoutSource
from congruo.snapshots.snapshot import Snapshot
from congruo.snapshots.unused import Unused

CaseStatus = Literal["passed", "differs", "incomplete", "no_answer"]

_OUTDATED = "These rules no longer give what this case expects. Make the pack again, or name the rules that made it."

_NO_WARNINGS = (
    "The folder `actual` has no table `warnings`. Write one, with only its header if there is no warning, "
    "or name the other tables with {only}."
)
_WARNINGS = Input(WARNINGS, (Field(CODE, "text", Type("text")),), (), optional=True)

NO_CLAUSE = "(no clause)"

_COUNTS: dict[CaseStatus, str] = {
    "passed": "{count} passed",
    "differs": "{count} with differences",
    "incomplete": "{count} incomplete",
    "no_answer": "{count} with no answer",
}
_DETAILS = 3


class CaseResult(NamedTuple):
    """How one case was answered. In its `differences`, the expected value is `old`. `gaps` say what is lacking.

    `passed_over` are the codes of the system's warnings that the rules do not declare.
    """

    name: str
    case: CaseData
    status: CaseStatus
    differences: Sequence[ValueChange] = ()
    gaps: Sequence[str] = ()
    passed_over: Sequence[str] = ()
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
        result = _judged(library, known, folder / name, case, only, layout)
        results.append(result._replace(seconds=perf_counter() - start))
        if progress:
            progress("cases", len(results), len(cases))
    return results


def _check_names(library: Library, ruleset: RuleSet, only: Collection[str]) -> None:
    programs = [usual_program(library, each) for each in ruleset.revisions.values()] if only else []
    names = {name for program in programs for name in program.outputs}
    names.update([WARNINGS, f"{WARNINGS}.{CODE}"] if warning_codes(programs) else [])
    for program in programs:
        names.update(f"{name}.{column}" for name, output in program.outputs.items() for column in output.columns)
    for name in (name for name in only if name not in names):
        message = say("{ruleset} has no output or column `{name}`.", ruleset=ruleset.name, name=name)
        raise UsageError(Problem("unknown-name", message, hint=suggest(name, names)))


def _judged(
    library: Library, ruleset: RuleSet, folder: Path, case: CaseData, only: Collection[str], layout: LayoutSource | None
) -> CaseResult:
    """The case is run again, since a run knows each table's keys and types. That run must give what is expected.

    Drafts judge here, as they do in the scenarios that the cases come from.
    """
    result = partial(CaseResult, folder.name, case)
    if not any((folder / ACTUAL).glob("*")):
        return result("no_answer")
    try:
        ours = run(library, ruleset.name, _ours(folder / INPUT), Options(instant(case["at"], ruleset), drafts=True))
        if any(_compared(ours, _answer(ours, _ours(folder / EXPECTED)), ())):
            return result("incomplete", gaps=[_OUTDATED])
        answer = _answer(ours, actual_snapshot(ours, folder / ACTUAL, layout))
        if not answer.tables and not answer.unused and answer.warnings is None:
            return result("no_answer")
        differences, gaps = _compared(ours, answer, only)
    except InputError as refusal:
        return result("incomplete", gaps=list(map(str, refusal.problems)))
    return result(
        "differs" if differences else "incomplete" if gaps else "passed", differences, gaps, answer.passed_over
    )


def _ours(folder: Path) -> Snapshot:
    """Open the tables that `pack` wrote. The warnings are read apart."""
    layout = replace(NO_LAYOUT, ignore=(Text.loose(WARNINGS),))
    return Snapshot(folder, conventions=Conventions("point"), layout=layout, is_scenario=True)


class _Answer(NamedTuple):
    """What a folder holds. `warnings` are the declared codes in that table, or None if there is no such table."""

    tables: dict[str, Actual]
    unused: list[Unused]
    warnings: set[str] | None
    passed_over: list[str]


def _answer(ours: Run, snapshot: Snapshot) -> _Answer:
    """A system may have warnings of its own, so the codes that the rules do not declare are set apart."""
    actuals, unused = read_actuals(ours, snapshot, in_order=True)
    declared = {code.casefold(): code for code in warning_codes(batch.program for batch in ours.batches)}
    codes, others = None, []
    if declared:
        beside = Snapshot(snapshot.source, conventions=snapshot.conventions, is_scenario=True)
        if (table := beside.load([_WARNINGS], ours.ruleset.zone)[WARNINGS]).given:
            given = set(table.frame[CODE])
            codes = {declared[code.casefold()] for code in given if code.casefold() in declared}
            others = sorted(code for code in given if code.casefold() not in declared)
    return _Answer({actual.name: actual for actual in actuals}, unused, codes, others)


def _compared(ours: Run, answer: _Answer, only: Collection[str]) -> tuple[list[ValueChange], list[str]]:
    """A table in which no row is expected needs no file. Warnings do, since many systems give none at all."""
    differences, gaps = list[ValueChange](), list[str](each.message for each in answer.unused)
    for name, columns in _wanted(ours, only):
        if name == WARNINGS and answer.warnings is None:
            gaps.append(say(_NO_WARNINGS, only=Option("only")))
        elif name == WARNINGS and answer.warnings is not None:
            differences += _warnings_amiss(set(public_tables(ours)[name][CODE]), answer.warnings)
        elif actual := answer.tables.get(name):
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


def _warnings_amiss(expected: set[str], actual: set[str]) -> Iterator[ValueChange]:
    for code in sorted(expected ^ actual):
        yield ValueChange(
            WARNINGS, {CODE: code}, None, "" if code in expected else None, "" if code in actual else None
        )


def _wanted(ours: Run, only: Collection[str]) -> Iterator[tuple[str, list[str]]]:
    """Yield each table that must be answered, with its columns. A table always needs its keys."""
    for name, table in public_tables(ours).items():
        if named := [each for each in table.columns if not only or name in only or f"{name}.{each}" in only]:
            yield name, [each for each in table.columns if each in (*keys_of(ours, name), *named)]


class DifferenceData(TypedDict):
    """A value that differs. With no `column` it is a whole row, and the side that lacks it is null."""

    table: str
    key: dict[str, str]
    column: str | None
    expected: str | None
    actual: str | None


class CaseResultData(TypedDict):
    """How one case was answered."""

    case: str
    title: str
    status: CaseStatus
    clauses: list[str]
    depends_on: list[Dependence]
    differences: list[DifferenceData]
    gaps: list[str]
    passed_over: list[str]


class AnsweredPackData(TypedDict):
    """How a pack was answered. `clauses` counts each clause's cases by their status."""

    format: Literal[1]
    ruleset: str
    only: list[str]
    passed: bool
    clauses: dict[str, dict[CaseStatus, int]]
    cases: list[CaseResultData]


@dataclass(frozen=True)
class AnsweredPack:
    """The answer of `reconcile` on a pack. The text details the first `limit` cases that did not pass."""

    ruleset: str
    only: Sequence[str]
    results: list[CaseResult]
    limit: int

    @property
    def passed(self) -> bool:
        return all(each.status == "passed" for each in self.results)

    @property
    def by_clause(self) -> dict[str, list[CaseResult]]:
        """A case stands under each of its clauses."""
        groups: dict[str, list[CaseResult]] = {}
        for result in self.results:
            for clause in result.case["clauses"] or [NO_CLAUSE]:
                groups.setdefault(clause, []).append(result)
        return dict(sorted(groups.items()))

    def to_dict(self) -> AnsweredPackData:
        return {
            "format": 1,
            "ruleset": self.ruleset,
            "only": list(self.only),
            "passed": self.passed,
            "clauses": {clause: dict(_counts(own)) for clause, own in self.by_clause.items()},
            "cases": list(map(_case_data, self.results)),
        }

    def lines(self) -> list[Line]:
        amiss = [each for each in self.results if each.status in ("differs", "incomplete")]
        unanswered = [each for each in self.results if each.status == "no_answer"]
        amiss += unanswered if len(unanswered) < len(self.results) else []
        lines = []
        for result in amiss[: self.limit]:
            texts = _faults(result)
            lines.append(Line(listed([result.name, result.case["title"]], ": "), "warning"))
            lines += [Line(text, depth=1, fit="lines") for text in texts[:_DETAILS]]
            lines += [*and_more(len(texts) - _DETAILS, 1), *(Line(text, "quiet", 1) for text in _marks(result))]
        lines += [*and_more(len(amiss) - self.limit, 0), Line("By clause", "heading")]
        width = max(map(len, self.by_clause))
        for clause, own in self.by_clause.items():
            style: Literal["plain", "warning"] = "plain" if _counts(own).keys() == {"passed"} else "warning"
            lines.append(Line(listed([clause.ljust(width), _tally(own)], "  "), style, 1))
        if others := sorted({code for each in self.results for code in each.passed_over}):
            template = "These warnings were not compared, since the rules do not declare them: {codes}."
            lines.append(Line(say(template, codes=listed(others)), "warning", fit="wrap"))
        if self.only:
            lines.append(Line(say("Only these were compared: {names}.", names=listed(self.only)), "warning"))
        total = say("The cases of {ruleset}: {tally}", ruleset=self.ruleset, tally=_tally(self.results))
        return [*lines, Line(total, "heading" if self.passed else "warning")]

    def junit(self) -> str:
        """Each clause is a suite."""
        groups = self.by_clause.items()
        return junit_xml([({"name": id}, [self._junit_case(id, each) for each in own]) for id, own in groups])

    def _junit_case(self, clause: str, result: CaseResult) -> JUnitCase:
        properties = [("clause", id) for id in result.case["clauses"]]
        properties += [("depends_on", each["name"]) for each in result.case["depends_on"]]
        properties += [("only", name) for name in self.only]
        attributes = {"classname": clause, "name": f"{result.case['title']} ({result.name})"}
        case = JUnitCase(attributes, seconds=result.seconds, properties=properties)
        if result.status == "passed":
            return case
        texts = "\n".join([*_faults(result), *_marks(result)]).split("\n")
        return case._replace(outcome="failure", message=texts[0], details=texts)


def _counts(results: Sequence[CaseResult]) -> Counter[CaseStatus]:
    return Counter(each.status for each in results)


def _tally(results: Sequence[CaseResult]) -> str:
    counts = _counts(results)
    return listed(say(template, count=counts[status]) for status, template in _COUNTS.items() if counts[status])


def _faults(result: CaseResult) -> list[str]:
    if result.status == "no_answer":
        return ["This case has no answer in its folder `actual`."]
    return [*result.gaps, *(change_text(each, "expected") for each in result.differences)]


def _marks(result: CaseResult) -> list[str]:
    names = listed(each["name"] for each in result.case["depends_on"])
    template = "This case may depend on our readings or assumptions: {names}."
    return [say(template, names=names)] if names and result.differences else []


def _case_data(result: CaseResult) -> CaseResultData:
    return {
        "case": result.name,
        "title": result.case["title"],
        "status": result.status,
        "clauses": result.case["clauses"],
        "depends_on": result.case["depends_on"],
        "differences": [
            {"table": each.table, "key": each.key, "column": each.column, "expected": each.old, "actual": each.new}
            for each in result.differences
        ],
        "gaps": list(result.gaps),
        "passed_over": list(result.passed_over),
    }

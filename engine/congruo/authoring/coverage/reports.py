"""Coverage for a terminal, as JSON, and as a traceability matrix of clauses, rules and scenarios."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypedDict

import polars as pl

from congruo.authoring.coverage.measuring import Branch, ClauseCoverage, Coverage
from congruo.authoring.places import ExampleData, PlaceData, at, example_data, failing_section, place_data, section
from congruo.authoring.scenarios.features import features_folder
from congruo.evaluation.runs.outputs import Tables
from congruo.messages import counted, listed, plural, say
from congruo.output.publishing import Writer
from congruo.output.terminal import Line, clipped
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.loading.library import Clause, Library


def coverage_lines(coverage: Coverage, *, full: bool) -> list[Line]:
    """With `full`, each clause's rules and scenarios are named, and not just counted."""
    clauses, branches = coverage.missed_clauses, coverage.missed_branches
    width, table = max(map(len, coverage.clauses), default=0), list[str]()
    for id, each in coverage.clauses.items():
        if full:
            table.append(f"{id} ({each.clause.citation})")
            for entry, place in each.rules.items():
                table.append(say("  rule      {place}: {entry}", place=at(place), entry=entry))
            for example in each.scenarios:
                table.append(say("  scenario  {place}: {title}", place=at(example), title=example.title))
        else:
            rules, scenarios = counted(len(each.rules), "rule"), counted(len(each.scenarios), "scenario")
            table.append(
                say("{clause} {rules:9} {scenarios}", clause=f"{id:{width}} ", rules=rules, scenarios=scenarios)
            )
    gaps = [listed([at(branch.place), coverage.branches[branch], _unreached(branch)], ": ") for branch in branches]
    return [
        *section(say("Clauses of {ruleset}", ruleset=subject(coverage)), table),
        *section("Clauses not reached", [listed([each.clause.id, why_not(each)], ": ") for each in clauses]),
        *section("Branches not reached", list[str](gaps)),
        *failing_section(coverage.having("failed")),
        *(Line(text, "quiet") for text in uncounted_texts(coverage)),
        Line(total_text(coverage), "heading" if coverage.complete else "warning"),
    ]


def subject(coverage: Coverage) -> str:
    return f"{coverage.ruleset} {coverage.revision.id}" if coverage.revision else coverage.ruleset


def total_text(coverage: Coverage) -> str:
    return say(
        "{ruleset}: {clauses} of {all_clauses} clauses and {branches} of {all_branches} branches "
        "reached by {scenarios}",
        ruleset=subject(coverage),
        clauses=len(coverage.clauses) - len(coverage.missed_clauses),
        all_clauses=len(coverage.clauses),
        branches=len(coverage.branches) - len(coverage.missed_branches),
        all_branches=len(coverage.branches),
        scenarios=counted(len(coverage.having("passed")), "scenario"),
    )


def uncounted_texts(coverage: Coverage) -> list[str]:
    failed, retired = len(coverage.having("failed")), len(coverage.having("retired"))
    texts = [
        (failed, plural(failed, "1 scenario fails.", "{count} scenarios fail.")),
        (retired, plural(retired, "1 inherited scenario is retired.", "{count} inherited scenarios are retired.")),
    ]
    return [text for count, text in texts if count]


def _unreached(branch: Branch) -> str:
    return say(branch.side.unreached, formula=clipped(branch.text, 80))


def why_not(each: ClauseCoverage) -> str:
    if not each.rules:
        return "no rule cites it, and the register does not say why"
    if each.idle:
        return say(
            "{scenario} has its tag, but evaluates nothing that cites it, such as {entry}",
            scenario=at(each.idle[0]),
            entry=next(iter(each.rules)),
        )
    return say("no passing scenario is tagged @{clause}", clause=each.clause.id)


class RuleData(PlaceData):
    """An entry that cites a clause."""

    entry: str


class ClauseData(TypedDict):
    """A clause. The scenarios that are `only_tagged` evaluate none of its rules."""

    id: str
    citation: str
    reached: bool
    rules: list[RuleData]
    scenarios: list[ExampleData]
    only_tagged: list[ExampleData]


class BranchData(RuleData):
    """One `outcome` that a formula can have."""

    formula: str
    outcome: str
    reached: bool


class RuleSetCoverageData(TypedDict):
    """The coverage of one rule set. With no `revision`, it is that of all its revisions."""

    ruleset: str
    revision: str | None
    complete: bool
    scenarios: int
    failing: list[ExampleData]
    retired: list[ExampleData]
    clauses: list[ClauseData]
    branches: list[BranchData]


class CoverageData(TypedDict):
    """The coverage of each rule set that was measured."""

    format: Literal[1]
    rulesets: list[RuleSetCoverageData]


@dataclass(frozen=True)
class Covered:
    """The answer of `coverage`. It has `passed` if no scenario fails and they leave no gap."""

    found: list[Coverage]
    full: bool

    @property
    def passed(self) -> bool:
        return all(each.complete for each in self.found)

    def to_dict(self) -> CoverageData:
        return {"format": 1, "rulesets": list(map(_coverage_data, self.found))}

    def lines(self) -> list[Line]:
        return [line for each in self.found for line in (Line(""), *coverage_lines(each, full=self.full))][1:]


def _coverage_data(coverage: Coverage) -> RuleSetCoverageData:
    return {
        "ruleset": coverage.ruleset,
        "revision": coverage.revision.id if coverage.revision else None,
        "complete": coverage.complete,
        "scenarios": len(coverage.results),
        "failing": list(map(example_data, coverage.having("failed"))),
        "retired": list(map(example_data, coverage.having("retired"))),
        "clauses": [
            {
                "id": id,
                "citation": each.clause.citation,
                "reached": bool(each.scenarios),
                "rules": [{"entry": entry, **place_data(place)} for entry, place in each.rules.items()],
                "scenarios": list(map(example_data, each.scenarios)),
                "only_tagged": list(map(example_data, each.idle)),
            }
            for id, each in coverage.clauses.items()
        ],
        "branches": [
            {
                "entry": entry,
                "formula": branch.text,
                "outcome": branch.side.name,
                "reached": branch in coverage.taken,
                **place_data(branch.place),
            }
            for branch, entry in coverage.branches.items()
        ],
    }


_IDLE = "passed, but evaluates no rule of this clause"


class MatrixScenario(NamedTuple):
    """A scenario that has a clause's tag. Its own `tags` are those that name no clause."""

    title: str
    place: str
    tags: list[str]
    result: str


class MatrixRow(NamedTuple):
    """A clause, with the place of each entry that cites it."""

    clause: Clause
    status: str
    rules: dict[str, str]
    scenarios: list[MatrixScenario]

    @property
    def is_tested(self) -> bool:
        return self.status == "tested"


class Matrix(NamedTuple):
    """The matrix of one rule set or revision. A clause that is encoded in part is in `not_encoded` too."""

    subject: str
    revisions: list[str]
    verdict: list[str]
    is_complete: bool
    rows: list[MatrixRow]
    not_encoded: list[Clause]


def matrix_of(library: Library, coverage: Coverage) -> Matrix:
    revisions = [coverage.revision] if coverage.revision else library.ruleset(coverage.ruleset).revisions.values()
    return Matrix(
        subject(coverage),
        [label_of(library, revision) for revision in revisions],
        [total_text(coverage), *uncounted_texts(coverage)],
        coverage.complete,
        [_row(library, coverage, each) for each in coverage.clauses.values()],
        list(_not_encoded(library, coverage)),
    )


def _not_encoded(library: Library, coverage: Coverage) -> Iterator[Clause]:
    """Yield each clause with its reason. One that only other rules cite would else be nowhere in the matrix."""
    for id in dict.fromkeys([*library.register(coverage.ruleset).section("clauses"), *coverage.clauses]):
        clause = library.clauses[id]
        if clause.not_encoded:
            yield clause
        elif id not in coverage.clauses:
            revisions = library.every_revision().values()
            citing = listed(f"{each.ruleset} {each.id}" for each in revisions if id in each.cited)
            yield replace(clause, not_encoded=say("No rule here cites it. It is cited in {others}.", others=citing))


def _row(library: Library, coverage: Coverage, covered: ClauseCoverage) -> MatrixRow:
    scenarios = [
        MatrixScenario(
            example.full_title,
            example.place_under(features_folder(library)),
            [tag for tag in example.tags if tag not in library.clauses],
            _IDLE if example in covered.idle else result,
        )
        for example, result in coverage.results.items()
        if covered.clause.id in example.tags
    ]
    status = "tested" if covered.scenarios else "not tested"
    if any(each.result == "failed" for each in scenarios):
        status = "failing"
    rules = {entry: f"{library.relative(place.file)}:{place.line}" for entry, place in covered.rules.items()}
    return MatrixRow(covered.clause, status if rules else "no rule cites it", rules, scenarios)


def matrix_workbook(matrices: Sequence[Matrix]) -> Writer:
    """The first sheet has a line for each clause and scenario. Those of a clause that is not tested are shaded."""
    from congruo.output.workbook import SheetView, workbook_writer

    lines, rules, shaded = list[tuple[str, ...]](), list[tuple[str, ...]](), set[int]()
    for name, row in ((matrix.subject, row) for matrix in matrices for row in matrix.rows):
        clause = (name, row.clause.id, row.clause.citation, row.clause.says, row.status, "; ".join(row.rules))
        rules += [(name, row.clause.id, entry, place) for entry, place in row.rules.items()]
        for each in row.scenarios or [MatrixScenario("", "", [], "")]:
            if not row.is_tested:
                shaded.add(len(lines))
            lines.append((*clause, each.title, " ".join(each.tags), each.result, each.place))
    absent = [
        (matrix.subject, each.id, each.citation, each.says, each.not_encoded)
        for matrix in matrices
        for each in matrix.not_encoded
    ]
    sheets = {
        "matrix": _frame(lines, "ruleset clause citation says status rules scenario tags result file"),
        "rules": _frame(rules, "ruleset clause rule file"),
        "not_encoded": _frame(absent, "ruleset clause citation says reason"),
    }
    facts = [("coverage", text) for matrix in matrices for text in matrix.verdict]
    facts += [("revision", label) for matrix in matrices for label in matrix.revisions]
    return workbook_writer(Tables(sheets), "UTC", {"matrix": SheetView(shaded, {})}, facts)


def _frame(rows: Sequence[tuple[str, ...]], columns: str) -> pl.DataFrame:
    cells = [[str(cell) or None for cell in row] for row in rows]
    return pl.DataFrame(cells, dict.fromkeys(columns.split(), pl.String), orient="row")

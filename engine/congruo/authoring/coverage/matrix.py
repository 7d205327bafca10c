"""The traceability matrix: each clause with its rules, its scenarios and their results, and what is not encoded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import polars as pl

from congruo.authoring.coverage.measuring import ClauseCoverage, Coverage
from congruo.authoring.coverage.wording import subject, total_text, uncounted_texts
from congruo.authoring.scenarios.features import features_folder
from congruo.evaluation.runs.results import Tables
from congruo.messages import listed, say
from congruo.output.publishing import Writer
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.loading.library import Clause, Library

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
            revisions = (each for name in library.names for each in library.ruleset(name).revisions.values())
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
    return workbook_writer(Tables(sheets), "UTC", {"matrix": SheetView(shaded)}, facts)


def _frame(rows: Sequence[tuple[str, ...]], columns: str) -> pl.DataFrame:
    cells = [[str(cell) or None for cell in row] for row in rows]
    return pl.DataFrame(cells, dict.fromkeys(columns.split(), pl.String), orient="row")

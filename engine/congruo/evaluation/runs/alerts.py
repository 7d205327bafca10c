"""Refusals, warnings and notes: the rows that they apply to, and their messages."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial, reduce
from operator import or_
from typing import TYPE_CHECKING

import polars as pl

from congruo.codes import Code, DeclaredCode
from congruo.errors import SHOWN, InputError, Problem
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.indexes import numbers, rows_where
from congruo.evaluation.rowwise import cell_of
from congruo.language.tree import Aggregate, Node, Ref, Step, Turn
from congruo.language.values import for_people, plain, plain_column
from congruo.messages import listed, say
from congruo.rulesets.model import Alert, Cases, Input, Program, Template

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Evaluation

COLUMNS = {"code": pl.String, "message": pl.String, "clauses": pl.String}
_PATTERN_ROWS, _PATTERN_SHARE = 4, 0.8
_MISFITS = {
    "unknown-code": "`{table}.{column}` has no code {value}.",
    "duplicate-key": "An earlier row of `{table}` has the same key, in which {column} is {value}.",
}


def messages(evaluation: "Evaluation", table: str, index: pl.Series, template: Template, hint: str = "") -> pl.Series:
    rows, zone = evaluation.rows(table).take(index), evaluation.program.zone
    formulas = (part for part in template if isinstance(part, Node))
    figures = [plain_column(rows.evaluate(node), zone) + f" {node.type.symbol}".rstrip() for node in formulas]
    return evaluation.options.sayings.make(template, figures, len(index), hint)


def refusal(
    evaluation: "Evaluation",
    table: str,
    index: pl.Series,
    code: Code,
    message: Template,
    column: str | None,
    hint: str = "",
) -> InputError:
    shown = index.head(SHOWN)
    texts = zip(shown, map(evaluation.options.sayings.of, messages(evaluation, table, shown, message)), strict=True)
    problems = (Problem(code, text, cell_of(evaluation, table, row, column), hint) for row, text in texts)
    return InputError(*problems, omitted=len(index) - len(shown))


def refuse(
    evaluation: "Evaluation", links: Sequence[Step] | None = None, refusals: Mapping[str, Alert] | None = None
) -> None:
    """Raise for what the rules refuse: first names that lead nowhere, then the declared refusals.

    All the program's required links and refusals are tried, unless some are given.
    """
    failures: dict[tuple[Problem, ...], InputError] = {}
    program = evaluation.program
    if links is None:
        links = [link.step for link in program.links.values() if link.required is not None]
        for spec in program.fed.values():
            _refuse_misfits(evaluation, spec)
    if refusals is None:
        refusals = program.refusals
    on_inputs = [step for step in links if step.table in program.inputs or step.table in program.fed]
    checks: list[Callable[[], object]] = [partial(evaluation.index, step) for step in on_inputs]
    checks += [partial(_refuse_by, evaluation, alert) for alert in refusals.values()]
    later: list[Callable[[], object]] = [partial(evaluation.index, step) for step in links]
    every = evaluation.together(checks + later)
    for check in every[: len(checks)]:
        try:
            check()
        except InputError as failure:
            # Later rules may rely on what was just refused; their faults would only be noise.
            if not failures or failure.problems[0].code != "arithmetic":
                failures.setdefault(failure.problems, failure)
    if failures:
        problems = (problem for each in failures for problem in each)
        raise InputError(*problems, omitted=sum(failure.omitted for failure in failures.values()))
    for check in every[len(checks) :]:
        check()


def _refuse_by(evaluation: "Evaluation", alert: Alert) -> None:
    if len(index := rows_of(evaluation, alert)):
        code, hint = DeclaredCode(str(alert.note.name)), _hint(evaluation.program, alert)
        raise refusal(evaluation, alert.table, index, code, alert.message, alert.column, hint)


def _refuse_misfits(evaluation: "Evaluation", spec: Input) -> None:
    """A used rule set's input takes only the codes, and the distinct keys, that it would take from a file."""

    def refuse_rows(is_faulty: pl.Series, code: Code, column: str) -> None:
        rows, values = rows_where(is_faulty), evaluation.column(spec.name, column)
        type, problems = evaluation.program.columns[spec.name, column].type, []
        for row in rows.head(SHOWN):
            value = for_people(plain(values[row], evaluation.program.zone), type)
            message = say(_MISFITS[code], table=spec.name, column=column, value=value)
            problems.append(Problem(code, message, cell_of(evaluation, spec.name, row, column)))
        if problems:
            raise InputError(*problems, omitted=len(rows) - len(problems))

    for field in spec.fields:
        if field.type.codes:
            is_unknown = ~evaluation.column(spec.name, field.name).is_in(sorted(field.type.codes))
            refuse_rows(is_unknown, "unknown-code", field.name)
    if spec.key:
        keys = pl.DataFrame({name: evaluation.column(spec.name, name) for name in spec.key})
        refuse_rows(~keys.to_struct().is_first_distinct(), "duplicate-key", spec.key[0])


def _hint(program: Program, refusal: Alert) -> str:
    """A refusal's own hint, and the assumptions that it rests on."""
    clauses = (program.library.clauses[id] for id in refusal.note.cites)
    assumed = [say("({citation}.)", citation=clause.citation) for clause in clauses if clause.is_assumption]
    return listed([refusal.hint, *assumed], " ")


def rows_of(evaluation: "Evaluation", alert: Alert) -> pl.Series:
    """The numbers of the rows that an alert applies to."""
    rows = evaluation.rows(alert.table)
    applies = rows.evaluate(alert.when)
    if not applies.any():
        return numbers(0)
    if not alert.throughout:
        return rows_where(applies)
    among, day = alert.throughout
    tested = pl.DataFrame({"applies": applies, "day": rows.evaluate(day) if day else None}).with_row_index()
    days = tested.filter(rows.evaluate(among)).group_by("day", maintain_order=True)
    counts = days.agg(pl.col("index").filter("applies").first(), hits=pl.sum("applies"), share=pl.mean("applies"))
    return counts.filter(pl.col("hits") >= _PATTERN_ROWS, pl.col("share") >= _PATTERN_SHARE)["index"]


def by_row(evaluation: "Evaluation", alert: Alert, index: pl.Series) -> pl.DataFrame:
    """Return an alert's message for each of some rows, and a column for each clause that only some rows rest on."""
    texts = messages(evaluation, alert.table, index, alert.message, alert.hint)
    return pl.DataFrame({"message": texts, **_standing(evaluation.rows(alert.table).take(index), alert)})


def merged(alert: Alert, rows: pl.DataFrame, *apart: str) -> pl.DataFrame:
    """Make a warning or a note of each distinct message that `by_row` gave, for each value of the columns `apart`."""
    frame = rows.group_by(*apart, "message", maintain_order=True).agg(pl.all().any())
    cited = [pl.when(id).then(pl.lit(id)) if id in rows.columns else pl.lit(id) for id in alert.note.cites]
    clauses = pl.concat_str(cited, separator=";", ignore_nulls=True) if cited else pl.lit("")
    return frame.select(*apart, pl.lit(str(alert.note.name)).alias("code"), "message", clauses=clauses)


def _standing(rows: Rows, alert: Alert) -> dict[str, pl.Series]:
    """For each of an alert's clauses that belongs to a code which its `when` reads, the rows that rest on it.

    Those are the rows that have such a code. A row that has none of these clauses' codes rests on them all.
    """
    program = rows.evaluation.program
    if not program.cites_what_decided:
        return {}
    found: dict[str, pl.Series] = {}
    for ref in _own_values(alert.when):
        if isinstance(body := program.columns[ref.table, str(ref.column)].body, Cases):
            codes = rows.evaluate(ref).str.split(";")
            for case in body.cases:
                applies = codes.list.contains(str(case.note.name)).fill_null(False)
                for id in set(case.note.cites).intersection(alert.note.cites):
                    found[id] = applies | found.get(id, applies)
    return {id: holds | ~reduce(or_, found.values()) for id, holds in found.items()}


def _own_values(node: Node) -> Iterator[Ref]:
    """The columns that a formula reads one value of for each row."""
    if isinstance(node, Ref) and node.column:
        yield node
    elif not isinstance(node, Aggregate | Turn):
        for child in node.children:
            yield from _own_values(child)


def raised(evaluation: "Evaluation", alerts: dict[str, Alert]) -> pl.DataFrame:
    found = evaluation.together([partial(rows_of, evaluation, alert) for alert in alerts.values()])
    applying = ((alert, index) for alert, rows in zip(alerts.values(), found, strict=True) if len(index := rows()))
    frames = (merged(alert, by_row(evaluation, alert, index)) for alert, index in applying)
    return pl.concat([pl.DataFrame(schema=COLUMNS), *frames])

"""A run's result for the page: its overview, a page of one table, and the trace of one value."""

from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass

import polars as pl
from typing_extensions import TypedDict

from congruo.audit.sensitivity import other_choices, sensitivity
from congruo.errors import Problem, UsageError, suggest
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import key_of
from congruo.evaluation.runs.outputs import INDEX, SIZE
from congruo.evaluation.runs.run import Run
from congruo.html.charts import Galleries
from congruo.html.overview import Overview
from congruo.html.page import fragment
from congruo.html.sheets import SheetData, rankings, sheets, texts
from congruo.html.traces import StepTexts, step_texts
from congruo.language.values import plain
from congruo.messages import say
from congruo.output.findings import column_units
from congruo.trace.reasons import Reasons
from congruo.trace.tracer import Tracer
from congruo.trace.tree import Trace
from congruo.workbench.answers import FOR_THE_PAGE, worded
from congruo.workbench.day.inputs import ChangeableCell, cell_data
from congruo.workbench.day.paging import Query, ShownRow, ShownRows, page_of

SHOWN = 5
"""The rows of a finding that stand in the verdict."""


@dataclass(frozen=True)
class Placed:
    """A row of an output. `position` is that of the row behind it, in `table` of this evaluation."""

    number: int
    evaluation: Evaluation
    table: str
    position: int
    because: str


class SwitchableReading(TypedDict):
    name: str
    says: str
    choices: dict[str, str]
    used: str


class ResultOverview(TypedDict):
    """A result without its rows. `html` holds the report's own verdict, charts, rules and clauses.

    `untested` counts the other readings that were not tried, each of which takes a whole run.
    """

    html: str
    title: str
    days: list[str]
    at: str
    readings: list[SwitchableReading]
    untested: int
    first: str
    clauses: dict[str, list[str]]
    sheets: list[SheetData]


class ShownStep(StepTexts):
    children: list["ShownStep"]


class TracedValue(TypedDict):
    """The trace of one value, with the `keys` that pick its row and the codes of each column that has `choices`.

    `cells` has the input cells behind it by their places, also those that lie behind a folded step.
    """

    row: ShownRow
    keys: dict[str, str]
    root: ShownStep
    cells: dict[str, ChangeableCell]
    choices: dict[str, list[str]]


def overview(run: Run, *, test_readings: bool) -> ResultOverview:
    tables, galleries = sheets(run, rankings(run), SHOWN * max(len(run.findings), 1)), Galleries()
    for batch in run.batches:
        galleries.add(run, run.evaluation(batch))
        for sheet in tables.values():
            sheet.place(run, batch)
    view = Overview(run, tables, galleries)
    context = view.context(sensitivity(run) if test_readings else [], SHOWN)
    context["run"] = copy(run)
    context["run"].notes = worded(run.notes, FOR_THE_PAGE)
    return {
        "html": fragment("overview.html", run.library, **context),
        "title": str(run.ruleset.manifest["title"]),
        "days": [str(day) for day in context["days"]],
        "at": plain(run.options.at, run.ruleset.zone),
        "readings": [
            {"name": name, "says": each.note.says, "choices": dict(each.choices), "used": run.readings[name]}
            for name, each in context["readings"].items()
        ],
        "untested": 0 if test_readings else len(list(other_choices(run))),
        "first": view.first_sheet,
        "clauses": view.clause_data(),
        "sheets": [view.sheet_data(sheet) for sheet in tables.values()],
    }


def result_page(run: Run, name: str, query: Query) -> ShownRows:
    _expect_table(run, name)
    kind, _, finding = query.subset.partition("/")
    is_finding = kind == "finding" and finding in run.found
    among = _largest_first(run, finding) if is_finding else None
    page = page_of(run, run.tables.parts(name), column_units(run, name), query, among)
    return {"rows": _rows(run, name, page.numbers), "total": page.total}


def trace_data(run: Run, name: str, number: int, column: str) -> TracedValue:
    placed = place(run, name, number)
    columns = placed.evaluation.program.visible(placed.table)
    if column not in columns:
        message = say("In this row, `{name}` has no column `{column}` that can be traced.", name=name, column=column)
        raise UsageError(Problem("unknown-row", message, hint=suggest(column, columns)))
    tracer = Tracer(placed.evaluation)
    trace = tracer.trace(columns[column], placed.position)
    cells = {source: cell_data(run, placed.evaluation, *met) for source, met in tracer.cells.items() if len(met) == 1}
    return {
        "row": _rows(run, name, pl.Series([number], dtype=pl.UInt32))[0],
        "keys": key_of(placed.evaluation, placed.table, placed.position),
        "root": _step(trace, {}),
        "cells": {source: cell for source, cell in cells.items() if cell},
        "choices": {each: sorted(ref.type.codes) for each, ref in columns.items() if ref.type.codes},
    }


def place(run: Run, name: str, number: int) -> Placed:
    _expect_table(run, name)
    for placed in _placed(run, name, [number]):
        return placed
    message = say("`{name}` has no row {number:,} that can be traced.", name=name, number=number + 1)
    raise UsageError(Problem("unknown-row", message))


def _placed(run: Run, name: str, numbers: list[int]) -> Iterator[Placed]:
    """Only the batches that have one of these rows are evaluated."""
    for batch in run.batches:
        if rows := run.rows_behind(batch, name, numbers):
            evaluation, table = run.evaluation(batch), batch.program.outputs[name].table
            reasons = Reasons(evaluation, table, name)
            yield from (Placed(number, evaluation, table, row, reasons.of(row)) for number, row in rows.items())


def _rows(run: Run, name: str, numbers: pl.Series) -> list[ShownRow]:
    cells = texts(run.tables.take(name, numbers), run.ruleset.zone, column_units(run, name))
    reasons = {placed.number: placed.because for placed in _placed(run, name, numbers.to_list())}
    findings = {
        finding: set(numbers.filter(numbers.is_in(rows[INDEX].implode())))
        for finding, rows in run.found.items()
        if run.findings[finding].output == name
    }
    return [
        {
            "number": number,
            "cells": row,
            "because": reasons.get(number, ""),
            "findings": [finding for finding, rows in findings.items() if number in rows],
        }
        for number, row in zip(numbers, cells, strict=True)
    ]


def _largest_first(run: Run, finding: str) -> pl.Series:
    found = run.found[finding]
    if found[SIZE].dtype != pl.Null:
        found = found.sort(SIZE, descending=True, nulls_last=True, maintain_order=True)
    return found[INDEX]


def _step(trace: Trace, above: Mapping[str, str]) -> ShownStep:
    children = [_step(child, {**above, **trace.key}) for child in trace.children]
    return ShownStep(**step_texts(trace, above), children=children)


def _expect_table(run: Run, name: str) -> None:
    if name not in run.tables:
        message = say("There is no table `{name}`.", name=name)
        raise UsageError(Problem("unknown-row", message, hint=suggest(name, run.tables)))

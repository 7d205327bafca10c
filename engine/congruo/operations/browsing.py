"""Looking into a finished run: its overview, pages of its results and inputs, and the trace of any value."""

from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date

import polars as pl
from typing_extensions import TypedDict

from congruo.audit.seek.seeking import Toward
from congruo.audit.seek.trials import question_of
from congruo.audit.sensitivity import other_choices, sensitivity
from congruo.errors import suggest
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import key_of
from congruo.evaluation.runs.outputs import INDEX, SIZE
from congruo.evaluation.runs.run import Run
from congruo.html.charts import Galleries
from congruo.html.overview import Overview
from congruo.html.page import ON_A_PAGE, fragment
from congruo.html.sheets import SheetData, rankings, result_texts, sheet_column, sheets, texts
from congruo.html.traces import StepTexts, step_texts
from congruo.language.types import Type
from congruo.language.values import for_people, plain
from congruo.messages import Notation, Phrasing, listed, say
from congruo.operations.holding import rows_read
from congruo.operations.paging import Query, ShownRow, ShownRows, page_of
from congruo.operations.seek import seek
from congruo.output.findings import column_units
from congruo.rulesets.model import Input
from congruo.snapshots.loaded import ROW
from congruo.trace.lookup import unknown_row
from congruo.trace.reasons import Reasons
from congruo.trace.tracer import InputCell, Tracer
from congruo.trace.tree import Trace

SHOWN = 5
"""The rows of a finding that stand in the verdict."""
QUICK_ROWS = 50_000
"""With more input rows, the other readings are tested only on request."""
TRIED_CELLS = 200
"""The most cells in which a value that was sought can be tried as a what-if."""


@dataclass(frozen=True)
class Placed:
    """A row of an output. `position` is that of the row behind it, in `table` of this evaluation."""

    number: int
    evaluation: Evaluation
    table: str
    position: int
    because: str


class SwitchableReading(TypedDict):
    """A reading, with the meaning of each of its choices, and the choice that the run `used`."""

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
    labels: dict[str, str]
    sheets: list[SheetData]


class ShownStep(StepTexts):
    """A step of a trace in words, with the steps under it."""

    children: list["ShownStep"]


class ChangeableCell(TypedDict):
    """An input cell in which a what-if can try another value.

    `place` gives its file, row and column in words. `values` are all those of its row, `labels` has each of
    them in words, and `about` sums that row up.
    """

    table: str
    row: int
    column: str
    value: str
    place: str
    keys: dict[str, str]
    values: dict[str, str]
    labels: dict[str, str]
    about: str
    says: str
    kind: str
    unit: str
    choices: list[str]


class TracedValue(TypedDict):
    """The trace of one value, with the `keys` that pick its row and the codes of each column that has `choices`.

    `cells` has the input cells behind it by their places, also those that lie behind a folded step.
    """

    row: ShownRow
    keys: dict[str, str]
    root: ShownStep
    cells: dict[str, ChangeableCell]
    choices: dict[str, list[str]]


def overview(run: Run, phrasing: Phrasing, test_readings: bool = False) -> ResultOverview:
    test_readings |= rows_read(run) <= QUICK_ROWS
    ranked = rankings(run)
    tables, galleries = sheets(run, ranked, SHOWN * max(len(run.findings), 1)), Galleries()
    for batch in run.batches:
        galleries.add(run, run.evaluation(batch))
        for sheet in tables.values():
            sheet.place(run, batch)
    view = Overview(run, ranked, tables, galleries)
    context = view.context(sensitivity(run) if test_readings else [], SHOWN)
    context["run"] = copy(run)
    context["run"].notes = list(map(phrasing.text, run.notes))
    return {
        "html": fragment("overview.html", run.library, **context),
        "title": run.ruleset.title,
        "days": [str(day) for day in context["days"]],
        "at": plain(run.options.at, run.ruleset.zone),
        "readings": [
            {"name": name, "says": each.note.says, "choices": dict(each.choices), "used": run.readings[name]}
            for name, each in context["readings"].items()
        ],
        "untested": 0 if test_readings else len(list(other_choices(run))),
        "first": view.first_sheet,
        "clauses": view.clause_data(),
        "labels": labels_of(run),
        "sheets": [view.sheet_data(sheet) for sheet in tables.values()],
    }


def labels_of(run: Run) -> dict[str, str]:
    """Say what the reader calls each table, column, reading and choice of a run. A code stands as `column=code`."""
    names, codes = set[str](), set[tuple[str, str]]()
    for program in (batch.program for batch in run.batches):
        columns = [column for output in program.outputs.values() for column in output.columns.items()]
        codes.update((name, code) for name, column in columns for code in program.codes_of(column))
        names.update(program.inputs, program.outputs, program.readings, program.totals, program.findings, dict(columns))
        names.update(field.name for spec in program.inputs.values() for field in spec.fields)
        names.update(choice for reading in program.readings.values() for choice in reading.choices)
    label = run.ruleset.label
    return {name: label(name) for name in names} | {f"{column}={code}": label(code) for column, code in codes}


def result_page(run: Run, name: str, query: Query) -> ShownRows:
    _expect_table(run, name)
    kind, _, finding = query.subset.partition("/")
    is_finding = kind == "finding" and finding in run.found
    among = _largest_first(run, finding) if is_finding else None
    page = page_of(run, run.tables.parts(name), column_units(run, name), query, among)
    return {"rows": _rows(run, name, page.numbers), "total": page.total}


def trace_row(run: Run, name: str, number: int, column: str) -> TracedValue:
    """Explain a value as `explain` does, but in a row that is picked by its number."""
    placed = place(run, name, number)
    program = placed.evaluation.program
    columns = program.visible(placed.table)
    if column not in columns:
        message = say("In this row, `{name}` has no column `{column}` that can be traced.", name=name, column=column)
        raise unknown_row(message, suggest(column, columns))
    tracer = Tracer(placed.evaluation)
    trace = tracer.trace(columns[column], placed.position)
    cells = [_changeable(run, placed.evaluation, *met) for met in tracer.cells.values() if len(met) == 1]
    return {
        "row": _rows(run, name, pl.Series([number], dtype=pl.UInt32))[0],
        "keys": key_of(placed.evaluation, placed.table, placed.position),
        "root": _step(trace, {}),
        "cells": {cell["place"]: cell for cell in cells if cell},
        "choices": {each: sorted(codes) for each, ref in columns.items() if (codes := program.codes_of(ref))},
    }


def place(run: Run, name: str, number: int) -> Placed:
    _expect_table(run, name)
    for placed in _placed(run, name, [number]):
        return placed
    message = say("`{name}` has no row {number:,} that can be traced.", name=name, number=number + 1)
    raise unknown_row(message)


def _placed(run: Run, name: str, numbers: list[int]) -> Iterator[Placed]:
    """Only the batches that have one of these rows are evaluated."""
    for batch in run.batches:
        if rows := run.rows_behind(batch, name, numbers):
            evaluation, table = run.evaluation(batch), batch.program.outputs[name].table
            reasons = Reasons(evaluation, table, name)
            yield from (Placed(number, evaluation, table, row, reasons.of(row)) for number, row in rows.items())


def _rows(run: Run, name: str, numbers: pl.Series) -> list[ShownRow]:
    cells = result_texts(run, name, run.tables.take(name, numbers))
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
        raise unknown_row(message, suggest(name, run.tables))


class InputSheets(TypedDict):
    """The input tables of one of the `batches`. A long history is judged some days at a time, and shown likewise."""

    batches: list[str]
    sheets: list[SheetData]


def input_sheets(run: Run, batch: int) -> InputSheets:
    evaluation = _evaluation(run, batch)
    given = [spec for spec in evaluation.program.inputs.values() if evaluation.loaded(spec).given]
    return {
        "batches": [_span(each.days) for each in run.batches],
        "sheets": [_sheet(run, evaluation, spec) for spec in given],
    }


def input_page(run: Run, batch: int, name: str, query: Query) -> ShownRows:
    evaluation = _evaluation(run, batch)
    spec = _spec(evaluation, name)
    table = _shown(evaluation, spec)
    units = {field.name: field.type.symbol for field in spec.fields}
    page, originals = page_of(run, [table], units, query), evaluation.loaded(spec).originals
    rows = table[page.numbers]
    return {
        "total": page.total,
        "rows": [
            {
                "number": position,
                "cells": cells,
                "findings": [],
                "changed": [column for changed_row, column in originals if changed_row == row],
            }
            for position, row, cells in zip(page.numbers, rows[ROW], texts(rows, run.ruleset.zone, units), strict=True)
        ],
    }


def input_cell(run: Run, batch: int, name: str, position: int, column: str) -> ChangeableCell:
    evaluation = _evaluation(run, batch)
    is_there = 0 <= position < len(evaluation.loaded(_spec(evaluation, name)).frame)
    if not (is_there and (data := _changeable(run, evaluation, InputCell(name, position, column)))):
        message = say("`{table}` has no such cell that can be changed.", table=name)
        raise unknown_row(message)
    return data


def _changeable(run: Run, evaluation: Evaluation, cell: InputCell) -> ChangeableCell | None:
    """Describe an input cell, unless it cannot be changed, as the day that picks the revision cannot."""
    spec = evaluation.program.inputs.get(cell.table)
    field = next((each for each in spec.fields if each.name == cell.column), None) if spec else None
    if not spec or not field or field.name == run.ruleset.judged_by:
        return None
    table = evaluation.loaded(spec)
    row = table.frame.row(cell.position, named=True)
    values = {each.name: plain(row[each.name], run.ruleset.zone) for each in spec.fields}
    labels = {each.name: labelled(run, each.name, values[each.name], each.type) for each in spec.fields}
    return {
        "table": spec.name,
        "row": row[ROW],
        "column": field.name,
        "value": values[field.name],
        "place": table.cell(cell.position, field.name).described(),
        "keys": key_of(evaluation, spec.name, cell.position),
        "values": values,
        "labels": labels,
        "about": listed(labels[name] for name in _naming(spec) if values[name]),
        "says": field.says,
        "kind": field.type.kind,
        "unit": field.type.symbol,
        "choices": sorted(field.type.codes or ()),
    }


def _span(days: Sequence[date]) -> str:
    return say("{first} to {last}", first=days[0], last=days[-1]) if len(days) > 1 else listed(days)


def labelled(run: Run, name: str, value: str, type: Type) -> str:
    """Put a plain value after the name of its column, as in `period 3`."""
    return listed([run.ruleset.label(name), for_people(value, type) if value else say("empty")], " ")


def _naming(spec: Input) -> Sequence[str]:
    """Name the columns of a row's key, or with none its first names and counts, such as a unit and a period."""
    plain_ones = [each.name for each in spec.fields if each.kind in ("text", "integer") and not each.may_be_absent]
    return spec.key or plain_ones[:3]


def _sheet(run: Run, evaluation: Evaluation, spec: Input) -> SheetData:
    """A column is `derived` here if its cells can be changed."""
    table, units = _shown(evaluation, spec), {field.name: Notation(field.type.symbol) for field in spec.fields}
    codes = {field.name: field.type.codes or () for field in spec.fields}
    fixed = (ROW, run.ruleset.judged_by)
    return {
        "name": spec.name,
        "label": ON_A_PAGE.text(run.ruleset.called(spec.name)),
        "says": evaluation.program.tables[spec.name].note.says,
        "total": len(table),
        "columns": [
            sheet_column(run.ruleset, name, dtype, units.get(name, ""), codes.get(name, ()), name not in fixed)
            for name, dtype in table.schema.items()
        ],
        "lead": None,
        "findings": [],
        "clauses": {},
    }


def _shown(evaluation: Evaluation, spec: Input) -> pl.DataFrame:
    return evaluation.loaded(spec).frame.select(ROW, *(field.name for field in spec.fields))


def _evaluation(run: Run, batch: int) -> Evaluation:
    if not 0 <= batch < len(run.batches):
        raise unknown_row(say("This result has no such days."))
    return run.evaluation(run.batches[batch])


def _spec(evaluation: Evaluation, name: str) -> Input:
    inputs = evaluation.program.inputs
    if name not in inputs:
        message = say("There is no input `{name}`.", name=name)
        raise unknown_row(message, suggest(name, inputs))
    return inputs[name]


class ShownLine(TypedDict):
    """A line of an answer in words."""

    text: str
    style: str


class SoughtValue(TypedDict):
    """What a search found, in words, with the `cells` in which a what-if can try the `value`."""

    value: str | None
    lines: list[ShownLine]
    cells: list[ChangeableCell]


def seek_value(run: Run, vary: str, until: str, keys: dict[str, str], toward: Toward = None) -> SoughtValue:
    """Seek a value, and name the input cells in which it can then be tried."""
    answer = seek(run, vary=vary, until=until, keys=keys, toward=toward)
    found, cells = answer.to_dict(), list[ChangeableCell | None]()
    for batch in run.batches if found["rows"] <= TRIED_CELLS else ():
        varied, evaluation = question_of(run, batch.program, vary, until, keys).varied, run.evaluation(batch)
        for position in varied.rows(evaluation):
            cells.append(_changeable(run, evaluation, InputCell(varied.table, position, varied.column)))
    return {
        "value": found["value"],
        "lines": [{"text": line.text, "style": line.style} for line in answer.lines()],
        "cells": list(filter(None, cells)),
    }

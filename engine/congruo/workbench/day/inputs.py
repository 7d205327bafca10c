"""A run's input tables as they were read, and the cells in them that can be changed."""

from collections.abc import Mapping, Sequence
from datetime import date

import polars as pl
from typing_extensions import TypedDict

from congruo.audit.seek.trials import question_of
from congruo.errors import Problem, UsageError, suggest
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import key_of
from congruo.evaluation.runs.run import Run
from congruo.html.sheets import SheetData, kind_of, texts
from congruo.language.values import plain, plain_column
from congruo.messages import say
from congruo.rulesets.model import Input
from congruo.snapshots.loaded import ROW
from congruo.trace.tracer import InputCell
from congruo.workbench.day.paging import Query, ShownRows, page_of


class InputSheets(TypedDict):
    """The input tables of one of the `batches`. A long history is judged some days at a time, and shown likewise."""

    batches: list[str]
    sheets: list[SheetData]


class ChangeableCell(TypedDict):
    """An input cell in which a what-if can try another value.

    `place` gives its file, row and column in words. `values` are all those of its row, and `about` sums that row up.
    """

    table: str
    row: int
    column: str
    value: str
    place: str
    keys: dict[str, str]
    values: dict[str, str]
    about: str
    says: str
    kind: str
    unit: str
    choices: list[str]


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


def input_cell(run: Run, batch: int, cell: InputCell) -> ChangeableCell:
    evaluation = _evaluation(run, batch)
    is_there = 0 <= cell.position < len(evaluation.loaded(_spec(evaluation, cell.table)).frame)
    if not (is_there and (data := cell_data(run, evaluation, cell))):
        message = say("`{table}` has no such cell that can be changed.", table=cell.table)
        raise UsageError(Problem("unknown-row", message))
    return data


def varied_cells(run: Run, vary: str, until: str, keys: Mapping[str, str]) -> list[ChangeableCell]:
    """The cells that a goal seek with these words varies."""
    cells = []
    for batch in run.batches:
        varied, evaluation = question_of(run, batch.program, vary, until, keys).varied, run.evaluation(batch)
        cells += [
            cell_data(run, evaluation, InputCell(varied.table, n, varied.column)) for n in varied.rows(evaluation)
        ]
    return list(filter(None, cells))


def cell_data(run: Run, evaluation: Evaluation, cell: InputCell) -> ChangeableCell | None:
    """None for a cell that cannot be changed, such as the day that picks the revision."""
    spec = evaluation.program.inputs.get(cell.table)
    field = next((each for each in spec.fields if each.name == cell.column), None) if spec else None
    if not spec or not field or field.name == run.ruleset.judged_by:
        return None
    table = evaluation.loaded(spec)
    row, value = table.frame[ROW][cell.position], table.frame[field.name].slice(cell.position, 1)
    return {
        "table": spec.name,
        "row": row,
        "column": field.name,
        "value": plain_column(value, run.ruleset.zone)[0] or "",
        "place": str(table.cell(cell.position, field.name)),
        "keys": key_of(evaluation, spec.name, cell.position),
        "values": {each.name: plain(table.frame[each.name][cell.position], run.ruleset.zone) for each in spec.fields},
        "about": _about(run, table.frame[cell.position], spec),
        "says": field.says,
        "kind": field.type.kind,
        "unit": field.type.symbol,
        "choices": sorted(field.type.codes or ()),
    }


def _span(days: Sequence[date]) -> str:
    return say("{first} to {last}", first=days[0], last=days[-1]) if len(days) > 1 else "".join(map(str, days))


def _about(run: Run, row: pl.DataFrame, spec: Input) -> str:
    """A row's key, or with none its first names and counts, such as a unit and a period."""
    labels = [each.name for each in spec.fields if each.kind in ("text", "integer") and not each.may_be_absent]
    values = {name: plain_column(row[name], run.ruleset.zone)[0] for name in spec.key or labels[:3]}
    return ", ".join(f"{name.replace('_', ' ')} {value}" for name, value in values.items() if value)


def _sheet(run: Run, evaluation: Evaluation, spec: Input) -> SheetData:
    """A column is `derived` here if its cells can be changed."""
    table, units = _shown(evaluation, spec), {field.name: field.type.symbol for field in spec.fields}
    fixed = (ROW, run.ruleset.judged_by)
    return {
        "name": spec.name,
        "says": evaluation.program.tables[spec.name].note.says,
        "total": len(table),
        "columns": [
            {
                "name": name,
                "kind": kind_of(dtype),
                "unit": units.get(name, ""),
                "is_amount": False,
                "derived": name not in fixed,
            }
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
        raise UsageError(Problem("unknown-row", "This result has no such days."))
    return run.evaluation(run.batches[batch])


def _spec(evaluation: Evaluation, name: str) -> Input:
    inputs = evaluation.program.inputs
    if name not in inputs:
        message = say("There is no input `{name}`.", name=name)
        raise UsageError(Problem("unknown-row", message, hint=suggest(name, inputs)))
    return inputs[name]

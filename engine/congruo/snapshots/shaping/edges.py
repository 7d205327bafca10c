"""Rows that are not data: units under the header, and totals or notes under the table."""

import re
from collections import Counter
from collections.abc import Mapping

import polars as pl

from congruo.errors import Cell
from congruo.rulesets.model import Field
from congruo.snapshots.cells.parsing import typed
from congruo.snapshots.conventions import MARKS
from congruo.snapshots.ledger import LabelledTotal, Statement
from congruo.snapshots.loaded import ROW
from congruo.snapshots.names import folded, words
from congruo.snapshots.readers.grid import NATIVE, Grid
from congruo.snapshots.shaping.samples import as_shown, texts

MOST_FOOTERS = 50

_TOTALS = {"tot", "total", "totals", "totale", "totali", "sum", "somma", "subtotal", "subtotale"}
_QUALIFIERS = {"grand", "generale", "complessivo", "giorno", "giornaliero", "day", "daily"}
_NOTE = re.compile(r"(?i)[*#(]|(?:not[ae]s?|n\.? ?b|fonte|source)\b|.*:$|\S+ +\S+ +\S", re.DOTALL)
_AMOUNT = re.compile(r"(?<![\w/:+-])[0-9][0-9.,]* ?[^\s0-9:]+|[€$£] ?[0-9]")
"""A figure in a note, with its own unit, which says nothing of the table's."""

RowCells = dict[int, str]
"""The cells of one row that are not empty, by their positions."""


def is_total(text: str) -> bool:
    """Whether it says no more than `Total`."""
    return len(rest := [word for word in words(text) if word not in _QUALIFIERS]) == 1 and rest[0] in _TOTALS


def is_label(text: str) -> bool:
    """Whether it may head a row of totals, or be a note."""
    return bool(_TOTALS & set(words(text)[:2])) or is_note(text)


def is_note(text: str) -> bool:
    """Whether it reads as a remark, rather than as a name or as a row of data that was pasted into one cell."""
    parts = text.split()
    figures = sum(bool(re.fullmatch(r"[-+(]?[0-9][-0-9.,:/T)]*", part)) for part in parts)
    is_pasted = figures >= 3 and 2 * figures > len(parts)
    return bool(_NOTE.match(text)) and not re.match(r"#[A-Z]", text) and not is_pasted


def starts_with_dashes(chunk: pl.DataFrame) -> bool:
    """Whether its first row has nothing but dashes, for columns that have no unit or as a line under the header."""
    cells = _row(chunk, 0).values() if len(chunk) else ()
    return len(cells) > 1 and not any(cell.strip("-\u2013=[]() ") for cell in cells)


def units_row(chunk: pl.DataFrame, fields: Mapping[int, Field]) -> dict[int, str]:
    """The units that a chunk's first row gives, by position. Empty if that row may be data.

    It has no digit, and either one of the rules' own units or nothing where a name would stand.
    """
    cells = _row(chunk, 0) if len(chunk) else {}
    if any(re.search("(?<!UTC[-+])(?<!GMT[-+])[0-9]", cell) for cell in cells.values()):
        return {}
    ours = {n: cell.strip("[]() ") for n, cell in cells.items() if n in fields and cell.strip("-\u2013[]() ")}
    units = {n: cell for n, cell in ours.items() if _is_amount(fields[n]) and len(cell) <= 20 and cell[0] != "#"}
    has_name = any(fields[n].kind == "text" for n in ours)
    units |= {n: cell for n, cell in ours.items() if fields[n].kind in ("date", "time") and units}
    is_certain = any(is_same_unit(unit, fields[n]) for n, unit in units.items() if _is_amount(fields[n]))
    return units if is_certain or not has_name else {}


def is_same_unit(unit: str, field: Field) -> bool:
    return folded(unit.replace("€", "EUR")) == folded(field.type.symbol)


def without_footers(chunk: pl.DataFrame, fields: Mapping[int, Field], grid: Grid) -> pl.DataFrame:
    """A table's last chunk without the totals and notes that end it. None of them could have been read as data."""
    reasons: list[str] = []
    while len(reasons) < min(len(chunk), MOST_FOOTERS):
        index = len(chunk) - len(reasons) - 1
        row = _row(chunk, index)
        if _is_totals_row(row, fields) or _is_bare_total(row, chunk.head(index + 1), fields):
            reasons.append("totals row")
            if any(map(is_total, row.values())):
                grid.ledger.totals += _totals(chunk, index, fields, grid)
        elif _is_note_row(row, fields):
            reasons.append("note")
            text = _AMOUNT.sub(" ", " ".join(row.values()))
            grid.ledger.statements.append(Statement("This note", text, Cell(grid.label, chunk[ROW][index])))
        else:
            break
    grid.ledger.unread_rows += chunk[ROW].tail(len(reasons)).to_list()
    for reason in reasons:
        grid.ledger.leave_out(reason)
    return chunk.head(len(chunk) - len(reasons)) if reasons else chunk


def _totals(chunk: pl.DataFrame, index: int, fields: Mapping[int, Field], grid: Grid) -> list[LabelledTotal]:
    """The amounts of a totals row. A field that has several columns is one of a run across."""
    columns = Counter(fields.values())
    cells = {n: texts(chunk[str(n)].slice(index, 1))[0] for n, field in fields.items() if field.kind == "number"}
    return [
        LabelledTotal(
            Cell(grid.label, chunk[ROW][index], as_shown(grid.headers[n])), text, fields[n], columns[fields[n]] > 1
        )
        for n, text in cells.items()
        if text
    ]


def _row(chunk: pl.DataFrame, index: int) -> RowCells:
    named = chunk.row(index, named=True)
    return {int(n): str(cell).lstrip(NATIVE) for n, cell in named.items() if n.isdigit() and cell is not None}


def _is_amount(field: Field) -> bool:
    return field.kind in ("number", "fraction") or bool(field.type.symbol)


def _is_needed(field: Field) -> bool:
    return not field.type.optional and field.default is None


def _lacking(row: RowCells, fields: Mapping[int, Field]) -> list[Field]:
    """The columns that a row of data would have to fill. Of a run across the columns, one cell is enough."""
    filled = {fields[n].name for n in row if n in fields}
    return [field for field in fields.values() if _is_needed(field) and field.name not in filled]


def _is_totals_row(row: RowCells, fields: Mapping[int, Field]) -> bool:
    """One label, and besides it only amounts. `Total Energy` may be a name, so it counts only with no day or such."""
    labels = [n for n, cell in row.items() if _TOTALS & set(words(cell)[:2])]
    if not labels:
        return False
    others = {fields[n].kind for n in row if n != labels[0] and n in fields and not _is_amount(fields[n])}
    lacking, place = _lacking(row, fields), fields.get(labels[0])
    if others:  # a sum that was dragged along the row also adds up the periods
        return others == {"integer"} and is_total(row[labels[0]]) and any(field.kind == "date" for field in lacking)
    if not is_total(row[labels[0]]):
        return any(field.kind != "text" and not _is_amount(field) for field in lacking)
    return bool(lacking) or (place is not None and place.kind != "text")


def _is_bare_total(row: RowCells, table: pl.DataFrame, fields: Mapping[int, Field]) -> bool:
    """A last row of amounts with no label is a total only if each is the sum of those above it."""
    if len(table) < 3 or not _lacking(row, fields) or any(n in fields and not _is_amount(fields[n]) for n in row):
        return False
    amounts = [position for position in row if position in fields]
    for mark in MARKS:
        columns = [typed(table[str(position)], fields[position], "UTC", mark) for position in amounts]
        if columns and all(column[-1] is not None and column.head(-1).sum() == column[-1] for column in columns):
            return True
    return False


def _is_note_row(row: RowCells, fields: Mapping[int, Field]) -> bool:
    """A remark alone in its row, or a label that ends in a colon and one cell beside it."""
    cells = list(row.values())
    if not cells or not is_note(cells[0]) or not _lacking(row, fields):
        return False
    return len(cells) == 1 or (len(cells) == 2 and cells[0].endswith(":"))

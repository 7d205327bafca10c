"""Finds the rows that are not data, such as units, totals and notes, and checks each total against its rows."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

import polars as pl

from congruo.errors import Cell
from congruo.language.values import plain
from congruo.messages import Notation, say
from congruo.rulesets.model import Field
from congruo.snapshots.cells import is_needed, typed
from congruo.snapshots.faults import Meaning, Question, question
from congruo.snapshots.layout import MARKS
from congruo.snapshots.loaded import HEADER, OWN_ROW, ROW, ROW_TOTAL
from congruo.snapshots.names import folded, words
from congruo.snapshots.readers.grid import NATIVE, Grid, LabelledTotal, Spot, Statement, as_shown, texts

MOST_FOOTERS = 50

_TOTALS = {"tot", "total", "totals", "totale", "totali", "sum", "somma", "subtotal", "subtotale"}
_QUALIFIERS = {"grand", "generale", "complessivo", "giorno", "giornaliero", "day", "daily"}
_NOTE = re.compile(r"(?i)[*#(]|(?:not[ae]s?|n\.? ?b|fonte|source)\b|.*:$|\S+ +\S+ +\S", re.DOTALL)
_AMOUNT = re.compile(r"(?<![\w/:+-])[0-9][0-9.,]* ?[^\s0-9:]+|[€$£] ?[0-9]")
"""A figure in a note, with its own unit, which says nothing of the table's."""

RowCells = dict[int, str]
"""The cells of one row that are not empty, by their positions."""

_PLACES = 12


def is_total(text: str) -> bool:
    """Whether a text says no more than `Total`."""
    return len(rest := [word for word in words(text) if word not in _QUALIFIERS]) == 1 and rest[0] in _TOTALS


def is_label(text: str) -> bool:
    """Whether a text may head a row of totals, or be a note."""
    return bool(_TOTALS & set(words(text)[:2])) or is_note(text)


def is_note(text: str) -> bool:
    """Whether a text reads as a remark, rather than as a name or as a row of data that was pasted into one cell."""
    parts = text.split()
    figures = sum(bool(re.fullmatch(r"[-+(]?[0-9][-0-9.,:/T)]*", part)) for part in parts)
    is_pasted = figures >= 3 and 2 * figures > len(parts)
    return bool(_NOTE.match(text)) and not re.match(r"#[A-Z]", text) and not is_pasted


def starts_with_dashes(chunk: pl.DataFrame, fields: Mapping[int, Field]) -> bool:
    """Whether the first row has only dashes, which stand for no units or draw a line under the header.

    A lone dash counts only if its row could not be data.
    """
    row = _row(chunk, 0) if len(chunk) else {}
    has_only_dashes = bool(row) and not any(cell.strip("-\u2013=[]() ") for cell in row.values())
    return has_only_dashes and (len(row) > 1 or bool(_lacking(row, fields)))


def units_row(chunk: pl.DataFrame, fields: Mapping[int, Field]) -> dict[int, str]:
    """Return the units that a chunk's first row gives, by position, or nothing if that row may be data.

    A row of units has no digit. It has either one of the rules' own units, or nothing where a name would stand.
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
    """Remove the totals and notes that end a table's last chunk. None of them could have been read as data."""
    reasons: list[str] = []
    while len(reasons) < min(len(chunk), MOST_FOOTERS):
        index = len(chunk) - len(reasons) - 1
        row = _row(chunk, index)
        if _is_totals_row(row, fields) or _is_bare_total(row, chunk.head(index + 1), fields):
            reasons.append(say("totals row"))
            if any(map(is_total, row.values())):
                grid.ledger.totals += _totals(chunk, index, fields, grid)
        elif _is_note_row(row, fields):
            reasons.append(say("note"))
            text = _AMOUNT.sub(" ", " ".join(row.values()))
            grid.ledger.statements.append(Statement(Spot.NOTE, text, Cell(grid.label, chunk[ROW][index])))
        else:
            break
    grid.ledger.unread_rows += chunk[ROW].tail(len(reasons)).to_list()
    for reason in reasons:
        grid.ledger.leave_out(reason)
    return chunk.head(len(chunk) - len(reasons)) if reasons else chunk


def _totals(chunk: pl.DataFrame, index: int, fields: Mapping[int, Field], grid: Grid) -> Iterator[LabelledTotal]:
    """Yield the amounts of a totals row. A field that has several columns belongs to a run across."""
    columns = Counter(fields.values())
    for position, field in fields.items():
        if field.kind == "number" and (text := texts(chunk[str(position)].slice(index, 1))[0]):
            place = Cell(grid.label, chunk[ROW][index], as_shown(grid.headers[position]))
            yield LabelledTotal(place, text, field, columns[field] > 1)


def _row(chunk: pl.DataFrame, index: int) -> RowCells:
    named = chunk.row(index, named=True)
    return {int(n): str(cell).lstrip(NATIVE) for n, cell in named.items() if n.isdigit() and cell is not None}


def _is_amount(field: Field) -> bool:
    return field.kind in ("number", "fraction") or bool(field.type.symbol)


def _lacking(row: RowCells, fields: Mapping[int, Field]) -> list[Field]:
    """Return the columns that a row would still have to fill to be data. In a run across, one cell is enough."""
    filled = {fields[n].name for n in row if n in fields}
    return [field for field in fields.values() if is_needed(field) and field.name not in filled]


def _is_totals_row(row: RowCells, fields: Mapping[int, Field]) -> bool:
    """Whether a row has a total's label, and besides it only amounts.

    `Total Energy` may be a name, so such a label counts only if the row also lacks something such as its day.
    """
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
    """Whether a row has a remark alone, or a label that ends in a colon and one cell beside it."""
    cells = list(row.values())
    if not cells or not is_note(cells[0]) or not _lacking(row, fields):
        return False
    return len(cells) == 1 or (len(cells) == 2 and cells[0].endswith(":"))


class TotalsCheck:
    """Compares the totals that one file states with the sums of its rows.

    `cells` are all the rows of one file of a `table`, as they were written, with this decimal `mark`.
    """

    def __init__(self, table: str, cells: pl.DataFrame, mark: str) -> None:
        self._table, self._cells, self._mark = table, cells, mark

    def of_columns(self, totals: list[LabelledTotal]) -> Iterator[Question]:
        """Columns with one header, as those of the hour that October repeats, are checked together."""
        by_place: dict[Cell, list[LabelledTotal]] = {}
        for total in totals:
            by_place.setdefault(total.place, []).append(total)
        for place, same in by_place.items():
            field = same[0].field
            cells = self._cells.filter(pl.col(HEADER) == place.column) if same[0].is_across else self._cells
            stated = self._numbers(pl.Series([total.text for total in same]), field)
            figures = self._numbers(cells[field.name], field)
            if not stated.has_nulls() and figures.null_count() == cells[field.name].null_count():
                yield from self._compared(Decimal(stated.sum()), Decimal(figures.sum()), place)

    def of_rows(self, field: Field, place_of: Callable[[int], Cell]) -> Iterator[Question]:
        """Check the total at the end of each row of a run across the columns."""
        cells = self._cells
        figures = {"stated": self._numbers(cells[ROW_TOTAL], field), "sum": self._numbers(cells[field.name], field)}
        rows = pl.DataFrame({OWN_ROW: cells[OWN_ROW], **figures}).group_by(OWN_ROW, maintain_order=True)
        sums = rows.agg(pl.first("stated"), pl.sum("sum"), is_read=pl.col("sum").null_count() == 0)
        for row, stated, total, _ in sums.filter("is_read", pl.col("stated") != pl.col("sum")).iter_rows():
            yield from self._compared(stated, total, place_of(row))

    def _numbers(self, cells: pl.Series, field: Field) -> pl.Series:
        """Read figures with more places than the rules take, since a layout may round them later."""
        finest = replace(field, type=replace(field.type, places=_PLACES))
        return typed(cells, finest, "UTC", self._mark)

    def _compared(self, stated: Decimal, total: Decimal, place: Cell) -> Iterator[Question]:
        """Ask about a total that is not its sum.

        A total may be rounded to the places that it shows, if it shows any.
        """
        places = len(plain(stated, "UTC").partition(".")[2])
        if stated == total or (places and stated == total.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)):
            return
        template = "This total is {total}, and its figures add up to {sum}."
        message = say(template, total=Notation(plain(stated, "UTC")), sum=Notation(plain(total, "UTC")))
        lost = Meaning(say("If a row was lost or changed, export the file again."))
        unchecked = {self._table: {"totals": "unchecked"}}
        whole = Meaning(say("If the rows are whole, and the total is not their plain sum"), unchecked)
        yield question("total_differs", message, place, lost, whole)

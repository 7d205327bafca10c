"""Changes to figures and written rows, typed or pasted from a spreadsheet."""

import csv
import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Literal

from congruo.authoring.editing.amending import Setting
from congruo.authoring.editing.outline import FIGURES, EditableTable, OutlineEntry
from congruo.authoring.editing.typed import Expected, Mark, as_written, day_of, is_figure
from congruo.errors import Problem, UsageError
from congruo.messages import AND, listed, say
from congruo.rulesets.constructs import Address

RowState = Literal["new", "restored", "changed"]
Rows = dict[str, dict[str, str]]
"""The text of some cells, by the names of their row and column."""

_SAME_LIMIT = {"at_least": "above", "above": "at_least", "at_most": "below", "below": "at_most"}
"""A band has each limit in one of two columns, so filling one empties the other."""


@dataclass(frozen=True)
class PastedColumns:
    """The grid's column for each pasted one. A pasted column that goes nowhere has an empty name."""

    names: list[str]
    has_headings: bool


@dataclass(frozen=True)
class Paste:
    """Cells that were pasted from a spreadsheet into `column`. `rows` are the row in focus and those below it.

    `columns` is the user's answer to a `ColumnQuestion`.
    """

    text: str
    column: str
    rows: list[str]
    columns: PastedColumns | None = None


@dataclass(frozen=True)
class ColumnQuestion:
    """Asks which column is which. `lines` are the first that were pasted, and `likely` is what they suggest."""

    lines: list[list[str]]
    likely: PastedColumns


@dataclass(frozen=True)
class CellChange:
    """One cell's old and new text, as they are shown."""

    column: str
    old: str
    new: str


@dataclass(frozen=True)
class RowChange:
    """What typing or pasting does to one row of a grid."""

    address: Address
    state: RowState
    cells: list[CellChange]

    def settings(self) -> list[Setting]:
        start = {"new": [Setting(self.address, {})], "restored": [Setting(self.address, inherit=True)], "changed": []}
        return [
            *start[self.state],
            *(Setting((*self.address, each.column), str(each.new) or None) for each in self.cells),
        ]


def column_question(grid: EditableTable, paste: Paste) -> ColumnQuestion | None:
    """Return the question that a paste raises if it has words which are not the grid's own headings."""
    lines = _lines(paste)
    if paste.columns or _plain_columns(grid, paste, lines):
        return None
    has_headings = len(lines) > 1 and not any(is_figure(cell) or _key_column(grid, [cell]) for cell in lines[0])
    names: list[str] = []
    for cells in zip(*lines, strict=True):
        name = _column_headed(grid, cells[0]) or _key_column(grid, cells)
        names.append("" if name in names else name)
    return ColumnQuestion(lines[:4], PastedColumns(names, has_headings))


def pasted_rows(grid: EditableTable, paste: Paste) -> Rows:
    """Place pasted cells in the grid: by their keys if they have them, and otherwise from the row in focus down."""
    lines = _lines(paste)
    placed = paste.columns or _plain_columns(grid, paste, lines)
    if not placed or len(placed.names) != len(lines[0]) or not set(placed.names) <= {"", *grid.names}:
        raise _misfit(
            say("It is not clear which column is which."), say("Head them {names}.", names=listed(grid.names))
        )
    columns = [name for name in placed.names if name]
    if len(set(columns)) < len(columns):
        raise _misfit(say("Two pasted columns would go to one column."))
    records = [
        {name: cell for name, cell in zip(placed.names, line, strict=True) if name}
        for line in lines[placed.has_headings :]
    ]
    if set(grid.key) & set(columns):
        return _by_key(grid, [record for record in records if any(map(str.strip, record.values()))])
    if len(records) > len(paste.rows):
        hint = say("To add rows, paste their {key} too.", key=listed(grid.key, AND))
        message = say(
            "{count} lines were pasted, and there is room for {room}.", count=len(records), room=len(paste.rows)
        )
        raise _misfit(message, hint)
    return dict(zip(paste.rows, records, strict=False))


def _lines(paste: Paste) -> list[list[str]]:
    try:
        lines = [line or [""] for line in csv.reader(io.StringIO(paste.text, newline=""), "excel-tab")]
    except csv.Error as cause:
        raise _misfit(say("This cannot be read as cells: {cause}.", cause=str(cause))) from None
    if not lines:
        raise _misfit(say("There is nothing to paste here."))
    if any(len(line) != len(lines[0]) for line in lines):
        raise _misfit(say("Each pasted line must have the same number of cells."))
    return lines


def _plain_columns(grid: EditableTable, paste: Paste, lines: list[list[str]]) -> PastedColumns | None:
    """Only one cell, or a block of bare figures, goes by its position. A word might be a heading or a row's name."""
    headed, width = [_column_headed(grid, cell) for cell in lines[0]], len(lines[0])
    if len(lines) > 1 and all(headed):
        return PastedColumns(headed, has_headings=True)
    has_words = not all(is_figure(cell) for line in lines for cell in line if cell.strip())
    if (has_words and len(lines) * width > 1) or (width > 1 and _key_column(grid, [line[0] for line in lines])):
        return None
    room = grid.names[grid.names.index(paste.column) :] if paste.column in grid.names else []
    if width > len(room):
        raise _misfit(say("{count} columns were pasted, and there is room for {room}.", count=width, room=len(room)))
    return PastedColumns(room[:width], has_headings=False)


def _column_headed(grid: EditableTable, heading: str) -> str:
    return next((name for name in grid.names if _heading(name) == _heading(heading)), "")


def _key_column(grid: EditableTable, cells: Iterable[str]) -> str:
    """Return the column of the key in which one of these cells stands already, if there is one."""
    texts = {cell.strip().casefold() for cell in cells}
    for row in grid.rows:
        for column, part in zip(grid.key, row.address[-1].split(",", len(grid.key) - 1), strict=False):
            if part.strip().casefold() in texts:
                return column
    return ""


def row_changes(grid: EditableTable, rows: Rows, mark: Mark | None = None) -> list[RowChange]:
    """Return the cells that differ from the grid. `mark` is the decimal mark, where the user has said which."""
    known = {row.address[-1]: row for row in grid.rows}
    changes = []
    for name, typed in rows.items():
        row = known.get(name)
        if grid.holds_bands:
            typed = {_SAME_LIMIT[word]: "" for word in _SAME_LIMIT if typed.get(word, "").strip()} | typed
        cells = list(_changed_cells(grid, name, row, typed, mark))
        state: RowState = "new" if row is None else "restored" if row.state == "removed" else "changed"
        if cells or state != "changed":
            changes.append(RowChange((*grid.address, name), state, cells))
    return changes


def _changed_cells(
    grid: EditableTable, name: str, row: OutlineEntry | None, cells: dict[str, str], mark: Mark | None
) -> Iterator[CellChange]:
    for column in (column for column in grid.columns if column.name in cells):
        present = row.values[column.name].text if row and column.name in row.values else ""
        typed = cells[column.name].strip()
        expected = Expected(column.kind, column.unit, day_of(present))
        if grid.address == FIGURES or (grid.holds_bands and is_figure(present)):
            expected = Expected.like(present)
        if not typed and grid.address == FIGURES:
            raise _misfit(say("`{name}` needs a value.", name=name))
        text = as_written(typed, expected, mark) if typed else ""
        if text != present:
            yield CellChange(column.name, present, column.shown(text))


def _by_key(grid: EditableTable, records: list[dict[str, str]]) -> Rows:
    known = {_key_text(row.address[-1]): row.address[-1] for row in grid.rows}
    any_case = {key.casefold(): name for key, name in known.items()}
    rows: Rows = {}
    for record in records:
        parts = [record.pop(column, "").strip() for column in grid.key]
        if not all(parts):
            raise _misfit(say("Each pasted line needs its {key}.", key=listed(grid.key, AND)))
        typed = ", ".join(parts)
        name = known.get(_key_text(typed)) or any_case.get(_key_text(typed).casefold(), typed)
        if name in rows:
            raise _misfit(say("`{name}` was pasted twice.", name=name))
        rows[name] = record
    return rows


def _key_text(name: str) -> str:
    return " ".join(name.replace(",", " ").split())


def _heading(text: str) -> str:
    return "_".join(text.lower().split())


def _misfit(message: str, hint: str = "") -> UsageError:
    return UsageError(Problem("usage", message, hint=hint or say("Nothing was changed.")))

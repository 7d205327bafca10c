"""Changes to figures and written rows, typed or pasted from a spreadsheet."""

import csv
import io
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from congruo.authoring.editing.amending import Setting
from congruo.authoring.editing.outline import FIGURES, EditableTable, OutlineEntry
from congruo.authoring.editing.typed import Expected, Mark, as_written, day_of
from congruo.errors import Problem, UsageError, suggest
from congruo.messages import listed, say
from congruo.rulesets.constructs import Address

RowState = Literal["new", "restored", "changed"]
Rows = dict[str, dict[str, str]]
"""The text of some cells, by the names of their row and column."""


@dataclass(frozen=True)
class Paste:
    """Cells that were pasted from a spreadsheet into `column`. `rows` are the row in focus and those below it."""

    text: str
    column: str
    rows: list[str]


@dataclass(frozen=True)
class CellChange:
    """One cell's old and new text."""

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
        return [*start[self.state], *(Setting((*self.address, each.column), each.new or None) for each in self.cells)]


def pasted_rows(grid: EditableTable, paste: Paste) -> Rows:
    """Place pasted cells in the grid: by their headings if the first line has any, and by their keys if given."""
    try:
        lines = [line or [""] for line in csv.reader(io.StringIO(paste.text, newline=""), "excel-tab")]
    except csv.Error as cause:
        raise _misfit(say("This cannot be read as cells: {cause}.", cause=cause)) from None
    names = [*grid.key, *(column.name for column in grid.columns)]
    by_heading = {_heading(name): name for name in names}
    if not lines or paste.column not in names:
        raise _misfit("There is nothing to paste here.")
    if len(lines) > 1 and _heading(lines[0][0]) in by_heading:
        headings = lines.pop(0)
        if unknown := [each for each in headings if _heading(each) not in by_heading]:
            raise _misfit(say("There is no column `{name}`.", name=unknown[0]), suggest(unknown[0], names))
        columns = [by_heading[_heading(each)] for each in headings]
        if len(set(columns)) < len(columns):
            raise _misfit("Two pasted columns have one heading.")
    else:
        columns = names[names.index(paste.column) :][: len(lines[0])]
    if any(len(line) != len(columns) for line in lines):
        message = say(
            "Each pasted line must fill the same columns, and there is room for {count} here.", count=len(columns)
        )
        raise _misfit(message)
    records = [dict(zip(columns, line, strict=True)) for line in lines]
    if set(grid.key) & set(columns):
        return _by_key(grid, [record for record in records if any(map(str.strip, record.values()))])
    if len(records) > len(paste.rows):
        hint = say("To add rows, paste their {key} too.", key=listed(grid.key, " and "))
        message = say(
            "{count} lines were pasted, and there is room for {room}.", count=len(records), room=len(paste.rows)
        )
        raise _misfit(message, hint)
    return dict(zip(paste.rows, records, strict=False))


def row_changes(grid: EditableTable, rows: Rows, mark: Mark | None = None) -> list[RowChange]:
    """Return the cells that differ from the grid. `mark` is the decimal mark, where the user has said which."""
    known = {row.address[-1]: row for row in grid.rows}
    changes = []
    for name, typed in rows.items():
        row = known.get(name)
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
        expected = (
            Expected.like(present) if grid.address == FIGURES else Expected(column.kind, column.unit, day_of(present))
        )
        if not typed and grid.address == FIGURES:
            raise _misfit(say("`{name}` needs a value.", name=name))
        text = as_written(typed, expected, mark) if typed else ""
        if text != present:
            yield CellChange(column.name, present, text)


def _by_key(grid: EditableTable, records: list[dict[str, str]]) -> Rows:
    known = {_key_text(row.address[-1]): row.address[-1] for row in grid.rows}
    any_case = {key.casefold(): name for key, name in known.items()}
    rows: Rows = {}
    for record in records:
        parts = [record.pop(column, "").strip() for column in grid.key]
        if not all(parts):
            raise _misfit(say("Each pasted line needs its {key}.", key=listed(grid.key, " and ")))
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


def _misfit(message: str, hint: str = "Nothing was changed.") -> UsageError:
    return UsageError(Problem("usage", message, hint=hint))

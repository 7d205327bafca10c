"""One of the user's tables: read once, kept as its cells, and typed for the days that are asked for."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell
from congruo.rulesets.model import Input
from congruo.snapshots.cells.moments import day_first_proofs
from congruo.snapshots.cells.numbers import Evidence
from congruo.snapshots.cells.parsing import typed
from congruo.snapshots.faults import quoted
from congruo.snapshots.layouts.layout import ENDS, PLAIN_TABLE, TableLayout
from congruo.snapshots.loaded import PLACES, ROW, LoadedTable
from congruo.snapshots.readers.grid import Grid
from congruo.snapshots.shaping.periods import Lookup, gives_times
from congruo.snapshots.shaping.reshaping import Reshaping
from congruo.snapshots.spool import Spool
from congruo.snapshots.values import Typing

HELD_ROWS = 1_000_000
"""A longer table waits on disk."""
_MOST_PIECES = 400

Only = tuple[str, Collection[date]] | None


class Account(NamedTuple):
    """How a table was read. `headers` holds the user's name for each column, and `ignored` their other columns."""

    table: str
    source: str
    rows: int
    how: tuple[str, ...]
    headers: dict[str, str]
    ignored: tuple[str, ...]


class DayRows(NamedTuple):
    first: Cell
    rows: int


class _Piece(NamedTuple):
    """`day` is set if all its rows have that one."""

    cells: pl.DataFrame | pl.LazyFrame
    day: date | None = None


class FileTable:
    """One file or sheet of a table.

    `by` is the column of days, if there is one. A long table is put away by it, counting the `earlier_rows` of the
    table's other files.
    """

    def __init__(
        self,
        grid: Grid,
        spec: Input,
        zone: str,
        by: str | None,
        stated_mark: str | None,
        layout: TableLayout = PLAIN_TABLE,
        earlier_rows: int = 0,
    ) -> None:
        if not grid.headers and not grid.header_row:  # an empty list has no columns to lack
            grid, layout = replace(grid, headers=[field.name for field in spec.fields], chunks=[]), PLAIN_TABLE
        reshaping = Reshaping(grid, spec, layout, zone)
        self._zone, self._provenance = zone, reshaping.provenance
        self._given = reshaping.arrangement.given
        self._by = next((field for field in spec.fields if field.name == by and by in self._given), None)
        self._pieces: list[_Piece] = []
        self._spool = Spool()
        self._days: dict[str, dict[date, DayRows]] = {}
        timed = {f.name for f in spec.fields if f.periods and ":" in layout.fixed.get(f.name, "")}
        self.last_row = 1
        self.ledger = grid.ledger
        evidence, rows, day_first = Evidence(), 0, list[bool]()
        midnights: list[Cell] = []
        for cells in reshaping.chunks():
            numbers = []
            for field in (each for each in spec.fields if each.name in self._provenance.headers):
                name, kind = field.name, field.type.kind
                if field.periods and gives_times(cells[name]):
                    timed.add(name)
                elif kind == "number":
                    numbers.append(name)
                elif kind in ("date", "time") and name not in layout.month_first:
                    day_first += day_first_proofs(cells[name])
                if grid.pads_dates and kind == "time" and name not in reshaping.arrangement.clocks:
                    at_midnight = cells[name].str.ends_with(" 00:00:00").arg_true()
                    midnights += [self._located(cells).cell(index, name) for index in at_midnight.head(1)]
            evidence.gather(self._located(cells), numbers)
            rows += len(cells)
            self.last_row = cells[ROW][-1] if len(cells) else self.last_row
            self._keep(cells, earlier_rows + rows > HELD_ROWS)
        ignored = reshaping.ignored
        mark, why = evidence.mark(grid.habit, stated_mark)
        self._typing = Typing(zone, mark, reshaping.arrangement, reshaping.units, layout, timed, grid.ledger)
        how = [grid.form]
        if grid.header_row and grid.header_row > 1:
            how.append(f"header in row {grid.header_row}")
        how += [why, "day before month" if day_first else "", *reshaping.how]
        moment = "the time of day at its end" if layout.period_times == ENDS else "the time of day"
        how += [f"{name} worked out from {moment}" for name in sorted(timed)]
        headers = dict(self._provenance.headers)
        self.account = Account(spec.name, grid.label, rows, tuple(filter(None, how)), headers, tuple(ignored))
        self.notes = [f"{grid.label}: ignored {listed(ignored, 'column')}."] if ignored else []
        self.notes += [f"{cell}: read as midnight. If it is a date alone, add its time." for cell in midnights]
        if day_first and not any(day_first) and "comma" not in (grid.habit, mark):
            self.notes.append(f"{grid.label}: dates were read with the day first, so 03/12 is 3 December.")
        self.notes += [
            f"{self._provenance.fixed[name]}: {quoted(text)} was read with the day first."
            for name, text in reshaping.arrangement.fixed.items()
            if re.match("(?:0?[1-9]|1[0-2])[-/.](?:0?[1-9]|1[0-2])[-/.]", text)
        ]
        if evidence.doubts and stated_mark not in (None, mark):
            self.notes.append(f"{grid.label} was read with a {why}, whatever --decimal says.")

    @property
    def has_starts(self) -> bool:
        """Whether a period is given by its time, so that typing it may read another table."""
        return bool(self._typing.timed)

    def days(self, spec: Input, column: str) -> dict[date, DayRows]:
        """Each readable date in a column, with its first cell and its number of rows."""
        if column in self._given and column not in self._days:
            field, found = next(field for field in spec.fields if field.name == column), dict[date, DayRows]()
            for piece in self._pieces:
                cells = piece.cells
                if isinstance(cells, pl.LazyFrame):
                    cells = cells.select(pl.selectors.by_name(column, *PLACES, require_all=False)).collect()
                for day, index, rows in _counted(typed(cells[column], field, self._zone)):
                    first, earlier = found.get(day) or (self._located(cells).cell(index, column), 0)
                    found[day] = DayRows(first, earlier + rows)
            self._days[column] = found
        return self._days.get(column, {})

    def lies_outside(self, only: Only) -> bool:
        """Whether all its rows are known to be of other days."""
        if not only or only[0] not in self._days:
            return False
        days = self._days[only[0]]
        return sum(day.rows for day in days.values()) == self.account.rows and days.keys().isdisjoint(only[1])

    def typed(self, spec: Input, only: Only, lookup: Lookup | None = None) -> LoadedTable:
        return self._typing.typed(self._located(self._cells(spec, only)), spec, lookup)

    def _located(self, frame: pl.DataFrame) -> LoadedTable:
        return LoadedTable(self._provenance.file, frame, True, self._provenance.headers, (self._provenance,))

    def _keep(self, cells: pl.DataFrame, is_long: bool) -> None:
        self._pieces.append(_Piece(cells))
        if is_long:
            held = [piece.cells for piece in self._pieces if isinstance(piece.cells, pl.DataFrame)]
            self._pieces[-len(held) :] = [piece for frame in held for piece in self._put_away(frame)]

    def _put_away(self, cells: pl.DataFrame) -> Iterable[_Piece]:
        if self._by and 0 < (days := typed(cells[self._by.name], self._by, self._zone)).n_unique() <= _MOST_PIECES:
            parts = cells.with_columns(_day=days).partition_by("_day", as_dict=True, include_key=False)
            return [_Piece(self._spool.put(part), day) for (day,), part in parts.items()]
        return [_Piece(self._spool.put(cells))]

    def _cells(self, spec: Input, only: Only) -> pl.DataFrame:
        """A row with no readable day is kept in every case, to be refused or used."""
        field = next((f for f in spec.fields if only and f.name == only[0] and f.name in self._given), None)
        frames = []
        for cells, day in self._pieces:
            is_sorted_out = field and day and self._by and self._by.name == field.name
            if only and is_sorted_out and day not in only[1]:
                continue
            frame = cells if isinstance(cells, pl.DataFrame) else cells.collect()
            if only and field and not is_sorted_out:
                frame = frame.filter(typed(frame[field.name], field, self._zone).is_in(list(only[1])).fill_null(True))
            frames.append(frame)
        if len(frames) < 2:
            return frames[0] if frames else self._pieces[0].cells.lazy().head(0).collect()
        whole = pl.concat(frames)
        return whole if whole[ROW].is_sorted() else whole.sort(ROW)


def listed(names: Collection[str], noun: str) -> str:
    shown = ", ".join(map(quoted, list(names)[:8]))
    if len(names) > 8:
        shown += f" and {len(names) - 8} more"
    return f"the {noun}s {shown}" if len(names) > 1 else f"the {noun} {shown}"


def _counted(days: pl.Series) -> list[tuple[date, int, int]]:
    """Each day, the index of its first row, and how many it has."""
    if len(days) and not days.has_nulls() and days.min() == days.max():
        return [(days[0], 0, len(days))]
    frame = days.alias("day").to_frame().with_row_index().drop_nulls()
    return frame.group_by("day", maintain_order=True).agg(pl.first("index"), pl.len()).rows()

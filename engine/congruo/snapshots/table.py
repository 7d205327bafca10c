"""One of the user's tables: read once, kept as its cells, and typed for the days that are asked for."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell, Problem
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells.moments import day_first_proofs
from congruo.snapshots.cells.numbers import Evidence
from congruo.snapshots.cells.parsing import as_text, complaint, typed
from congruo.snapshots.faults import Faults, quoted
from congruo.snapshots.headers import match_columns
from congruo.snapshots.loaded import FILE, PLACE, ROW, Loaded
from congruo.snapshots.names import folded
from congruo.snapshots.readers.grid import Grid
from congruo.snapshots.spool import Spool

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


class Day(NamedTuple):
    first: Cell
    rows: int


class _Piece(NamedTuple):
    """`day` is set if all its rows have that one."""

    cells: pl.DataFrame | pl.LazyFrame
    day: date | None = None


class Table:
    """`by` is the column of days, if there is one. A long table is put away by it."""

    def __init__(self, grid: Grid, spec: Input, zone: str, by: str | None, stated_mark: str | None) -> None:
        if not grid.headers and not grid.header_row:  # an empty list has no columns to lack
            grid = replace(grid, headers=[field.name for field in spec.fields], chunks=[])
        positions, self._units = match_columns(grid, spec)
        self._label, self._zone, self._header_row = grid.label, zone, grid.header_row
        self._headers = {name: grid.headers[position] for name, position in positions.items()}
        self._by = next((field for field in spec.fields if field.name == by and by in positions), None)
        self._pieces: list[_Piece] = []
        self._spool = Spool()
        self._days: dict[str, dict[date, Day]] = {}
        self.last_row = 1
        self.ledger = grid.ledger
        evidence, rows, used, day_first = Evidence(), 0, set[int](), list[bool]()
        midnights: list[Cell] = []
        others = sorted(set(range(len(grid.headers))) - set(positions.values()))
        for chunk in grid.chunks:
            used.update(n for n in others if chunk[str(n)].null_count() < len(chunk))
            cells = _rows(chunk, grid, positions)
            for field in spec.fields:
                if field.type.kind == "number" and field.name in positions:
                    evidence.gather(self._located(cells), field.name)
                elif field.type.kind in ("date", "time") and field.name in positions:
                    day_first += day_first_proofs(cells[field.name])
                if grid.pads_dates and field.type.kind == "time" and field.name in positions:
                    at_midnight = cells[field.name].str.ends_with(" 00:00:00").arg_true()
                    midnights += [self._located(cells).cell(index, field.name) for index in at_midnight.head(1)]
            rows += len(cells)
            self.last_row = cells[ROW][-1] if len(cells) else self.last_row
            self._keep(cells, rows > HELD_ROWS)
        if not self._pieces:
            self._pieces.append(_Piece(pl.DataFrame(schema=dict.fromkeys(positions, pl.String) | {ROW: pl.Int64})))
        self._mark, why = evidence.mark(grid.habit, stated_mark)
        how = [grid.form, f"header in row {grid.header_row}" * ((grid.header_row or 1) > 1), why]
        how += ["day before month"] * bool(day_first)
        ignored = [grid.headers[n] or f"unnamed column {n + 1}" for n in others if n in used and not _is_index(grid, n)]
        self.account = Account(spec.name, grid.label, rows, tuple(filter(None, how)), self._headers, tuple(ignored))
        self.notes = [f"{grid.label}: ignored {listed(ignored, 'column')}."] if ignored else []
        self.notes += [f"{cell}: read as midnight. If it is a date alone, add its time." for cell in midnights]
        if day_first and not any(day_first) and "comma" not in (grid.habit, self._mark):
            self.notes.append(f"{grid.label}: dates were read with the day first, so 03/12 is 3 December.")
        if evidence.doubts and stated_mark not in (None, self._mark):
            self.notes.append(f"{grid.label} was read with a {why}, whatever --decimal says.")

    def days(self, spec: Input, column: str) -> dict[date, Day]:
        """Each readable date in a column, with its first cell and its number of rows."""
        if column in self._headers and column not in self._days:
            field, found = next(field for field in spec.fields if field.name == column), dict[date, Day]()
            for piece in self._pieces:
                cells = piece.cells
                if isinstance(cells, pl.LazyFrame):
                    cells = cells.select(pl.selectors.by_name(column, ROW, FILE, PLACE, require_all=False)).collect()
                for day, index, rows in _counted(typed(cells[column], field, self._zone)):
                    first, earlier = found.get(day) or (self._located(cells).cell(index, column), 0)
                    found[day] = Day(first, earlier + rows)
            self._days[column] = found
        return self._days.get(column, {})

    def typed(self, spec: Input, only: Only) -> Loaded:
        raw, faults = self._located(self._cells(spec, only)), Faults()
        columns = [self._column(raw, field, faults) for field in spec.fields]
        faults.problems.sort(key=lambda problem: row if isinstance(row := getattr(problem.place, "row", 0), int) else 0)
        faults.refuse()
        places = [raw.frame[name] for name in (ROW, FILE, PLACE) if name in raw.frame.columns]
        return self._located(pl.DataFrame([*places, *columns]).rechunk())

    def _located(self, frame: pl.DataFrame) -> Loaded:
        return Loaded(self._label, frame, True, self._headers)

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
        field = next((f for f in spec.fields if only and f.name == only[0] and f.name in self._headers), None)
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

    def _column(self, raw: Loaded, field: Field, faults: Faults) -> pl.Series:
        default = int(field.default) if field.default is not None and field.type.dtype == pl.Int64 else field.default
        if field.name not in self._headers:
            return pl.Series(field.name, [default], field.type.dtype).new_from_index(0, len(raw.frame))
        cells = raw.frame[field.name]
        unit = self._units.get(field.name, "")
        if unit and len(cells) and folded(unit.replace("€", "EUR")) != folded(field.type.symbol):
            holds = f"it in {field.type.symbol}" if field.type.symbol else "no unit here"
            message = f"This header says {quoted(unit)}, and the rules take {holds}."
            place = Cell(self._label, self._header_row, self._headers[field.name])
            faults.add("wrong-unit", message, place, "Convert the values if need be, and correct the header.")
        values = typed(cells, field, self._zone, self._mark)
        needed = not field.type.optional and field.default is None
        if values.null_count() > (0 if needed else cells.null_count()):

            def problem(index: int) -> Problem:
                mark = self._mark if cells.dtype == pl.String else "point"
                message, hint = complaint(as_text(cells.slice(index, 1), self._zone)[0], field, self._zone, mark)
                return Problem("unreadable", message, raw.cell(index, field.name), hint)

            faults.add_each((values.is_null() & (cells.is_not_null() | needed)).arg_true(), problem)
        return (values if field.default is None else values.fill_null(pl.lit(default, field.type.dtype))).alias(
            field.name
        )


def listed(names: Collection[str], noun: str) -> str:
    shown = ", ".join(map(quoted, list(names)[:8]))
    return f"the {noun}{'s' * (len(names) > 1)} {shown}" + f" and {len(names) - 8} more" * (len(names) > 8)


def _counted(days: pl.Series) -> list[tuple[date, int, int]]:
    """Each day, the index of its first row, and how many it has."""
    if len(days) and not days.has_nulls() and days.min() == days.max():
        return [(days[0], 0, len(days))]
    frame = days.alias("day").to_frame().with_row_index().drop_nulls()
    return frame.group_by("day", maintain_order=True).agg(pl.first("index"), pl.len()).rows()


def _is_index(grid: Grid, position: int) -> bool:
    """The column of row numbers that pandas writes."""
    header = grid.headers[position]
    return header == "__index_level_0__" or (position == 0 and header in ("", "Unnamed: 0"))


def _rows(chunk: pl.DataFrame, grid: Grid, positions: dict[str, int]) -> pl.DataFrame:
    """The declared columns by their names, without blank rows or a repeated header."""
    cells = [chunk[str(n)] for n in range(len(grid.headers)) if not _is_index(grid, n)]
    if cells and all(column.has_nulls() for column in cells):
        chunk = chunk.filter(pl.any_horizontal(pl.col(column.name).is_not_null() for column in cells))
    if grid.header_row and positions:
        same = [pl.col(str(n)).eq_missing(grid.headers[n]) for n in positions.values()]
        if len(same) > 1 and chunk.select(same[0].any()).item():
            chunk = chunk.filter(~pl.all_horizontal(same))
    columns = [chunk[str(position)].alias(name) for name, position in positions.items()]
    return pl.DataFrame(columns + [chunk[name] for name in (ROW, FILE, PLACE) if name in chunk.columns])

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
from congruo.snapshots.layouts.layout import PLAIN_TABLE, TableLayout
from congruo.snapshots.loaded import FILE, HEADER, OWN_ROW, PLACE, ROW, WRITTEN, Loaded
from congruo.snapshots.readers.grid import NATIVE, Grid
from congruo.snapshots.shaping.conversions import as_written, converted
from congruo.snapshots.shaping.edges import is_same_unit
from congruo.snapshots.shaping.periods import Lookup, are_whole_hours, gives_times, lengths_of, numbered
from congruo.snapshots.shaping.reshaping import Reshaping
from congruo.snapshots.shaping.samples import shown, texts
from congruo.snapshots.spool import Spool

HELD_ROWS = 1_000_000
"""A longer table waits on disk."""
_MOST_PIECES = 400
_PLACES = (ROW, FILE, PLACE, OWN_ROW, HEADER)
_STARTS = (
    "Give the period's number or its start, as 00:15. In an hour that occurs twice,"
    " write 02:15A or 02:15B, or add the offset from UTC."
)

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
        reshaping = Reshaping(grid, spec, layout)
        self._zone, self._conversions, self._provenance = zone, layout.conversions, reshaping.provenance
        self._given = reshaping.arrangement.given
        self._by = next((field for field in spec.fields if field.name == by and by in self._given), None)
        self._pieces: list[_Piece] = []
        self._spool = Spool()
        self._days: dict[str, dict[date, Day]] = {}
        self._timed: set[str] = set()
        self.last_row = 1
        self.ledger = grid.ledger
        evidence, rows, day_first = Evidence(), 0, list[bool]()
        midnights: list[Cell] = []
        for cells in reshaping.chunks():
            for field in (each for each in spec.fields if each.name in self._provenance.headers):
                name, kind = field.name, field.type.kind
                if field.periods and gives_times(cells[name]):
                    self._timed.add(name)
                elif kind == "number":
                    evidence.gather(self._located(cells), name)
                elif kind in ("date", "time") and name not in layout.month_first:
                    day_first += day_first_proofs(cells[name])
                if grid.pads_dates and kind == "time" and name not in reshaping.arrangement.clocks:
                    at_midnight = cells[name].str.ends_with(" 00:00:00").arg_true()
                    midnights += [self._located(cells).cell(index, name) for index in at_midnight.head(1)]
            rows += len(cells)
            self.last_row = cells[ROW][-1] if len(cells) else self.last_row
            self._keep(cells, earlier_rows + rows > HELD_ROWS)
        self._timed.update(f.name for f in spec.fields if f.periods and ":" in layout.fixed.get(f.name, ""))
        self._units, ignored = reshaping.units, reshaping.ignored
        self._mark, why = evidence.mark(grid.habit, stated_mark)
        how = [grid.form]
        if grid.header_row and grid.header_row > 1:
            how.append(f"header in row {grid.header_row}")
        how += [why, "day before month" if day_first else "", *reshaping.how]
        how += [f"{name} worked out from the time of day" for name in sorted(self._timed)]
        headers = dict(self._provenance.headers)
        self.account = Account(spec.name, grid.label, rows, tuple(filter(None, how)), headers, tuple(ignored))
        self.notes = [f"{grid.label}: ignored {listed(ignored, 'column')}."] if ignored else []
        self.notes += [f"{cell}: read as midnight. If it is a date alone, add its time." for cell in midnights]
        if day_first and not any(day_first) and "comma" not in (grid.habit, self._mark):
            self.notes.append(f"{grid.label}: dates were read with the day first, so 03/12 is 3 December.")
        if evidence.doubts and stated_mark not in (None, self._mark):
            self.notes.append(f"{grid.label} was read with a {why}, whatever --decimal says.")

    @property
    def has_starts(self) -> bool:
        """Whether a period is given by its time, so that typing it may read another table."""
        return bool(self._timed)

    def days(self, spec: Input, column: str) -> dict[date, Day]:
        """Each readable date in a column, with its first cell and its number of rows."""
        if column in self._given and column not in self._days:
            field, found = next(field for field in spec.fields if field.name == column), dict[date, Day]()
            for piece in self._pieces:
                cells = piece.cells
                if isinstance(cells, pl.LazyFrame):
                    cells = cells.select(pl.selectors.by_name(column, *_PLACES, require_all=False)).collect()
                for day, index, rows in _counted(typed(cells[column], field, self._zone)):
                    first, earlier = found.get(day) or (self._located(cells).cell(index, column), 0)
                    found[day] = Day(first, earlier + rows)
            self._days[column] = found
        return self._days.get(column, {})

    def lies_outside(self, only: Only) -> bool:
        """Whether all its rows are known to be of other days."""
        if not only or only[0] not in self._days:
            return False
        days = self._days[only[0]]
        return sum(day.rows for day in days.values()) == self.account.rows and days.keys().isdisjoint(only[1])

    def typed(self, spec: Input, only: Only, lookup: Lookup | None = None) -> Loaded:
        raw, faults = self._located(self._cells(spec, only)), Faults()
        self._check_units(spec, raw, faults)
        timed = [field for field in spec.fields if field.name in self._timed and field.periods]
        columns = {field.name: self._column(raw, field, faults) for field in spec.fields if field not in timed}
        for field in timed:
            columns[field.name] = self._periods(raw, spec, field, pl.DataFrame(columns), lookup, faults)
        faults.problems.sort(key=lambda problem: row if isinstance(row := getattr(problem.place, "row", 0), int) else 0)
        faults.refuse()
        steps = {name: f"the layout {each}" for name, each in self._conversions.items() if name in self._given}
        steps |= {field.name: "counted from midnight" for field in timed}
        places = [each for each in raw.frame if each.name in _PLACES or each.name.startswith(WRITTEN)]
        places += [shown(raw.frame[name]).alias(WRITTEN + name) for name in steps]
        frame = pl.DataFrame([*places, *(columns[field.name] for field in spec.fields)]).rechunk()
        provenance = replace(self._provenance, steps={**self._provenance.steps, **steps})
        return replace(self._located(frame), parts=(provenance,))

    def _located(self, frame: pl.DataFrame) -> Loaded:
        return Loaded(self._provenance.file, frame, True, self._provenance.headers, (self._provenance,))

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

    def _check_units(self, spec: Input, raw: Loaded, faults: Faults) -> None:
        """A column that the layout scales is in another unit than the rules', and any other is in theirs."""
        fields = {field.name: field for field in spec.fields}
        for name, unit, place in self._units if len(raw.frame) else ():
            symbol = fields[name].type.symbol
            is_scaled = name in self._conversions and bool(self._conversions[name].scale)
            if is_same_unit(unit, fields[name]) != is_scaled:
                continue
            holds = f"it in {symbol}" if symbol else "no unit here"
            message = f"This header says {quoted(unit)}, and the rules take {holds}."
            hint = "Convert the values if need be, and correct the header; or give a `scale` in a layout."
            if is_scaled:
                hint = "The layout scales it all the same. Remove the `scale`, or correct the header."
            faults.add("wrong-unit", message, place, hint)

    def _column(self, raw: Loaded, field: Field, faults: Faults) -> pl.Series:
        default = int(field.default) if field.default is not None and field.type.dtype == pl.Int64 else field.default
        if field.name not in self._given:
            return pl.Series(field.name, [default], field.type.dtype).new_from_index(0, len(raw.frame))
        cells, conversion = raw.frame[field.name], self._conversions.get(field.name)
        written = as_written(field, conversion) if conversion else field
        values = read = typed(cells, written, self._zone, self._mark)
        if conversion:
            values = converted(read, field, conversion)
        needed = not field.type.optional and field.default is None
        if values.null_count() > (0 if needed else cells.null_count()):

            def problem(index: int) -> Problem:
                text = as_text(cells.slice(index, 1), self._zone)[0]
                if read[index] is None:
                    message, hint = complaint(
                        text, written, self._zone, self._mark if cells.dtype == pl.String else "point"
                    )
                    if treatment := raw.treatment(index, field.name):
                        message += f" It was {treatment}."
                else:
                    message = f"{quoted(text.lstrip(NATIVE))} does not fit its column once the layout has {conversion}."
                    hint = f"It has {field.type.places} decimal places. To round to them, add `round` to the layout."
                return Problem("unreadable", message, raw.cell(index, field.name), hint)

            wrong = (values.is_null() & (cells.is_not_null() | needed)).arg_true()
            faults.add_each(wrong.head(1) if field.name in self._provenance.fixed else wrong, problem)
        if field.default is not None:
            values = values.fill_null(pl.lit(default, field.type.dtype))
        return values.alias(field.name)

    def _periods(
        self, raw: Loaded, spec: Input, field: Field, others: pl.DataFrame, lookup: Lookup | None, faults: Faults
    ) -> pl.Series:
        """A column of periods that are given by their times. `others` are the table's other columns, typed."""
        assert field.periods
        cells = texts(raw.frame[field.name]).str.strip_prefix(NATIVE)
        series = others.select(each.name for each in spec.fields if each.name in others and not each.type.places)
        lengths = lengths_of(field.periods, others, lookup)
        found = numbered(cells, others[field.periods.day], lengths, series, self._zone)
        complaints = found["complaint"]
        if not field.type.optional and field.default is None:
            complaints = pl.select(
                pl.when(cells.is_null()).then(pl.lit("This cell is empty.")).otherwise(complaints)
            ).to_series()
        faults.add_each(
            complaints.is_not_null().arg_true(),
            lambda index: Problem("unreadable", complaints[index], raw.cell(index, field.name), _STARTS),
        )
        if are_whole_hours(cells, lengths):
            self.ledger.warn(
                "hourly_starts",
                f"{raw.file}: every {field.name} starts on the hour, and the rules' periods are shorter, so each row"
                " stands for the first period of its hour alone. Give every period a row, or give their numbers.",
            )
        periods = found["period"].alias(field.name)
        return periods if field.default is None else periods.fill_null(int(field.default))


def listed(names: Collection[str], noun: str) -> str:
    shown = ", ".join(map(quoted, list(names)[:8]))
    return f"the {noun}{'s' * (len(names) > 1)} {shown}" + f" and {len(names) - 8} more" * (len(names) > 8)


def _counted(days: pl.Series) -> list[tuple[date, int, int]]:
    """Each day, the index of its first row, and how many it has."""
    if len(days) and not days.has_nulls() and days.min() == days.max():
        return [(days[0], 0, len(days))]
    frame = days.alias("day").to_frame().with_row_index().drop_nulls()
    return frame.group_by("day", maintain_order=True).agg(pl.first("index"), pl.len()).rows()

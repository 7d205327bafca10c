"""The reshaping stage: a grid's chunks to cells under the declared names, one row for each fact."""

from collections.abc import Iterator

import polars as pl

from congruo.errors import Cell
from congruo.language.types import DATE
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells.parsing import typed
from congruo.snapshots.doubts.columns import note_columns
from congruo.snapshots.faults import refusal
from congruo.snapshots.layouts.layout import ENDS, TableLayout
from congruo.snapshots.loaded import FILE, PLACE, ROW, WRITTEN, FileOrigin
from congruo.snapshots.readers.grid import NATIVE, Grid
from congruo.snapshots.shaping.across import lengthened
from congruo.snapshots.shaping.arrangement import StatedUnit, arrange, is_index
from congruo.snapshots.shaping.edges import is_total, starts_with_dashes, units_row, without_footers
from congruo.snapshots.shaping.fixed import with_fixed
from congruo.snapshots.shaping.periods import quarter_of_hour
from congruo.snapshots.shaping.samples import texts

_MONTH_FIRST = r"^([0-9]{1,2})([-/.])([0-9]{1,2})[-/.]([0-9]{4})"


class Reshaping:
    """One pass over a grid. `units`, `ignored` and `how` are complete once `chunks` has been run through."""

    def __init__(self, grid: Grid, spec: Input, layout: TableLayout, zone: str) -> None:
        self._grid, self._layout, self._zone = grid, layout, zone
        self._fields = {field.name: field for field in spec.fields}
        self._chunks = iter(grid.chunks)
        empty = pl.DataFrame(schema={str(n): pl.String for n in range(len(grid.headers))} | {ROW: pl.Int64})
        self._top = next(self._chunks, empty)
        self.arrangement = found = arrange(grid, self._top, spec, layout)
        note_columns(grid, self._top, spec, found, zone)
        self.units = list(found.units)
        self._filled: set[int] = set()
        self._next_row = 2
        self.provenance = FileOrigin(
            grid.label,
            found.headers(grid),
            found.across.columns if found.across else (),
            {name: Cell(text.place.file, f"line {text.place.line}") for name, text in found.fixed.items()},
            {name: "the layout read the month first" for name in layout.month_first if name in found.positions},
        )

    @property
    def ignored(self) -> list[str]:
        """The headers of the spare columns that hold something, but for the totals of a run."""
        headers = [self._grid.headers[n] or f"unnamed column {n + 1}" for n in sorted(self._filled)]
        return [header for header in headers if not (self.arrangement.across and is_total(header))]

    @property
    def how(self) -> list[str]:
        """What was done, in a few words for each step."""
        found, layout = self.arrangement, self._layout
        steps = [f"{found.across.headers} across the columns"] if found.across else []
        steps += [f"{name} fixed at {text}" for name, text in found.fixed.items()]
        steps += [f"{name} with the month first" for name in layout.month_first if name in found.positions]
        return steps + [f"for {name}, the layout {each}" for name, each in layout.conversions.items()]

    def chunks(self) -> Iterator[pl.DataFrame]:
        """There is at least one. Each waits for the next, since only the last may end in totals or notes."""
        fields = self._fields_by_position()
        rest = map(self._without_blanks, self._chunks)
        chunk = self._without_units(self._without_blanks(self._top), fields)
        self._top = self._top.clear()
        for following in filter(len, rest):
            yield self._cells(chunk)
            chunk = following
        yield self._cells(without_footers(chunk, fields, self._grid))
        self._doubt_beside_run()

    def _doubt_beside_run(self) -> None:
        """A filled column next to a run, with no header or one that starts with a digit, may belong to it."""
        grid, across = self._grid, self.arrangement.across
        for position in sorted(self._filled):
            header = grid.headers[position]
            if across and {position - 1, position + 1} & across.labels.keys() and (not header or header[0].isdigit()):
                place = Cell(grid.label, None, header or f"unnamed column {position + 1}")
                message = f"{place} is not read, and stands next to those that give `{across.cells}`."
                grid.ledger.warn("ignored_column", f"{message} Head it as they are, or else as `Total` or `Note`.")

    def _fields_by_position(self) -> dict[int, Field]:
        found = self.arrangement
        names = {n: name for each in (found.positions, found.clocks, found.hours) for name, n in each.items()}
        if found.across:
            names |= dict.fromkeys(found.across.labels, found.across.cells)
        return {position: self._fields[name] for position, name in names.items()}

    def _without_blanks(self, chunk: pl.DataFrame) -> pl.DataFrame:
        """Without blank rows or a repeated header."""
        grid = self._grid
        cells = [chunk[str(n)] for n in range(len(grid.headers)) if not is_index(grid, n)]
        if cells and all(column.has_nulls() for column in cells):
            chunk = chunk.filter(pl.any_horizontal(pl.col(column.name).is_not_null() for column in cells))
        if grid.header_row:
            same = [pl.col(str(n)).eq_missing(grid.headers[n]) for n in self.arrangement.positions.values()]
            if len(same) > 1 and chunk.select(same[0].any()).item():
                chunk = chunk.filter(~pl.all_horizontal(same))
        return chunk

    def _without_units(self, chunk: pl.DataFrame, fields: dict[int, Field]) -> pl.DataFrame:
        if not (units := units_row(chunk, fields)) and not starts_with_dashes(chunk):
            return chunk
        for position, unit in units.items():
            place = Cell(self._grid.label, chunk[ROW][0], self._grid.headers[position])
            self.units.append(StatedUnit(fields[position].name, unit, place))
        self._grid.ledger.leave_out("row of units")
        return chunk.slice(1)

    def _cells(self, chunk: pl.DataFrame) -> pl.DataFrame:
        found = self.arrangement
        self._filled.update(n for n in found.spare if chunk[str(n)].count())
        columns = [column for name in found.positions for column in self._column(chunk, name)]
        cells = pl.DataFrame(columns + [chunk[name] for name in (ROW, FILE, PLACE) if name in chunk.columns])
        if found.across:
            cells = lengthened(cells, chunk, found.across, self._grid, self._next_row)
            self._next_row += len(cells)
        return with_fixed(cells, found.fixed, self._fields, self._zone)

    def _column(self, chunk: pl.DataFrame, name: str) -> list[pl.Series]:
        """A declared column's cells and, if they had to be rewritten, what was written."""
        found = self.arrangement
        cells = written = chunk[str(found.positions[name])]
        if name in self._layout.month_first:
            cells = self._day_first(chunk, name)
        if name in found.clocks:
            dates = texts(cells).str.replace("[ T]00:00:00$", "")
            clocks = texts(chunk[str(found.clocks[name])]).str.replace("^1899-12-3[01] ", "")
            cells = pl.select(pl.concat_str(dates, clocks, separator=" ", ignore_nulls=True)).to_series()
            cells = cells.replace("", None)
        elif name in found.hours:
            hours, quarters = (texts(each).str.strip_prefix(NATIVE) for each in (chunk[str(found.hours[name])], cells))
            cells = quarter_of_hour(hours, quarters)
        elif self._is_day_of_start(name):
            cells = self._day_of_time(texts(cells))
        if name in self._layout.month_first:
            is_rewritten = texts(written).str.contains(_MONTH_FIRST)
            written = pl.select(pl.when(is_rewritten).then(texts(written))).to_series()
            return [cells.alias(name), written.alias(WRITTEN + name)]
        return [cells.alias(name)]

    def _is_day_of_start(self, name: str) -> bool:
        """Whether a layout takes both this day and its period from one column of starts."""
        positions = self.arrangement.positions
        periods = [field.name for field in self._fields.values() if field.periods and field.periods.day == name]
        return any(positions.get(period) == positions[name] for period in periods)

    def _day_of_time(self, times: pl.Series) -> pl.Series:
        """A period that ends at midnight belongs to the day before."""
        days = times.str.replace("[ T][0-9]{1,2}[:.].*", "")
        if self._layout.period_times != ENDS:
            return days
        before = typed(days, Field("day", "date", DATE), self._zone).dt.offset_by("-1d").cast(pl.String)
        is_midnight = times.str.contains(r"[ T]0?0[:.]00(?:[:.]00(?:\.0+)?)?(?: ?\+.*)?$") & before.is_not_null()
        return pl.select(pl.when(is_midnight).then(before).otherwise(days)).to_series()

    def _day_first(self, chunk: pl.DataFrame, name: str) -> pl.Series:
        """A spreadsheet that took some of these texts for dates has probably swapped their day and month."""
        position = self.arrangement.positions[name]
        cells = texts(chunk[str(position)])
        is_text = cells.str.contains(_MONTH_FIRST)
        if self._grid.pads_dates and is_text.any() and not is_text.all():
            place = Cell(self._grid.label, chunk[ROW][(~is_text).arg_true()[0]], self._grid.headers[position])
            message = "Among dates typed with the month first, this one is not text: it may have been read day first."
            raise refusal("unreadable", message, place, "Import the column again, all as text or all as dates.")
        return cells.str.replace(_MONTH_FIRST, "${3}${2}${1}${2}${4}")

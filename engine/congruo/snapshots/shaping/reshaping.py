"""Turns a grid's chunks into cells under the declared names, with one row for each fact."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date

import polars as pl

from congruo.errors import Cell, InputError
from congruo.language.source import Text, like
from congruo.language.zones import iso_times
from congruo.messages import listed, say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells import (
    A_DAY,
    DATE_ALONE,
    instants,
    is_needed,
    typed,
)
from congruo.snapshots.faults import Meaning, on_line, question, quoted, refusal
from congruo.snapshots.headers import without_unit
from congruo.snapshots.layout import ENDS, FROM_DAY, KEEP, REVERSE, SKIP, TableLayout, matches
from congruo.snapshots.loaded import AND_THEN, FILE, LINE, PLACE, ROW, ROW_TOTAL, WRITTEN, FileOrigin
from congruo.snapshots.names import DAY_FIRST, MONTH_FIRST, by_spelling, days_in, folded, is_figure, is_remark, words
from congruo.snapshots.readers.grid import NATIVE, Grid, Heading, IgnoredColumn, Spot, Statement, as_text, shown, texts
from congruo.snapshots.shaping.arrangement import Arrangement, StatedUnit, arrange, is_index, lengthened, only_figure
from congruo.snapshots.shaping.edges import is_total, starts_with_dashes, units_row, without_footers
from congruo.snapshots.shaping.periods import quarter_of_hour
from congruo.snapshots.shaping.stated import StatedHabits, ask_about_times, with_stated_ends

_MONTH_FIRST = r"^([0-9]{1,2})([-/.])([0-9]{1,2})[-/.]([0-9]{4})"
_DAY_FIRST = "${3}${2}${1}${2}${4}"
_MOST_VALUES = 100
"""How many distinct values of an unread column are kept."""

_ANY_DAY = date(2000, 1, 1)
"""Stands in for a day that cannot be read, so that only the day's own cell is refused."""

REVERSED = "_reversed"
"""A column that is true in the rows whose figure takes the other sign."""

_CANCELLING = (
    r"(?i)^(?:(?:annullat|cancellat|revocat|stornat|eliminat|scadut|rifiutat)[oaie]|storno|revoca|annullamento"
    r"|cancellazione|cancell?ed|cancellation|deleted|revoked|void|reversed|expired|rejected)$"
)
_STANDING = r"(?:attiv|valid|confermat|accettat|positiv|abilitat)[oae]|active|valid|confirmed|accepted|enabled"
_TELLING = r"(?i)^(?:stato|status|state|esito|segno|sign|verso|direzione|direction|side|lato|dare|avere)$"
_YES, _NO = "s[iì]|yes|vero|true|1", "no|falso|false|0"
_MOST_ASKED = 5


class Reshaping:
    """One pass over a grid. `ignored`, `how` and the grid's ledger are complete once `chunks` has been run through.

    `layout` is the user's, with what the file states about itself added.
    """

    def __init__(self, grid: Grid, spec: Input, layout: TableLayout, zone: str) -> None:
        layout = with_stated_ends(grid, layout)
        self._grid, self._given_layout, self._zone = grid, layout, zone
        self._fields = {field.name: field for field in spec.fields}
        self._chunks = iter(grid.chunks)
        empty = pl.DataFrame(schema={str(n): pl.String for n in range(len(grid.headers))} | {ROW: pl.Int64})
        self._top = next(self._chunks, empty)
        self.arrangement = found = arrange(grid, self._top, spec, layout)
        self._table, self._marks = spec.name, Marks(grid, spec, found, layout)
        _note_names(grid, spec, found)
        self._habits = StatedHabits(grid, self._top, spec, found, zone)
        self.layout = self._habits.added_to(layout)
        ask_about_times(grid, self._top, spec, found, self.layout)
        self._unread: dict[int, dict[str, None]] = {}
        self._next_row = 2

    @property
    def provenance(self) -> FileOrigin:
        grid, found = self._grid, self.arrangement
        fixed = {name: on_line(text.place.file, text.place.line) for name, text in found.fixed.items()}
        if self.layout.day_from_name:
            fixed[self.layout.day_from_name] = Cell(grid.label, say("the date in its name"))
        return FileOrigin(
            grid.label,
            found.headers(grid),
            found.across.columns if found.across else (),
            fixed,
            {name: self._rewriting(name) for name in found.positions if self._rewriting(name)},
        )

    @property
    def ignored(self) -> tuple[str, ...]:
        """The headers of the spare columns that hold something, but for the totals of a run."""
        headers = map(self._grid.name, sorted(self._unread))
        return tuple(header for header in headers if not (self.arrangement.across and is_total(header)))

    @property
    def how(self) -> list[str]:
        """A few words for each thing that was done to the table."""
        found, layout = self.arrangement, self.layout
        steps: list[str] = [say("{column} across the columns", column=found.across.headers)] if found.across else []
        steps += [say("{column} fixed at {value}", column=name, value=text) for name, text in found.fixed.items()]
        swapped = (name for name in layout.month_first if name in found.positions)
        steps += [say("{column} with the month first", column=name) for name in swapped]
        steps += [say("times in {zone}", zone=_spoken(zone)) for zone in dict.fromkeys(layout.zones.values())]
        if layout.period_minutes:
            steps.append(say("each row lasts {minutes} minutes", minutes=layout.period_minutes))
        steps += [
            say("for {column}, {steps}", column=name, steps=each.described) for name, each in layout.conversions.items()
        ]
        return steps

    def chunks(self) -> Iterator[pl.DataFrame]:
        """Yield at least one chunk. Each waits for the next, since only the last may end in totals or notes."""
        fields = self._fields_by_position()
        rest = map(self._without_blanks, self._chunks)
        chunk = self._without_units(self._without_blanks(self._top), fields)
        self._top = self._top.clear()
        self.layout, is_only_chunk = self._habits.added_to(self._given_layout), True
        for following in filter(len, rest):
            yield self._cells(chunk)
            chunk, is_only_chunk = following, False
            self._habits.see(chunk)
            # A 24:00 or a 00:00 bears only on typing, so it may come late.
            self.layout = replace(self.layout, period_times=self._habits.added_to(self._given_layout).period_times)
        chunk = without_footers(chunk, fields, self._grid)
        stated = self._habits.added_to(self._given_layout)
        if is_only_chunk:
            self.layout = stated
        elif stated != self.layout and not self._grid.ledger.questions:
            message = say("A note or a column says how to read this long table's dates or times, but too far down.")
            hint = say("Say so above the header, or in a layout.")
            raise refusal("misplaced-header", message, Cell(self._grid.label), hint)
        yield self._cells(chunk)
        self._ask_beside_run()
        self._note_unread()

    def _rewriting(self, name: str) -> str:
        """Say what is done to a column that is not written in the usual way."""
        layout, steps = self.layout, []
        if name in layout.month_first:
            steps.append(say("read with the month first"))
        if name in layout.values:
            steps.append(say("the layout says what this means"))
        if name in layout.times_of_day:
            steps.append(say("the layout puts a date alone at {time}", time=layout.times_of_day[name]))
        if self._fields[name].kind == "time" and (zone := layout.zone_of(name)):
            steps.append(say("read in {zone}", zone=_spoken(zone)))
        return listed(steps, AND_THEN)

    def _ask_beside_run(self) -> None:
        """A filled column next to a run, with no header or one that starts with a digit, may belong to it."""
        grid, across = self._grid, self.arrangement.across
        for position in sorted(self._unread):
            header = grid.headers[position]
            if across and {position - 1, position + 1} & across.labels.keys() and (not header or header[0].isdigit()):
                message = say(
                    "This column is not read, and stands next to those that give `{column}`.", column=across.cells
                )
                meanings = [
                    Meaning(say("If it is one of them, head it as they are.")),
                    Meaning(say("If it is something else"), {self._table: {"ignore": [grid.name(position)]}}),
                ]
                place = grid.header_cell(grid.name(position))
                grid.ledger.ask(question("ignored_column", message, place, *meanings))

    def _note_unread(self) -> None:
        """Note the first values under each unknown header, since they may be units, or a column of the rules'."""
        grid, known, ignored = self._grid, by_spelling(self._fields.values()), self.ignored
        absent = tuple(name for name in self._fields if name not in self.arrangement.given)
        for position, values in sorted(self._unread.items()):
            if (name := grid.name(position)) in ignored and folded(name) not in known and not is_figure(name):
                grid.ledger.ignored.append(IgnoredColumn(Cell(grid.label, None, name), list(values), absent))

    def _fields_by_position(self) -> dict[int, Field]:
        found = self.arrangement
        names = {n: name for each in (found.positions, found.clocks, found.hours) for name, n in each.items()}
        if found.across:
            names |= dict.fromkeys(found.across.labels, found.across.cells)
        return {position: self._fields[name] for position, name in names.items()}

    def _without_blanks(self, chunk: pl.DataFrame) -> pl.DataFrame:
        """Remove blank rows, and rows that repeat the header."""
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
        if not (units := units_row(chunk, fields)) and not starts_with_dashes(chunk, fields):
            return chunk
        for position, unit in units.items():
            place = Cell(self._grid.label, chunk[ROW][0], self._grid.headers[position])
            if fields[position].kind in ("date", "time"):
                self._grid.ledger.statements.append(Statement(Spot.CELL, unit, place, place.column))
            else:
                self.arrangement.units.append(StatedUnit(fields[position].name, unit, place))
        self._grid.ledger.leave_out(say("row of units"))
        return chunk.slice(1)

    def _cells(self, chunk: pl.DataFrame) -> pl.DataFrame:
        found, chunk = self.arrangement, self._marks.applied(chunk)
        for position in (n for n in found.spare if len(self._unread.get(n, ())) < _MOST_VALUES):
            if len(distinct := chunk[str(position)].drop_nulls().unique(maintain_order=True).head(_MOST_VALUES)):
                self._unread.setdefault(position, {}).update(dict.fromkeys(as_text(distinct, self._zone)))
        columns = [column for name in found.positions for column in self._column(chunk, name)]
        cells = pl.DataFrame(
            columns + [chunk[name] for name in (ROW, FILE, PLACE, LINE, REVERSED) if name in chunk.columns]
        )
        if found.total is not None:
            cells = cells.with_columns(texts(chunk[str(found.total)]).alias(ROW_TOTAL))
        if found.across:
            cells = lengthened(cells, chunk, found.across, self._grid, self._next_row)
            self._next_row += len(cells)
        cells = with_fixed(cells, found.fixed, self._fields, self._zone)
        swapped = [name for name in found.fixed if name in self.layout.month_first]
        return cells.with_columns(pl.col(swapped).str.replace(_MONTH_FIRST, _DAY_FIRST)) if swapped else cells

    def _column(self, chunk: pl.DataFrame, name: str) -> list[pl.Series]:
        """Return a declared column's cells and, if they had to be rewritten, the cells as they were written."""
        found = self.arrangement
        cells = written = chunk[str(found.positions[name])]
        if name in self.layout.month_first:
            cells = self._day_first(chunk, name)
        if name in found.clocks:
            dates = texts(cells).str.replace("[ T]00:00:00$", "")
            clocks = texts(chunk[str(found.clocks[name])]).str.replace("^1899-12-3[01] ", "")
            cells = pl.select(pl.concat_str(dates, clocks, separator=" ", ignore_nulls=True)).to_series()
            cells = cells.replace("", None)
        elif name in found.hours:
            hours, quarters = (texts(each).str.strip_prefix(NATIVE) for each in (chunk[str(found.hours[name])], cells))
            cells = quarter_of_hour(hours, quarters)
        elif period := self._period_sharing(name):
            cells = self._day_of_time(texts(cells), self.layout.zone_of(period))
        if clock := self.layout.times_of_day.get(name):
            midnight = "(?: 00:00:00)?" if self._grid.pads_dates else ""
            cells = texts(cells).str.replace(f"^({DATE_ALONE}){midnight}$", f"${{1}} {clock}")
        if words := self.layout.values.get(name):
            cells = shown(cells).replace(words)
        if self._rewriting(name):
            is_zoned = self._fields[name].kind == "time" and bool(self.layout.zone_of(name))
            is_rewritten = (texts(written) != texts(cells)) | is_zoned
            written = pl.select(pl.when(is_rewritten).then(texts(written))).to_series()
            return [cells.alias(name), written.alias(WRITTEN + name)]
        return [cells.alias(name)]

    def _period_sharing(self, name: str) -> str | None:
        """Return the column of periods that a layout takes, together with this day, from one column of starts."""
        positions = self.arrangement.positions
        periods = [field.name for field in self._fields.values() if field.periods and field.periods.day == name]
        return next((period for period in periods if positions.get(period) == positions[name]), None)

    def _day_of_time(self, times: pl.Series, written_in: str | None) -> pl.Series:
        """Return the day of each period's time. A period that ends at midnight belongs to the day before."""
        if written_in:
            times = iso_times(instants(times, written_in), self._zone).fill_null(times)
        days = times.str.replace("[ T][0-9]{1,2}[:.].*", "")
        if self.layout.period_times != ENDS:
            return days
        before = typed(days, A_DAY, self._zone).dt.offset_by("-1d").cast(pl.String)
        is_midnight = times.str.contains(r"[ T]0?0[:.]00(?:[:.]00(?:\.0+)?)?(?: ?\+.*)?$") & before.is_not_null()
        return pl.select(pl.when(is_midnight).then(before).otherwise(days)).to_series()

    def _day_first(self, chunk: pl.DataFrame, name: str) -> pl.Series:
        """Put the day before the month.

        A spreadsheet that took some of these texts for dates has probably swapped their day and month, so a mix is
        refused.
        """
        position = self.arrangement.positions[name]
        cells = texts(chunk[str(position)])
        is_text = cells.str.contains(_MONTH_FIRST)
        if self._grid.pads_dates and is_text.any() and not is_text.all():
            place = Cell(self._grid.label, chunk[ROW][(~is_text).arg_true()[0]], self._grid.headers[position])
            message = say(
                "Among dates typed with the month first, this one is not text: it may have been read day first."
            )
            raise refusal("unreadable", message, place, say("Import the column again, all as text or all as dates."))
        return cells.str.replace(_MONTH_FIRST, _DAY_FIRST)


def _spoken(zone: str) -> str:
    """The database's `Etc/GMT-1` is what people call UTC+1."""
    return zone.replace("Etc/GMT-", "UTC+").replace("Etc/GMT+", "UTC-")


def _note_names(grid: Grid, spec: Input, found: Arrangement) -> None:
    """Note the headers that are read, and the names that may state a unit.

    A unit may stand in the name of the sheet or file, or without brackets in a header that a layout picks.
    """
    run = set(found.across.labels if found.across else ())
    single, across = (frozenset(folded(grid.headers[n]) for n in each) for each in (found.used - run, run))
    grid.ledger.headings.add(Heading(single, across))
    if grid.title and folded(grid.title) not in by_spelling([spec]):
        grid.ledger.statements.append(Statement(Spot.NAME, grid.title, Cell(grid.label)))
    for field in (each for each in spec.fields if each.type.symbol and each.name in found.positions):
        header = grid.headers[found.positions[field.name]]
        if folded(text := without_unit(header)[0]) not in by_spelling([field]):
            place = grid.header_cell(header)
            grid.ledger.statements.append(Statement(Spot.HEADER, text, place, header))


def with_day_from_name(layout: TableLayout, table: str, title: str, label: str) -> TableLayout:
    """Return the layout for one file or sheet, with the day fixed at the date in its name, if the layout asks for that.

    A sheet's own `title` is tried before its `label`, which has the workbook's name too.
    """
    if not (column := layout.day_from_name):
        return layout
    name = title if days_in(title, DAY_FIRST) or days_in(title, MONTH_FIRST) else label
    day_first, month_first = days_in(name, DAY_FIRST), days_in(name, MONTH_FIRST)
    days = month_first if column in layout.month_first else day_first
    if len(days) != 1:
        message = say("The layout takes `{column}` from this name, which has no date, or several.", column=column)
        raise refusal("layout", message, Cell(label), say("Give the name one date, as in 2025-03-12."))
    if len(month_first) == 1 and month_first != days and column not in layout.day_first:
        meanings = (
            Meaning(say("If it is {date}", date=day), {table: {key: [str(column)]}})
            for key, [day] in (("day_first", day_first), ("month_first", month_first))
        )
        message = say("The date in this name could have its day first or its month first.")
        raise InputError(question("day_or_month", message, Cell(label), *meanings))
    return replace(layout, fixed={**layout.fixed, str(column): like(column, str(days.pop()))})


def with_fixed(cells: pl.DataFrame, fixed: Mapping[str, Text], fields: Mapping[str, Field], zone: str) -> pl.DataFrame:
    """Add the columns that a layout fixes, at one value or at a date or time that counts from each row's day.

    The new columns are text, to be typed like any other.
    """
    from_day = {
        name: found
        for name, text in fixed.items()
        if fields[name].kind in ("date", "time") and (found := FROM_DAY.fullmatch(text))
    }
    for name in (each for each in fixed if each not in from_day):
        is_number = fields[name].type.kind == "number" and ":" not in fixed[name]
        cells = cells.with_columns(pl.lit(NATIVE + fixed[name] if is_number else str(fixed[name])).alias(name))
    if not from_day:
        return cells
    day = _day_column([each for each in fields.values() if each.name in cells], fields, fixed[next(iter(from_day))])
    days = typed(cells[day.name], day, zone).fill_null(_ANY_DAY)
    for name, found in from_day.items():
        moved = days.dt.offset_by(f"{int((found['days'] or '0').replace(' ', ''))}d")
        cells = cells.with_columns((moved.cast(pl.String) + (found["clock"] or "")).alias(name))
    return cells


def _day_column(given: list[Field], fields: Mapping[str, Field], text: Text) -> Field:
    """Return the column of days that the table's periods count from, or else the one date that every row has."""
    dates = [each for each in given if each.kind == "date" and is_needed(each)]
    of_periods = {each.periods.day for each in fields.values() if each.periods}
    dates = [each for each in dates if each.name in of_periods] or dates
    if len(dates) != 1:
        template = "`D` is the row's day, and this table has no columns that could give it."
        if dates:
            template = "`D` is the row's day, and this table has {count} columns that could give it."
        raise refusal("layout", say(template, count=len(dates)), text.place, say("Write the date in full."))
    return dates[0]


class Marks:
    """Does to each row what the layout says of its marks, and asks about a mark of which it says nothing."""

    def __init__(self, grid: Grid, spec: Input, found: Arrangement, layout: TableLayout) -> None:
        self._grid, self._spec, self._found, self._layout = grid, spec, found, layout

    def applied(self, chunk: pl.DataFrame) -> pl.DataFrame:
        grid, is_skipped, is_reversed = self._grid, pl.lit(False), pl.lit(False)
        for position in (*self._found.marks, *self._found.spare):
            marks = shown(chunk[str(position)])
            if position not in self._found.marks:
                self._ask(chunk, position, self._doubtful(marks, grid.name(position)))
                continue
            what = marks.str.to_lowercase().replace_strict(self._stated(position), default=None, return_dtype=pl.String)
            self._ask(chunk, position, what.is_null() & self._doubtful(marks, "status"))
            is_skipped |= what.eq_missing(SKIP)
            is_reversed ^= what.eq_missing(REVERSE)
        if not self._found.marks:
            return chunk
        kept = chunk.with_columns(is_reversed.alias(REVERSED)).filter(~is_skipped)
        grid.ledger.leave_out(say("skipped by the layout"), len(chunk) - len(kept))
        grid.ledger.unread_rows += chunk.filter(is_skipped)[ROW].to_list()
        return kept

    def _stated(self, position: int) -> dict[str, str]:
        """Return what the layout says to do about each mark of a column, by the mark in lower case."""
        fitting = (each for header, each in self._layout.rows.items() if matches(self._grid.name(position), [header]))
        return {text.casefold(): what for each in fitting for text, what in each.items()}

    @staticmethod
    def _doubtful(marks: pl.Series, header: str) -> pl.Series:
        """Find the marks to ask about.

        Under a header that speaks of a status or a sign, they are all but the plainly harmless ones. Under any other
        header, they are the words that cancel.
        """
        header_words = () if is_remark(header) else words(header)
        if any(re.match(_CANCELLING, word) for word in header_words):
            return ~marks.str.contains(f"(?i)^(?:{_NO})$")
        if header_words and re.fullmatch(_STANDING, header_words[-1]):
            return ~marks.str.contains(f"(?i)^(?:{_YES})$")
        if any(re.match(_TELLING, word) for word in header_words):
            return ~marks.str.contains(f"(?i)^(?:{_STANDING}|ok|\\+)$")
        return marks.str.contains(_CANCELLING)

    def _ask(self, chunk: pl.DataFrame, position: int, is_doubtful: pl.Series) -> None:
        where, header, table = is_doubtful.arg_true(), self._grid.name(position), self._spec.name
        marks = shown(chunk[str(position)].gather(where))
        for first in marks.arg_unique().head(_MOST_ASKED):
            mark = marks[first]
            effects = {KEEP: say("If such a row counts as it stands"), SKIP: say("If such a row does not count")}
            if figure := only_figure(self._spec):
                template = "If such a row has the other sign of {column} than is written"
                effects[REVERSE] = say(template, column=figure.name)
            meanings = [
                Meaning(say("If this column is the rules' `{name}`", name=name), {table: {"columns": {name: header}}})
                for name in self._absent_columns_with(mark)
            ]
            meanings += [Meaning(effect, {table: {"rows": {header: {mark: what}}}}) for what, effect in effects.items()]
            meanings.append(Meaning(say("If this column never matters"), {table: {"ignore": [header]}}))
            message = say(
                "The rules do not read this column, and {mark} could cancel or reverse its row.", mark=quoted(mark)
            )
            place = Cell(self._grid.label, chunk[ROW][where[first]], header)
            self._grid.ledger.ask(question("marked_rows", message, place, *meanings))

    def _absent_columns_with(self, mark: str) -> list[str]:
        absent = (each for each in self._spec.fields if each.type.codes and each.name not in self._found.given)
        return [each.name for each in absent if typed(pl.Series([mark]), each, "UTC").count()]

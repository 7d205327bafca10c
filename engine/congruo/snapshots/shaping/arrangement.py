"""Finds where each declared column stands in a grid: as a layout says, or as is plain from the grid itself."""

import re
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell, InputError, suggest
from congruo.language.source import Text
from congruo.messages import listed, say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells import DATE_ALONE
from congruo.snapshots.faults import Offer, OfferingProblem, quoted, refusal
from congruo.snapshots.headers import match_columns, refuse_missing_columns, without_unit
from congruo.snapshots.layout import ENDS, TableLayout, matches
from congruo.snapshots.loaded import HEADER, OWN_ROW, ROW
from congruo.snapshots.names import ENDING, STARTING, folded, spellings, words
from congruo.snapshots.readers.grid import NATIVE, Grid, as_shown, sample, texts
from congruo.snapshots.shaping.edges import is_total
from congruo.snapshots.shaping.periods import IF_ENDS, Start, clock_text, opens_like_ends, start_of

_UNIT = r"(?i)[kMG]?Wh?|(?:k|M)?(?:€|EUR)(?:/\w+)?|%"

_DATE_WORDS = {"date", "day", "data", "giorno"}
_TIME_WORDS = {"time", "hour", "ora", "ore", "orario"}
_SMALL_WORDS = {"at", "of", "on", "il", "di", "dal", "al", "alle", "della"}
_CLOCK = r"(?:1899-12-3[01] )?[0-9]{1,2}[:.][0-9]{2}(?:[:.][0-9]{2}(?:[.,][0-9]+)?)?"
_DATE_ALONE = rf"(?:{DATE_ALONE})(?:[ T]00:00:00)?"


class Across(NamedTuple):
    """A run of columns. Its `headers` stand for one declared column, and its `cells` for another.

    By position, `labels` holds the value that each header gives, and `units` the unit that it states.
    """

    headers: str
    cells: str
    labels: dict[int, str]
    units: dict[int, str]

    @property
    def columns(self) -> tuple[str, str]:
        return self.headers, self.cells


def only_figure(spec: Input) -> Field | None:
    """Return the table's column of numbers that every file must have, if there is just one."""
    figures = [each for each in spec.fields if each.kind == "number" and not each.may_be_absent]
    return figures[0] if len(figures) == 1 else None


def wide_columns(spec: Input) -> tuple[str, str] | None:
    """Return the table's column of periods and its column of values, if it has just one of each."""
    periods = [each.name for each in spec.fields if each.periods]
    figure = only_figure(spec)
    return (periods[0], figure.name) if figure and len(periods) == 1 else None


def periods_across(
    grid: Grid, spare: Mapping[int, str], spec: Input, given: Collection[str], stated: str | None
) -> Across | None:
    """Find a run of periods across the columns, if the table's period and its one figure are both missing.

    A layout may have `stated` that times are starts, or ends.
    """
    if not (columns := wide_columns(spec)) or set(columns) & set(given):
        return None
    numbers = {n: header for n, header in spare.items() if re.fullmatch("[0-9]{1,4}", header)}
    starts = {n: header for n, header in spare.items() if start_of(header)}
    if len(numbers) > 1 and not starts and [*map(int, numbers.values())] == [*range(1, len(numbers) + 1)]:
        return Across(*columns, numbers, {})
    if len(starts) > 1 and not numbers:
        return Across(*columns, _time_labels(grid, starts, spec.name, stated), {})
    return None


def names_across(
    grid: Grid, spare: Mapping[int, str], headers: Field, cells: Field, table: str, stated: str | None
) -> Across | None:
    """Take all the spare columns as a run, as a layout asks."""
    labels, units = dict(spare), {}
    for position, header in spare.items():
        name, unit = without_unit(header)
        if unit == cells.type.symbol != "" or re.fullmatch(_UNIT, unit):
            labels[position], units[position] = name, unit
    if headers.periods and all(map(start_of, labels.values())):
        labels = _time_labels(grid, labels, table, stated)
    elif headers.periods:  # such as `Q1` or `Periodo 1`
        labels = {n: re.sub(r"^[^\W\d]+[ ._]?(?=[0-9]+$)", "", label) for n, label in labels.items()}
        for position in (n for n, label in labels.items() if re.fullmatch("0+", label)):
            place = grid.header_cell(spare[position])
            raise refusal(
                "unreadable", say("Periods count from 1."), place, say("Head the columns from 1, or by their times.")
            )
    counts = Counter(labels.values())
    for position in (n for n, label in labels.items() if counts[label] > 1):
        message = say("Two columns stand for {name}.", name=quoted(labels[position]))
        raise refusal("duplicate-column", message, grid.header_cell(spare[position]), say("Keep one."))
    return Across(headers.name, cells.name, labels, units) if labels else None


def _time_labels(grid: Grid, headers: Mapping[int, str], table: str, stated: str | None) -> dict[int, str]:
    """Add to each header what its neighbours show: which turn of a repeated hour it is, and when it ends.

    A start that is given with its end is later held to the length of the rules' periods.
    """
    if not (starts := {n: start for n, header in headers.items() if (start := start_of(header))}):
        return {}
    first, *later = starts.values()
    if not stated and later and first.end is None and first.minutes and later[-1].minutes == 24 * 60:
        stated = ENDS
    if not stated and later and first.end is None and 0 < 2 * first.minutes == later[0].minutes:
        header = as_shown(headers[min(starts)])
        raise InputError(opens_like_ends(header, grid.header_cell(header), table))
    if any(start.date or start.offset or start.turn for start in starts.values()):
        return {n: as_shown(header) for n, header in headers.items()}
    are_ends = stated == ENDS and all(start.end is None for start in starts.values())
    if are_ends:
        starts = {n: start._replace(minutes=start.minutes or 24 * 60) for n, start in starts.items()}
    turns = _turns(starts)
    ordered = {n: start.minutes + (60 if _is_after_change(n, turns) else 0) for n, start in starts.items()}
    for (_, earlier), (position, following) in pairwise(ordered.items()):
        if following <= earlier or (starts[position].minutes >= 24 * 60 and not are_ends):
            place = grid.header_cell(as_shown(headers[position]))
            hint = say("Head each column with the start of its period, in order from 00:00, or with its number.")
            hint = listed([hint, "" if stated else IF_ENDS], " ")
            raise refusal(
                "unreadable", say("This time does not follow the one before it as a period's start."), place, hint
            )
    step = min((later - earlier for earlier, later in pairwise(ordered.values())), default=None)
    labels = {}
    for position, start in starts.items():
        minutes = start.minutes - (step or 0) if are_ends else start.minutes
        labels[position] = clock_text(minutes % (24 * 60) if are_ends else minutes) + turns.get(position, "")
        if start.end is not None or step:
            end = minutes + (step or 0) if start.end is None else start.end
            labels[position] += f"-{clock_text(end % (24 * 60))}"
    return labels


def _turns(starts: Mapping[int, Start]) -> dict[int, str]:
    """Mark with A the first column of a time that heads two, and the second with B."""
    counts, seen, turns = Counter(start.minutes for start in starts.values()), set(), {}
    for position, start in starts.items():
        if counts[start.minutes] > 1:
            turns[position] = "B" if start.minutes in seen else "A"
            seen.add(start.minutes)
    return turns


def _is_after_change(position: int, turns: Mapping[int, str]) -> bool:
    return any(turn == "B" and other <= position for other, turn in turns.items())


def lengthened(rows: pl.DataFrame, chunk: pl.DataFrame, across: Across, grid: Grid, first_row: int) -> pl.DataFrame:
    """Make a row of each filled cell in a run. `rows` holds the chunk's other columns.

    The new rows run along each old one, and count from `first_row`.
    """
    columns = [chunk[str(position)] for position in across.labels]
    if len({column.dtype for column in columns}) > 1:
        columns = [texts(column) for column in columns]
    cell = pl.int_range(len(chunk) * len(columns), eager=True)
    values = pl.concat(columns, rechunk=True).gather(cell % len(columns) * len(chunk) + cell // len(columns))
    filled = values.is_not_null().arg_true()
    row, column = filled // len(columns), filled % len(columns)
    grid.ledger.leave_out(say("with no value"), len(chunk) - row.n_unique())
    return rows[row].with_columns(
        values.gather(filled).alias(across.cells),
        pl.Series(across.headers, list(across.labels.values())).gather(column),
        pl.Series(HEADER, [as_shown(grid.headers[position]) for position in across.labels]).gather(column),
        pl.col(ROW).alias(OWN_ROW),
        pl.int_range(first_row, first_row + len(filled), eager=True).alias(ROW),
    )


class StatedUnit(NamedTuple):
    column: str
    unit: str
    place: Cell


@dataclass
class Arrangement:
    """The position of each declared column in a grid.

    `clocks` holds the position of the time of day for a column whose own position has the date alone. `hours` does the
    same for the hour of a quarter. `units` are the units that the headers state. `marks` are the columns whose values a
    layout says what to do about, and `total` is the column of a run's totals. The `spare` positions play no part,
    and `loose_clocks` are the headers of those that hold times of day.
    """

    positions: dict[str, int] = field(default_factory=dict)
    clocks: dict[str, int] = field(default_factory=dict)
    hours: dict[str, int] = field(default_factory=dict)
    across: Across | None = None
    fixed: dict[str, Text] = field(default_factory=dict)
    units: list[StatedUnit] = field(default_factory=list)
    marks: list[int] = field(default_factory=list)
    total: int | None = None
    spare: list[int] = field(default_factory=list)
    loose_clocks: list[str] = field(default_factory=list)

    @property
    def given(self) -> list[str]:
        """The declared columns that have a source."""
        return [*self.positions, *(self.across.columns if self.across else ()), *self.fixed]

    @property
    def used(self) -> set[int]:
        runs = self.across.labels if self.across else ()
        return {*self.positions.values(), *self.clocks.values(), *self.hours.values(), *runs, *self.marks}

    def headers(self, grid: Grid) -> dict[str, str]:
        """Return the user's own name for each declared column that the grid has."""
        found = {name: grid.headers[position] for name, position in self.positions.items()}
        found |= {name: _both(found[name], grid.headers[position]) for name, position in self.clocks.items()}
        found |= {name: _both(grid.headers[position], found[name]) for name, position in self.hours.items()}
        if self.across:
            first, last = (as_shown(grid.headers[end(self.across.labels)]) for end in (min, max))
            found |= dict.fromkeys(
                self.across.columns, say("{first_header} to {last_header}", first_header=first, last_header=last)
            )
        return found


def _both(first: str, second: str) -> str:
    return say("{first} and {second}", first=first, second=second)


def arrange(grid: Grid, top: pl.DataFrame, spec: Input, layout: TableLayout) -> Arrangement:
    """Find the declared columns in a grid whose first chunk is `top`, and refuse a table that lacks one."""
    found, fields = _as_laid_out(grid, spec, layout), {each.name: each for each in spec.fields}
    ignored = _fitting(grid, layout.ignore)
    found.marks = sorted(_fitting(grid, layout.rows) - ignored - found.used)
    wanted = [each for each in spec.fields if each.name not in found.positions]
    named = match_columns(grid, spec.name, wanted, found.used | ignored)
    found.positions |= named.positions
    found.units += [_stated(grid, named.positions[name], name, unit) for name, unit in named.units.items()]
    _refuse_twice_given(grid, named.positions, layout)

    def spare() -> dict[int, str]:
        taken = found.used | ignored
        return {n: header for n, header in enumerate(grid.headers) if n not in taken and not is_index(grid, n)}

    if spare():
        for column in (each for each in spec.fields if each.kind == "time"):
            _find_clock(found, column, grid, top, spare())
        _find_period(found, spec, top, spare())
        headers = {n: header for n, header in spare().items() if header and not is_total(header)}
        if layout.across and set(layout.across) <= set(fields):
            names, cells = (fields[name] for name in layout.across)
            found.across = names_across(grid, headers, names, cells, spec.name, layout.period_times)
        else:
            found.across = periods_across(grid, headers, spec, found.given, layout.period_times)
        if found.across:
            found.total = next((n for n, header in spare().items() if is_total(header)), None)
            found.units += [_stated(grid, n, found.across.cells, unit) for n, unit in found.across.units.items()]
    found.spare = list(spare())
    found.loose_clocks = [
        grid.name(n) for n in found.spare if _holds(top, n, _CLOCK) and ":" in "".join(sample(top, n))
    ]
    refuse_missing_columns(grid, spec, found.given, {header: sample(top, n) for n, header in spare().items()})
    _refuse_quarters_without_hours(found, spec, grid, top)
    return found


def _fitting(grid: Grid, patterns: Collection[str]) -> set[int]:
    """Return the positions of the columns whose names fit one of a layout's patterns."""
    return {n for n in range(len(grid.headers)) if matches(grid.name(n), patterns)}


def _stated(grid: Grid, position: int, column: str, unit: str) -> StatedUnit:
    return StatedUnit(column, unit, grid.header_cell(grid.headers[position]))


def is_index(grid: Grid, position: int) -> bool:
    """Whether a column is the one of row numbers that pandas writes."""
    header = grid.headers[position]
    return header == "__index_level_0__" or (position == 0 and header in ("", "Unnamed: 0"))


def _as_laid_out(grid: Grid, spec: Input, layout: TableLayout) -> Arrangement:
    """Place the columns that a layout names. It serves every revision, so it may name some that this one lacks."""
    found = Arrangement()
    for column in spec.fields:
        name = column.name
        if name in layout.fixed:
            found.fixed[name] = layout.fixed[name]
        if source := layout.columns.get(name):
            found.positions[name] = position = _position(grid, source.header)
            if source.clock:
                found.clocks[name] = _position(grid, source.clock)
            if source.hour:
                if not column.periods:
                    message = say("These rules do not say how a time gives `{name}`.", name=name)
                    raise refusal("layout", message, source.hour.place, say("Give it as one column."))
                found.hours[name] = _position(grid, source.hour)
            unit = without_unit(grid.headers[position])[1]
            if unit and column.type.symbol:
                found.units.append(_stated(grid, position, name, unit))
    return found


def _position(grid: Grid, wanted: Text) -> int:
    """Find a header as it is written, or else regardless of case and spacing, or else regardless of its unit too."""
    for spelling in (str, folded, lambda header: folded(without_unit(header)[0])):
        ours = wanted if spelling is str else folded(wanted)
        positions = [n for n in range(len(grid.headers)) if ours and spelling(grid.name(n)) == ours]
        if len(positions) > 1:
            message = say("Two columns are headed {header}.", header=quoted(wanted))
            place = grid.header_cell(grid.headers[positions[1]])
            raise refusal("duplicate-column", message, place, say("Rename or remove one."))
        if positions:
            return positions[0]
    message = say("{file} has no column {header}.", file=grid.label, header=quoted(wanted))
    raise refusal("missing-column", message, wanted.place, suggest(wanted, filter(None, grid.headers)))


def _refuse_twice_given(grid: Grid, positions: dict[str, int], layout: TableLayout) -> None:
    for name in (*layout.fixed, *(layout.across or ())):
        if name in positions:
            message = say("The layout gives `{name}`, and so does this column.", name=name)
            hint = say("Take it out of the layout, or list this column under `ignore`.")
            raise refusal("duplicate-column", message, grid.header_cell(grid.headers[positions[name]]), hint)


def _find_clock(found: Arrangement, column: Field, grid: Grid, top: pl.DataFrame, spare: dict[int, str]) -> None:
    """A date alone is joined by the one column of clock times that is named after it, or that follows it."""
    if column.name in found.clocks or column.name in found.fixed:
        return
    subjects = {_subject(spelling) for spelling in spellings(column)} - {()}
    dates = [n for n, header in spare.items() if _subject(header) in subjects and _DATE_WORDS & set(words(header))]
    if column.name in found.positions:
        dates = [found.positions[column.name]]
    if len(dates) != 1 or not _holds(top, dates[0], _DATE_ALONE):
        return
    clocks = [n for n, header in spare.items() if _TIME_WORDS & set(words(header)) and _holds(top, n, _CLOCK)]
    named = [n for n in clocks if _subject(spare[n]) in subjects | {_subject(grid.headers[dates[0]])} - {()}]
    chosen = named or [n for n in clocks if n == dates[0] + 1 and not _subject(spare[n])]
    if len(chosen) == 1:
        found.positions[column.name], found.clocks[column.name] = dates[0], chosen[0]


def _find_period(found: Arrangement, spec: Input, top: pl.DataFrame, spare: dict[int, str]) -> None:
    """A missing period is given by the column of times that is headed as its start or its end, such as `Ora fine`."""
    for column in (each for each in spec.fields if each.periods and each.name not in found.given):
        plain = _TIME_WORDS | _SMALL_WORDS - ENDING | {word for each in spellings(column) for word in words(each)}
        rests = {n: set(words(header)) - plain for n, header in spare.items() if _holds(top, n, _CLOCK)}
        starts, ends = ([n for n, rest in rests.items() if rest and rest <= edge] for edge in (STARTING, ENDING))
        if len(starts or ends) == 1 and not column.may_be_absent:
            found.positions[column.name] = (starts or ends)[0]


def _subject(header: str) -> tuple[str, ...]:
    """Return the words for what a header dates. `Ora di invio` and `Data invio` have the same subject."""
    return tuple(word for word in words(header) if word not in _DATE_WORDS | _TIME_WORDS | _SMALL_WORDS)


def _holds(top: pl.DataFrame, position: int, pattern: str) -> bool:
    """Whether most of a column's first cells have this form. A slip among them is refused when it is typed."""
    cells = sample(top, position)
    return 2 * sum(bool(re.fullmatch(pattern, cell)) for cell in cells) > len(cells)


def _refuse_quarters_without_hours(found: Arrangement, spec: Input, grid: Grid, top: pl.DataFrame) -> None:
    """Periods that stop at 4, and go round again as an ignored hour moves on, are the quarters of that hour."""
    hours = [n for n in found.spare if folded(grid.headers[n]) in (*_TIME_WORDS, "h") and str(n) in top.columns]
    periods = [each.name for each in spec.fields if each.periods and each.name in found.positions]
    if not hours or not periods or periods[0] in found.hours:
        return
    name, hour, quarter = periods[0], hours[0], found.positions[periods[0]]
    pairs = top.select(hour=str(hour), quarter=str(quarter)).select(
        pl.all().cast(pl.String, strict=False).str.strip_prefix(NATIVE).cast(pl.Float64, strict=False)
    )
    pairs = pairs.drop_nulls().unique()
    fits = pairs["hour"].is_between(0, 25).all() and pairs["quarter"].is_between(1, 4).all()
    if fits and pairs["quarter"].is_duplicated().any():
        headers = {"hour": grid.headers[hour], "quarter": grid.headers[quarter]}
        values = {"name": name, "hour": quoted(headers["hour"])}
        message = say("This column stops at 4, so it seems to count the quarters of each {hour}.", **values)
        hint = say("`{name}` counts through the whole day. If it does so here, list {hour} under `ignore`.", **values)
        offer = Offer(spec.name, {"columns": {name: headers}})
        raise InputError(OfferingProblem("near-miss", message, grid.header_cell(grid.headers[quarter]), hint, offer))

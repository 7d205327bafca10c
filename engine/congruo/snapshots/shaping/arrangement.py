"""Finds where each declared column stands in a grid: as a layout says, or as is plain from the grid itself."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell, InputError, Problem, suggest
from congruo.language.source import Text
from congruo.messages import say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells.moments import DATE_ALONE
from congruo.snapshots.faults import quoted, refusal
from congruo.snapshots.headers import match_columns, refuse_gaps, without_unit
from congruo.snapshots.layouts.layout import TableLayout, matches
from congruo.snapshots.layouts.offers import Offer, OfferingProblem
from congruo.snapshots.names import ENDING, STARTING, folded, spellings, words
from congruo.snapshots.readers.grid import NATIVE, Grid, as_shown, sample
from congruo.snapshots.shaping.across import Across, names_across, periods_across
from congruo.snapshots.shaping.edges import is_total

_DATE_WORDS = {"date", "day", "data", "giorno"}
_TIME_WORDS = {"time", "hour", "ora", "ore", "orario"}
_SMALL_WORDS = {"at", "of", "on", "il", "di", "dal", "al", "alle", "della"}
_CLOCK = r"(?:1899-12-3[01] )?[0-9]{1,2}[:.][0-9]{2}(?:[:.][0-9]{2}(?:[.,][0-9]+)?)?"
_DATE_ALONE = rf"(?:{DATE_ALONE})(?:[ T]00:00:00)?"


class StatedUnit(NamedTuple):
    column: str
    unit: str
    place: Cell


@dataclass
class Arrangement:
    """The position of each declared column in a grid.

    `clocks` holds the position of the time of day for a column whose own position has the date alone. `hours` does the
    same for the hour of a quarter. `units` are the units that the headers state. `marks` are the columns whose values a
    layout says what to do about, and `total` is the column of a run's totals. The `spare` positions play no part.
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
            found |= dict.fromkeys(self.across.columns, say("{first} to {last}", first=first, last=last))
        return found


def _both(first: str, second: str) -> str:
    return say("{first} and {second}", first=first, second=second)


def arrange(grid: Grid, top: pl.DataFrame, spec: Input, layout: TableLayout) -> Arrangement:
    """Find the declared columns in a grid whose first chunk is `top`, and refuse a table that lacks one."""
    found, fields = _as_laid_out(grid, spec, layout), {each.name: each for each in spec.fields}
    ignored = {n for n in range(len(grid.headers)) if layout.ignore and matches(grid.name(n), layout.ignore)}
    found.marks = [
        n
        for n in range(len(grid.headers))
        if layout.rows and n not in ignored | found.used and matches(grid.name(n), layout.rows)
    ]
    named = match_columns(
        grid, spec.name, [f for f in spec.fields if f.name not in found.positions], found.used | ignored
    )
    found.positions |= named.positions
    found.units += [
        StatedUnit(name, unit, grid.header_cell(grid.headers[named.positions[name]]))
        for name, unit in named.units.items()
    ]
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
            found.units += [
                StatedUnit(found.across.cells, unit, grid.header_cell(grid.headers[n]))
                for n, unit in found.across.units.items()
            ]
    found.spare = list(spare())
    refuse_gaps(grid, spec, found.given, {header: sample(top, n) for n, header in spare().items()})
    _refuse_quarters_without_hours(found, spec, grid, top)
    return found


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
                    raise InputError(Problem("layout", message, source.hour.place, "Give it as one column."))
                found.hours[name] = _position(grid, source.hour)
            unit = without_unit(grid.headers[position])[1]
            if unit and column.type.symbol:
                found.units.append(StatedUnit(name, unit, grid.header_cell(grid.headers[position])))
    return found


def _position(grid: Grid, wanted: Text) -> int:
    """Find a header as it is written, or else regardless of case and spacing, or else regardless of its unit too."""
    for spelling in (str, folded, lambda header: folded(without_unit(header)[0])):
        ours = wanted if spelling is str else folded(wanted)
        positions = [n for n in range(len(grid.headers)) if ours and spelling(grid.name(n)) == ours]
        if len(positions) > 1:
            message = say("Two columns are headed {header}.", header=quoted(wanted))
            raise refusal(
                "duplicate-column", message, grid.header_cell(grid.headers[positions[1]]), "Rename or remove one."
            )
        if positions:
            return positions[0]
    message = say("{file} has no column {header}.", file=grid.label, header=quoted(wanted))
    raise InputError(Problem("missing-column", message, wanted.place, suggest(wanted, filter(None, grid.headers))))


def _refuse_twice_given(grid: Grid, positions: dict[str, int], layout: TableLayout) -> None:
    for name in (*layout.fixed, *(layout.across or ())):
        if name in positions:
            message = say("The layout gives `{name}`, and so does this column.", name=name)
            hint = "Take it out of the layout, or list this column under `ignore`."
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


def loose_clocks(grid: Grid, top: pl.DataFrame, found: Arrangement) -> list[str]:
    """Return the headers of the unread columns that hold times of day."""
    return [grid.name(n) for n in found.spare if _holds(top, n, _CLOCK) and any(":" in each for each in sample(top, n))]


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
        message = say(
            "This column stops at 4, so it seems to count the quarters of each {hour}.", hour=quoted(headers["hour"])
        )
        hint = say(
            "`{name}` counts through the whole day. If it does so here, list {hour} under `ignore`.",
            name=name,
            hour=quoted(headers["hour"]),
        )
        offer = Offer(spec.name, {"columns": {name: headers}})
        raise InputError(OfferingProblem("near-miss", message, grid.header_cell(grid.headers[quarter]), hint, offer))

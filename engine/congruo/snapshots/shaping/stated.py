"""Reads what a file says about its own dates and times, and asks about times that could be read in two ways."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from congruo.errors import Cell
from congruo.language.zones import zone_named
from congruo.messages import OR, listed, say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells import typed
from congruo.snapshots.faults import Meaning, Question, question, quoted
from congruo.snapshots.layout import ENDS, EVERY_COLUMN, NUMBERS, STARTS, TableLayout
from congruo.snapshots.names import ENDING, STARTING, words
from congruo.snapshots.readers.grid import SAMPLED, Grid, Spot, Statement, sample, shown
from congruo.snapshots.shaping.arrangement import Arrangement
from congruo.snapshots.shaping.periods import DOTTED_HOUR, gives_times, start_of, starts_or_ends
from congruo.time_zones import time_zone

_MONTH_FIRST = r"(?i)(?<![a-z])(?:m{1,2}|month|mese)[-/.](?:[dg]{1,2}|day|giorno)[-/.][ya]|month.first"
_DAY_FIRST = r"(?i)(?<![a-z])(?:[dg]{1,2}|day|giorno)[-/.](?:m{1,2}|month|mese)[-/.][ya]|day.first"
_ZONE = (
    r"(?<![A-Za-z])(?:(?i:UTC|GMT)(?: ?[-+\u2212] ?[0-9]{1,2}(?:[:.]?[0-9]{2})?)?"
    r"|[CE]ES?T|BST|[A-Z][a-z]+/[A-Z][A-Za-z_]+"
    r"|(?i:ora solare|ora legale|ora di greenwich|greenwich mean time|ora di londra|london time|uk time)"
    r"|(?i:local time|ora locale|ora italiana|orari locali|rome|roma))(?![A-Za-z])"
)
_ENDS = (
    r"(?i)(?:period|hour|interval)s?'?[- ]end(?:s|ing)?|ends? of (?:the |each )?(?:period|interval|quarter.hour|hour)s?"
    r"|fine (?:del |dei |dell['\u2019]|di ogni |di ciascun )?(?:period[oi]|intervallo|quarto d['\u2019]ora|ora\b)"
)
_ZONES = {
    "UTC": ("ora di greenwich", "greenwich mean time"),
    "UTC+1": ("cet", "bst", "ora solare"),
    "UTC+2": ("cest", "eet", "ora legale"),
    "UTC+3": ("eest",),
    "Europe/London": ("ora di londra", "london time", "uk time"),
}
_OFFSETS = {word: zone for zone, spellings in _ZONES.items() for word in spellings}
_LEADS_TO_A_STATEMENT = (
    r"(?:^|\b(?:times?|timestamps?|hours|zone|timezone|orari|orario|or[ae]|fuso))"
    r"(?: (?:all|are|is|in|given|shown|the|a|as|sono|tutti|espress[ei]|indicat[ei]|indicano|riferiti|di|la|alla))*$"
)
_MIDNIGHT = "^(0?0|24)[:.]00(?:[:.]00)?$"
_OF_A_PLACE = ("rome", "roma")
"""A city only qualifies a zone beside it, as in Windows' `(UTC+01:00) Amsterdam, Rome`."""


def with_stated_ends(grid: Grid, layout: TableLayout) -> TableLayout:
    """A title may say that times are the periods' ends. That bears on the headers, so it is looked for first."""
    is_stated = not layout.period_times and any(map(_states_ends, grid.ledger.statements))
    return replace(layout, period_times=ENDS) if is_stated else layout


def _states_ends(statement: Statement) -> bool:
    return any(map(_is_stated, re.finditer(_ENDS, statement.text)))


def _is_stated(found: re.Match[str]) -> bool:
    """Whether these words are said of the file's times, as in `Times are in UTC`, and not in passing.

    They must end their clause, and either start it or follow a word for times.
    """
    before = re.split(r"[:;,(\[|=\u2013]|\. | - ", found.string[: found.start()])[-1]
    is_last = re.match(r"(?i)\s*(?:times?\s*)?(?:$|[:;,.()\]|\u2013]|- )", found.string[found.end() :])
    return bool(is_last and re.search(_LEADS_TO_A_STATEMENT, " ".join(words(before))))


def _is_zone(cell: str) -> bool:
    return bool(re.fullmatch(_ZONE, cell)) and cell.lower() not in _OF_A_PLACE


def is_about_time(text: str) -> bool:
    """Whether a text says how to read a date or a time. In a header's brackets, such a text is no unit."""
    names_an_edge = bool(set(words(text)) & (ENDING | STARTING))
    return names_an_edge or any(re.search(each, text) for each in (_ZONE, _MONTH_FIRST, _DAY_FIRST, _ENDS))


class StatedHabits:
    """Reads the zones, the order of day and month, and the periods' ends that a grid's own words state.

    A layout's word comes before the grid's titles, notes and headers. `top` is the grid's first chunk. A later one may
    lie in another season or name another zone, so each is shown to `see`, and `added_to` is then asked again.
    """

    def __init__(self, grid: Grid, top: pl.DataFrame, spec: Input, found: Arrangement, zone: str) -> None:
        self._grid, self._spec, self._found, self._zone = grid, spec, found, zone
        self._timed: set[str] = set()
        self._firsts: dict[int, list[str]] = {position: [] for position in found.spare}
        self._midnights: dict[str, set[str]] = {}
        self.see(top)

    def see(self, chunk: pl.DataFrame) -> None:
        """Take in a chunk. An unread column is one of zones if the file's first cells in it name any."""
        self._chunk, grid, found = chunk, self._grid, self._found
        self._timed |= {each.name for each in self._spec.fields if each.name in found.given and self._has_times(each)}
        for field in self._spec.fields:
            if field.periods and field.name in self._timed and field.name in found.positions:
                hours = shown(chunk[str(found.positions[field.name])]).str.extract(_MIDNIGHT)
                self._midnights.setdefault(field.name, set()).update(hours.drop_nulls().unique())
        for position, firsts in self._firsts.items():
            firsts += sample(chunk, position)[: SAMPLED - len(firsts)]
        for position in (n for n, firsts in self._firsts.items() if any(map(_is_zone, firsts))):
            place = Cell(grid.label, None, grid.name(position))
            distinct = chunk.select(pl.col(str(position)).unique(maintain_order=True))
            named = [Statement(Spot.COLUMN, text, place) for text in sample(distinct, position) if _is_zone(text)]
            grid.ledger.statements += [each for each in named if each not in grid.ledger.statements]

    def added_to(self, layout: TableLayout) -> TableLayout:
        month_first, day_first, zones = list(layout.month_first), list(layout.day_first), dict(layout.zones)
        for field in (each for each in self._spec.fields if each.name in self._found.given):
            if field.kind not in ("date", "time") and not field.periods:
                continue
            statements = list(self._about(field))
            says_month = any(re.search(_MONTH_FIRST, each.text) for each in statements)
            says_day = any(re.search(_DAY_FIRST, each.text) for each in statements)
            if says_month != says_day and field.name not in (*month_first, *day_first):
                (month_first if says_month else day_first).append(field.name)
            if EVERY_COLUMN not in zones and field.name in self._timed and (zone := self._zone_of(field, statements)):
                zones[field.name] = zone
            if field.periods and not layout.period_times and self._shows_ends(field):
                layout = replace(layout, period_times=ENDS)
            if field.periods and not layout.period_times and field.name in self._timed:
                self._ask_about_ends()
        return replace(layout, month_first=tuple(month_first), day_first=tuple(day_first), zones=zones)

    def _about(self, field: Field) -> Iterator[Statement]:
        """Yield a column's own headers, and the statements that stand over no other column of dates or times."""
        grid, found = self._grid, self._found
        own = [grid.headers[each[field.name]] for each in (found.positions, found.clocks) if field.name in each]
        dated = (each.name for each in self._spec.fields if each.kind in ("date", "time") or each.periods)
        others = {grid.headers[found.positions[name]] for name in dated if name in found.positions} - set(own)
        yield from (Statement(Spot.HEADER, each, grid.header_cell(each)) for each in own)
        yield from (each for each in grid.ledger.statements if each.header not in others)

    def _has_times(self, field: Field) -> bool:
        across, position = self._found.across, self._found.positions.get(field.name)
        if position is not None:
            return field.kind == "time" or bool(field.periods and gives_times(self._chunk[str(position)]))
        return bool(across and across.headers == field.name and any(map(start_of, across.labels.values())))

    def _zone_of(self, field: Field, statements: list[Statement]) -> str | None:
        """Return the zone that the file states. Ask if its words allow two zones that differ at the column's times."""
        said = [(each, found) for each in statements for found in re.finditer(_ZONE, each.text)]
        if all(found[0].lower() in _OF_A_PLACE for _, found in said):
            return None
        own = [pair for pair in said if pair[0].source == Spot.HEADER]
        zones = {name: each for each, found in own or said for name in self._candidates(found, in_header=bool(own))}
        if len(zones) < 2 or self._agree(field, list(zones)):
            return next(filter(None, map(zone_named, zones)), None)
        statement = next(iter(zones.values()))
        meanings = [
            Meaning(say("If they are in {zone}", zone=name), {self._spec.name: {"time_zone": name}}) for name in zones
        ]
        if statement.source == Spot.COLUMN:
            meanings.append(
                Meaning(say("If the zone differs from row to row, end each time with its offset, as +01:00."))
            )
        doubt = say("The times could be in {zones}.", zones=listed(zones, OR))
        message = listed([statement.source.says(statement.text), doubt], " ")
        self._grid.ledger.ask(question("other_zone", message, statement.place, *meanings))
        return None

    def _candidates(self, found: re.Match[str], in_header: bool) -> list[str]:
        """Return the zones that some words may mean.

        A zone that is named in passing leaves the local one open. So does `CET`, which people say in summer too.
        """
        word = found[0].lower()
        also_local = [] if in_header or _is_stated(found) else [self._zone]
        if "/" in word:
            return [found[0], *also_local] if zone_named(found[0]) else []
        if word[:3] not in ("utc", "gmt") and word not in _OFFSETS:
            return [self._zone]
        name = _OFFSETS.get(word) or "UTC" + word[3:].replace(" ", "").replace("\u2212", "-")
        follows_a_time = re.search(r"[0-9][:.][0-9]{2}\W{0,2}$", found.string[: found.start()])
        is_open = word.startswith("ce") or follows_a_time or not zone_named(name)
        return [name, self._zone] if is_open else [name, *also_local]

    def _agree(self, field: Field, names: list[str]) -> bool:
        """Whether these zones show the same time at all the column's times in this chunk."""
        zones, position = [zone_named(name) for name in names], self._found.positions.get(field.name)
        if position is None or field.kind != "time" or not all(zones):
            return False
        hours = typed(self._chunk[str(position)], field, "UTC").drop_nulls().dt.truncate("1h").unique()
        walls = (hour.replace(tzinfo=None) for hour in hours)
        return all(len({time_zone(str(zone)).utcoffset(wall) for zone in zones}) == 1 for wall in walls)

    def _shows_ends(self, field: Field) -> bool:
        """Whether the times are ends: a header such as `Ora fine` or a note says so, or the column has 24:00."""
        if (position := self._found.positions.get(field.name)) is None or field.name not in self._timed:
            return False
        header = set(words(self._grid.headers[position]))
        if header & (ENDING | STARTING):
            return not header & STARTING
        if any(map(_states_ends, self._grid.ledger.statements)):
            return True
        return self._midnights[field.name] == {"24"}

    def _ask_about_ends(self) -> None:
        """Ask about a title or a note that speaks of periods' ends without plainly saying that these times are ends."""
        for each in (each for each in self._grid.ledger.statements if re.search(_ENDS, each.text)):
            doubt = say("The times could be the periods' starts or their ends.")
            message = listed([each.source.says(each.text), doubt], " ")
            self._grid.ledger.ask(starts_or_ends(message, each.place, self._spec.name))


def ask_about_times(grid: Grid, top: pl.DataFrame, spec: Input, found: Arrangement, layout: TableLayout) -> None:
    """Ask about times that may be dates alone, and periods that may be times. `top` is the grid's first chunk."""
    for field in (
        each for each in spec.fields if each.name in found.positions and (each.kind == "time" or each.periods)
    ):
        position = found.positions[field.name]
        cells, place = sample(top, position), grid.header_cell(grid.name(position))
        if field.kind == "time" and field.name not in {*found.clocks, *layout.times_of_day}:
            is_padded = bool(found.loose_clocks) or (grid.pads_dates and len(cells) > 1)
            if cells and is_padded and all(re.search("[ T]00:00:00$", cell) for cell in cells):
                message = say("Every time in this column is midnight, as a date with no time would be.")
                grid.ledger.ask(dates_alone(message, place, spec.name, field.name, found.loose_clocks))
        if field.periods and not layout.period_times and not gives_times(top[str(position)]):
            _ask_about_dotted_hours(grid, cells, place, spec.name)


def dates_alone(message: str, place: Cell, table: str, column: str, clocks: Sequence[str]) -> Question:
    """Ask what time a date alone stands for. `clocks` are the headers of the unread columns that could hold it."""
    meanings = [
        Meaning(
            say("If {clock} has its time", clock=quoted(clock)),
            {table: {"columns": {column: {"date": place.column, "time": clock}}}},
        )
        for clock in clocks
    ]
    meanings += [
        Meaning(say("If a date alone means the start of its day"), {table: {"time_of_day": {column: "00:00"}}}),
        Meaning(say("If it means the end of its day"), {table: {"time_of_day": {column: "23:59:59"}}}),
        Meaning(say("If it was at another time, write that time in the cell, or in such a line.")),
    ]
    return question("dates_alone", message, place, *meanings)


def _ask_about_dotted_hours(grid: Grid, cells: list[str], place: Cell, table: str) -> None:
    """`08.00` may be a time, or the number 8. Beside `8.00` or `96.00` it is a number."""
    dotted = [cell for cell in cells if re.fullmatch(DOTTED_HOUR, cell)]
    if dotted and (len(dotted) == len(cells) or min(dotted) < "1"):
        hour = int(dotted[0][:2])
        answers = {
            STARTS: say("If it is the period that starts at {hour:02}:00", hour=hour),
            ENDS: say("If it is the period that ends at {hour:02}:00", hour=hour),
            NUMBERS: say("If it is period number {hour}", hour=hour),
        }
        meanings = (Meaning(says, {table: {"period_times": key}}) for key, says in answers.items())
        message = say("{text} could be a time or a number.", text=quoted(dotted[0]))
        grid.ledger.ask(question("dotted_hours", message, place, *meanings))

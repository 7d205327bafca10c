"""Numbers the periods that are given by their times, and deals with rows that last longer than the rules' periods."""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

import polars as pl

from congruo.codes import Code
from congruo.errors import Cell
from congruo.messages import listed, say
from congruo.rulesets.model import Field, Input, LengthColumn, Periods
from congruo.snapshots.cells import read_day
from congruo.snapshots.faults import CellError, Meaning, Question, question, quoted, refusal
from congruo.snapshots.layout import ENDS, STARTS, TableLayout
from congruo.snapshots.loaded import HOUR_AND_QUARTER, OWN_ROW, ROW, WRITTEN, LoadedTable
from congruo.snapshots.readers.grid import as_shown
from congruo.time_zones import time_zone

Lookup = Callable[[str], pl.DataFrame]
"""Gives another input of the snapshot, typed, by its name."""

IF_ENDS = say("If these times are the periods' ends, say `period_times: ends` in a layout.")

DOTTED_HOUR = r"[0-2][0-9]\.00"

_DAY_MINUTES = 1440
_CLOCK = r"(?:[01]?[0-9]:|2[0-4]:|[01][0-9]\.|2[0-4]\.)[0-5][0-9]"
_SECONDS = r"(?:[:.]00(?:\.0+)?)?"
_START = (
    rf"(?:(?P<date>[-0-9/.]{{8,10}})[T ])?(?P<start>{_CLOCK}){_SECONDS} ?"
    rf"(?:(?P<offset>Z|(?:\+|(?<=T.{{5}})-|(?<=T.{{8}})-)[01][0-9]:?[0-5][0-9])|(?P<turn>[ABab]))?"
    rf"(?: ?[-\u2013] ?(?P<end>{_CLOCK}){_SECONDS} ?[ABab]?)?"
)
_CERTAIN = HOUR_AND_QUARTER + r"|:|^[0-9]{2}\.(?:[1-5][0-9]|0[1-9])|^[0-9]{2}\.00(?:\.00| ?-)"
"""A cell that cannot be a period's number. `01.00` could."""

HOURS_IN_A_DAY = (23, 24, 25)
_USUAL_MINUTES = 15
"""Row numbers leave room for periods this short, so that they are the same whichever days are judged together."""


class Start(NamedTuple):
    """A time as written, in minutes from midnight on the clock. `turn` is A or B, for an hour that occurs twice."""

    minutes: int
    end: int | None
    turn: str
    date: str | None
    offset: str | None


class Numbering(NamedTuple):
    """The period that one cell means, or a `complaint`. When the clocks go back, it may mean a `second` one too."""

    first: int | None = None
    second: int | None = None
    complaint: str | None = None


def gives_times(cells: pl.Series, stated: str | None = None) -> bool:
    """Whether a column of periods holds more than their numbers. A layout may have `stated` that `08.00` does."""
    if cells.dtype != pl.String:
        return cells.dtype.is_temporal()
    if cells.cast(pl.Int64, strict=False).null_count() == cells.null_count():
        return False
    return bool(cells.str.contains(f"{_CERTAIN}|^{DOTTED_HOUR}$" if stated in (STARTS, ENDS) else _CERTAIN).any())


def are_whole_hours(cells: pl.Series) -> bool:
    """Whether times are all on the hour and step by the hour, as in a table that was made for hours."""
    starts = [start_of(text) for text in cells.drop_nulls().unique()]
    hours = {start.minutes for start in starts if start and not start.minutes % 60}
    spans = {
        start and start.minutes in hours and (start.end is None or (start.end - start.minutes) % _DAY_MINUTES)
        for start in starts
    }
    return spans == {60} or (spans == {True} and any(each + 60 in hours for each in hours))


def quarter_of_hour(hours: pl.Series, quarters: pl.Series) -> pl.Series:
    """Join a column of hours and a column of quarters into one that `numbered` reads."""
    return hours.fill_null("") + HOUR_AND_QUARTER + quarters.fill_null("")


def start_of(text: str) -> Start | None:
    if not (found := re.fullmatch(_START, as_shown(text))):
        return None
    end = _minutes(found["end"]) if found["end"] else None
    return Start(_minutes(found["start"]), end, (found["turn"] or "").upper(), found["date"], found["offset"])


def clock_text(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _minutes(clock: str) -> int:
    return int(clock[:-3]) * 60 + int(clock[-2:])


def opens_like_ends(text: str, place: Cell, table: str) -> Question:
    message = say(
        "{text} could be the start of a period or its end, and a day of starts would open at 00:00.", text=quoted(text)
    )
    return starts_or_ends(message, place, table)


def starts_or_ends(message: str, place: Cell, table: str) -> Question:
    return question(
        "period_ends",
        message,
        place,
        Meaning(say("If these times are the periods' ends"), {table: {"period_times": ENDS}}),
        Meaning(say("If they are their starts"), {table: {"period_times": STARTS}}),
    )


class Clocks(NamedTuple):
    """A table's two time zones: the one in which a day's periods count, and the one that its times are written in."""

    zone: str
    written_in: str


class NumberedPeriods(NamedTuple):
    """The period of each row, with masks of the rows that are wrong and of those whose time may be a period's end.

    `complaint` takes the index of a wrong row, and says what is wrong with it.
    """

    periods: pl.Series
    is_wrong: pl.Series
    is_like_end: pl.Series
    complaint: Callable[[int], str]


def how_to_give_periods(stated: str | None) -> str:
    """Return the hint for a period that cannot be read. A layout may have `stated` that times are starts, or ends."""
    if stated == ENDS:
        form = say("Give the period's number or its end, as 00:15.")
    else:
        form = say("Give the period's number or its start, as 00:15.")
    twice = say("In an hour that occurs twice, write 02:15A or 02:15B, or add the offset from UTC.")
    return listed([form, twice, "" if stated in (STARTS, ENDS) else IF_ENDS], " ")


def numbered(
    cells: pl.Series, days: pl.Series, lengths: pl.Series, series: pl.DataFrame, clocks: Clocks, stated: str | None
) -> NumberedPeriods:
    """Work out each row's period. Rows that agree in `series` follow one thing through a day.

    A layout may have `stated` that the times are starts, or ends. If it has not, rows that hint at ends are marked.
    """
    rows = pl.DataFrame({"text": cells, "day": days, "length": lengths})
    distinct = rows.drop_nulls(["text", "day"]).unique()
    schema = {"first": pl.Int64, "second": pl.Int64, "is_wrong": pl.Boolean}
    numberings = [_numbering(text, day, length, clocks, stated == ENDS) for text, day, length in distinct.rows()]
    meanings = pl.DataFrame([(first, second, bool(why)) for first, second, why in numberings], schema, orient="row")
    rows = rows.join(distinct.hstack(meanings), rows.columns, "left", nulls_equal=True, maintain_order="left")
    rows = rows.with_columns(series=series.hash_rows(), period="first")
    if rows["second"].count():
        rows = _with_repeated_hour_settled(rows)
    rows = rows.with_columns(like_end=False) if stated in (STARTS, ENDS) else _with_ends_doubted(rows)

    def complaint(index: int) -> str:
        text, day = cells[index], days[index]
        return _numbering(text, day, lengths[index], clocks, stated == ENDS).complaint or say(
            "{text} occurs twice on {day} in {zone}, and the order of the rows does not tell which is meant.",
            text=quoted(as_shown(text)),
            day=day,
            zone=clocks.written_in,
        )

    return NumberedPeriods(rows["period"], rows["is_wrong"].fill_null(False), rows["like_end"], complaint)


def _numbering(text: str, day: date, length: int | None, clocks: Clocks, is_end: bool) -> Numbering:
    if re.fullmatch(r"[0-9]{1,9}", text):
        return Numbering(int(text))
    try:
        if not length or length < 0:
            message = say(
                "{text} cannot be placed, since nothing says how long the periods of {day} last.",
                text=quoted(as_shown(text)),
                day=day,
            )
            raise CellError(message)
        if HOUR_AND_QUARTER in text:
            return Numbering(_quarter(text, length))
        first, *later = _periods_at(text, day, length, clocks, is_end)
    except CellError as cause:
        return Numbering(complaint=cause.message)
    except ValueError:
        return Numbering(complaint=say("{text} cannot be read.", text=quoted(as_shown(text))))
    return Numbering(first, later[0] if later else None)


def _quarter(text: str, length: int) -> int:
    hour, _, quarter = text.partition(HOUR_AND_QUARTER)
    if length != 15:
        raise CellError(say("This row names a quarter-hour, and a period here lasts {length} minutes.", length=length))
    if not hour or not quarter:
        raise CellError(say("This row needs both an hour and a quarter."))
    if not re.fullmatch(r"0?[1-9]|1[0-9]|2[0-5]", hour) or not re.fullmatch("0?[1-4]", quarter):
        message = say(
            "{hour} with {quarter} is not an hour from 1 to 25 with a quarter from 1 to 4.",
            hour=quoted(hour),
            quarter=quoted(quarter),
        )
        raise CellError(message)
    return (int(hour) - 1) * 4 + int(quarter)


def _periods_at(text: str, day: date, length: int, clocks: Clocks, is_end: bool) -> list[int]:
    """Return the period that starts or ends at a time, or both if the time occurs twice. A range gives its start."""
    (zone, written_in), cell = clocks, quoted(as_shown(text))
    if not (start := start_of(text)):
        raise CellError(say("{text} is neither a period's number nor its start.", text=cell))
    if is_end and start.end is None:
        if start.minutes > _DAY_MINUTES:
            raise CellError(say("{text} is not a time of day.", text=cell))
        start = _start_before(start, day, length, zone)
    if start.minutes >= _DAY_MINUTES:
        raise CellError(say("{text} is the end of the day, where no period starts.", text=cell))
    midnight, next_midnight = (_instants(datetime.combine(day + timedelta(n), time()), zone)[0] for n in (0, 1))
    periods, values = [], {"text": cell, "length": length}
    for instant in _meant(start, day, written_in, cell):
        if not midnight <= instant < next_midnight:
            raise CellError(say("{text} does not fall on {day}.", text=cell, day=day))
        whole, rest = divmod(instant - midnight, timedelta(minutes=length))
        if rest and is_end:
            raise CellError(say("{text} is not the end of a period of {length} minutes.", **values))
        if rest:
            raise CellError(say("{text} is not the start of a period of {length} minutes.", **values))
        on_the_clock = (instant + timedelta(minutes=length)).astimezone(time_zone(written_in))
        ends = ((start.minutes + length) % _DAY_MINUTES, on_the_clock.hour * 60 + on_the_clock.minute)
        if start.end is None or start.end % _DAY_MINUTES in ends:
            periods.append(whole + 1)
    if not periods:
        raise CellError(say("{text} is not one period, which here lasts {length} minutes.", **values))
    return periods


def _start_before(end: Start, day: date, length: int, zone: str) -> Start:
    """Go back one period on the clock. Midnight with no date ends the row's own day."""
    minutes = end.minutes if end.date else end.minutes or _DAY_MINUTES
    midnight = datetime.combine(read_day(end.date, zone) if end.date else day, time())
    wall = midnight + timedelta(minutes=minutes - length)
    return end._replace(minutes=wall.hour * 60 + wall.minute, date=wall.date().isoformat())


def _meant(start: Start, day: date, zone: str, cell: str) -> list[datetime]:
    """Return the instants that a written start may be. A complaint quotes it as `cell`."""
    wall = datetime.combine(read_day(start.date, zone) if start.date else day, time(*divmod(start.minutes, 60)))
    if start.offset:
        return [datetime.fromisoformat(wall.isoformat() + start.offset).astimezone(UTC)]
    first, second = _instants(wall, zone)
    if first > second:
        raise CellError(say("{text} does not exist on {day}, as the clocks go forward.", text=cell, day=wall.date()))
    if first == second and start.turn == "B":
        raise CellError(say("{text} is the second such time, and {day} has only one.", text=cell, day=wall.date()))
    return {"A": [first], "B": [second]}.get(start.turn, sorted({first, second}))


def _instants(wall: datetime, zone: str) -> list[datetime]:
    return [wall.replace(tzinfo=time_zone(zone), fold=fold).astimezone(UTC) for fold in (0, 1)]


def _with_repeated_hour_settled(rows: pl.DataFrame) -> pl.DataFrame:
    """Settle the hour that occurs twice by the order of the rows, and mark the rows that stay in doubt as wrong.

    A series settles it if it has the whole hour twice, and runs forward from start to end. Two equal rows with nothing
    around them do not show which way the series runs.
    """
    is_repeated = pl.col("second").is_not_null()
    in_an_hour = pl.col("second") - pl.col("first")
    rows = rows.with_columns(in_the_hour=is_repeated.any().over("series", "first"))  # so is `02:45-02:00`
    is_second_time = pl.col("in_the_hour").cum_sum().over("series") > in_an_hour
    rows = rows.with_columns(period=pl.when(is_second_time).then("second").otherwise("first"))
    is_whole = pl.col("in_the_hour").sum() == 2 * in_an_hour.max()
    is_settled = (is_whole & (pl.col("period").diff() > 0).all() & (pl.len() > 2)).over("series")
    return rows.with_columns(is_wrong=pl.col("is_wrong") | (is_repeated & ~is_settled))


def _with_ends_doubted(rows: pl.DataFrame) -> pl.DataFrame:
    """Times may be ends where a day opens with its second start, or where midnight follows later times."""
    period = pl.col("period")
    opens_late = (period == 2) & (period.min().over("day") == 2)
    closes_at_midnight = (period == 1) & (period.last() == 1) & (period.first() > 1) & (period.diff().max() > 0)
    is_bare_time = pl.col("text").str.contains(f"^(?:[-0-9/.]{{8,10}}[T ])?{_CLOCK}{_SECONDS}(?:Z|\\+.*)?$")
    return rows.with_columns(like_end=is_bare_time & (opens_late | closes_at_midnight.over("series")))


def own_lengths(periods: Periods, rows: pl.DataFrame) -> pl.Series:
    """Return how many minutes each row says that it lasts."""
    own = [each for each in periods.lengths if isinstance(each, LengthColumn) and not each.table]
    return _first_known(own, rows, None)


def lengths_of(periods: Periods, rows: pl.DataFrame, lookup: Lookup | None, stated: int | None = None) -> pl.Series:
    """Return how many minutes each row lasts: as it says itself, as a layout has `stated`, or as the rules have it."""
    return own_lengths(periods, rows).fill_null(stated) if stated else _first_known(list(periods.lengths), rows, lookup)


def _first_known(
    sources: list[int | LengthColumn] | list[LengthColumn], rows: pl.DataFrame, lookup: Lookup | None
) -> pl.Series:
    lengths = pl.repeat(None, len(rows), dtype=pl.Int64, eager=True)
    for length in sources:
        if not isinstance(length, LengthColumn):
            lengths = lengths.fill_null(length)
        elif not length.table:
            lengths = lengths.fill_null(rows[length.column])
        elif lookup and lengths.has_nulls():
            theirs = lookup(length.table).select(*length.key, _length=length.column)
            lengths = lengths.fill_null(rows.join(theirs, length.key, "left", maintain_order="left")["_length"])
    return lengths


def longer_periods(code: Code, sign: str, place: Cell, table: str, longer: int, length: int) -> Question:
    """Ask whether rows last `longer` minutes or the rules' `length`. `sign` is a sentence that says why they may."""
    message = listed([sign, say("The rules' periods last {length} minutes.", length=length)], " ")
    fills = say(
        "If each row lasts {minutes} minutes, and so fills {count} periods", minutes=longer, count=longer // length
    )
    is_one = say("If each row is one period of {minutes} minutes", minutes=length)
    meanings = (
        Meaning(says, {table: {"period_minutes": str(minutes)}})
        for says, minutes in ((fills, longer), (is_one, length))
    )
    return question(code, message, place, *meanings)


def odd_periods(
    table: LoadedTable, spec: Input, field: Field, layout: TableLayout, lookup: Lookup, zone: str
) -> Iterator[Question]:
    """Ask about a day whose periods run from 1, with no gap, to just where another kind of day would end."""
    assert field.periods
    frame, day = table.frame, field.periods.day
    rows = pl.DataFrame({"day": frame[day], "own": own_lengths(field.periods, frame), "period": frame[field.name]})
    rows = rows.with_row_index().drop_nulls(["day", "period"])
    keys = ["day", "own"] if rows["own"].count() else ["day"]  # one key is grouped ten times as quickly
    ends = rows.group_by(keys, maintain_order=True).agg(pl.exclude("period").first(), pl.col("period").max())
    ends = ends.select("day", "own", "index", "period")
    for when, own, index, count in ends.filter(pl.col("period") >= HOURS_IN_A_DAY[0]).rows():
        length = lengths_of(field.periods, frame[index], lookup, layout.period_minutes)[0]
        if not length or length < 0 or count * length >= (minutes := minutes_in(when, zone)):
            continue
        same = rows.filter(pl.col("day") == when, pl.col("own").eq_missing(own))
        if same["period"].n_unique() != count:
            continue
        place = table.cell(same.filter(period=count)["index"][0], field.name)
        if count in HOURS_IN_A_DAY and length < 60 and not (own or layout.period_minutes):
            sign = say("The periods of {day} run from 1 to {count}, as hours would.", day=when, count=count)
            yield longer_periods("odd_periods", sign, place, spec.name, 60, length)
        elif count * length / 60 in HOURS_IN_A_DAY and not layout.stops_early:
            yield question(
                "odd_periods",
                say(
                    "The periods of {day} run from 1 to {count}, as on a day of {hours} hours,"
                    " and this day has {actual}.",
                    day=when,
                    count=count,
                    hours=count * length // 60,
                    actual=minutes // 60,
                ),
                place,
                Meaning(say("If the day's last periods simply have no rows"), {spec.name: {"stops_early": "yes"}}),
                Meaning(
                    say("If the rows were numbered for another day, number them by the time elapsed since midnight.")
                ),
            )


def filled(table: LoadedTable, spec: Input, field: Field, minutes: int, lookup: Lookup) -> LoadedTable:
    """Each row of so many `minutes` becomes one for every period in that time, with the same values.

    Where a key leaves the period out, a row cannot be repeated, and stands for its first period.
    """
    assert field.periods
    frame = table.frame
    lengths = lengths_of(field.periods, frame, lookup)
    lasting = lengths_of(field.periods, frame, lookup, minutes)
    for index in ((lengths <= 0) | (lasting % lengths != 0)).arg_true().head(1):
        message = say(
            "The layout says that a row lasts {minutes} minutes, and a period here lasts {length}.",
            minutes=minutes,
            length=lengths[index],
        )
        raise refusal("layout", message, table.cell(index, field.name), say("Correct `period_minutes`."))
    counts = (lasting // lengths).fill_null(1)
    if (counts == 1).all():
        return table
    written = frame.get_column(WRITTEN + field.name, default=frame[field.name].cast(pl.String))
    frame = frame.with_columns(
        ((frame[field.name] - 1) * counts + 1).alias(field.name), written.alias(WRITTEN + field.name)
    )
    step = say("the layout says that it lasts {minutes} minutes", minutes=minutes)
    parts = [replace(part, steps={**part.steps, field.name: step}) for part in table.parts]
    if spec.key and field.name not in spec.key:
        return replace(table, frame=frame, parts=tuple(parts))
    stride = max(minutes // _USUAL_MINUTES, counts.top_k(1)[0])
    shifts = pl.Series([part.shift for part in parts])
    own_rows = frame[ROW] - shifts.gather(shifts.search_sorted(frame[ROW] - 1, side="left") - 1)
    frame = frame.with_columns(
        frame.get_column(OWN_ROW, default=own_rows).fill_null(own_rows).alias(OWN_ROW), _nth=pl.int_ranges(counts)
    )
    frame = frame.explode("_nth").with_columns(
        pl.col(field.name) + pl.col("_nth"), (pl.col(ROW) - 2) * stride + 2 + pl.col("_nth")
    )
    return replace(
        table, frame=frame.drop("_nth"), parts=tuple(replace(part, shift=part.shift * stride) for part in parts)
    )


def minutes_in(day: date, zone: str) -> int:
    """Return how long a day lasts, which differs when the clocks change."""
    start, end = (
        datetime.combine(each, time(), time_zone(zone))
        for each in (day, min(day, date.max - timedelta(1)) + timedelta(1))
    )
    return (end.astimezone(UTC) - start.astimezone(UTC)) // timedelta(minutes=1)

"""Numbers the periods that are given by their start or end, or by an hour and a quarter."""

import re
from collections.abc import Callable
from datetime import UTC, date, datetime, time, timedelta
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell
from congruo.language.zones import time_zone
from congruo.messages import listed, say
from congruo.snapshots.cells import moments
from congruo.snapshots.faults import CellError, quoted
from congruo.snapshots.layouts.layout import ENDS, STARTS
from congruo.snapshots.loaded import HOUR_AND_QUARTER
from congruo.snapshots.questions import Meaning, Question, question
from congruo.snapshots.readers.grid import as_shown

Lookup = Callable[[str], pl.DataFrame]
"""Gives another input of the snapshot, typed, by its name."""

IF_ENDS = say("If these times are the periods' ends, say `period_times: ends` in a layout.")

DOTTED_HOUR = r"[0-2][0-9]\.00"

_DAY_MINUTES = 1440
_CLOCK = r"(?:[01]?[0-9]:|2[0-4]:|[01][0-9]\.|2[0-4]\.)[0-5][0-9]"
_SECONDS = r"(?:[:.]00(?:\.0+)?)?"
_START = re.compile(
    rf"(?:(?P<date>[-0-9/.]{{8,10}})[T ])?(?P<start>{_CLOCK}){_SECONDS} ?"
    rf"(?:(?P<offset>Z|(?:\+|(?<=T.{{5}})-|(?<=T.{{8}})-)[01][0-9]:?[0-5][0-9])|(?P<turn>[ABab]))?"
    rf"(?: ?[-\u2013] ?(?P<end>{_CLOCK}){_SECONDS} ?[ABab]?)?"
)
_CERTAIN = HOUR_AND_QUARTER + r"|:|^[0-9]{2}\.(?:[1-5][0-9]|0[1-9])|^[0-9]{2}\.00(?:\.00| ?-)"
"""A cell that cannot be a period's number. `01.00` could."""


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
    if not (found := _START.fullmatch(as_shown(text))):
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
        Meaning("If these times are the periods' ends", {table: {"period_times": ENDS}}),
        Meaning("If they are their starts", {table: {"period_times": STARTS}}),
    )


class Clocks(NamedTuple):
    """The `zone` in which a day's periods count, and the zone that a file's times are `written_in`."""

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
        raise CellError("This row needs both an hour and a quarter.")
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
    midnight = datetime.combine(moments.day(end.date, zone) if end.date else day, time())
    wall = midnight + timedelta(minutes=minutes - length)
    return end._replace(minutes=wall.hour * 60 + wall.minute, date=wall.date().isoformat())


def _meant(start: Start, day: date, zone: str, cell: str) -> list[datetime]:
    """Return the instants that a written start may be. A complaint quotes it as `cell`."""
    wall = datetime.combine(moments.day(start.date, zone) if start.date else day, time(*divmod(start.minutes, 60)))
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

"""Functions of instants. Wall clocks are those of the rule set's zone."""

from datetime import UTC, datetime, time, timedelta

import polars as pl

from congruo.language.functions.table import function
from congruo.language.operators import expect
from congruo.language.tree import Form, Node
from congruo.language.types import CLOCK, DATE, TIME, Type
from congruo.language.units import MINUTE, SECOND, SECONDS, Unit
from congruo.language.zones import time_zone, wall_times

_MICROSECONDS_A_DAY = 86_400_000_000


@function("time_on(date, clock)")
def _time_on(zone: str, day: Node, clock: Node) -> Form:
    """A clock time that occurs twice is the first. One that is skipped moves on by the jump."""
    expect(day, "date")
    expect(clock, "clock")
    return Form(TIME, lambda d, c: (datetime.combine(d, time(), time_zone(zone)) + c).astimezone(UTC))


def _wall(moment: pl.Expr, zone: str) -> pl.Expr:
    return moment.map_batches(lambda instants: wall_times(instants, zone), pl.Datetime("us"), is_elementwise=True)


@function("date_of(time)")
def _date_of(zone: str, moment: Node) -> Form:
    expect(moment, "time")
    return Form(DATE, lambda t: t.astimezone(time_zone(zone)).date(), lambda t: _wall(t, zone).dt.date())


@function("start_of_hour(time)")
def _start_of_hour(zone: str, moment: Node) -> Form:
    def row(t: datetime) -> datetime:
        local = t.astimezone(time_zone(zone))
        return t - timedelta(minutes=local.minute, seconds=local.second, microseconds=local.microsecond)

    def column(t: pl.Expr) -> pl.Expr:
        local = _wall(t, zone)
        return t - (local - local.dt.truncate("1h"))

    return Form(expect(moment, "time"), row, column)


@function("clock_of(time)")
def _clock_of(zone: str, moment: Node) -> Form:
    """What the wall clock shows, with its seconds. On a day when clocks change, that is not the time since midnight."""

    def row(t: datetime) -> timedelta:
        wall = t.astimezone(time_zone(zone)).replace(tzinfo=None)
        return wall - datetime.combine(wall, time())

    expect(moment, "time")
    return Form(CLOCK, row, lambda t: (_wall(t, zone).cast(pl.Int64) % _MICROSECONDS_A_DAY).cast(CLOCK.dtype))


@function("minutes_between(earlier, later)")
def _minutes_between(zone: str, earlier: Node, later: Node) -> Form:
    return _elapsed(earlier, later, MINUTE)


@function("seconds_between(earlier, later)")
def _seconds_between(zone: str, earlier: Node, later: Node) -> Form:
    return _elapsed(earlier, later, SECOND)


def _elapsed(earlier: Node, later: Node, unit: Unit) -> Form:
    """The whole units from one time to another, rounded towards minus."""
    expect(earlier, "time")
    expect(later, "time")
    seconds = SECONDS[unit]
    return Form(
        Type("number", unit),
        lambda a, b: (b - a) // timedelta(seconds=seconds),
        lambda a, b: (b - a).cast(pl.Int64) // (seconds * 1_000_000),
    )

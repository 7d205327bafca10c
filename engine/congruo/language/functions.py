"""The table of functions: for each its signature, row form and column form."""

from collections.abc import Callable
from datetime import UTC, datetime, time, timedelta
from typing import NamedTuple, TypeVar

import polars as pl

from congruo.language.operators import expect, ordered
from congruo.language.tree import FaultError, Form, Node
from congruo.language.types import DATE, TEXT, TIME, WHOLE, MismatchError, Type, arithmetic
from congruo.language.units import DAY, MINUTE
from congruo.language.values import Value
from congruo.language.zones import time_zone, wall_times

Binder = TypeVar("Binder", bound=Callable[..., Form])


class Function(NamedTuple):
    """`bind` takes the rule set's time zone and the operands, and checks their types."""

    usage: str
    bind: Callable[..., Form]
    takes_missing: bool

    def accepts(self, count: int) -> bool:
        written = self.usage.count(",") + 1
        return count >= written - 1 if "..." in self.usage else count == written


FUNCTIONS: dict[str, Function] = {}


def function(usage: str, *, takes_missing: bool = False) -> Callable[[Binder], Binder]:
    def register(bind: Binder) -> Binder:
        FUNCTIONS[usage.partition("(")[0]] = Function(usage, bind, takes_missing)
        return bind

    return register


@function("abs(x)")
def _abs(zone: str, x: Node) -> Form:
    return Form(expect(x, "number"), arithmetic(x.type.places).abs, pl.Expr.abs)


@function("sign(x)")
def _sign(zone: str, x: Node) -> Form:
    expect(x, "number")
    return Form(WHOLE, lambda a: (a > 0) - (a < 0), lambda a: a.to_physical().sign().cast(pl.Int64))


@function("min(a, b, ...)")
def _min(zone: str, *values: Node) -> Form:
    result = ordered(*values)
    return Form(result, min, lambda *columns: pl.min_horizontal(c.cast(result.dtype) for c in columns))


@function("max(a, b, ...)")
def _max(zone: str, *values: Node) -> Form:
    result = ordered(*values)
    return Form(result, max, lambda *columns: pl.max_horizontal(c.cast(result.dtype) for c in columns))


@function("clamp(x, low, high)")
def _clamp(zone: str, x: Node, low: Node, high: Node) -> Form:
    result = ordered(x, low, high)
    dtype = result.dtype

    def row(a: Value, least: Value, most: Value) -> Value:
        if least > most:
            raise FaultError("its lower limit is above its upper limit")
        return min(max(a, least), most)

    def column(a: pl.Expr, least: pl.Expr, most: pl.Expr) -> pl.Expr:
        return pl.min_horizontal(pl.max_horizontal(a.cast(dtype), least.cast(dtype)), most.cast(dtype))

    return Form(result, row, column, lambda _, least, most: least.cast(dtype) > most.cast(dtype))


@function("joined(a, b, ...)", takes_missing=True)
def _joined(zone: str, *texts: Node) -> Form:
    """Those that are not missing, with `;` between them."""
    optional = [expect(text, "text").optional for text in texts]
    return Form(
        TEXT.maybe(all(optional)),
        lambda *parts: None if parts.count(None) == len(parts) else ";".join(p for p in parts if p is not None),
        lambda *parts: pl.when(pl.any_horizontal(part.is_not_null() for part in parts)).then(
            pl.concat_str(parts, separator=";", ignore_nulls=True)
        ),
    )


@function("certain(x)", takes_missing=True)
def _certain(zone: str, x: Node) -> Form:
    def row(a: Value) -> Value:
        if a is None:
            raise FaultError(f"`{x.span}` is missing")
        return a

    return Form(x.type.maybe(False), row, lambda a: a, pl.Expr.is_null)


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


@function("minutes_between(earlier, later)")
def _minutes_between(zone: str, earlier: Node, later: Node) -> Form:
    """Whole elapsed minutes, rounded down."""
    expect(earlier, "time")
    expect(later, "time")
    return Form(
        Type("number", MINUTE),
        lambda a, b: (b - a) // timedelta(minutes=1),
        lambda a, b: (b - a).cast(pl.Int64) // 60_000_000,
    )


@function("days_between(earlier, later)")
def _days_between(zone: str, earlier: Node, later: Node) -> Form:
    expect(earlier, "date")
    expect(later, "date")
    return Form(Type("number", DAY), lambda a, b: (b - a).days, lambda a, b: (b - a).dt.total_days())


@function("add_working_days(date, days, calendar)")
def _add_working_days(zone: str, day: Node, days: Node, calendar: Node) -> Form:
    expect(day, "date")
    expect(calendar, "calendar")
    if expect(days, "number").unit != DAY or days.type.places:
        raise MismatchError("unit", f"`{days.span}` is not a whole number of days.", "For example: 3 days.")
    return Form(DATE, lambda start, count, working: working.add(start, int(count)))

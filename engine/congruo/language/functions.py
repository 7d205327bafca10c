"""The functions and aggregates of the language: for each its signature, row form and column form."""

import operator
from calendar import monthrange
from collections.abc import Callable
from datetime import MAXYEAR, MINYEAR, UTC, date, datetime, time, timedelta
from decimal import Decimal
from functools import reduce
from typing import NamedTuple, TypeVar

import polars as pl

from congruo.language.operators import constant, expect, narrowed, ordered, widened
from congruo.language.tree import OUT_OF_RANGE, FaultError, Form, Node
from congruo.language.types import (
    CLOCK,
    DATE,
    DAY,
    DIGITS,
    FLAG,
    MINUTE,
    PLAIN,
    SECOND,
    SECONDS,
    TEXT,
    TIME,
    WHOLE,
    MismatchError,
    Type,
    Unit,
    arithmetic,
    base,
)
from congruo.language.values import Value
from congruo.language.zones import wall_times
from congruo.messages import say
from congruo.time_zones import time_zone

Binder = TypeVar("Binder", bound=Callable[..., Form])


class Function(NamedTuple):
    """A function of the language. `bind` takes the rule set's time zone and the operands, and checks their types."""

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


# Numbers, and functions that pick one of their operands.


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
            raise FaultError(say("its lower limit is above its upper limit"))
        return min(max(a, least), most)

    def column(a: pl.Expr, least: pl.Expr, most: pl.Expr) -> pl.Expr:
        return pl.min_horizontal(pl.max_horizontal(a.cast(dtype), least.cast(dtype)), most.cast(dtype))

    return Form(result, row, column, lambda _, least, most: least.cast(dtype) > most.cast(dtype))


@function("certain(x)", takes_missing=True)
def _certain(zone: str, x: Node) -> Form:
    def row(a: Value) -> Value:
        if a is None:
            raise FaultError(say("`{formula}` is missing", formula=x.span))
        return a

    return Form(x.type.maybe(False), row, lambda a: a, pl.Expr.is_null)


# Texts. Capitals count, and no character is a wildcard.


@function("joined(a, b, ...)", takes_missing=True)
def _joined(zone: str, *texts: Node) -> Form:
    """Join the texts that are not missing, with `;` between them."""
    optional = [expect(text, "text").optional for text in texts]
    return Form(
        TEXT.maybe(all(optional)),
        lambda *parts: None if parts.count(None) == len(parts) else ";".join(p for p in parts if p is not None),
        lambda *parts: pl.when(pl.any_horizontal(part.is_not_null() for part in parts)).then(
            pl.concat_str(parts, separator=";", ignore_nulls=True)
        ),
    )


@function("starts_with(text, part)")
def _starts_with(zone: str, text: Node, part: Node) -> Form:
    expect(text, "text")
    expect(part, "text")
    return Form(FLAG, str.startswith, lambda a, b: a.str.starts_with(b))


@function("ends_with(text, part)")
def _ends_with(zone: str, text: Node, part: Node) -> Form:
    expect(text, "text")
    expect(part, "text")
    return Form(FLAG, str.endswith, lambda a, b: a.str.ends_with(b))


@function("contains(text, part)")
def _contains(zone: str, text: Node, part: Node) -> Form:
    expect(text, "text")
    expect(part, "text")
    return Form(FLAG, operator.contains, lambda a, b: a.str.contains(b, literal=True))


# Dates and calendars.

_UNITS_OF_MONTHS = (None, PLAIN, base("month"), base("months"))


def expect_date(day: Node) -> None:
    if day.type.kind == "time":
        message = say("`{day}` is a time.", day=day.span)
        raise MismatchError("type", message, say("This place needs a date: date_of({day}).", day=day.span))
    expect(day, "date")


@function("year(date)")
def _year(zone: str, day: Node) -> Form:
    expect_date(day)
    return Form(WHOLE, lambda d: d.year, lambda d: d.dt.year())


@function("month(date)")
def _month(zone: str, day: Node) -> Form:
    expect_date(day)
    return Form(WHOLE, lambda d: d.month, lambda d: d.dt.month())


@function("day_of_month(date)")
def _day_of_month(zone: str, day: Node) -> Form:
    expect_date(day)
    return Form(WHOLE, lambda d: d.day, lambda d: d.dt.day())


@function("weekday(date)")
def _weekday(zone: str, day: Node) -> Form:
    """1 is Monday, and 7 is Sunday."""
    expect_date(day)
    return Form(WHOLE, date.isoweekday, lambda d: d.dt.weekday())


@function("start_of_month(date)")
def _start_of_month(zone: str, day: Node) -> Form:
    expect_date(day)
    return Form(DATE, lambda d: d.replace(day=1), lambda d: d.dt.month_start())


@function("end_of_month(date)")
def _end_of_month(zone: str, day: Node) -> Form:
    expect_date(day)
    return Form(DATE, lambda d: d.replace(day=_days_in(d.year, d.month)), lambda d: d.dt.month_end())


@function("add_months(date, months)")
def _add_months(zone: str, day: Node, months: Node) -> Form:
    """A day that the month lacks becomes its last."""

    def row(start: date, count: Value) -> date:
        year, months_into_year = divmod(start.year * 12 + start.month - 1 + int(count), 12)
        if not MINYEAR <= year <= MAXYEAR:
            raise FaultError(OUT_OF_RANGE)
        month = months_into_year + 1
        return date(year, month, min(start.day, _days_in(year, month)))

    expect_date(day)
    if expect(months, "number").unit not in _UNITS_OF_MONTHS or months.type.places:
        hint = say("For example: add_months({day}, 2).", day=day.span)
        raise MismatchError("unit", say("`{months}` is not a whole number of months.", months=months.span), hint)
    return Form(DATE, row)


def _days_in(year: int, month: int) -> int:
    _, days = monthrange(year, month)
    return days


@function("days_between(earlier, later)")
def _days_between(zone: str, earlier: Node, later: Node) -> Form:
    expect(earlier, "date")
    expect(later, "date")
    return Form(Type("number", DAY), lambda a, b: (b - a).days, lambda a, b: (b - a).dt.total_days())


@function("add_working_days(date, days, calendar)")
def _add_working_days(zone: str, day: Node, days: Node, calendar: Node) -> Form:
    expect_date(day)
    expect(calendar, "calendar")
    if expect(days, "number").unit != DAY or days.type.places:
        message = say("`{days}` is not a whole number of days.", days=days.span)
        raise MismatchError("unit", message, "For example: 3 days.")
    return Form(DATE, lambda start, count, working: working.add(start, int(count)))


@function("is_working_day(date, calendar)")
def _is_working_day(zone: str, day: Node, calendar: Node) -> Form:
    expect_date(day)
    expect(calendar, "calendar")
    return Form(FLAG, lambda d, working: working.is_working_day(d))


@function("is_holiday(date, calendar)")
def _is_holiday(zone: str, day: Node, calendar: Node) -> Form:
    expect_date(day)
    expect(calendar, "calendar")
    return Form(FLAG, lambda d, working: working.is_holiday(d))


# Instants. Wall clocks are those of the rule set's zone.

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
    """Give what the wall clock shows. On a day when clocks change, that is not the time since midnight."""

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
    """Count the whole units from one time to another, rounded towards minus."""
    expect(earlier, "time")
    expect(later, "time")
    seconds = SECONDS[unit]
    return Form(
        Type("number", unit),
        lambda a, b: (b - a) // timedelta(seconds=seconds),
        lambda a, b: (b - a).cast(pl.Int64) // (seconds * 1_000_000),
    )


# Aggregates. A row form takes the list of terms, and a column form reduces a group.


def _sum(term: Node) -> tuple[Form, Value]:
    result = expect(term, "number")
    context = arithmetic(result.places)
    # Polars lets a grouped sum of decimals wrap around, so terms that could do so go to the row form.
    too_large = Decimal(10) ** (DIGITS - result.places - 10)

    def fault(t: pl.Expr) -> pl.Expr:
        return (t >= constant(too_large, result.dtype)) | (t <= constant(-too_large, result.dtype))

    form = Form(
        result,
        lambda terms: reduce(context.add, terms),
        lambda t: narrowed(widened(t, result.places).sum(), result),
        fault if result.places else None,
    )
    return form, 0


AGGREGATES: dict[str, Callable[[Node], tuple[Form, Value]]] = {
    "sum": _sum,
    "count": lambda exists: (Form(WHOLE, sum, pl.Expr.sum), 0),
    "count_distinct": lambda term: (Form(WHOLE, lambda terms: len(set(terms)), pl.Expr.n_unique), 0),
    "any": lambda term: (Form(expect(term, "yes/no"), any, pl.Expr.any), False),
    "all": lambda term: (Form(expect(term, "yes/no"), all, pl.Expr.all), True),
    "lowest": lambda term: (Form(ordered(term).maybe(), min, pl.Expr.min), None),
    "highest": lambda term: (Form(ordered(term).maybe(), max, pl.Expr.max), None),
    "listed": lambda term: (
        Form(
            expect(term, "text") and TEXT.maybe(),
            lambda terms: ";".join(sorted(set(terms))),
            lambda t: t.unique().sort().str.join(";"),
        ),
        None,
    ),
}

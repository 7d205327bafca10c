"""Functions of dates, and of calendars."""

from calendar import monthrange
from datetime import MAXYEAR, MINYEAR, date

from congruo.language.functions.table import function
from congruo.language.operators import expect
from congruo.language.tree import FaultError, Form, Node
from congruo.language.types import DATE, FLAG, WHOLE, MismatchError, Type
from congruo.language.units import DAY, PLAIN, base
from congruo.language.values import Value

_UNITS_OF_MONTHS = (None, PLAIN, base("month"), base("months"))


def expect_date(day: Node) -> None:
    if day.type.kind == "time":
        raise MismatchError("type", f"`{day.span}` is a time.", f"This place needs a date: date_of({day.span}).")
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
            raise FaultError("the date is out of range")
        month = months_into_year + 1
        return date(year, month, min(start.day, _days_in(year, month)))

    expect_date(day)
    if expect(months, "number").unit not in _UNITS_OF_MONTHS or months.type.places:
        hint = f"For example: add_months({day.span}, 2)."
        raise MismatchError("unit", f"`{months.span}` is not a whole number of months.", hint)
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
        raise MismatchError("unit", f"`{days.span}` is not a whole number of days.", "For example: 3 days.")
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

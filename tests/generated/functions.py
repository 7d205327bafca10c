"""The language's functions: for each, how it is written and what it means. `constructs.py` has the rest."""

import math
from datetime import UTC, date, datetime, time, timedelta
from fractions import Fraction
from zoneinfo import ZoneInfo

from tests.generated.model import (
    CLOCK,
    DATE,
    DAYS,
    DECIMALS,
    FLAG,
    MINUTES,
    NUMBER,
    NUMBERS,
    ORDERED,
    SORTS,
    TEXT,
    TIME,
    WHOLE,
    Formula,
)
from tests.generated.reference import StopError
from tests.generated.writer import call, construct

ITALIAN_HOLIDAYS = {(1, 1), (1, 6), (4, 25), (5, 1), (6, 2), (8, 15), (11, 1), (12, 8), (12, 25), (12, 26)}
EASTER_MONDAYS = {date(2024, 4, 1), date(2025, 4, 21), date(2026, 4, 6)}
SUNDAY_HOLIDAYS_OF_2025 = {date(2025, 4, 20), date(2025, 11, 2)}  # Easter, and National Unity Day


def exactly(x):
    if x.denominator != 1:
        raise StopError("digits would be dropped")
    return x


ROUNDINGS = {
    "up": math.ceil,
    "down": math.floor,
    "toward_zero": math.trunc,
    "away_from_zero": lambda x: math.ceil(x) if x > 0 else math.floor(x),
    "half_up": lambda x: math.trunc(x + Fraction(1 if x > 0 else -1, 2)),
    "half_even": round,
    "exact": exactly,
}


@construct(*NUMBERS, weight=0.5)
def absolute(writer, sort):
    return call("abs({})", sort, abs, writer.known(sort))


@construct(WHOLE, weight=0.5)
def sign(writer, sort):
    return call("sign({})", sort, lambda x: x / abs(Fraction(x)) if x else 0, writer.known(writer.pick(NUMBERS)))


@construct(*ORDERED)
def least_or_most(writer, sort):
    name, meaning = writer.pick([("min", min), ("max", max)])
    operands = [writer.known(sort) for _ in range(writer.pick([2, 2, 3]))]
    return call(f"{name}({', '.join(['{}'] * len(operands))})", sort, meaning, *operands)


@construct(*ORDERED, weight=0.7)
def clamp(writer, sort):
    def meaning(x, low, high):
        if low > high:
            raise StopError("the limits cross")
        return sorted([x, low, high])[1]

    low, high = writer.but(depth=0).known(sort), writer.known(sort)
    if not (writer.risky and writer.rules.chance(0.3)):
        high = call("max({}, {})", sort, max, low, high)
    return call("clamp({}, {}, {})", sort, meaning, writer.known(sort), low, high)


def rounding(writer, sort):
    """The arguments that follow the number, and the function that rounds so."""
    places = writer.pick([0, 0, 0, -1] if sort is WHOLE else [-1, 0, 1, 2, 3])
    step = Fraction(10) ** -places
    direction = writer.pick(name for name in ROUNDINGS if name != "exact")
    if writer.risky and writer.rules.chance(0.3):
        direction = "exact"
    return f'{places}, "{direction}"', lambda x: ROUNDINGS[direction](Fraction(x) / step) * step


@construct(WHOLE, *DECIMALS)
def rounded(writer, sort):
    arguments, meaning = rounding(writer, sort)
    return call(f"round({{}}, {arguments})", sort, meaning, writer.known(NUMBER if sort is WHOLE else sort))


@construct(WHOLE, *DECIMALS)
def quotient(writer, sort):
    """The test of the divisor stands outside, where the engine must respect it."""
    arguments, meaning = rounding(writer, sort)

    def divided(a, b):
        if not b:
            raise StopError("division by zero")
        return meaning(Fraction(a) / b)

    dividend, divisor = writer.known(NUMBER if sort is WHOLE else sort), rounded(writer, NUMBER)
    result = call(f"round({{}} / {{}}, {arguments})", sort, divided, dividend, divisor)
    if writer.risky and writer.rules.chance(0.3):
        return result
    instead = writer.literal(sort)
    text = f"(if {divisor.text} != 0 then {result.text} else {instead.text})"
    return Formula(text, sort, lambda row: (result if divisor.value(row) else instead).value(row))


@construct(FLAG, weight=0.7)
def part_of_text(writer, sort):
    name, meaning = writer.pick(
        [
            ("starts_with", lambda text, part: text[: len(part)] == part),
            ("ends_with", lambda text, part: text[::-1][: len(part)] == part[::-1]),
            ("contains", lambda text, part: text.find(part) >= 0),
        ]
    )
    return call(f"{name}({{}}, {{}})", sort, meaning, writer.known(TEXT), writer.known(TEXT))


@construct(TEXT)
def joined(writer, sort):
    def meaning(*texts):
        return ";".join(text for text in texts if text is not None) or None

    operands = [writer.formula(TEXT) for _ in range(3)]
    return call("joined({}, {}, {})", sort, meaning, *operands, optional=all(each.optional for each in operands))


@construct(*SORTS, weight=0.7)
def certain(writer, sort):
    def meaning(x):
        if x is None:
            raise StopError("a value is missing")
        return x

    return call("certain({})", sort, meaning, writer.formula(sort) if writer.risky else writer.known(sort))


@construct(TIME)
def time_on(writer, sort, day=None, clock=None):
    def meaning(day, clock):
        wall = datetime.combine(day, time()) + clock
        return wall.replace(tzinfo=ZoneInfo(writer.rules.zone), fold=0).astimezone(UTC)

    return call("time_on({}, {})", sort, meaning, day or writer.known(DATE), clock or writer.known(CLOCK))


@construct(DATE)
def date_of(writer, sort):
    return call("date_of({})", sort, lambda t: t.astimezone(ZoneInfo(writer.rules.zone)).date(), writer.known(TIME))


@construct(TIME)
def start_of_hour(writer, sort):
    def meaning(moment):
        return moment.astimezone(ZoneInfo(writer.rules.zone)).replace(minute=0, second=0).astimezone(UTC)

    return call("start_of_hour({})", sort, meaning, writer.known(TIME))


@construct(MINUTES, weight=2)
def minutes_between(writer, sort):
    def meaning(earlier, later):
        return math.floor((later - earlier).total_seconds() / 60)

    return call("minutes_between({}, {})", sort, meaning, writer.known(TIME), writer.known(TIME))


@construct(WHOLE, weight=0.3)
def seconds_between(writer, sort):
    def meaning(earlier, later):
        return max(-9, min(9, int((later - earlier).total_seconds()) // 1800))

    template = 'clamp(round(seconds_between({}, {}) / 1800 s, 0, "down"), -9, 9)'
    return call(template, sort, meaning, writer.known(TIME), writer.known(TIME))


@construct(CLOCK)
def clock_of(writer, sort):
    def meaning(moment):
        wall = moment.astimezone(ZoneInfo(writer.rules.zone))
        return timedelta(hours=wall.hour, minutes=wall.minute, seconds=wall.second)

    return call("clock_of({})", sort, meaning, writer.known(TIME))


@construct(WHOLE, weight=0.7)
def part_of_date(writer, sort):
    template, meaning = writer.pick(
        [
            ("(year({}) - 2024)", lambda day: day.year - 2024),
            ("month({})", lambda day: day.month),
            ("day_of_month({})", lambda day: day.day),
            ("weekday({})", lambda day: (day - date(2024, 1, 1)).days % 7 + 1),  # a Monday
        ]
    )
    return call(template, sort, meaning, writer.known(DATE))


def first_of(day):
    return day.replace(day=1)


def last_of(day):
    return first_of(first_of(day) + timedelta(days=31)) - timedelta(days=1)


@construct(DATE, weight=0.7)
def edge_of_month(writer, sort):
    name, meaning = writer.pick([("start_of_month", first_of), ("end_of_month", last_of)])
    return call(f"{name}({{}})", sort, meaning, writer.known(DATE))


@construct(DATE, weight=0.7)
def add_months(writer, sort):
    def meaning(start, count):
        day = start
        for _ in range(min(abs(int(count)), 14)):
            day = last_of(day) + timedelta(days=1) if count > 0 else first_of(day) - timedelta(days=1)
        return day.replace(day=min(start.day, last_of(day).day))

    return call("add_months({}, clamp({}, -14, 14))", sort, meaning, writer.known(DATE), writer.known(WHOLE))


@construct(DAYS, weight=2)
def days_between(writer, sort):
    def meaning(earlier, later):
        return later.toordinal() - earlier.toordinal()

    return call("days_between({}, {})", sort, meaning, writer.known(DATE), writer.known(DATE))


def is_holiday(day):
    return (day.month, day.day) in ITALIAN_HOLIDAYS or day in EASTER_MONDAYS | SUNDAY_HOLIDAYS_OF_2025


def is_worked(day, closed):
    return day.weekday() < 5 and not is_holiday(day) and day not in closed


@construct(FLAG, weight=0.7)
def kind_of_day(writer, sort):
    closing_days = writer.rules.closing_days
    if not closing_days:
        return None
    name, asked = writer.pick(["is_holiday", "is_working_day"]), writer.known(DATE)

    def value(row):
        day = sorted([asked.value(row), date(2025, 1, 1), date(2025, 12, 31)])[1]
        return is_holiday(day) if name == "is_holiday" else is_worked(day, closing_days(row.world))

    return Formula(f"{name}(clamp({asked.text}, 2025-01-01, 2025-12-31), working)", sort, value)


@construct(DATE)
def add_working_days(writer, sort):
    closing_days = writer.rules.closing_days
    if not closing_days:
        return None
    start, count = writer.known(DATE), writer.known(DAYS)

    def value(row):
        # The holidays above are those of the years around the snapshot's, so the start is held near it.
        day = sorted([start.value(row), date(2025, 1, 1), date(2025, 12, 31)])[1]
        days = sorted([count.value(row), -9, 9])[1]
        for _ in range(abs(int(days))):
            day += timedelta(days=1 if days > 0 else -1)
            while not is_worked(day, closing_days(row.world)):
                day += timedelta(days=1 if days > 0 else -1)
        return day

    operands = f"clamp({start.text}, 2025-01-01, 2025-12-31), clamp({count.text}, -9 days, 9 days)"
    return Formula(f"add_working_days({operands}, working)", sort, value)

"""Random values of each sort, as a formula and a cell write them. They are few, so that they often meet."""

from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction

from tests.generated.model import CLOCK, DATE, DAYS, FLAG, MINUTES, MONEY, NUMBER, TEXT, TIME, WHOLE, Formula

CODES = ("a", "b", "c")
FLOW_DAYS = [date(2025, 3, 29), date(2025, 3, 30), date(2025, 3, 31)]  # Europe's clocks go forward on the second
OTHER_DAYS = [date(2025, 4, 18), date(2025, 10, 26)]  # before Easter, and when the clocks go back
INSTANTS = [datetime(2025, 3, 29, 22, tzinfo=UTC) + timedelta(minutes=30 * n) for n in range(9)]
UNITS = {MONEY: "EUR", MINUTES: "min", DAYS: "days"}
PLACES = {NUMBER: 3, MONEY: 2}
TYPES = {TEXT: "text", FLAG: "yes/no", DATE: "date", TIME: "time", CLOCK: "clock", NUMBER: "number", MONEY: "number"}


def value_of(random, sort):
    if sort in PLACES:
        return Fraction(random.choice(["-7.5", "-2", "-0.25", "0", "0.05", "1", "1.5", "2", "2.5", "3.35", "12"]))
    choices = {
        WHOLE: [-2, 0, 1, 1, 2, 2, 3, 5],
        MINUTES: [-30, 0, 15, 30, 60, 90],
        DAYS: [-1, 0, 1, 2],
        TEXT: CODES,
        FLAG: [True, False],
        DATE: FLOW_DAYS * 2 + OTHER_DAYS,
        TIME: INSTANTS,
        CLOCK: [timedelta(hours=hours) for hours in (-11, 0, 0.5, 1, 2, 2.5, 3, 24, 26.5)],
    }
    return random.choice(choices[sort])


def cell_text(value):
    match value:
        case None:
            return None
        case bool():
            return "yes" if value else "no"
        case Fraction():
            return str(Decimal(value.numerator) / value.denominator)
        case date():
            return value.isoformat()
        case timedelta(days=1, seconds=0):
            return "24:00"
        case timedelta():
            day = f"D{value.days:+} " if value.days else ""
            return f"{day}{value.seconds // 3600:02}:{value.seconds // 60 % 60:02}"
    return str(value)


def constant(value, sort):
    """Of any sort but a time, which a formula cannot write."""
    text = f'"{value}"' if sort is TEXT else f"{cell_text(value)} {UNITS.get(sort, '')}".strip()
    return Formula(text, sort, lambda row: value)


def declaration(sort):
    """The YAML of a column that holds this sort."""
    entry = {"type": TYPES.get(sort, "integer")}
    if sort in UNITS:
        entry["unit"] = UNITS[sort]
    if sort in PLACES:
        entry["places"] = PLACES[sort]
    return entry

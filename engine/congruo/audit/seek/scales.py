"""The values that an input column can take, numbered so that a search can step through them."""

from collections.abc import Callable
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from congruo.language.types import Type
from congruo.language.values import Value

KINDS = ("number", "date", "time", "yes/no")

_WHOLE_DIGITS = 12
_DAYS = 3_660
"""How far a search goes: numbers of this many whole digits, and dates and times this many days either way."""

_SECOND = timedelta(seconds=1)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


class Scale(NamedTuple):
    """`number` and `value` are each other's inverse. `stride` is a search's first move from `start`."""

    number: Callable[[Value], int]
    value: Callable[[int], Value]
    start: int
    bounds: range
    stride: int


def scale_of(type: Type, present: Value) -> Scale:
    """A step is a number's last decimal place, a day, or a second."""
    match type.kind:
        case "number":
            return _numbers(type.places, present)
        case "date":
            start = present.toordinal()
            bounds = range(max(start - _DAYS, 1), min(start + _DAYS, date.max.toordinal()) + 1)
            return Scale(date.toordinal, date.fromordinal, start, bounds, 1)
        case "time":
            start, reach = _seconds(present), _DAYS * 86_400
            first, last = (_seconds(datetime(year, 1, 1, tzinfo=UTC)) for year in (2, 9999))
            bounds = range(min(max(start - reach, first), start), max(min(start + reach, last), start) + 1)
            return Scale(_seconds, lambda number: _EPOCH + number * _SECOND, start, bounds, 900)
    return Scale(int, bool, int(present), range(2), 1)


def _numbers(places: int, present: Value) -> Scale:
    def number(value: Value) -> int:
        return int(Decimal(value).scaleb(places))

    def value(number: int) -> Value:
        return Decimal(f"{number}e-{places}") if places else number

    start = number(present)
    limit = max(10 ** (_WHOLE_DIGITS + places), abs(start) + 1)
    return Scale(number, value, start, range(1 - limit, limit), abs(start) // 16 or 10**places)


def _seconds(time: datetime) -> int:
    return (time - _EPOCH) // _SECOND

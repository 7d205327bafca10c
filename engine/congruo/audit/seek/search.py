"""The search itself: an input's values as whole numbers, and the nearest of them that passes a test."""

from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from congruo.language.types import Type
from congruo.language.values import Value

KINDS = ("number", "date", "time", "yes/no")

_WHOLE_DIGITS = 12
_DAYS = 3_660
"""How far a search goes: numbers of this many whole digits, and dates and times this many days either way."""

_SECOND = timedelta(seconds=1)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


TRIALS = 300
"""The most tests that one search makes."""
GROWTH = 4
"""How many times farther from the start each stride ends than the one before."""
FEW = 40
"""Where no more numbers than this are nearer than the best, all are tested."""
PARTS = 4
"""Otherwise, no gap is left that is wider than one in this many parts of the way to the best."""


class Scale(NamedTuple):
    """The values that an input can take, numbered so that a search can step through them.

    `number` and `value` are each other's inverse. `stride` is a search's first move from `start`.
    """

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


class Sounding(NamedTuple):
    """What a test showed. Equal `state`s fail, or pass, in the same way."""

    holds: bool
    state: Hashable


class _Candidate(NamedTuple):
    """A number worth testing. `reach` is the least distance from the start at which it may reveal a pass."""

    reach: int
    number: int


class _Gap(NamedTuple):
    untried: range
    ends_differ: bool


@dataclass
class Search:
    """A search among whole numbers for the nearest one to `start` that passes a test.

    `landmarks` are numbers at which the state is likely to change. `tried` fills as the search goes on.
    """

    test: Callable[[int], Sounding]
    start: int
    bounds: range
    stride: int
    landmarks: Collection[int] = ()
    tried: dict[int, Sounding] = field(default_factory=dict)

    def run(self) -> None:
        self.tried[self.start] = self.test(self.start)
        while len(self.tried) < TRIALS and (candidate := self._next()):
            self.tried[candidate.number] = self.test(candidate.number)

    @property
    def best(self) -> int | None:
        passing = (number for number, probe in self.tried.items() if probe.holds)
        return min(passing, key=lambda number: (self._distance(number), number), default=None)

    @property
    def is_exhaustive(self) -> bool:
        """Whether every number nearer than the best was tested, or with no best, every number."""
        nearer = self._nearer()
        return sum(number in nearer for number in self.tried) == len(nearer)

    def _distance(self, number: int) -> int:
        return abs(number - self.start)

    def _nearer(self) -> range:
        if (best := self.best) is None:
            return self.bounds
        distance = self._distance(best)
        return range(max(self.start - distance + 1, self.bounds.start), min(self.start + distance, self.bounds.stop))

    def _next(self) -> _Candidate | None:
        nearer = self._nearer()
        if not nearer:
            return None
        likely = [*self._strides(nearer), *self._halvings(nearer), *self._landmarks(nearer)]
        return min(likely or self._fillings(nearer), default=None)

    def _strides(self, nearer: range) -> Iterator[_Candidate]:
        low, high = min(self.tried), max(self.tried)
        if low > nearer[0]:
            distance = max(self._distance(low) * GROWTH, self.stride)
            yield _Candidate(self._distance(low) + 1, max(self.start - distance, nearer[0]))
        if high < nearer[-1]:
            distance = max(self._distance(high) * GROWTH, self.stride)
            yield _Candidate(self._distance(high) + 1, min(self.start + distance, nearer[-1]))

    def _halvings(self, nearer: range) -> Iterator[_Candidate]:
        return (self._middle(gap.untried) for gap in self._gaps(nearer) if gap.ends_differ)

    def _landmarks(self, nearer: range) -> Iterator[_Candidate]:
        for number in (landmark + offset for landmark in self.landmarks for offset in (-1, 0, 1)):
            if number in nearer and number not in self.tried:
                yield _Candidate(self._distance(number), number)

    def _fillings(self, nearer: range) -> list[_Candidate]:
        widest = 0 if len(nearer) <= FEW else len(nearer) // (2 * PARTS)
        return [self._middle(gap.untried) for gap in self._gaps(nearer) if len(gap.untried) > widest]

    def _gaps(self, nearer: range) -> Iterator[_Gap]:
        for low, high in pairwise(sorted(self.tried)):
            if untried := range(max(low + 1, nearer.start), min(high, nearer.stop)):
                yield _Gap(untried, self.tried[low] != self.tried[high])

    def _middle(self, gap: range) -> _Candidate:
        return _Candidate(min(self._distance(gap[0]), self._distance(gap[-1])), gap[len(gap) // 2])

"""A search among whole numbers for the one nearest to a start that passes a test, where each test is costly.

It strides outwards on both sides, and halves every gap whose ends show different states, the nearest first. So it
finds a narrow range that lies between two different ways of failing, and can miss one between two that are alike.
"""

from collections.abc import Callable, Collection, Hashable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

TRIALS = 300
"""The most tests that one search makes."""
GROWTH = 4
"""How many times farther from the start each stride ends than the one before."""
FEW = 40
"""Where no more numbers than this are nearer than the best, all are tested."""
PARTS = 4
"""Otherwise, no gap is left that is wider than one in this many parts of the way to the best."""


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
    """`landmarks` are numbers at which the state is likely to change. `tried` fills as the search goes on."""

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

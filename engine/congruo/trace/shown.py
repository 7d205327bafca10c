"""Which steps a tree has shown so far, and which earlier steps can therefore stand in it again."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import compress

from congruo.trace.tree import Trace

_Question = tuple[object, bool]
"""The identity of a step, and whether it was new."""


@dataclass(slots=True)
class Built:
    """Steps that were built once. They serve again wherever the same steps under them have been shown, and no others.

    `asked` is what was asked while they were built, and `added` has the identities that they left as shown.
    """

    steps: list[Trace]
    asked: list[_Question]
    added: list[object]
    _needs: tuple[set[object], set[object]] | None = None

    def fits(self, shown: set[object]) -> bool:
        if not self._needs:
            first = dict(reversed(self.asked))
            new = set(compress(first, first.values()))
            self._needs = new, first.keys() - new
        return shown.isdisjoint(self._needs[0]) and shown.issuperset(self._needs[1])


class Shown:
    """The identities of the steps that one tree has shown in full."""

    def __init__(self) -> None:
        self._identities: set[object] = set()
        self._in_order: list[object] = []
        self._asked: list[_Question] = []

    def is_new(self, *identity: object) -> bool:
        """Say whether a step has not been shown yet. From now on it has."""
        if is_new := identity not in self._identities:
            self._identities.add(identity)
            self._in_order.append(identity)
        self._asked.append((identity, is_new))
        return is_new

    @contextmanager
    def aside(self) -> Iterator[None]:
        """The steps that are built in this block do not count as shown after it."""
        start = len(self._in_order)
        yield
        self._identities.difference_update(self._in_order[start:])
        del self._in_order[start:]

    def mark(self) -> tuple[int, int]:
        return len(self._asked), len(self._in_order)

    def built_since(self, mark: tuple[int, int], steps: list[Trace]) -> Built:
        return Built(steps, self._asked[mark[0] :], self._in_order[mark[1] :])

    def again(self, earlier: list[Built]) -> list[Trace] | None:
        """Return the first of some earlier steps that can stand here, and count them as shown."""
        for built in earlier:
            if built.fits(self._identities):
                self._identities.update(built.added)
                self._in_order += built.added
                self._asked += built.asked
                return built.steps
        return None

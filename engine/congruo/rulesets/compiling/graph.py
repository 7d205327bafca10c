"""Builds each part of a program once, when it is first needed, and so finds dependencies and cycles."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

from congruo.errors import Problem, RuleError
from congruo.language.source import Span, Text, error
from congruo.system.stack import with_stack_room

T = TypeVar("T")
Part = tuple[str, ...]
"""What kind of part it is, then its names: ("column", table, name)."""

MAX_CHAIN = 150


class Graph:
    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.needs: dict[Part, set[Part]] = defaultdict(set)
        self.stack: list[Part] = []
        self._circular: set[Part] = set()
        self._built: dict[Part, Any] = {}

    def once(self, part: Part, where: Text | Span, build: Callable[[], T]) -> T:
        """A part that failed raises an error with no problems, so each mistake is reported only once."""
        self.need(part)
        if part in self.stack:
            if part in self._circular:
                raise RuleError
            self._circular.add(part)
            circle = [".".join(each[1:]) for each in [*self.stack[self.stack.index(part) :], part]]
            raise error(
                where, "cycle", f"`{circle[0]}` depends on itself.", f"Break the circle: {' -> '.join(circle)}."
            )
        if len(self.stack) > MAX_CHAIN:
            raise error(where, "limit", f"More than {MAX_CHAIN} rules build on one another here.", "Merge some.")
        if part not in self._built:
            result = None
            with self.inside(part), self.collecting():
                result = with_stack_room(build)
            self._built[part] = result
        if self._built[part] is None:
            raise RuleError
        return cast(T, self._built[part])

    def attempt(self, part: Part, where: Text, build: Callable[[], T]) -> T | None:
        with suppress(RuleError):
            return self.once(part, where, build)
        return None

    def need(self, part: Part) -> None:
        if self.stack:
            self.needs[self.stack[-1]].add(part)

    @contextmanager
    def inside(self, part: Part) -> Iterator[None]:
        self.stack.append(part)
        try:
            yield
        finally:
            self.stack.pop()

    @contextmanager
    def collecting(self) -> Iterator[None]:
        try:
            yield
        except RuleError as failure:
            self.problems += failure.problems

    def behind(self, *parts: Part, stop: tuple[Part, ...] = ()) -> set[Part]:
        """All that these parts need, directly or not, without looking behind those in `stop`."""
        found: set[Part] = set()
        waiting = list(parts)
        while waiting:
            new = self.needs[waiting.pop()] - found
            found |= new
            waiting += new.difference(stop)
        return found

"""Gathers faults, so that a user sees all of them at once."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

import polars as pl

from congruo.codes import Code
from congruo.errors import SHOWN, Cell, InputError, Problem
from congruo.messages import listed, say


def refusal(code: Code, message: str, place: Cell, hint: str) -> InputError:
    return InputError(Problem(code, message, place, hint))


def quoted(text: object) -> str:
    """Quote a user's text, cut short and on one line."""
    words = " ".join(str(text)[:200].split())
    return f"`{words[:60]}…`" if len(words) > 60 else f"`{words}`"


class CellError(ValueError):
    """Says why one cell cannot be read as a value of its column."""

    def __init__(self, message: str) -> None:
        super().__init__(message)
        self.message = message


def some_named(names: Sequence[str]) -> str:
    """List the first eight of a user's names, and count the rest."""
    first = listed(map(quoted, names[:8]))
    return say("{names} and {count} more", names=first, count=len(names) - 8) if len(names) > 8 else first


class Faults:
    """Gathers the problems of one refusal, and counts those that are too many to show."""

    def __init__(self) -> None:
        self.problems: list[Problem] = []
        self.omitted = 0

    def add(self, code: Code, message: str, place: Cell, hint: str) -> None:
        if len(self.problems) < SHOWN:
            self.problems.append(Problem(code, message, place, hint))
        else:
            self.omitted += 1

    def add_each(self, indexes: pl.Series, problem: Callable[[int], Problem]) -> None:
        """Add a problem for each index. Only the problems that may be shown are put into words."""
        self.problems += map(problem, indexes.head(SHOWN))
        self.omitted += max(0, len(indexes) - SHOWN)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        try:
            yield
        except InputError as failure:
            fresh = [problem for problem in failure.problems if problem not in self.problems]
            self.problems += fresh
            self.omitted += failure.omitted if fresh else 0

    def refuse(self) -> None:
        if self.problems:
            raise InputError(*self.problems[:SHOWN], omitted=self.omitted + len(self.problems[SHOWN:]))

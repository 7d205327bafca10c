"""Sets of the clauses that a value rests on. A run meets few distinct sets, so each row holds only a set's number."""

from collections.abc import Callable, Iterable
from functools import cache
from typing import Any, Literal, NamedTuple

import polars as pl

from congruo.evaluation.columns.indexes import encode, inverse, pick

STEP = 2
"""One formula further away. The odd distances put a written row just after the figure in its cell."""

NONE = 0
"""The number of the empty set."""

Found = pl.Series | None
"""The number of a set for each row, or None if all are empty."""

_FEW = 200


class Ground(NamedTuple):
    """A clause, with what cites it: a rule, a figure, or a figure that the judging revision has changed."""

    clause: str
    kind: Literal["rule", "figure", "revised"]


class GroundSets:
    """Gives each set a number, and works on sets by their numbers. A set holds each ground's distance."""

    def __init__(self) -> None:
        self.distances: list[dict[Ground, int]] = [{}]
        self._numbers: dict[frozenset[tuple[Ground, int]], int] = {frozenset(): NONE}
        self.both = cache(self._both)
        self.further = cache(self._further)
        self.figures = cache(self._figures)
        self.without = cache(self._without)

    def number(self, distances: dict[Ground, int]) -> int:
        number = self._numbers.setdefault(frozenset(distances.items()), len(self.distances))
        if number == len(self.distances):
            self.distances.append(distances)
        return number

    def of_rule(self, clauses: Iterable[str]) -> int:
        return self.number({Ground(id, "rule"): 0 for id in clauses})

    def clauses(self, number: int) -> set[str]:
        return {ground.clause for ground in self.distances[number]}

    def _both(self, one: int, other: int) -> int:
        ours, theirs = self.distances[one], self.distances[other]
        return self.number(ours | {ground: min(far, ours.get(ground, far)) for ground, far in theirs.items()})

    def _further(self, number: int) -> int:
        return self.number({ground: distance + STEP for ground, distance in self.distances[number].items()})

    def _figures(self, number: int) -> int:
        return self.number({ground: far for ground, far in self.distances[number].items() if ground.kind != "rule"})

    def _without(self, number: int, other: int) -> int:
        excluded = self.distances[other]
        return self.number({ground: far for ground, far in self.distances[number].items() if ground not in excluded})


def mapped(function: Callable[..., Any], *columns: pl.Series, dtype: type[pl.DataType] = pl.UInt32) -> pl.Series:
    """Apply a function to each row of columns that lack no value. Of many rows, only the distinct ones are visited."""
    if len(columns[0]) <= _FEW:
        return pl.Series(list(map(function, *(column.to_list() for column in columns))), dtype=dtype)
    [ids], size = encode([columns], [len(columns[0])])
    examples = inverse(ids, size)
    distinct = (pick(column, examples.drop_nulls()).to_list() for column in columns)
    values = pl.Series(list(map(function, *distinct)), dtype=dtype)
    return pick(pick(values, inverse(examples.is_not_null().arg_true(), size)), ids)

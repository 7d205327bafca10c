"""Which rows of two tables match. Tables that inherit their columns share their ancestors' answer."""

from collections.abc import Sequence
from itertools import takewhile
from typing import TYPE_CHECKING

import polars as pl

from congruo.evaluation.columns.indexes import Matching, encode, filled, numbers, pick
from congruo.language.tree import Node, Path, Ref
from congruo.language.types import common

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Evaluation

Signature = tuple[object, ...]


class MatchSide:
    """A table's formulas to match on, read from the furthest ancestor that has them all."""

    def __init__(self, evaluation: "Evaluation", table: str, nodes: Sequence[Node]) -> None:
        self.evaluation, self.table, self.nodes = evaluation, table, nodes
        paths = [node.path if isinstance(node, Ref) and node.column else () for node in nodes]
        shared = takewhile(lambda steps: len(set(steps)) == 1, zip(*paths, strict=False))
        self.prefix: Path = tuple(steps[0] for steps in shared)
        self.ancestor = self.prefix[-1].target if self.prefix else table
        self.signatures: list[Signature] = [
            (self.ancestor, node.fact[len(self.prefix) :] if isinstance(node, Ref) else node) for node in nodes
        ]

    def columns(self) -> list[pl.Series]:
        rows = self.evaluation.rows(self.table)
        if self.prefix:
            rows = type(rows)(self.evaluation, self.evaluation.size(self.ancestor), {self.prefix: None})
        return [rows.evaluate(node) for node in self.nodes]

    def own(self, ids: pl.Series) -> pl.Series:
        return pick(ids, self.evaluation.rows(self.table).follow(self.prefix))


class Matcher:
    def __init__(self) -> None:
        self._known: dict[frozenset[tuple[Signature, Signature]], Matching] = {}

    def match(self, ours: MatchSide, theirs: MatchSide) -> Matching:
        if not ours.evaluation.size(ours.table):  # no row asks, so the other table need not be gone through
            return Matching(numbers(0), filled(0, theirs.evaluation.size(theirs.table), pl.UInt32), 1)
        key = frozenset(zip(ours.signatures, theirs.signatures, strict=True))
        if not key or key not in self._known:
            ids, size = encoded([ours, theirs])
            self.remember(ours.signatures, theirs.signatures, Matching(ids[0], ids[1], size))
        found = self._known[key] if key else Matching(ids[0], ids[1], size)
        return Matching(ours.own(found.ours), theirs.own(found.theirs), found.size)

    def remember(self, ours: list[Signature], theirs: list[Signature], matching: Matching) -> None:
        self._known[frozenset(zip(theirs, ours, strict=True))] = Matching(matching.theirs, matching.ours, matching.size)
        self._known[frozenset(zip(ours, theirs, strict=True))] = matching


def encoded(sides: Sequence[MatchSide]) -> tuple[list[pl.Series], int]:
    """Ids for the rows of each side's ancestor."""
    dtypes = [common(*(n.type for n in nodes)).dtype for nodes in zip(*(side.nodes for side in sides), strict=True)]
    columns = [[c.cast(dtype) for c, dtype in zip(side.columns(), dtypes, strict=True)] for side in sides]
    return encode(columns, [side.evaluation.size(side.ancestor) for side in sides])

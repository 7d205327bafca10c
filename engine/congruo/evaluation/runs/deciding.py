"""The clauses of the figures and written rows that decided a value, row by row and the nearest first."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from operator import or_

import polars as pl

from congruo.evaluation.columns.columnwise import Rows, reads_only_linked_rows
from congruo.evaluation.columns.indexes import Index, Matching, compose, inverse, numbers, pairs, pick
from congruo.evaluation.interpreter import Evaluation
from congruo.language.tree import Aggregate, Call, Choice, Global, Node, Ref, Shortcut, Turn
from congruo.rulesets.constructs import Queue
from congruo.rulesets.dependencies import Component, on_rows
from congruo.rulesets.model import Bands, Cases, Cells, Column, Key, Program, Written

Distances = dict[str, pl.Series]
"""For each clause, how many steps away it is from each row's value: null where it plays no part."""

_STEP = 2
"""One formula further away. The odd distances put a written row just after the figure in its cell."""
_DISTANCE = pl.UInt16
_SELECTING = ("min", "max", "clamp")


def deciding_clauses(rows: Rows, refs: Sequence[Ref]) -> Distances:
    """Return the clauses that decided these columns. A written cell gives only the figures in it.

    Where one list of codes gives a code, the lists that give none decided nothing.
    """
    finder, columns = _Finder(rows.evaluation), rows.evaluation.program.columns
    named = {ref: columns[ref.table, str(ref.column)] for ref in refs}
    has_code = {ref: rows.read(ref).is_not_null() for ref, column in named.items() if isinstance(column.body, Cases)}
    found = []
    for ref, column in named.items():
        if isinstance(column.body, Cells):
            found.append(_picked(finder.cells(column, column.body, with_rows=False), rows.follow(ref.path)))
        elif ref in has_code:
            found.append(finder.where(has_code[ref] | ~reduce(or_, has_code.values()), ref, rows))
        else:
            found.append(finder.formula(ref, rows))
    return _nearest(found)


@dataclass
class _Finder:
    """Finds the clauses behind a formula, row by row.

    It follows only what a row's value rests on: the branch taken, the side that settled an `and`, the lesser of two.
    Without `narrow` it follows every branch, and works nothing out. That is for formulas whose values at the time
    are not kept: those of an allocation, and the columns of `state`, which change during a queue.
    """

    evaluation: Evaluation
    narrow: bool = True
    state: frozenset[Key] = frozenset()
    columns: dict[tuple[Key, frozenset[Key]], Distances] = field(default_factory=dict)

    @property
    def program(self) -> Program:
        return self.evaluation.program

    def formula(self, node: Node, rows: Rows) -> Distances:
        if not rows.size or not self._reaches(node):
            return {}
        match node:
            case Global():
                return {id: _same(distance, rows.size) for id, distance in self._figures(node).items()}
            case Ref():
                return _picked(self._column((node.table, str(node.column))), rows.follow(node.path))
            case Aggregate():
                return self._aggregate(node, rows)
            case Turn():
                return self._wide(self.program.queue_of(node).state).formula(node.body, rows)
            case Choice() if self.narrow:
                holds = rows.evaluate(node.condition)
                sides = [self.where(holds, node.then, rows), self.where(~holds, node.otherwise, rows)]
                return _nearest([self.formula(node.condition, rows), *sides])
            case Shortcut() if self.narrow:
                return self._shortcut(node, rows)
            case Call() if self.narrow and node.name in _SELECTING:
                result = rows.evaluate(node)
                return _nearest(self.where(rows.evaluate(each) == result, each, rows) for each in node.operands)
        return _nearest(self.formula(child, rows) for child in node.children)

    def cells(self, column: Column, body: Cells, *, with_rows: bool = True) -> Distances:
        """A figure that several rows share cites them all. In one row's cell, the other rows' clauses are left out."""
        origin = self.program.tables[column.table].origin
        assert isinstance(origin, Written)
        of_rows = {id for row in origin.rows for id in row.cites}
        found: list[dict[str, int]] = []
        for row, node in zip(origin.rows, body.nodes, strict=True):
            figures = self._figures(node)
            if figures.keys() & row.cites:
                figures = {id: distance for id, distance in figures.items() if id in row.cites or id not in of_rows}
            found.append(dict.fromkeys(row.cites if with_rows else (), 1) | figures)
        ids = {id for each in found for id in each}
        return {id: pl.Series([each.get(id) for each in found], dtype=_DISTANCE) for id in ids}

    def _wide(self, state: frozenset[Key]) -> "_Finder":
        return _Finder(self.evaluation, False, state, self.columns)

    def _figures(self, node: Node) -> dict[str, int]:
        """The clauses of the parameters that a formula names, and further off those that these name."""
        found: dict[str, int] = {}
        for each in node.walk():
            if isinstance(each, Global) and each.kind == "parameter":
                parameter = self.program.parameters[each.name]
                behind = {id: distance + _STEP for id, distance in self._figures(parameter.node).items()}
                for id, distance in (behind | dict.fromkeys(parameter.note.cites, 0)).items():
                    found[id] = min(distance, found.get(id, distance))
        return found

    def _column(self, key: Key) -> Distances:
        state = self.state if key in self.state else frozenset()
        if (key, state) not in self.columns:
            self.columns[key, state] = {}  # what a column finds when it reads its own earlier rows
            finder = _Finder(self.evaluation, not state, state, self.columns)
            self.columns[key, state] = finder._body(self.program.columns[key])
        return self.columns[key, state]

    def _body(self, column: Column) -> Distances:
        body, rows = column.body, self.evaluation.rows(column.table)
        if isinstance(body, Cells):
            return self.cells(column, body)
        if isinstance(body, Queue) and self.state:
            return {}  # the earlier items were decided at their own turns
        if isinstance(body, Queue):
            found = self.formula(body.among, rows) if body.among else {}
            takes_part = rows.evaluate(body.among) if body.among else pl.repeat(True, rows.size, eager=True)
            found = _nearest([found, self.where(takes_part, body.admit, rows)])
        elif isinstance(body, Cases) and self.narrow:
            found = self._cases(column, body, rows)
        else:
            finder = self if isinstance(body, Node) else self._wide(self.state)
            found = _nearest(finder.formula(node, rows) for node in column.deciding)
        if column.bands and self.narrow:
            found = _nearest([found, *_bands(column.bands, rows)])
        return {id: distances + _STEP for id, distances in found.items()}

    def _cases(self, column: Column, body: Cases, rows: Rows) -> Distances:
        """Follow the conditions of the codes that apply, or all the conditions if none does."""
        codes = self.evaluation.column(column.table, column.name)
        found = []
        for case in body.cases:
            if self._reaches(case.when):
                applies = codes.str.contains(f"(^|;){case.note.name}(;|$)").fill_null(True)
                found.append(self.where(applies, case.when, rows))
        return _nearest(found)

    def _shortcut(self, node: Shortcut, rows: Rows) -> Distances:
        """A false `and` rests only on the side that is false, and a true `or` on the side that is true."""
        left = rows.evaluate(node.left)
        if node.operator == "otherwise":
            return _nearest([self.formula(node.left, rows), self.where(left.is_null(), node.right, rows)])
        goes_on = left if node.operator == "and" else ~left
        counts = left == rows.evaluate(node)
        return _nearest([self.where(counts, node.left, rows), self.where(goes_on, node.right, rows)])

    def _aggregate(self, node: Aggregate, rows: Rows) -> Distances:
        """Find what decided the terms, and what decided which rows count."""
        matching = self.evaluation.matching(node.path[-1])
        ours = pick(matching.ours, rows.follow(node.path[:-1]))
        wanted: Index = None
        if reads_only_linked_rows(node):
            asked = matching.theirs.is_in(ours.drop_nulls().implode()).arg_true()
            terms = Rows(self.evaluation, len(asked), {node.path: asked})
            groups, size, wanted = matching.theirs.gather(asked), matching.size, ours
        else:
            groups, theirs = pairs(Matching(ours, matching.theirs, matching.size))
            terms, size = rows.take(groups, {node.path: theirs}), rows.size
        if node.where and self.narrow and terms.size:
            counted = self.where(terms.evaluate(node.where), node.term, terms)
            found = _nearest([counted, self.formula(node.where, terms)])
        else:
            found = _nearest(self.formula(child, terms) for child in node.children)
        if not found:
            return {}
        least = pl.DataFrame(found).group_by(groups.alias(" group")).min()
        return _picked({id: least[id] for id in found}, compose(wanted, inverse(least[" group"], size)))

    def where(self, holds: pl.Series, node: Node, rows: Rows) -> Distances:
        """Find what decided a formula, on the rows where something holds."""
        index = holds.arg_true()
        if len(index) == rows.size:
            return self.formula(node, rows)
        found = self.formula(node, rows.take(index)) if len(index) and self._reaches(node) else {}
        return _picked(found, inverse(index, rows.size, numbers(len(index)))) if found else {}

    def _reaches(self, node: Node) -> bool:
        """Whether any figure or written cell lies behind a formula. Most have none, and then cost nothing."""
        return not _resting_on_figures(self.program).isdisjoint(self.program.dependencies.reads(on_rows("", node)))


@lru_cache(maxsize=16)
def _resting_on_figures(program: Program) -> set[Component]:
    """Return the parameters, the written columns and the bands, and all columns that read these, directly or not."""
    figures = [Component("parameter", "", name) for name in program.parameters]
    figures += [column.component for column in program.columns.values() if column.is_written or column.bands]
    return program.dependencies.built_on(figures, among=[column.component for column in program.columns.values()])


def _bands(bands: Bands, rows: Rows) -> Iterator[Distances]:
    """The band that holds a value counts as a written row."""
    chosen = rows.evaluate(bands.chosen)
    for band in bands.ascending:
        distances = pl.select(pl.when(chosen == str(band.note.name)).then(pl.lit(1, _DISTANCE))).to_series()
        yield dict.fromkeys(band.note.cites, distances)


def _same(distance: int, size: int) -> pl.Series:
    return pl.repeat(distance, size, dtype=_DISTANCE, eager=True)


def _picked(found: Distances, index: Index) -> Distances:
    picked = {id: pick(distances, index) for id, distances in found.items()}
    return {id: distances for id, distances in picked.items() if distances.null_count() < len(distances)}


def _nearest(several: Iterable[Distances]) -> Distances:
    found: Distances = {}
    for each in several:
        for id, distances in each.items():
            found[id] = pl.DataFrame({"a": found[id], "b": distances}).min_horizontal() if id in found else distances
    return found

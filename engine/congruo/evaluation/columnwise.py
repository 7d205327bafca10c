"""The column evaluator: a typed tree to a Polars expression over many rows at once."""

from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import compress
from typing import TYPE_CHECKING

import polars as pl

from congruo.evaluation.indexes import (
    Index,
    Matching,
    compose,
    filled,
    inverse,
    mapped,
    numbers,
    pairs,
    pick,
    rows_where,
    sorting,
)
from congruo.evaluation.rowwise import Row, RowEvaluator
from congruo.language.operators import constant
from congruo.language.tree import Aggregate, Call, Choice, Constant, Global, Node, Path, Previous, Ref, Shortcut, Turn
from congruo.language.types import Type
from congruo.language.values import Value
from congruo.rulesets.constructs import Ordering
from congruo.rulesets.model import Cases

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Evaluation

STREAMED_ROWS = 100_000
"""A formula on more rows than this is worked out a slice at a time."""

_ITS_ONLY_TERM = ("count", "lowest", "highest", "listed")
"""Aggregates that give a group of one its term. Grouping is at its slowest where every group is such."""


class DoubtError(Exception):
    """The column form cannot vouch for some row. The row evaluator then has the last word."""

    def __init__(self, rows: Sequence[int] = ()) -> None:
        self.rows = rows


def series(values: Sequence[Value], type: Type) -> pl.Series:
    if type.places:  # Polars reads decimals sooner from text
        return pl.Series([None if v is None else str(v) for v in values], dtype=pl.String).cast(type.dtype)
    if type.kind == "number":
        values = [value if value is None else int(value) for value in values]
    return pl.Series(values, dtype=type.dtype)


class Rows:
    """Some rows of a table, on which formulas are evaluated as columns.

    `pinned` has their numbers under the empty path. Under any other path, it fixes the row to which that path leads.
    """

    def __init__(self, evaluation: "Evaluation", size: int, pinned: dict[Path, Index]) -> None:
        self.evaluation, self.size, self.pinned = evaluation, size, pinned
        self._followed = dict(pinned)

    @property
    def clock(self) -> pl.Series | None:
        """Each row's own `now`, which only a replay gives."""
        return None

    def take(self, index: Index, pinned: dict[Path, Index] | None = None) -> "Rows":
        kept = {path: compose(index, rows) for path, rows in self.pinned.items()}
        return Rows(self.evaluation, self.size if index is None else len(index), kept | (pinned or {}))

    def keep(self, condition: Node | None) -> Index:
        mask = None if condition is None else self.evaluate(condition)
        return None if mask is None or mask.all() else rows_where(mask)

    def order(self, order: Sequence[Ordering], within: Sequence[pl.Series] = ()) -> pl.Series:
        columns = [*within, *(self.evaluate(each.node) for each in order)]
        return sorting(columns, [False] * len(within) + [each.descending for each in order])

    def follow(self, path: Path) -> Index:
        if path not in self._followed:
            n = max(n for n in range(len(path)) if path[:n] in self.pinned)
            self._followed[path] = compose(self.pinned[path[:n]], self.evaluation.followed(path[n:]))
        return self._followed[path]

    def read(self, ref: Ref) -> pl.Series:
        index = self.follow(ref.path)
        if ref.column is not None:
            return pick(self.evaluation.column(ref.table, ref.column), index)
        return index.is_not_null() if index is not None and index.has_nulls() else filled(True, self.size, pl.Boolean)

    def evaluate(self, body: Node | Cases) -> pl.Series:
        try:
            return self.columnwise(body)
        except DoubtError as doubt:
            function = RowEvaluator(self.evaluation).body(body)
            for n in doubt.rows:
                function(self.row(n))
            type = body.type if isinstance(body, Node) else Type("text")
            return series([function(self.row(n)) for n in range(self.size)], type)

    def columnwise(self, body: Node | Cases) -> pl.Series:
        if isinstance(body, Ref):
            return self.read(body)
        if isinstance(body, Constant) and body.type.kind == "yes/no":
            return filled(body.value, self.size, pl.Boolean)
        try:
            return _Expression(self).result(body)
        except pl.exceptions.PolarsError:
            raise DoubtError from None

    def row(self, n: int) -> Row:
        return {path: n if index is None else index[n] for path, index in self.pinned.items()}


class _Expression:
    """Builds one formula's Polars expression.

    Both sides of a choice are computed for all rows, so a fault counts only where its `guard` holds.
    """

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.columns: dict[object, pl.Series] = {}
        self.faults: list[pl.Expr] = []

    def result(self, body: Node | Cases) -> pl.Series:
        if isinstance(body, Node):
            value = self.of(body, None)
            return self._vouched([value])[0] if self.rows.size else pl.Series(dtype=body.type.dtype)
        if not body.cases:
            return filled(None, self.rows.size, pl.String)
        guard, conditions = None, []
        for case in body.cases:
            conditions.append(when := self.of(case.when, guard))
            guard = _and(guard, ~when) if body.mode == "first" else None

        def codes(*holding: bool) -> str | None:
            names = [case.note.name for case in compress(body.cases, holding)]
            return ";".join(names[:1] if body.mode == "first" else names) or None

        return mapped(codes, *self._vouched([when.fill_null(False) for when in conditions]), dtype=pl.String)

    def _vouched(self, expressions: list[pl.Expr]) -> list[pl.Series]:
        """Work the expressions out, unless a row has a fault."""
        if not self.faults:
            return self._select(expressions)
        *values, is_faulty = self._select([*expressions, pl.any_horizontal(self.faults)])
        if is_faulty.any():
            raise DoubtError(rows_where(is_faulty).head(1).to_list())
        return values

    def of(self, node: Node, guard: pl.Expr | None) -> pl.Expr:
        match node:
            case Global(kind="now") if self.rows.clock is not None:
                return self._column(self.rows.clock, "now")
            case Constant() | Global():
                value = node.value if isinstance(node, Constant) else self.rows.evaluation.global_value(node)
                return _literal(value, node.type)
            case Ref():
                known = self.columns.get(node.fact)
                return self._column(self.rows.read(node), node.fact) if known is None else pl.col(known.name)
            case Previous():
                previous = self.rows.evaluation.previous(node)
                return self._column(pick(previous, self.rows.pinned[()])).cast(node.type.dtype)
            case Turn():
                return self._turn(node, guard)
            case Aggregate():
                return self._column(self._aggregate(node, guard))
            case Call():
                return self._call(node, guard)
            case Choice():
                condition = self.of(node.condition, guard)
                then = self.of(node.then, _and(guard, condition)).cast(node.type.dtype)
                otherwise = self.of(node.otherwise, _and(guard, ~condition)).cast(node.type.dtype)
                return pl.when(condition).then(then).otherwise(otherwise)
        assert isinstance(node, Shortcut)
        left = self.of(node.left, guard).cast(node.type.dtype)
        if node.operator == "otherwise":
            return left.fill_null(self.of(node.right, _and(guard, left.is_null())).cast(node.type.dtype))
        if node.operator == "and":
            return left & self.of(node.right, _and(guard, left))
        return left | self.of(node.right, _and(guard, ~left))

    def _turn(self, node: Turn, guard: pl.Expr | None) -> pl.Expr:
        (values, faults), index = self.rows.evaluation.turn(node), self.rows.pinned[()]
        if faults:
            faulty = pick(numbers(len(values)), index).is_in(list(faults))
            self.faults.append(_and(guard, self._column(faulty)))
        return self._column(pick(values, index))

    def _aggregate(self, node: Aggregate, guard: pl.Expr | None) -> pl.Series:
        """Try all rows at once. After a fault, try only those under the guard, which may not ask for that term."""
        with suppress(DoubtError):
            return _aggregate(self.rows, node, every_group=True)
        asking = rows_where(self._select([_and(guard, pl.lit(True))])[0])
        try:
            values = _aggregate(self.rows.take(asking), node, every_group=False)
        except DoubtError:
            raise DoubtError from None  # without its rows, which number the terms and not our rows
        return pick(values, inverse(asking, self.rows.size))

    def _call(self, node: Call, guard: pl.Expr | None) -> pl.Expr:
        if node.form.column is None:
            return self._by_distinct_operands(node, guard)
        operands = [self.of(operand, guard) for operand in node.operands]
        if _repeats(node) and any(_repeats(inner) for operand in node.operands for inner in operand.walk()):
            operands = [self._column(values) for values in self._select(operands)]
        if node.form.fault:
            self.faults.append(_and(guard, node.form.fault(*operands)))
        return node.form.column(*operands).cast(node.type.dtype)

    def _by_distinct_operands(self, node: Call, guard: pl.Expr | None) -> pl.Expr:
        """Apply the row form, only under the guard, so that a calendar records no day that the run did not use."""
        varying = [operand for operand in node.operands if operand.type.kind != "calendar"]
        fixed = [RowEvaluator(self.rows.evaluation).function(o)({}) for o in node.operands if o not in varying]
        operands = self._select([pl.when(_and(guard, pl.lit(True))).then(self.of(o, guard)) for o in varying])
        if self.faults and self._select([pl.any_horizontal(self.faults)])[0].any():
            raise DoubtError  # an operand may be a date that Python cannot hold
        try:
            return self._column(mapped(lambda *each: node.form.row(*each, *fixed), *operands, dtype=node.type.dtype))
        except ArithmeticError:
            raise DoubtError from None

    def _column(self, values: pl.Series, key: object = None) -> pl.Expr:
        return pl.col(self.columns.setdefault(key or object(), values.alias(f"_{len(self.columns)}")).name)

    def _select(self, expressions: list[pl.Expr]) -> list[pl.Series]:
        named = {str(n): expression for n, expression in enumerate(expressions)}
        frame = pl.DataFrame(list(self.columns.values())) if self.columns else pl.DataFrame(height=self.rows.size)
        if frame.height > STREAMED_ROWS:  # so both cores take part, and no step on the way fills a whole column
            columns = frame.lazy().select(**named).collect(engine="streaming").rechunk().get_columns()
        else:
            columns = frame.select(**named).get_columns()
        return [each if len(each) == frame.height else each.new_from_index(0, frame.height) for each in columns]


@lru_cache(maxsize=1024)
def _literal(value: Value, type: Type) -> pl.Expr:
    """Polars takes longer to make a typed literal than to evaluate a formula on a few rows."""
    is_whole = type.kind == "number" and not type.places and value is not None
    return constant(int(value) if is_whole else value, type.dtype)


def _repeats(node: Node) -> bool:
    """Say whether its column form names an operand several times, so that nesting would multiply the expression."""
    return isinstance(node, Call) and node.name in ("round", "start_of_hour", "joined", "in")


def _and(guard: pl.Expr | None, condition: pl.Expr) -> pl.Expr:
    return condition if guard is None else guard & condition


def reads_only_linked_rows(node: Aggregate) -> bool:
    """Say whether each linked row has one term, whichever row asks, so that the terms can be summed by group."""
    return all(each.path[: len(node.path)] == node.path for each in node.walk() if isinstance(each, Ref))


def _aggregate(rows: Rows, node: Aggregate, *, every_group: bool) -> pl.Series:
    matching = rows.evaluation.matching(node.path[-1])
    ours = pick(matching.ours, rows.follow(node.path[:-1]))
    wanted: Index = None
    if reads_only_linked_rows(node):
        terms = rows.evaluation.rows(node.path[-1].target, node.path)
        groups, size, wanted = matching.theirs, matching.size, ours
        if not every_group:
            asked = rows_where(groups.is_in(ours.drop_nulls().implode()))
            terms, groups = terms.take(asked), pick(groups, asked)
    else:
        groups, theirs = pairs(Matching(ours, matching.theirs, matching.size))
        terms, size = rows.take(groups, {node.path: theirs}), rows.size
    if node.where:
        kept = rows_where(terms.columnwise(node.where))
        terms, groups = terms.take(kept), pick(groups, kept)
    values = pick(_reduced(node, terms.columnwise(node.term), groups, size), wanted)
    return values.fill_null(node.empty) if node.empty is not None and values.has_nulls() else values


def _reduced(node: Aggregate, terms: pl.Series, groups: pl.Series, size: int) -> pl.Series:
    """Return the value of the group of each id below `size`. It may be missing for a group that has no term."""
    if terms.is_empty():
        return filled(None, size, node.type.dtype)
    if node.name in ("any", "all"):  # one term settles these, so its group is just marked
        settling = groups.filter(terms if node.name == "any" else ~terms)
        return filled(node.empty, size, pl.Boolean).scatter(settling.drop_nulls(), not node.empty)
    if node.name in _ITS_ONLY_TERM and len(terms) <= size:
        positions = inverse(groups, size)
        if positions.count() == groups.count():
            return pick(terms.cast(node.type.dtype), positions)
    is_sorted = groups.is_sorted()
    frame = pl.DataFrame({"group": groups.set_sorted() if is_sorted else groups, "term": terms})
    if node.form.fault and frame.select(node.form.fault(pl.col("term")).any()).item():
        raise DoubtError
    assert node.form.column
    query = frame.lazy().group_by("group").agg(node.form.column(pl.col("term")).cast(node.type.dtype))
    reduced = query.collect(engine="streaming" if len(frame) > STREAMED_ROWS and not is_sorted else "in-memory")
    return pick(reduced["term"], inverse(reduced["group"], size))

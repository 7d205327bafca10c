"""The rows of derived tables: filters, series, pairs and groups."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

import polars as pl

from congruo.evaluation.columns.columnwise import Rows
from congruo.evaluation.columns.indexes import Index, Matching, inverse, pairs, pick, repeated, sorting
from congruo.evaluation.columns.matching import MatchSide, encoded
from congruo.language.tree import Call, Node, Ref, Shortcut, Step
from congruo.rulesets.model import Filter, Group, Input, Pair, Series, Table

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Evaluation

MAX_SERIES = 100_000


class TableRows(NamedTuple):
    """A table's size, its rows' parents, and the columns that come with them."""

    size: int
    parents: dict[Step, Index]
    stored: dict[str, pl.Series]


def make(evaluation: "Evaluation", table: Table) -> TableRows:
    match origin := table.origin:
        case Input():
            frame = evaluation.loaded(origin).frame
            return TableRows(len(frame), {}, frame.to_dict())
        case Filter(parent, where):
            rows = evaluation.rows(parent.target)
            kept = rows.keep(where)
            return TableRows(rows.size if kept is None else len(kept), {parent: kept}, {})
        case Series(parent, counter, repeats):
            counts = evaluation.rows(parent.target).evaluate(repeats)
            if (wrong := ~counts.is_between(0, MAX_SERIES)).any():
                row = (parent.target, wrong.arg_true()[0])
                raise evaluation.fault(repeats.span, f"a series takes 0 to {MAX_SERIES:,} rows", row)
            parents, offsets = repeated(counts)
            return TableRows(len(parents), {parent: parents}, {counter: offsets.cast(pl.Int64) + 1})
        case Pair():
            return _pair(evaluation, origin)
        case Group():
            return _group(evaluation, table.name, origin)
    return TableRows(len(origin.rows), {}, {})


def _pair(evaluation: "Evaluation", pair: Pair) -> TableRows:
    sides = (MatchSide(evaluation, step.target, [nodes[n] for nodes in pair.match]) for n, step in enumerate(pair[:2]))
    band = next(_bands(evaluation, pair, pair.where), None)
    left, right = pairs(evaluation.matcher.match(*sides), band)
    kept = Rows(evaluation, len(left), {(pair.left,): left, (pair.right,): right}).keep(pair.where)
    left, right = pick(left, kept), pick(right, kept)
    order = sorting([left, right], [False, False]) if band else None
    return TableRows(len(left), {pair.left: pick(left, order), pair.right: pick(right, order)}, {})


def _bands(evaluation: "Evaluation", pair: Pair, where: Node | None) -> Iterator[tuple[pl.Series, str, pl.Series]]:
    """Comparisons of a left column with a right one that every pair must pass."""
    match where:
        case Shortcut(operator="and"):
            for side in where.children:
                yield from _bands(evaluation, pair, side)
        case Call(name="<" | "<=" | ">" | ">=", operands=(Ref(column=str()) as a, Ref(column=str()) as b)):
            if a.path[0] != b.path[0] and a.type.dtype == b.type.dtype:
                below = where.name[0] == "<"
                ours, theirs, below = (a, b, below) if a.path[0] == pair.left else (b, a, not below)
                left, right = (evaluation.gathered(r.path[1:], r.table, str(r.column)) for r in (ours, theirs))
                yield left, "<=" if below else ">=", right


def _group(evaluation: "Evaluation", name: str, group: Group) -> TableRows:
    """Groups come out in the order of their `by` columns, whatever the order of the input."""
    sides = [MatchSide(evaluation, member, nodes) for member, nodes in group.members.items()]
    ids, size = encoded(sides)
    members = inverse(pl.concat([side.own(each) for side, each in zip(sides, ids, strict=True)]), size)
    present, examples = members.is_not_null().arg_true(), members.drop_nulls()
    for side, each in zip(sides, ids, strict=True):
        signatures: list[tuple[object, ...]] = [(name, (column,)) for column in group.by]
        evaluation.matcher.remember(signatures, side.signatures, Matching(present, each, size))
    stored = {}
    for n, column in enumerate(group.by):
        dtype = evaluation.program.columns[name, column].type.dtype
        parts = [evaluation.rows(side.table).evaluate(side.nodes[n]).cast(dtype).alias(column) for side in sides]
        stored[column] = pl.concat(parts)[examples]
    return TableRows(len(present), {}, stored)

"""An amount shared out among rows in order, each taking up to its limit."""

from typing import NamedTuple

import polars as pl

from congruo.evaluation.columns.columnwise import Rows
from congruo.evaluation.columns.indexes import inverse, numbers, pick
from congruo.language.operators import widened
from congruo.language.tree import Node
from congruo.language.types import Type
from congruo.rulesets.model import Allocation, ProRata


class Takers(NamedTuple):
    """The rows that take part, in order, and the linked row whose amount each shares."""

    rows: pl.Series
    groups: pl.Series


def takers(rows: Rows, allocation: Allocation | ProRata) -> Takers:
    index = (rows.read(allocation.amount) != 0).arg_true()
    index = pick(index, rows.take(index).keep(allocation.among))
    groups = rows.follow(allocation.pool)
    groups = (numbers(rows.size) if groups is None else groups).gather(index)
    order = rows.take(index).order(allocation.order, within=[groups])
    return Takers(pick(index, order), pick(groups, order))


def not_below_zero(rows: Rows, index: pl.Series, node: Node) -> pl.Series:
    """An amount, a limit or a weight on some rows. One below zero stops the run."""
    values = rows.take(index).evaluate(node)
    if (values < 0).any():
        raise rows.evaluation.fault(node.span, "it is below zero", index[(values < 0).arg_true()[0]])
    return values


def allocate(rows: Rows, allocation: Allocation, type: Type) -> pl.Series:
    index, groups = takers(rows, allocation)
    frame = pl.DataFrame({"group": groups})
    for name, node in (("amount", allocation.amount), ("limit", allocation.up_to)):
        values = not_below_zero(rows, index, node)
        frame = frame.with_columns(widened(pl.lit(values), type.places).alias(name))
    amount, limit = pl.col("amount"), pl.min_horizontal("limit", "amount")
    ahead = limit.cum_sum() - limit
    ahead -= pl.when(pl.col("group").ne_missing(pl.col("group").shift())).then(ahead).forward_fill()
    try:
        shares = frame.select(pl.min_horizontal(limit, amount - ahead).clip(0).cast(type.dtype)).to_series()
    except pl.exceptions.PolarsError:
        raise rows.evaluation.fault(allocation.amount.span, "the result is too large", None) from None
    return pick(shares, inverse(index, rows.size)).fill_null(0)

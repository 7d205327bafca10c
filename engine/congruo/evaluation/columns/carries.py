"""A carry: one pass over a table's rows in order, each given the result of the row before."""

from contextlib import suppress
from typing import NamedTuple

import polars as pl

from congruo.evaluation.columns.columnwise import DoubtError, Rows, series
from congruo.evaluation.columns.indexes import encode, inverse, numbers
from congruo.evaluation.rows.rowwise import Function, Functions, RowEvaluator, reason
from congruo.language.tree import Node, Previous
from congruo.language.types import Type
from congruo.language.values import Value
from congruo.rulesets.model import Carry


class CarrySteps(NamedTuple):
    """What a carry worked out for each row of its table.

    `row_before` is null in the first row of a group, and `place` counts a group's rows from 0.
    """

    values: pl.Series
    previous: pl.Series
    row_before: pl.Series
    place: pl.Series


class _Pass(Functions):
    """Functions of a row's number. What they read is held in lists, and `previous` is set between the calls."""

    def __init__(self, rows: Rows) -> None:
        super().__init__(rows.evaluation)
        self._rows = rows
        self.previous: Value = None

    def reader(self, node: Node) -> Function:
        if isinstance(node, Previous):
            return lambda row: self.previous
        with suppress(DoubtError):
            return self._rows.columnwise(node).to_list().__getitem__
        # The fault may lie in a row whose formula never gets to this node.
        by_row = RowEvaluator(self.evaluation).function(node)
        return lambda row: by_row({(): row})


def carry(rows: Rows, body: Carry, type: Type) -> CarrySteps:
    [groups], _ = encode([[rows.evaluate(node) for node in body.within]], [rows.size])
    order = rows.order(body.order, within=[groups])
    groups = groups.gather(order)
    is_first = groups.ne_missing(groups.shift())
    starts = iter(rows.take(order.filter(is_first)).evaluate(body.start).to_list())
    state = _Pass(rows)
    function = state.function(body.formula)
    values, previous = [], []
    for row, starts_a_group in zip(order.to_list(), is_first.to_list(), strict=True):
        if starts_a_group:
            state.previous = next(starts)
        previous.append(state.previous)
        try:
            state.previous = function(row)
        except ArithmeticError as fault:
            raise rows.evaluation.fault(body.formula.span, reason(fault), row) from None
        values.append(state.previous)
    turns = numbers(rows.size)
    place = turns - turns.set(~is_first, None).forward_fill()
    in_order = (series(values, type), series(previous, type), order.shift().set(is_first, None), place)
    turn_of_row = inverse(order, rows.size)
    return CarrySteps(*(column.gather(turn_of_row) for column in in_order))

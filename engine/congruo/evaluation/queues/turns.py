"""A queue: items admitted in turn, each judged on the state that the earlier admitted ones left."""

from typing import TYPE_CHECKING, NamedTuple

import polars as pl

from congruo.evaluation.columns.columnwise import series
from congruo.evaluation.queues.state import State, StateFunctions
from congruo.evaluation.rows.rowwise import Function, reason
from congruo.language.tree import FaultError, Turn
from congruo.language.values import Value
from congruo.rulesets.model import Key

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Evaluation

Capture = tuple[list[Value], Function, list[list[int]] | None]
"""Where a `before` or `after` keeps its values, its function, and its rows for each item."""


class Outcome(NamedTuple):
    """What a queue decided. `order` lists the items by turn; those that are not `eligible` change nothing.

    `faults` says why a `before` or `after` has no value on a row. That stops the run only if a formula reads it.
    """

    admitted: pl.Series
    eligible: pl.Series
    order: pl.Series
    turns: dict[Turn, pl.Series]
    faults: dict[Turn, dict[int, str]]


def run_queue(evaluation: "Evaluation", key: Key) -> Outcome:
    queue, rows = evaluation.program.queues[key], evaluation.rows(key[0])
    nobody = pl.repeat(False, rows.size, eager=True)
    eligible, order = rows.evaluate(queue.among) if queue.among else ~nobody, rows.order(queue.order)
    state = State(evaluation.assuming(key, nobody), key)
    before, after = _captures(state, key, "before"), _captures(state, key, "after")
    passes, taking_part = StateFunctions(state, key[0]).function(queue.admit), eligible.to_list()
    progress, item = evaluation.options.progress, 0
    try:
        for done, item in enumerate(order.to_list(), 1):
            _capture(before, item)
            if taking_part[item]:
                state.admit(item)
            _capture(after, item)
            if taking_part[item] and not passes(item):
                state.take_back()
            if progress and (not done % 2000 or done == rows.size):
                progress(key[0], done, rows.size)
    except ArithmeticError as fault:
        raise evaluation.fault(queue.admit.span, reason(fault), item) from None
    turns, faults = {}, {}
    for turn, values in state.turns.items():
        faults[turn] = {row: reason(value) for row, value in enumerate(values) if isinstance(value, ArithmeticError)}
        turns[turn] = series([None if isinstance(value, ArithmeticError) else value for value in values], turn.type)
    return Outcome(pl.Series(state.admitted, dtype=pl.Boolean), eligible, order, turns, faults)


def _captures(state: State, key: Key, moment: str) -> list[Capture]:
    captures = []
    for turn, site in state.start.program.turns.items():
        if site.queue == key and turn.moment == moment:
            too_early = FaultError(f"it reads `{turn.span}` for an item whose turn has not come")
            values: list[Value] = [too_early] * state.start.size(site.table)
            state.turns[turn] = values
            rows = state.reverse(site.table, site.path, len(state.admitted))
            captures.append((values, StateFunctions(state, site.table).function(turn.body), rows))
    return captures


def _capture(captures: list[Capture], item: int) -> None:
    for values, function, rows in captures:
        for row in (item,) if rows is None else rows[item]:
            try:
                values[row] = function(row)
            except ArithmeticError as fault:
                values[row] = fault

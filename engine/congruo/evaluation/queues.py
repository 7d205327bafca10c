"""A queue: items admitted in turn, each judged on the state that the earlier admitted ones left."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

import polars as pl

from congruo.evaluation.columnwise import series
from congruo.evaluation.rowwise import Function, reason
from congruo.evaluation.state import Live, State
from congruo.language.tree import Turn
from congruo.language.values import Value
from congruo.rulesets.model import Key

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Evaluation

Capture = tuple[list[Value], Function, list[list[int]] | None]
"""Where a `before` or `after` keeps its values, its function, and its rows for each item."""


class Outcome(NamedTuple):
    """`order` lists the items by turn. Those that are not `eligible` take a turn but change nothing."""

    admitted: pl.Series
    eligible: pl.Series
    order: pl.Series
    turns: dict[Turn, pl.Series]


def run_queue(evaluation: "Evaluation", key: Key) -> Outcome:
    queue, rows = evaluation.program.queues[key], evaluation.rows(key[0])
    nobody = pl.repeat(False, rows.size, eager=True)
    eligible, order = rows.evaluate(queue.among) if queue.among else ~nobody, rows.order(queue.order)
    with _without_collection():
        state = State(evaluation.assuming(key, nobody), key)
        before, after = _captures(state, key, "before"), _captures(state, key, "after")
        passes, taking_part = Live(state, key[0]).function(queue.admit), eligible.to_list()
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
    turns = {turn: series(values, turn.type) for turn, values in state.turns.items()}
    return Outcome(pl.Series(state.admitted, dtype=pl.Boolean), eligible, order, turns)


def _captures(state: State, key: Key, moment: str) -> list[Capture]:
    captures = []
    for turn, site in state.start.program.turns.items():
        if site.queue == key and turn.moment == moment:
            values = state.turns[turn] = [None] * state.start.size(site.table)
            rows = state.reverse(site.table, site.path, len(state.admitted))
            captures.append((values, Live(state, site.table).function(turn.body), rows))
    return captures


def _capture(captures: list[Capture], item: int) -> None:
    for values, function, rows in captures:
        for row in (item,) if rows is None else rows[item]:
            values[row] = function(row)


@contextmanager
def _without_collection() -> Iterator[None]:
    """The state is many small lists that all stay alive; Python's collector would scan them again and again."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()

"""The trace of a carry. Earlier rows stand side by side, so a long group makes no deep tree."""

from typing import TYPE_CHECKING

from congruo.evaluation.rows.origins import key_of
from congruo.language.tree import Call, Choice, Previous, Shortcut
from congruo.language.values import written
from congruo.rulesets.model import Carry, Column
from congruo.trace.constructs import more, order_in_words
from congruo.trace.tree import Trace
from congruo.trace.working import Working

if TYPE_CHECKING:
    from congruo.trace.tracer import Tracer

EARLIER = 3
"""How many earlier rows get a line each, unless the trace is in full."""


def carry(tracer: "Tracer", step: Trace, column: Column, body: Carry, row: int) -> None:
    place = tracer.evaluation.carried(column.table, column.name).place[row]
    step.remark = f"number {place + 1:,} by {order_in_words(body.order)}"
    if body.within:
        step.remark += f" within {', '.join(str(node.span) for node in body.within)}"
    working = _fill_in(tracer, step, column, body, row)
    if working.conversion:
        step.remark += f", {working.conversion}"
    step.children = tracer.reads(working)
    if body.term or any(isinstance(node, Previous) for node in working.reads):
        step.children.append(_previous(tracer, column, body, row))


def _fill_in(tracer: "Tracer", step: Trace, column: Column, body: Carry, row: int) -> Working:
    """Give a step its formula, with and without the row's values."""
    working = Working(tracer.evaluation, body.term or body.formula, {(): row})
    step.formula, step.worked = working.formula, working.worked
    if body.term:
        shape = "{} + ({})" if _needs_brackets(working) else "{} + {}"
        step.formula = shape.format("previous", working.formula)
        step.worked = shape.format(_previous_value(tracer, column, row), working.worked)
    return working


def _needs_brackets(term: Working) -> bool:
    is_sum = isinstance(term.node, Call) and term.node.name in ("+", "-")
    return is_sum or isinstance(term.node, Choice | Shortcut) or term.worked.startswith("-")


def _previous_value(tracer: "Tracer", column: Column, row: int) -> str:
    value = tracer.evaluation.carried(column.table, column.name).previous[row]
    return written(value, column.type, tracer.program.zone)


def _previous(tracer: "Tracer", column: Column, body: Carry, row: int) -> Trace:
    """The rows before this one, nearest first, and the start if they reach back to it."""
    carried = tracer.evaluation.carried(column.table, column.name)
    if not carried.place[row]:
        return _start(tracer, "previous", column, body, row)
    step = Trace("rule", "previous", _previous_value(tracer, column, row), remark="the result in the row before")
    for _ in range(min(carried.place[row], tracer.limit if tracer.full else EARLIER)):
        row = carried.row_before[row]
        step.children.append(_earlier_row(tracer, column, body, row))
        if step.children[-1].repeated:
            return step
    if carried.place[row]:
        step.children += more(carried.place[row], "before these")
    else:
        step.children.append(_start(tracer, "start", column, body, row))
    return step


def _earlier_row(tracer: "Tracer", column: Column, body: Carry, row: int) -> Trace:
    value = tracer.evaluation.column(column.table, column.name)[row]
    shown, key = written(value, column.type, tracer.program.zone), key_of(tracer.evaluation, column.table, row)
    step = Trace("rule", f"{column.table}.{column.name}", shown, key, folded=True)
    if tracer.full and not tracer.is_new(column.table, column.name, row, value):
        step.repeated = True
        return step
    working = _fill_in(tracer, step, column, body, row)
    if tracer.full:
        step.folded, step.children = False, tracer.reads(working)
    else:
        step.remark = step.worked
    return step


def _start(tracer: "Tracer", name: str, column: Column, body: Carry, row: int) -> Trace:
    step = Trace("rule", name, _previous_value(tracer, column, row), remark="before the first row")
    working = Working(tracer.evaluation, body.start, {(): row})
    if working.reads:
        step.formula, step.worked, step.children = working.formula, working.worked, tracer.reads(working)
    if working.conversion:
        step.remark += f", {working.conversion}"
    return step

"""The steps of a trace that are more than a formula: codes, queues and aggregates."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TYPE_CHECKING

from congruo.evaluation.columns.indexes import inverse
from congruo.evaluation.rows.rowwise import Row, RowEvaluator
from congruo.language.tree import Aggregate, Turn
from congruo.language.values import Value, written
from congruo.rulesets.constructs import Ordering
from congruo.rulesets.model import Cases, Key, TurnSite
from congruo.trace.tree import Trace
from congruo.trace.working import Working

if TYPE_CHECKING:
    from congruo.trace.tracer import Tracer

OPEN = 2
"""How many terms of an aggregate are opened. The rest get a line each."""


def cases(tracer: "Tracer", step: Trace, body: Cases, row: int, value: Value) -> None:
    applied = value.split(";") if value else []
    for case in body.cases:
        working = Working(tracer.evaluation, case.when, {(): row})
        child = tracer.step("case", str(case.note.name), case.note)
        child.value, child.formula, child.worked = "yes" if working.value else "no", working.formula, working.worked
        if working.value or tracer.full or (not applied and case is body.cases[-1]):
            child.children = tracer.reads(working)
        else:
            child.folded, child.remark = (
                True,
                working.worked if re.search(r"\d", working.worked) else working.formula,
            )
        step.children.append(child)
        if working.value and body.mode == "first":
            break


def order_in_words(order: Sequence[Ordering]) -> str:
    return ", ".join(f"{each.node.span} desc" if each.descending else str(each.node.span) for each in order)


def admission(tracer: "Tracer", step: Trace, key: Key, row: int, opened: bool) -> None:
    if tracer.queue == key:
        step.remark, step.folded = "at this turn", True
        return
    outcome = tracer.evaluation.queue(key)
    step.remark = f"turn {outcome.order.index_of(row) + 1} of {len(outcome.order)}"  # type: ignore[operator]
    queue = tracer.program.queues[key]
    working = Working(
        tracer.evaluation, queue.admit if outcome.eligible[row] or not queue.among else queue.among, {(): row}
    )
    step.formula, step.worked = working.formula, working.worked
    # Another item's own turn is a story of its own, and would bring in all the turns before it.
    step.folded = not (tracer.is_new("a turn of", key) or opened)
    step.children = [] if step.folded else tracer.reads(working)


def terms(tracer: "Tracer", node: Aggregate, row: Row) -> list[Trace]:
    """The linked rows that made the result: those that add to a sum, settle an `any`, or are the lowest."""
    evaluator = RowEvaluator(tracer.evaluation)
    terms, result = evaluator.terms(node, row), evaluator.function(node)(row)
    if node.name == "sum" and not (tracer.full or node.is_in_average):  # a zero counts in an average
        terms = [term for term in terms if term[1]]
        terms.sort(key=lambda term: Decimal(term[1]).copy_abs(), reverse=True)
    elif node.name in ("any", "all", "lowest", "highest") and not tracer.full:
        terms = [term for term in terms if term[1] == result]
    limit = tracer.limit if tracer.full or node.name in ("sum", "count", "listed") else 1
    found: list[Trace] = []
    for n, (each, _) in enumerate(terms[:limit]):
        shown = None if tracer.full or n < OPEN else set(tracer.shown)
        for part in (node.term, *([node.where] if node.where and tracer.full else [])):
            steps = tracer.reads(Working(tracer.evaluation, part, each))
            found += steps if shown is None else map(_in_one_line, steps)
        tracer.shown = tracer.shown if shown is None else shown
    return found + more(len(terms) - limit, f"in {node.path[-1].target}")


def turn(tracer: "Tracer", node: Turn, row: Row) -> Trace:
    """Unless in full, the state before an item is outlined, and the state after it opens only where it differs."""
    shown, seen = tracer.shown, set(tracer.shown)
    tracer.shown = shown if tracer.full else seen
    earlier: list[Trace] = []
    if node.moment == "after" and not tracer.full:
        earlier += _at_turn(tracer, replace(node, moment="before"), tracer.program.turns[node], row).walk()
    step = _at_turn(tracer, node, tracer.program.turns[node], row)
    tracer.shown = shown
    if tracer.full:
        return step
    if node.moment == "before":
        return _outlined(step, 3)
    unchanged = {(each.name, *each.key.values(), each.value): each for each in earlier if not each.repeated}
    for each in step.walk():
        if each.repeated and (same := unchanged.get((each.name, *each.key.values(), each.value))):
            each.remark = ", ".join(filter(None, ["unchanged", _in_one_line(same).remark]))
            each.repeated, each.clauses = False, same.clauses
    return step


def _at_turn(tracer: "Tracer", node: Turn, site: TurnSite, row: Row) -> Trace:
    real, outer = tracer.evaluation, tracer.queue
    outcome, item = real.queue(site.queue), RowEvaluator(real).follow(row, site.path)
    assert item is not None
    turns = inverse(outcome.order, len(outcome.order))
    admitted = outcome.admitted & (turns < turns[item])
    if node.moment == "after" and outcome.eligible[item]:
        admitted = admitted.scatter(item, True)
    tracer.queue, tracer.evaluation = site.queue, real.assuming(site.queue, admitted)
    try:
        working = Working(tracer.evaluation, node.body, row)
        remark = "before this item" if node.moment == "before" else "if this item is admitted"
        value = written(working.value, node.type, tracer.program.zone)
        return Trace("turn", str(node.span), value, remark=remark, children=tracer.reads(working))
    finally:
        tracer.queue, tracer.evaluation = outer, real


def _outlined(step: Trace, depth: int) -> Trace:
    if not depth:
        return _in_one_line(step)
    return replace(step, children=[_outlined(child, depth - 1) for child in step.children])


def _in_one_line(step: Trace) -> Trace:
    """In place of its steps, the input rows behind it."""
    inputs = (each.source.rpartition(", column")[0] for each in step.walk() if each.kind == "input")
    rows = list(dict.fromkeys(inputs))
    if not step.children:
        return step
    remark = f"from {'; '.join(rows[:2])}" if rows else ""
    if len(rows) > 2:
        remark += f" and {len(rows) - 2:,} more rows"
    return replace(step, remark=remark, folded=True, children=[])


def more(count: int, where: str) -> list[Trace]:
    return [Trace("more", f"and {count:,} more {where}", folded=True)] if count > 0 else []

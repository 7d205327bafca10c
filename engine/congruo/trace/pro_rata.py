"""The trace of a pro rata share: the proportion, the rounding, and the rows that it is shared with."""

from typing import TYPE_CHECKING

from congruo.evaluation.columns.pro_rata import Claims, Division, claims_of, divide, from_steps
from congruo.evaluation.rows.origins import key_of
from congruo.language.types import Type
from congruo.language.values import written
from congruo.rulesets.model import Column, ProRata
from congruo.trace.constructs import fellow_takers, more, order_in_words, takes_nothing
from congruo.trace.tree import Trace
from congruo.trace.working import Working

if TYPE_CHECKING:
    from congruo.trace.tracer import Tracer

_REMAINDERS = {
    "largest_fractions": "to the largest fractions, then by {}",
    "one_each_in_order": "to one row after another by {}",
    "first_in_order": "to the first row by {}",
}


def pro_rata(tracer: "Tracer", step: Trace, column: Column, body: ProRata, row: int, opened: bool) -> None:
    if takes_nothing(tracer, step, body, row, opened):
        return
    index = fellow_takers(tracer, column, body, row)
    claims = claims_of(tracer.evaluation.rows(column.table), index, body, column.type)
    division, line = divide(claims, body.remainder), index.to_list()
    own = line.index(row)
    if body.up_to and own in division.held:
        limit = Working(tracer.evaluation, body.up_to, {(): row})
        step.formula, step.worked, step.remark = limit.formula, limit.worked, "held at its limit"
    elif claims.weights[own]:
        _proportion(tracer, step, column, body, claims, division, own)
    else:
        step.remark = "has no weight"
    nodes = [body.amount, body.weight, body.up_to]
    if tracer.full:
        nodes += [body.among, *(each.node for each in body.order)]
    step.children = tracer.reads(*(Working(tracer.evaluation, node, {(): row}) for node in nodes if node))
    others = [n for n in range(len(line)) if n != own]
    for n in others[: tracer.limit]:
        remark = f"shares it with a weight of {_shown(tracer, claims.weights[n], body.weight.type)}"
        if n in division.held:
            remark += ", held at its limit"
        share, key = _shown(tracer, division.shares[n], column.type), key_of(tracer.evaluation, column.table, line[n])
        other = Trace("rule", step.name, share, key, remark=remark, folded=not tracer.full)
        if tracer.full:
            claim = (Working(tracer.evaluation, node, {(): line[n]}) for node in (body.weight, body.up_to) if node)
            other.children = tracer.reads(*claim)
        step.children.append(other)
    step.children += more(len(others) - tracer.limit, "that share it")


def _proportion(
    tracer: "Tracer", step: Trace, column: Column, body: ProRata, claims: Claims, division: Division, own: int
) -> None:
    """Write out the share of a row that is not held at its limit."""
    amount, weight = str(body.amount.span), str(body.weight.span)
    figure, everyone = _shown(tracer, claims.amount, column.type), "all rows"
    if body.weight.children:
        weight = f"({weight})"
    if division.held:
        taken = _shown(tracer, claims.amount - division.rest, column.type)
        amount, figure, everyone = f"({amount} - taken at limits)", f"({figure} - {taken})", "the other rows"
    own_weight, total = (_shown(tracer, steps, body.weight.type) for steps in (claims.weights[own], division.weight))
    rounding = f'{column.type.places}, "down"'
    step.formula = f"round({amount} * {weight} / weight of {everyone}, {rounding}) + part of the remainder"
    extra = division.shares[own] - division.rest * claims.weights[own] // division.weight
    step.worked = f"round({figure} * {own_weight} / {total}, {rounding}) + {_shown(tracer, extra, column.type)}"
    step.remark = "pro rata, with the remainder " + _REMAINDERS[body.remainder].format(order_in_words(body.order))


def _shown(tracer: "Tracer", steps: int, type: Type) -> str:
    return written(from_steps(steps, type), type, tracer.program.zone)

"""`pro_rata`: an amount that is shared out among rows in proportion to their weights.

The arithmetic counts whole steps of the last decimal place, so the shares add up exactly.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import polars as pl

from congruo.authoring.coverage.sites import Site
from congruo.authoring.mutation.edits import Editor, Replacement, removed, rewritten
from congruo.constructs.sharing import (
    UP_TO,
    Sharing,
    linked_amount,
    not_below_zero,
    pool_of,
    taking_part,
    type_of_shares,
    type_with_limit,
)
from congruo.evaluation.columnwise import Rows, series
from congruo.evaluation.indexes import inverse
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import reason
from congruo.fixed import fixed
from congruo.language.checker import each
from congruo.language.operators import expect
from congruo.language.source import Text, error
from congruo.language.tree import TOO_LARGE, Facts, FaultError, Node
from congruo.language.types import Type, arithmetic, mismatch_at
from congruo.language.values import FormulaText, Value, written
from congruo.messages import say
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.constructs import AMONG, ORDER, UNIT, Address, Kind, Queue, holding
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Column
from congruo.trace.tracer import Tracer, more, order_in_words
from congruo.trace.tree import Trace

REMAINDERS = {
    "largest_fractions": "pro rata, with the remainder to the largest fractions, then by {order}",
    "one_each_in_order": "pro rata, with the remainder to one row after another by {order}",
    "first_in_order": "pro rata, with the remainder to the first row by {order}",
}
"""Where the steps can go that rounding down leaves over, each with its words for a trace."""


class Claims(NamedTuple):
    """An amount, and the weight and the limit of each row that shares it, in order. All count whole steps."""

    amount: int
    weights: Sequence[int]
    limits: Sequence[int]


class Division(NamedTuple):
    """How an amount was shared. The rows that are `held` at their limits leave `rest` to the others' `weight`."""

    shares: list[int]
    held: set[int]
    rest: int
    weight: int


@fixed(eq=False)
class ProRata(Sharing):
    """A share in proportion to `weight`. `remainder` is one of `REMAINDERS`."""

    weight: Node
    up_to: Node | None
    remainder: str

    def compute(self, evaluation: Evaluation, column: Column) -> pl.Series:
        rows, type = evaluation.rows(column.table), column.type
        index, groups = self.takers(rows)
        amounts, weights, limits = _columns(rows, index, self, type)
        shares: list[int] = []
        for size in groups.rle().struct.field("len"):
            start, end = len(shares), len(shares) + size
            try:
                shares += divide(Claims(amounts[start], weights[start:end], limits[start:end]), self.remainder).shares
            except FaultError as fault:
                raise rows.evaluation.fault(self.weight.span, reason(fault), index[start]) from None
        try:
            values = series([from_steps(share, type) for share in shares], type)
        except ArithmeticError:
            raise rows.evaluation.fault(self.amount.span, TOO_LARGE, None) from None
        return values.gather(inverse(index, rows.size)).fill_null(0)

    def trace(self, tracer: Tracer, step: Trace, column: Column, row: int, opened: bool) -> None:
        if self.takes_nothing(tracer, step, row, opened):
            return
        index = self.fellow_takers(tracer, column, row)
        claims = claims_of(tracer.evaluation.rows(column.table), index, self, column.type)
        division, line = divide(claims, self.remainder), index.to_list()
        own = line.index(row)
        if self.up_to and own in division.held:
            limit = tracer.working(self.up_to, {(): row})
            step.formula, step.worked, step.remark = limit.formula, limit.worked, say("held at its limit")
        elif claims.weights[own]:
            _proportion(tracer, step, column, self, claims, division, own)
        else:
            step.remark = say("has no weight")
        nodes = [self.amount, self.weight, self.up_to]
        if tracer.full:
            nodes += [self.among, *(each.node for each in self.order)]
        step.children = tracer.reads(*(tracer.working(node, {(): row}) for node in nodes if node))
        others = [n for n in range(len(line)) if n != own]
        for n in others[: tracer.limit]:
            weight = _shown(tracer, claims.weights[n], self.weight.type)
            if n in division.held:
                remark = say("shares it with a weight of {weight}, held at its limit", weight=weight)
            else:
                remark = say("shares it with a weight of {weight}", weight=weight)
            share, key = (
                _shown(tracer, division.shares[n], column.type),
                tracer.key(column.table, line[n]),
            )
            other = Trace("rule", step.name, share, key, remark=remark, folded=not tracer.full)
            if tracer.full:
                claim = (tracer.working(node, {(): line[n]}) for node in (self.weight, self.up_to) if node)
                other.children = tracer.reads(*claim)
            step.children.append(other)
        step.children += more(say("and {count:,} more that share it", count=len(others) - tracer.limit))

    def sites(self, at: Address, column: Column, queue: Queue | None) -> Iterator[Site]:
        return self.sites_of(at, column, "pro_rata", {"in_proportion_to": self.weight, "up_to": self.up_to})

    def replacements(self, at: Address, entry: Map, editor: Callable[[Text], Editor]) -> Iterator[Replacement]:
        """Try equal shares, no limit, one more decimal place, and each other rule for the remainder."""
        yield rewritten((*at, "in_proportion_to"), entry["in_proportion_to"], "1", "term")
        yield from removed(at, entry, "up_to")
        yield rewritten((*at, "places"), entry["places"], str(int(entry["places"]) + 1), "figure")
        for remainder in REMAINDERS:
            if remainder != entry["remainder"]:
                yield rewritten((*at, "remainder"), entry["remainder"], remainder, "code")


def _column(scope: Scope, entry: Map, column: Column) -> Column:
    among, facts = taking_part(scope, entry)
    written, weight = each(*(partial(_number, scope, entry[key], facts) for key in ("pro_rata", "in_proportion_to")))
    amount, places = linked_amount(written), int(entry["places"])
    up_to = _number(scope, entry["up_to"], facts) if "up_to" in entry else None
    type = type_with_limit(amount, up_to) if up_to else amount.type
    for node in (amount, up_to):
        if node and node.type.places > places:
            message = say(
                "`{formula}` has {places} decimal places, so shares with {fewer} may not add up.",
                formula=node.span,
                places=node.type.places,
                fewer=places,
            )
            raise error(node.span, "type", message, "Round it first, or give the shares more `places`.")
    order = scope.order(entry.texts("order"))
    body = ProRata(amount, among, order, pool_of(scope, amount), weight, up_to, str(entry["remainder"]))
    return column._replace(type=type_of_shares(scope, entry, amount, replace(type, places=places)), body=body)


def _number(scope: Scope, text: Text, facts: Facts) -> Node:
    node = scope.known(text, facts)
    with mismatch_at(node.span):
        expect(node, "number")
    return node


def claims_of(rows: Rows, index: pl.Series, body: ProRata, type: Type) -> Claims:
    """Return the claims of the rows in `index`, which share one amount."""
    amounts, weights, limits = _columns(rows, index, body, type)
    return Claims(amounts[0], weights, limits)


def from_steps(steps: int, type: Type) -> Value:
    return arithmetic(type.places).scaleb(steps, -type.places)


def divide(claims: Claims, remainder: str) -> Division:
    """Each share is rounded down, and the steps that this leaves over go where `remainder` says."""
    held, rest, weight = _held_at_limits(claims)
    if not any(claims.weights) and any(claims.limits):
        raise FaultError(say("all the rows that share its amount have a weight of zero"))
    shares = [limit if n in held else 0 for n, limit in enumerate(claims.limits)]
    fractions = {}
    for n, own in enumerate(claims.weights):
        if own and n not in held:
            shares[n], fractions[n] = divmod(rest * own, weight)
    left_over = claims.amount - sum(shares)
    if remainder == "first_in_order":
        for n in fractions:
            taken = min(left_over, claims.limits[n] - shares[n])
            shares[n] += taken
            left_over -= taken
    else:
        rounded_down = [n for n, fraction in fractions.items() if fraction]
        if remainder == "largest_fractions":
            rounded_down.sort(key=lambda n: -fractions[n])
        for n in rounded_down[:left_over]:
            shares[n] += 1
    return Division(shares, held, rest, weight)


def _held_at_limits(claims: Claims) -> tuple[set[int], int, int]:
    """Return the rows whose proportion would pass their limits, and the amount and weight that they leave over.

    Holding one row raises the others' proportions, so the rows are tried from the least limit for its weight up.
    """
    rest, weights, limits = claims
    weight, held = sum(weights), set[int]()
    scale = max(weights) ** 2  # enough to keep any two unequal ratios apart as whole numbers
    for n in sorted((n for n, own in enumerate(weights) if own), key=lambda n: limits[n] * scale // weights[n]):
        if rest * weights[n] <= limits[n] * weight:
            break
        held.add(n)
        rest, weight = rest - limits[n], weight - weights[n]
    return held, rest, weight


def _columns(rows: Rows, index: pl.Series, body: ProRata, type: Type) -> tuple[list[int], list[int], list[int]]:
    """Return the amount, weight and limit of each of these rows. With no limit, a row may take the whole amount."""

    def steps(node: Node, places: int) -> list[int]:
        values = not_below_zero(rows, index, node).cast(node.type.dtype)
        factor = 10 ** (places - node.type.places)
        return [value * factor for value in values.to_physical().to_list()]

    amounts = steps(body.amount, type.places)
    limits = steps(body.up_to, type.places) if body.up_to else amounts
    return amounts, steps(body.weight, body.weight.type.places), limits


def _proportion(
    tracer: Tracer, step: Trace, column: Column, body: ProRata, claims: Claims, division: Division, own: int
) -> None:
    """Write out the share of a row that is not held at its limit."""
    weight = FormulaText(f"({body.weight.span})" if body.weight.children else str(body.weight.span))
    figure, rounding = _shown(tracer, claims.amount, column.type), f'{column.type.places}, "down"'
    formula = "round({amount} * {weight} / weight of all rows, {rounding}) + part of the remainder"
    if division.held:
        figure = f"({figure} - {_shown(tracer, claims.amount - division.rest, column.type)})"
        formula = (
            "round(({amount} - taken at limits) * {weight} / weight of the other rows, {rounding})"
            " + part of the remainder"
        )
    step.formula = say(
        formula, amount=FormulaText(str(body.amount.span)), weight=weight, rounding=FormulaText(rounding)
    )
    own_weight, total = (_shown(tracer, steps, body.weight.type) for steps in (claims.weights[own], division.weight))
    extra = division.shares[own] - division.rest * claims.weights[own] // division.weight
    step.worked = FormulaText(
        f"round({figure} * {own_weight} / {total}, {rounding}) + {_shown(tracer, extra, column.type)}"
    )
    step.remark = say(REMAINDERS[body.remainder], order=order_in_words(body.order))


def _shown(tracer: Tracer, steps: int, type: Type) -> str:
    return written(from_steps(steps, type), type, tracer.program.zone)


_FIELDS = {
    "pro_rata": holding("formula", "The amount to share in proportion, as `link.column`."),
    "in_proportion_to": holding("formula", "Each row's weight in `pro_rata`."),
    "places": {
        "description": "The decimal places of a `pro_rata` share: a whole number from 0 to 24.",
        "type": ["string", "integer"],
        "pattern": "^(1?[0-9]|2[0-4]|removed)$",
    },
    "remainder": {
        "description": "Who gets what is left when each `pro_rata` share is rounded down.",
        "enum": [*REMAINDERS, "removed"],
    },
    "order": ORDER,
    "up_to?": UP_TO,
    "among?": AMONG,
    "unit?": UNIT,
}
KINDS = [Kind("rule", _FIELDS, _column)]

"""An amount shared out among rows in proportion to their weights, in whole steps of the last decimal place."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from congruo.evaluation.columns.allocation import not_below_zero, takers
from congruo.evaluation.columns.columnwise import Rows, series
from congruo.evaluation.columns.indexes import inverse
from congruo.language.tree import FaultError, Node
from congruo.language.types import Type, arithmetic
from congruo.language.values import Value
from congruo.rulesets.model import ProRata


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


def pro_rata(rows: Rows, body: ProRata, type: Type) -> pl.Series:
    index, groups = takers(rows, body)
    amounts, weights, limits = _columns(rows, index, body, type)
    shares: list[int] = []
    for size in groups.rle().struct.field("len"):
        start, end = len(shares), len(shares) + size
        try:
            shares += divide(Claims(amounts[start], weights[start:end], limits[start:end]), body.remainder).shares
        except FaultError as fault:
            raise rows.evaluation.fault(body.weight.span, str(fault), index[start]) from None
    try:
        values = series([from_steps(share, type) for share in shares], type)
    except ArithmeticError:
        raise rows.evaluation.fault(body.amount.span, "the result is too large", None) from None
    return values.gather(inverse(index, rows.size)).fill_null(0)


def claims_of(rows: Rows, index: pl.Series, body: ProRata, type: Type) -> Claims:
    """The claims of the rows in `index`, which share one amount."""
    amounts, weights, limits = _columns(rows, index, body, type)
    return Claims(amounts[0], weights, limits)


def from_steps(steps: int, type: Type) -> Value:
    return arithmetic(type.places).scaleb(steps, -type.places)


def divide(claims: Claims, remainder: str) -> Division:
    """Each share is rounded down, and the steps that this leaves over go where `remainder` says."""
    held, rest, weight = _held_at_limits(claims)
    if not any(claims.weights) and any(claims.limits):
        raise FaultError("all the rows that share its amount have a weight of zero")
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
    """The rows whose proportion would pass their limits, and the amount and the weight that they leave to the others.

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
    """The amount, the weight and the limit of each of these rows. With no limit, a row may take the whole amount."""

    def steps(node: Node, places: int) -> list[int]:
        values = not_below_zero(rows, index, node).cast(node.type.dtype)
        factor = 10 ** (places - node.type.places)
        return [value * factor for value in values.to_physical().to_list()]

    amounts = steps(body.amount, type.places)
    limits = steps(body.up_to, type.places) if body.up_to else amounts
    return amounts, steps(body.weight, body.weight.type.places), limits

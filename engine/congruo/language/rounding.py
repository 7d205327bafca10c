"""Rounding, and with it division: the only operations that may drop digits."""

from decimal import Decimal
from fractions import Fraction
from typing import Any

import polars as pl

from congruo.errors import suggest
from congruo.language.operators import expect, narrowed, widened
from congruo.language.tree import Constant, FaultError, Form, Node
from congruo.language.types import MAX_PLACES, MismatchError, Type, arithmetic
from congruo.language.units import PLAIN
from congruo.language.values import Value

# Whether to step up from the floor, given the floor and how the remainder stands to zero and to a half.
# The same expressions serve integers and columns.
DIRECTIONS: dict[str, Any] = {
    "up": lambda floor, rest, divisor: rest > 0,
    "down": lambda floor, rest, divisor: rest < 0,
    "toward_zero": lambda floor, rest, divisor: (rest > 0) & (floor < 0),
    "half_up": lambda floor, rest, divisor: (rest > divisor - rest) | ((rest == divisor - rest) & (floor >= 0)),
    "half_even": lambda floor, rest, divisor: (rest > divisor - rest) | ((rest == divisor - rest) & (floor % 2 == 1)),
    "exact": lambda floor, rest, divisor: rest < 0,
}


def rounded(dividend: Node, divisor: Node, places: Node, direction: Node) -> Form:
    """`round(dividend / divisor, places, direction)`, with no rounding on the way."""
    top, bottom = expect(dividend, "number"), expect(divisor, "number")
    if not (isinstance(places, Constant) and str(places.span) in map(str, range(MAX_PLACES + 1))):
        message = f"The places must be a whole number from 0 to {MAX_PLACES}, written out."
        raise MismatchError("type", message, 'For example: round(x, 2, "half_up").')
    way = direction.value if isinstance(direction, Constant) else str(direction.span)
    if not isinstance(direction, Constant) or way not in DIRECTIONS:
        message = "The direction of rounding must be one of the known ones, in quotes."
        raise MismatchError("unknown-code", message, suggest(str(way), DIRECTIONS))
    result = Type("number", top.unit and top.unit.times(bottom.unit or PLAIN, -1), int(places.value))
    scale = max(top.places - result.places, bottom.places)

    def row(a: Value, b: Value) -> Decimal:
        if not b:
            raise FaultError("it divides by zero")
        whole, by = (Fraction(a) / Fraction(b) * 10**result.places).as_integer_ratio()
        floor, rest = divmod(whole, by)
        if rest and way == "exact":
            raise FaultError(f"it has more than {result.places} decimal places")
        return arithmetic(result.places).scaleb(floor + DIRECTIONS[way](floor, rest, by), -result.places)

    def divide(a: pl.Expr, b: pl.Expr) -> tuple[pl.Expr, pl.Expr, pl.Expr]:
        whole, by = widened(a, scale + result.places).to_physical(), widened(b, scale).to_physical()
        whole, by = whole * by.sign(), by.abs()
        return whole // by, whole % by, by

    def column(a: pl.Expr, b: pl.Expr) -> pl.Expr:
        parts = divide(a, b)
        steps = parts[0] + DIRECTIONS[way](*parts).cast(pl.Int128)
        return narrowed(widened(steps, result.places) * pl.lit(Decimal(1).scaleb(-result.places)), result)

    return Form(result, row, column, lambda a, b: (b == 0) | (way == "exact" and divide(a, b)[1] != 0))

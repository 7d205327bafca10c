"""Rounding, and with it division: the only operations that may drop digits."""

from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import polars as pl

from congruo.errors import suggest
from congruo.language.operators import expect, narrowed, widened
from congruo.language.source import Span
from congruo.language.tree import Call, Constant, FaultError, Form, Node, Quotient, Rounding
from congruo.language.types import MAX_PLACES, WHOLE, MismatchError, Type, arithmetic
from congruo.language.units import PLAIN
from congruo.language.values import Value
from congruo.messages import say

MIN_PLACES = -12

# Whether to step up from the floor, given the floor and how the remainder stands to zero and to a half.
# The same expressions serve integers and columns.
DIRECTIONS: dict[str, Any] = {
    "up": lambda floor, rest, divisor: rest > 0,
    "down": lambda floor, rest, divisor: rest < 0,
    "toward_zero": lambda floor, rest, divisor: (rest > 0) & (floor < 0),
    "away_from_zero": lambda floor, rest, divisor: (rest > 0) & (floor >= 0),
    "half_up": lambda floor, rest, divisor: (rest > divisor - rest) | ((rest == divisor - rest) & (floor >= 0)),
    "half_even": lambda floor, rest, divisor: (rest > divisor - rest) | ((rest == divisor - rest) & (floor % 2 == 1)),
    "exact": lambda floor, rest, divisor: rest < 0,
}


def rounding_of(places: Node, direction: Node) -> Rounding:
    """Check the last two arguments of `round`. -1 places are tens, and -3 thousands."""
    digits, sign = places, ""
    if isinstance(places, Call) and places.name == "-" and len(places.operands) == 1:
        digits, sign = places.operands[0], "-"
    written = f"{sign}{digits.span}"
    if not (isinstance(digits, Constant) and written in map(str, range(MIN_PLACES, MAX_PLACES + 1))):
        message = say(
            "The places must be a whole number from {least} to {most}, written out.", least=MIN_PLACES, most=MAX_PLACES
        )
        raise MismatchError("type", message, 'For example: round(x, 2, "half_up").')
    way = direction.value if isinstance(direction, Constant) else str(direction.span)
    if not isinstance(direction, Constant) or way not in DIRECTIONS:
        hint = suggest(str(way), DIRECTIONS)
        raise MismatchError("unknown-code", "The direction of rounding must be one of the known ones, in quotes.", hint)
    return Rounding(int(written), way)


def quotient(span: Span, operands: Sequence[Node], rounding: Rounding, *, optional: bool = False) -> Quotient:
    """Return `round(dividend / divisor, ...)`, with no rounding on the way. With one operand, the divisor is 1."""
    dividend, divisor = operands if len(operands) == 2 else (*operands, Constant(WHOLE, span, Decimal(1)))
    top, bottom = expect(dividend, "number"), expect(divisor, "number")
    unit = top.unit and top.unit.times(bottom.unit or PLAIN, -1)
    if rounding.conversion:
        unit = rounding.conversion.target
    elif top.unit and bottom.unit == PLAIN:
        unit = top.unit
    result = Type("number", unit, max(rounding.places, 0), optional)
    return Quotient(result, span, "round", _form(top, bottom, result, rounding), (dividend, divisor), rounding)


def _form(top: Type, bottom: Type, result: Type, rounding: Rounding) -> Form:
    places, steps_up = rounding.places, DIRECTIONS[rounding.direction]
    factor = rounding.conversion.factor if rounding.conversion else Fraction(1)
    scale = max(top.places - places, bottom.places)
    step = Decimal(f"1e-{places}") if places > 0 else Decimal(10**-places)
    steps_in_one = factor * Fraction(10) ** places

    def row(a: Value, b: Value) -> Decimal | None:
        if a is None or (rounding.is_average and not b):
            return None
        if not b:
            raise FaultError("it divides by zero")
        whole, by = (Fraction(a) / Fraction(b) * steps_in_one).as_integer_ratio()
        floor, rest = divmod(whole, by)
        if rest and rounding.direction == "exact":
            raise FaultError(_inexact(rounding))
        return arithmetic(result.places).multiply(floor + steps_up(floor, rest, by), step)

    def divide(a: pl.Expr, b: pl.Expr) -> tuple[pl.Expr, pl.Expr, pl.Expr]:
        """Return the floor, the remainder and the divisor. The first two are null where the divisor is zero."""
        whole, by = _scaled(a, scale + places, factor.numerator), _scaled(b, scale, factor.denominator)
        whole, by = whole * by.sign(), by.abs()
        return whole // by, whole % by, by

    def column(a: pl.Expr, b: pl.Expr) -> pl.Expr:
        floor, rest, by = divide(a, b)
        steps = floor + steps_up(floor, rest, by).cast(pl.Int128)
        return narrowed(widened(steps, result.places) * pl.lit(step), result)

    def fault(a: pl.Expr, b: pl.Expr) -> pl.Expr:
        divides_by_zero = (b == 0) & (not rounding.is_average)
        if rounding.direction != "exact":
            return divides_by_zero
        _, rest, _ = divide(a, b)
        return divides_by_zero | (rest != 0)

    return Form(result, row, column, fault)


def _scaled(column: pl.Expr, places: int, times: int) -> pl.Expr:
    """Return the digits as an integer. The product is taken on decimals, which cannot wrap around."""
    wide = widened(column, places)
    return (wide if times == 1 else wide * pl.lit(Decimal(times))).to_physical()


def _inexact(rounding: Rounding) -> str:
    if rounding.conversion and not rounding.conversion.is_rounded:
        unit = str(rounding.conversion.target) or "a plain number"
        return say(
            "its digits never end when it is converted to {unit}, so the formula needs a `round` around it", unit=unit
        )
    if rounding.places < 0:
        return say("it is not a multiple of {step}", step=10**-rounding.places)
    return say("it has more than {places} decimal places", places=rounding.places)

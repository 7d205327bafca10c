"""Rounding, and with it division and the change of unit: the only operations that may drop digits."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from math import gcd
from typing import Any

import polars as pl

from congruo.errors import suggest
from congruo.language.operators import constant, expect, narrowed, widened
from congruo.language.source import Span, Text, error
from congruo.language.tree import (
    Call,
    Choice,
    Constant,
    FaultError,
    Form,
    Node,
    Quotient,
    Rounding,
    Shortcut,
    UnitChange,
)
from congruo.language.types import (
    DAY,
    DIGITS,
    MAX_PLACES,
    PLAIN,
    WHOLE,
    WHOLE_DIGITS,
    MismatchError,
    Type,
    Unit,
    arithmetic,
)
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
            raise FaultError(say("it divides by zero"))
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
        return narrowed(widened(steps, result.places) * constant(step, pl.Decimal(DIGITS, result.places)), result)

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
    return (wide if times == 1 else wide * constant(Decimal(times), pl.Decimal(DIGITS, 0))).to_physical()


def _inexact(rounding: Rounding) -> str:
    if rounding.conversion and not rounding.conversion.is_rounded:
        unit = str(rounding.conversion.target) or say("a plain number")
        return say(
            "its digits never end when it is converted to {unit}, so the formula needs a `round` around it", unit=unit
        )
    if rounding.places < 0:
        return say("it is not a multiple of {step}", step=10**-rounding.places)
    return say("it has more than {places} decimal places", places=rounding.places)


ROUND_APART = "Round it in a rule of its own, with the `unit:` that you mean. For a plain number that is `unit: 1`."


def in_unit(node: Node, unit: Unit, declared: Text) -> tuple[Node, Type]:
    """Return the formula that gives the value in `unit`, and its type. `declared` is where the rule names the unit."""
    if node.type.kind != "number":
        message = say("Only a number has a unit, and this rule gives {type}.", type=node.type)
        raise error(declared, "unit", message, "Remove `unit`.")
    source = node.type.unit or unit
    factor = source.factor_to(unit)
    if factor is None:
        message = say(
            "This rule gives {type}, and no fixed factor turns that into {declared}.", type=node.type, declared=declared
        )
        raise error(declared, "unit", message, _what_is_lacking(source, unit))
    if max(factor.as_integer_ratio()) >= 10**WHOLE_DIGITS:
        message = say("The factor from {source} to {declared} is too long.", source=source, declared=declared)
        raise error(declared, "limit", message, "Convert in two rules.")
    if factor != 1:
        node = _converted(node, UnitChange(source, unit, factor, is_rounded=False))
        for inner in mixed_roundings(node):
            message = say("This rounds {type}, which is not converted first.", type=inner.type)
            raise error(inner.span, "unit", message, ROUND_APART)
    return node, replace(node.type, unit=unit)


def mixed_roundings(formula: Node) -> Iterator[Quotient]:
    """Yield the roundings that mix units of one measure: `round(10 min / 1 h, 0, "up")` looks like 1, and is 10."""
    for node in formula.walk():
        if isinstance(node, Quotient) and node.rounding.direction != "exact":
            unit = node.type.unit
            if unit and not unit.is_stated and unit.mixed_symbols():
                yield node


def _what_is_lacking(source: Unit, target: Unit) -> str:
    lacking = target.times(source, -1)
    if {str(DAY), "s"} <= dict(lacking.size.powers).keys():
        return "A day may have 23 or 25 hours: count its time with `minutes_between`."
    return say(
        "The formula lacks a factor in {lacking}. If that is fixed, say so under `units`, as in `kW: MW/1000`.",
        lacking=lacking,
    )


def _converted(node: Node, conversion: UnitChange) -> Node:
    """The conversion goes inside a `round` that gives the value, so that its places are those of the rule's unit."""

    def type_of(*sides: Node) -> Type:
        return replace(node.type, unit=conversion.target, places=max(side.type.places for side in sides))

    match node:
        case Choice():
            then, otherwise = _converted(node.then, conversion), _converted(node.otherwise, conversion)
            return replace(node, type=type_of(then, otherwise), then=then, otherwise=otherwise)
        case Shortcut():
            left, right = _converted(node.left, conversion), _converted(node.right, conversion)
            return replace(node, type=type_of(left, right), left=left, right=right)
        case _ if node.type.kind == "missing" or node.type.unit is None:
            return node
        case Quotient():
            rounding = node.rounding._replace(conversion=conversion._replace(is_rounded=True))
            return quotient(node.span, node.operands, rounding, optional=node.type.optional)
    _refuse_early_rounding(node, conversion)
    places = node.type.places + _places_added(conversion.factor)
    if places > MAX_PLACES:
        message = say(
            "In its unit this has {places} decimal places, and {most} is the most.", places=places, most=MAX_PLACES
        )
        raise error(node.span, "limit", message, "Put a `round` around it.")
    return quotient(node.span, [node], Rounding(places, "exact", conversion=conversion), optional=node.type.optional)


def _refuse_early_rounding(node: Node, conversion: UnitChange) -> None:
    """In `max(round(x, 2, ...), 0)`, a reader cannot tell which unit has the two places."""
    for inner in node.walk():
        if isinstance(inner, Quotient) and inner.type.unit == conversion.source:
            message = say("This rounds {type}, before it is converted to the rule's unit.", type=inner.type)
            raise error(inner.span, "unit", message, "Put `round` around the whole formula, or in a rule of its own.")


def _places_added(factor: Fraction) -> int:
    """Return the most places that the factor adds to a product whose digits end: 2 for 1/60, as in 15/60."""
    places, denominator = 0, factor.denominator
    while (shared := gcd(denominator, 10)) > 1:
        places, denominator = places + 1, denominator // shared
    return places

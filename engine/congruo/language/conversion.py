"""A formula's value in the unit that its rule declares."""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import gcd

from congruo.language.rounding import quotient
from congruo.language.source import Text, error
from congruo.language.tree import Choice, Node, Quotient, Rounding, Shortcut, UnitChange
from congruo.language.types import MAX_PLACES, WHOLE_DIGITS, Type
from congruo.language.units import DAY, Unit
from congruo.messages import say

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

"""Literals of the grammar to typed constants."""

import re
from datetime import date, timedelta
from decimal import Decimal

from congruo.language.source import Span, error
from congruo.language.syntax import Syntax
from congruo.language.tree import Constant
from congruo.language.types import CLOCK, DATE, FLAG, MAX_PLACES, WHOLE_DIGITS, Type, arithmetic
from congruo.language.units import PLAIN, Unit, Units
from congruo.messages import say

KINDS = frozenset({"number", "date", "clock", "text", "flag", "missing"})


def literal(kind: str, word: str, span: Span, units: Units) -> Constant:
    match kind:
        case "number":
            return _number(word, span, units)
        case "clock":
            return _clock(word, span)
        case "text":
            return Constant(Type("text", codes=frozenset([word[1:-1]])), span, word[1:-1])
        case "flag":
            return Constant(FLAG, span, word == "yes")
        case "date":
            try:
                return Constant(DATE, span, date.fromisoformat(word))
            except ValueError:
                message = say("{word} is not a date.", word=word)
                raise error(span, "literal", message, "Write it as 2025-03-12.") from None
    return Constant(Type("missing", optional=True), span, None)


def with_denominator(syntax: Syntax, unit: Syntax) -> Syntax | None:
    """Join a unit to the number that ends a formula, as `Sm3` to `x * 5 EUR`. Return None if no number ends it."""
    if syntax.kind == "number":
        has_one_unit = syntax.word.lstrip("0123456789.") != "" and not {"/", "%"} & set(syntax.word)
        return syntax._replace(word=f"{syntax.word}/{unit.word}", end=unit.end) if has_one_unit else None
    is_product = (syntax.kind, syntax.word) in (("brackets", ""), ("unary", "-"), ("binary", "*"), ("binary", "/"))
    if is_product and (last := with_denominator(syntax.children[-1], unit)):
        return syntax._replace(children=(*syntax.children[:-1], last), end=unit.end)
    return None


def _number(word: str, span: Span, units: Units) -> Constant:
    symbol = word.lstrip("0123456789.")
    digits, symbol = word.removesuffix(symbol), symbol.strip()
    whole, _, fraction = digits.partition(".")
    places = len(fraction) + 2 * (symbol == "%")
    if len(whole) > WHOLE_DIGITS - 4 or places > MAX_PLACES:
        raise error(span, "literal", "This number has too many digits.", "Shorten it.")
    value = Decimal(digits)
    unit: Unit | None = PLAIN if value else None
    if symbol == "%":
        value, unit = arithmetic(places).scaleb(value, -2), PLAIN
    elif symbol:
        unit = units.parse(span, symbol)
    return Constant(Type("number", unit, places), span, value)


def _clock(word: str, span: Span) -> Constant:
    *day, hours, minutes = map(int, re.findall(r"[-+]?\d+", word))
    if minutes > 59 or (hours, minutes) > (24, 0):
        raise error(span, "literal", say("{word} is not a clock time.", word=word), "Write one from 00:00 to 24:00.")
    return Constant(CLOCK, span, timedelta(days=sum(day), hours=hours, minutes=minutes))

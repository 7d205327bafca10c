"""Arithmetic and comparison: for each operator its signature, row form and column form."""

import operator
from collections.abc import Callable
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import polars as pl

from congruo.errors import suggest
from congruo.language.habits import WILDCARD
from congruo.language.tree import Constant, Form, Node
from congruo.language.types import (
    DAY,
    DIGITS,
    FLAG,
    KINDS_IN_WORDS,
    MAX_PLACES,
    PLAIN,
    SECONDS,
    WHOLE_DIGITS,
    MismatchError,
    Type,
    arithmetic,
    common,
)
from congruo.language.values import Value
from congruo.messages import listed, say

COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}


def expect(node: Node, *kinds: str) -> Type:
    if node.type.kind not in kinds:
        wanted = listed((KINDS_IN_WORDS[kind] for kind in kinds), " or ")
        message = say("`{formula}` is {type}.", formula=node.span, type=node.type)
        raise MismatchError("type", message, say("This place needs {wanted}.", wanted=wanted))
    return node.type


def ordered(*nodes: Node) -> Type:
    for node in nodes:
        expect(node, "number", "date", "time", "clock")
    return common(*(node.type for node in nodes))


def widened(column: pl.Expr, places: int) -> pl.Expr:
    """Polars rounds a product to its operands' places and lets integers wrap; wide decimals do neither."""
    return column.cast(pl.Decimal(DIGITS, places))


def narrowed(column: pl.Expr, type: Type) -> pl.Expr:
    return column if type.places else column.cast(pl.Decimal(WHOLE_DIGITS, 0)).cast(pl.Int64)


def constant(value: Value, dtype: pl.DataType) -> pl.Expr:
    """A decimal goes in as text, since Polars imports NumPy to look at one."""
    return pl.lit(f"{value:f}").cast(dtype) if isinstance(value, Decimal) else pl.lit(value, dtype)


def negate(x: Node) -> Form:
    return Form(expect(x, "number"), arithmetic(x.type.places).minus, operator.neg)


def invert(x: Node) -> Form:
    return Form(expect(x, "yes/no"), operator.not_, operator.invert)


def add(left: Node, right: Node, sign: int) -> Form:
    if expect(left, "number", "date", "time").kind != "number":
        return _shift(left, right, sign)
    result = common(left.type, right.type)
    context, combine = arithmetic(result.places), operator.add if sign > 0 else operator.sub
    return Form(
        result,
        context.add if sign > 0 else context.subtract,
        lambda a, b: narrowed(combine(widened(a, result.places), widened(b, result.places)), result),
    )


def _shift(moment: Node, amount: Node, sign: int) -> Form:
    by, is_date = amount.type, moment.type.kind == "date"
    seconds = {DAY: 86_400} if is_date else SECONDS
    if by.kind != "number" or by.unit not in (None, *seconds) or by.places > (0 if is_date else 6):
        hint = "A date moves by whole days (`1 day`), a time by s, min or h; see also `minutes_between`."
        message = "A date cannot be moved by {amount}." if is_date else "A time cannot be moved by {amount}."
        raise MismatchError("unit", say(message, amount=by), hint)
    microseconds = sign * 1_000_000 * (seconds[by.unit] if by.unit else 0)

    def column(start: pl.Expr, n: pl.Expr) -> pl.Expr:
        return start + (widened(n, by.places) * microseconds).cast(pl.Int64).cast(pl.Duration("us"))

    return Form(
        moment.type,
        lambda start, n: start + timedelta(microseconds=int(arithmetic(6).multiply(n, microseconds))),
        column,
        lambda start, n: ~column(start, n).cast(pl.Date).is_between(date.min, date.max),
    )


def multiply(left: Node, right: Node) -> Form:
    a, b = expect(left, "number"), expect(right, "number")
    result = Type("number", a.unit and b.unit and a.unit.times(b.unit), a.places + b.places)
    if result.places > MAX_PLACES:
        message = say(
            "This product has {places} decimal places, and {most} is the most.", places=result.places, most=MAX_PLACES
        )
        raise MismatchError("limit", message, "Round an earlier step.")
    places = (a.places, result.places) if a.places < b.places else (result.places, b.places)  # the least to rescale
    return Form(
        result,
        arithmetic(result.places).multiply,
        lambda x, y: narrowed(widened(x, places[0]) * widened(y, places[1]), result),
    )


def reciprocal(divisor: Node) -> Constant:
    """Return one over a literal divisor, if its digits end. Any other division must be rounded."""
    if isinstance(divisor, Constant) and divisor.type.kind == "number":
        try:
            value: Decimal = arithmetic(1).divide(1, divisor.value).normalize(arithmetic(1))
            places = max(0, -int(value.as_tuple().exponent))
            return Constant(Type("number", PLAIN.times(divisor.type.unit or PLAIN, -1), places), divisor.span, value)
        except (ArithmeticError, ValueError):
            pass
    hint = 'Put it directly inside a rounding: round(a / b, 2, "half_up").'
    raise MismatchError("division", "This division may not come out exactly.", hint)


def compare(symbol: str, left: Node, right: Node) -> Form:
    both = _equatable(left, right) if symbol in ("=", "!=") else ordered(left, right)
    test = COMPARISONS[symbol]
    return Form(FLAG, test, lambda a, b: test(a.cast(both.dtype), b.cast(both.dtype)))


def member(x: Node, *choices: Node) -> Form:
    dtype = _equatable(x, *choices).dtype
    return Form(
        FLAG,
        lambda a, *others: a in others,
        lambda a, *others: pl.any_horizontal(a.cast(dtype) == other.cast(dtype) for other in others),
    )


def _equatable(*nodes: Node) -> Type:
    """Return the common type, and refuse a misspelt code, which would otherwise just never be equal."""
    result = common(*(node.type for node in nodes))
    for subject in nodes:
        codes = subject.type.codes
        if codes is not None and not isinstance(subject, Constant):
            for other in nodes:
                if isinstance(other, Constant) and codes is not None and other.value not in codes:
                    message = say('`{subject}` is never "{value}".', subject=subject.span, value=other.value)
                    hint = WILDCARD if "*" in str(other.value) else suggest(other.value, codes)
                    raise MismatchError("unknown-code", message, hint)
    return result

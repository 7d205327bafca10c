"""An untyped tree to a typed one: names, types, units and missing values."""

import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, timedelta
from decimal import Decimal
from functools import partial
from typing import Literal, Protocol, TypeVar, cast

import polars as pl

from congruo.errors import RuleError, suggest
from congruo.language import habits, operators
from congruo.language.functions import AGGREGATES, FUNCTIONS, expect_date
from congruo.language.rounding import quotient, rounding_of
from congruo.language.source import Span, Text, error
from congruo.language.syntax import Syntax
from congruo.language.tree import (
    NOTHING,
    Aggregate,
    Call,
    Choice,
    Constant,
    Facts,
    Form,
    Global,
    Node,
    Path,
    Ref,
    Shortcut,
    Turn,
    proven,
)
from congruo.language.types import (
    CLOCK,
    DATE,
    FLAG,
    MAX_PLACES,
    PLAIN,
    WHOLE_DIGITS,
    MismatchError,
    Type,
    Unit,
    Units,
    arithmetic,
    common,
)
from congruo.messages import say

T = TypeVar("T")

USAGES = {
    **{name: function.usage for name, function in FUNCTIONS.items()},
    **{name: f"{name}(link.column where condition)" for name in AGGREGATES},
    "count": "count(link where condition)",
    "average": 'round(average(link.column where condition), places, "direction")',
    "round": 'round(x, places, "direction")',
    "exists": "exists(link)",
    "given": "given(table)",
    "revision_on": "revision_on(date)",
    "value_on": "value_on(parameter, date)",
    "before": "before(x)",
    "after": "after(x)",
}


class Names(Protocol):
    """What names mean where a formula stands."""

    units: Units
    zone: str

    def value(self, name: Span, facts: Facts) -> Node: ...
    def link(self, name: Span) -> Ref: ...
    def given(self, name: Span) -> Global: ...
    def revision_on(self, span: Span, day: Node) -> Node: ...
    def value_on(self, span: Span, name: Span, day: Node) -> Node: ...
    def turn(self, span: Span, facts: Facts) -> Facts: ...


def each(*attempts: Callable[[], T]) -> list[T]:
    """Try everything, so that one mistake does not hide the next."""
    results, failures = [], []
    for attempt in attempts:
        try:
            results.append(attempt())
        except RuleError as failure:
            failures.append(failure)
    if failures:
        raise RuleError(*(problem for failure in failures for problem in failure.problems))
    return results


class Checker:
    """Checks the nodes of one formula."""

    def __init__(self, formula: Text, scope: Names) -> None:
        self._formula, self._scope = formula, scope
        self._over: list[Path] | None = None  # inside an aggregate, the links to many rows seen so far

    def check(self, syntax: Syntax, facts: Facts = NOTHING) -> Node:
        syntax = self._with_whole_units(syntax)
        span = self._span(syntax)
        if syntax.kind in _LITERALS:
            return _literal(syntax.kind, syntax.word, span, self._scope.units)
        try:
            return cast(Node, getattr(self, f"_{syntax.kind}")(syntax, span, facts))
        except MismatchError as mismatch:
            raise habits.day_first_date(span) or error(span, *mismatch.details) from None

    def known(self, syntax: Syntax, facts: Facts = NOTHING) -> Node:
        node = self.check(syntax, facts)
        if node.type.optional:
            hint = "Say what happens then: `({formula} otherwise ...)`, or make it a rule and test that it `is known`."
            if isinstance(node, Ref | Global):
                hint = "Say what happens then: `({formula} otherwise ...)`, or test `{formula} is known` first."
            hint = say(hint, formula=node.span)
            raise error(node.span, "missing-value", say("`{formula}` may be missing.", formula=node.span), hint)
        return node

    def condition(self, syntax: Syntax, facts: Facts = NOTHING) -> Node:
        node = self.known(syntax, facts)
        if node.type.kind != "yes/no":
            message = say("`{formula}` is {type}, not a condition.", formula=node.span, type=node.type)
            raise error(node.span, "type", message, "Compare it with something.")
        return node

    def _span(self, syntax: Syntax) -> Span:
        return Span(self._formula, syntax.start, syntax.end)

    def _with_whole_units(self, syntax: Syntax) -> Syntax:
        """`5 EUR/Sm3` is one figure if `Sm3` is a unit, and names no value."""
        if (syntax.kind, syntax.word) != ("binary", "/"):
            return syntax
        left, right = syntax.children
        if right.kind == "name" and right.word in self._scope.units and not self._names_a_value(right):
            return _with_denominator(self._with_whole_units(left), right) or syntax
        return syntax

    def _names_a_value(self, name: Syntax) -> bool:
        span = self._span(name)
        try:
            self._scope.value(span, NOTHING)
        except RuleError as failure:
            return not any(each.code == "unknown-name" and each.place == span.place for each in failure.problems)
        return True

    def _bare(self, syntax: Syntax) -> Syntax:
        """Return what stands inside any brackets."""
        syntax = self._with_whole_units(syntax)
        return self._bare(syntax.children[0]) if syntax.kind == "brackets" else syntax

    def _operands(self, operands: Sequence[Syntax], facts: Facts) -> list[Node]:
        return each(*(partial(self.known, operand, facts) for operand in operands))

    def _brackets(self, syntax: Syntax, span: Span, facts: Facts) -> Node:
        return self.check(syntax.children[0], facts)

    def _name(self, syntax: Syntax, span: Span, facts: Facts) -> Node:
        if (hint := habits.flag_hint(syntax.word)) and not self._names_a_value(syntax):
            raise error(span, "unknown-name", say("There is no column or parameter `{name}`.", name=span), hint)
        node = self._scope.value(span, facts)
        return self._linked(node) if isinstance(node, Ref) else node

    def _linked(self, ref: Ref) -> Ref:
        for n, step in enumerate(ref.path):
            if step.many and self._over is None:
                hint = say(
                    "Say how to combine them, as in sum({column}) or count({link}).", column=ref.span, link=step.name
                )
                raise error(ref.span, "aggregate", say("`{link}` links to many rows.", link=step.name), hint)
            if step.many and self._over is not None:
                self._over.append(ref.path[: n + 1])
        return ref

    def _choice(self, syntax: Syntax, span: Span, facts: Facts) -> Node:
        condition = self.condition(syntax.children[0], facts)
        then, otherwise = each(
            partial(self.check, syntax.children[1], facts | proven(condition, True)),
            partial(self.check, syntax.children[2], facts | proven(condition, False)),
        )
        return Choice(common(then.type, otherwise.type), span, condition, then, otherwise)

    def _fallback(self, syntax: Syntax, span: Span, facts: Facts) -> Node:
        left, right = each(*(partial(self.check, child, facts) for child in syntax.children))
        result = common(left.type, right.type).maybe(left.type.optional and right.type.optional)
        return Shortcut(result, span, "otherwise", left, right)

    def _presence(self, syntax: Syntax, span: Span, facts: Facts) -> Node:
        form = Form(FLAG, partial(operator.is_, None), pl.Expr.is_null)
        if syntax.word == "known":
            form = Form(FLAG, partial(operator.is_not, None), pl.Expr.is_not_null)
        return _call(f"is {syntax.word}", span, form, self.check(syntax.children[0], facts))

    def _member(self, syntax: Syntax, span: Span, facts: Facts) -> Node:
        operands = self._operands(syntax.children, facts)
        node = _call("in", span, operators.member(*operands), *operands)
        return node if syntax.word == "in" else _call("not", span, operators.invert(node), node)

    def _unary(self, syntax: Syntax, span: Span, facts: Facts) -> Node:
        x = self.known(syntax.children[0], facts)
        return _call(syntax.word, span, operators.negate(x) if syntax.word == "-" else operators.invert(x), x)

    def _binary(self, syntax: Syntax, span: Span, facts: Facts) -> Node:
        symbol = syntax.word
        if symbol in ("and", "or"):
            left = self.condition(syntax.children[0], facts)
            right = self.condition(syntax.children[1], facts | proven(left, symbol == "and"))
            return Shortcut(FLAG, span, cast(Literal["and", "or"], symbol), left, right)
        left, right = self._operands(syntax.children, facts)
        if symbol in operators.COMPARISONS:
            form = operators.compare(symbol, left, right)
        elif symbol in "+-":
            form = operators.add(left, right, 1 if symbol == "+" else -1)
        else:
            right = operators.reciprocal(right) if symbol == "/" else right
            form = operators.multiply(left, right)
        return _call(symbol, span, form, left, right)

    def _call(self, syntax: Syntax, span: Span, facts: Facts) -> Node:
        name, arguments = syntax.word, syntax.children
        _check_call(syntax, span)
        if name in AGGREGATES:
            return self._aggregate(syntax, span, facts, name)
        match name:
            case "round":
                return self._round(arguments, span, facts)
            case "average":
                hint = say('Put it directly inside a rounding: round({formula}, 2, "half_up").', formula=span)
                raise error(span, "division", "An average may not come out exactly.", hint)
            case "exists":
                return replace(self._linked(self._scope.link(self._span(arguments[0]))), span=span)
            case "given":
                return replace(self._scope.given(self._span(arguments[0])), span=span)
            case "revision_on":
                return self._scope.revision_on(span, self._date(arguments[0], facts))
            case "value_on":
                return self._scope.value_on(span, self._span(arguments[0]), self._date(arguments[1], facts))
            case "before" | "after":
                if self._over is not None:
                    message = say("`{name}` cannot stand inside an aggregate.", name=name)
                    raise error(span, "queue", message, "Make it a rule of the linked table, and aggregate that rule.")
                body = self.check(arguments[0], self._scope.turn(span, facts))
                return Turn(body.type, span, name, body)
        check = self.check if FUNCTIONS[name].takes_missing else self.known
        operands = each(*(partial(check, argument, facts) for argument in arguments))
        return _call(name, span, FUNCTIONS[name].bind(self._scope.zone, *operands), *operands)

    def _date(self, syntax: Syntax, facts: Facts) -> Node:
        day = self.known(syntax, facts)
        expect_date(day)
        return day

    def _round(self, arguments: Sequence[Syntax], span: Span, facts: Facts) -> Node:
        x = self._bare(arguments[0])
        if (x.kind, x.word) == ("call", "average"):
            return self._average(x, arguments[1:], span, facts)
        rounded = x.children if (x.kind, x.word) == ("binary", "/") else [x]
        *operands, places, direction = self._operands([*rounded, *arguments[1:]], facts)
        return quotient(span, operands, rounding_of(places, direction))

    def _average(self, call: Syntax, how: Sequence[Syntax], span: Span, facts: Facts) -> Node:
        """Check an average as a sum divided by a count, so that a queue keeps it up to date as cheaply as those."""
        _check_call(call, self._span(call))
        total = replace(self._aggregate(call, self._span(call), facts, "sum"), is_in_average=True)
        row = Ref(FLAG, total.span, total.path, total.path[-1].target, None)
        form, empty = AGGREGATES["count"](row)
        count = replace(total, type=form.type, name="count", form=form, empty=empty, term=row)
        rounding = rounding_of(*self._operands(how, facts))._replace(is_average=True)
        has_rows = total.path[-1].never_empty and not any(step.optional for step in total.path)
        optional = total.where is not None or not has_rows
        return quotient(span, [total, count], rounding, optional=optional)

    def _aggregate(self, syntax: Syntax, span: Span, facts: Facts, name: str) -> Aggregate:
        if self._over is not None:
            hint = "Make the inner one a rule of its own."
            raise error(span, "aggregate", "An aggregate cannot stand inside another.", hint)
        first, *rest = syntax.children
        over = self._over = []
        try:
            where = self.condition(rest[0].children[0], facts) if rest else None
            if name == "count":
                term: Node = self._linked(self._scope.link(self._span(first)))
            else:
                term = self.known(first, facts | proven(where, True) if where else facts)
        finally:
            self._over = None
        if len(set(over)) != 1:
            message = say("`{function}` needs exactly one link to many rows.", function=syntax.word)
            raise error(span, "aggregate", message, "Declare one with `all:` under the table's `links`.")
        form, empty = AGGREGATES[name](term)
        return Aggregate(form.type, span, name, form, empty, over[0], term, where)


def _check_call(call: Syntax, span: Span) -> None:
    """Refuse a function that does not exist, or that has the wrong number of arguments."""
    name = call.word
    if name not in USAGES:
        where = Span(span.formula, span.start, span.start + len(name))
        hint = habits.excel_hint(name) or suggest(name, USAGES)
        raise error(where, "unknown-name", say("`{name}` is not a function.", name=name), hint)
    filtered = call.children[-1].kind == "where"
    count = len(call.children) - filtered
    fits = FUNCTIONS[name].accepts(count) if name in FUNCTIONS else count == {"round": 3, "value_on": 2}.get(name, 1)
    if not fits or (filtered and name not in (*AGGREGATES, "average")):
        message = say("`{name}` is given the wrong arguments.", name=name)
        raise error(span, "arguments", message, say("Write {usage}.", usage=USAGES[name]))


def _call(name: str, span: Span, form: Form, *operands: Node) -> Call:
    return Call(form.type, span, name, form, operands)


_LITERALS = frozenset({"number", "date", "clock", "text", "flag", "missing"})


def _literal(kind: str, word: str, span: Span, units: Units) -> Constant:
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


def _with_denominator(syntax: Syntax, unit: Syntax) -> Syntax | None:
    """Join a unit to the number that ends a formula, as `Sm3` to `x * 5 EUR`. Return None if no number ends it."""
    if syntax.kind == "number":
        has_one_unit = syntax.word.lstrip("0123456789.") != "" and not {"/", "%"} & set(syntax.word)
        return syntax._replace(word=f"{syntax.word}/{unit.word}", end=unit.end) if has_one_unit else None
    is_product = (syntax.kind, syntax.word) in (("brackets", ""), ("unary", "-"), ("binary", "*"), ("binary", "/"))
    if is_product and (last := _with_denominator(syntax.children[-1], unit)):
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

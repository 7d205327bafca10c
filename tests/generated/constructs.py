"""Operators, choices and aggregates: for each, how it is written and what it means.

A construct is a function of a `Writer` and the sort that is wanted. It asks the writer for its operands.
"""

import operator
from datetime import timedelta
from fractions import Fraction

from tests.generated.functions import rounded, rounding
from tests.generated.model import (
    DATE,
    DAYS,
    DECIMALS,
    FLAG,
    MINUTES,
    NUMBER,
    NUMBERS,
    ORDERED,
    SORTS,
    TEXT,
    TIME,
    WHOLE,
    Formula,
    Stage,
)
from tests.generated.writer import call, construct, link_names

COMPARISONS = {
    "=": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
SIGNS = {"+": operator.add, "-": operator.sub}


@construct(*NUMBERS, weight=2)
def addition(writer, sort):
    symbol = writer.pick(SIGNS)
    return call(f"({{}} {symbol} {{}})", sort, SIGNS[symbol], writer.known(sort), writer.known(sort))


@construct(*NUMBERS, weight=0.5)
def negation(writer, sort):
    return call("(-{})", sort, operator.neg, writer.known(sort))


@construct(WHOLE, *DECIMALS)
def product(writer, sort):
    """Decimals are rounded first, so that the places of a chain of products stay within the limit."""
    if sort is WHOLE or writer.rules.chance(0.5):
        return call("({} * {})", sort, operator.mul, writer.known(sort), writer.but(depth=0).known(WHOLE))
    return call("({} * {})", sort, operator.mul, rounded(writer, sort), rounded(writer, NUMBER))


@construct(*DECIMALS, weight=0.5)
def exact_part(writer, sort):
    text, factor = writer.pick([("/ 4", Fraction(1, 4)), ("/ 0.5", 2), ("* 22%", Fraction(22, 100))])
    return call(f"({{}} {text})", sort, lambda x: x * factor, rounded(writer, sort))


@construct(DATE, TIME, weight=2)
def shift(writer, sort):
    symbol = writer.pick(SIGNS)
    amount, unit = (DAYS, timedelta(days=1)) if sort is DATE else (MINUTES, timedelta(minutes=1))

    def moved(start, count):
        return SIGNS[symbol](start, int(count) * unit)

    if sort is TIME and writer.rules.chance(0.3):
        text, seconds = writer.pick([("1 h", 3600), ("0.5 h", 1800), ("1 s", 1)])
        by = timedelta(seconds=seconds)
        return call(f"({{}} {symbol} {text})", sort, lambda start: SIGNS[symbol](start, by), writer.known(sort))
    return call(f"({{}} {symbol} {{}})", sort, moved, writer.known(sort), writer.known(amount))


def comparable(writer, sort):
    """The checker refuses to compare a written text with a value that can never be that text."""
    formula = writer.known(sort)
    return formula._replace(text=f"certain({formula.text})") if formula.text.startswith('"') else formula


@construct(FLAG, weight=5)
def comparison(writer, _):
    sort = writer.pick(SORTS)
    symbol = writer.pick(COMPARISONS if sort in ORDERED else ["=", "!="])
    return call(f"({{}} {symbol} {{}})", FLAG, COMPARISONS[symbol], comparable(writer, sort), comparable(writer, sort))


@construct(FLAG, weight=2)
def comparison_with_now(writer, _):
    """What a replay must follow."""
    if not any(each.text == "now" for each in writer.rules.globals):
        return None
    symbol, time = writer.pick(COMPARISONS), writer.known(TIME)
    now = Formula("now", TIME, lambda row: row.world.now)
    if writer.rules.chance(0.3):
        name, meaning = writer.pick([("min", min), ("max", max)])
        now = call(f"{name}({{}}, {{}})", TIME, meaning, now, writer.known(TIME))
    elif writer.rules.chance(0.3):
        now = writer.name(lambda formula: formula.sort is TIME and not formula.optional) or now
    test = call(f"{{}} {symbol} {{}}", FLAG, COMPARISONS[symbol], *writer.pick([(now, time), (time, now)]))
    return Formula(f"(now is known and {test.text})", FLAG, lambda row: row.world.now is not None and test.value(row))


@construct(FLAG)
def membership(writer, _):
    sort = writer.pick(SORTS)
    operands = [comparable(writer, sort) for _ in range(3)]
    if writer.rules.chance(0.5):
        return call("({} in ({}, {}))", FLAG, lambda x, *others: x in others, *operands)
    return call("({} not in ({}, {}))", FLAG, lambda x, *others: x not in others, *operands)


@construct(FLAG)
def code_test(writer, _):
    name = writer.name(lambda formula: formula.codes and not formula.optional)
    if not name:
        return None
    code = writer.pick(name.codes)
    return call(f'({{}} = "{code}")', FLAG, lambda value: value == code, name)


@construct(FLAG, weight=2)
def conjunction(writer, _):
    left, inside = writer.condition()
    right = inside.known(FLAG)
    if writer.rules.chance(0.5):
        return Formula(f"({left.text} and {right.text})", FLAG, lambda row: left.value(row) and right.value(row))
    return Formula(f"(not {left.text} or {right.text})", FLAG, lambda row: not left.value(row) or right.value(row))


@construct(FLAG)
def presence(writer, _):
    formula = writer.formula(writer.pick(SORTS))
    if writer.rules.chance(0.5):
        return call("({} is known)", FLAG, lambda value: value is not None, formula)
    return call("({} is missing)", FLAG, lambda value: value is None, formula)


@construct(FLAG)
def exists(writer, _):
    route = writer.route() if writer.routes else None
    return route.exists() if route and route.text else None


def chosen(condition, then, instead):
    def value(row):
        return then.value(row) if condition.value(row) else instead.value(row)

    text = f"(if {condition.text} then {then.text} else {instead.text})"
    return Formula(text, then.sort, value, then.optional or instead.optional)


@construct(*SORTS, weight=3)
def choice(writer, sort):
    condition, inside = writer.condition()
    missing = Formula("missing", sort, lambda row: None, optional=True)
    return chosen(condition, inside.formula(sort), missing if writer.rules.chance(0.15) else writer.formula(sort))


@construct(*SORTS)
def half_proof(writer, sort, name=None):
    """A name under a test that may or may not prove it known. If the checker takes it for proven, it must be."""
    name = name or writer.name(lambda formula: formula.optional and formula.sort is sort)
    if not name:
        return None
    test = call("({} is known)", FLAG, lambda value: value is not None, name)
    for _ in range(writer.pick([0, 0, 1, 2])):
        other = writer.but(depth=0).known(FLAG)
        test = writer.pick(
            [
                call("(not {})", FLAG, operator.not_, test),
                call("({} and {})", FLAG, operator.and_, test, other),
                call("({} or {})", FLAG, operator.or_, other, test),
                call("({} = {})", FLAG, operator.eq, test, other),
            ]
        )
    if writer.site and name.stage is not Stage.JUDGED and not writer.in_aggregate:
        name = writer.site.turn(writer.pick(["before", "after"]), name)
    branches = [name, writer.literal(sort)]
    if writer.rules.chance(0.3):
        branches.reverse()
    return chosen(test, *branches)


@construct(*SORTS)
def otherwise(writer, sort, left=None, right=None):
    left, right = left or writer.formula(sort), right or writer.formula(sort)

    def value(row):
        first = left.value(row)
        return right.value(row) if first is None else first

    return Formula(f"({left.text} otherwise {right.text})", sort, value, left.optional and right.optional)


def members(writer, route=None):
    """A route along a link to many rows, and the writer for a formula on each of them."""
    if writer.in_aggregate or not writer.routes:
        return None, None
    if not route:
        owner = writer.route()
        if not (names := link_names(owner.table, many=True)):
            return None, None
        route = owner.onward(writer.pick(names))
    own = writer.routes if writer.rules.chance(0.4) else ()
    return route, writer.but(routes=(route, route, *own), in_aggregate=True)


def aggregate(writer, name, sort, term_sort, meaning, optional=False, route=None, only=None):
    """`meaning` takes the list of terms. `only` is a condition that the rows must meet, besides any that is drawn."""
    route, inside = members(writer, route)
    if not route:
        return None
    conditions = [only] if only else []
    if writer.rules.chance(0.5):
        condition, inside = inside.condition()
        conditions.append(condition)
    term = inside.known(term_sort) if term_sort else route.exists()._replace(text=route.text[:-1])
    if term_sort and not any(route.text in each.text for each in [term, *conditions]):
        conditions.append(route.exists())

    def value(row):
        rows = [row.pin(route.path, member) for member in row.all_along(route.path)]
        return meaning([term.value(each) for each in rows if all(test.value(each) for test in conditions)])

    where = " where " + " and ".join(each.text for each in conditions) if conditions else ""
    return Formula(f"{name}({term.text}{where})", sort, value, optional)


@construct(*NUMBERS, weight=3)
def total(writer, sort, **over):
    return aggregate(writer, "sum", sort, sort, sum, **over)


@construct(WHOLE, weight=2)
def count(writer, sort, **over):
    if writer.rules.chance(0.6):
        return aggregate(writer, "count", sort, None, len, **over)
    return aggregate(writer, "count_distinct", sort, writer.pick(SORTS), lambda terms: len(set(terms)), **over)


@construct(WHOLE, *DECIMALS, weight=1.5)
def average(writer, sort, **over):
    arguments, meaning = rounding(writer, sort)

    def mean(terms):
        return meaning(Fraction(sum(terms), len(terms))) if terms else None

    found = aggregate(writer, "average", sort, sort, mean, optional=True, **over)
    return found and found._replace(text=f"round({found.text}, {arguments})")


@construct(FLAG, weight=3)
def quantifier(writer, sort, **over):
    name, meaning = writer.pick([("any", any), ("all", all)])
    return aggregate(writer, name, sort, sort, meaning, **over)


@construct(*ORDERED, weight=2)
def extreme(writer, sort, **over):
    name, meaning = writer.pick([("lowest", min), ("highest", max)])
    return aggregate(writer, name, sort, sort, lambda terms: meaning(terms, default=None), optional=True, **over)


@construct(TEXT, weight=2)
def listed(writer, sort, **over):
    def meaning(terms):
        return ";".join(sorted(set(terms))) if terms else None

    return aggregate(writer, "listed", sort, sort, meaning, optional=True, **over)


AGGREGATES = ("total", "count", "quantifier", "extreme", "listed", "average")

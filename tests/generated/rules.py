"""The kinds of rule, but for queues: for each, its YAML and what it means.

A kind is a function of a rule set and a table, to which it adds a rule.
"""

from fractions import Fraction
from typing import NamedTuple

from tests.generated.functions import rounding
from tests.generated.model import CITES, MINUTES, MONEY, NUMBERS, SORTS, TEXT, TIME, WHOLE, Column, Formula
from tests.generated.reference import StopError, in_order
from tests.generated.values import CODES
from tests.generated.writer import Route, Writer, call


def add_rule(rules, table, entry, sort, value, **options):
    column = Column(rules.name("c"), sort, value=value, **options)
    table.columns.append(column)
    table.rules[column.name] = CITES | entry
    return column


def add_formula(rules, table, formula, **options):
    return add_rule(
        rules, table, {"value": formula.text}, formula.sort, formula.value, optional=formula.optional, **options
    )


def writer_on(rules, table):
    return Writer.on(rules, table, depth=rules.random.choice([1, 2, 2, 3]), risky=rules.risky and rules.chance(0.3))


def in_euros(writer):
    """A formula in another unit, and its value once a rule's `unit` has turned it into euros."""
    if writer.rules.chance(0.4):
        return call("{} * 1 cent", MONEY, lambda cents: Fraction(cents, 100), writer.known(WHOLE))
    arguments, rounded = rounding(writer, MONEY)

    def meaning(rate, minutes):
        return rounded(Fraction(rate * minutes, 60))

    return call(f"round({{}} * {{}} / 1 h, {arguments})", MONEY, meaning, writer.known(MONEY), writer.known(MINUTES))


def value(rules, table, writer=None, **options):
    writer = writer or writer_on(rules, table)
    if rules.chance(0.08):
        column = add_formula(rules, table, in_euros(writer), **options)
        table.rules[column.name]["unit"] = "EUR"
        return column
    column = add_formula(rules, table, writer.formula(writer.pick(SORTS)), **options)
    earlier = [each for each in table.columns[:-1] if each.sort is column.sort and each.stage in writer.stages]
    if earlier and not options and rules.chance(0.2):
        table.rules[column.name]["adjusts"] = writer.pick(earlier).name
    return column


def capped_clock(rules, table):
    """A time that follows `now` up to a point, or from one. A replay must see through it."""
    writer = Writer.on(rules, table, depth=0)
    (name, meaning), limit = writer.pick([("min", min), ("max", max)]), writer.known(TIME)
    now = writer.settled(Formula("now", TIME, lambda row: row.world.now, optional=True))
    add_formula(rules, table, call(f"{name}({{}}, {{}})", TIME, meaning, now, limit))


def cases(rules, table, writer=None, **options):
    """Each case of a `first` may rely on what the earlier ones ruled out."""
    writer = writer or writer_on(rules, table)
    mode, conditions = writer.pick(["first", "every"]), {}
    for code in CODES[: writer.pick([1, 2, 3])]:
        condition, inside = writer.but(depth=min(writer.depth, 2)).condition()
        if mode == "first" and rules.chance(0.5):
            condition, writer = call("not {}", condition.sort, lambda holds: not holds, condition), inside
        conditions[code] = condition

    def codes(row):
        applying = (code for code, condition in conditions.items() if condition.value(row))
        return next(applying, None) if mode == "first" else ";".join(applying) or None

    entry = {mode: {code: {"when": condition.text} for code, condition in conditions.items()}}
    known_codes = tuple(conditions) if mode == "first" else ()
    return add_rule(rules, table, entry, TEXT, codes, optional=True, codes=known_codes, **options)


class Sharing(NamedTuple):
    """An amount on the row that `pool` leads to. The rows that meet the `conditions` share it, as `writer` knows."""

    pool: Route
    amount: Formula
    conditions: list[Formula]
    writer: Writer

    @property
    def among(self):
        return {"among": " and ".join(each.text for each in self.conditions)} if self.conditions else {}

    def takers(self, row, order):
        """The rows that share an amount with this one, in order. None do, if it takes no part."""
        takers = [each for each in row.world.rows(row.table) if all(test.value(each) for test in self.conditions)]
        if not any(each.number == row.number for each in takers) or not self.amount.value(row):
            return []
        return in_order([each for each in takers if each.follow(self.pool.path) == row.follow(self.pool.path)], order)


def sharing(rules, table, finish=lambda amount: amount, pool=None):
    """Add an amount that a table's rows can share, if it has a link. `finish` may change the amount's formula."""
    writer = Writer.on(rules, table, depth=1)
    pool, sort = pool or writer.route(), writer.pick(NUMBERS)
    owner = pool.table
    while owner.parents and rules.chance(0.7):
        owner = writer.pick(owner.parents).target
    if not pool.text or "." in owner.name:
        return None
    written = call("abs({})", sort, abs, Writer.on(rules, owner, depth=0).known(sort))
    name = add_formula(rules, owner, finish(written)).name
    if name not in pool.table.visible_columns():
        return None
    amount, conditions = pool.column(name), [pool.exists()] if pool.column(name).optional else []
    if rules.chance(0.5):
        condition, writer = writer.condition()
        conditions.append(condition)
    return Sharing(pool, amount, conditions, writer)


def allocation(rules, table, pool=None):
    if not (shared := sharing(rules, table, pool=pool)):
        return
    amount, writer, sort = shared.amount, shared.writer, shared.amount.sort
    limit, (order_text, order) = writer.known(sort), Writer.on(rules, table).order()
    if not (rules.risky and rules.chance(0.2)):
        limit = call("abs({})", sort, abs, limit)

    def share(row):
        if not (takers := shared.takers(row, order)):
            return 0
        left = amount.value(row)
        for each in takers:
            if limit.value(each) < 0:
                raise StopError("a limit is below zero")
            taken = min(left, limit.value(each))
            if each.number == row.number:
                return taken
            left -= taken
        raise AssertionError("the row is among the takers")

    entry = {"allocate": amount.text, "up_to": limit.text, "order": order_text}
    add_rule(rules, table, entry | shared.among, sort, share)

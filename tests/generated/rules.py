"""The kinds of rule, but for queues: for each, its YAML and what it means.

A kind is a function of a rule set and a table, to which it adds a rule.
"""

from fractions import Fraction

from tests.generated.functions import rounding
from tests.generated.model import CITES, MINUTES, MONEY, NUMBERS, SORTS, TEXT, TIME, WHOLE, Column, Formula
from tests.generated.reference import StopError, in_order
from tests.generated.values import CODES
from tests.generated.writer import Writer, call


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


def allocation(rules, table):
    writer = Writer.on(rules, table, depth=1)
    pool, sort = writer.route(), writer.pick(NUMBERS)
    owner = pool.table
    while owner.parents and rules.chance(0.6):
        owner = writer.pick(owner.parents).target
    if not pool.text or "." in owner.name:
        return
    name = add_formula(rules, owner, call("abs({})", sort, abs, Writer.on(rules, owner, depth=0).known(sort))).name
    if name not in pool.table.visible_columns():
        return
    amount, conditions = pool.column(name), [pool.exists()] if pool.column(name).optional else []
    if rules.chance(0.5):
        condition, writer = writer.condition()
        conditions.append(condition)
    limit, (order_text, order) = writer.known(sort), Writer.on(rules, table).order()
    if not (rules.risky and rules.chance(0.2)):
        limit = call("abs({})", sort, abs, limit)

    def share(row):
        takers = [each for each in row.world.rows(table) if all(test.value(each) for test in conditions)]
        if not any(each.number == row.number for each in takers) or not amount.value(row):
            return 0
        left = amount.value(row)
        for each in in_order([each for each in takers if each.follow(pool.path) == row.follow(pool.path)], order):
            if limit.value(each) < 0:
                raise StopError("a limit is below zero")
            taken = min(left, limit.value(each))
            if each.number == row.number:
                return taken
            left -= taken
        raise AssertionError("the row is among the takers")

    entry = {"allocate": amount.text, "up_to": limit.text, "order": order_text}
    if conditions:
        entry["among"] = " and ".join(each.text for each in conditions)
    add_rule(rules, table, entry, sort, share)

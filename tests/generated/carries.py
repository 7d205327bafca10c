"""Carries and running totals: their YAML, and each row worked out again from the start of its group."""

from tests.generated.model import NUMBERS, SORTS
from tests.generated.reference import in_order
from tests.generated.rules import add_rule, writer_on
from tests.generated.values import constant
from tests.generated.writer import Writer


def carry(rules, table):
    writer = writer_on(rules, table)
    sort = writer.pick(SORTS)
    start, fresh, (resets, _) = writer.known(sort), writer.known(sort), writer.condition()
    if sort in NUMBERS and rules.chance(0.7):
        change = writer.known(sort)
        text = f"max(previous - {change.text}, {fresh.text})"

        def step(previous, row):
            return max(previous - change.value(row), fresh.value(row))
    else:
        text = f"if {resets.text} then {fresh.text} else previous"

        def step(previous, row):
            return fresh.value(row) if resets.value(row) else previous

    _add(rules, table, {"carry": text, "start": start.text}, start, step)


def running_total(rules, table):
    writer = writer_on(rules, table)
    term = writer.known(writer.pick(NUMBERS))
    entry, start = {"running_total": term.text}, constant(0, term.sort)
    if rules.chance(0.5):
        start = writer.known(term.sort)
        entry["start"] = start.text
    _add(rules, table, entry, start, lambda previous, row: previous + term.value(row))


def _add(rules, table, entry, start, step):
    writer = Writer.on(rules, table, depth=0)
    within = [writer.known(writer.pick(SORTS)) for _ in range(writer.pick([0, 0, 1]))]
    if table.is_dated and (rules.daily or rules.chance(0.3)):
        within.append(writer.settled(writer.routes[0].column("day")))
    order_text, order = writer.order()

    def value(row):
        group = [other for other in row.world.rows(table) if all(key.value(other) == key.value(row) for key in within)]
        group = in_order(group, order)
        result = start.value(group[0])
        for other in group:
            result = step(result, other)
            if other.number == row.number:
                return result
        raise AssertionError("the row is in its own group")

    entry |= {"order": order_text} | ({"within": [key.text for key in within]} if within else {})
    add_rule(rules, table, entry, start.sort, value)

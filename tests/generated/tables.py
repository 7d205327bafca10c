"""The kinds of table: for each, its YAML and its rows. Inputs also draw their part of the snapshot."""

from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

from tests.generated import rules as kinds
from tests.generated.constructs import COMPARISONS
from tests.generated.links import add_link, matches, on_names, random_match
from tests.generated.model import (
    CITES,
    CLOCK,
    DATE,
    FLAG,
    NUMBER,
    ORDERED,
    SORTS,
    TEXT,
    TIME,
    WHOLE,
    Column,
    Formula,
    Link,
    Table,
)
from tests.generated.reference import Record, Row
from tests.generated.values import CODES, FLOW_DAYS, cell_text, constant, declaration, value_of
from tests.generated.writer import Route, Writer, call

SHARED_COLUMNS = {"who": TEXT, "slot": WHOLE, "day": DATE}
"""The names that inputs have in common, for links and groups to meet on."""


def add_table(rules, table, section="tables"):
    rules.tables.append(table)
    rules.declare(section, table.name, table.entry)
    rules.declare("rules", table.name, table.rules)
    return table


def input_table(rules, dated):
    random, name = rules.random, rules.name("t")
    shared = {column: sort for column, sort in SHARED_COLUMNS.items() if dated or column != "day"}
    key = [column for column in shared if column != "slot" or rules.chance(0.3)] if rules.chance(0.5) else []
    table = Table(name, {"columns": {}} | ({"key": key} if key else {}), key=key or ["row"])
    sorts = shared | {rules.name("c"): sort for sort in [TIME, *random.sample(SORTS, 4)]}
    defaults = {}
    for column, sort in sorts.items():
        may_be_empty = column not in (*key, "slot") and rules.chance(0.03 if column == "day" else 0.4)
        defaults[column] = _declare_column(rules, table, column, sort, may_be_empty)
    rows = [_random_cells(rules, table) for _ in range(random.choice([0, 1, 3, 4, 5, 6, 7, 7]))]
    if key:
        rows = list({tuple(cells[column] for column in key): cells for cells in rows}.values())
    rules.snapshot[name] = {column: [cell_text(cells[column]) for cells in rows] for column in sorts}
    if rules.chance(0.2):
        table.entry["optional"], given = "yes", bool(rows) or rules.chance(0.5)
        rules.globals.append(Formula(f"given({name})", FLAG, lambda row: given))
        if not given:
            del rules.snapshot[name]
    filled = [{column: defaults[column] if cell is None else cell for column, cell in row.items()} for row in rows]
    table.records = lambda world: [Record(cells | {"row": number}, {}) for number, cells in enumerate(filled, 2)]
    table.columns.append(Column("row", WHOLE))
    return add_table(rules, table, "inputs")


def _declare_column(rules, table, name, sort, may_be_empty):
    """Gives what an empty cell stands for."""
    entry, default = declaration(sort), None
    codes = CODES if sort is TEXT and name != "who" and rules.chance(0.5) else ()
    if codes:
        entry["codes"] = {code: [] for code in codes}
    if sort is NUMBER and rules.chance(0.3):
        entry["type"] = "fraction"
    if may_be_empty and sort is not TIME and name != "day" and rules.chance(0.2):
        default = value_of(rules.random, sort)
        entry["default"] = _rule_file_cell(default, sort)
    elif may_be_empty:
        entry[rules.random.choice(["optional", "empty"])] = "yes"
    table.entry["columns"][name] = entry
    table.columns.append(Column(name, sort, may_be_empty and default is None, codes=codes))
    return default


def _random_cells(rules, table):
    cells = {}
    for column in table.columns:
        entry = table.entry["columns"][column.name]
        value = rules.random.choice(FLOW_DAYS) if column.name == "day" else value_of(rules.random, column.sort)
        if column.sort is CLOCK:
            value %= timedelta(days=1)  # a cell holds only a time of day
        if entry["type"] == "fraction":
            value = Fraction(abs(value) % 1)
        is_empty = (column.optional or "default" in entry) and rules.chance(0.35)
        cells[column.name] = None if is_empty else value
    return cells


def _rule_file_cell(value, sort):
    return value if sort is TEXT else constant(value, sort).text


def written_table(rules):
    sorts = {rules.name("c"): sort for sort in rules.random.sample([sort for sort in SORTS if sort is not TIME], 2)}
    columns = {"who": "text"} | {name: declaration(sort) | {"optional": "yes"} for name, sort in sorts.items()}
    rows = {
        who: {name: value_of(rules.random, sort) for name, sort in sorts.items() if rules.chance(0.8)}
        for who in rules.random.sample(CODES, 2)
    }
    texts = {who: {name: _rule_file_cell(row[name], sorts[name]) for name in row} for who, row in rows.items()}
    table = Table(rules.name("t"), CITES | {"columns": columns, "key": ["who"], "rows": texts}, key=["who"])
    table.columns = [Column("who", TEXT), *(Column(name, sort, optional=True) for name, sort in sorts.items())]
    table.records = lambda world: [Record(dict.fromkeys(sorts) | row | {"who": who}, {}) for who, row in rows.items()]
    return add_table(rules, table)


def _child(rules, parent, entry):
    link = Link(parent.name.rpartition(".")[2], parent)
    return Table(rules.name("t"), {"from": parent.name} | entry, key=parent.key, parents=[link], large=parent.large)


def filtered(rules, parent, writer=None):
    """What its `where` proves is known in all its rules."""
    where, inside = (writer or Writer.on(rules, parent)).condition()
    table = _child(rules, parent, {"where": where.text})
    [link] = table.parents
    table.records = lambda world: [Record({}, {link: row}) for row in world.rows(parent) if where.value(row)]
    table.known = tuple(
        each._replace(value=lambda row, value=each.value: value(row.follow((link,))))
        for each in inside.proven
        if each.text.partition(".")[0] in (*parent.visible_columns(), *parent.visible_links())
    )
    return add_table(rules, table)


def series(rules, parent):
    if parent.large:
        return filtered(rules, parent)
    counter = rules.name("n")
    count = call(
        "clamp({} + 1, 0, 2)", WHOLE, lambda n: sorted([n + 1, 0, 2])[1], Writer.on(rules, parent).known(WHOLE)
    )
    table = _child(rules, parent, {"series": counter, "count": count.text})
    table.key, table.columns, table.large = [*parent.key, counter], [Column(counter, WHOLE)], True
    table.records = lambda world: [
        Record({counter: n + 1}, {table.parents[0]: row})
        for row in world.rows(parent)
        for n in range(int(count.value(row)))
    ]
    return add_table(rules, table)


def allocation_in_series(rules, parent):
    """Each row of a series shares out an amount of its own, though it may inherit the figure."""
    table = series(rules, parent)
    link = add_link(rules, table, table, "one", on_names(table, table, table.key))
    kinds.allocation(rules, table, Route(table).onward(link.name))


def pair(rules, first):
    second = rules.random.choice(rules.tables)
    if first.large or second.large:
        return
    left, right = Link(rules.name("p"), first), Link(rules.name("p"), second)
    match = random_match(rules, first, second) if first.is_dated or not rules.daily else []
    entry = {"pair": {left.name: first.name, right.name: second.name}, "match": [each.text for each in match]}
    table = Table(rules.name("t"), entry, parents=[left, right], matched=tuple(entry["match"]), large=True)
    sides = [Route(table).onward(side.name) for side in table.parents]
    where = _pair_condition(Writer(rules, tuple(sides), depth=1), *sides)
    if where:
        entry["where"] = where.text

    def records(world):
        both = [(a, b) for a in world.rows(first) for b in world.rows(second) if matches(match, a, b)]
        kept = [(a, b) for a, b in both if not where or where.value(Row(world).pin((left,), a).pin((right,), b))]
        return [Record({}, {left: a, right: b}) for a, b in kept]

    table.records = records
    keys = [side.column(name) for side in sides for name in side.table.key]
    table.key = entry["key"] = [kinds.add_formula(rules, table, key).name for key in keys]
    add_table(rules, table)


def _pair_condition(writer, left, right):
    """Often a comparison of one side with the other, for which the engine has a way of its own."""
    sort = writer.pick([WHOLE, WHOLE, TIME, *ORDERED])
    sides = [writer.but(routes=(side,)).name(lambda formula: formula.sort is sort) for side in (left, right)]
    if not all(sides) or writer.rules.chance(0.3):
        return writer.condition()[0] if writer.rules.chance(0.7) else None
    writer.rules.random.shuffle(sides)
    symbol = writer.pick(COMPARISONS)
    tests = "".join(f"{side.text} is known and " for side in sides if side.optional)
    return call(
        f"{tests}{{}} {symbol} {{}}", FLAG, lambda *both: None not in both and COMPARISONS[symbol](*both), *sides
    )


def group(rules, first):
    members = list(dict.fromkeys([first, rules.random.choice([first, *rules.tables])]))
    seen = [member.visible_columns() for member in members]
    usable = [name for name in seen[0] if all(name in each and not each[name].part.optional for each in seen)]
    if not usable or (rules.daily and any(each.is_dated for each in members) and "day" not in usable):
        return
    by = rules.random.sample(usable, min(len(usable), rules.random.choice([1, 2])))
    if rules.daily and "day" in usable and "day" not in by:
        by.append("day")
    table = Table(rules.name("t"), {"group": [each.name for each in members], "by": by}, key=by)
    table.large = any(each.large for each in members)
    table.columns = [Column(name, seen[0][name].part.sort) for name in by]

    def values(row):
        return tuple(Route(row.table).column(name).value(row) for name in by)

    def records(world):
        distinct = {values(row) for member in members for row in world.rows(member)}
        return [Record(dict(zip(by, each, strict=True)), {}) for each in sorted(distinct)]

    def link_to(member):
        def find(row):
            return [each for each in row.world.rows(member) if values(each) == values(row)]

        return Link(member.name.rpartition(".")[2], member, find, many=True)

    table.records, table.links = records, [link_to(member) for member in members]
    add_table(rules, table)


def used_table(rules, feeding):
    """A second rule set, whose one input is fed by one of ours. We then build on it as `other.fed`."""
    if rules.used or feeding.name not in rules.sections["inputs"]:
        return
    parent = Link(feeding.name, feeding)
    fed = Table("other.fed", {"columns": {}}, key=feeding.key)
    for column in feeding.columns:
        if column.name in feeding.entry["columns"]:
            fed.entry["columns"][column.name] = declaration(column.sort) | {"empty": cell_text(column.optional)}
            copied = Route(feeding, path=(parent,)).column(column.name)
            fed.columns.append(Column(column.name, column.sort, column.optional, copied.value))
    other = replace(rules, globals=[], closing_days=None, risky=False)
    for _ in range(3):
        kinds.value(other, fed)
    fed.parents, fed.records = [parent], lambda world: [Record({}, {parent: row}) for row in world.rows(feeding)]
    rules.used = {"inputs": {"fed": fed.entry}, "rules": {"fed": fed.rules}}
    rules.declare("uses", "other", {"ruleset": "other", "inputs": {"fed": feeding.name}})
    filtered(rules, fed)

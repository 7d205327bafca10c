"""Queues: their YAML, and their meaning, with the whole state worked out again at every turn."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

from tests.generated import rules as kinds
from tests.generated import tables
from tests.generated.constructs import AGGREGATES, COMPARISONS
from tests.generated.links import add_link, on_names, random_match
from tests.generated.model import FLAG, MONEY, ORDERED, SORTS, WHOLE, Column, Formula, Stage, Table
from tests.generated.reference import StopError, in_order
from tests.generated.writer import CONSTRUCTS, Route, Writer, call, construct

AT_A_TURN = frozenset([Stage.FIXED, Stage.STATE])
FOR_A_VERDICT = frozenset([Stage.FIXED, Stage.JUDGED])


@dataclass(eq=False)
class Queue:
    """`state` lists the columns that follow the admissions, each with its table."""

    table: Table
    order: list
    among: Formula | None
    admit: Formula | None = None
    state: list[tuple[Table, Column]] = field(default_factory=list)

    def is_admitted(self, row):
        if row.world.queue is self:
            return row.number in row.world.admitted
        return row.number in self._turns(row.world)[None]

    def world_at(self, moment, item):
        turns = self._turns(item.world)
        if item.number not in turns:
            raise StopError("an item's verdict reads the turn of a later one")
        joins = moment == "after" and self._takes_part(item)
        return item.world.assuming(self, turns[item.number] | {item.number} if joins else turns[item.number])

    def _takes_part(self, item):
        return not self.among or self.among.value(item)

    def _turns(self, world):
        """For each item that has had its turn, those admitted before it. Under None, all that are admitted."""
        world = world.real
        if self not in world.kept:
            turns, admitted = world.kept.setdefault(self, {}), frozenset()
            for item in in_order(world.rows(self.table), self.order):
                turns[item.number] = admitted
                if self._takes_part(item) and self.admit.value(item):
                    admitted |= {item.number}
            turns[None] = admitted
        return world.kept[self]

    def work_out_every_state(self, world):
        """The engine keeps a column of the state for all its rows, even those that no turn reads."""
        for item in world.rows(self.table):
            for state in (self.world_at("before", item), self.world_at("after", item)):
                for table, column in self.state:
                    for row in state.rows(table):
                        row.read(column)


class Site(NamedTuple):
    """Where `before` and `after` may stand: in the queue's table, or in one whose `path` leads to an item."""

    queue: Queue
    path: tuple = ()

    def turn(self, moment, body):
        def value(row):
            return body.value(replace(row, world=self.queue.world_at(moment, row.follow(self.path))))

        return Formula(f"{moment}({body.text})", body.sort, value, body.optional)


@construct(*SORTS, weight=12)
def turn(writer, sort):
    if not writer.site or writer.in_aggregate:
        return None
    still_proven = tuple(each for each in writer.proven if each.stage is Stage.FIXED)
    body = writer.but(site=None, stages=AT_A_TURN, proven=still_proven).formula(sort)
    return writer.site.turn(writer.pick(["before", "after"]), body)


def queue(rules, table):
    """A queue on a table, with a state on some others, and perhaps a table of lines for each item."""
    if table.closed or table.large or any(Route(table).column(name).optional for name in table.key):
        return
    fixed = Writer.on(rules, table, depth=1)
    among, taking_part = fixed.condition() if rules.chance(0.4) else (None, fixed)
    order_text, order = fixed.order()
    made = Queue(table, order, among)
    sites = {table: Site(made)} | (_lines(rules, made) if rules.chance(0.5) else {})
    pots = _pots(rules, table)
    table.closed = True
    admitted = kinds.add_rule(
        rules, table, {"order": order_text}, FLAG, made.is_admitted, stage=Stage.STATE, queue=made
    )
    _state(rules, made, admitted, pots, list(sites))

    def writer_on(owner, stages):
        return kinds.writer_on(rules, owner).but(stages=stages, site=sites[owner])

    # The verdict reads the turns of its own item and lines. Others' may not have come yet, which stops the run.
    for owner in reversed(sites):
        writer = writer_on(owner, frozenset([Stage.FIXED]))
        rules.random.choice([kinds.value, kinds.value, kinds.cases])(rules, owner, writer, stage=Stage.JUDGED)
    made.admit = _verdict(writer_on(table, frozenset([Stage.FIXED])).but(proven=taking_part.proven), sites)
    table.rules[admitted.name] |= {"admit": made.admit.text} | ({"among": among.text} if among else {})
    for owner in [*sites, table]:
        kinds.value(rules, owner, writer_on(owner, frozenset(Stage)), stage=Stage.JUDGED)
    for name in Route(table).columns():
        if name.optional and name.stage is Stage.STATE:
            tested = CONSTRUCTS["half_proof"].write(writer_on(table, frozenset(Stage)), name.sort, name)
            kinds.add_formula(rules, table, tested, stage=Stage.JUDGED)
    if rules.chance(0.3):
        tables.filtered(rules, table, writer_on(table, frozenset(Stage)).but(risky=False))
    for column in (column for each in rules.tables for column in each.columns):
        column.stage = Stage.FIXED
    rules.queues.append(made)


def tight_queue(rules, table):
    """A queue that turns many items away, where one admission moves several terms of a sum that others read later."""
    fixed = Writer.on(rules, table, depth=0)
    order_text, order = fixed.order()
    made, size = Queue(table, order, None), Route(table).column("slot")
    link = add_link(rules, table, table, "all", on_names(table, table, [rules.random.choice(["day", "who"])]))
    table.closed, options = True, {"stage": Stage.STATE, "queue": made}
    admitted = kinds.add_rule(rules, table, {"order": order_text}, FLAG, made.is_admitted, **options)

    def total(term, only_admitted):
        def value(row):
            return sum(term.value(each) for each in row.linked(link) if not only_admitted or each.read(admitted))

        where = f" where {link.name}.{admitted.name}" if only_admitted else ""
        formula = Formula(f"sum({link.name}.{term.text}{where})", WHOLE, value)
        made.state.append((table, column := kinds.add_formula(rules, table, formula, **options)))
        return Route(table).column(column.name)

    taken = total(size, only_admitted=True)
    site, seen = Site(made), total(taken, only_admitted=rules.chance(0.5))
    limit = rules.random.choice([1, 2, 3])
    made.admit = call(f"{{}} <= {limit}", FLAG, lambda held: held <= limit, site.turn("after", taken))
    table.rules[admitted.name]["admit"] = made.admit.text
    for moment in ("before", "after"):
        kinds.add_formula(rules, table, site.turn(moment, seen), stage=Stage.JUDGED)
    for column in table.columns:
        column.stage = Stage.FIXED
    rules.queues.append(made)


def _lines(rules, made):
    table = made.table
    lines = tables.series(rules, table)
    item = add_link(rules, lines, table, "one", on_names(lines, table, table.key), required=True)
    add_link(rules, table, lines, "all", on_names(table, lines, table.key))
    lines.closed = True
    return {lines: Site(made, (item,))}


def _pots(rules, table):
    """Tables whose rows each have some of the items, and to which the items link back. One is the queue's own."""
    pots = [(table, add_link(rules, table, table, "all", random_match(rules, table, table)))]
    others = [each for each in rules.tables if not each.closed and (each.is_dated or not rules.daily)]
    for pot in rules.random.sample(others, min(len(others), 2)):
        pots.append((pot, add_link(rules, pot, table, "all", random_match(rules, pot, table))))
        add_link(rules, table, pot, "one", random_match(rules, table, pot, pot.key))
    return pots


def _state(rules, made, admitted, pots, sites):
    """Aggregates of the admitted items, and then rules that build on those."""
    options = {"stage": Stage.STATE, "queue": made}
    for pot, link in pots * 2:
        writer, items = kinds.writer_on(rules, pot).but(stages=AT_A_TURN, depth=1), Route(pot).onward(link.name)
        chosen = CONSTRUCTS[writer.pick([*AGGREGATES, "total", "total", "extreme"])]
        sort = writer.pick([each for each in (WHOLE, MONEY) if each in chosen.sorts] or chosen.sorts)
        formula = chosen.write(writer, sort, route=items, only=items.column(admitted.name))
        made.state.append((pot, kinds.add_formula(rules, pot, formula, **options)))
    for _ in range(3):
        owner = rules.random.choice([*sites, *(pot for pot, _ in pots)])
        writer = kinds.writer_on(rules, owner).but(stages=AT_A_TURN)
        kind = rules.random.choice([kinds.value, kinds.value, kinds.cases])
        made.state.append((owner, kind(rules, owner, writer, **options)))


def _verdict(writer, sites):
    """A limit on the state, perhaps with a test of what the item and its lines saw at their turn."""
    [table, *lines] = sites
    state = writer.but(stages=AT_A_TURN, site=None).name(
        lambda each: each.stage is Stage.STATE and each.sort in ORDERED
    )
    if not state or writer.rules.chance(0.4 if writer.rules.risky else 0.1):
        return writer.but(stages=FOR_A_VERDICT if writer.rules.risky else writer.stages).known(FLAG)
    after, symbol = writer.settled(writer.site.turn("after", state)), writer.pick(["<=", "<=", ">=", "!="])
    limit = call(f"({{}} {symbol} {{}})", FLAG, COMPARISONS[symbol], after, writer.but(depth=1).known(state.sort))
    if writer.rules.chance(0.5):
        return limit
    route = Route(table)
    if lines:
        route = route.onward(next(link.name for link in table.links if link.target is lines[0]))
    seen = route.column(next(each.name for each in route.table.columns if each.stage is Stage.JUDGED))
    other = writer.literal(seen.sort)
    test = call("(certain({}) = certain({}))", FLAG, COMPARISONS["="], writer.settled(seen), other)
    if lines:
        test = CONSTRUCTS["quantifier"].write(writer.but(depth=0), FLAG, route=route, only=test)
    return Formula(f"({limit.text} or {test.text})", FLAG, lambda row: limit.value(row) or test.value(row))

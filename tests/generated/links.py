"""The kinds of link: for each, its YAML and the rows that it finds."""

from typing import NamedTuple

from tests.generated.model import Formula, Link
from tests.generated.reference import StopError, in_order
from tests.generated.rules import add_formula
from tests.generated.writer import Route, Writer


class Equality(NamedTuple):
    """One item of a `match`."""

    ours: Formula
    theirs: Formula

    @property
    def text(self):
        return self.ours.text if self.ours.text == self.theirs.text else f"{self.theirs.text} = {self.ours.text}"


def matches(match, ours, theirs):
    """A missing value matches nothing."""
    return all(
        each.ours.value(ours) is not None and each.ours.value(ours) == each.theirs.value(theirs) for each in match
    )


def on_names(table, target, names):
    return [Equality(Route(table).column(name), Route(target).column(name)) for name in names]


def equality(rules, table, target, name):
    """Something of ours that one of their columns must equal: usually our column of the same name."""
    if name in table.visible_columns() and (rules.chance(0.85) or (rules.daily and name == "day")):
        return on_names(table, target, [name])[0]
    theirs = Route(target).column(name)
    ours = Writer.on(rules, table, depth=rules.random.choice([0, 0, 1])).formula(theirs.sort)
    return Equality(ours, theirs)


def random_match(rules, table, target, names=None):
    theirs = list(target.visible_columns())
    if names is None:
        shared = [name for name in ("who", "slot", "day") if name in theirs]
        pool = shared if shared and rules.chance(0.8) else theirs
        names = rules.random.sample(pool, min(len(pool), rules.random.choice([0, 1, 1, 1, 2])))
    if rules.daily and "day" in theirs and "day" not in names and rules.chance(0.98):
        names = [*names, "day"]
    return [equality(rules, table, target, name) for name in names]


def add_link(rules, table, target, kind, match, required=False):
    """`kind` is `one`, `all`, `latest` or `earliest`."""
    link = Link(rules.name("l"), target, many=kind == "all", optional=kind != "all" and not required)
    entry = {kind: target.name, "match": [each.text for each in match]}
    if entry["match"] == (target if kind == "one" else table).key and "row" not in entry["match"]:
        del entry["match"]
    if required or (kind != "all" and rules.chance(0.1)):
        entry["required"] = "yes" if required else "no"
    choose = _chooser(rules, table, link, entry) if kind in ("latest", "earliest") else None

    def find(row):
        found = [theirs for theirs in row.world.rows(target) if matches(match, row, theirs)]
        found = choose(row, found) if choose else found
        if (len(found) > 1 and not link.many) or (required and not found):
            raise StopError(f"the link {link.name} finds {len(found)} rows")
        return found

    link.find = find
    table.links.append(link)
    table.entry.setdefault("links", {})[link.name] = target.name if list(entry) == ["one"] else entry
    if not link.many:  # a link that nothing reads is never followed
        add_formula(rules, table, Route(table).onward(link.name).exists())
    return link


def _chooser(rules, table, link, entry):
    """Completes the entry, and gives the function that picks from the matching rows."""
    path = (link,)
    candidate = Route(link.target, f"{link.name}.", path)
    writer = Writer.on(rules, table, depth=1).but(routes=(candidate, candidate, Route(table)))
    where = writer.condition()[0] if rules.chance(0.7) else None
    entry["order"], order = writer.order()
    if where:
        entry["where"] = where.text

    def choose(row, found):
        offers = [row.pin(path, each) for each in found]
        offers = in_order([each for each in offers if not where or where.value(each)], order)
        return [each.follow(path) for each in (offers[-1:] if "latest" in entry else offers[:1])]

    return choose


def link(rules, table):
    targets = [each for each in rules.tables if table.is_dated or not (rules.daily and each.is_dated)]
    target, kind = (
        rules.random.choice(targets),
        rules.random.choice(["one", "one", "all", "all", "all", "latest", "earliest"]),
    )
    daring = rules.risky and rules.chance(0.2)
    names = target.key if kind == "one" and not daring else None
    required = daring and kind != "all" and not any(queue.table is target for queue in rules.queues)
    add_link(rules, table, target, kind, random_match(rules, table, target, names), required)

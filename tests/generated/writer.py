"""Writes a random formula of a wanted sort, from the names in sight and the registered constructs."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from tests.generated.model import CLOCK, DATE, FLAG, NUMBER, SORTS, TIME, WHOLE, Formula, RuleSet, Sort, Stage, Table
from tests.generated.values import constant, value_of


class Construct(NamedTuple):
    write: Callable[["Writer", Sort], Formula | None]
    sorts: tuple[Sort, ...]
    weight: float


CONSTRUCTS: dict[str, Construct] = {}


def construct(*sorts, weight=1.0):
    """Register a function of a writer and one of `sorts`. It gives a formula, or None if none can stand there."""

    def register(write):
        CONSTRUCTS[write.__name__] = Construct(write, sorts, weight)
        return write

    return register


def call(template, sort, meaning, *operands, optional=False):
    """A formula whose value is `meaning` of its operands' values."""
    text = template.format(*(operand.text for operand in operands))
    return Formula(text, sort, lambda row: meaning(*(operand.value(row) for operand in operands)), optional)


class Route(NamedTuple):
    """A way to the rows of `table`: as written, such as `link.`, and as the links that it follows."""

    table: Table
    text: str = ""
    path: tuple = ()

    def onward(self, name):
        inherited, link = self.table.visible_links()[name]
        return Route(link.target, f"{self.text}{name}.", (*self.path, *inherited, link))

    def column(self, name):
        return self._read(*self.table.visible_columns()[name])

    def columns(self):
        return [self._read(*reach) for reach in self.table.visible_columns().values()]

    def _read(self, inherited, column):
        path = (*self.path, *inherited)

        def value(row):
            owner = row.follow(path)
            return owner.read(column) if owner else None

        optional = column.optional or any(link.optional for link in path)
        return Formula(self.text + column.name, column.sort, value, optional, column.stage, column.codes)

    def exists(self):
        return Formula(f"exists({self.text[:-1]})", FLAG, lambda row: row.follow(self.path) is not None)


@dataclass(frozen=True)
class Writer:
    """What a formula may use where it stands.

    Names start along one of `routes` and are of one of `stages`. Those in `proven` cannot be missing here.
    Only where it is `risky` may a formula have no result. `site` is set where `before` and `after` may stand.
    """

    rules: RuleSet
    routes: tuple[Route, ...]
    depth: int = 2
    stages: frozenset[Stage] = frozenset([Stage.FIXED])
    proven: tuple[Formula, ...] = ()
    risky: bool = False
    in_aggregate: bool = False
    site: Any = None

    @classmethod
    def on(cls, rules, table, **options):
        return cls(rules, (Route(table),), proven=table.known, **options)

    def but(self, **changes):
        return replace(self, **changes)

    def pick(self, choices):
        return self.rules.random.choice(list(choices))

    def formula(self, sort):
        """A formula that may be missing."""
        if sort is NUMBER and self.rules.chance(0.15):
            return self.formula(WHOLE)._replace(sort=NUMBER)
        if sort is FLAG and self.rules.timed and self.rules.chance(0.15):
            return CONSTRUCTS["comparison_with_now"].write(self.but(depth=0), FLAG) or self.literal(FLAG)
        fitting = [each for each in CONSTRUCTS.values() if sort in each.sorts]
        while self.depth > 0 and self.rules.chance(0.85):
            [chosen] = self.rules.random.choices(fitting, [each.weight for each in fitting])
            if formula := chosen.write(self.but(depth=self.depth - 1), sort):
                return formula
        name = self.name(lambda formula: formula.sort is sort) if self.rules.chance(0.85) else None
        return name or self.literal(sort)

    def known(self, sort):
        """A formula that is never missing."""
        return self.settled(self.formula(sort))

    def settled(self, formula):
        if not formula.optional:
            return formula
        return CONSTRUCTS["otherwise"].write(self, formula.sort, formula, self.literal(formula.sort))

    def literal(self, sort):
        if sort is TIME:
            return CONSTRUCTS["time_on"].write(self, TIME, self.literal(DATE), self.literal(CLOCK))
        return constant(value_of(self.rules.random, sort), sort)

    def name(self, fits):
        """A column or a global that `fits`, if one is found. What a test proved, and what a queue moves, come first."""
        proven = [each for each in self.proven if fits(each) and each.stage in self.stages]
        if proven and self.rules.chance(0.7):
            return self.pick(proven)
        found = [each for each in self.rules.globals if fits(each) and self.rules.chance(0.3)]
        for _ in range(3 if self.routes else 0):
            found += [each for each in self.route().columns() if fits(each) and each.stage in self.stages]
        moving = [each for each in found if each.stage is not Stage.FIXED]
        if moving and self.rules.chance(0.7):
            return self.pick(moving)
        return self.pick(found) if found else None

    def route(self):
        """One of the routes, perhaps taken further along links to one row."""
        route = self.pick(self.routes)
        while self.rules.chance(0.35) and (names := link_names(route.table, many=False)):
            route = route.onward(self.pick(names))
        return route

    def order(self):
        """The YAML of an `order`, and its formulas, each with whether it descends."""
        texts, order = [], []
        for _ in range(self.pick([1, 1, 2])):
            formula, direction = self.but(depth=1).formula(self.pick(SORTS)), self.pick(["", " asc", " desc"])
            texts.append(formula.text + direction)
            order.append((formula, direction == " desc"))
        return texts, order

    def condition(self):
        """A condition, and the writer for where it holds. It often proves that a name is known."""
        name = self.name(lambda formula: formula.optional) if self.rules.chance(0.4) else None
        if not name:
            return self.known(FLAG), self
        inside = self.but(proven=(*self.proven, name._replace(optional=False)))
        template = self.pick(["({} is known)", "(not {} is missing)"])
        test = call(template, FLAG, lambda value: value is not None, name)
        if self.rules.chance(0.3):
            more = inside.known(FLAG)
            return Formula(f"({test.text} and {more.text})", FLAG, lambda r: test.value(r) and more.value(r)), inside
        return test, inside


def link_names(table, *, many):
    return [name for name, reach in table.visible_links().items() if reach.part.many == many]

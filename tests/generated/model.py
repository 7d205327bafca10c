"""A generated rule set. Each part has its text, for the engine, and a plain function, for the reference."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import count
from random import Random
from typing import Any, NamedTuple

CITES = {"cites": "act/1"}


class Sort(Enum):
    """What a formula gives: its type, and for a number its unit and whether it is whole."""

    WHOLE = auto()
    NUMBER = auto()
    MONEY = auto()
    MINUTES = auto()
    DAYS = auto()
    TEXT = auto()
    FLAG = auto()
    DATE = auto()
    TIME = auto()
    CLOCK = auto()


WHOLE, NUMBER, MONEY, MINUTES, DAYS, TEXT, FLAG, DATE, TIME, CLOCK = SORTS = tuple(Sort)
DECIMALS = (NUMBER, MONEY)
NUMBERS = (WHOLE, NUMBER, MONEY, MINUTES, DAYS)
ORDERED = (*NUMBERS, DATE, TIME, CLOCK)


class Stage(Enum):
    """How a value stands to the queue that is being written. Once that is complete, every value is fixed."""

    FIXED = auto()
    STATE = auto()  # may change as items are admitted
    JUDGED = auto()  # may hold a `before` or an `after`


class Formula(NamedTuple):
    """A formula's text, and its `value` on a row of the reference. A name also has a `stage`, and perhaps `codes`."""

    text: str
    sort: Sort
    value: Callable[[Any], Any]
    optional: bool = False
    stage: Stage = Stage.FIXED
    codes: tuple[str, ...] = ()


@dataclass(eq=False)
class Column:
    """With no `value`, a column comes with its table's rows. `queue` is the queue whose admissions it follows."""

    name: str
    sort: Sort
    optional: bool = False
    value: Callable[[Any], Any] | None = None
    codes: tuple[str, ...] = ()
    stage: Stage = Stage.FIXED
    queue: Any = None


@dataclass(eq=False)
class Link:
    """`find` gives the target's rows that a row links to. A parent has none, since it comes with the row."""

    name: str
    target: "Table"
    find: Callable[[Any], list] | None = None
    many: bool = False
    optional: bool = False


class Reach(NamedTuple):
    """A column or a link, and the parents through which a table inherits it."""

    path: tuple[Link, ...]
    part: Any


@dataclass(eq=False)
class Table:
    """`records` makes the rows in a world of the reference. `entry` and `rules` are the table's YAML.

    A `closed` table takes no more links and no queue. A `large` one is not multiplied again.
    """

    name: str
    entry: dict
    records: Callable[[Any], list] | None = None
    key: list[str] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    links: list[Link] = field(default_factory=list)
    parents: list[Link] = field(default_factory=list)
    rules: dict = field(default_factory=dict)
    matched: tuple[str, ...] = ()
    known: tuple[Formula, ...] = ()
    closed: bool = False
    large: bool = False

    def visible_columns(self):
        return self._visible(self.columns, Table.visible_columns)

    def visible_links(self):
        return self._visible([*self.parents, *self.links], Table.visible_links)

    @property
    def is_dated(self):
        return "day" in self.visible_columns()

    def _visible(self, own, of_parent):
        """By name. What both sides of a pair have is out of sight, unless the pair matches on it."""
        inherited, twice = {}, set()
        for parent in self.parents:
            for name, reach in of_parent(parent.target).items():
                if name not in inherited:
                    inherited[name] = Reach((parent, *reach.path), reach.part)
                elif name not in self.matched:
                    twice.add(name)
        found = {name: reach for name, reach in inherited.items() if name not in twice}
        return found | {part.name: Reach((), part) for part in own}


@dataclass(eq=False)
class RuleSet:
    """A rule set as it is being written, with its snapshot.

    A `daily` one tries to keep each day apart from the others. A `risky` one has formulas and links that may stop
    a run. A `timed` one has many conditions on `now`.
    """

    random: Random
    zone: str
    daily: bool
    risky: bool
    timed: bool
    tables: list[Table] = field(default_factory=list)
    globals: list[Formula] = field(default_factory=list)
    sections: dict = field(default_factory=dict)
    used: dict | None = None
    snapshot: dict = field(default_factory=dict)
    queues: list = field(default_factory=list)
    closing_days: Callable[[Any], set] | None = None
    _numbers: count = field(default_factory=lambda: count(1))

    def name(self, prefix):
        return f"{prefix}{next(self._numbers)}"

    def chance(self, probability):
        return self.random.random() < probability

    def declare(self, section, name, entry):
        self.sections.setdefault(section, {})[name] = entry

"""The reference: rows one at a time, on fractions, with every link a search and every queue worked out again.

It imports nothing from the engine. What each construct means stands beside its text, in the module that writes it.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple


class StopError(Exception):
    """The rules have no result here, so a run must stop."""


class Record(NamedTuple):
    """What a row comes with: its cells by column name, and its parents' rows by link."""

    cells: dict
    parents: dict


class World:
    """One run. Given a `real` world and a `queue`, it is that run's state with only the `admitted` items let in."""

    def __init__(self, now, readings, real=None, queue=None, admitted=frozenset()):
        self.now, self.readings = now, readings
        self.real, self.queue, self.admitted = real or self, queue, admitted
        self.kept = {}

    def once(self, key, compute):
        if key not in self.kept:
            self.kept[key] = compute()
        return self.kept[key]

    def records(self, table):
        return self.real.once(table, lambda: table.records(self.real))

    def rows(self, table):
        return [Row(self, table, number) for number in range(len(self.records(table)))]

    def assuming(self, queue, admitted):
        admitted = frozenset(admitted)
        return self.real.once((queue, admitted), lambda: World(self.now, self.readings, self.real, queue, admitted))


@dataclass(frozen=True)
class Row:
    """A row of a table. Inside an aggregate, a `latest` link or a pair's `where`, paths are `pinned` to other rows."""

    world: World
    table: Any = None
    number: int | None = None
    pinned: dict = field(default_factory=dict)

    @cached_property
    def record(self):
        return self.world.records(self.table)[self.number]

    def read(self, column):
        if column.value is None:
            return self.record.cells[column.name]
        world = self.world if column.queue is self.world.queue else self.world.real
        return world.once((column, self.number), lambda: column.value(Row(world, self.table, self.number)))

    def linked(self, link):
        if link.find is None:
            found = [self.record.parents[link]]
        else:
            real = self.world.real
            found = real.once((link, self.number), lambda: link.find(Row(real, self.table, self.number)))
        return [Row(self.world, link.target, row.number) for row in found]

    def all_along(self, path):
        owner = self.follow(path[:-1])
        return owner.linked(path[-1]) if owner else []

    def follow(self, path):
        if not path:
            return self
        if path in self.pinned:
            return self.pinned[path]
        return next(iter(self.all_along(path)), None)

    def pin(self, path, row):
        return replace(self, pinned={**self.pinned, path: row})


def in_order(rows, order):
    """`order` pairs each formula with whether it descends. A missing value is the lowest, and ties do not move."""
    for formula, descending in reversed(order):
        rows = sorted(rows, key=lambda row, value=formula.value: rank(value(row)), reverse=descending)
    return rows


def rank(value):
    return (0, 0) if value is None else (1, value)

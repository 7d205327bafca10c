"""A queue's state as Python lists that follow each change, and can take it back.

Admitting an item recomputes only the rows that read it, and a sum moves by the change in one term,
so an item costs the same however long the queue is.

The terms of a sum and the values at a turn are worked out ahead, before any `if` around them has had its say.
So a fault in one is kept in its place, and raised only when something reads it.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from typing import Any

import polars as pl

from congruo.evaluation.columnwise import DoubtError, Rows, reads_only_linked_rows
from congruo.evaluation.indexes import numbers, pick
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import Function, Functions
from congruo.language.tree import Aggregate, Choice, Constant, FaultError, Global, Node, Path, Ref, Step, Turn
from congruo.language.types import arithmetic
from congruo.language.values import Value
from congruo.messages import say
from congruo.rulesets.constructs import Queue
from congruo.rulesets.model import Cases, Key
from congruo.system.threads import with_stack_room

Readers = list[tuple[set[int], list[list[int]] | None]]
"""Who reads a list: their stale rows, and which of their rows read each of its rows (None: the same row)."""


def members(ids: pl.Series, size: int) -> list[list[int]]:
    """Return, for each id, the rows that have it."""
    found: list[list[int]] = [[] for _ in range(size)]
    for row, id in enumerate(ids.to_list()):
        if id is not None:
            found[id].append(row)
    return found


class State:
    """The columns that change as a queue admits items, kept up to date turn by turn.

    `start` is an evaluation that assumes which items are admitted at first.
    """

    def __init__(self, start: Evaluation, queue: Queue) -> None:
        self.start, self.queue = start, queue
        self.admitted = start.column(*queue.key).to_list()
        self.turns: dict[Turn, list[Value]] = {}
        self.undo: list[tuple[list[Value], int, Value]] = []
        self._readers: Readers = []
        self.columns: dict[Key, tuple[list[Value], Readers]] = {queue.key: (self.admitted, self._readers)}
        self._updates: list[tuple[set[int], Callable[[], None]]] = []  # in the order of their dependencies
        self.reverse = cache(self._reverse)

    def toggle(self, *items: int) -> None:
        """Admit these items, or withdraw those that are admitted. `undo` then lists what changed."""
        self.undo.clear()
        for item in items:
            self.undo.append((self.admitted, item, self.admitted[item]))
            self.admitted[item] = not self.admitted[item]
            for stale, rows in self._readers:
                stale.update((item,) if rows is None else rows[item])
        for stale, update in self._updates:
            if stale:
                update()
                stale.clear()

    def take_back(self) -> None:
        for values, row, old in reversed(self.undo):
            values[row] = old

    def column(self, key: Key) -> tuple[list[Value], Readers]:
        if key not in self.columns:
            stale: set[int] = set()
            body = self.start.program.columns[key].body
            assert isinstance(body, Node | Cases)
            function = with_stack_room(lambda: StateFunctions(self, key[0], stale).body(body))
            self.columns[key] = self.kept(self.start.column(*key).to_list(), function, stale)
        return self.columns[key]

    def kept(self, values: list[Value], function: Function, stale: set[int]) -> tuple[list[Value], Readers]:
        """Keep a list up to date, by working out its `stale` rows again at each admission."""
        undo = self.undo
        readers: Readers = []

        def update() -> None:
            for row in stale:
                new, old = function(row), values[row]
                if new != old:
                    values[row] = new
                    undo.append((values, row, old))
                    for theirs, rows in readers:
                        theirs.add(row) if rows is None else theirs.update(rows[row])

        self._updates.append((stale, update))
        return values, readers

    def total(self, node: Aggregate, readers: Readers) -> Function:
        """Keep a running sum for each group of a link: of the terms, or for `count` and `any` of 1 for each hit."""
        stale: set[int] = set()
        matching, undo = self.start.matching(node.path[-1]), self.undo
        live = StateFunctions(self, node.path[-1].target, stale, node.path)
        term, where = live.function(node.term), node.where and live.function(node.where)
        groups, context = matching.theirs.fill_null(matching.size).to_list(), arithmetic(node.type.places)
        add, subtract = context.add, context.subtract
        terms: list[Value] = [0] * len(groups)
        totals: list[Value] = [0] * (matching.size + 1)
        faults: list[dict[int, ArithmeticError]] = [{}] * len(totals)  # by row; replaced, never changed in place

        def set_fault(row: int, fault: ArithmeticError | None) -> None:
            group = groups[row]
            undo.append((faults, group, faults[group]))
            others = {other: theirs for other, theirs in faults[group].items() if other != row}
            faults[group] = others if fault is None else others | {row: fault}

        def update() -> None:
            for row in stale:
                group, old, fault = groups[row], terms[row], None
                try:
                    new = term(row) if not where or where(row) else 0
                except ArithmeticError as raised:
                    new, fault = 0, raised
                if fault or row in faults[group]:
                    set_fault(row, fault)
                elif new == old:
                    continue
                undo.append((terms, row, old))
                undo.append((totals, group, totals[group]))
                terms[row], totals[group] = new, add(totals[group], subtract(new, old))
                for theirs, rows in readers:
                    theirs.update(rows[group])  # type: ignore[index]

        def read(group: int) -> Value:
            if faults[group]:
                raise faults[group][min(faults[group])]
            return totals[group]

        try:
            for row, value in self._first_terms(node):
                terms[row], totals[groups[row]] = value, add(totals[groups[row]], value)
        except DoubtError:
            stale.update(range(len(groups)))
            update()
            stale.clear()
        self._updates.append((stale, update))
        return read

    def _first_terms(self, node: Aggregate) -> Iterator[tuple[int, Value]]:
        """Yield the rows whose term is not zero at the start, each with its term."""
        rows = Rows(self.start, self.start.size(node.path[-1].target), {node.path: None})
        index = rows.columnwise(node.where).arg_true() if node.where else numbers(rows.size)
        terms = rows.take(index).columnwise(node.term).cast(node.type.dtype if node.name == "sum" else pl.Int64)
        counts = terms != 0
        return zip(index.filter(counts).to_list(), terms.filter(counts).to_list(), strict=True)

    def relay(self, changed: set[int], step: Step, stale: set[int], owners: Any) -> None:
        """Pass a change in a linked row on to the rows that aggregate it."""
        groups = self.start.matching(step).theirs.to_list()

        def update() -> None:
            stale.update(owner for row in changed if groups[row] is not None for owner in owners[groups[row]])

        self._updates.append((changed, update))

    def _reverse(self, table: str, path: Path, size: int) -> list[list[int]] | None:
        """Return the rows that lead to each row at the end of `path`, or for a link to many to each group."""
        rows = self.start.rows(table)
        if path and path[-1].many:
            return members(pick(self.start.matching(path[-1]).ours, rows.follow(path[:-1])), size)
        index = rows.follow(path)
        return None if index is None else members(index, size)


class StateFunctions(Functions):
    """Functions of a row number of `table`, which `root` leads to. They report what they read to `stale`."""

    def __init__(self, state: State, table: str, stale: set[int] | None = None, root: Path = ()) -> None:
        super().__init__(state.start)
        self.state, self.table, self.stale, self.root = state, table, stale, root
        self.rows = Rows(state.start, state.start.size(table), {root: None})
        # Inside an aggregate: its terms' functions, and the row in hand.
        self.inner: tuple[StateFunctions, list[int]] | None = None

    def function(self, node: Node) -> Function:
        if isinstance(node, Global) and self.evaluation.global_value(node) is None:
            return _as_typed(lambda row: None, node)
        if side := self._constant_side(node):
            return self.function(side)
        if not isinstance(node, Constant | Global) and not self.inner and self._is_fixed(node):
            with suppress(DoubtError):
                return _lookup(self.rows.columnwise(node), node)
        return super().function(node)

    def reader(self, node: Node) -> Function:
        if isinstance(node, Turn):
            return _captured(self.state.turns[node])
        if isinstance(node, Aggregate):
            return self._aggregate(node)
        assert isinstance(node, Ref)
        if self.inner and node.path[: len(self.inner[0].root)] == self.inner[0].root:
            read, member = self.inner[0].function(node), self.inner[1]
            return lambda row: read(member[0])
        key, queue = (node.table, str(node.column)), self.state.queue
        if key in queue.state:
            values, readers = self.state.column(key)
            self._subscribe(readers, node.path, len(values))
            return self._through(node, values.__getitem__)
        if key in queue.judged:
            body: Any = self.evaluation.program.columns[key].body
            return self._through(node, StateFunctions(self.state, node.table).body(body))
        return _lookup(self.rows.read(node), node)

    def _constant_side(self, node: Node) -> Node | None:
        """Return the side of a choice that every row takes, if its condition reads no row."""
        if isinstance(node, Choice) and not any(isinstance(n, Ref | Turn) for n in node.condition.walk()):
            with suppress(DoubtError):
                chosen = Rows(self.evaluation, 1, {}).columnwise(node.condition).item()
                if chosen is not None:
                    return node.then if chosen else node.otherwise
        return None

    def _is_fixed(self, node: Node) -> bool:
        moving = self.state.queue.state | self.state.queue.judged
        return not any(
            isinstance(n, Turn) or (isinstance(n, Ref) and (n.table, n.column) in moving) for n in node.walk()
        )

    def _subscribe(self, readers: Readers, path: Path, size: int) -> None:
        if self.stale is not None:
            rows = self.state.reverse(self.table, path[len(self.root) :], size)
            if not any(stale is self.stale and others is rows for stale, others in readers):
                readers.append((self.stale, rows))

    def _through(self, ref: Ref, read: Function) -> Function:
        followed = self.rows.follow(ref.path)
        if followed is None:
            return read
        index = followed.to_list()
        if followed.has_nulls():
            return _as_typed(lambda row: None if index[row] is None else read(index[row]), ref)
        return lambda row: read(index[row])

    def _aggregate(self, node: Aggregate) -> Function:
        matching = self.evaluation.matching(node.path[-1])
        ids = pick(matching.ours, self.rows.follow(node.path[:-1]))
        groups = ids.to_list()
        if self.stale is not None and node.name in ("sum", "count", "any") and reads_only_linked_rows(node):
            readers: Readers = []
            self._subscribe(readers, node.path, matching.size + 1)
            total = self.state.total(node, readers)
            if node.name == "any":
                return lambda row: groups[row] is not None and total(groups[row]) > 0
            return lambda row: 0 if groups[row] is None else total(groups[row])
        return self._recomputed(node, groups, members(matching.theirs, matching.size))

    def _recomputed(self, node: Aggregate, groups: list[int | None], rows: list[list[int]]) -> Function:
        """Any other aggregate goes over its whole group again."""
        with self._inside(node, len(rows)) as member:
            term, where = self.function(node.term), node.where and self.function(node.where)

        def aggregate(row: int) -> Value:
            terms = []
            for member[0] in () if (group := groups[row]) is None else rows[group]:
                if not where or where(row):
                    terms.append(term(row))
            return node.form.row(terms) if terms else node.empty

        return aggregate

    @contextmanager
    def _inside(self, node: Aggregate, groups: int) -> Iterator[list[int]]:
        """Make the functions of an aggregate's terms. They read the linked row whose number is put in the list."""
        member, changed, step = [0], set[int](), node.path[-1]
        self.inner = (type(self)(self.state, step.target, None if self.stale is None else changed, node.path), member)
        yield member
        self.inner = None
        if self.stale is not None:
            owners = self.state.reverse(self.table, node.path[len(self.root) :], groups)
            self.state.relay(changed, step, self.stale, owners)


def _lookup(values: pl.Series, node: Node) -> Function:
    read = values.to_list().__getitem__
    return _as_typed(read, node) if values.has_nulls() else read


def _as_typed(read: Function, node: Node) -> Function:
    """A value that only an `if` around it makes known is a fault on the other rows, so nothing is built on it."""
    if node.type.optional:
        return read

    def known(row: int) -> Value:
        if (value := read(row)) is None:
            raise FaultError(say("`{formula}` is missing", formula=node.span))
        return value

    return known


def _captured(values: list[Value]) -> Function:
    def read(row: int) -> Value:
        if isinstance(value := values[row], ArithmeticError):
            raise value
        return value

    return read

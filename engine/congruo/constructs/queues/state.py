"""A queue's state as Python lists that follow each change, and can take it back.

Admitting an item recomputes only the rows that read it, and a sum moves by the change in one term,
so an item costs the same however long the queue is.

The terms of a sum and the values at a turn are worked out ahead, before any `if` around them has had its say.
So a fault in one is kept in its place, and raised only when something reads it.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, TypeVar, cast

import polars as pl

from congruo.evaluation.columnwise import DoubtError, reads_only_linked_rows
from congruo.evaluation.indexes import numbers, pick
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import Function, Functions
from congruo.language.tree import Aggregate, Choice, Constant, FaultError, Global, Node, Path, Ref, Shortcut, Step, Turn
from congruo.language.types import arithmetic
from congruo.language.values import Value
from congruo.messages import say
from congruo.rulesets.constructs import Queue
from congruo.rulesets.model import Cases, Key
from congruo.system.threads import with_stack_room

Readers = list[tuple[set[int], list[list[int]] | None]]
"""Who reads a list: their stale rows, and which of their rows read each of its rows (None: the same row)."""

T = TypeVar("T")


def members(ids: Iterable[int | None], size: int) -> list[list[int]]:
    """Return, for each id, the rows that have it."""
    found: list[list[int]] = [[] for _ in range(size)]
    for row, id in enumerate(ids):
        if id is not None:
            found[id].append(row)
    return found


class Sums(NamedTuple):
    """An aggregate's total in each group, and the faults of that group's terms, by row.

    A group's faults are replaced, and never changed in place. The very last group is empty, for rows that match none.
    """

    totals: list[Value]
    faults: list[dict[int, ArithmeticError]]
    readers: Readers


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
        self.moving = queue.state | queue.judged
        self._made: dict[Hashable, Any] = {}

    def once(self, key: Hashable, make: Callable[[], T]) -> T:
        """Make a list, or a running sum, once for all the formulas that read it."""
        if key not in self._made:
            self._made[key] = make()
        return cast(T, self._made[key])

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

    def groups(self, link: Step) -> list[int]:
        """Return the group of each row that a link may lead to. Those that nothing matches are in a last group."""
        matching = self.start.matching(link)
        return self.once(link, lambda: matching.theirs.fill_null(matching.size).to_list())

    def sums(self, node: Aggregate) -> Sums:
        """Keep a running sum for each group of a link: of the terms, or for `count` and `any` of 1 for each hit."""
        stale: set[int] = set()
        link, undo, context = node.path[-1], self.undo, arithmetic(node.type.places)
        live = StateFunctions(self, link.target, stale, node.path)
        live.pass_over_unfit(node.where)
        term, where = live.function(node.term), node.where and live.function(node.where)
        groups, size = self.groups(link), self.start.matching(link).size + 2
        add, subtract = context.add, context.subtract
        terms: list[Value] = [0] * len(groups)
        totals, faults, readers = sums = Sums([0] * size, [{}] * size, [])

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
                terms[row], totals[group] = new, add(totals[group], subtract(new, old) if old else new)
                for theirs, rows in readers:
                    theirs.update(rows[group])  # type: ignore[index]

        try:
            for row, value in self._first_terms(node):
                terms[row], totals[groups[row]] = value, add(totals[groups[row]], value)
        except DoubtError:
            stale.update(range(len(groups)))
            update()
            stale.clear()
        self._updates.append((stale, update))
        return sums

    def _first_terms(self, node: Aggregate) -> Iterator[tuple[int, Value]]:
        """Yield the rows whose term is not zero at the start, each with its term."""
        rows = self.start.rows(node.path[-1].target, node.path)
        index = rows.columnwise(node.where).arg_true() if node.where else numbers(rows.size)
        terms = rows.take(index).columnwise(node.term).cast(node.type.dtype if node.name == "sum" else pl.Int64)
        counts = terms != 0
        return zip(index.filter(counts).to_list(), terms.filter(counts).to_list(), strict=True)

    def relay(self, changed: set[int], link: Step, stale: set[int], owners: Any) -> None:
        """Pass a change in a linked row on to the rows that aggregate it."""
        groups = self.groups(link)

        def update() -> None:
            stale.update(owner for row in changed for owner in owners[groups[row]])

        self._updates.append((changed, update))

    def reverse(self, table: str, path: Path) -> list[list[int]] | None:
        """Return the rows that lead to each row at the end of `path`, or for a link to many to each group."""

        def find() -> list[list[int]] | None:
            rows, link = self.start.rows(table), path[-1]
            if link.many:
                matching = self.start.matching(link)
                return members(pick(matching.ours, rows.follow(path[:-1])).to_list(), matching.size + 1)
            index = rows.follow(path)
            return None if index is None else members(index.to_list(), self.start.size(link.target))

        return self.once((table, path), find) if path else None


class StateFunctions(Functions):
    """Functions of a row number of `table`, which `root` leads to. They report what they read to `stale`."""

    def __init__(self, state: State, table: str, stale: set[int] | None = None, root: Path = ()) -> None:
        super().__init__(state.start)
        self.state, self.table, self.stale, self.root = state, table, stale, root
        self.rows = state.start.rows(table, root)
        # Inside an aggregate: its terms' functions, and the row in hand.
        self.inner: tuple[StateFunctions, list[int]] | None = None
        self._guard: Node | None = None

    def pass_over_unfit(self, where: Node | None) -> None:
        """Report no change to the rows that fail the first test of an aggregate's `where` at every turn."""
        if isinstance(where, Shortcut) and where.operator == "and" and self._fixed(where.left) is not None:
            self._guard = where.left

    def body(self, body: Node | Cases) -> Function:
        if isinstance(body, Cases):
            body = body._replace(cases=tuple(case for case in body.cases if self._always(case.when) is not False))
        return super().body(body)

    def function(self, node: Node) -> Function:
        if isinstance(node, Global) and self.evaluation.global_value(node) is None:
            return _as_typed(lambda row: None, node)
        if not isinstance(node, Constant | Global) and (values := self._fixed(node)) is not None:
            return self._lookup(node, values)
        if isinstance(node, Choice) and (holds := self._always(node.condition)) is not None:
            return self.function(node.then if holds else node.otherwise)
        if (
            isinstance(node, Shortcut)
            and node.operator != "otherwise"
            and (holds := self._always(node.left)) is not None
        ):
            return self.function(node.right if holds == (node.operator == "and") else node.left)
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
            self._subscribe(readers, node.path)
            return self._through(node, values.__getitem__)
        if key in queue.judged:
            body: Any = self.evaluation.program.columns[key].body
            return self._through(node, StateFunctions(self.state, node.table).body(body))
        return self._lookup(node, self.rows.read(node))

    def _fixed(self, node: Node) -> pl.Series | None:
        """Return a formula's value in every row, if no admission changes it and the columns can vouch for it."""

        def find() -> pl.Series | None:
            for each in node.walk():
                if isinstance(each, Turn) or (isinstance(each, Ref) and (each.table, each.column) in self.state.moving):
                    return None
            with suppress(DoubtError):
                return self.rows.columnwise(node)
            return None

        if self.inner and any(isinstance(each, Ref) for each in node.walk()):
            return None
        return self.state.once(("values", self.table, self.root, node), find)

    def _always(self, condition: Node) -> bool | None:
        """Return the value of a condition that is the same in every row and at every turn."""
        values = self._fixed(condition)
        if values is None or values.has_nulls():
            return None
        return True if values.all() else None if values.any() else False

    def _lookup(self, node: Node, values: pl.Series) -> Function:
        key = "list", self.table, self.root, node.fact if isinstance(node, Ref) else node
        read = self.state.once(key, values.to_list).__getitem__
        return _as_typed(read, node) if values.has_nulls() else read

    def _subscribe(self, readers: Readers, path: Path) -> None:
        if self.stale is not None:
            rows = self.state.reverse(self.table, path[len(self.root) :])
            if self._guard and rows is None:
                rows = self.state.once(("fit", self.table, self.root, self._guard), self._fit_rows)
            if not any(stale is self.stale and others is rows for stale, others in readers):
                readers.append((self.stale, rows))

    def _fit_rows(self) -> list[list[int]]:
        assert self._guard
        fits, none = self.rows.columnwise(self._guard).fill_null(True).to_list(), list[int]()
        return [[row] if is_fit else none for row, is_fit in enumerate(fits)]

    def _index(self, path: Path) -> list[int | None] | None:
        """Return the row that a path leads to from each of our rows, or None if that is the row of the same number."""
        followed = self.rows.follow(path)
        return None if followed is None else self.state.once(("index", self.table, self.root, path), followed.to_list)

    def _through(self, ref: Ref, read: Function) -> Function:
        if (index := self._index(ref.path)) is None:
            return read
        if None in index:
            return _as_typed(lambda row: None if index[row] is None else read(index[row]), ref)
        return lambda row: read(index[row])

    def _groups(self, node: Aggregate) -> list[int]:
        """Return the group that each of our rows aggregates. A row that matches none gets the very last."""
        matching = self.evaluation.matching(node.path[-1])
        return pick(matching.ours, self.rows.follow(node.path[:-1])).fill_null(matching.size + 1).to_list()

    def _members(self, node: Aggregate) -> list[list[int]]:
        """Return the linked rows that each of our rows aggregates."""
        link = node.path[-1]
        linked = members(self.state.groups(link), self.evaluation.matching(link).size + 2)
        return [linked[group] for group in self._groups(node)]

    def _aggregate(self, node: Aggregate) -> Function:
        if self.stale is None or node.name not in ("sum", "count", "any") or not reads_only_linked_rows(node):
            return self._recomputed(node)
        totals, faults, readers = self.state.once(node, lambda: self.state.sums(node))
        groups = self._groups(node)
        self._subscribe(readers, node.path)

        def total(row: int) -> Value:
            if faulty := faults[groups[row]]:
                raise faulty[min(faulty)]
            return totals[groups[row]]

        return (lambda row: total(row) > 0) if node.name == "any" else total

    def _recomputed(self, node: Aggregate) -> Function:
        """Any other aggregate goes over its whole group again."""
        linked = self._members(node)
        with self._inside(node) as member:
            term, where = self.function(node.term), node.where and self.function(node.where)

        def aggregate(row: int) -> Value:
            terms = []
            for member[0] in linked[row]:
                if not where or where(row):
                    terms.append(term(row))
            return node.form.row(terms) if terms else node.empty

        return aggregate

    @contextmanager
    def _inside(self, node: Aggregate) -> Iterator[list[int]]:
        """Make the functions of an aggregate's terms. They read the linked row whose number is put in the list."""
        member, changed, step = [0], set[int](), node.path[-1]
        self.inner = (type(self)(self.state, step.target, None if self.stale is None else changed, node.path), member)
        yield member
        self.inner = None
        if self.stale is not None:
            owners = self.state.reverse(self.table, node.path[len(self.root) :])
            self.state.relay(changed, step, self.stale, owners)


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

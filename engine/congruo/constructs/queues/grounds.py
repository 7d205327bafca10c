"""What decided each `before` and `after`, on the state of its own turn.

The admissions are played again. Beside each column of the state, a list holds the grounds of its rows, and is kept up
to date in the same way. The functions here follow a formula on one row just as the `Finder` does on many.
"""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache, partial, reduce

import polars as pl

from congruo.constructs.queues.state import Readers, State, StateFunctions, members
from congruo.evaluation.columnwise import DoubtError, Rows, reads_only_linked_rows
from congruo.evaluation.indexes import pick
from congruo.evaluation.runs.deciding import NONE, Finder, Found
from congruo.language.tree import Aggregate, Call, Choice, Global, Node, Ref, Shortcut, Turn
from congruo.rulesets.constructs import Queue
from congruo.rulesets.model import Bands, Cases, Column, Key
from congruo.system.threads import with_stack_room

Grounds = Callable[[int], int]
"""Gives the number of a row's set of grounds. None stands for a formula that has no grounds on any row."""


def grounds_at_turns(
    finder: Finder, queue: Queue, order: pl.Series, eligible: pl.Series, admitted: pl.Series
) -> dict[Turn, Found]:
    state = _GroundState(finder, queue)
    sites = {turn: site for turn, site in finder.program.turns.items() if site.queue == queue.key}
    functions = {turn: _GroundFunctions(state, site.table).grounds(turn.body) for turn, site in sites.items()}
    found = {turn: [NONE] * state.start.size(sites[turn].table) for turn, function in functions.items() if function}
    asked = [
        (turn.moment, found[turn], _or_none(function), state.reverse(sites[turn].table, sites[turn].path, len(order)))
        for turn, function in functions.items()
        if function
    ]

    def capture(now: str, item: int) -> None:
        for moment, numbers, function, rows in asked:
            if moment == now:
                for row in (item,) if rows is None else rows[item]:
                    numbers[row] = function(row)

    takes_part, stays = eligible.to_list(), admitted.to_list()
    has_after = any(turn.moment == "after" for turn in found)
    for item in order.to_list() if asked else ():
        capture("before", item)
        if is_tried := stays[item] or (has_after and takes_part[item]):
            state.toggle(item)
        capture("after", item)
        if is_tried and not stays[item]:
            state.take_back()
    return {turn: pl.Series(found[turn], dtype=pl.UInt32) if turn in found else None for turn in sites}


class _GroundState(State):
    """A queue's state, with the grounds of its columns."""

    def __init__(self, finder: Finder, queue: Queue) -> None:
        nobody = pl.repeat(False, finder.evaluation.size(queue.key[0]), eager=True)
        super().__init__(finder.evaluation.assuming(queue, nobody), queue)
        self.finder = finder
        self._grounds: dict[Key, tuple[list[int], Readers] | None] = {queue.key: None}  # each had its own turn

    def grounds(self, key: Key) -> tuple[list[int], Readers] | None:
        if key not in self._grounds:
            stale, rows = set[int](), range(self.start.size(key[0]))
            functions = _GroundFunctions(self, key[0], stale)
            function = with_stack_room(lambda: functions.rule(self.start.program.columns[key]))
            self._grounds[key] = self.kept(list(map(function, rows)), function, stale) if function else None
        return self._grounds[key]

    def unions(self, node: Aggregate, readers: Readers) -> list[int] | None:
        """Keep the grounds of each group of a link, by counting how many of its terms have each set."""
        stale, matching, undo = set[int](), self.start.matching(node.path[-1]), self.undo
        if not (found := _GroundFunctions(self, node.path[-1].target, stale, node.path).term(node)):
            return None
        term, groups = _or_none(found), matching.theirs.fill_null(matching.size).to_list()
        terms, both = list(map(term, range(len(groups)))), self.finder.sets.both
        counts: list[dict[int, int]] = [{} for _ in range(matching.size + 1)]  # replaced, never changed in place
        for (group, number), count in Counter(zip(groups, terms, strict=True)).items():
            counts[group][number] = count
        unions = [reduce(both, each, NONE) for each in counts]

        def update() -> None:
            for row in stale:
                if (new := term(row)) == (old := terms[row]):
                    continue
                group = groups[row]
                undo.extend([(terms, row, old), (counts, group, counts[group]), (unions, group, unions[group])])
                terms[row], counts[group] = new, (count := counts[group].copy())
                count[new], count[old] = count.get(new, 0) + 1, count[old] - 1
                if not count[old]:
                    del count[old]
                if (union := reduce(both, count)) != unions[group]:
                    unions[group] = union
                    for theirs, rows in readers:
                        theirs.update(rows[group])  # type: ignore[index]

        self._updates.append((stale, update))
        return unions


class _GroundFunctions(StateFunctions):
    """Functions that give a formula's grounds. They report the values and the grounds that they read to `stale`."""

    state: _GroundState
    inner: "tuple[_GroundFunctions, list[int]] | None"

    def rule(self, column: Column) -> Grounds | None:
        finder, sets = self.state.finder, self.state.finder.sets
        if isinstance(column.body, Cases):
            found = self._cases(column, column.body)
        else:
            assert isinstance(column.body, Node)
            found = self._union([self.grounds(column.body), self._bands(column.bands) if column.bands else None])
        further = found and (lambda row: sets.further(found(row)))
        if not finder.has_rules or not column.note.cites:
            return further
        own, excluded = cache(partial(finder.own, column)), finder.excluded(column)
        codes = self._codes(column) if isinstance(column.body, Cases) else lambda row: None
        kept_from = [NONE] * self.rows.size if excluded is None else excluded.to_list()
        return self._union([further, lambda row: sets.without(own(codes(row)), kept_from[row])])

    def grounds(self, node: Node) -> Grounds | None:
        finder = self.state.finder
        if not finder.reaches(node):
            return None
        if isinstance(node, Global):
            number = finder.figures(node)
            return lambda row: number
        if side := self._constant_side(node):
            assert isinstance(node, Choice)
            return self._union([self.grounds(node.condition), self.grounds(side)])
        if not self.inner and self._is_fixed(node):
            with suppress(DoubtError):
                self.rows.columnwise(node)
                found = finder.formula(node, Rows(finder.evaluation, self.rows.size, self.rows.pinned))
                return None if found is None else found.to_list().__getitem__
        match node:
            case Ref():
                return self._read(node)
            case Aggregate():
                return self._over_group(node)
            case Choice():
                return self._union([self.grounds(node.condition), self._sides(*node.children)])
            case Shortcut():
                return self._shortcut(node)
            case Call() if finder.selects(node):
                return self._selected(node)
        return self._union(map(self.grounds, node.children))

    def term(self, node: Aggregate) -> Grounds | None:
        """Return the grounds of one linked row's part in an aggregate."""
        finder, found = self.state.finder, self.grounds(node.term)
        if found and finder.has_rules and node.name == "sum":
            found = _unless_zero(found, self.function(node.term), finder.sets.figures)
        if not node.where:
            return found
        return self._union([self.grounds(node.where), found and _if(self.function(node.where), found, None)])

    def _union(self, several: Iterable[Grounds | None]) -> Grounds | None:
        both = self.state.finder.sets.both

        def joined(one: Grounds, other: Grounds) -> Grounds:
            return lambda row: both(one(row), other(row))

        functions = list(filter(None, several))
        return reduce(joined, functions) if functions else None

    def _read(self, ref: Ref) -> Grounds | None:
        if self.inner and ref.path[: len(self.inner[0].root)] == self.inner[0].root:
            linked, member = self.inner[0].grounds(ref), self.inner[1]
            return linked and (lambda row: linked(member[0]))
        key = ref.table, str(ref.column)
        if key not in self.state.queue.state:
            return _GroundFunctions(self.state, self.table, None, self.root).grounds(ref)
        if not (kept := self.state.grounds(key)):
            return None
        numbers, readers = kept
        self._subscribe(readers, ref.path, len(numbers))
        if (followed := self.rows.follow(ref.path)) is None:
            return numbers.__getitem__
        index = followed.to_list()
        return lambda row: NONE if index[row] is None else numbers[index[row]]

    def _over_group(self, node: Aggregate) -> Grounds | None:
        matching, both = self.evaluation.matching(node.path[-1]), self.state.finder.sets.both
        groups = pick(matching.ours, self.rows.follow(node.path[:-1])).to_list()
        if reads_only_linked_rows(node):
            readers: Readers = []
            if not (unions := self.state.unions(node, readers)):
                return None
            self._subscribe(readers, node.path, matching.size + 1)
            return lambda row: NONE if groups[row] is None else unions[groups[row]]
        linked = members(matching.theirs, matching.size)
        with self._inside(node, matching.size) as member:
            term = self.term(node)
        if not term:
            return None

        def union(row: int) -> int:
            found = NONE
            for member[0] in () if groups[row] is None else linked[groups[row]]:
                found = both(found, term(row))
            return found

        return union

    def _sides(self, condition: Node, then: Node, otherwise: Node) -> Grounds | None:
        sides = self.grounds(then), self.grounds(otherwise)
        return _if(self.function(condition), *sides) if any(sides) else None

    def _shortcut(self, node: Shortcut) -> Grounds | None:
        left, right = self.grounds(node.left), self.grounds(node.right)
        if not (both := self._union([left, right])):
            return None
        value = self.function(node.left)
        if node.operator == "otherwise":
            return _if(lambda row: value(row) is None, both, left)
        if node.operator == "and":
            return _if(value, _if(self.function(node.right), both, right) if left else right, left)
        return _if(value, left, _if(self.function(node.right), right, both) if left else right)

    def _selected(self, node: Call) -> Grounds | None:
        def if_chosen(operand: Node, found: Grounds) -> Grounds:
            value, result = self.function(operand), self.function(node)
            return lambda row: found(row) if value(row) == result(row) else NONE

        return self._union(if_chosen(each, found) for each in node.operands if (found := self.grounds(each)))

    def _codes(self, column: Column) -> Callable[[int], str | None]:
        values, readers = self.state.column((column.table, column.name))
        self._subscribe(readers, (), len(values))
        return values.__getitem__

    def _cases(self, column: Column, body: Cases) -> Grounds | None:
        def if_given(code: str, found: Grounds) -> Grounds:
            codes = self._codes(column)
            return lambda row: found(row) if code in (codes(row) or code).split(";") else NONE

        return self._union(if_given(case.note.name, found) for case in body.cases if (found := self.grounds(case.when)))

    def _bands(self, bands: Bands) -> Grounds:
        chosen, numbers = self.function(bands.chosen), self.state.finder.of_bands(bands)
        return lambda row: numbers.get(chosen(row), NONE)


def _if(holds: Callable[[int], object], then: Grounds | None, otherwise: Grounds | None) -> Grounds:
    return lambda row: side(row) if (side := then if holds(row) else otherwise) else NONE


def _unless_zero(found: Grounds, value: Callable[[int], object], figures: Callable[[int], int]) -> Grounds:
    return lambda row: found(row) if value(row) else figures(found(row))


def _or_none(function: Grounds) -> Grounds:
    """Terms and turns are worked out before any `if` around them, so one that has no value has no grounds."""

    def guarded(row: int) -> int:
        try:
            return function(row)
        except ArithmeticError:
            return NONE

    return guarded

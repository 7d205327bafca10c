"""What decided each `before` and `after`, on the state of its own turn.

Beside each column of the state, a list holds the grounds of its rows, and is kept up to date in the same way.
The functions here follow a formula on one row just as the `Finder` does on many.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cache, partial, reduce

from congruo.constructs.queues.state import Readers, State, StateFunctions
from congruo.evaluation.columnwise import Rows, reads_only_linked_rows
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs.deciding import NONE, Finder
from congruo.language.tree import Aggregate, Call, Choice, Global, Node, Ref, Shortcut
from congruo.rulesets.constructs import Queue
from congruo.rulesets.model import Bands, Cases, Column, Key
from congruo.system.threads import with_stack_room

Grounds = Callable[[int], int]
"""Gives the number of a row's set of grounds. None stands for a formula that has no grounds on any row."""


class GroundState(State):
    """A queue's state, with the grounds of its columns."""

    def __init__(self, start: Evaluation, queue: Queue, finder: Finder) -> None:
        super().__init__(start, queue)
        self.finder = finder
        self._grounds: dict[Key, tuple[list[int], Readers] | None] = {queue.key: None}  # each had its own turn

    def grounds(self, key: Key) -> tuple[list[int], Readers] | None:
        if key not in self._grounds:
            stale, rows = set[int](), range(self.start.size(key[0]))
            functions = GroundFunctions(self, key[0], stale)
            function = with_stack_room(lambda: functions.rule(self.start.program.columns[key]))
            self._grounds[key] = self.kept(list(map(function, rows)), function, stale) if function else None
        return self._grounds[key]

    def unions(self, node: Aggregate, readers: Readers) -> list[int] | None:
        """Keep the grounds of each group of a link, by counting how many of its terms have each set."""
        stale, link, undo = set[int](), node.path[-1], self.undo
        functions = GroundFunctions(self, link.target, stale, node.path)
        functions.pass_over_unfit(node.where)
        if not (term := functions.term(node)):
            return None
        groups, both = self.groups(link), self.finder.sets.both

        def of_row(row: int) -> int:
            try:
                return term(row)
            except ArithmeticError:  # a term is worked out before any `if` around it, and may have no value
                return NONE

        terms = list(map(of_row, range(len(groups))))
        unions = [NONE] * (self.start.matching(link).size + 2)
        counts: dict[int, list[int]] = defaultdict(lambda: [0] * len(unions))
        for group, number in zip(groups, terms, strict=True):
            counts[number][group] += 1
            unions[group] = both(unions[group], number)

        def update() -> None:
            for row in stale:
                if (new := of_row(row)) == (old := terms[row]):
                    continue
                group, fewer, more = groups[row], counts[old], counts[new]
                undo.extend([(terms, row, old), (fewer, group, fewer[group]), (more, group, more[group])])
                terms[row] = new
                fewer[group] -= 1
                more[group] += 1
                union = both(unions[group], new)
                if not fewer[group] and both(old, new) != new:
                    union = reduce(both, [number for number, count in counts.items() if count[group]])
                if union != unions[group]:
                    undo.append((unions, group, unions[group]))
                    unions[group] = union
                    for theirs, rows in readers:
                        theirs.update(rows[group])  # type: ignore[index]

        self._updates.append((stale, update))
        return unions


class GroundFunctions(StateFunctions):
    """Functions that give a formula's grounds. They report the values and the grounds that they read to `stale`."""

    state: GroundState
    inner: "tuple[GroundFunctions, list[int]] | None"

    def rule(self, column: Column) -> Grounds | None:
        finder, sets = self.state.finder, self.state.finder.sets
        if isinstance(column.body, Cases):
            found = self._cases(column, column.body)
        else:
            assert isinstance(column.body, Node)
            found = self._union([self.grounds(column.body), self._bands(column.bands) if column.bands else None])
        further, both = sets.further, sets.both
        if not finder.has_rules or not column.note.cites:
            return found and (lambda row: further(found(row)))
        if found and not isinstance(column.body, Cases) and finder.excluded(column) is None:
            with_own = cache(lambda number: both(further(number), finder.own(column)))
            return lambda row: with_own(found(row))
        own = self._own(column)
        return (lambda row: both(further(found(row)), own(row))) if found else own

    def _own(self, column: Column) -> Grounds:
        """Return the grounds that a rule itself adds. Only those of a list of codes can change."""
        finder, size = self.state.finder, self.rows.size
        own, without, excluded = cache(partial(finder.own, column)), finder.sets.without, finder.excluded(column)
        kept_from = [NONE] * size if excluded is None else excluded.to_list()
        if not isinstance(column.body, Cases):
            return list(map(partial(without, own()), kept_from)).__getitem__
        codes = self._codes(column)
        return lambda row: without(own(codes(row)), kept_from[row])

    def grounds(self, node: Node) -> Grounds | None:
        finder = self.state.finder
        if not finder.reaches(node):
            return None
        if isinstance(node, Global):
            number = finder.figures(node)
            return lambda row: number
        if not self.inner and self._fixed(node) is not None:
            found = finder.formula(node, Rows(finder.evaluation, self.rows.size, self.rows.pinned))
            return None if found is None or found.max() == NONE else found.to_list().__getitem__
        match node:
            case Ref():
                return self._read(node)
            case Aggregate():
                return self._over_group(node)
            case Choice() if (holds := self._always(node.condition)) is not None:
                return self._union(map(self.grounds, [node.condition, node.then if holds else node.otherwise]))
            case Choice():
                return self._union(
                    [
                        self.grounds(node.condition),
                        self._if(node.condition, self.grounds(node.then), self.grounds(node.otherwise)),
                    ]
                )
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
        if not (where := node.where):
            return found
        if isinstance(where, Shortcut) and where.operator == "and":  # most rows may fail the first test, and end there
            left, right = map(self.grounds, where.children)
            return self._if(where.left, self._if(where.right, self._union([left, right, found]), right), left)
        return self._union([self.grounds(where), self._if(where, found, None)])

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
            return GroundFunctions(self.state, self.table, None, self.root).grounds(ref)
        if not (kept := self.state.grounds(key)):
            return None
        numbers, readers = kept
        self._subscribe(readers, ref.path)
        if (index := self._index(ref.path)) is None:
            return numbers.__getitem__
        return lambda row: NONE if (linked := index[row]) is None else numbers[linked]

    def _over_group(self, node: Aggregate) -> Grounds | None:
        if reads_only_linked_rows(node):
            readers: Readers = []
            if not (unions := self.state.unions(node, readers)):
                return None
            groups = self._groups(node)
            self._subscribe(readers, node.path)
            return lambda row: unions[groups[row]]
        linked, both = self._members(node), self.state.finder.sets.both
        with self._inside(node) as member:
            term = self.term(node)
        if not term:
            return None

        def union(row: int) -> int:
            found = NONE
            for member[0] in linked[row]:
                found = both(found, term(row))
            return found

        return union

    def _if(self, condition: Node, then: Grounds | None, otherwise: Grounds | None) -> Grounds | None:
        if then is otherwise:
            return then
        if (always := self._always(condition)) is not None:
            return then if always else otherwise
        holds = self.function(condition)
        return lambda row: side(row) if (side := then if holds(row) else otherwise) else NONE

    def _shortcut(self, node: Shortcut) -> Grounds | None:
        left = self.grounds(node.left)
        if node.operator != "otherwise" and self._always(node.left) is (node.operator == "or"):
            return left
        right = self.grounds(node.right)
        both = self._union([left, right])
        if node.operator == "and":
            return self._if(node.left, self._if(node.right, both, right), left)
        if node.operator == "or":
            return self._if(node.left, left, self._if(node.right, right, both))
        if not both or not right:
            return left
        value = self.function(node.left)
        return lambda row: both(row) if value(row) is None else left(row) if left else NONE

    def _selected(self, node: Call) -> Grounds | None:
        def if_chosen(operand: Node, found: Grounds) -> Grounds:
            value, result = self.function(operand), self.function(node)
            return lambda row: found(row) if value(row) == result(row) else NONE

        return self._union(if_chosen(each, found) for each in node.operands if (found := self.grounds(each)))

    def _codes(self, column: Column) -> Callable[[int], str | None]:
        values, readers = self.state.column((column.table, column.name))
        self._subscribe(readers, ())
        return values.__getitem__

    def _cases(self, column: Column, body: Cases) -> Grounds | None:
        def if_given(code: str, found: Grounds) -> Grounds:
            codes = self._codes(column)
            return lambda row: found(row) if code in (codes(row) or code).split(";") else NONE

        return self._union(if_given(case.note.name, found) for case in body.cases if (found := self.grounds(case.when)))

    def _bands(self, bands: Bands) -> Grounds:
        chosen, numbers = self.function(bands.chosen), self.state.finder.of_bands(bands)
        return lambda row: numbers.get(chosen(row), NONE)


def _unless_zero(found: Grounds, value: Callable[[int], object], figures: Callable[[int], int]) -> Grounds:
    return lambda row: found(row) if value(row) else figures(found(row))

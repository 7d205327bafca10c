"""Proves that a program judges some parts of a snapshot apart, so that leaving other parts out changes nothing.

A part is the input rows that have the same values in some columns: one day's rows, for example. The proof works on
symbols. It finds each derived table's part as a term of its own columns, and then checks that every link matches
only rows whose terms are equal. What it cannot prove counts as crossing from one part to another.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from congruo.language.source import Text
from congruo.language.tree import Node, Ref, Step
from congruo.messages import say
from congruo.rulesets.constructs import Match, Rule
from congruo.rulesets.dependencies import Component
from congruo.rulesets.model import Input, Program


class AnyRow(NamedTuple):
    """A row about which nothing is known."""

    role: str


class ValueOf(NamedTuple):
    """What a row has under a column's name, in a formula, or at the end of a link."""

    row: "Term"
    table: str
    what: str | Node | Step


class RowWith(NamedTuple):
    """The one row of a table that has these values. Two links that match alike lead to the same row."""

    table: str
    values: frozenset[tuple["Term", "Term"]]


Term = AnyRow | ValueOf | RowWith
PartTerms = tuple[Term, ...]

_OURS, _THEIRS, _SOUGHT = map(AnyRow, ("ours", "theirs", "sought"))


class Partition:
    """A way to cut a program's tables into parts, with the tests of whether a rule keeps to one part.

    `inputs` gives, for each input table that is cut into parts, the formulas that say which part a row is in.
    """

    def __init__(self, program: Program, inputs: Mapping[str, Sequence[Node]]) -> None:
        self.program, self._inputs = program, inputs
        self._parts: dict[tuple[str, Term], PartTerms | None] = {}

    def is_cut(self, table: str) -> bool:
        """Whether each of the table's rows belongs to one part."""
        return self.part(table, _OURS) is not None

    def names_the_part(self, table: str, position: int, node: Node) -> bool:
        """Whether a formula on a table always gives one of the values that make its row's part."""
        part = self.part(table, _OURS)
        return part is not None and part[position] == self.value(node, _OURS)

    def crosses(self, component: Component) -> bool:
        """Whether a component itself brings rows of different parts together."""
        match component.kind:
            case "table":
                sources = self.program.tables[component.name].origin.sources
                return not self.is_cut(component.name) and any(map(self.is_cut, sources))
            case "link":
                return self.program.links[component.table, component.name].crosses(self)
            case "column" if self.is_cut(component.table):
                column = self.program.columns[component.table, component.name]
                return isinstance(column.body, Rule) and column.body.crosses(self, column)
            case "calendar":
                closed = self.program.calendars[component.name].closed
                return closed is not None and self.is_cut(closed[0])
        return False

    def part(self, table: str, row: Term) -> PartTerms | None:
        """Return the terms that say which part a row of a table is in. None means that no single part is."""
        if (table, row) not in self._parts:
            if table in self._inputs:
                self._parts[table, row] = tuple(self.value(node, row) for node in self._inputs[table])
            else:
                self._parts[table, row] = self.program.tables[table].origin.part(self, table, row)
        return self._parts[table, row]

    def part_through(self, row: Term, step: Step) -> PartTerms | None:
        """Return the part of the row that a link leads to."""
        return self.part(step.target, self._follow(row, step))

    def stays_in_part(self, ours: str, theirs: str, match: Match) -> bool:
        our_part, their_part = self.part(ours, _OURS), self.part(theirs, _THEIRS)
        equal = {self.value(their, _THEIRS): self.value(our, _OURS) for our, their in match}
        return their_part is not None and our_part == replaced(their_part, equal | self._same_rows(equal))

    def _same_rows(self, equal: Mapping[Term, Term]) -> dict[Term, Term]:
        """Two rows of one input that agree in its whole key are the same row."""
        agreed: dict[tuple[str, Term, Term], set[object]] = {}
        for their, our in equal.items():
            if not (isinstance(their, ValueOf) and isinstance(our, ValueOf)):
                continue
            if (their.table, their.what) == (our.table, our.what):
                agreed.setdefault((our.table, their.row, our.row), set()).add(our.what)
        same = {}
        for (table, their, our), columns in agreed.items():
            origin = self.program.tables[table].origin if table else None
            if isinstance(origin, Input) and ("row" in columns or (origin.key and columns.issuperset(origin.key))):
                same[their] = our
        return same

    def value(self, node: Node, row: Term) -> Term:
        """A rule that only names another column has that column's term."""
        while isinstance(node, Ref) and node.column:
            for step in node.path:
                row = self._follow(row, step)
            body = self.program.columns[node.table, node.column].body
            if not isinstance(body, Ref):
                return ValueOf(row, node.table, node.column)
            node = body
        return ValueOf(row, "", node)

    def _follow(self, row: Term, step: Step) -> Term:
        link = self.program.links[step.table, step.name]
        if link.kind != "one":
            return ValueOf(row, step.table, step)
        values = ((self.value(theirs, _SOUGHT), self.value(ours, row)) for ours, theirs in link.match)
        return RowWith(step.target, frozenset(values))


def replaced(terms: Iterable[Term], equal: Mapping[Term, Term]) -> PartTerms:
    def replace(term: Term) -> Term:
        if term in equal:
            return equal[term]
        if isinstance(term, ValueOf):
            return ValueOf(replace(term.row), term.table, term.what)
        if isinstance(term, RowWith):
            return RowWith(term.table, frozenset((column, replace(value)) for column, value in term.values))
        return term

    return tuple(map(replace, terms))


_NAMED = {
    "table": "the table `{name}`",
    "link": "the link `{name}`",
    "column": "the rule `{name}`",
    "calendar": "the calendar `{name}`",
}


class Obstacle(NamedTuple):
    """Why a snapshot cannot be cut by days, and the entry of the rule file that is the cause."""

    entry: Text
    reason: str


def obstacle_to_cutting(program: Program, day: str) -> Obstacle | None:
    """Return the first obstacle to cutting by the column `day`. What cannot be proved independent counts as one."""
    return next(_obstacles(program, day), None)


def _obstacles(program: Program, day: str) -> Iterator[Obstacle]:
    dated = []
    for name, table in program.tables.items():
        fields = table.origin.fields if isinstance(table.origin, Input) else ()
        for field in (field for field in fields if field.name == day):
            dated.append(name)
            if name in program.inputs and (field.type.optional or field.may_be_absent):
                yield Obstacle(table.note.name, say("a row of `{name}` may have no `{day}`", name=name, day=day))
    partition = Partition(program, {name: [program.visible(name)[day]] for name in dated})
    dependencies = program.dependencies
    readers = dependencies.behind(dependencies.read_by_results())
    for component in filter(partition.crosses, readers):
        rule = component
        while rule.kind != "column" and (reader := readers[rule]):
            rule = reader
        if rule == component:
            reason = say("{entry} looks across days", entry=_named(rule))
        else:
            reason = say("{entry} looks across days through {cause}", entry=_named(rule), cause=_named(component))
        yield Obstacle(dependencies.declaration(rule), reason)
    for name, output in program.outputs.items():
        if not partition.is_cut(output.table):
            yield Obstacle(output.note.name, say("the rows of the output `{name}` belong to no single day", name=name))


def _named(component: Component) -> str:
    return say(_NAMED[component.kind], name=component)

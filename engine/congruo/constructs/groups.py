"""`group`: a table with a row for each mix of values that the rows of its member tables have in some columns."""

from collections.abc import Iterator
from functools import partial
from typing import cast

import polars as pl

from congruo.authoring.mutation.edits import Replacement
from congruo.evaluation.indexes import Matching, MatchSide, Signature, encoded, inverse, present
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.partition import AnyRow, Partition, PartTerms, Term, ValueOf, replaced
from congruo.fixed import fixed
from congruo.language.checker import each
from congruo.language.source import like
from congruo.language.tree import Node, Step
from congruo.language.types import common, mismatch_at
from congruo.rulesets.compiling.scope import Scope, Shape
from congruo.rulesets.constructs import Address, Kind, Origin, TableRows, holding
from congruo.rulesets.dependencies import Formula
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Column, Program, Table
from congruo.trace.tracer import Tracer
from congruo.trace.tree import Trace


@fixed()
class Group(Origin):
    """The groups, in the order of their `by` columns. `members` has those columns' formulas for each member table."""

    members: dict[str, tuple[Node, ...]]

    @property
    def sources(self) -> list[str]:
        return list(self.members)

    def to_sources(self, program: Program, table: str) -> list[Step]:
        return [program.links[table, member.rpartition(".")[2]].step for member in self.members]

    def formulas(self, table: str) -> list[Formula]:
        return [Formula(member, node) for member, nodes in self.members.items() for node in nodes]

    def copied_from(self, column: str) -> list[Node]:
        return [nodes[self.by.index(column)] for nodes in self.members.values()] if column in self.by else []

    def make(self, evaluation: Evaluation, table: str) -> TableRows:
        sides = [MatchSide(evaluation, member, nodes) for member, nodes in self.members.items()]
        ids, size = encoded(sides)
        members = inverse(pl.concat([side.own(own) for side, own in zip(sides, ids, strict=True)]), size)
        used, examples = present(members)
        signatures: list[Signature] = [(table, (column,)) for column in self.by]
        for side, own in zip(sides, ids, strict=True):
            evaluation.matcher.remember(signatures, side.signatures, Matching(used, own, size))
        stored, first = {}, cast(int, examples.min() or 0)  # the last member often has a row in every group
        for n, column in enumerate(self.by):
            dtype = evaluation.program.columns[table, column].type.dtype
            parts = [evaluation.rows(side.table).evaluate(side.nodes[n]).cast(dtype).alias(column) for side in sides]
            stored[column] = pl.concat(parts).slice(first)[examples - first]
        return TableRows(len(used), {}, stored)

    def part(self, partition: Partition, table: str, row: Term) -> PartTerms | None:
        parts = {self._part_of_member(partition, table, member, row) for member in self.members}
        return parts.pop() if len(parts) == 1 else None

    def _part_of_member(self, partition: Partition, table: str, member: str, row: Term) -> PartTerms | None:
        """Return a member's part, if the columns that it is grouped by settle it."""
        member_row = AnyRow(f"member of {table}")
        if (part := partition.part(member, member_row)) is None:
            return None
        grouped_by = zip(self.members[member], self.by, strict=True)
        part = replaced(
            part, {partition.value(node, member_row): ValueOf(row, table, name) for node, name in grouped_by}
        )
        is_settled = part == replaced(part, {member_row: AnyRow("member")})
        return part if is_settled else None

    def trace(self, tracer: Tracer, step: Trace, column: Column, row: int) -> Trace:
        """A group's column is traced in its first member."""
        links = self.to_sources(tracer.program, column.table)
        formulas = zip(links, self.copied_from(column.name), strict=True)
        node, member = next((node, n) for link, node in formulas for n in tracer.sheet.members({(): row}, (link,)))
        return tracer.read(node, {(): member})[-1]

    def replacements(self, at: Address, entry: Map) -> Iterator[Replacement]:
        members = entry.names("group")
        for member in members:
            if rest := [other for other in members if other is not member]:
                yield Replacement((*at, "group"), rest, "term", f"without: {member}", member.place)


def _declare(shape: Shape) -> None:
    """A group has a link to the rows of each member, under the member's name."""
    shape.stored = shape.own_key = shape.entry.names("by")
    shape.members = shape.entry.names("group")
    for member in shape.members:
        link = Map({like(member, "all"): member, like(member, "match"): shape.stored})
        shape.links[like(member, member.rpartition(".")[2])] = link


def _table(scope: Scope, entry: Map, table: Table) -> Table:
    by, members = scope.table.stored, {}
    for member in scope.table.members:
        target = scope.module.table(member)
        theirs = scope.within(target, member)
        members[target] = tuple(each(*(partial(theirs.known, name) for name in by)))
    for name, *nodes in zip(by, *members.values(), strict=True):
        with mismatch_at(name):
            scope.store(table, name, common(*(node.type for node in nodes)))
    return table._replace(origin=Group(members, by=tuple(map(str, by))))


_FIELDS = {
    "group": holding("list", "The tables whose rows are grouped."),
    "by": holding("list", "With `group`: the columns that make a group."),
}
KINDS = [Kind("table", _FIELDS, _table, _declare)]

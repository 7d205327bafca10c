"""`pair`: a table with a row for each row of one table and each row of another that go together."""

from collections.abc import Iterator

import polars as pl

from congruo.authoring.coverage.sites import KEEPS, Site
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.indexes import MatchSide, pairs, pick, sorting
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.partition import Partition, PartTerms, Term
from congruo.language.source import error
from congruo.language.tree import NOTHING, Call, Node, Ref, Shortcut, proven
from congruo.rulesets.compiling.scope import Scope, Shape
from congruo.rulesets.constructs import WHERE, Address, Kind, Origin, TableRows, by_name, holding
from congruo.rulesets.dependencies import Formula, on_rows
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Table

Bound = tuple[pl.Series, str, pl.Series]
"""A column of the left table, `<=` or `>=`, and a column of the right table."""


class Pair(Origin):
    """The pairs of the two parents' rows that agree in `match` and pass `where`, in the order of the first parent."""

    def formulas(self, table: str) -> list[Formula]:
        sides = [Formula(step.target, nodes[n]) for n, step in enumerate(self.parents) for nodes in self.match]
        return sides + on_rows(table, self.where)

    def make(self, evaluation: Evaluation, table: str) -> TableRows:
        bound = next(self._bounds(evaluation, self.where), None)
        left, right = self._matching(evaluation, bound)
        kept = self._rows(evaluation, left, right).keep(self.where)
        sides = [pick(left, kept), pick(right, kept)]
        order = sorting(sides, [False, False]) if bound else None
        return TableRows(len(sides[0]), {step: pick(sides[n], order) for n, step in enumerate(self.parents)}, {})

    def part(self, partition: Partition, table: str, row: Term) -> PartTerms | None:
        first, second = self.parents
        left, right = partition.part_through(row, first), partition.part_through(row, second)
        if left and right and not partition.stays_in_part(first.target, second.target, self.match):
            return None
        return left or right

    def sites(self, at: Address, table: Table) -> Iterator[Site]:
        if self.where:
            yield Site((*at, "where"), table.note, self._candidates, self.where, KEEPS)

    def _candidates(self, evaluation: Evaluation) -> Rows:
        return self._rows(evaluation, *self._matching(evaluation, None))

    def _matching(self, evaluation: Evaluation, bound: Bound | None) -> tuple[pl.Series, pl.Series]:
        sides = (
            MatchSide(evaluation, table, [nodes[n] for nodes in self.match]) for n, table in enumerate(self.sources)
        )
        return pairs(evaluation.matcher.match(*sides), bound)

    def _rows(self, evaluation: Evaluation, left: pl.Series, right: pl.Series) -> Rows:
        return Rows(evaluation, len(left), {self.parents[:1]: left, self.parents[1:]: right})

    def _bounds(self, evaluation: Evaluation, where: Node | None) -> Iterator[Bound]:
        """Yield the comparisons of a left column with a right one that every pair must pass."""
        match where:
            case Shortcut(operator="and"):
                for side in where.children:
                    yield from self._bounds(evaluation, side)
            case Call(name="<" | "<=" | ">" | ">=", operands=(Ref(column=str()) as a, Ref(column=str()) as b)):
                if a.path[0] != b.path[0] and a.type.dtype == b.type.dtype:
                    below = where.name[0] == "<"
                    ours, theirs, below = (a, b, below) if a.path[0] == self.parents[0] else (b, a, not below)
                    left, right = (evaluation.gathered(r.path[1:], r.table, str(r.column)) for r in (ours, theirs))
                    yield left, "<=" if below else ">=", right


def _declare(shape: Shape) -> None:
    if len(shape.entry["pair"]) != 2:
        hint = "Write two, as {first: table, second: table}."
        raise error(shape.entry.key("pair"), "schema", "A pair is made of two tables.", hint)
    for name, table in shape.entry["pair"].items():
        shape.add_parent(shape.module, table, name)


def _table(scope: Scope, entry: Map, table: Table) -> Table:
    left, right = (scope.within(step.target, name) for step, name in scope.table.parents)
    match = left.match(entry.texts("match"), right)
    where = scope.condition(entry["where"]) if "where" in entry else None
    origin = Pair(parents=tuple(step for step, _ in scope.table.parents), match=match, where=where)
    return table._replace(origin=origin, facts=proven(where, True) if where else NOTHING)


_FIELDS = {
    "pair": by_name("Two tables, as `name: table`, whose rows are paired.", {"$ref": "#/$defs/scalar"}),
    "match?": holding("formulas", "With `pair`: columns that must be equal, as `name` or `second_name = first_name`."),
    "where?": WHERE,
}
KINDS = [Kind("table", _FIELDS, _table, _declare)]

"""What the rules that share out an amount have in common: who takes part, and in what order."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import polars as pl

from congruo.authoring.coverage.sites import KEEPS, Site, all_rows
from congruo.evaluation import indexes
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.indexes import compose, pick, rows_where
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.partition import Partition
from congruo.evaluation.runs.deciding import Finder, Found
from congruo.fixed import fixed
from congruo.language.rounding import in_unit
from congruo.language.source import error
from congruo.language.tree import NOTHING, Facts, Node, Path, Ref, proven
from congruo.language.types import Type, common, mismatch_at
from congruo.messages import say
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.constructs import Address, Ordering, Rule, holding
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Column
from congruo.trace.tracer import Tracer
from congruo.trace.tree import Trace

UP_TO = holding("formula", "The most that one row takes.")


class Takers(NamedTuple):
    """The rows that take part, in order, and the linked row whose amount each shares."""

    rows: pl.Series
    groups: pl.Series


@fixed(eq=False)
class Sharing(Rule):
    """An amount to share out. The rows whose `pool` leads to one row share that row's amount."""

    amount: Ref
    among: Node | None
    order: tuple[Ordering, ...]
    pool: Path

    def takers(self, rows: Rows) -> Takers:
        index = rows_where(self._has_amount(rows))
        index = pick(index, rows.take(index).keep(self.among))
        groups = compose(index, rows.follow(self.pool))
        assert groups is not None
        order = rows.take(index).order(self.order, within=[groups])
        return Takers(pick(index, order), pick(groups, order))

    def _has_amount(self, rows: Rows) -> pl.Series:
        amounts = rows.evaluation.column(self.amount.table, str(self.amount.column))
        return pick(amounts != 0, rows.follow(self.amount.path))

    def grounds(self, finder: Finder, column: Column) -> Found:
        """A row that takes no part rests only on the amount of zero, or on the condition, that kept it out."""
        if not any(map(finder.reaches, self.deciding)):
            return None
        rows = finder.evaluation.rows(column.table)
        has_amount, takers = self._has_amount(rows), self.takers(rows).rows.sort()
        found = [
            finder.where(~has_amount, self.amount, rows),
            finder.where(has_amount, self.among, rows) if self.among else None,
        ]
        return finder.union([*found, *(finder.on(takers, node, rows) for node in self.deciding)])

    def crosses(self, partition: Partition, column: Column) -> bool:
        return not partition.is_cut(self.amount.table)

    def sites_of(self, at: Address, column: Column, kind: str, fields: dict[str, Node | None]) -> Iterator[Site]:
        """Yield the sites of the amount under the key `kind`, and of these `fields` on the rows that take part."""
        table, note = column.table, column.note
        yield Site((*at, kind), note, all_rows(table), self.amount)
        if self.among:
            yield Site((*at, "among"), note, partial(replace(self, among=None)._taking, table), self.among, KEEPS)
        orders = {f"order {n + 1}": ordering.node for n, ordering in enumerate(self.order)}
        for field, node in {**fields, **orders}.items():
            if node:
                yield Site((*at, field), note, partial(self._taking, table), node)

    def _taking(self, table: str, evaluation: Evaluation) -> Rows:
        rows = evaluation.rows(table)
        return rows.take(self.takers(rows).rows)

    def takes_nothing(self, tracer: Tracer, step: Trace, row: int, opened: bool) -> bool:
        """Say whether a row has no part in sharing an amount. If so, the step says why."""
        for node, remark in ((self.amount, say("nothing to take")), (self.among, say("takes no part"))):
            if node and not (working := tracer.working(node, {(): row})).value:
                step.formula, step.worked, step.remark = working.formula, working.worked, remark
                step.folded = not (tracer.full or opened)
                step.children = [] if step.folded else tracer.reads(working)
                return True
        return False

    def fellow_takers(self, tracer: Tracer, column: Column, row: int) -> pl.Series:
        """Return the rows that share one amount with this row, in order, with the row itself."""

        def lines(evaluation: Evaluation) -> tuple[pl.Series, Callable[[int], list[int]]]:
            rows, groups = self.takers(evaluation.rows(column.table))
            return rows, indexes.finder(groups)

        rows, find = tracer.evaluation.once(column.component, lines, "lines")
        group = tracer.sheet.follow({(): row}, self.pool)
        assert group is not None
        return rows.slice(find(group)[0], len(find(group)))


def not_below_zero(rows: Rows, index: pl.Series, node: Node) -> pl.Series:
    """Return an amount, a limit or a weight on some rows. A value below zero stops the run."""
    values = rows.take(index).evaluate(node)
    if (values < 0).any():
        raise rows.evaluation.fault(node.span, say("it is below zero"), index[rows_where(values < 0)[0]])
    return values


def taking_part(scope: Scope, entry: Map) -> tuple[Node | None, Facts]:
    """Return the condition for taking part, and what it proves about the rows that do."""
    if "among" not in entry:
        return None, NOTHING
    among = scope.condition(entry["among"])
    return among, proven(among, True)


def linked_amount(node: Node) -> Ref:
    if not isinstance(node, Ref) or not node.path or node.type.kind != "number":
        hint = "Write `link.column`: the rows that link to one row share its amount."
        raise error(node.span, "type", "The amount to allocate must be a number on a linked row.", hint)
    return node


def type_with_limit(amount: Ref, up_to: Node) -> Type:
    with mismatch_at(up_to.span):
        return common(amount.type, up_to.type)


def pool_of(scope: Scope, amount: Ref) -> Path:
    """The linked row may inherit the amount. Its siblings inherit the same figure, but each has its own to share."""
    return scope.written_links(amount.span) or amount.path


def type_of_shares(scope: Scope, entry: Map, amount: Node, type: Type) -> Type:
    """Shares add up to their amount, so they keep its unit, and a `unit` can only confirm that."""
    if "unit" not in entry:
        return type
    node, stated = in_unit(amount, scope.units.parse(entry["unit"]), entry["unit"])
    if node is not amount:
        message = say(
            "Shares have the unit of their amount, and `{amount}` is {type}.", amount=amount.span, type=amount.type
        )
        raise error(entry["unit"], "unit", message, "Give this `unit` to a rule that holds the amount.")
    return replace(type, unit=stated.unit)

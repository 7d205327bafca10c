"""`from`: a table that keeps some rows of its parent, or as a `series` repeats each of them."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from congruo.authoring.coverage.sites import KEEPS, Site, all_rows
from congruo.evaluation.indexes import repeated
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.partition import Partition, PartTerms, Term
from congruo.fixed import fixed
from congruo.language.tree import NOTHING, Node, Step, proven
from congruo.language.types import WHOLE
from congruo.messages import say
from congruo.rulesets.compiling.module import shaped
from congruo.rulesets.compiling.scope import Scope, Shape
from congruo.rulesets.compiling.tables import fitted
from congruo.rulesets.constructs import WHERE, Address, Kind, Origin, TableRows, holding
from congruo.rulesets.dependencies import Formula, on_rows
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Column, Table
from congruo.trace.tracer import Tracer
from congruo.trace.tree import Trace

MAX_SERIES = 100_000


class _Derived(Origin):
    """A table with one parent, whose rows stay in their parents' parts."""

    @property
    def parent(self) -> Step:
        return self.parents[0]

    def part(self, partition: Partition, table: str, row: Term) -> PartTerms | None:
        return partition.part_through(row, self.parent)


class Filter(_Derived):
    """The rows of the parent that pass `where`."""

    @property
    def filtered(self) -> Step:
        return self.parent

    def formulas(self, table: str) -> list[Formula]:
        return on_rows(self.parent.target, self.where)

    def make(self, evaluation: Evaluation, table: str) -> TableRows:
        rows = evaluation.rows(self.parent.target)
        kept = rows.keep(self.where)
        return TableRows(rows.size if kept is None else len(kept), {self.parent: kept}, {})

    def sites(self, at: Address, table: Table) -> Iterator[Site]:
        if self.where:
            yield Site((*at, "where"), table.note, all_rows(self.parent.target), self.where, KEEPS)


@fixed()
class Series(_Derived):
    """Each row of the parent as many times as `repeats` says. The column `counter` numbers the repeats from 1."""

    counter: str
    repeats: Node

    def formulas(self, table: str) -> list[Formula]:
        return on_rows(self.parent.target, self.repeats)

    def make(self, evaluation: Evaluation, table: str) -> TableRows:
        counts = evaluation.rows(self.parent.target).evaluate(self.repeats)
        if (wrong := ~counts.is_between(0, MAX_SERIES)).any():
            why = say("a series takes 0 to {most:,} rows", most=MAX_SERIES)
            raise evaluation.fault(self.repeats.span, why, (self.parent.target, wrong.arg_true()[0]))
        parents, offsets = repeated(counts)
        return TableRows(len(parents), {self.parent: parents}, {self.counter: offsets.cast(pl.Int64) + 1})

    def trace(self, tracer: Tracer, step: Trace, column: Column, row: int) -> Trace:
        if tracer.shown.is_new(step.name, row):
            return replace(step, remark=say("counted from 1"))
        return Trace("rule", step.name, step.value, step.key, folded=True, repeated=True)

    def sites(self, at: Address, table: Table) -> Iterator[Site]:
        yield Site((*at, "count"), table.note, all_rows(self.parent.target), self.repeats)


def _declare(shape: Shape) -> None:
    shape.add_parent(shape.module, shape.entry["from"])
    if "series" in shape.entry or "count" in shape.entry:
        shaped(shape.title, shape.entry, {"series": ["from", "count"]}, "key?", "links?")
        shape.stored = shape.own_key = [shape.entry["series"]]


def _table(scope: Scope, entry: Map, table: Table) -> Table:
    [(step, name)] = scope.table.parents
    parent = scope.within(step.target, name)
    if "series" in entry:
        repeats = fitted(parent.known(entry["count"]), WHOLE)
        scope.store(table, entry["series"], WHOLE)
        return table._replace(origin=Series(str(entry["series"]), repeats, parents=(step,)))
    where = parent.condition(entry["where"]) if "where" in entry else None
    facts = frozenset((step, *fact) for fact in proven(where, True)) if where else NOTHING
    return table._replace(origin=Filter(parents=(step,), where=where), facts=facts)


_FIELDS = {
    "from": holding("scalar", "The table whose rows, columns and links this one takes."),
    "where?": WHERE,
    "series?": holding("scalar", "With `from`: the column that numbers each row's repeats from 1."),
    "count?": holding("formula", "With `series`: how many repeats."),
}
KINDS = [Kind("table", _FIELDS, _table, _declare)]

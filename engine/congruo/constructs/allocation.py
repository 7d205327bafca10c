"""`allocate`: an amount that is shared out among rows in order, each taking up to its limit."""

from collections.abc import Callable, Iterator
from functools import partial

import polars as pl

from congruo.authoring.coverage.sites import Site
from congruo.authoring.mutation.edits import Editor, Replacement, rewritten
from congruo.constructs.sharing import (
    UP_TO,
    Sharing,
    linked_amount,
    not_below_zero,
    pool_of,
    taking_part,
    type_of_shares,
    type_with_limit,
)
from congruo.evaluation.indexes import filled, numbers, pick, rows_where
from congruo.evaluation.interpreter import Evaluation
from congruo.fixed import fixed
from congruo.language.checker import each
from congruo.language.operators import widened
from congruo.language.source import Text
from congruo.language.tree import TOO_LARGE, Node
from congruo.language.types import Type
from congruo.language.values import FormulaText, Value
from congruo.messages import listed, say
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.constructs import AMONG, ORDER, UNIT, Address, Kind, Queue, holding
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Column
from congruo.trace.tracer import Tracer, more, order_in_words
from congruo.trace.tree import Trace, altered


@fixed(eq=False)
class Allocation(Sharing):
    """A share that each row takes in its turn, until the amount runs out."""

    up_to: Node

    def compute(self, evaluation: Evaluation, column: Column) -> pl.Series:
        rows, type = evaluation.rows(column.table), column.type
        index, groups = self.takers(rows)
        amounts, limits = (not_below_zero(rows, index, node) for node in (self.amount, self.up_to))
        try:
            shares = _shares(pl.DataFrame({"group": groups, "amount": amounts, "limit": limits}), type)
        except pl.exceptions.PolarsError:
            raise evaluation.fault(self.amount.span, TOO_LARGE, None) from None
        places = filled(len(shares), rows.size, pl.UInt32).scatter(index, numbers(len(shares)))
        return pick(shares.append(filled(0, 1, type.dtype)).rechunk(), places)  # the other rows get that last zero

    def trace(self, tracer: Tracer, step: Trace, column: Column, row: int, opened: bool) -> None:
        if self.takes_nothing(tracer, step, row, opened):
            return
        takers = self.fellow_takers(tracer, column, row)
        line = takers.to_list()
        amount, limit = (tracer.working(node, {(): row}) for node in (self.amount, self.up_to))
        shares, ahead = tracer.evaluation.column(column.table, column.name), line[: line.index(row)]

        def shown(value: Value) -> str:
            return tracer.written(value, column.type)

        taken = pick(shares, takers.head(len(ahead))).sum()
        step.formula = say("min({limit}, {amount} - taken ahead)", limit=limit.formula, amount=amount.formula)
        step.worked = listed(["min(", limit.worked, FormulaText(", "), amount.worked, " - ", shown(taken), ")"], "")
        order = order_in_words(self.order)
        step.remark = say("number {number} of {count} by {order}", number=len(ahead) + 1, count=len(line), order=order)
        for other in ahead[: tracer.limit]:
            first = tracer.working(self.order[0].node, {(): other})
            child = Trace("rule", step.name, shown(shares.item(other)), tracer.key(column.table, other), folded=True)
            child.children = tracer.reads(first)
            child = tracer.column(column, other) if tracer.full else child
            step.children.append(altered(child, remark=say("ahead in the order: {place}", place=first.worked)))
        step.children += more(say("and {count:,} more ahead in the order", count=len(ahead) - tracer.limit))
        ordering = [each.node for each in self.order[: None if tracer.full else bool(line[1:])]]
        for node in filter(None, [self.amount, self.up_to, self.among if tracer.full else None, *ordering]):
            step.children += tracer.reads(tracer.working(node, {(): row}))

    def sites(self, at: Address, column: Column, queue: Queue | None) -> Iterator[Site]:
        return self.sites_of(at, column, "allocate", {"up_to": self.up_to})

    def replacements(self, at: Address, entry: Map, editor: Callable[[Text], Editor]) -> Iterator[Replacement]:
        """Lift the limit, by making it the whole amount."""
        yield rewritten((*at, "up_to"), entry["up_to"], entry["allocate"], "term")


def _shares(takers: pl.DataFrame, type: Type) -> pl.Series:
    """Give each row of a group what those ahead of it have left, up to its limit. All share one running total."""
    amount, limit, ahead = map(pl.col, ["amount", "limit", "ahead"])
    takers = takers.with_columns(widened(pl.col("amount", "limit"), type.places))
    takers = takers.with_columns(limit=pl.min_horizontal(limit, amount))
    totals = takers["limit"].cum_sum() - takers["limit"]
    numbered = takers["group"].rle_id()
    firsts = rows_where(numbered.ne_missing(numbered.shift()))
    takers = takers.with_columns(ahead=totals - totals[firsts][numbered])
    share = pl.max_horizontal(pl.min_horizontal(limit, amount - ahead), widened(pl.lit(0), type.places))
    return takers.select(share.cast(type.dtype)).to_series()


def _column(scope: Scope, entry: Map, column: Column) -> Column:
    among, facts = taking_part(scope, entry)
    written, up_to = each(*(partial(scope.known, entry[key], facts) for key in ("allocate", "up_to")))
    amount = linked_amount(written)
    type = type_with_limit(amount, up_to)
    body = Allocation(amount, among, scope.order(entry.texts("order")), pool_of(scope, amount), up_to)
    return column._replace(type=type_of_shares(scope, entry, amount, type), body=body)


_FIELDS = {
    "allocate": holding("formula", "The amount to share out, as `link.column`."),
    "up_to": UP_TO,
    "order": ORDER,
    "among?": AMONG,
    "unit?": UNIT,
}
KINDS = [Kind("rule", _FIELDS, _column)]

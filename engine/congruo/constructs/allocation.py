"""`allocate`: an amount that is shared out among rows in order, each taking up to its limit."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import polars as pl

from congruo.authoring.coverage.sites import Site
from congruo.authoring.mutation.edits import Editor, Replacement, rewritten
from congruo.constructs.sharing import Sharing, linked_amount, not_below_zero, pool_of, taking_part, type_with_limit
from congruo.evaluation.columns.indexes import inverse, pick
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rows.origins import key_of
from congruo.evaluation.rows.rowwise import Row
from congruo.language.checker import each
from congruo.language.operators import widened
from congruo.language.source import Text
from congruo.language.tree import Node
from congruo.language.values import Value, written
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.stated_units import type_of_shares
from congruo.rulesets.constructs import Address, Kind
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Column, Key
from congruo.trace.steps import more, order_in_words
from congruo.trace.tracer import Tracer
from congruo.trace.tree import Trace
from congruo.trace.working import Working


@dataclass(frozen=True)
class Allocation(Sharing):
    """A share that each row takes in its turn, until the amount runs out."""

    up_to: Node

    def compute(self, evaluation: Evaluation, column: Column) -> pl.Series:
        rows, type = evaluation.rows(column.table), column.type
        index, groups = self.takers(rows)
        frame = pl.DataFrame({"group": groups})
        for name, node in (("amount", self.amount), ("limit", self.up_to)):
            values = not_below_zero(rows, index, node)
            frame = frame.with_columns(widened(pl.lit(values), type.places).alias(name))
        amount, limit = pl.col("amount"), pl.min_horizontal("limit", "amount")
        ahead = limit.cum_sum() - limit
        ahead -= pl.when(pl.col("group").ne_missing(pl.col("group").shift())).then(ahead).forward_fill()
        try:
            shares = frame.select(pl.min_horizontal(limit, amount - ahead).clip(0).cast(type.dtype)).to_series()
        except pl.exceptions.PolarsError:
            raise rows.evaluation.fault(self.amount.span, "the result is too large", None) from None
        return pick(shares, inverse(index, rows.size)).fill_null(0)

    def trace(self, tracer: Tracer, step: Trace, column: Column, row: int, opened: bool) -> None:
        if self.takes_nothing(tracer, step, row, opened):
            return
        here: Row = {(): row}
        amount, shares = (
            Working(tracer.evaluation, self.amount, here),
            tracer.evaluation.column(column.table, column.name),
        )
        among = Working(tracer.evaluation, self.among, here) if self.among else None
        line = self.fellow_takers(tracer, column, row).to_list()
        ahead, limit = line[: line.index(row)], Working(tracer.evaluation, self.up_to, here)

        def shown(value: Value) -> str:
            return written(value, column.type, tracer.program.zone)

        step.formula = f"min({limit.formula}, {amount.formula} - taken ahead)"
        step.worked = (
            f"min({limit.worked}, {amount.worked} - {shown(shares.gather(pl.Series(ahead, dtype=pl.UInt32)).sum())})"
        )
        step.remark = f"number {len(ahead) + 1} of {len(line)} by {order_in_words(self.order)}"
        for other in ahead[: tracer.limit]:
            first = Working(tracer.evaluation, self.order[0].node, {(): other})
            key, remark = key_of(tracer.evaluation, column.table, other), f"ahead in the order: {first.worked}"
            taken = Trace(
                "rule", step.name, shown(shares[other]), key, remark=remark, folded=True, children=tracer.reads(first)
            )
            step.children.append(replace(tracer.column(column, other), remark=remark) if tracer.full else taken)
        step.children += more(len(ahead) - tracer.limit, "ahead in the order")
        place = [
            Working(tracer.evaluation, each.node, here)
            for each in self.order[: None if tracer.full else bool(line[1:])]
        ]
        for working in [amount, limit, *([among] if among and tracer.full else []), *place]:
            step.children += tracer.reads(working)

    def sites(self, at: Address, column: Column, queue: Key | None) -> Iterator[Site]:
        return self.sites_of(at, column, "allocate", {"up_to": self.up_to})

    def replacements(self, at: Address, entry: Map, editor: Callable[[Text], Editor]) -> Iterator[Replacement]:
        """No limit. The amount is a bare name, which the edits of a formula leave as it is."""
        yield rewritten((*at, "up_to"), entry["up_to"], entry["allocate"], "term")


def _column(scope: Scope, entry: Map, column: Column) -> Column:
    among, facts = taking_part(scope, entry)
    written, up_to = each(*(partial(scope.known, entry[key], facts) for key in ("allocate", "up_to")))
    amount = linked_amount(written)
    type = type_with_limit(amount, up_to)
    body = Allocation(amount, among, scope.order(entry.texts("order")), pool_of(scope, amount), up_to)
    return column._replace(type=type_of_shares(scope, entry, amount, type), body=body)


KINDS = {"allocate": Kind("up_to order among? unit?", ("allocate", "up_to", "among"), _column)}

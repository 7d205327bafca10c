"""The input rows that play no part in one evaluation, and why."""

from collections.abc import Iterator
from typing import NamedTuple

import polars as pl

from congruo.evaluation.accounting.timing import LatestByTime, Timing
from congruo.evaluation.columns.indexes import inverse, numbers, pick
from congruo.evaluation.interpreter import Evaluation

LATER, REPLACED, NOT_IN_FORCE = "later than --at", "replaced", "not in force"


class Tie(NamedTuple):
    """Rows that were replaced by a row with the same time in `column`: the first of them `loser` by `winner`."""

    column: str
    rows: int
    loser: int
    winner: int


class IdleRows:
    """Those of one input. A row is counted under the first reason that fits it."""

    def __init__(self, evaluation: Evaluation, timing: Timing, table: str) -> None:
        self._evaluation, self._timing, self._table = evaluation, timing, table
        self._losers = self._find_losers([each for each in timing.replacements if each.table == table])

    def counts(self) -> dict[str, int]:
        counts: dict[str, int] = {}
        counted = numbers(0)
        for reason, rows in self._reasons():
            if len(rows) and len(fresh := rows.filter(~rows.is_in(counted.implode()))):
                counts[reason] = counts.get(reason, 0) + len(fresh)
                counted = pl.concat([counted, fresh.alias(counted.name)])
        return counts

    def tie(self) -> Tie | None:
        if self._losers is None or (tied := self._losers.filter("is_tied")).is_empty():
            return None
        return Tie(tied["column"][0], len(tied), tied["row"][0], tied["winner"][0])

    def _reasons(self) -> Iterator[tuple[str, pl.Series]]:
        evaluation, at = self._evaluation, self._evaluation.options.at
        if at and (column := self._timing.arrivals.get(self._table)):
            yield LATER, (evaluation.column(self._table, column) > at).arg_true()
        for name, omission in evaluation.program.left_out.items():
            if omission.table == self._table:
                reason = omission.note.says or name.replace("_", " ")
                yield reason, evaluation.rows(self._table).evaluate(omission.when).arg_true()
        if self._losers is not None:
            yield REPLACED, self._losers.filter("is_replaced")["row"]
            yield NOT_IN_FORCE, self._losers["row"]

    def _find_losers(self, replacements: list[LatestByTime]) -> pl.DataFrame | None:
        """The rows that some link had on offer and none chose, each with the row that was chosen in its place."""
        evaluation = self._evaluation
        is_chosen = pl.repeat(False, evaluation.size(self._table), eager=True)
        frames = []
        for link, to_input, _, column in replacements:
            in_input = evaluation.rows(link.step.target).follow(to_input)
            index = evaluation.index(link.step)
            assert index is not None
            chosen = index.drop_nulls()
            is_chosen.scatter(chosen if in_input is None else in_input.gather(chosen), True)
            passed_over = inverse(chosen, evaluation.size(link.step.target)).is_null().arg_true()
            if len(passed_over):
                matching = evaluation.matching(link.step)
                ids = matching.ours.filter(index.is_not_null())
                winners = inverse(ids, matching.size, chosen).gather(matching.theirs.gather(passed_over))
                in_input = numbers(len(is_chosen)) if in_input is None else in_input
                frames.append(self._compared(pick(in_input, passed_over), pick(in_input, winners), column))
        if not frames:
            return None
        losers = pl.concat(frames).sort("is_replaced", descending=True, maintain_order=True)
        return losers.filter(~is_chosen.gather(losers["row"])).unique("row", keep="first").sort("row")

    def _compared(self, rows: pl.Series, winners: pl.Series, column: str) -> pl.DataFrame:
        times = self._evaluation.column(self._table, column)
        own, winning = times.gather(rows), times.gather(winners)
        has_winner = winners.is_not_null()
        return pl.DataFrame(
            {
                "row": rows,
                "winner": winners,
                "is_replaced": has_winner & (own.is_null() | (own <= winning).fill_null(False)),
                "is_tied": has_winner & own.eq_missing(winning),
            }
        ).with_columns(column=pl.lit(column))

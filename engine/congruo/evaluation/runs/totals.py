"""The totals that a rule set declares, added up exactly."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Context, Decimal
from functools import reduce

import polars as pl

from congruo.evaluation.interpreter import Evaluation
from congruo.rulesets.model import Total

_EXACT = Context(prec=100)


@dataclass(frozen=True)
class Tally:
    """A sum over some `rows`. `known` is the whole only if none of them is `unvalued`. Ledgers store these fields."""

    known: Decimal
    rows: int
    unvalued: int

    @property
    def is_unknown(self) -> bool:
        """Whether it has rows, and not one of them has a value."""
        return 0 < self.rows == self.unvalued


def added(tallies: Iterable[Tally]) -> Tally:
    parts = list(tallies)
    known = reduce(_EXACT.add, (each.known for each in parts), Decimal(0))
    return Tally(known, sum(each.rows for each in parts), sum(each.unvalued for each in parts))


def widened(terms: pl.Series) -> pl.Series:
    """Polars lets a sum of integers wrap."""
    return terms if terms.dtype == pl.Decimal else terms.cast(pl.Decimal(38, 0))


def tally_of(evaluation: Evaluation, total: Total) -> Tally:
    program = evaluation.program
    rows = evaluation.rows(program.table_of(total.finding))
    terms = rows.take(rows.evaluate(program.findings[total.finding].when).arg_true()).evaluate(total.term)
    return Tally(Decimal(widened(terms).sum()), len(terms), terms.null_count())

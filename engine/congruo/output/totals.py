"""A total in words and as data. A sum that lacks a part is never given as the whole."""

from collections.abc import Iterable
from decimal import Decimal

import polars as pl
from typing_extensions import TypedDict

from congruo.evaluation.runs.run import Run
from congruo.evaluation.runs.totals import Tally
from congruo.language.money import figure
from congruo.language.values import plain
from congruo.messages import say


class TallyData(TypedDict):
    """A sum. `value` is null unless it is whole, and `known` is the sum of the parts that there are."""

    value: str | None
    known: str
    rows: int
    rows_without_value: int


class TotalData(TallyData):
    """One of the totals that the rules declare."""

    name: str
    unit: str


def tally_data(tally: Tally, is_complete: bool) -> TallyData:
    """`is_complete` says whether all the rows that belong in the sum were judged."""
    known = plain(tally.known, "UTC")
    value = known if is_complete and not tally.unvalued else None
    return {"value": value, "known": known, "rows": tally.rows, "rows_without_value": tally.unvalued}


def totals_data(run: Run) -> list[TotalData]:
    return [
        {"name": name, "unit": unit, **tally_data(tally, _is_complete(run, name, unit))}
        for (name, unit), tally in run.totals.items()
    ]


def amount_text(amount: Decimal | int, unit: str) -> str:
    return f"{figure(plain(amount, 'UTC'), unit)} {unit}".rstrip()


def tally_text(tally: Tally, unit: str, is_complete: bool) -> str:
    if tally.is_unknown:
        return "not known"
    amount = amount_text(tally.known, unit)
    if tally.unvalued:
        template = "{amount} in the {valued:,} of {rows:,} rows that have a value"
        return say(template, amount=amount, valued=tally.rows - tally.unvalued, rows=tally.rows)
    return amount if is_complete else say("{amount} in part", amount=amount)


def totals_texts(run: Run) -> list[str]:
    """Give the totals in which any row has a value. The total of a finding's sizes is in its headline already."""
    declared = {name: total for batch in run.batches for name, total in batch.program.totals.items()}
    return [
        say(
            "{label}: {sum}.",
            label=declared[name].note.says,
            sum=tally_text(tally, unit, _is_complete(run, name, unit)),
        )
        for (name, unit), tally in run.totals.items()
        if declared[name].column and tally.rows > tally.unvalued
    ]


def _is_complete(run: Run, name: str, unit: str) -> bool:
    """Whether the run has no gap, and each of its revisions has this total in this unit."""
    totals = (batch.program.totals.get(name) for batch in run.batches)
    return run.scope.is_complete and all(total and total.term.type.symbol == unit for total in totals)


def decimals(amounts: Iterable[Decimal | int | None]) -> pl.Series:
    """Make a column that has as many places as the longest amount needs."""
    texts = [plain(amount, "UTC") or None for amount in amounts]
    places = max((len(text.partition(".")[2]) for text in texts if text), default=0)
    return pl.Series(texts, dtype=pl.String).cast(pl.Decimal(38, places))

"""What a change of rules comes to on balance, in each amount that the results give."""

from collections.abc import Iterable, Iterator
from decimal import Context, Decimal
from typing import NamedTuple

import polars as pl

from congruo.audit.comparison.differences import Difference
from congruo.audit.comparison.wording import signed
from congruo.evaluation.runs.outputs import SIZE, UNIT
from congruo.evaluation.runs.run import Run
from congruo.language.types import DIGITS
from congruo.language.values import plain
from congruo.messages import Message, say
from congruo.output.terminal import Line

_EXACT = Context(prec=100)


class Total(NamedTuple):
    """By how much the sum of a column moves, or the sum of a finding's sizes. Different sums are never added up."""

    name: str
    says: str
    unit: str
    net: Decimal

    @property
    def text(self) -> Message:
        return say("{what}: {net}", what=self.says or self.name, net=signed(plain(self.net, "UTC"), self.unit))

    def to_dict(self) -> dict[str, str]:
        return {"of": self.name, "unit": self.unit, "net": plain(self.net, "UTC")}


def totals(old: Run, new: Run, differences: list[Difference]) -> list[Total]:
    """An empty value counts as zero, and so does a row that one side lacks."""
    sizes = [total for name in new.found if name in old.found for total in _sizes(old, new, name)]
    columns = [total for each in differences for total in _columns(each)]
    return added([*sizes, *columns, *_declared(old, new, {name for each in differences for name in each.types})])


def added(parts: Iterable[Total]) -> list[Total]:
    """Add up the parts of each sum, in order of units, and leave out the sums that do not move."""
    sums: dict[tuple[str, str], Total] = {}
    for part in parts:
        earlier = sums.get((part.name, part.unit))
        sums[part.name, part.unit] = part._replace(net=_EXACT.add(part.net, earlier.net)) if earlier else part
    return sorted((each for each in sums.values() if each.net), key=lambda each: each.unit)


def total_lines(found: list[Total], is_complete: bool) -> list[Line]:
    if not found:
        return []
    heading = "On balance:" if is_complete else "On balance, in what was judged:"
    return [Line(""), Line(heading, "heading"), *(Line(each.text, depth=1) for each in found)]


def _sizes(old: Run, new: Run, finding: str) -> Iterator[Total]:
    for run, sign in ((old, -1), (new, 1)):
        for (unit,), part in run.found[finding].drop_nulls().group_by(UNIT):
            if part[SIZE].dtype.is_numeric():
                yield Total(f"findings.{finding}", str(new.findings[finding].note.says), unit, _sum(part[SIZE], sign))


def _declared(old: Run, new: Run, counted: set[str]) -> Iterator[Total]:
    """The rules may total an amount that is in no result, and so is not among the columns that are `counted`."""
    declared = {name: total for batch in new.batches for name, total in batch.program.totals.items()}
    for (name, unit), tally in new.totals.items():
        total, before = declared[name], old.totals.get((name, unit))
        if before and total.column and total.column not in counted:
            yield Total(f"totals.{name}", str(total.note.says), unit, _EXACT.subtract(tally.known, before.known))


def _columns(difference: Difference) -> Iterator[Total]:
    """Rates and shares have no sum."""
    old, new = difference.old, difference.new
    for column, type in difference.types.items():
        is_amount = type.unit is not None and type.symbol and not set("/%") & set(type.symbol)
        if is_amount and column in old.columns and old[column].dtype.is_numeric() and new[column].dtype.is_numeric():
            for table, sign in ((old, -1), (new, 1)):
                yield Total(f"{difference.name}.{column}", "", type.symbol, _sum(table[column], sign))


def _sum(values: pl.Series, sign: int) -> Decimal:
    wide = pl.Decimal(DIGITS, getattr(values.dtype, "scale", 0))
    return _EXACT.multiply(Decimal(values.cast(wide).sum()), sign)

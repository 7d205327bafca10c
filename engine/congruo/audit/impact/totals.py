"""What a change of rules comes to on balance, in each amount that the results give."""

from collections.abc import Iterable, Iterator
from decimal import Context, Decimal
from typing import NamedTuple

import polars as pl

from congruo.audit.comparison.differences import Difference
from congruo.audit.comparison.wording import signed
from congruo.evaluation.runs.outputs import SIZE, UNIT
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Aggregate, Node, Previous, Ref, Turn
from congruo.language.types import DIGITS
from congruo.language.values import plain
from congruo.messages import Message, say
from congruo.output.terminal import Line
from congruo.rulesets.constructs import Rule
from congruo.rulesets.model import Program

_EXACT = Context(prec=100)


class Total(NamedTuple):
    """By how much a declared total moves, or the sum of a column or of a finding's sizes. They are never added up.

    A declared total `is_partial` if some of its rows have no value.
    """

    name: str
    says: str
    unit: str
    net: Decimal
    is_partial: bool = False

    @property
    def text(self) -> Message:
        template = "{what}: {net}, in the rows that have a value" if self.is_partial else "{what}: {net}"
        return say(template, what=self.says or self.name, net=signed(plain(self.net, "UTC"), self.unit))

    def to_dict(self) -> dict[str, str | bool]:
        return {"of": self.name, "unit": self.unit, "net": plain(self.net, "UTC"), "partial": self.is_partial}


def totals(old: Run, new: Run, differences: list[Difference]) -> list[Total]:
    """An empty value counts as zero, and so does a row that one side lacks."""
    programs = list(dict.fromkeys(batch.program for run in (new, old) for batch in run.batches))
    sizes = [total for name in new.found if name in old.found for total in _sizes(old, new, name)]
    columns = [total for each in differences for total in _columns(each, programs)]
    counted = {total.name.partition(".")[2] for total in columns}
    return added([*sizes, *columns, *_declared(old, new, programs, counted)])


def added(parts: Iterable[Total]) -> list[Total]:
    """Add up the parts of each sum, in order of units, and leave out the sums that do not move."""
    sums: dict[tuple[str, str], Total] = {}
    for part in parts:
        earlier = sums.get((part.name, part.unit), part._replace(net=Decimal(0)))
        net, is_partial = _EXACT.add(part.net, earlier.net), part.is_partial or earlier.is_partial
        sums[part.name, part.unit] = part._replace(net=net, is_partial=is_partial)
    return sorted((each for each in sums.values() if each.net), key=lambda each: each.unit)


def total_lines(found: list[Total], is_complete: bool) -> list[Line]:
    if not found:
        return []
    heading = "On balance:" if is_complete else "On balance, in what was judged:"
    return [Line(""), Line(heading, "heading"), *(Line(each.text, depth=1) for each in found)]


def _declared(old: Run, new: Run, programs: list[Program], counted: set[str]) -> Iterator[Total]:
    """Yield each total that is declared for every day of both sides, but for those of sizes or `counted` columns."""
    for (name, unit), tally in new.totals.items():
        declared = [program.totals.get(name) for program in programs]
        if all(each and each.column not in (None, *counted) and each.term.type.symbol == unit for each in declared):
            before = old.totals[name, unit]
            net, says = _EXACT.subtract(tally.known, before.known), str(programs[0].totals[name].note.says)
            yield Total(f"totals.{name}", says, unit, net, bool(tally.unvalued or before.unvalued))


def _sizes(old: Run, new: Run, finding: str) -> Iterator[Total]:
    for run, sign in ((old, -1), (new, 1)):
        for (unit,), part in run.found[finding].drop_nulls().group_by(UNIT):
            if part[SIZE].dtype.is_numeric():
                yield Total(f"findings.{finding}", str(new.findings[finding].note.says), unit, _sum(part[SIZE], sign))


def _columns(difference: Difference, programs: list[Program]) -> Iterator[Total]:
    """Rates, shares and levels have no sum."""
    old, new = difference.old, difference.new
    levels = {
        column
        for program in programs
        if difference.name in program.outputs
        for column, formula in program.outputs[difference.name].columns.items()
        if _is_a_level(program, formula)
    }
    for column, type in difference.types.items():
        is_amount = type.unit is not None and type.symbol and not set("/%") & set(type.symbol) and column not in levels
        if is_amount and column in old.columns and old[column].dtype.is_numeric() and new[column].dtype.is_numeric():
            for table, sign in ((old, -1), (new, 1)):
                yield Total(f"{difference.name}.{column}", "", type.symbol, _sum(table[column], sign))


def _is_a_level(program: Program, formula: Node) -> bool:
    """Whether an amount follows from a balance at its row's turn, in a queue or a carry.

    Each row then tells of the same balance, so their sum would count it many times over.
    """
    waiting, seen = [formula], set[Node]()
    while waiting:
        for node in waiting.pop().walk(skip=Aggregate):
            if isinstance(node, Turn | Previous):
                return True
            if isinstance(node, Ref) and node.column and node.type.unit is not None:
                column = program.columns.get((node.table, node.column))
                body = column.body if column else None
                parts = body.deciding if isinstance(body, Rule) else [body] if isinstance(body, Node) else []
                waiting += set(parts) - seen
                seen.update(parts)
    return False


def _sum(values: pl.Series, sign: int) -> Decimal:
    wide = pl.Decimal(DIGITS, getattr(values.dtype, "scale", 0))
    return _EXACT.multiply(Decimal(values.cast(wide).sum()), sign)

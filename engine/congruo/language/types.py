"""The types of values, and how each is held in a column."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from decimal import Context, Inexact, InvalidOperation, Overflow
from functools import cache, cached_property
from typing import Literal

import polars as pl

from congruo.codes import Code
from congruo.language.source import Span, Text, error
from congruo.language.units import PLAIN, Unit
from congruo.messages import say

Kind = Literal["number", "text", "yes/no", "date", "time", "clock", "calendar", "missing"]

DIGITS = 38
WHOLE_DIGITS = 18
MAX_PLACES = 24

_DTYPES: dict[str, pl.DataType] = {
    "number": pl.Int64(),
    "yes/no": pl.Boolean(),
    "date": pl.Date(),
    "time": pl.Datetime("us", "UTC"),
    "clock": pl.Duration("us"),
}
KINDS_IN_WORDS = {
    "number": "a number",
    "text": "text",
    "yes/no": "yes or no",
    "date": "a date",
    "time": "a time",
    "clock": "a clock time",
    "calendar": "a calendar",
    "missing": "`missing`",
}


class MismatchError(Exception):
    """Operands that do not fit. The checker adds the place."""

    def __init__(self, code: Code, message: str, hint: str) -> None:
        self.details = (code, message, hint)


@contextmanager
def mismatch_at(where: Text | Span) -> Iterator[None]:
    """Report operands that do not fit as a mistake at this place."""
    try:
        yield
    except MismatchError as mismatch:
        raise error(where, *mismatch.details) from None


@dataclass(frozen=True)
class Type:
    """What a formula gives: its kind, its unit and decimal places, and whether it may be missing.

    `unit` is None for a bare `0`, which fits any unit. `codes` lists all that a text can be, if known.
    """

    kind: Kind
    unit: Unit | None = PLAIN
    places: int = 0
    optional: bool = False
    codes: frozenset[str] | None = None

    @cached_property
    def dtype(self) -> pl.DataType:
        return pl.Decimal(DIGITS, self.places) if self.places else _DTYPES.get(self.kind, pl.String())

    @cached_property
    def symbol(self) -> str:
        return str(self.unit) if self.unit and self.unit.powers else ""

    def maybe(self, optional: bool = True) -> "Type":
        return self if optional == self.optional else replace(self, optional=optional)

    def __str__(self) -> str:
        if self.kind == "number":
            return say("a number in {unit}", unit=self.symbol) if self.symbol else "a number with no unit"
        return KINDS_IN_WORDS[self.kind]


WHOLE, TEXT, FLAG = Type("number"), Type("text"), Type("yes/no")
DATE, TIME, CLOCK = Type("date"), Type("time"), Type("clock")


@cache
def arithmetic(places: int) -> Context:
    """Exact decimal arithmetic that overflows where a column with these places would."""
    digits = DIGITS - places if places else WHOLE_DIGITS
    return Context(prec=4 * DIGITS, Emax=digits - 1, traps=[Overflow, Inexact, InvalidOperation])


def common(*types: Type) -> Type:
    """Return the one type that holds values of all these types."""
    present = [each for each in types if each.kind != "missing"] or [types[0]]
    first = next((each for each in present if each.unit is not None), present[0])
    for other in present:
        if other.kind != first.kind:
            message = say("This mixes {first} with {other}.", first=first, other=other)
            raise MismatchError("type", message, "Use values of one type.")
        if other.unit not in (None, first.unit):
            hint = "Give both the same unit; only a bare 0 fits any."
            if first.symbol and other.unit and first.unit and other.unit.factor_to(first.unit):
                hint = "Convert one of them in a rule of its own, which declares the other's `unit`."
            raise MismatchError("unit", say("This mixes {first} with {other}.", first=first, other=other), hint)
    codes = [each.codes for each in present if each.codes is not None]
    return Type(
        first.kind,
        first.unit,
        max(each.places for each in present),
        any(each.optional for each in types),
        frozenset().union(*codes) if len(codes) == len(present) else None,
    )

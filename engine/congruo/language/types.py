"""The types of values, their units of measure, and how each is held in a column.

A unit is a product of powers. Only a rule's `unit` converts from one to another.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import field, replace
from decimal import Context, Inexact, InvalidOperation, Overflow
from fractions import Fraction
from functools import cache, cached_property
from itertools import combinations
from typing import Literal, NamedTuple

import polars as pl

from congruo.codes import Code
from congruo.errors import suggest
from congruo.fixed import fixed
from congruo.language.source import Span, Text, error
from congruo.messages import say

Powers = tuple[tuple[str, int], ...]

_FACTOR = re.compile(r"[0-9]{1,14}(\.[0-9]{1,14})?")


class Size(NamedTuple):
    """How large a unit is in base units: a minute is 60 s."""

    factor: Fraction
    powers: Powers


_SIZES_OF_TIME = {"min": Size(Fraction(60), (("s", 1),)), "h": Size(Fraction(3600), (("s", 1),))}


@fixed()
class Unit:
    """A product of symbols, each to a power.

    `names` holds the declared compound units, so that a product prints under its usual name. `sizes` holds the symbols
    that are declared with a factor. `is_stated` marks a unit that an author wrote out, unlike the result of a product.
    """

    powers: Powers = ()
    names: Mapping[str, Powers] = field(default_factory=dict, compare=False)
    sizes: Mapping[str, Size] = field(default_factory=dict, compare=False)
    is_stated: bool = field(default=False, compare=False)

    def times(self, other: "Unit", power: int = 1) -> "Unit":
        total = Counter(dict(self.powers))
        total.update({symbol: n * power for symbol, n in other.powers})
        powers = tuple(sorted((symbol, n) for symbol, n in total.items() if n))
        return Unit(powers, {**self.names, **other.names}, {**self.sizes, **other.sizes})

    @property
    def size(self) -> Size:
        factor, bases = Fraction(1), PLAIN
        for symbol, power in self.powers:
            size = self._size_of(symbol)
            factor, bases = factor * size.factor**power, bases.times(Unit(size.powers), power)
        return Size(factor, bases.powers)

    def factor_to(self, other: "Unit") -> Fraction | None:
        """What a number in this unit is multiplied by to be in the other, if that is fixed."""
        ratio = self.times(other, -1).size
        return None if ratio.powers else ratio.factor

    def mixed_symbols(self) -> tuple[str, str] | None:
        """Two of its symbols that measure the same thing, as `min` and `h` do."""
        bases = {symbol: dict(self._size_of(symbol).powers).keys() for symbol, _ in self.powers}
        return next(((one, other) for one, other in combinations(bases, 2) if bases[one] & bases[other]), None)

    def _size_of(self, symbol: str) -> Size:
        return self.sizes.get(symbol) or _SIZES_OF_TIME.get(symbol) or Size(Fraction(1), ((symbol, 1),))

    def __str__(self) -> str:
        spellings = [dict(self.powers)]
        for name, powers in self.names.items():
            spellings += [{**dict(self.times(Unit(powers), -n).powers), name: n} for n in (1, -1)]
        shortest = min(spellings, key=lambda spelling: sum(map(abs, spelling.values())))
        above = "*".join(symbol for symbol, n in shortest.items() for _ in range(n))
        below = "".join(f"/{symbol}" for symbol, n in shortest.items() for _ in range(-n))
        return (above or ("1" if below else "")) + below


def base(symbol: str) -> Unit:
    return Unit(((symbol, 1),))


PLAIN = Unit()
SECOND, MINUTE, DAY = base("s"), base("min"), base("day")
SECONDS = {SECOND: 1, MINUTE: 60, base("h"): 3600}
"""A day is not among them: it may have 23 or 25 hours."""

_BUILT_IN = {str(unit): unit for unit in SECONDS} | {"day": DAY, "days": DAY}


class Units:
    """The units that a rule set may write: the built-in ones for time, and those it declares."""

    def __init__(self) -> None:
        self._known = dict(_BUILT_IN)
        self._names: dict[str, Powers] = {}
        self._sizes: dict[str, Size] = {}

    def __contains__(self, name: str) -> bool:
        return name in self._known

    def declare(self, name: str, definition: Text, *, renames: bool = True) -> None:
        """A product is another name for its parts, under which they print if it `renames` them.

        With a factor, it is a unit of its own that converts to them.
        """
        powers = base(name).powers
        if definition != "base":
            factor, unit = self._product(definition, definition)
            if factor == 1:
                powers = unit.powers
                if renames:
                    self._names[name] = powers
            elif name in _BUILT_IN:
                message = say("`{name}` is a built-in unit.", name=name)
                raise error(definition, "duplicate", message, "Choose another name.")
            else:
                self._sizes[name] = Size(factor * unit.size.factor, unit.size.powers)
        self._known[name] = Unit(powers, self._names, self._sizes)

    def parse(self, text: Text | Span, written: str = "") -> Unit:
        written = written or str(text)
        factor, unit = self._product(text, written)
        if factor != 1:
            hint = "A unit with a factor needs a name under `units`, as in `kW: MW/1000`."
            raise error(text, "unknown-unit", say("`{written}` is not a unit.", written=written), hint)
        return replace(unit, is_stated=True)

    def _product(self, where: Text | Span, written: str) -> tuple[Fraction, Unit]:
        """The numbers of a product, and its units."""
        factor, unit = Fraction(1), Unit((), self._names, self._sizes)
        parts = re.split(r"\s*([*/])\s*", "*" + written.strip())
        for operator, symbol in zip(parts[1::2], parts[2::2], strict=True):
            power = 1 if operator == "*" else -1
            if _FACTOR.fullmatch(symbol) and Fraction(symbol):
                factor *= Fraction(symbol) ** power
            elif symbol in self._known:
                unit = unit.times(self._known[symbol], power)
            else:
                hint = suggest(symbol, self._known)
                if symbol[:1].isdigit():
                    hint = "A factor is above zero, and is joined by `*` or `/`, as in MW/1000 or 1000*MW."
                raise error(where, "unknown-unit", say("`{symbol}` is not a unit.", symbol=symbol), hint)
        return factor, unit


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
    "number": say("a number"),
    "text": say("text"),
    "yes/no": say("yes or no"),
    "date": say("a date"),
    "time": say("a time"),
    "clock": say("a clock time"),
    "calendar": say("a calendar"),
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


@fixed()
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
            return say("a number in {unit}", unit=self.symbol) if self.symbol else say("a number with no unit")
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

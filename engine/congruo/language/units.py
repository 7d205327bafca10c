"""Units of measure as products of powers. Only a rule's `unit` converts from one to another."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import combinations
from typing import NamedTuple

from congruo.errors import suggest
from congruo.language.source import Span, Text, error
from congruo.messages import say

Powers = tuple[tuple[str, int], ...]

_FACTOR = re.compile(r"[0-9]{1,14}(\.[0-9]{1,14})?")


class Size(NamedTuple):
    """How large a unit is in base units: a minute is 60 s."""

    factor: Fraction
    powers: Powers


_SIZES_OF_TIME = {"min": Size(Fraction(60), (("s", 1),)), "h": Size(Fraction(3600), (("s", 1),))}


@dataclass(frozen=True)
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

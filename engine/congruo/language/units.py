"""Units of measure as products of powers. Nothing is ever converted from one to another."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from congruo.errors import suggest
from congruo.language.source import Span, Text, error

Powers = tuple[tuple[str, int], ...]


@dataclass(frozen=True)
class Unit:
    """`names` holds the declared compound units, so that a product prints under its usual name."""

    powers: Powers = ()
    names: Mapping[str, Powers] = field(default_factory=dict, compare=False)

    def times(self, other: "Unit", power: int = 1) -> "Unit":
        total = Counter(dict(self.powers))
        total.update({symbol: n * power for symbol, n in other.powers})
        return Unit(tuple(sorted(item for item in total.items() if item[1])), {**self.names, **other.names})

    def __str__(self) -> str:
        spellings = [dict(self.powers)]
        for name, powers in self.names.items():
            spellings += [{**dict(self.times(Unit(powers), -n).powers), name: n} for n in (1, -1)]
        shortest = min(spellings, key=lambda spelling: sum(map(abs, spelling.values())))
        above = "*".join(symbol for symbol, n in shortest.items() for _ in range(n))
        below = "".join(f"/{symbol}" for symbol, n in shortest.items() for _ in range(-n))
        return (above or "1" * bool(below)) + below


def base(symbol: str) -> Unit:
    return Unit(((symbol, 1),))


PLAIN = Unit()
MINUTE, DAY = base("min"), base("day")
SECONDS = {base("s"): 1, MINUTE: 60, base("h"): 3600}


class Units:
    """The units that a rule set may write: the built-in ones for time, and those it declares."""

    def __init__(self) -> None:
        self._known = {str(unit): unit for unit in SECONDS} | {"day": DAY, "days": DAY}
        self._names: dict[str, Powers] = {}

    def declare(self, name: str, definition: Text) -> None:
        if definition != "base":
            self._names[name] = self.parse(definition).powers
        self._known[name] = Unit(self._names.get(name, base(name).powers), self._names)

    def parse(self, text: Text | Span, written: str = "") -> Unit:
        unit = Unit((), self._names)
        parts = re.split(r"\s*([*/])\s*", "*" + (written or str(text)).strip())
        for operator, symbol in zip(parts[1::2], parts[2::2], strict=True):
            if symbol not in self._known:
                raise error(text, "unknown-unit", f"`{symbol}` is not a unit.", suggest(symbol, self._known))
            unit = unit.times(self._known[symbol], 1 if operator == "*" else -1)
        return unit

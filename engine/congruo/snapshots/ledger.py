"""What reading a table has to own up to: rows that it left out, and doubts about what it read."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from congruo.errors import Cell


class Doubt(NamedTuple):
    """Something in a snapshot that may have changed the verdict. It becomes a row of the `warnings` table."""

    code: str
    message: str


class Statement(NamedTuple):
    """Text that may state a unit. `source` says what kind of place has it, and `header` which column it is about."""

    source: str
    text: str
    place: Cell
    header: str | None = None


class IgnoredColumn(NamedTuple):
    """A column that is not read, with its first distinct values. `absent` are the optional ones that its file lacks."""

    place: Cell
    values: list[str]
    absent: tuple[str, ...]


class Heading(NamedTuple):
    """The folded headers by which a file was read: those of single `columns`, and those of its `run` across."""

    columns: frozenset[str]
    run: frozenset[str]


@dataclass
class Ledger:
    """The doubts about one table, and how many of its rows were left out for each reason, beside the `rows` kept.

    `samples` has the first distinct values under each unknown header, of which those that stay unread are `ignored`.
    """

    doubts: list[Doubt] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    rows: int = 0
    statements: list[Statement] = field(default_factory=list)
    samples: dict[str, dict[str, None]] = field(default_factory=dict)
    ignored: list[IgnoredColumn] = field(default_factory=list)
    headings: set[Heading] = field(default_factory=set)

    def warn(self, name: str, message: str) -> None:
        """`name` is the warning's code, such as `repeated_rows`. The message names the file and says what to do."""
        self.doubts.append(Doubt(name, message))

    def leave_out(self, reason: str, rows: int = 1) -> None:
        """Count rows that were read and are not passed on. The reason follows the count, as in "1 totals row"."""
        if rows:
            self.left_out[reason] += rows

    def include(self, other: "Ledger") -> None:
        """Take over another's entries, as when several files make one table."""
        self.doubts += other.doubts
        self.left_out += other.left_out
        self.statements += other.statements
        self.headings |= other.headings

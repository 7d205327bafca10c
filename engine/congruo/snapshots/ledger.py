"""What reading a table has to own up to: the rows that it left out, its warnings and its questions."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from congruo.errors import Cell
from congruo.rulesets.model import Field
from congruo.snapshots.questions import Question


class Doubt(NamedTuple):
    """Something worth knowing about a snapshot. It becomes a row of the `warnings` table."""

    code: str
    message: str


class Statement(NamedTuple):
    """Text that may state a unit or a zone.

    `source` says what kind of place has it, and `header` which column it is about.
    """

    source: str
    text: str
    place: Cell
    header: str | None = None


class IgnoredColumn(NamedTuple):
    """A column that is not read, with its first distinct values. `absent` are the optional ones that its file lacks."""

    place: Cell
    values: list[str]
    absent: tuple[str, ...]


class LabelledTotal(NamedTuple):
    """A total under a column of a `field`, which may be one column of a run across."""

    place: Cell
    text: str
    field: Field
    is_across: bool


class Heading(NamedTuple):
    """The folded headers by which a file was read: those of single `columns`, and those of its `run` across."""

    columns: frozenset[str]
    run: frozenset[str]


@dataclass
class Ledger:
    """The doubts about one table, and how many of its rows were left out for each reason, beside the `rows` kept.

    `samples` has the first distinct values under each unknown header, of which those that stay unread are `ignored`.
    `unread_rows` are the numbers of the rows of totals and notes, and of those that a layout skips.
    """

    doubts: list[Doubt] = field(default_factory=list)
    questions: dict[Question, None] = field(default_factory=dict)
    totals: list[LabelledTotal] = field(default_factory=list)
    unread_rows: list[int] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    rows: int = 0
    statements: list[Statement] = field(default_factory=list)
    samples: dict[str, dict[str, None]] = field(default_factory=dict)
    ignored: list[IgnoredColumn] = field(default_factory=list)
    headings: set[Heading] = field(default_factory=set)

    def warn(self, name: str, message: str) -> None:
        """`name` is the warning's code, such as `repeated_rows`. The message names the file and says what to do."""
        self.doubts.append(Doubt(name, message))

    def ask(self, question: Question) -> None:
        self.questions[question] = None

    def leave_out(self, reason: str, rows: int = 1) -> None:
        """Count rows that were read and are not passed on. The reason follows the count, as in "1 totals row"."""
        if rows:
            self.left_out[reason] += rows

    def include(self, other: "Ledger") -> None:
        """Take over another's entries, as when several files make one table."""
        self.left_out += other.left_out
        self.statements += other.statements
        self.headings |= other.headings

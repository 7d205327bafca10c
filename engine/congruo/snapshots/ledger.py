"""Records what happened as a table was read: the rows that were left out, the warnings and the questions."""

from collections import Counter
from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

from congruo.errors import Cell
from congruo.messages import say
from congruo.rulesets.model import Field
from congruo.snapshots.faults import quoted
from congruo.snapshots.questions import Question


class Doubt(NamedTuple):
    """Something worth knowing about a snapshot. It becomes a row of the `warnings` table."""

    code: str
    message: str


class Spot(StrEnum):
    """The kind of place in which a file states something. Extracts store these values, so they never change."""

    NAME = "This name"
    TITLE = "This cell above the header"
    HEADER = "This header"
    COLUMN = "This column"
    CELL = "This cell"
    FORMAT = "This cell's format"
    NOTE = "This note"

    def says(self, words: str) -> str:
        """Return a sentence that quotes the words that stand in such a place."""
        text = quoted(words)
        return {
            Spot.NAME: say("This name says {text}.", text=text),
            Spot.TITLE: say("This cell above the header says {text}.", text=text),
            Spot.HEADER: say("This header says {text}.", text=text),
            Spot.COLUMN: say("This column says {text}.", text=text),
            Spot.CELL: say("This cell says {text}.", text=text),
            Spot.FORMAT: say("This cell's format says {text}.", text=text),
            Spot.NOTE: say("This note says {text}.", text=text),
        }[self]


class Statement(NamedTuple):
    """A text in a file that may state a unit or a time zone. `header` names the column that it is about, if any."""

    source: Spot
    text: str
    place: Cell
    header: str | None = None


class IgnoredColumn(NamedTuple):
    """A column that is not read, with its first distinct values.

    `absent` names the optional columns that its file lacks.
    """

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
    """The record of how one table was read.

    `rows` counts the rows that were kept, and `left_out` counts the others by reason. `samples` has the first distinct
    values under each unknown header, and `ignored` has the columns among those that stay unread. `unread_rows` are the
    numbers of the rows of totals and notes, and of the rows that a layout skips.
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
        """Add a warning with a code such as `repeated_rows`. The message names the file and says what to do."""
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

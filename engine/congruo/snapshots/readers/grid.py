"""Defines the grid that every kind of file is read into, and the ledger of what happened as it was read."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Literal, NamedTuple

import polars as pl

from congruo.errors import Cell
from congruo.language.values import plain_column
from congruo.messages import Option, say
from congruo.rulesets.model import Field
from congruo.snapshots.faults import Question, quoted, refusal
from congruo.system.files import decoded

MAX_COLUMNS = 1000
NATIVE = "\x00"
"""Starts a cell that was stored as a number among cells of text, and so has no decimal mark to doubt."""

Habit = Literal["point", "comma", "none"]
"""The decimal mark that is usual in a kind of file."""

PADDING = " \t\r\n\v\f\u00a0\u2007\u2009\u202f\u200b\u3000\ufeff"

SAMPLED = 50
_LONG = 10_000
"""From this many cells on, a column is searched for padding before it is stripped."""
_ON_DAY_ZERO = r"^1899-12-3[01] (..:..)(?::00$)?"
_END_OF_DAY_ZERO = "^1900-01-01 00:00:00$"

_NOT_TEXT = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"PAR1", b"%PDF")


class Doubt(NamedTuple):
    """A warning about a snapshot, which becomes a row of the `warnings` table."""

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
        return say(_SAYS[self], text=quoted(words))


_SAYS = {
    Spot.NAME: "This name says {text}.",
    Spot.TITLE: "This cell above the header says {text}.",
    Spot.HEADER: "This header says {text}.",
    Spot.COLUMN: "This column says {text}.",
    Spot.CELL: "This cell says {text}.",
    Spot.FORMAT: "This cell's format says {text}.",
    Spot.NOTE: "This note says {text}.",
}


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

    `rows` counts the rows that were kept, and `left_out` counts the others by reason. `ignored` has the unknown
    columns that stay unread. `unread_rows` numbers the rows of totals and notes, and those that a layout skips.
    """

    doubts: list[Doubt] = field(default_factory=list)
    questions: dict[Question, None] = field(default_factory=dict)
    totals: list[LabelledTotal] = field(default_factory=list)
    unread_rows: list[int] = field(default_factory=list)
    left_out: Counter[str] = field(default_factory=Counter)
    rows: int = 0
    statements: list[Statement] = field(default_factory=list)
    ignored: list[IgnoredColumn] = field(default_factory=list)
    headings: set[Heading] = field(default_factory=set)

    def warn(self, name: str, message: str) -> None:
        """Add a warning with a code such as `repeated_rows`. The message names the file and says what to do."""
        self.doubts.append(Doubt(name, message))

    def ask(self, question: Question) -> None:
        self.questions[question] = None

    def leave_out(self, reason: str, rows: int = 1) -> None:
        """Count rows that were read and are not passed on. Programs get the reason's English as a key."""
        if rows:
            self.left_out[reason] += rows


@dataclass
class Grid:
    """A table as a file has it: a header, and rows of cells that are not yet typed.

    Each of `chunks` has `row`, and a column for each header that is named by its position. `form` says in words what
    kind of file it is. In a `sparse` grid, each row names its own columns. A grid that `pads_dates` may give a date
    alone as its midnight. `title` is the name of the sheet or file, which may state a unit or a zone. `ledger` may be
    written to until the last chunk is read. `again` holds the file's text, and makes a fresh grid from that. An altered
    copy of a grid has no `again`.
    """

    label: str
    form: str
    headers: Sequence[str]
    chunks: Iterable[pl.DataFrame]
    habit: Habit = "point"
    header_row: int | None = None
    sparse: bool = False
    pads_dates: bool = False
    title: str = ""
    ledger: Ledger = field(default_factory=Ledger)
    again: Callable[[], "Grid"] | None = field(default=None, init=False)

    def name(self, position: int) -> str:
        """Return the name that messages and layouts give a column."""
        return self.headers[position] or say("unnamed column {number}", number=position + 1)

    def header_cell(self, header: str) -> Cell:
        return Cell(self.label, self.header_row, header)


def sheet_label(workbook: Path, sheet: str) -> str:
    return say("{file}, sheet {sheet}", file=workbook.name, sheet=sheet)


def table_label(document: Path, table: str) -> str:
    return say("{file}, table {table}", file=document.name, table=table)


def trimmed(frame: pl.DataFrame) -> pl.DataFrame:
    """Strip the padding from cells of text. An empty cell becomes null."""
    names = [each.name for each in frame if each.dtype == pl.String and (len(each) < _LONG or _may_be_padded(each))]
    return frame.with_columns(pl.col(name).str.strip_chars(PADDING).replace("", None) for name in names)


def _may_be_padded(cells: pl.Series) -> bool:
    """Looking at a long column as one text is several times quicker than stripping each cell."""
    together = cells.str.join().item()
    return any(mark in together for mark in PADDING) or cells.str.len_bytes().min() == 0


def only_where(cells: pl.Series, mask: pl.Series) -> pl.Series:
    """Keep the cells where the mask is true, and make the others null."""
    return cells if mask.all() else pl.select(pl.when(mask).then(cells)).to_series()


def as_text(cells: pl.Series, zone: str) -> pl.Series:
    if cells.dtype == pl.Datetime or cells.dtype == pl.Time:
        offset = "%:z" if getattr(cells.dtype, "time_zone", None) else ""
        return cells.dt.to_string(("%Y-%m-%dT" if cells.dtype == pl.Datetime else "") + f"%H:%M:%S%.f{offset}")
    return cells.cast(pl.String).str.strip_suffix(".0") if cells.dtype.is_float() else plain_column(cells, zone)


def sample(chunk: pl.DataFrame, position: int) -> list[str]:
    """Return the first cells of a column that are not empty."""
    if str(position) not in chunk.columns:
        return []
    cells = chunk[str(position)]
    first = (cells.drop_nulls() if cells.has_nulls() else cells).head(SAMPLED)
    return [cell.removeprefix(NATIVE) for cell in texts(first).to_list()]


def texts(cells: pl.Series) -> pl.Series:
    """Turn cells into text. A stored number is marked as `NATIVE`, so that it has no decimal mark to doubt."""
    if cells.dtype == pl.String:
        return cells
    return NATIVE + as_text(cells, "UTC") if cells.dtype.is_numeric() else as_text(cells, "UTC")


def shown(cells: pl.Series) -> pl.Series:
    """Turn cells into the text that a spreadsheet shows, where a time of day lacks the workbook's day zero."""
    return texts(cells).str.strip_prefix(NATIVE).str.replace(_ON_DAY_ZERO, "$1").str.replace(_END_OF_DAY_ZERO, "24:00")


def as_shown(header: str) -> str:
    """Do for one header what `shown` does for a column."""
    return re.sub(_END_OF_DAY_ZERO, "24:00", re.sub(_ON_DAY_ZERO, r"\1", header))


def read_text(path: Path, stated_encoding: str | None) -> str:
    """Read a text file as `read_utf8` does, and return only its text."""
    utf8, _ = read_utf8(path, stated_encoding)
    return utf8.decode()


def read_utf8(path: Path, stated_encoding: str | None) -> tuple[bytes, str]:
    """Read a text file in any encoding and with any line ends. Return it as UTF-8 with line feeds, and its encoding."""
    utf8, encoding = _as_utf8(path, stated_encoding)  # so the file's other copies are freed before the next is made
    return _with_line_feeds(utf8), encoding


def _as_utf8(path: Path, stated_encoding: str | None) -> tuple[bytes, str]:
    data = path.read_bytes()
    if data.startswith(_NOT_TEXT):
        hint = say("If it is a workbook, name it .xlsx; or else save it as CSV.")
        raise refusal("unreadable", say("This file does not hold text, whatever its name says."), Cell(path.name), hint)
    if not (read := decoded(data, stated_encoding)):
        message = say(
            "This file cannot be read as UTF-8, as UTF-16 or as {encoding}.", encoding=stated_encoding or "cp1252"
        )
        hint = say("Save the file as UTF-8, or name its encoding, as in {option}.", option=Option("encoding", "cp850"))
        raise refusal("encoding", message, Cell(path.name), hint)
    return read.utf8, read.encoding


def _with_line_feeds(text: bytes) -> bytes:
    """Each pass over a large file takes a while, so the rarer line ends are looked for only if there are any."""
    usual = text.replace(b"\r\n", b"\n") if b"\r" in text else text
    if b"\r" not in usual:
        return usual
    return text.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")

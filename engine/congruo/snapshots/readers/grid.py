"""Defines the grid that every kind of file is read into, and gives its cells as text."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import polars as pl

from congruo.errors import Cell
from congruo.language.values import plain_column
from congruo.snapshots.ledger import Ledger

MAX_COLUMNS = 1000
NATIVE = "\x00"
"""Starts a cell that was stored as a number among cells of text, and so has no decimal mark to doubt."""

Habit = Literal["point", "comma", "none"]
"""The decimal mark that is usual in a kind of file."""

PADDING = " \t\r\n\v\f\u00a0\u2007\u2009\u202f\u200b\u3000\ufeff"

_SAMPLED = 50
_ON_DAY_ZERO = r"^1899-12-3[01] (..:..)(?::00$)?"
_END_OF_DAY_ZERO = "^1900-01-01 00:00:00$"


@dataclass
class Grid:
    """A table as a file has it: a header, and rows of cells that are not yet typed.

    Each of `chunks` has `row`, and a column for each header that is named by its position. `form` says in words what
    kind of file it is. In a `sparse` grid, each row names its own columns. A grid that `pads_dates` may give a date
    alone as its midnight. `title` is the name of the sheet or file, which may state a unit or a zone. `ledger` may be
    written to until the last chunk is read.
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

    def name(self, position: int) -> str:
        """Return the name that messages and layouts give a column."""
        return self.headers[position] or f"unnamed column {position + 1}"

    def header_cell(self, header: str) -> Cell:
        return Cell(self.label, self.header_row, header)


def sheet_label(workbook: Path, sheet: str) -> str:
    return f"{workbook.name}, sheet {sheet}"


def trimmed(frame: pl.DataFrame) -> pl.DataFrame:
    """Strip the padding from cells of text. An empty cell becomes null."""
    return frame.with_columns(pl.col(pl.String).str.strip_chars(PADDING).replace("", None))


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
    return texts(chunk[str(position)].drop_nulls().head(_SAMPLED)).str.strip_prefix(NATIVE).to_list()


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

"""What every kind of file is turned into: a header, and rows of cells that are not yet typed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Literal

import polars as pl

from congruo.snapshots.ledger import Ledger

MAX_COLUMNS = 1000
NATIVE = "\x00"
"""Starts a cell that was stored as a number among cells of text, and so has no decimal mark to doubt."""

Habit = Literal["point", "comma", "none"]
"""The decimal mark that is usual in a kind of file."""

PADDING = " \t\r\n\v\f\u00a0\u2007\u2009\u202f\u200b\u3000\ufeff"


@dataclass
class Grid:
    """Each of `chunks` has a column for each header, named by its position, and `row`.

    `form` says in words what kind of file it is. In a `sparse` grid, each row names its own columns.
    One that `pads_dates` may give a date alone as its midnight.
    `ledger` may be written to until the last chunk is read.
    """

    label: str
    form: str
    headers: Sequence[str]
    chunks: Iterable[pl.DataFrame]
    habit: Habit = "point"
    header_row: int | None = None
    sparse: bool = False
    pads_dates: bool = False
    ledger: Ledger = field(default_factory=Ledger)

    def name(self, position: int) -> str:
        """What messages and layouts call a column."""
        return self.headers[position] or f"unnamed column {position + 1}"


def trimmed(frame: pl.DataFrame) -> pl.DataFrame:
    """Cells of text without their padding. An empty one is null."""
    return frame.with_columns(pl.col(pl.String).str.strip_chars(PADDING).replace("", None))

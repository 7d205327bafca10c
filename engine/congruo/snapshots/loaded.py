"""A table whose rows know where they were read."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import polars as pl

from congruo.errors import Cell

ROW = "row"
FILE, PLACE = "_file", "_place"
"""Columns by which a frame says where each of its rows was read: a file's name, and words for the place."""


@dataclass(frozen=True)
class Loaded:
    """A table with a `row` column. `given` is False for an optional table that the snapshot lacks.

    `headers` holds the user's own name for each column.
    """

    file: str
    frame: pl.DataFrame
    given: bool = True
    headers: Mapping[str, str] = field(default_factory=dict)

    @property
    def columns(self) -> tuple[str, ...]:
        """The declared columns that the user's table really has."""
        return tuple(self.headers)

    def cell(self, index: int, column: str | None = None) -> Cell:
        header = column and self.headers.get(column, column)
        if FILE in self.frame.columns and (file := self.frame[FILE][index]):
            return Cell(file, self.frame[PLACE][index], header if file == self.file else column)
        return Cell(self.file, self.frame[ROW][index], header)

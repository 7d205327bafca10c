"""A grid's cells as text, to tell what a column or a row holds."""

import re

import polars as pl

from congruo.snapshots.cells.parsing import as_text
from congruo.snapshots.readers.grid import NATIVE

_SAMPLED = 50
_ON_DAY_ZERO = r"^1899-12-3[01] (..:..)(?::00$)?"
_END_OF_DAY_ZERO = "^1900-01-01 00:00:00$"


def sample(chunk: pl.DataFrame, position: int) -> list[str]:
    """The first cells of a column that are not empty."""
    if str(position) not in chunk.columns:
        return []
    return texts(chunk[str(position)].drop_nulls().head(_SAMPLED)).str.strip_prefix(NATIVE).to_list()


def texts(cells: pl.Series) -> pl.Series:
    """A stored number keeps its mark of being one, and so has no decimal mark to doubt."""
    if cells.dtype == pl.String:
        return cells
    return NATIVE + as_text(cells, "UTC") if cells.dtype.is_numeric() else as_text(cells, "UTC")


def shown(cells: pl.Series) -> pl.Series:
    """Cells as a spreadsheet shows them: a time of day is without the workbook's day zero."""
    return texts(cells).str.strip_prefix(NATIVE).str.replace(_ON_DAY_ZERO, "$1").str.replace(_END_OF_DAY_ZERO, "24:00")


def as_shown(header: str) -> str:
    return re.sub(_END_OF_DAY_ZERO, "24:00", re.sub(_ON_DAY_ZERO, r"\1", header))

"""Lines and tables for a terminal."""

from typing import Literal, NamedTuple

import polars as pl

from congruo.language.values import plain_column
from congruo.rulesets.loading.library import Library
from congruo.trace.tree import printable

CELL = 28


class Line(NamedTuple):
    text: str
    style: Literal["plain", "heading", "warning", "quiet"] = "plain"


def clipped(text: str, width: int) -> str:
    text = printable(text)
    return text if len(text) <= width else text[: width - 1] + "…"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def origin(library: Library) -> str:
    return "Bundled rules" if library.is_bundled else f"Rules of {printable(library.root)}"


def table_lines(frame: pl.DataFrame, zone: str, indent: str = "  ") -> list[Line]:
    """A header and a line for each row, with numbers to the right."""
    columns = []
    for column in frame:
        cells = [clipped(cell or "", CELL) for cell in [column.name, *plain_column(column, zone)]]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if column.dtype.is_numeric() else cell.ljust(width) for cell in cells])
    rows = [(indent + "  ".join(cells)).rstrip() for cells in zip(*columns, strict=True)]
    return [Line(text, "plain" if n else "quiet") for n, text in enumerate(rows)]

"""Lines and tables for a terminal."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import polars as pl

from congruo.language.money import figure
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
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def origin(library: Library) -> str:
    return "Bundled rules" if library.is_bundled else f"Rules of {printable(library.root)}"


def table_lines(
    frame: pl.DataFrame, zone: str, indent: str = "  ", units: Mapping[str, str] | None = None
) -> list[Line]:
    """A header and a line for each row, with numbers to the right. `units` tell which columns hold money."""
    columns = []
    for column in frame:
        unit = (units or {}).get(column.name, "")
        texts = [figure(cell or "", unit) for cell in plain_column(column, zone)]
        cells = [clipped(text, CELL) for text in [column.name, *texts]]
        width = max(map(len, cells))
        columns.append([cell.rjust(width) if column.dtype.is_numeric() else cell.ljust(width) for cell in cells])
    rows = [(indent + "  ".join(cells)).rstrip() for cells in zip(*columns, strict=True)]
    return [Line(text, "plain" if n else "quiet") for n, text in enumerate(rows)]

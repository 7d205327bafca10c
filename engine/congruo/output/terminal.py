"""Lines and tables for a terminal."""

from collections.abc import Iterable, Mapping
from textwrap import wrap
from typing import Literal, NamedTuple

import polars as pl

from congruo.language.values import figure, plain_column
from congruo.messages import FOR_PROGRAMS, Message, Phrasing, listed, printable, say
from congruo.rulesets.loading.library import Library

CELL, WIDTH = 28, 100
_LONGEST = 1000


class Line(NamedTuple):
    """A line of an answer, which is worded, indented and fitted only when a front prints it.

    A long text is clipped unless its `fit` says to wrap it, to keep it whole, or to keep its own lines.
    """

    text: str
    style: Literal["plain", "heading", "warning", "quiet"] = "plain"
    depth: int = 0
    fit: Literal["clip", "wrap", "whole", "lines"] = "clip"

    def printed(self, phrasing: Phrasing = FOR_PROGRAMS) -> list[str]:
        text, indent = phrasing.text(self.text), "  " * self.depth
        if self.fit == "whole":
            return [indent + printable(text)]
        if self.fit == "lines":
            return list(map(printable, (indent + text).split("\n")))
        if self.fit == "clip":
            return [indent + clipped(text, _LONGEST)]
        return wrap(
            clipped(text, 4 * _LONGEST),
            WIDTH,
            initial_indent=indent,
            subsequent_indent=f"{indent}  ",
            break_long_words=False,
            break_on_hyphens=False,
        )


def as_plain_text(lines: Iterable[Line], phrasing: Phrasing = FOR_PROGRAMS) -> str:
    return "\n".join(text for line in lines for text in line.printed(phrasing))


def clipped(text: str, width: int) -> str:
    text = printable(text)
    return text if len(text) <= width else text[: width - 1] + "…"


def origin(library: Library) -> str:
    return "Bundled rules" if library.is_bundled else say("Rules of {folder}", folder=library.root)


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


def with_readings(revisions: Iterable[str], readings: Mapping[str, str]) -> Message:
    """List some revisions, and then the choice of each switchable reading."""
    return listed([listed(revisions), *(f"{name}={choice}" for name, choice in readings.items())], "; ")


def and_more(count: int, depth: int) -> list[Line]:
    """Return the line that counts what a list leaves out, or no line if it leaves out nothing."""
    return [Line(say("... and {count:,} more", count=count), depth=depth)] if count > 0 else []

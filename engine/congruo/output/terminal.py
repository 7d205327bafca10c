"""Lines and tables for a terminal."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from textwrap import wrap
from typing import Literal, NamedTuple

from congruo.messages import FOR_PEOPLE, FOR_PROGRAMS, Message, Phrasing, fitted, listed, printable, say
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
            return [indent + _clip(text, _LONGEST)]
        return wrap(
            _clip(text, 4 * _LONGEST),
            WIDTH,
            initial_indent=indent,
            subsequent_indent=f"{indent}  ",
            break_long_words=False,
            break_on_hyphens=False,
        )


def as_plain_text(lines: Iterable[Line]) -> str:
    return "\n".join(text for line in lines for text in line.printed(FOR_PEOPLE))


def clipped(text: str, width: int) -> str:
    """Make a text safe to print, and no longer than `width`. A message is clipped once it has been worded."""
    return fitted(text, partial(_clip, width=width)) if isinstance(text, Message) else _clip(text, width)


def _clip(text: str, width: int) -> str:
    text = printable(text)
    return text if len(text) <= width else text[: width - 1] + "…"


def origin(library: Library) -> str:
    return say("Bundled rules") if library.is_bundled else say("Rules of {folder}", folder=library.root)


class TableColumn(NamedTuple):
    """The texts of a column, with its header first."""

    cells: Sequence[str]
    is_numeric: bool


class _TableRow(Message):
    """One line of a table. The widths of its columns depend on the language."""

    def worded(self, phrasing: Phrasing) -> str:
        return _laid_out(self.values["columns"], phrasing)[int(self.values["row"])]


def table_lines(columns: Sequence[TableColumn], depth: int) -> list[Line]:
    """Return a header and a line for each row of a small table, with numbers to the right."""
    return [
        Line(_TableRow.holding(text, columns=columns, row=n), "plain" if n else "quiet", depth)
        for n, text in enumerate(_laid_out(columns, FOR_PROGRAMS))
    ]


def _laid_out(columns: Sequence[TableColumn], phrasing: Phrasing) -> list[str]:
    padded = []
    for column in columns:
        cells = [_clip(phrasing.text(cell), CELL) for cell in column.cells]
        width = max(map(len, cells))
        padded.append([cell.rjust(width) if column.is_numeric else cell.ljust(width) for cell in cells])
    return ["  ".join(cells).rstrip() for cells in zip(*padded, strict=True)]


def with_readings(revisions: Iterable[str], readings: Mapping[str, str]) -> Message:
    """List some revisions, and then the choice of each switchable reading."""
    return listed([listed(revisions), *(f"{name}={choice}" for name, choice in readings.items())], "; ")


def and_more(count: int, depth: int) -> list[Line]:
    """Return the line that counts what a list leaves out, or no line if it leaves out nothing."""
    return [Line(say("... and {count:,} more", count=count), depth=depth)] if count > 0 else []

"""Holds what all kinds of workbook share: their limits, and the way from a sheet's cells to a grid."""

import re
import zipfile
import zlib
from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple, Protocol

import polars as pl

from congruo.errors import Cell, InputError
from congruo.messages import say
from congruo.rulesets.model import Input
from congruo.snapshots.cells import MERGED, MERGED_ACROSS
from congruo.snapshots.faults import refusal
from congruo.snapshots.headers import HEADER_WITHIN, find_header, titles
from congruo.snapshots.loaded import ROW
from congruo.snapshots.readers.grid import NATIVE, Grid, Spot, Statement, trimmed
from congruo.snapshots.shaping.edges import is_label
from congruo.system.files import decoded

MAX_UNPACKED = 512 << 20
MAX_CELLS = 20_000_000
DAY_ZERO = "1899-12-31 "
"""Stands before a time of day that has no date."""

_DAMAGE = (zipfile.BadZipFile, zlib.error, SyntaxError, LookupError, ValueError, EOFError, RuntimeError)
_OPENINGS = {b"PK\x03\x04": (".xlsx", ".xlsm", ".ods"), b"\xd0\xcf\x11\xe0": (".xls",)}


class Book(Protocol):
    """A workbook of any kind."""

    has_comments: bool

    @property
    def sheets(self) -> Collection[str]: ...

    def grid(self, sheet: str, spec: Input) -> Grid: ...


class Format(NamedTuple):
    """The words that a cell's format shows beside its number. `row` counts from 1, and `position` from 0."""

    row: int
    position: int
    words: str


class Merge(NamedTuple):
    """The first and last rows and columns of merged cells, which count from 0."""

    top: int
    left: int
    bottom: int
    right: int


def open_workbook(path: Path) -> Book:
    """Open a workbook of any kind. Each reader is imported only for its own kind of file."""
    match path.suffix.lower():
        case ".xls":
            from congruo.snapshots.readers.xls import BinaryWorkbook

            return BinaryWorkbook(path)
        case ".ods":
            from congruo.snapshots.readers.ods import OpenDocument

            return OpenDocument(path)
    from congruo.snapshots.readers.workbook import Workbook

    return Workbook(path)


def sheet_grid(
    cells: pl.DataFrame, formats: Iterable[Format], merges: Iterable[Merge], spec: Input, label: str, sheet: str
) -> Grid:
    """Make a grid of a sheet's `cells`, which are text from A1 on, in columns that are named by position."""
    top = [[(cell or "").lstrip(NATIVE) for cell in row] for row in cells.head(HEADER_WITHIN).rows()]
    index, headers = find_header(top, spec, label)
    cells = trimmed(_with_merges_marked(cells, merges, index))
    rows = cells.with_columns((pl.int_range(pl.len()) + 1).alias(ROW)).slice(index + 1)
    grid = Grid(label, say("a workbook's sheet"), headers, [rows], "none", index + 1, pads_dates=True, title=sheet)
    grid.ledger.statements += titles(top[:index], headers, label)
    for row, position, words in formats:
        if row > index + 1 and position < len(headers) and (header := headers[position]):
            grid.ledger.statements.append(Statement(Spot.FORMAT, words, Cell(label, row, header), header))
    return grid


def _with_merges_marked(cells: pl.DataFrame, merges: Iterable[Merge], header: int) -> pl.DataFrame:
    """Mark the cells that a merged value covers, so that they are refused.

    The value is stored once, and may be meant for each of its cells. A total's label or a note is not meant so.
    """
    marks: dict[tuple[int, str], list[int]] = {}
    for top, left, bottom, right in merges:
        if not (header <= top < len(cells) and left < cells.width and (value := cells[top, left])):
            continue
        if bottom > top and top + 1 < len(cells):
            marks.setdefault((left, MERGED), []).append(top + 1)
        if top > header and not is_label(value):
            for position in range(left + 1, min(right + 1, cells.width)):
                marks.setdefault((position, MERGED_ACROSS), []).append(top)
    for (position, mark), rows in marks.items():
        cells = cells.with_columns(cells[:, position].clone().scatter(rows, mark))
    return cells


def shows_date_alone(code: str) -> bool:
    """Whether a number format shows a date with no time of day."""
    letters = re.sub(r'"[^"]*"|\[[^]]*\]|\\.', "", code[:255]).lower()
    return bool(re.search("[dy]", letters)) and not re.search("[hs]", letters)


def text_frame(rows: list[list[str | None]]) -> pl.DataFrame:
    """Make the frame that `sheet_grid` takes from rows of any length."""
    width = max(map(len, rows), default=0)
    filled = [row + [None] * (width - len(row)) for row in rows]
    return pl.DataFrame(filled if width else None, {str(n): pl.String for n in range(width)}, orient="row")


def native(number: float | str) -> str:
    return NATIVE + str(number).removesuffix(".0")


def format_words(code: str) -> str:
    """Return the literal text of a number format. A format that shows thousands, by a last comma, gives none."""
    section = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', code[:255])[0]
    if re.search(r"[0#],+(?![0#,?])", re.sub(r'"[^"]*"', " ", section)):
        return ""
    pieces = re.findall(r'[_*].|"([^"]*)"|\\(.)|\[\$([^]-]*)[^]]*\]|\[[^]]*\]|([€$£/ ])', section)
    words = "".join("".join(piece) for piece in pieces).strip()
    return words if re.search(r"[^\W\d]|[€$£]", words) else ""


def check_archive(archive: zipfile.ZipFile, path: Path) -> None:
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
        message = say("A workbook may unpack to {limit} MiB.", limit=MAX_UNPACKED >> 20)
        raise refusal("limit", message, Cell(path.name), say("Save its tables as CSV or Parquet files."))
    if archive.testzip():  # which also shows that the sizes are true
        raise zipfile.BadZipFile


@contextmanager
def refusing_damage(path: Path, *errors: type[BaseException]) -> Iterator[None]:
    """Refuse a workbook on the errors that a damaged zip or XML raises, and on these `errors` of its library."""
    signs: tuple[type[BaseException], ...] = (*_DAMAGE, *errors)
    try:
        yield
    except signs:
        raise _damaged(path) from None


def _damaged(path: Path) -> InputError:
    """Refuse a workbook that cannot be read, and say what its first bytes suggest that it is."""
    with path.open("rb") as file:
        start = file.read(512)
    read = decoded(start) if start and not start.startswith(tuple(_OPENINGS)) else None
    suffix = path.suffix.lower()
    likely = next((suffixes for opening, suffixes in _OPENINGS.items() if start.startswith(opening)), (suffix,))
    message = say("This is not a workbook that can be read: it is damaged, protected, or of another kind.")
    hint = say("Save it as .xlsx, with no password.")
    if suffix not in likely:
        template = "This is not an {suffix} file, or it has a password. It starts as {likely} files do."
        message = say(template, suffix=suffix, likely=likely[0])
        hint = say("Rename it to {suffix}, or take the password off.", suffix=likely[0])
    elif read and "".join(read.text.split()).isprintable():
        if read.text.lstrip().startswith("<"):
            message, hint = (
                say("This is a web page or XML under a workbook's name."),
                say("Open it, and save it as .xlsx."),
            )
        else:
            message = say("This is plain text under a workbook's name.")
            hint = say("Rename it to {stem}.csv.", stem=path.stem)
    return refusal("unreadable", message, Cell(path.name), hint)


def too_large(label: str) -> InputError:
    message = say("From A1 to its last cell, a sheet may span {limit:,} cells.", limit=MAX_CELLS)
    return refusal("limit", message, Cell(label), say("Delete stray cells far from the table, or save it as CSV."))

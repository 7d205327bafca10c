"""Reads CSV and its kin. Polars reads whatever is regular; the csv module reads the rest, and says what is wrong."""

import csv
import io
import re
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell
from congruo.messages import plural, say
from congruo.rulesets.model import Input
from congruo.snapshots.faults import Faults, on_line, refusal
from congruo.snapshots.headers import HEADER_WITHIN, best_row, find_header, titles
from congruo.snapshots.loaded import ROW
from congruo.snapshots.readers.grid import PADDING, Grid, Habit, read_utf8, trimmed
from congruo.snapshots.shaping.edges import is_note, is_total
from congruo.system.threads import one_ahead

MAX_LINE = 1 << 20
BLOCK = 8 << 20
"""How many bytes Polars is given at a time."""
HUGE_BYTES = 128 << 20
"""No other file is read beside a larger one. The second core reads its next block instead."""

_SEPARATORS: dict[str, Habit] = {",": "point", ";": "comma", "\t": "none", "|": "none"}
"""The separators of cells, each with the decimal mark that is usual beside it."""
_SEP_LINE = re.compile(rb'"?sep=([,;\t|])"?[,;\t ]*\n', re.IGNORECASE)


class _Layout(NamedTuple):
    label: str
    separator: str
    headers: list[str]
    width: int


class _Record(NamedTuple):
    cells: list[str]
    lines: int


class _Block(NamedTuple):
    """Some whole rows, with their cells if Polars can read them."""

    text: bytes
    regular: pl.DataFrame | None


def read_delimited(path: Path, spec: Input, stated_encoding: str | None) -> Grid:
    text, encoding = read_utf8(path, stated_encoding)
    _refuse_long_lines(text, path.name)
    text = text.removesuffix(b"\x1a")
    if not text.endswith(b"\n") or text.endswith(b"\n\n"):
        text = text.rstrip(b"\n") + b"\n"
    return _grid(text, encoding, path, spec)


def _grid(text: bytes, encoding: str, path: Path, spec: Input) -> Grid:
    # A spreadsheet does not show this line, so it is not counted as a row.
    stated = _SEP_LINE.match(text)
    start = stated.end() if stated else 0
    head = text[start : start + MAX_LINE].decode(errors="ignore")
    absent = [each for each in _SEPARATORS if each not in head]  # these all read alike, so one is tried
    possible = [stated[1].decode()] if stated else [each for each in _SEPARATORS if each not in absent[1:]]
    tries = {each: _first_records(head, each) for each in possible}
    separator = max(tries, key=lambda each: _likelihood([record.cells for record in tries[each]], spec))
    records = tries[separator]
    index, headers = find_header([record.cells for record in records[:HEADER_WITHIN]], spec, path.name)
    for _ in range(records[index].lines):
        start = text.index(b"\n", start) + 1
    layout = _Layout(path.name, separator, headers, _width(headers, records[index + 1 :], separator))
    chunks = _chunks(_tried(text, start, layout), layout, index + 2)
    if len(text) > HUGE_BYTES:
        chunks = one_ahead(chunks)
    form = {
        ",": say("{encoding} text with commas", encoding=encoding),
        ";": say("{encoding} text with semicolons", encoding=encoding),
        "\t": say("{encoding} text with tabs", encoding=encoding),
        "|": say("{encoding} text with bars", encoding=encoding),
    }[separator]
    grid = Grid(path.name, form, headers, chunks, _SEPARATORS[separator], index + 1, title=path.stem)
    grid.ledger.statements += titles([record.cells for record in records[:index]], headers, path.name)
    grid.again = partial(_grid, text, encoding, path, spec)
    return grid


def _first_records(head: str, separator: str) -> list[_Record]:
    reader, records = csv.reader(io.StringIO(head), delimiter=separator, skipinitialspace=True), []
    try:
        for cells in islice(reader, HEADER_WITHIN + 1):
            records.append(_Record(cells, reader.line_num))
    except csv.Error:
        pass  # it is met again among the rows, and reported there
    return records


def _likelihood(rows: list[list[str]], spec: Input) -> tuple[int, int]:
    score, index = best_row(rows, spec)
    return score, len(rows[index]) if rows else 0


def _width(headers: list[str], records: list[_Record], separator: str) -> int:
    """Return how many cells a row must have.

    Some systems end each row, or only the header, with a separator. An extra cell after a comma may be part of a split
    number, so it is not allowed for.
    """
    cells = next((record.cells for record in records if any(record.cells)), headers)
    if any(headers[len(cells) :]) or any(cells[len(headers) :]) or len(cells) > len(headers) + (separator != ","):
        return len(headers)
    return len(cells)


def _refuse_long_lines(text: bytes, label: str) -> None:
    start = 0
    while (end := text.rfind(b"\n", start, start + MAX_LINE + 1)) >= 0:
        start = end + 1
    if len(text) - start > MAX_LINE:
        place = on_line(label, text.count(b"\n", 0, start) + 1)
        raise refusal("limit", say("A line may be 1 MiB long."), place, say("Check that this file is a table."))


def _tried(text: bytes, start: int, layout: _Layout) -> Iterator[_Block]:
    """Give Polars each block from `start` on. A text of a few blocks is quicker as one, if all of it is regular."""
    if BLOCK < len(text) <= 4 * BLOCK:
        whole = text[start:]
        if (frame := _regular(whole, layout)) is not None:
            yield _Block(whole, frame)
            return
    yield from (_Block(block, _regular(block, layout)) for block in _blocks(text, start))


def _blocks(text: bytes, start: int) -> Iterator[bytes]:
    """Cut a text into blocks that each end where a row does, as far as their quotes tell."""
    for limit in range(start + BLOCK, len(text), BLOCK):
        end = cut = text.rfind(b"\n", start, limit) + 1 or start
        quotes = text.count(b'"', start, end) if text.find(b'"', start, end) >= 0 else 0
        while quotes % 2 and cut > start and end - cut < MAX_LINE:
            earlier = text.rfind(b"\n", start, cut - 1) + 1 or start
            quotes, cut = quotes - text.count(b'"', earlier, cut), earlier
        cut = end if quotes % 2 else cut
        if cut > start:
            yield text[start:cut]
        start = cut
    if start < len(text):
        yield text[start:]


def _chunks(blocks: Iterator[_Block], layout: _Layout, row: int) -> Iterator[pl.DataFrame]:
    faults = Faults()
    lacking = [pl.lit(None, pl.String).alias(str(n)) for n in range(layout.width, len(layout.headers))]
    for block, regular in blocks:
        if b"\0" in block:
            place = Cell(layout.label, row + block.count(b"\n", 0, block.index(0)))
            message = say("The file is damaged here, or is UTF-16 with no byte order mark: it holds zero bytes.")
            raise refusal("unreadable", message, place, say("Save it again as UTF-8."))
        if regular is not None:
            frame, row = regular.with_columns(pl.int_range(row, row + len(regular)).alias(ROW)), row + len(regular)
        else:
            frame, row = _irregular(block, layout, row, faults)
        padding = b' "\v\f' + (b"\t" if layout.separator != "\t" else b"")
        frame = frame if block.isascii() and not any(byte in block for byte in padding) else trimmed(frame)
        if layout.width > len(layout.headers):
            for number in frame.filter(pl.col(str(layout.width - 1)).is_not_null())[ROW]:
                _ragged(layout._replace(width=layout.width - 1), number, layout.width, faults)
        yield frame.with_columns(lacking) if lacking else frame
    faults.refuse()


def _regular(block: bytes, layout: _Layout) -> pl.DataFrame | None:
    """Read a block with Polars, or return None unless each line is certainly one whole row.

    Polars refuses a long row, but fills a short one in silence.
    """
    lines, schema = block.count(b"\n"), {str(n): pl.String for n in range(layout.width)}
    if lines * layout.width > len(block) or block.startswith(b"\n"):
        return None
    try:
        frame = pl.read_csv(block, has_header=False, separator=layout.separator, schema=schema)
    except (pl.exceptions.PolarsError, OSError):  # Polars takes a block that starts with x^ for a compressed one
        return None
    if len(frame) != lines or frame.width != layout.width:
        return None
    has_quotes, inside = b'"' in block, 0
    edge = re.escape(layout.separator.encode()) + rb"\n"
    if has_quotes and re.search(rb'"(?<=[^%s]")[^%s]' % (edge, edge), block):  # Polars would drop such a quote
        return None
    if has_quotes and any(column.str.contains('"', literal=True).any() for column in frame):
        return None
    if not frame[:, -1].has_nulls():
        return frame
    if has_quotes:
        inside = sum(int(column.str.count_matches(layout.separator, literal=True).sum()) for column in frame)
    return frame if block.count(layout.separator.encode()) - inside == lines * (layout.width - 1) else None


def _irregular(block: bytes, layout: _Layout, row: int, faults: Faults) -> tuple[pl.DataFrame, int]:
    """Read a block with the csv module, and return its rows and the number of the next row."""
    rows, numbers = [], []
    try:
        for cells in csv.reader(
            io.StringIO(block.decode()), delimiter=layout.separator, skipinitialspace=True, strict=True
        ):
            if _is_footer(cells):
                cells += [""] * (layout.width - len(cells))
            if len(cells) == layout.width:
                rows.append([cell or None for cell in cells])
                numbers.append(row)
            elif "".join(cells).strip(PADDING):
                _ragged(layout, row, len(cells), faults)
            row += 1
    except csv.Error:
        message = say("A quote in this row is not closed where its cell ends, or a cell is far too long.")
        hint = say('Close the quote, and write "" for one inside a cell. If the file was cut off, export it again.')
        faults.add("ragged-row", message, Cell(layout.label, row), hint)
        faults.refuse()
    frame = pl.DataFrame(rows, {str(n): pl.String for n in range(layout.width)}, orient="row")
    return frame.with_columns(pl.Series(ROW, numbers, pl.Int64)), row


def _is_footer(cells: list[str]) -> bool:
    """A note or a total that was typed under the table may stop short of its last separators."""
    return bool(cells) and (is_total(cells[0]) or (len(cells) == 1 and is_note(cells[0])))


def _ragged(layout: _Layout, row: int, cells: int, faults: Faults) -> None:
    message = plural(
        cells,
        "This row has {count} cell, and the table has {width}.",
        "This row has {count} cells, and the table has {width}.",
        width=layout.width,
    )
    if cells < layout.width:
        column = layout.headers[cells] if cells < len(layout.headers) else None
        hint = say("Complete or remove it. If the file was cut off, export it again.")
    else:
        template = "Remove the extra ones, or put quotes round a value that holds {separator!r}."
        column, hint = None, say(template, separator=layout.separator)
    faults.add("ragged-row", message, Cell(layout.label, row, column or None), hint)

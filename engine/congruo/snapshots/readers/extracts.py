"""Writes and reads extracts. An extract keeps only the cells that were read from a file, and the file's digest."""

import json
from collections.abc import Collection, Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import polars as pl

from congruo.errors import Cell
from congruo.messages import say
from congruo.rulesets.model import Input
from congruo.snapshots.faults import refusal
from congruo.snapshots.loaded import LINE, ROW
from congruo.snapshots.readers.grid import (
    MAX_COLUMNS,
    NATIVE,
    Grid,
    Ledger,
    Spot,
    Statement,
    sheet_label,
    table_label,
    texts,
)
from congruo.snapshots.shaping.stated import is_about_time

SUFFIX = ".cells.json"
"""Follows the name of the file that an extract stands for."""

_TRAITS = ("label", "form", "habit", "header_row", "sparse", "pads_dates")

NOT_EXTRACTED = (say("totals row"), say("note"), say("skipped by the layout"), say("with no value"))
"""The reasons for leaving a row out that an extract cannot show again, since it may lack the row's cells."""


def is_extract(path: Path) -> bool:
    return path.name.endswith(SUFFIX)


def original(path: Path) -> Path:
    """Return the path of the file that an extract stands for. Any other path is returned as it is."""
    return path.with_name(path.name.removesuffix(SUFFIX)) if is_extract(path) else path


def grid_data(grid: Grid, used: Collection[int], read: Ledger) -> dict[str, Any]:
    """Return the `used` columns of a grid as JSON data.

    Of the titles and notes that were `read`, only those about times are kept, since no others bear on results.
    """
    rows = []
    for chunk in grid.chunks:
        data = chunk.filter(~pl.col(ROW).is_in(read.unread_rows))
        lines = data[LINE] if grid.sparse else [None] * len(data)
        for row, line, *cells in zip(data[ROW], lines, *(texts(data[str(n)]) for n in sorted(used)), strict=True):
            rows.append([row, line, *({"number": cell[1:]} if cell and cell[0] == NATIVE else cell for cell in cells)])
    statements = [each for each in read.statements if is_about_time(each.text)]
    return {
        **{name: getattr(grid, name) for name in _TRAITS},
        "statements": [each._asdict() | {"place": asdict(each.place)} for each in statements],
        "columns": {str(n + 1): grid.headers[n] for n in sorted(used)},
        "rows": rows,
    }


def extract_bytes(name: str, digest: str, grids: Mapping[str, dict[str, Any]]) -> bytes:
    document = {"format": 1, "file": name, "sha256": digest, "sheets": grids}
    return json.dumps(document, ensure_ascii=False).encode()


class Extract:
    """An extract, which is read as a workbook is. `digest` is that of the file that it stands for."""

    has_comments = False

    def __init__(self, path: Path) -> None:
        try:
            document = json.loads(path.read_bytes())
            self.digest = str(document["sha256"])
            self.sheets = {name: _grid_of(data, original(path), name) for name, data in document["sheets"].items()}
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError, pl.exceptions.PolarsError):
            message = say("This is not an extract that congruo wrote.")
            raise refusal("unreadable", message, Cell(path.name), say("Take it from the record again.")) from None

    def grid(self, sheet: str, spec: Input) -> Grid:
        grid, statements = self.sheets[sheet]
        return replace(grid, ledger=Ledger(statements=list(statements)))


def _grid_of(data: dict[str, Any], file: Path, sheet: str) -> tuple[Grid, list[Statement]]:
    kept = {int(number) - 1: str(header) for number, header in data["columns"].items()}
    if not all(0 <= position < MAX_COLUMNS for position in kept):
        raise ValueError
    rows = [[NATIVE + cell["number"] if isinstance(cell, dict) else cell for cell in row] for row in data["rows"]]
    schema = {ROW: pl.Int64, LINE: pl.Int64} | {str(position): pl.String for position in kept}
    frame = pl.DataFrame(rows, schema, orient="row")
    headers = [kept.get(position, "") for position in range(max(kept, default=-1) + 1)]
    frame = frame.with_columns(pl.lit(None, pl.String).alias(str(n)) for n in range(len(headers)) if n not in kept)
    statements = [
        Statement(Spot(each["source"]), each["text"], Cell(**each["place"]), each["header"])
        for each in data["statements"]
    ]
    traits = {name: data[name] for name in _TRAITS}
    for label in (sheet_label(file, sheet), table_label(file, sheet)):
        if label == data["label"]:  # the same English, which can also be worded in another language
            traits["label"] = label
    return Grid(headers=headers, chunks=[frame], **traits), statements

"""Keeps what surrounds a table's columns as it is read: the text above its header, and its other columns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from congruo.errors import Cell
from congruo.rulesets.model import Input
from congruo.snapshots.cells.parsing import as_text
from congruo.snapshots.ledger import Statement
from congruo.snapshots.names import by_spelling, folded, is_figure
from congruo.snapshots.readers.grid import PADDING, Grid

SAMPLE = 100
"""How many distinct values of a column are kept."""


def titles(above: Sequence[Sequence[str]], headers: Sequence[str], label: str) -> Iterator[Statement]:
    """The cells above a header. Each is about the column under it, unless it stands first or follows a label."""
    for number, row in enumerate(above, 1):
        cells = [cell.strip(PADDING) for cell in row]
        for position, text in enumerate(cells):
            is_over_one = 0 < position < len(headers) and not cells[position - 1].endswith(":")
            if text:
                header = headers[position] if is_over_one else None
                yield Statement("This cell above the header", text, Cell(label, number, header), header)


def sampled(grid: Grid, spec: Input, zone: str) -> Grid:
    """The same grid. As its rows are read, its ledger gains the first values of each column of an unknown name."""
    known = by_spelling(spec.fields)
    unknown = {
        n: header for n, header in enumerate(grid.headers) if folded(header) not in known and not is_figure(header)
    }

    def chunks() -> Iterator[pl.DataFrame]:
        for chunk in grid.chunks:
            for n, header in unknown.items():
                values = grid.ledger.samples.setdefault(grid.name(n), {})
                if len(values) < SAMPLE:
                    distinct = chunk[str(n)].drop_nulls().unique(maintain_order=True).head(SAMPLE)
                    values.update(dict.fromkeys(text for text in as_text(distinct, zone) if text != header))
            yield chunk

    return replace(grid, chunks=chunks()) if unknown else grid

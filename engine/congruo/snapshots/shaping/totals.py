"""Checks each total that a file labels as one against the rows that it stands for."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal

import polars as pl

from congruo.errors import Cell
from congruo.language.values import plain
from congruo.rulesets.model import Field
from congruo.snapshots.cells.parsing import typed
from congruo.snapshots.ledger import LabelledTotal
from congruo.snapshots.loaded import HEADER, OWN_ROW, ROW_TOTAL
from congruo.snapshots.questions import Meaning, Question, question

_PLACES = 12


class TotalsCheck:
    """Compares the totals that one file states with the sums of its rows.

    `cells` are all the rows of one file of a `table`, as they were written, with this decimal `mark`.
    """

    def __init__(self, table: str, cells: pl.DataFrame, mark: str) -> None:
        self._table, self._cells, self._mark = table, cells, mark

    def of_columns(self, totals: list[LabelledTotal]) -> Iterator[Question]:
        for total in totals:
            cells = self._cells
            if total.is_across:
                cells = cells.filter(pl.col(HEADER) == total.place.column)
            stated = self._numbers(pl.Series([total.text]), total.field)[0]
            figures = self._numbers(cells[total.field.name], total.field)
            if stated is not None and figures.null_count() == cells[total.field.name].null_count():
                yield from self._compared(stated, Decimal(figures.sum()), total.place)

    def of_rows(self, field: Field, place_of: Callable[[int], Cell]) -> Iterator[Question]:
        """The totals at the end of each row of a run across the columns."""
        cells = self._cells
        figures = {"stated": self._numbers(cells[ROW_TOTAL], field), "sum": self._numbers(cells[field.name], field)}
        rows = pl.DataFrame({OWN_ROW: cells[OWN_ROW], **figures}).group_by(OWN_ROW, maintain_order=True)
        sums = rows.agg(pl.first("stated"), pl.sum("sum"), is_read=pl.col("sum").null_count() == 0)
        for row, stated, total, _ in sums.filter("is_read", pl.col("stated") != pl.col("sum")).iter_rows():
            yield from self._compared(stated, total, place_of(row))

    def _numbers(self, cells: pl.Series, field: Field) -> pl.Series:
        """A figure may have more places than the rules take, since a layout may round it later."""
        finest = replace(field, type=replace(field.type, places=_PLACES))
        return typed(cells, finest, "UTC", self._mark)

    def _compared(self, stated: Decimal, total: Decimal, place: Cell) -> Iterator[Question]:
        """A total may be rounded to the places that it shows, if it shows any."""
        places = len(plain(stated, "UTC").partition(".")[2])
        if stated == total or (places and stated == total.quantize(Decimal(1).scaleb(-places), ROUND_HALF_UP)):
            return
        yield question(
            "total_differs",
            f"This total is {plain(stated, 'UTC')}, and its figures add up to {plain(total, 'UTC')}.",
            place,
            Meaning("If a row was lost or changed, export the file again"),
            Meaning(
                "If the rows are whole, and the total is not their plain sum", {self._table: {"totals": "unchecked"}}
            ),
        )

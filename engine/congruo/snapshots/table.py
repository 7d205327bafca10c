"""Keeps the cells of one file or sheet, in memory or on disk, and types them for the days that are asked for."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import chain, count, islice
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell, Problem, UsageError
from congruo.language.values import is_amount
from congruo.messages import Option, say
from congruo.rulesets.model import Input
from congruo.snapshots.cells import typed
from congruo.snapshots.evidence import DateEvidence, DecimalEvidence, refuse_other_units
from congruo.snapshots.layout import ENDS, PLAIN_TABLE, TableLayout
from congruo.snapshots.loaded import PLACES, ROW, LoadedTable
from congruo.snapshots.names import is_italian
from congruo.snapshots.readers.grid import Grid, Ledger
from congruo.snapshots.shaping.arrangement import Arrangement, is_index
from congruo.snapshots.shaping.edges import TotalsCheck
from congruo.snapshots.shaping.periods import Lookup, gives_times
from congruo.snapshots.shaping.reshaping import Reshaping
from congruo.snapshots.values import Typing
from congruo.system.files import temporary_folder

HELD_ROWS = 1_000_000
"""A longer table waits on disk."""
_MANY_ROWS = 100_000
"""A shorter table keeps its cells, since they take little room."""
_MOST_PIECES = 400

Only = tuple[str, Collection[date]] | None


class Account(NamedTuple):
    """An account of how a table was read.

    `headers` holds the user's name for each column, and `ignored` names their other columns.
    """

    table: str
    source: str
    rows: int
    how: tuple[str, ...]
    headers: dict[str, str]
    ignored: tuple[str, ...]


class DayRows(NamedTuple):
    first: Cell
    rows: int


class _Piece(NamedTuple):
    """Some of a file's rows, as they were written. `day` is set if they all have the same day."""

    cells: pl.DataFrame | pl.LazyFrame
    day: date | None = None


class FileTable:
    """One file or sheet of a table.

    `by` names the column of days, if there is one. A long table waits on disk, cut by that column, and the
    `earlier_rows` of the table's other files count towards its length. `used` holds the positions of the columns that
    are read, and `unread` holds those of the others.
    """

    def __init__(
        self,
        grid: Grid,
        spec: Input,
        zone: str,
        by: str | None,
        stated_mark: str | None,
        layout: TableLayout = PLAIN_TABLE,
        earlier_rows: int = 0,
    ) -> None:
        if not grid.headers and not grid.header_row:  # an empty list has no columns to lack
            grid, layout = replace(grid, headers=[field.name for field in spec.fields], chunks=[]), PLAIN_TABLE
        reshape = partial(Reshaping, spec=spec, layout=layout, zone=zone)
        reshaping = reshape(grid)
        self._zone, self._provenance = zone, reshaping.provenance
        self._given = reshaping.arrangement.given
        self._by = next((field for field in spec.fields if field.name == by and by in self._given), None)
        self._pieces: list[_Piece] = []
        self._spool = Spool()
        self._days: dict[str, dict[date, DayRows]] = {}
        timed = {f.name for f in spec.fields if f.periods and ":" in layout.fixed.get(f.name, "")}
        self.last_row = 1
        self.ledger = grid.ledger
        found = reshaping.arrangement
        self.used = found.used | ({found.total} if found.total is not None else set())
        self.unread = {n for n in range(len(grid.headers)) if n not in self.used and not is_index(grid, n)}
        evidence = DecimalEvidence(spec.name, [field.name for field in spec.fields if is_amount(field.type.symbol)])
        order, rows = DateEvidence(), 0
        for cells in reshaping.chunks():
            layout, numbers = reshaping.layout, []
            for field in (each for each in spec.fields if each.name in self._given):
                name, kind = field.name, field.type.kind
                if field.periods and gives_times(cells[name], layout.period_times):
                    timed.add(name)
                elif kind == "number" and name in self._provenance.headers:
                    numbers.append(name)
                if (kind in ("date", "time") or name in timed) and name not in layout.month_first:
                    order.gather(self._located(cells), name)
            evidence.gather(self._located(cells), numbers)
            rows += len(cells)
            self.last_row = cells[ROW][-1] if len(cells) else self.last_row
            self._keep(cells, earlier_rows + rows > HELD_ROWS)
        self._provenance, self.layout = reshaping.provenance, layout
        self._typed: tuple[Input, LoadedTable] | None = None
        self._again: Callable[[], Reshaping] | None = None
        if (again := grid.again) and _MANY_ROWS < rows <= HELD_ROWS - earlier_rows and not self.unread:
            self._again = lambda: reshape(again())
        mark, why = evidence.mark(grid.habit, stated_mark, layout.decimal, grid.ledger)
        is_italian_file = "comma" in (grid.habit, mark) or any(map(is_italian, grid.headers))
        if not (is_italian_file or layout.day_first) and (asked := order.question(spec.name)):
            grid.ledger.ask(asked)
        if layout.checks_totals:
            self._check_totals(spec, found, grid, mark)
        self._typing = Typing(zone, mark, found, layout, timed, grid.ledger)
        how = [grid.form]
        if grid.header_row and grid.header_row > 1:
            how.append(say("header in row {row}", row=grid.header_row))
        is_in_doubt = any(each.code == "day_or_month" for each in grid.ledger.questions)
        how += [why, say("day before month") if order.columns and not is_in_doubt else "", *reshaping.how]
        if layout.period_times == ENDS:
            how += [say("{column} worked out from the time of day at its end", column=name) for name in sorted(timed)]
        else:
            how += [say("{column} worked out from the time of day", column=name) for name in sorted(timed)]
        headers = dict(self._provenance.headers)
        self.account = Account(spec.name, grid.label, rows, tuple(filter(None, how)), headers, reshaping.ignored)
        self.notes: list[str] = []
        if evidence.doubts and stated_mark not in (None, mark):
            template = "Whatever {option} says, {file} was read in this way: {how}."
            self.notes.append(say(template, option=Option("decimal"), file=grid.label, how=why))

    def _check_totals(self, spec: Input, found: Arrangement, grid: Grid, mark: str) -> None:
        if not grid.ledger.totals and found.total is None:
            return
        check = TotalsCheck(spec.name, self._cells(spec, None), mark)
        questions = check.of_columns(grid.ledger.totals)
        if found.across and found.total is not None:
            field = next(each for each in spec.fields if each.name == found.across.cells)
            header = grid.name(found.total)
            questions = chain(questions, check.of_rows(field, lambda row: Cell(grid.label, row, header)))
        for question in islice(questions, 1):
            grid.ledger.ask(question)

    @property
    def has_starts(self) -> bool:
        """Whether a period is given by its time, so that typing this table may read another."""
        return bool(self._typing.timed)

    def days(self, spec: Input, column: str) -> dict[date, DayRows]:
        """Return each readable date in a column, with its first cell and its number of rows."""
        if column in self._given and column not in self._days:
            field, found = next(field for field in spec.fields if field.name == column), dict[date, DayRows]()
            for piece in self._all_pieces():
                cells = piece.cells
                if isinstance(cells, pl.LazyFrame):
                    cells = cells.select(pl.selectors.by_name(column, *PLACES, require_all=False)).collect()
                for day, index, rows in _counted(typed(cells[column], field, self._zone)):
                    first, earlier = found.get(day) or (self._located(cells).cell(index, column), 0)
                    found[day] = DayRows(first, earlier + rows)
            self._days[column] = found
        return self._days.get(column, {})

    def lies_outside(self, only: Only) -> bool:
        """Whether all the rows are known to be of other days than those asked for."""
        if not only or only[0] not in self._days:
            return False
        days = self._days[only[0]]
        return sum(day.rows for day in days.values()) == self.account.rows and days.keys().isdisjoint(only[1])

    def typed(self, spec: Input, only: Only, lookup: Lookup | None = None) -> LoadedTable:
        """Return the rows of the days asked for, as values.

        Cells take twice the room of their text. So a large table that is typed whole lets its cells go, and keeps the
        text and the result. One that is typed by day needs its cells again, and lets the text go.
        """
        if self._typed and self._typed[0] is spec and not only:
            return self._typed[1]
        table = self._typing.typed(self._located(self._cells(spec, only)), spec, lookup)
        if only:
            self._typed = self._again = None
        elif self._again:
            self._typed, self._pieces = (spec, table), []
        return table

    def _all_pieces(self) -> list[_Piece]:
        """Return the pieces, and make them again from the text if they were let go."""
        if not (pieces := self._pieces) and self._again:
            self._pieces = pieces = [_Piece(cells) for cells in self._again().chunks()]
        return pieces

    def _located(self, frame: pl.DataFrame) -> LoadedTable:
        return LoadedTable(self._provenance.file, frame, True, self._provenance.headers, (self._provenance,))

    def _keep(self, cells: pl.DataFrame, is_long: bool) -> None:
        self._pieces.append(_Piece(cells))
        if is_long:
            held = [piece.cells for piece in self._pieces if isinstance(piece.cells, pl.DataFrame)]
            self._pieces[-len(held) :] = [piece for frame in held for piece in self._put_away(frame)]

    def _put_away(self, cells: pl.DataFrame) -> Iterable[_Piece]:
        if self._by and 0 < (days := typed(cells[self._by.name], self._by, self._zone)).n_unique() <= _MOST_PIECES:
            parts = cells.with_columns(_day=days).partition_by("_day", as_dict=True, include_key=False)
            return [_Piece(self._spool.put(part), day) for (day,), part in parts.items()]
        return [_Piece(self._spool.put(cells))]

    def _cells(self, spec: Input, only: Only) -> pl.DataFrame:
        """Return the cells of the days asked for. A row with no readable day is always kept, to be refused or used."""
        field = next((f for f in spec.fields if only and f.name == only[0] and f.name in self._given), None)
        frames, pieces = [], self._all_pieces()
        for cells, day in pieces:
            is_sorted_out = field and day and self._by and self._by.name == field.name
            if only and is_sorted_out and day not in only[1]:
                continue
            frame = cells if isinstance(cells, pl.DataFrame) else cells.collect()
            if only and field and not is_sorted_out:
                frame = frame.filter(typed(frame[field.name], field, self._zone).is_in(list(only[1])).fill_null(True))
            frames.append(frame)
        if len(frames) < 2:
            return frames[0] if frames else pieces[0].cells.lazy().head(0).collect()
        whole = pl.concat(frames)
        return whole if whole[ROW].is_sorted() else whole.sort(ROW)


def _counted(days: pl.Series) -> list[tuple[date, int, int]]:
    """Return each day with the index of its first row and its number of rows."""
    if len(days) and not days.has_nulls() and days.min() == days.max():
        return [(days[0], 0, len(days))]
    frame = days.alias("day").to_frame().with_row_index().drop_nulls()
    return frame.group_by("day", maintain_order=True).agg(pl.first("index"), pl.len()).rows()


class Spool:
    """Keeps frames on disk, so that a long history is never held whole.

    Its private temporary folder is made at first need, and removed when nothing refers to the spool any more.
    """

    def __init__(self) -> None:
        self._folder: TemporaryDirectory[str] | None = None
        self._numbers = count()

    def put(self, frame: pl.DataFrame) -> pl.LazyFrame:
        """Write a frame to disk, and return a lazy one that can be read for as long as this spool is kept."""
        try:
            self._folder = self._folder or temporary_folder()
            path = Path(self._folder.name, f"{next(self._numbers)}.parquet")
            frame.write_parquet(path, compression="lz4", statistics=False)
        except (OSError, pl.exceptions.PolarsError) as cause:
            template = "A snapshot this large needs temporary files, and they cannot be written: {reason}."
            hint = say("Free some space, or point TMPDIR elsewhere.")
            raise UsageError(Problem("unwritable", say(template, reason=str(cause)), hint=hint)) from None
        return pl.scan_parquet(path, glob=False)


def ledger_of(tables: Sequence[FileTable], spec: Input) -> Ledger:
    """Join the ledgers of a table's parts, and refuse a part that states another unit than the rules'."""
    whole = Ledger()
    for table in tables:
        if table.account.rows:
            refuse_other_units(spec, table.account.headers, table.ledger, table.layout)
        whole.rows += table.account.rows
        whole.left_out += table.ledger.left_out
        whole.ignored += table.ledger.ignored
        whole.headings |= table.ledger.headings
    return whole

"""Holds a user's tables, which are read once and typed on request."""

import hashlib
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date
from functools import lru_cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import polars as pl

from congruo.errors import Cell, InputError
from congruo.messages import say
from congruo.rulesets.model import Input
from congruo.snapshots.faults import Faults, Question, advising, has_lines, quoted
from congruo.snapshots.joining import (
    Reader,
    Supplement,
    Surroundings,
    amended,
    amending_tables,
    appended,
    joined,
    refuse_absent_rows,
    refuse_duplicates,
    settle_repeats,
    substituted,
)
from congruo.snapshots.layout import NO_LAYOUT, Conventions, Layout
from congruo.snapshots.loaded import LoadedTable
from congruo.snapshots.readers.extracts import extract_bytes, grid_data, is_extract
from congruo.snapshots.readers.frames import frame_grid
from congruo.snapshots.readers.grid import Grid, Ledger
from congruo.snapshots.shaping.periods import filled, odd_periods
from congruo.snapshots.shaping.reshaping import with_day_from_name
from congruo.snapshots.sources import WORKBOOKS, SnapshotSource, Sources, TableSource, digest
from congruo.snapshots.table import Account, DayRows, FileTable, Only, ledger_of
from congruo.snapshots.unused import (
    Unused,
    refuse_absence,
    stray_questions,
    unnamed_tables,
    unused_in,
    unused_subfolders,
    within,
)
from congruo.system.threads import side_by_side

_Item = TypeVar("_Item")

_TINY = 500
"""A scenario's table is kept for the next scenario if it has no more rows than this."""

_UNREAD_ROWS = {"note", "skipped by the layout"}
"""Why a row may be left out that holds something of its own. A total holds nothing that its rows do not."""


class _Reading(NamedTuple):
    """One reading of a file or sheet, with a function that opens it again."""

    sheet: str
    table: FileTable
    grid: Callable[[], Grid]


class _Parts(NamedTuple):
    """A table's files or sheets: the user's `own`, those that readers have `added`, and those `amending` them."""

    own: list[FileTable]
    added: list[FileTable]
    amending: list[FileTable]

    @property
    def every(self) -> list[FileTable]:
        return [*self.own, *self.added, *self.amending]


class Snapshot:
    """A user's input tables, which are found, read and typed when the rules ask for them.

    Its `readers` add rows from files in other formats. Then each `amending` file in turn replaces rows by their keys.

    Each `load` replaces the `notes` on what was ignored, and the `accounts` of how each table was read. For each table,
    `ledgers` records the reading of its files, and `joins` records what the last `load` found in joining them. A
    snapshot that `is_scenario` raises no question, and its small tables are kept for later scenarios.
    """

    def __init__(
        self,
        source: Sources,
        readers: Sequence[Reader] = (),
        conventions: Conventions | None = None,
        *,
        layout: Layout = NO_LAYOUT,
        amending: Sequence[Path] = (),
        is_scenario: bool = False,
    ) -> None:
        self.source = source if isinstance(source, Mapping) else Path(source)
        self.readers, self.amending = readers, amending
        self.conventions = conventions or Conventions()
        self.notes: list[str] = []
        self.accounts: list[Account] = []
        self.ledgers: dict[str, Ledger] = {}
        self.joins: dict[str, Ledger] = {}
        self.layout = layout
        self._source = SnapshotSource(self.source, self.conventions, layout, self.taken)
        self.is_scenario = is_scenario
        self.recorded_unused: list[Unused] | None = None
        self._supplements: dict[Reader, Supplement] = {}
        self._readers_digests: dict[Path, str] = {}
        self._readings: dict[Path | None, list[_Reading]] = {}
        self._read: dict[Hashable, Any] = {}

    @property
    def files(self) -> list[Path]:
        """The files that were read."""
        layout = [self.layout.path] if self.layout.path else []
        return [*(self._source.fingerprints | self._readers_digests), *layout]

    @property
    def taken(self) -> list[Path]:
        """The files that are no table's own, even if they lie in the snapshot's folder."""
        return [*(path for reader in self.readers for path in reader.files), *self.amending]

    @property
    def beside(self) -> dict[str, Sequence[Path]]:
        """The files that were given beside the source, by the name of their option."""
        given = {reader.option: reader.files for reader in self.readers if reader.option}
        return given | {"amend": self.amending} if self.amending else given

    def strays(self, specs: Sequence[Input]) -> list[Question]:
        """Return the questions about the files or sheets that are none of these tables. Call `load` first."""
        return [] if self.is_scenario else list(stray_questions(self._source, specs, self.ledgers))

    def ask(self, questions: Sequence[Question]) -> None:
        """Refuse the snapshot if there are questions. A scenario means just what it says, and is never asked."""
        if questions and not self.is_scenario:
            with advising(self._source.layout_advice):
                raise InputError(*questions)

    def unused(self, specs: Sequence[Input]) -> list[str]:
        """Name the files, sheets or subfolders that may hold a table, and are none of these tables."""
        titles = [each.title for each in self._source.others(specs) if each.is_readable]
        return [*titles, *unused_subfolders(self._source, specs)]

    def unread(self, specs: Sequence[Input], accounts: Iterable[Account]) -> list[Unused]:
        """List the data that is none of these tables, and the columns that their `accounts` left unread.

        A record holds none of that data, so its snapshot is told what the run found.
        """
        if self.recorded_unused is not None:
            sources = [each.source for each in accounts]
            return [each._replace(name=_with_source(each.name, sources)) for each in self.recorded_unused]
        headers = ((each.source, header) for each in accounts for header in each.ignored)
        columns = [Unused("column", within(quoted(header), source)) for source, header in headers]
        with self._source.reading():
            return [*unused_in(self._source, specs), *self._unused_by_readers(), *columns] if specs else []

    def _unused_by_readers(self) -> Iterator[Unused]:
        """A reader is never asked if the revision in force lacks its table."""
        for reader in self.readers:
            if reader in self._supplements:
                yield from self._supplements[reader].unused
            else:
                yield from (Unused("file", quoted(path.name)) for path in reader.files)

    def unnamed_tables(self, specs: Sequence[Input]) -> dict[str, list[str]]:
        return unnamed_tables(self._source, specs)

    def digests(self) -> dict[str, str]:
        """Return the SHA-256 of each file that was read. Files of one name are numbered, as in `a.xml (2)`."""
        found, seen = {}, Counter[str]()
        read = {path: self._source.fingerprints[path].digest for path in sorted(self._source.fingerprints)}
        for path, value in (read | self._readers_digests).items():
            seen[path.name] += 1
            found[path.name + (f" ({seen[path.name]})" if seen[path.name] > 1 else "")] = value
        if self.layout.name:
            found[self.layout.name] = hashlib.sha256(self.layout.content).hexdigest()
        return found

    def extract(self, path: Path) -> bytes | None:
        """Return an extract of the cells that were read from a file, or None if the file holds nothing else."""
        sheets: dict[str, list[_Reading]] = {}
        for reading in self._readings.get(path, ()):
            sheets.setdefault(reading.sheet, []).append(reading)
        has_unread = any(set.intersection(*(each.table.unread for each in same)) for same in sheets.values())
        has_unread |= any(same[0].table.ledger.left_out.keys() & _UNREAD_ROWS for same in sheets.values())
        if not sheets or is_extract(path) or not (has_unread or self._source.holds_more(path, sheets)):
            return None
        with self._source.reading():
            grids = {
                sheet: grid_data(same[0].grid(), set().union(*(each.table.used for each in same)), same[0].table.ledger)
                for sheet, same in sheets.items()
            }
        self._source.refuse_changes()
        return extract_bytes(path.name, self._source.fingerprints[path].digest, grids)

    def days(self, specs: Iterable[Input], column: str, zone: str) -> dict[date, Cell]:
        """Return each date in this column of any table, with a place where it occurs."""
        return {day: each.first for day, each in self.census(specs, column, zone).items()}

    def census(self, specs: Iterable[Input], column: str, zone: str) -> dict[date, DayRows]:
        """Count the rows of each date in this column, in the tables that bring days to judge.

        A table that cannot be read is left for `load` to refuse.
        """
        found: dict[date, DayRows] = {}
        specs = list(specs)
        self._read_ahead(specs, zone, column)
        for spec in specs:
            if not spec.followed_day and any(field.name == column for field in spec.fields):
                with suppress(InputError):
                    for table in self._parts(spec, specs, zone, column).every:
                        for day, each in table.days(spec, column).items():
                            first, rows = found.get(day, (each.first, 0))
                            found[day] = DayRows(first, rows + each.rows)
        return found

    def load(self, specs: Iterable[Input], zone: str, only: Only = None) -> dict[str, LoadedTable]:
        """Return the typed tables. With `only`, a table that has that column keeps just the rows of those days."""
        specs, loaded, faults = list(specs), {}, Faults()
        notes, self.accounts = [], []
        by = only[0] if only else None
        self.joins |= {spec.name: Ledger() for spec in specs}
        typings: list[Callable[[], LoadedTable]]
        typings = [partial(self._typed, spec, specs, zone, only, self.joins[spec.name]) for spec in specs]
        self._read_ahead(specs, zone, by)
        if self._source.is_large_folder and not self._has_starts(specs, zone, by):
            typings = side_by_side(typings)
        for spec, typed in zip(specs, typings, strict=True):
            tables, own = [], Faults()
            with own.gathering():
                parts = self._parts(spec, specs, zone, by)
                tables = parts.every
                if not (parts.own or parts.added):
                    refuse_absence(self._source, spec, specs, self.joins[spec.name])
                self.accounts += [table.account for table in tables]
                notes += [note for table in tables for note in table.notes]
                loaded[spec.name] = typed()
                if tables and not self.is_scenario:
                    self.ledgers[spec.name] = ledger = ledger_of(tables, spec)
                    ledger.rows -= loaded[spec.name].rows_of_other_days
                    ledger.leave_out(say("of days with no other data"), loaded[spec.name].rows_of_other_days)
            questions = self._questions([*(table.ledger for table in tables), self.joins[spec.name]])
            with faults.gathering():
                if questions:  # an answer may well remove the table's other faults
                    raise InputError(*questions, *filter(has_lines, own.problems))
                own.refuse()
        if self.is_scenario:
            faults.refuse()
        with advising(self._source.layout_advice):
            faults.refuse()
        self.notes = notes + [note for each in self._supplements.values() for note in each.notes]
        return loaded

    def _questions(self, ledgers: Sequence[Ledger]) -> list[Question]:
        """Return the questions about one table. Of several that have the same answers, the first is enough."""
        asked: dict[str, Question] = {}
        for question in (question for ledger in ledgers for question in ledger.questions):
            asked.setdefault(str([each.entries for each in question.meanings]), question)
        return [] if self.is_scenario else list(asked.values())

    def _read_ahead(self, specs: Sequence[Input], zone: str, by: str | None) -> None:
        """Read a large folder's tables side by side. A table's faults are kept until it is asked for."""
        if self._source.is_large_folder and not self._source.has_huge_text:
            side_by_side([partial(self._own, spec, specs, zone, by) for spec in specs])

    def _has_starts(self, specs: Sequence[Input], zone: str, by: str | None) -> bool:
        """Whether typing one table may type another, so that they must take turns."""
        try:
            return any(table.has_starts for spec in specs for table in self._parts(spec, specs, zone, by).every)
        except InputError:
            return True

    def _typed(self, spec: Input, specs: Sequence[Input], zone: str, only: Only, ledger: Ledger) -> LoadedTable:
        parts, layout = self._parts(spec, specs, zone, only[0] if only else None), self.layout.of(spec.name)
        tables, days, of_other_days = parts.every, only, 0
        if spec.followed_day and tables:
            known = self.census(specs, spec.followed_day, zone)
            dated = (each for table in tables for each in table.days(spec, spec.followed_day).items())
            if of_other_days := sum(each.rows for day, each in dated if day not in known):
                days = only or (spec.followed_day, known)
        is_tiny = self.is_scenario and len(tables) == 1 and tables[0].account.rows <= _TINY and not days
        if is_tiny and not tables[0].has_starts:
            return _tiny(tables[0], spec, zone)
        whole = self._joined(parts, spec, specs, zone, days, ledger)
        if layout.what_if:
            if not only:
                refuse_absent_rows(layout.what_if, whole)
            whole = substituted(whole, spec, layout.what_if, zone, ledger)
        refuse_duplicates(whole, spec.key, zone)
        return replace(whole, rows_of_other_days=of_other_days)

    def _joined(
        self, parts: _Parts, spec: Input, specs: Sequence[Input], zone: str, only: Only, ledger: Ledger
    ) -> LoadedTable:
        """Join a table's parts. What the layout says of periods holds for the user's files, and not for a reader's."""
        layout = self.layout.of(spec.name)

        def lookup(name: str) -> pl.DataFrame:
            return self._typed(next(each for each in specs if each.name == name), specs, zone, only, Ledger()).frame

        def laid_out(tables: Sequence[FileTable]) -> LoadedTable:
            table = settle_repeats(joined(tables, spec, only, lookup), spec, layout.repeats, ledger)
            for field in (each for each in spec.fields if each.periods and each.name in table.columns):
                for question in islice(odd_periods(table, spec, field, layout, lookup, zone), 1):
                    ledger.ask(question)
                if layout.period_minutes:
                    table = filled(table, spec, field, layout.period_minutes, lookup)
            return table

        def numbers_taken(tables: Sequence[FileTable]) -> int:
            """A row that lasts several periods takes a number for each, and a period lasts at least a minute."""
            return sum(table.last_row - 1 for table in tables) * (layout.period_minutes or 1)

        whole = laid_out(parts.own)
        if parts.added:
            whole = appended(whole, joined(parts.added, spec, only, lookup), numbers_taken(parts.own))
            whole = settle_repeats(whole, spec, layout.repeats, ledger)
        for count, table in enumerate(parts.amending):
            shift = numbers_taken([*parts.own, *parts.added, *parts.amending[:count]])
            whole = amended(whole, laid_out([table]), spec, shift, zone, ledger)
        return whole

    def _parts(self, spec: Input, specs: Sequence[Input], zone: str, by: str | None) -> _Parts:
        own = self._own(spec, specs, zone, by)
        if not (self.readers or self.amending):
            return _Parts(own, [], [])
        added = self._once(("added", _reading_key(spec, zone)), lambda: list(self._added(spec, specs, zone, by)))
        amending = self._once(("amending", _reading_key(spec, zone)), lambda: self._amending(spec, specs, zone, by))
        return _Parts(own, added, amending)

    def _own(self, spec: Input, specs: Sequence[Input], zone: str, by: str | None) -> list[FileTable]:
        return self._once(("own", _reading_key(spec, zone)), lambda: self._open(spec, specs, zone, by))

    def _once(self, key: Hashable, read: Callable[[], list[_Item]]) -> list[_Item]:
        """Keep what is read, or the refusal of it, for whoever asks next."""
        if key not in self._read:
            try:
                self._read[key] = read()
            except InputError as failure:
                self._read[key] = InputError(*failure.problems, omitted=failure.omitted)
        if isinstance(found := self._read[key], InputError):
            raise InputError(*found.problems, omitted=found.omitted)
        return list(found)

    def _open(self, spec: Input, specs: Sequence[Input], zone: str, by: str | None) -> list[FileTable]:
        tables: list[FileTable] = []
        mark, layout, rows = self.conventions.decimal, self.layout.of(spec.name), 0
        for entry in self._source.find(spec, specs):
            frame = self.source.get(entry.name) if self.is_scenario and isinstance(self.source, Mapping) else None
            if isinstance(frame, pl.DataFrame) and len(frame) <= _TINY and set(frame.dtypes) == {pl.String()}:
                tables.append(_tiny_table(entry.name, tuple(frame.columns), tuple(frame.rows()), spec, zone, by, mark))
            else:
                grid, table = self._file_table(entry, spec, zone, by, rows)
                tables.append(table)
                rows += table.account.rows
                sheet = entry.name
                if self._source.is_folder:
                    sheet = grid.title if entry.suffix in WORKBOOKS else grid.label
                reading = _Reading(sheet, table, partial(entry.grid, layout.as_written(spec)))
                self._readings.setdefault(self._source.path_of(entry), []).append(reading)
        self._source.refuse_changes()
        return tables

    def _file_table(
        self, entry: TableSource, spec: Input, zone: str, by: str | None, earlier_rows: int = 0
    ) -> tuple[Grid, FileTable]:
        layout = self.layout.of(spec.name)
        with self._source.reading():
            grid = entry.grid(layout.as_written(spec))
            layout = with_day_from_name(layout, spec.name, entry.title, grid.label)
            return grid, FileTable(grid, spec, zone, by, self.conventions.decimal, layout, earlier_rows)

    def _added(self, spec: Input, specs: Sequence[Input], zone: str, by: str | None) -> Iterator[FileTable]:
        def rows(name: str) -> pl.DataFrame:
            if name != spec.name:
                return self._typed(next(each for each in specs if each.name == name), specs, zone, None, Ledger()).frame
            own = _Parts(self._own(spec, specs, zone, by), [], [])
            return self._joined(own, spec, specs, zone, None, Ledger()).frame

        around = Surroundings(zone, self.conventions, rows, lambda column: self.days(specs, column, zone))
        for reader in (each for each in self.readers if each.table == spec.name):
            with self._source.reading():
                self._supplements[reader] = found = reader.read(around)
                self._readers_digests |= {path: digest(path) for path in found.files}
            yield from (FileTable(grid, spec, zone, by, self.conventions.decimal, found.layout) for grid in found.grids)

    def _amending(self, spec: Input, specs: Sequence[Input], zone: str, by: str | None) -> list[FileTable]:
        entries = self._once(
            ("tables amended", *(each.name for each in specs)),
            lambda: [each for path in self.amending for each in amending_tables(self._source, path, specs)],
        )
        tables = [self._file_table(entry, spec, zone, by)[1] for name, entry in entries if name == spec.name]
        self._source.refuse_changes()
        return tables


def _with_source(name: str, sources: Sequence[str]) -> str:
    """A record holds an unread column's source in English, and its accounts have that source in any language."""
    known = (within(name.removesuffix(within("", source)), source) for source in sources)
    return next((each for each in known if each == name), name)


def _reading_key(spec: Input, zone: str) -> Hashable:
    """Revisions that declare a table alike share one reading of it."""
    return spec.name, spec.aliases, zone, *((f.name, f.aliases, f.kind, f.may_be_absent) for f in spec.fields)


# Scenarios bring the same few rows of text thousands of times, so each such table is read and typed once.
# No other table is kept here, since it would outlive its result.
@lru_cache(maxsize=2048)
def _tiny_table(
    name: str, columns: tuple[str, ...], rows: tuple[Any, ...], spec: Input, zone: str, by: str | None, mark: str | None
) -> FileTable:
    frame = pl.DataFrame(rows, dict.fromkeys(columns, pl.String), orient="row")
    return FileTable(frame_grid(frame, name), spec, zone, by, mark)


@lru_cache(maxsize=2048)
def _tiny(table: FileTable, spec: Input, zone: str) -> LoadedTable:
    whole = table.typed(spec, None)
    refuse_duplicates(whole, spec.key, zone)
    return whole

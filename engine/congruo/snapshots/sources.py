"""Lists the files, sheets, lists or frames that a snapshot holds, and finds which of them is which table."""

import hashlib
import json
import os
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache, cached_property, partial
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from congruo.errors import Cell, InputError
from congruo.messages import OR, Option, listed, say
from congruo.rulesets.model import Input
from congruo.snapshots.faults import Meaning, Question, question, quoted, refusal
from congruo.snapshots.layout import FILE_NAME, FILE_NAMES, NO_LAYOUT, Conventions, Layout, matches
from congruo.snapshots.names import before_date, by_spelling, folded, rivals
from congruo.snapshots.readers.delimited import HUGE_BYTES, read_delimited
from congruo.snapshots.readers.documents import document_grid, read_document, tables_of
from congruo.snapshots.readers.extracts import Extract, is_extract, original
from congruo.snapshots.readers.frames import frame_grid, read_parquet
from congruo.snapshots.readers.grid import Grid, sheet_label, table_label
from congruo.system.files import reason

if TYPE_CHECKING:
    from congruo.snapshots.readers.sheets import Book

Sources = str | PathLike[str] | Mapping[str, Any]
"""A path, or Polars or pandas frames by table name."""

TEXTS, WORKBOOKS, DOCUMENTS = (".csv", ".tsv", ".txt"), (".xlsx", ".xlsm", ".xls", ".ods"), (".yaml", ".yml", ".json")
MAX_MIB = {
    ".parquet": 16384,
    **dict.fromkeys(TEXTS, 512),
    **dict.fromkeys([*WORKBOOKS, ".json"], 128),
    **dict.fromkeys([".yaml", ".yml"], 16),
}
_UNREAD = (".xlsb", ".numbers", ".zip", ".gz", ".xml", ".jsonl", ".dat", ".tab", "")
"""Files that may well hold a table, in a form that is not read."""

MAX_PARTS = 1000
"""The most files or sheets of one table."""

_LARGE_BYTES = 4 << 20


class TableSource(NamedTuple):
    """A file, a sheet or a frame that may hold a table.

    `name` is what is compared with the tables' names, and `title` is how the user knows it.
    """

    name: str
    title: str
    grid: Callable[[Input], Grid]
    suffix: str | None = None
    is_inner_sheet: bool = False

    @property
    def is_readable(self) -> bool:
        return self.suffix is None or self.suffix in MAX_MIB


class Fingerprint(NamedTuple):
    """A file's size and time, and then its digest. They are taken just before it is read, so that a change shows."""

    stamp: tuple[int, int]
    digest: str


class SnapshotSource:
    """A folder, a workbook, a document or a mapping of frames. `fingerprints` has each file that was read.

    The files that are `taken` are read in another way, and so are none of its entries.
    """

    def __init__(
        self,
        source: Path | Mapping[str, Any],
        conventions: Conventions,
        layout: Layout = NO_LAYOUT,
        taken: Collection[Path] = (),
    ) -> None:
        self.layout, self.taken = layout, {Path(os.path.realpath(path)) for path in taken}
        self.source, self.encoding = source, conventions.encoding
        self.fingerprints: dict[Path, Fingerprint] = {}
        self._unread_sheets: dict[Path, list[str]] = {}
        self.entry_kind: Literal["file", "sheet", "table"] = "table"
        if isinstance(source, Path):
            with self.reading():
                source.stat()
                suffix = original(source).suffix.lower()
                self.entry_kind = "file" if source.is_dir() else "sheet" if suffix in WORKBOOKS else "table"
            if not self.is_folder and suffix not in (*WORKBOOKS, *DOCUMENTS):
                message = say("A snapshot is a folder of tables, a workbook, or a YAML or JSON document.")
                hint = say("Name the folder that holds this file, or save it as one of those.")
                raise refusal("unreadable", message, Cell(str(source)), hint)

    @property
    def is_folder(self) -> bool:
        return self.entry_kind == "file"

    @property
    def folder(self) -> Path | None:
        return self.source if self.is_folder and isinstance(self.source, Path) else None

    @cached_property
    def entries(self) -> list[TableSource]:
        if not isinstance(path := self.source, Path):
            return [
                TableSource(str(name), str(name), partial(_frame, frame, str(name))) for name, frame in path.items()
            ]
        with self.reading():
            if self.is_folder:
                files = [each for each in sorted(path.iterdir()) if each.name[0] not in ".~" and not each.is_dir()]
                free = (each for each in files if Path(os.path.realpath(each)) not in self.taken)
                return [self._entry(each) for each in free if not self._is_layout(each)]
            return self._inside(path)

    def _inside(self, path: Path) -> list[TableSource]:
        """Return the sheets of a workbook, or the tables of a document."""
        self._note(path)
        if path.suffix.lower() in WORKBOOKS or is_extract(path):
            book = _workbook(path)
            return [TableSource(sheet, sheet, partial(book.grid, sheet)) for sheet in book.sheets]
        tables = tables_of(read_document(path, self.encoding), path.name)
        return [TableSource(name, name, partial(_list, rows, table_label(path, name))) for name, rows in tables.items()]

    def tables_in(self, path: Path) -> list[TableSource]:
        """Return what may hold a table in a file from outside the source: its sheets or tables, or else the file."""
        if (suffix := path.suffix.lower()) not in MAX_MIB:
            message = say("This is not a file of a kind that holds a table.")
            raise refusal("unreadable", message, Cell(path.name), say("Name a CSV file or a workbook."))
        with self.reading():
            path.stat()
            self._note(path)
            is_whole = suffix in DOCUMENTS and isinstance(read_document(path, self.encoding), dict)
            return self._inside(path) if is_whole or suffix in WORKBOOKS else [self._entry(path)]

    def _entry(self, path: Path) -> TableSource:
        named = original(path)
        name = named.name.partition(".")[0] if _is_double(named) else named.stem
        return TableSource(name, named.name, partial(self._file, path), named.suffix.lower())

    def path_of(self, entry: TableSource) -> Path | None:
        """Return the file that holds an entry."""
        if not isinstance(self.source, Path):
            return None
        return self.source / entry.title if self.is_folder else self.source

    def holds_more(self, path: Path, read: Collection[str]) -> bool:
        """Whether a file has comments on its cells, or sheets or tables besides those whose names were `read`."""
        if path.suffix.lower() in WORKBOOKS and _workbook(path).has_comments:
            return True
        if self.is_folder:
            return bool(self._unread_sheets.get(path))
        return any(entry.name not in read for entry in self.entries)

    @property
    def is_large_folder(self) -> bool:
        """Whether the tables are worth reading side by side. A workbook's sheets cannot be read in that way."""
        return sum(self._sizes.values()) > _LARGE_BYTES

    @property
    def has_huge_text(self) -> bool:
        """Whether a text is so large that no other file should be read beside it, since it is held whole."""
        return any(size > HUGE_BYTES for path, size in self._sizes.items() if path.suffix.lower() in TEXTS)

    @cached_property
    def _sizes(self) -> dict[Path, int]:
        if not (folder := self.folder):
            return {}
        files = (folder / entry.title for entry in self.entries if entry.is_readable)
        return {path: path.stat().st_size for path in files if path.is_file()}

    @cached_property
    def results(self) -> set[str]:
        """The names of the files that an earlier run wrote into this folder."""
        tables = names_listed(self.folder / "run.json", "rows") if self.folder else []
        return {"run", *tables} if tables else set()

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turn the operating system's errors into refusals."""
        try:
            yield
        except OSError as cause:
            message = say("This cannot be opened: {reason}.", reason=reason(cause))
            hint = say("Check the path, and that no other program has it locked.")
            raise refusal("unreadable", message, Cell(str(cause.filename or self.source)), hint) from None

    def refuse_changes(self) -> None:
        """Refuse a file that has changed since its digest was taken."""
        with self.reading():
            for path, fingerprint in self.fingerprints.copy().items():  # another table may be adding to them
                if _stamp(path) != fingerprint.stamp:
                    raise refusal(
                        "unreadable", say("This file changed while in use."), Cell(path.name), say("Run again.")
                    )

    @property
    def layout_advice(self) -> str:
        """A sentence that says where to put an offered layout, or a line that answers a question."""
        if self.layout.name:
            return say("Add it to {file}.", file=self.layout.name)
        if self.layout.advice:
            return self.layout.advice
        if self.is_folder:
            return say("Save it as {file} in the snapshot's folder.", file=FILE_NAME)
        if isinstance(self.source, Path):
            return say("Save it as {file} and add {option}.", file=FILE_NAME, option=Option("layout", FILE_NAME))
        return say("Save it to a file and pass that as {option}.", option=Option("layout"))

    def find(self, spec: Input, specs: Sequence[Input]) -> list[TableSource]:
        """Return a table's files or sheets in order of name. Dated names count only where there is no plain one."""
        found = self._candidates(spec, specs)
        if len(found) > MAX_PARTS:
            template = "A table may be read from {limit:,} files or sheets, and `{table}` has {count:,}."
            message = say(template, limit=MAX_PARTS, table=spec.name, count=len(found))
            raise refusal("limit", message, self.place(found[MAX_PARTS].title), say("Join some, or judge fewer days."))
        is_plain = bool(found) and folded(found[0].name) in by_spelling([spec])
        for one, other in pairwise(each for each in found if each.is_readable):
            if (is_plain or one.name == other.name) and not self.layout.of(spec.name).files:
                raise InputError(self._which_of(one, other, spec))
        for entry in (each for each in found if not each.is_readable):
            message = say("This file belongs with `{table}`, and is of a kind that is not read.", table=spec.name)
            raise refusal("unreadable", message, self.place(entry.title), say("Save it as CSV, or move it."))
        return found

    def _which_of(self, one: TableSource, other: TableSource, spec: Input) -> Question:
        template = "{one} and {other} both hold the table `{table}`."
        message = say(template, one=quoted(one.title), other=quoted(other.title), table=spec.name)
        meanings = (
            Meaning(say("If only {name} counts", name=quoted(kept.title)), {"ignore": [dropped.title]})
            for kept, dropped in ((one, other), (other, one))
        )
        return question("duplicate-table", message, self.place(other.title), *meanings)

    def others(self, specs: Sequence[Input]) -> list[TableSource]:
        """Return the entries that may hold a table and are none of these tables.

        A README, the results of an earlier run and whatever the layout ignores are left out.
        """
        used = {each.title for spec in specs for each in self._candidates(spec, specs)}
        return [
            each
            for each in self._tabular
            if each.title not in used
            and folded(each.name) not in ("readme", "leggimi")
            and each.name not in self.results
        ]

    def strays(self, specs: Sequence[Input]) -> Iterator[tuple[Cell, TableSource]]:
        """Yield the unused entries that can be looked into, each with its place.

        A folder's workbook counts sheet by sheet, and a workbook that has been read adds its remaining sheets.
        """
        books = dict(sorted(self._unread_sheets.items()))
        for entry in (each for each in self.others(specs) if each.is_readable):
            if entry.suffix in WORKBOOKS and isinstance(self.source, Path):
                path = self.source / entry.title
                if len(sheets := self._looking(partial(self._sheets, path))) > 1:
                    books[path] = list(sheets)
                    continue
            yield self.place(entry.title), entry
        for path, sheets in books.items():
            opened = cache(partial(_workbook, path))
            for sheet in sheets:
                if sheet not in self.results and not matches(sheet, self.layout.ignore):
                    entry = TableSource(sheet, path.name, partial(_sheet, opened, sheet), is_inner_sheet=True)
                    yield Cell(sheet_label(path, sheet)), entry

    @cached_property
    def _tabular(self) -> list[TableSource]:
        """The entries that may hold a table."""
        entries = [each for each in self.entries if each.is_readable or each.suffix in _UNREAD]
        return [each for each in entries if not _fits(each, self.layout.ignore)]

    def _candidates(self, spec: Input, specs: Sequence[Input]) -> list[TableSource]:
        if patterns := self.layout.of(spec.name).files:
            return _in_order([each for each in self._tabular if _fits(each, patterns)])
        known = by_spelling(specs)
        claimed = [pattern for table in self.layout.tables.values() for pattern in table.files]
        free = [each for each in self._tabular if not _fits(each, claimed)]
        if plain := [each for each in free if each.is_readable and spec.name in rivals(each.name, specs)]:
            if len(names := rivals(plain[0].name, specs)) > 1:
                meanings = (
                    Meaning(say("If it is `{name}`", name=name), {name: {"from": [plain[0].title]}}) for name in names
                )
                message = say("This could hold {names}.", names=listed(map(quoted, names), OR))
                raise InputError(question("ambiguous_table", message, self.place(plain[0].title), *meanings))
            return plain
        dated = [each for each in free if known.get(folded(before_date(each.name))) == spec.name]
        return _in_order(dated) if any(each.is_readable for each in dated) else []

    def _is_layout(self, path: Path) -> bool:
        """Whether a file is a layout. The folder's own layout is no table, even if another is given in its place."""
        given = self.layout.path
        return bool(FILE_NAMES.fullmatch(path.name)) or bool(given and given.name == path.name and path.samefile(given))

    def peek(self, entry: TableSource, spec: Input) -> Sequence[str]:
        """Return the headers that an entry would have if it were read as this table."""
        return self._looking(lambda: entry.grid(spec).headers)

    def _looking(self, look: Callable[[], Sequence[str]]) -> Sequence[str]:
        """A file that cannot be read gives nothing."""
        with self.only_looking(), suppress(InputError, OSError):
            return look()
        return []

    @contextmanager
    def only_looking(self) -> Iterator[None]:
        """A file that is opened meanwhile does not count as an input."""
        before = dict(self.fingerprints), dict(self._unread_sheets)
        try:
            yield
        finally:
            self.fingerprints, self._unread_sheets = before

    def _sheets(self, path: Path) -> list[str]:
        self._note(path)
        return list(_workbook(path).sheets)

    def place(self, title: str) -> Cell:
        """Return the place of the entry with this title."""
        if isinstance(self.source, Path) and not self.is_folder:
            label = sheet_label if self.entry_kind == "sheet" else table_label
            return Cell(label(self.source, title))
        return Cell(title)

    def _note(self, path: Path) -> None:
        if not path.is_file():
            raise refusal(
                "unreadable", say("This is not an ordinary file."), Cell(path.name), say("Put the table here.")
            )
        if path.stat().st_size > (limit := MAX_MIB[".parquet" if is_extract(path) else path.suffix.lower()]) << 20:
            message = say("A {suffix} file may hold {limit:,} MiB.", suffix=path.suffix.lower(), limit=limit)
            raise refusal("limit", message, Cell(path.name), say("Split it by day; a Parquet file holds the most."))
        if path not in self.fingerprints:
            self.fingerprints[path] = Fingerprint(_stamp(path), digest(path))

    def _file(self, path: Path, spec: Input) -> Grid:
        self._note(path)
        if (suffix := WORKBOOKS[0] if is_extract(path) else path.suffix.lower()) in TEXTS:
            return read_delimited(path, spec, self.encoding)
        if suffix in DOCUMENTS:
            return replace(document_grid(read_document(path, self.encoding), path.name), title=path.stem)
        if suffix not in WORKBOOKS:
            return read_parquet(path)
        book = _workbook(path)
        sheets = [sheet for sheet in book.sheets if folded(sheet) in by_spelling([spec])] or list(book.sheets)
        if len(sheets) != 1:
            message = say("It is not clear which of this workbook's {count} sheets holds the table.", count=len(sheets))
            hint = say("Name one sheet `{table}`.", table=spec.name)
            raise refusal("duplicate-table", message, Cell(path.name), hint)
        self._unread_sheets[path] = [each for each in self._unread_sheets.get(path, book.sheets) if each != sheets[0]]
        return book.grid(sheets[0], spec)


def names_listed(listing: Path, key: str) -> list[str]:
    """Return the names under a key of a listing that an earlier run wrote. Any other file lists none."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        if listing.is_file():
            with listing.open("rb") as file:
                return [str(name) for name in json.loads(file.read(1 << 24))[key]]
    return []


def _fits(entry: TableSource, patterns: Sequence[str]) -> bool:
    return bool(patterns) and (matches(entry.title, patterns) or matches(entry.name, patterns))


def _in_order(entries: list[TableSource]) -> list[TableSource]:
    """Sort entries alike on every system, whichever way it lists a folder."""
    return sorted(entries, key=lambda each: (each.name.casefold(), each.title))


def _is_double(path: Path) -> bool:
    """Whether a name has two extensions, as `orders.csv.gz` has. Windows makes `orders.csv.txt` when it hides them."""
    return Path(path.stem).suffix.lower() in MAX_MIB and path.name.count(".") == 2


def _workbook(path: Path) -> "Book":
    from congruo.snapshots.readers.sheets import open_workbook

    return Extract(path) if is_extract(path) else open_workbook(path)


def _sheet(opened: Callable[[], "Book"], sheet: str, spec: Input) -> Grid:
    return opened().grid(sheet, spec)


def _frame(frame: Any, label: str, spec: Input) -> Grid:
    return frame_grid(frame, label)


def _list(rows: Any, label: str, spec: Input) -> Grid:
    return document_grid(rows, label)


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns

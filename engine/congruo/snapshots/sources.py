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

from congruo.errors import Cell, InputError, Problem, suggest
from congruo.language.source import Text
from congruo.messages import Option, listed, say
from congruo.rulesets.model import Input
from congruo.snapshots.faults import Meaning, OfferingProblem, Question, question, quoted, refusal, table_offer
from congruo.snapshots.headers import best_row
from congruo.snapshots.layout import FILE_NAME, FILE_NAMES, NO_LAYOUT, Conventions, Layout, matches
from congruo.snapshots.names import any_date, before_date, by_spelling, folded, is_close, mentions, rivals
from congruo.snapshots.readers.delimited import read_delimited
from congruo.snapshots.readers.documents import document_grid, read_document, tables_of
from congruo.snapshots.readers.extracts import Extract, is_extract, original
from congruo.snapshots.readers.frames import frame_grid, read_parquet
from congruo.snapshots.readers.grid import Grid, Ledger, sheet_label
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

_MOST_TRIED = 20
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
        self.fingerprints: dict[Path, FileFingerprint] = {}
        self._unread_sheets: dict[Path, list[str]] = {}
        self.entry_kind: Literal["file", "sheet", "table"] = "table"
        if isinstance(source, Path):
            with self.reading():
                source.stat()
                suffix = original(source).suffix.lower()
                self.entry_kind = "file" if source.is_dir() else "sheet" if suffix in WORKBOOKS else "table"
            if not self.is_folder and suffix not in (*WORKBOOKS, *DOCUMENTS):
                message = "A snapshot is a folder of tables, a workbook, or a YAML or JSON document."
                hint = "Name the folder that holds this file, or save it as one of those."
                raise refusal("unreadable", message, Cell(str(source)), hint)

    @property
    def is_folder(self) -> bool:
        return self.entry_kind == "file"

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
        return [
            TableSource(name, name, partial(_list, rows, f"{path.name}, table {name}")) for name, rows in tables.items()
        ]

    def tables_in(self, path: Path) -> list[TableSource]:
        """Return what may hold a table in a file from outside the source: its sheets or tables, or else the file."""
        if (suffix := path.suffix.lower()) not in MAX_MIB:
            message = "This is not a file of a kind that holds a table."
            raise refusal("unreadable", message, Cell(path.name), "Name a CSV file or a workbook.")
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

    @cached_property
    def is_large_folder(self) -> bool:
        """Whether the tables are worth reading side by side. A workbook's sheets cannot be read in that way."""
        if not self.is_folder or not isinstance(self.source, Path):
            return False
        files = (self.source / entry.title for entry in self.entries if entry.is_readable)
        return sum(path.stat().st_size for path in files if path.is_file()) > _LARGE_BYTES

    @cached_property
    def results(self) -> set[str]:
        """The names of the files that an earlier run wrote into this folder."""
        if isinstance(self.source, Path) and (path := self.source / "run.json").is_file():
            with suppress(OSError, ValueError, LookupError, TypeError, RecursionError), path.open("rb") as file:
                return {"run", *map(str, json.loads(file.read(1 << 24))["rows"])}
        return set()

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turn the operating system's errors into refusals."""
        try:
            yield
        except OSError as cause:
            message = say("This cannot be opened: {reason}.", reason=reason(cause))
            hint = "Check the path, and that no other program has it locked."
            raise refusal("unreadable", message, Cell(str(cause.filename or self.source)), hint) from None

    def refuse_changes(self) -> None:
        """Refuse a file that has changed since its digest was taken."""
        with self.reading():
            for fingerprint in self.fingerprints.copy().values():  # another table may be adding to them
                fingerprint.refuse_change()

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
            message = say(
                "A table may be read from {limit:,} files or sheets, and `{table}` has {count:,}.",
                limit=MAX_PARTS,
                table=spec.name,
                count=len(found),
            )
            raise refusal("limit", message, self._place(found[MAX_PARTS].title), "Join some, or judge fewer days.")
        is_plain = bool(found) and folded(found[0].name) in by_spelling([spec])
        for one, other in pairwise(each for each in found if each.is_readable):
            if (is_plain or one.name == other.name) and not self.layout.of(spec.name).files:
                raise InputError(self._which_of(one, other, spec))
        for entry in (each for each in found if not each.is_readable):
            message = say("This file belongs with `{table}`, and is of a kind that is not read.", table=spec.name)
            raise refusal("unreadable", message, self._place(entry.title), "Save it as CSV, or move it.")
        return found

    def _which_of(self, one: TableSource, other: TableSource, spec: Input) -> Question:
        return question(
            "duplicate-table",
            say(
                "{one} and {other} both hold the table `{table}`.",
                one=quoted(one.title),
                other=quoted(other.title),
                table=spec.name,
            ),
            self._place(other.title),
            Meaning(say("If only {name} counts", name=quoted(one.title)), {"ignore": [other.title]}),
            Meaning(say("If only {name} counts", name=quoted(other.title)), {"ignore": [one.title]}),
        )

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
            yield self._place(entry.title), entry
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
                message = say("This could hold {names}.", names=listed(map(quoted, names), " or "))
                raise InputError(question("ambiguous_table", message, self._place(plain[0].title), *meanings))
            return plain
        dated = [each for each in free if known.get(folded(before_date(each.name))) == spec.name]
        return _in_order(dated) if any(each.is_readable for each in dated) else []

    def _is_layout(self, path: Path) -> bool:
        """Whether a file is a layout. The folder's own layout is no table, even if another is given in its place."""
        given = self.layout.path
        return bool(FILE_NAMES.fullmatch(path.name)) or bool(given and given.name == path.name and path.samefile(given))

    def refuse_absence(self, spec: Input, specs: Sequence[Input], ledger: Ledger) -> None:
        """Refuse a table that was not found, if it is needed or if something else here may be that table."""
        others = self.others(specs)
        if patterns := self.layout.of(spec.name).files:
            self._refuse_unmatched(patterns[0], spec, others, ledger)
            return
        near = next((each for each in others if self._resembles(each, spec)), None)
        expected = f"{spec.name}.csv" if self.is_folder else spec.name
        hint = _how_to_rename(near, spec) if near else self._how_to_add(expected, others)
        if not spec.optional:
            message = say("The table `{table}` is missing.", table=spec.name)
            offer = table_offer(spec, [each.title for each in others], self._likeliest(spec, others))
            raise InputError(OfferingProblem("missing-table", message, self._place(expected), hint, offer))
        if near:
            table = spec.name
            message = {
                "file": say(
                    "This file is not read, and ignoring it would be wrong if it holds `{table}`.", table=table
                ),
                "sheet": say(
                    "This sheet is not read, and ignoring it would be wrong if it holds `{table}`.", table=table
                ),
                "table": say(
                    "This table is not read, and ignoring it would be wrong if it holds `{table}`.", table=table
                ),
            }[self.entry_kind]
            hint = listed([hint, say("If not, rename or move it.")], " ")
            raise refusal("near-miss", message, self._place(near.title), hint)

    def _refuse_unmatched(self, pattern: Text, spec: Input, others: Sequence[TableSource], ledger: Ledger) -> None:
        """Refuse a needed table that is not where the layout says, and ask about an optional one."""
        values = {"pattern": quoted(pattern), "table": spec.name}
        message = {
            "file": say("No file fits {pattern}, where the layout has `{table}`.", **values),
            "sheet": say("No sheet fits {pattern}, where the layout has `{table}`.", **values),
            "table": say("No table fits {pattern}, where the layout has `{table}`.", **values),
        }[self.entry_kind]
        if not spec.optional:
            hint = suggest(pattern, [each.title for each in others])
            raise InputError(Problem("missing-table", message, pattern.place, hint))
        if not self.layout.of(spec.name).may_be_absent:
            titles = [each.title for each in others[:_MOST_TRIED] if each.is_readable and self._has_columns(each, spec)]
            meanings = [
                Meaning(say("If {name} is that table", name=quoted(title)), {spec.name: {"from": [any_date(title)]}})
                for title in titles
            ]
            no_rows = Meaning("If there are simply no such rows on some days", {spec.name: {"may_be_absent": "yes"}})
            ledger.ask(question("absent_table", message, pattern.place, *meanings, no_rows))

    def _how_to_add(self, name: str, others: Sequence[TableSource]) -> str:
        hint = {
            "file": say("Add a file named {name}.", name=name),
            "sheet": say("Add a sheet named {name}.", name=name),
            "table": say("Add a table named {name}.", name=name),
        }[self.entry_kind]
        if books := [each.title for each in others if each.suffix in (*WORKBOOKS, *DOCUMENTS)]:
            other_way = say("If {file} holds the tables, name that file as the snapshot.", file=quoted(books[0]))
            return listed([hint, other_way], " ")
        return hint

    def _resembles(self, entry: TableSource, spec: Input) -> bool:
        """Whether an entry may be this table under a wrong name.

        A close name is enough. A longer name, or any `.txt` file, must have the table's columns too.
        """
        close = is_close(entry.name, spec)
        if not entry.is_readable or (close and entry.suffix != ".txt"):
            return close
        if not close and not mentions(entry.name, spec):
            return False
        return self._has_columns(entry, spec)

    def _likeliest(self, spec: Input, others: Sequence[TableSource]) -> str | None:
        """Return a pattern that fits the unused entries that have the table's columns, if one pattern fits them all."""
        readable = [each for each in others if each.is_readable][:_MOST_TRIED]
        fitting = [each for each in readable if self._has_columns(each, spec)] or readable
        patterns = {any_date(each.title) for each in fitting}
        return patterns.pop() if len(patterns) == 1 else None

    def _has_columns(self, entry: TableSource, spec: Input) -> bool:
        """Whether an entry has most of the columns that the table needs."""
        return 2 * best_row([self.peek(entry, spec)], spec)[0] > sum(not f.may_be_absent for f in spec.fields)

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

    def _place(self, title: str) -> Cell:
        if isinstance(self.source, Path) and not self.is_folder:
            return Cell(f"{self.source.name}, {self.entry_kind} {title}")
        return Cell(title)

    def _note(self, path: Path) -> None:
        if not path.is_file():
            raise refusal("unreadable", "This is not an ordinary file.", Cell(path.name), "Put the table here.")
        if path.stat().st_size > (limit := MAX_MIB[".parquet" if is_extract(path) else path.suffix.lower()]) << 20:
            message = say("A {suffix} file may hold {limit:,} MiB.", suffix=path.suffix.lower(), limit=limit)
            raise refusal("limit", message, Cell(path.name), "Split it by day; a Parquet file holds the most.")
        if path not in self.fingerprints:
            self.fingerprints[path] = FileFingerprint(path)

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
            raise refusal(
                "duplicate-table", message, Cell(path.name), say("Name one sheet `{table}`.", table=spec.name)
            )
        self._unread_sheets[path] = [each for each in self._unread_sheets.get(path, book.sheets) if each != sheets[0]]
        return book.grid(sheets[0], spec)


def _how_to_rename(entry: TableSource, spec: Input) -> str:
    if entry.is_readable:
        name = spec.name + (entry.suffix or "")
        return say("Rename {title} to {name} if it is that table.", title=quoted(entry.title), name=name)
    return say("Save {title} as {name} if it is that table.", title=quoted(entry.title), name=f"{spec.name}.csv")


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


class FileFingerprint:
    """A file's digest, size and time. It is taken just before the file is read, so that a change is noticed."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._stamp = _stamp(path)
        self.digest = digest(path)

    def refuse_change(self) -> None:
        if _stamp(self._path) != self._stamp:
            raise refusal("unreadable", "This file changed while in use.", Cell(self._path.name), "Run again.")


def digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _stamp(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_size, status.st_mtime_ns

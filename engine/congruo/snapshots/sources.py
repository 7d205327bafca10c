"""What a snapshot holds (files, sheets, lists or frames), and which of them is which table."""

import json
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from functools import cache, cached_property, partial
from itertools import pairwise
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from congruo.errors import Cell, InputError, Problem, suggest
from congruo.rulesets.model import Input
from congruo.snapshots.conventions import Conventions
from congruo.snapshots.faults import quoted, refusal
from congruo.snapshots.fingerprints import FileFingerprint
from congruo.snapshots.headers import best_row
from congruo.snapshots.layouts.layout import FILE_NAME, FILE_NAMES, NO_LAYOUT, Layout, matches
from congruo.snapshots.layouts.offers import OfferingProblem, table_offer
from congruo.snapshots.ledger import Ledger
from congruo.snapshots.names import any_date, before_date, by_spelling, folded, is_close, mentions, rivals
from congruo.snapshots.questions import Meaning, Question, question
from congruo.snapshots.readers.delimited import read_delimited
from congruo.snapshots.readers.documents import document_grid, read_document, tables_of
from congruo.snapshots.readers.extracts import Extract, is_extract, original
from congruo.snapshots.readers.frames import frame_grid, read_parquet
from congruo.snapshots.readers.grid import Grid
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
    """A folder, a workbook, a document or a mapping of frames. `fingerprints` has each file that was read."""

    def __init__(self, source: Path | Mapping[str, Any], conventions: Conventions, layout: Layout = NO_LAYOUT) -> None:
        self.layout = layout
        self.source, self.encoding = source, conventions.encoding
        self.fingerprints: dict[Path, FileFingerprint] = {}
        self._unread_sheets: dict[Path, list[str]] = {}
        self.noun = "table"
        if isinstance(source, Path):
            with self.reading():
                source.stat()
                suffix = original(source).suffix.lower()
                self.noun = "file" if source.is_dir() else "sheet" if suffix in WORKBOOKS else "table"
            if self.noun != "file" and suffix not in (*WORKBOOKS, *DOCUMENTS):
                message = "A snapshot is a folder of tables, a workbook, or a YAML or JSON document."
                hint = "Name the folder that holds this file, or save it as one of those."
                raise refusal("unreadable", message, Cell(str(source)), hint)

    @cached_property
    def entries(self) -> list[TableSource]:
        if not isinstance(path := self.source, Path):
            return [
                TableSource(str(name), str(name), partial(_frame, frame, str(name))) for name, frame in path.items()
            ]
        with self.reading():
            if self.noun == "file":
                files = [each for each in sorted(path.iterdir()) if each.name[0] not in ".~" and not each.is_dir()]
                return [self._entry(each) for each in files if not self._is_layout(each)]
            self._note(path)
            if self.noun == "sheet" or is_extract(path):
                book = _workbook(path)
                return [TableSource(sheet, sheet, partial(book.grid, sheet)) for sheet in book.sheets]
            tables = tables_of(read_document(path, self.encoding), path.name)
            return [
                TableSource(name, name, partial(_list, rows, f"{path.name}, table {name}"))
                for name, rows in tables.items()
            ]

    def _entry(self, path: Path) -> TableSource:
        named = original(path)
        name = named.name.partition(".")[0] if _is_double(named) else named.stem
        return TableSource(name, named.name, partial(self._file, path), named.suffix.lower())

    def path_of(self, entry: TableSource) -> Path | None:
        """The file that holds an entry."""
        if not isinstance(self.source, Path):
            return None
        return self.source / entry.title if self.noun == "file" else self.source

    def holds_more(self, path: Path, read: Collection[str]) -> bool:
        """Whether a file has comments on its cells, or sheets or tables besides those whose names were `read`."""
        if path.suffix.lower() in WORKBOOKS and _workbook(path).has_comments:
            return True
        if self.noun == "file":
            return bool(self._unread_sheets.get(path))
        return any(entry.name not in read for entry in self.entries)

    @cached_property
    def is_large_folder(self) -> bool:
        """Whether its tables are worth reading side by side. A workbook's sheets cannot be."""
        if self.noun != "file" or not isinstance(self.source, Path):
            return False
        files = (self.source / entry.title for entry in self.entries if entry.is_readable)
        return sum(path.stat().st_size for path in files if path.is_file()) > _LARGE_BYTES

    @cached_property
    def results(self) -> set[str]:
        """The names of what an earlier run wrote into this folder."""
        if isinstance(self.source, Path) and (path := self.source / "run.json").is_file():
            with suppress(OSError, ValueError, LookupError, TypeError, RecursionError), path.open("rb") as file:
                return {"run", *map(str, json.loads(file.read(1 << 24))["rows"])}
        return set()

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Turns the system's errors into ours."""
        try:
            yield
        except OSError as cause:
            message = f"This cannot be opened: {reason(cause)}."
            hint = "Check the path, and that no other program has it locked."
            raise refusal("unreadable", message, Cell(str(cause.filename or self.source)), hint) from None

    def refuse_changes(self) -> None:
        """Refuses a file that has changed since its digest was taken."""
        with self.reading():
            for fingerprint in self.fingerprints.copy().values():  # another table may be adding to them
                fingerprint.refuse_change()

    @property
    def layout_advice(self) -> str:
        """What to do with the text of an offered layout, or with a line that answers a question."""
        if self.layout.name:
            return f"add it to {self.layout.name}"
        if self.noun == "file":
            return f"save it as {FILE_NAME} in the snapshot's folder"
        if isinstance(self.source, Path):
            return f"save it as {FILE_NAME} and add --layout {FILE_NAME}"
        return "save it to a file and pass that as `layout`"

    def find(self, spec: Input, specs: Sequence[Input]) -> list[TableSource]:
        """The table's files or sheets, in order of name. Dated ones count only where there is no plain one."""
        found = self._candidates(spec, specs)
        if len(found) > MAX_PARTS:
            message = f"A table may be read from {MAX_PARTS:,} {self.noun}s, and `{spec.name}` has {len(found):,}."
            raise refusal("limit", message, self._place(found[MAX_PARTS].title), "Join some, or judge fewer days.")
        is_plain = bool(found) and folded(found[0].name) in by_spelling([spec])
        for one, other in pairwise(each for each in found if each.is_readable):
            if (is_plain or one.name == other.name) and not self.layout.of(spec.name).files:
                raise InputError(self._which_of(one, other, spec))
        for entry in (each for each in found if not each.is_readable):
            message = f"This {self.noun} belongs with `{spec.name}`, and is of a kind that is not read."
            raise refusal("unreadable", message, self._place(entry.title), "Save it as CSV, or move it.")
        return found

    def _which_of(self, one: TableSource, other: TableSource, spec: Input) -> Question:
        return question(
            "duplicate-table",
            f"{quoted(one.title)} and {quoted(other.title)} both hold the table `{spec.name}`.",
            self._place(other.title),
            Meaning(f"If only {quoted(one.title)} counts", {"ignore": [other.title]}),
            Meaning(f"If only {quoted(other.title)} counts", {"ignore": [one.title]}),
        )

    def others(self, specs: Sequence[Input]) -> list[TableSource]:
        """What may be a table, but is none of these, nor a README, nor a result of ours, nor the layout's to ignore."""
        used = {each.title for spec in specs for each in self._candidates(spec, specs)}
        return [
            each
            for each in self._tabular
            if each.title not in used
            and folded(each.name) not in ("readme", "leggimi")
            and each.name not in self.results
        ]

    def strays(self, specs: Sequence[Input]) -> Iterator[tuple[Cell, TableSource]]:
        """The `others` that can be looked into, each with its place. A folder's workbook counts sheet by sheet.

        The workbooks that have been read add their remaining sheets.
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
                    yield Cell(f"{path.name}, sheet {sheet}"), entry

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
                meanings = (Meaning(f"If it is `{name}`", {name: {"from": [plain[0].title]}}) for name in names)
                message = f"This could hold {' or '.join(f'`{name}`' for name in names)}."
                raise InputError(question("ambiguous_table", message, self._place(plain[0].title), *meanings))
            return plain
        dated = [each for each in free if known.get(folded(before_date(each.name))) == spec.name]
        return _in_order(dated) if any(each.is_readable for each in dated) else []

    def _is_layout(self, path: Path) -> bool:
        """The folder's own layout is no table, even where another is given in its place."""
        given = self.layout.path
        return bool(FILE_NAMES.fullmatch(path.name)) or bool(given and given.name == path.name and path.samefile(given))

    def refuse_absence(self, spec: Input, specs: Sequence[Input], ledger: Ledger) -> None:
        """For a table that was not found: refuses it if it is needed, or if something else here may be it."""
        others = self.others(specs)
        if patterns := self.layout.of(spec.name).files:
            message = f"No {self.noun} fits {quoted(patterns[0])}, where the layout has `{spec.name}`."
            hint = suggest(patterns[0], [each.title for each in others])
            if not spec.optional:
                raise InputError(Problem("missing-table", message, patterns[0].place, hint))
            if not self.layout.of(spec.name).may_be_absent:
                fitting = [each for each in others[:_MOST_TRIED] if each.is_readable and self._has_columns(each, spec)]
                meanings = [
                    Meaning(f"If {quoted(each.title)} is that table", {spec.name: {"from": [any_date(each.title)]}})
                    for each in fitting
                ]
                meanings.append(
                    Meaning("If there are simply no such rows on some days", {spec.name: {"may_be_absent": "yes"}})
                )
                ledger.ask(question("absent_table", message, patterns[0].place, *meanings))
            return
        near = next((each for each in others if self._resembles(each, spec)), None)
        expected = f"{spec.name}.csv" if self.noun == "file" else spec.name
        hint = f"Add a {self.noun} named {expected}."
        if near:
            hint = f"Rename {quoted(near.title)} to {spec.name}{near.suffix or ''} if it is that table."
            hint = hint if near.is_readable else f"Save {quoted(near.title)} as {spec.name}.csv if it is that table."
        elif books := [each.title for each in others if each.suffix in (*WORKBOOKS, *DOCUMENTS)]:
            hint += f" If {quoted(books[0])} holds the tables, name that file as the snapshot."
        if not spec.optional:
            place = self._place(expected)
            offer = table_offer(spec, [each.title for each in others], self._likeliest(spec, others))
            raise InputError(
                OfferingProblem("missing-table", f"The table `{spec.name}` is missing.", place, hint, offer)
            )
        if near:
            message = f"This {self.noun} is not read, and ignoring it would be wrong if it holds `{spec.name}`."
            raise refusal("near-miss", message, self._place(near.title), f"{hint} If not, rename or move it.")

    def _resembles(self, entry: TableSource, spec: Input) -> bool:
        """A table's file needs only a close name. A longer name, or any `.txt`, also needs the table's columns."""
        close = is_close(entry.name, spec)
        if not entry.is_readable or (close and entry.suffix != ".txt"):
            return close
        if not close and not mentions(entry.name, spec):
            return False
        return self._has_columns(entry, spec)

    def _likeliest(self, spec: Input, others: Sequence[TableSource]) -> str | None:
        """A pattern for the unused entries that have the table's columns, if it can be told. Dates become a `*`."""
        readable = [each for each in others if each.is_readable][:_MOST_TRIED]
        fitting = [each for each in readable if self._has_columns(each, spec)] or readable
        patterns = {any_date(each.title) for each in fitting}
        return patterns.pop() if len(patterns) == 1 else None

    def _has_columns(self, entry: TableSource, spec: Input) -> bool:
        """Whether it has most of those that the table needs."""
        return 2 * best_row([self.peek(entry, spec)], spec)[0] > sum(not f.may_be_absent for f in spec.fields)

    def peek(self, entry: TableSource, spec: Input) -> Sequence[str]:
        """The headers that it would have as this table, if any."""
        return self._looking(lambda: entry.grid(spec).headers)

    def _looking(self, look: Callable[[], Sequence[str]]) -> Sequence[str]:
        """A file that is only looked into is not an input, and is no fault if it cannot be read."""
        before = dict(self.fingerprints), dict(self._unread_sheets)
        try:
            return look()
        except (InputError, OSError):
            return []
        finally:
            self.fingerprints, self._unread_sheets = before

    def _sheets(self, path: Path) -> list[str]:
        self._note(path)
        return list(_workbook(path).sheets)

    def _place(self, title: str) -> Cell:
        if isinstance(self.source, Path) and self.noun != "file":
            return Cell(f"{self.source.name}, {self.noun} {title}")
        return Cell(title)

    def _note(self, path: Path) -> None:
        if not path.is_file():
            raise refusal("unreadable", "This is not an ordinary file.", Cell(path.name), "Put the table here.")
        if path.stat().st_size > (limit := MAX_MIB[".parquet" if is_extract(path) else path.suffix.lower()]) << 20:
            message = f"A {path.suffix.lower()} file may hold {limit:,} MiB."
            raise refusal("limit", message, Cell(path.name), "Split it by day; a Parquet file holds the most.")
        if path not in self.fingerprints:
            self.fingerprints[path] = FileFingerprint(path)

    def _file(self, path: Path, spec: Input) -> Grid:
        self._note(path)
        if (suffix := WORKBOOKS[0] if is_extract(path) else path.suffix.lower()) in TEXTS:
            return read_delimited(path, spec, self.encoding)
        if suffix in DOCUMENTS:
            return document_grid(read_document(path, self.encoding), path.name)
        if suffix not in WORKBOOKS:
            return read_parquet(path)
        book = _workbook(path)
        sheets = [sheet for sheet in book.sheets if folded(sheet) in by_spelling([spec])] or list(book.sheets)
        if len(sheets) != 1:
            message = f"It is not clear which of this workbook's {len(sheets)} sheets holds the table."
            raise refusal("duplicate-table", message, Cell(path.name), f"Name one sheet `{spec.name}`.")
        self._unread_sheets[path] = [each for each in self._unread_sheets.get(path, book.sheets) if each != sheets[0]]
        return book.grid(sheets[0], spec)


def _fits(entry: TableSource, patterns: Sequence[str]) -> bool:
    return bool(patterns) and (matches(entry.title, patterns) or matches(entry.name, patterns))


def _in_order(entries: list[TableSource]) -> list[TableSource]:
    """The same on every system, whichever way it lists a folder."""
    return sorted(entries, key=lambda each: (each.name.casefold(), each.title))


def _is_double(path: Path) -> bool:
    """As `orders.csv.txt`, which Windows makes when it hides extensions, or `orders.csv.gz`."""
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

"""Finds what a snapshot was given and does not read, and asks about whatever looks like one of its tables."""

import json
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple
from zipfile import BadZipFile, ZipFile

from congruo.errors import Cell, InputError
from congruo.messages import Message, Option, listed, say
from congruo.rulesets.model import Input
from congruo.snapshots.faults import Meaning, OfferingProblem, Question, question, quoted
from congruo.snapshots.layout import matches
from congruo.snapshots.layout_file import layout_in
from congruo.snapshots.names import any_date, by_spelling, folded, is_note, is_remark, words
from congruo.snapshots.readers.grid import Heading, Ledger
from congruo.snapshots.shaping.arrangement import wide_columns
from congruo.snapshots.shaping.periods import start_of
from congruo.snapshots.sources import DOCUMENTS, WORKBOOKS, SnapshotSource, TableSource

UnusedKind = Literal["file", "subfolder", "sheet", "table", "column", "message"]

_UNUSED: dict[UnusedKind, str] = {
    "file": "The file {name} holds data, and is not read.",
    "subfolder": "The subfolder {name} holds data, and is not read.",
    "sheet": "The sheet {name} holds data, and is not read.",
    "table": "The table {name} holds data, and is not read.",
    "column": "The column {name} holds data, and is not read.",
    "message": "The message {name} holds nothing for these rules.",
}

_PROSE = {"readme", "leggimi", "cover", "copertina", "instructions", "istruzioni", "legend", "legenda", "about", "info"}
_TABLES = (".csv", ".tsv", ".parquet")
"""Files that hold nothing but a table, however narrow it is."""
_DATA = (*_TABLES, *WORKBOOKS, ".xlsb", ".xml", ".gz", ".zip")
_MOST_LOOKED_AT = 2000


class Unused(NamedTuple):
    """A file, subfolder, sheet, table, column or message that was given and is not read."""

    kind: UnusedKind
    name: str

    @property
    def is_gap(self) -> bool:
        return self.kind not in ("column", "message")

    @property
    def message(self) -> Message:
        advice = "If it plays no part, list it under `ignore` in the layout."
        return listed([say(_UNUSED[self.kind], name=self.name), advice], " ")


def unused_in(source: SnapshotSource, specs: Sequence[Input]) -> Iterator[Unused]:
    """Find the data that is none of these tables."""
    folder = source.source if source.is_folder and isinstance(source.source, Path) else None
    read = source.taken | (_our_files(folder) if folder else set())
    for _, entry in source.strays(specs):
        if not (folder and (folder / entry.title).resolve() in read) and holds_data(source, entry, specs[0]):
            yield _named(source, entry)
    if not folder:
        return
    for entry in source.others(specs):
        if not entry.is_readable and entry.suffix and _is_foreign(folder / entry.title, read):
            yield Unused("file", _shown(entry.title))
    yield from (Unused("subfolder", _shown(name)) for name in unused_subfolders(source, specs))


def unused_subfolders(source: SnapshotSource, specs: Sequence[Input]) -> Iterator[str]:
    """Name the subfolders that hold data, and that the layout does not ignore."""
    if source.is_folder and isinstance(folder := source.source, Path):
        read = source.taken | _our_files(folder)
        for inner in sorted(each for each in folder.iterdir() if each.is_dir() and each.name[0] not in ".~"):
            files = _data_files(inner, by_spelling(specs))
            if not matches(inner.name, source.layout.ignore) and any(_is_foreign(file, read) for file in files):
                yield inner.name


def unnamed_tables(source: SnapshotSource, specs: Sequence[Input]) -> dict[str, list[str]]:
    """For each table that is not there under its name, find the entries whose headers fit it better than any other."""
    found: dict[str, list[str]] = {}
    for entry in (each for each in source.others(specs) if each.is_readable):
        counts = {
            spec.name: len(by_spelling(spec.fields).keys() & map(folded, source.peek(entry, spec))) for spec in specs
        }
        best = [spec for spec in specs if counts[spec.name] == max(counts.values()) > 1]
        if len(best) == 1 and not source.find(best[0], specs):
            found.setdefault(best[0].name, []).append(entry.title)
    return found


def _shown(name: str) -> str:
    return quoted(_whole(name))


def _whole(name: str) -> str:
    """A name may hold half a character, which no table of ours can."""
    return name.encode(errors="backslashreplace").decode()


def _named(source: SnapshotSource, entry: TableSource) -> Unused:
    if entry.is_inner_sheet:
        return Unused("sheet", f"{_shown(entry.name)} ({_whole(entry.title)})")
    return Unused(source.entry_kind, _shown(entry.title))


def holds_data(source: SnapshotSource, entry: TableSource, spec: Input) -> bool:
    """Whether it has rows of several cells. What cannot be read counts as data, unless it may be mere text.

    One that is named like notes or instructions must be a wide table, and have no column of notes.
    """
    is_prose = is_remark(entry.name) or bool(_PROSE.intersection(words(entry.name)[:1]))

    def is_table(headers: Sequence[str]) -> bool:
        width = sum(map(bool, headers))
        if is_prose:
            return width >= (3 if entry.suffix in _TABLES else 4) and not any(map(is_note, headers))
        return width >= (1 if entry.suffix in _TABLES else 3 if entry.suffix == ".txt" else 2)

    if is_prose and entry.suffix == ".txt":
        return False
    with source.only_looking():
        try:
            grid = entry.grid(spec)
            return is_table(grid.headers) and any(map(len, grid.chunks))
        except InputError as refusal:
            if isinstance(problem := refusal.problems[0], OfferingProblem) and problem.offer:  # no known header
                return is_table(problem.offer.headers)
            return not is_prose and problem.code != "missing-column" and entry.suffix not in (".txt", *DOCUMENTS)
        except OSError:
            return not is_prose


def _data_files(folder: Path, tables: Collection[str]) -> Iterator[Path]:
    """Give the data files under a folder, but for our own results and the examples of rule sets.

    A text or a document may hold anything, so it counts only if its name starts with one of these tables' names.
    """

    def is_data(name: str) -> bool:
        if name.endswith((".txt", *DOCUMENTS)):
            return folded(name).startswith(tuple(tables))
        return name.endswith(_DATA)

    for inner, folders, names in islice(os.walk(folder), _MOST_LOOKED_AT):
        folders[:] = [] if "ruleset.yaml" in names else [name for name in folders if name[0] not in ".~"]
        ours = _our_files(Path(inner))
        paths = (Path(inner, name) for name in names if name[0] not in ".~" and is_data(name.lower()))
        yield from (path for path in paths if path.resolve() not in ours)


def _our_files(folder: Path) -> set[Path]:
    """Return the files that an earlier run wrote here, as its listings name them."""
    found = set()
    for listing in (folder / "run.json", *folder.glob("*.index.json")):
        with suppress(OSError, ValueError, LookupError, TypeError, RecursionError), listing.open("rb") as file:
            found |= {(folder / name).resolve() for name in json.loads(file.read(1 << 24))["congruo_files"]}
    return found


def _is_foreign(path: Path, read: Collection[Path]) -> bool:
    """Whether a file is neither read nor a record of ours."""
    if path.suffix.lower() == ".zip" and path.is_file():
        with suppress(OSError, BadZipFile), ZipFile(path) as archive:
            if "record.json" in archive.namelist():
                return False
    return path.resolve() not in read


def stray_questions(source: SnapshotSource, specs: Sequence[Input], given: Mapping[str, Ledger]) -> Iterator[Question]:
    """Yield a question for each unread file or sheet that looks like a table.

    `given` has the ledgers of the tables that were read.
    """
    if layout := _unused_layout_beside(source):
        yield question(
            "ignored_layout",
            "This layout stands beside the snapshot, and could be meant for it or for another file.",
            Cell(layout.name),
            Meaning(say("If it is meant for it, add {option}.", option=Option("layout", layout.name))),
            Meaning(say("If not, move it away, or name another layout with {option}.", option=Option("layout"))),
        )
    laid_out = [source.layout.of(spec.name).as_written(spec) for spec in specs]
    fields = tuple(field for spec in (*specs, *laid_out) for field in spec.fields)
    for place, entry in source.strays(specs):
        headers = [header for header in source.peek(entry, replace(specs[0], fields=fields)) if header]
        fitting = [spec for spec in (*specs, *laid_out) if _fits(headers, spec, given.get(spec.name))]
        if fitting and not (is_remark(entry.name) and len(headers) < 3):
            most = max(len(_found(headers, spec)) for spec in fitting)
            best = {spec.name: spec for spec in fitting if len(_found(headers, spec)) == most}
            meanings = [
                each for spec in best.values() for each in _meanings(entry, spec.name, source.find(spec, specs))
            ]
            if not entry.is_inner_sheet and any(spec.key and source.find(spec, specs) for spec in best.values()):
                correcting = say("If it corrects only some rows, name it with {amend}.", amend=Option("amend"))
                meanings.insert(0, Meaning(correcting))
            name = any_date(entry.name if entry.is_inner_sheet else entry.title)
            meanings.append(Meaning("If it plays no part", {"ignore": [name]}))
            message = say(
                "This is not read, and has headers like those of {tables}.", tables=listed(map(quoted, best), " and ")
            )
            yield question("ignored_table", message, place, *meanings)


def _meanings(stray: TableSource, table: str, own: list[TableSource]) -> Iterator[Meaning]:
    """Yield the ways in which a stray could belong to a table, which is now read from its `own` files or sheets.

    A date in a name becomes a `*`, so that the answer serves every day.
    """
    name, others = any_date(stray.title), list(dict.fromkeys(any_date(each.title) for each in own))
    if stray.is_inner_sheet and own:
        yield Meaning(say("If its rows count, move them into `{table}`.", table=table))
    elif stray.is_inner_sheet:
        yield Meaning(say("If it is `{name}`", name=table), {table: {"from": [name], "sheet": stray.name}})
    elif own:
        yield Meaning(
            say("If it replaces {name}", name=quoted(own[0].title)), {table: {"from": [name]}, "ignore": others}
        )
        yield Meaning(say("If its rows count in `{table}` as well", table=table), {table: {"from": [*others, name]}})
    else:
        yield Meaning(say("If it is `{name}`", name=table), {table: {"from": [name]}})


def _unused_layout_beside(source: SnapshotSource) -> Path | None:
    """Find a layout beside a workbook or a document. The folder holds other things, so it may be theirs."""
    path = source.source
    if source.layout.name or source.is_folder or not isinstance(path, Path):
        return None
    return found if (found := layout_in(path.parent)) != path else None


def _found(headers: list[str], spec: Input) -> set[str]:
    """Return the table's columns that these headers name, with or without a unit in brackets."""
    known = by_spelling(spec.fields)
    names = (folded(text) for header in headers for text in (header, header.replace("[", "(").partition("(")[0]))
    return {known[name] for name in names if name in known}


def _is_wide(headers: list[str], spec: Input, lacking: set[str]) -> bool:
    """Whether these headers have periods across the columns, which would give all the columns that are `lacking`."""
    has_run = {"1", "2"} <= set(headers) or sum(bool(start_of(header)) for header in headers) > 1
    return has_run and lacking == set(wide_columns(spec) or ())


def _fits(headers: list[str], spec: Input, given: Ledger | None) -> bool:
    """Whether these headers could be the table's.

    For a table that was not `given`, one needed column may be missing.
    """
    if given and any(_is_headed_as(headers, heading) for heading in given.headings):
        return True
    found = _found(headers, spec)
    needed = {field.name for field in spec.fields if not field.may_be_absent}
    if len(needed) < 3:
        return needed <= found and 2 * len(found) >= len(headers) > 0
    if _is_wide(headers, spec, needed - found):
        return True
    if given:
        return needed <= found
    return len(needed - found) <= 1 and len(headers) >= len(needed)


def _is_headed_as(headers: list[str], heading: Heading) -> bool:
    """Whether these headers could be read as one of the table's files was. Fewer than three show nothing."""
    ours = set(map(folded, headers))
    in_run = heading.run & ours
    return heading.columns <= ours and bool(in_run or not heading.run) and len(heading.columns | in_run) >= 3

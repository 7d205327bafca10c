"""Finds the tables that a snapshot lacks and the data that it does not read, and asks where one may be the other."""

import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Literal, NamedTuple
from zipfile import BadZipFile, ZipFile

from congruo.errors import Cell, InputError, suggest
from congruo.language.source import Text
from congruo.messages import AND, Message, Option, listed, say
from congruo.rulesets.model import Input
from congruo.snapshots.faults import Meaning, Offer, OfferingProblem, Question, question, quoted, refusal
from congruo.snapshots.headers import columns_named
from congruo.snapshots.layout import BLANK, matches
from congruo.snapshots.layout_file import layout_in
from congruo.snapshots.names import any_date, by_spelling, folded, is_close, is_note, is_remark, mentions, words
from congruo.snapshots.readers.grid import Heading, Ledger
from congruo.snapshots.shaping.arrangement import wide_columns
from congruo.snapshots.shaping.periods import start_of
from congruo.snapshots.sources import DOCUMENTS, WORKBOOKS, SnapshotSource, TableSource, names_listed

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
_MOST_LOOKED_AT, _MOST_TRIED = 2000, 20

_NEAR_MISS = {
    "file": "This file is not read, and ignoring it would be wrong if it holds `{table}`.",
    "sheet": "This sheet is not read, and ignoring it would be wrong if it holds `{table}`.",
    "table": "This table is not read, and ignoring it would be wrong if it holds `{table}`.",
}
_NONE_FITS = {
    "file": "No file fits {pattern}, where the layout has `{table}`.",
    "sheet": "No sheet fits {pattern}, where the layout has `{table}`.",
    "table": "No table fits {pattern}, where the layout has `{table}`.",
}
_ADD = {"file": "Add a file named {name}.", "sheet": "Add a sheet named {name}.", "table": "Add a table named {name}."}


class Unused(NamedTuple):
    """A file, subfolder, sheet, table, column or message that was given and is not read."""

    kind: UnusedKind
    name: str

    @property
    def is_gap(self) -> bool:
        return self.kind not in ("column", "message")

    @property
    def message(self) -> Message:
        advice = say("If it plays no part, list it under `ignore` in the layout.")
        return listed([say(_UNUSED[self.kind], name=self.name), advice], " ")


def within(name: str, source: str) -> str:
    """Name a column or a sheet with the sheet or file that holds it."""
    return say("{name} ({source})", name=name, source=source)


def unused_in(source: SnapshotSource, specs: Sequence[Input]) -> Iterator[Unused]:
    """Find the data that is none of these tables."""
    folder = source.folder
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
    if folder := source.folder:
        read = source.taken | _our_files(folder)
        for inner in sorted(each for each in folder.iterdir() if each.is_dir() and each.name[0] not in ".~"):
            files = _data_files(inner, by_spelling(specs))
            if not matches(inner.name, source.layout.ignore) and any(_is_foreign(file, read) for file in files):
                yield inner.name


def unnamed_tables(source: SnapshotSource, specs: Sequence[Input]) -> dict[str, list[str]]:
    """For each table that is not there under its name, find the entries whose headers fit it better than any other."""
    found: dict[str, list[str]] = {}
    for entry in (each for each in source.others(specs) if each.is_readable):
        counts = {spec.name: len(columns_named(source.peek(entry, spec), spec)) for spec in specs}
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
        return Unused("sheet", within(_shown(entry.name), _whole(entry.title)))
    return Unused(source.entry_kind, _shown(entry.title))


def holds_data(source: SnapshotSource, entry: TableSource, spec: Input) -> bool:
    """Whether an entry has rows of several cells. If it cannot be read, it is data unless it may be mere text.

    An entry that is named like notes or instructions must be a wide table, and have no column of notes.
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
        except InputError as failure:
            if isinstance(problem := failure.problems[0], OfferingProblem) and problem.offer:  # no known header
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
    listings = (folder / "run.json", *folder.glob("*.index.json"))
    names = (name for listing in listings for name in names_listed(listing, "congruo_files"))
    return {(folder / name).resolve() for name in names if name.isprintable()}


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
            say("This layout stands beside the snapshot, and could be meant for it or for another file."),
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
            most = max(len(columns_named(headers, spec)) for spec in fitting)
            best = {spec.name: spec for spec in fitting if len(columns_named(headers, spec)) == most}
            own = {name: source.find(spec, specs) for name, spec in best.items()}
            meanings = [each for name in best for each in _meanings(entry, name, own[name])]
            if not entry.is_inner_sheet and any(best[name].key and own[name] for name in best):
                correcting = say("If it corrects only some rows, name it with {amend}.", amend=Option("amend"))
                meanings.insert(0, Meaning(correcting))
            name = any_date(entry.name if entry.is_inner_sheet else entry.title)
            meanings.append(Meaning(say("If it plays no part"), {"ignore": [name]}))
            message = say(
                "This is not read, and has headers like those of {tables}.", tables=listed(map(quoted, best), AND)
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
    found = columns_named(headers, spec)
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


def refuse_absence(source: SnapshotSource, spec: Input, specs: Sequence[Input], ledger: Ledger) -> None:
    """Refuse a table that was not found, if it is needed or if something else in the source may be that table."""
    others = source.others(specs)
    if patterns := source.layout.of(spec.name).files:
        _refuse_unmatched(source, patterns[0], spec, others, ledger)
        return
    near = next((each for each in others if _resembles(source, each, spec)), None)
    expected = f"{spec.name}.csv" if source.is_folder else spec.name
    hint = _how_to_rename(near, spec) if near else _how_to_add(source, expected, others)
    if not spec.optional:
        message = say("The table `{table}` is missing.", table=spec.name)
        offer = _table_offer(source, spec, others) if others else None
        raise InputError(OfferingProblem("missing-table", message, source.place(expected), hint, offer))
    if near:
        message = say(_NEAR_MISS[source.entry_kind], table=spec.name)
        raise refusal(
            "near-miss", message, source.place(near.title), listed([hint, say("If not, rename or move it.")], " ")
        )


def _refuse_unmatched(
    source: SnapshotSource, pattern: Text, spec: Input, others: Sequence[TableSource], ledger: Ledger
) -> None:
    """Refuse a needed table that is not where the layout says, and ask about an optional one."""
    message = say(_NONE_FITS[source.entry_kind], pattern=quoted(pattern), table=spec.name)
    if not spec.optional:
        raise refusal("missing-table", message, pattern.place, suggest(pattern, [each.title for each in others]))
    if not source.layout.of(spec.name).may_be_absent:
        meanings = [
            Meaning(
                say("If {name} is that table", name=quoted(each.title)), {spec.name: {"from": [any_date(each.title)]}}
            )
            for each in others[:_MOST_TRIED]
            if each.is_readable and _has_columns(source, each, spec)
        ]
        no_rows = Meaning(say("If there are simply no such rows on some days"), {spec.name: {"may_be_absent": "yes"}})
        ledger.ask(question("absent_table", message, pattern.place, *meanings, no_rows))


def _how_to_rename(entry: TableSource, spec: Input) -> str:
    if entry.is_readable:
        name = spec.name + (entry.suffix or "")
        return say("Rename {title} to {name} if it is that table.", title=quoted(entry.title), name=name)
    return say("Save {title} as {name} if it is that table.", title=quoted(entry.title), name=f"{spec.name}.csv")


def _how_to_add(source: SnapshotSource, name: str, others: Sequence[TableSource]) -> str:
    hints = [say(_ADD[source.entry_kind], name=name)]
    if books := [each.title for each in others if each.suffix in (*WORKBOOKS, *DOCUMENTS)]:
        hints.append(say("If {file} holds the tables, name that file as the snapshot.", file=quoted(books[0])))
    return listed(hints, " ")


def _resembles(source: SnapshotSource, entry: TableSource, spec: Input) -> bool:
    """Whether an entry may be this table under a wrong name.

    A close name is enough. A longer name, or any `.txt` file, must have the table's columns too.
    """
    close = is_close(entry.name, spec)
    if not entry.is_readable or (close and entry.suffix != ".txt"):
        return close
    return (close or mentions(entry.name, spec)) and _has_columns(source, entry, spec)


def _table_offer(source: SnapshotSource, spec: Input, others: Sequence[TableSource]) -> Offer:
    """Offer the pattern that fits the unused entries that have the table's columns, if one pattern fits them all."""
    readable = [each for each in others if each.is_readable][:_MOST_TRIED]
    fitting = [each for each in readable if _has_columns(source, each, spec)] or readable
    patterns = {any_date(each.title) for each in fitting}
    likeliest = patterns.pop() if len(patterns) == 1 else BLANK
    return Offer(spec.name, {"from": likeliest}, sources=tuple(each.title for each in others))


def _has_columns(source: SnapshotSource, entry: TableSource, spec: Input) -> bool:
    """Whether an entry has most of the columns that the table needs."""
    needed = sum(not field.may_be_absent for field in spec.fields)
    return 2 * len(columns_named(source.peek(entry, spec), spec)) > needed

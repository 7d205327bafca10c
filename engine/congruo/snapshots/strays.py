"""Asks about files and sheets that are not read, though their headers are those of a table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from congruo.errors import Cell
from congruo.messages import Option, listed, say
from congruo.rulesets.model import Input
from congruo.snapshots.faults import quoted
from congruo.snapshots.layouts.reading import layout_in
from congruo.snapshots.ledger import Heading, Ledger
from congruo.snapshots.names import any_date, by_spelling, folded, is_remark
from congruo.snapshots.questions import Meaning, Question, question
from congruo.snapshots.shaping.across import wide_columns
from congruo.snapshots.shaping.periods import start_of
from congruo.snapshots.sources import SnapshotSource, TableSource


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

"""Files and sheets that are not read, though their headers are those of a table."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from congruo.rulesets.model import Input
from congruo.snapshots.doubts.remarks import is_remark
from congruo.snapshots.layouts.layout import FILE_NAME
from congruo.snapshots.ledger import Doubt, Heading, Ledger
from congruo.snapshots.names import by_spelling, folded
from congruo.snapshots.shaping.across import wide_columns
from congruo.snapshots.shaping.periods import start_of
from congruo.snapshots.sources import SnapshotSource

_LAYOUT_NAME = re.compile(r"(?i)layout(?:\.ya?ml)?\.(?:ya?ml|txt)")


def stray_doubts(
    source: SnapshotSource, specs: Sequence[Input], given: Mapping[str, Ledger], beside: Collection[Path]
) -> Iterator[Doubt]:
    """`given` has the tables of the snapshot. The files `beside` it are read, in another way."""
    if _has_unused_layout_beside(source):
        message = f"The {FILE_NAME} beside the snapshot is not read. If it is meant for it, add --layout {FILE_NAME}."
        yield Doubt("ignored_layout", message)
    laid_out = [source.layout.of(spec.name).as_written(spec) for spec in specs]
    fields = tuple(field for spec in (*specs, *laid_out) for field in spec.fields)
    for title, entry in source.strays(specs):
        if any(path.name == entry.title for path in beside):
            continue
        if not source.layout.name and _LAYOUT_NAME.fullmatch(entry.title):
            yield Doubt("ignored_layout", f"The {title} is not read. If it is a layout, name it {FILE_NAME}.")
            continue
        headers = [header for header in source.peek(entry, replace(specs[0], fields=fields)) if header]
        fitting = [spec for spec in (*specs, *laid_out) if _fits(headers, spec, given.get(spec.name))]
        if not fitting or (is_remark(entry.name) and len(headers) < 3):
            continue
        best = max(fitting, key=lambda spec: (len(_found(headers, spec)), spec.name not in given))
        subject = f"The {title} is not read, and has headers like those of `{best.name}`"
        if best.name in given:
            advice = "If its rows count, add them to that table; if not, move it or ignore it in a layout."
            yield Doubt("ignored_table", f"{subject}. {advice}")
        else:
            yield Doubt("ignored_table", f"{subject}, which is absent. If it is that table, name it {best.name}.")


def _has_unused_layout_beside(source: SnapshotSource) -> bool:
    """A workbook or a document shares its folder with other things, so a layout there may not be its own."""
    path = source.source
    if source.layout.name or source.noun == "file" or not isinstance(path, Path):
        return False
    return path.name != FILE_NAME and path.with_name(FILE_NAME).is_file()


def _found(headers: list[str], spec: Input) -> set[str]:
    """The table's columns that these headers name, with or without a unit in brackets."""
    known = by_spelling(spec.fields)
    names = (folded(text) for header in headers for text in (header, header.replace("[", "(").partition("(")[0]))
    return {known[name] for name in names if name in known}


def _is_wide(headers: list[str], spec: Input, lacking: set[str]) -> bool:
    """Whether it has periods across the columns, which give all that it is `lacking`."""
    has_run = {"1", "2"} <= set(headers) or sum(bool(start_of(header)) for header in headers) > 1
    return has_run and lacking == set(wide_columns(spec) or ())


def _fits(headers: list[str], spec: Input, given: Ledger | None) -> bool:
    """A table that is absent may go by other headers too, so two thirds of its needed columns are enough."""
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
    return (len(found) >= 3 or len(headers) == len(needed)) and 3 * len(found & needed) >= 2 * len(needed)


def _is_headed_as(headers: list[str], heading: Heading) -> bool:
    """Whether it could be read just as one of the table's files was. Fewer than three headers show nothing."""
    ours = set(map(folded, headers))
    in_run = heading.run & ours
    return heading.columns <= ours and bool(in_run or not heading.run) and len(heading.columns | in_run) >= 3

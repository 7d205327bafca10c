"""Files and sheets that are not read, though their headers are those of a table."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from congruo.rulesets.model import Input
from congruo.snapshots.doubts.remarks import is_remark
from congruo.snapshots.faults import quoted
from congruo.snapshots.ledger import Doubt
from congruo.snapshots.names import by_spelling, folded
from congruo.snapshots.sources import SnapshotSource


def stray_doubts(
    source: SnapshotSource, specs: Sequence[Input], given: Collection[str], beside: Collection[Path]
) -> Iterator[Doubt]:
    """`given` names the tables that the snapshot has. The files `beside` it are read, in another way."""
    others = source.others(specs)
    specs = [source.layout.of(spec.name).as_written(spec) for spec in specs]
    fields = tuple(field for spec in specs for field in spec.fields)
    for entry in others:
        if not entry.is_readable or any(path.name == entry.title for path in beside):
            continue
        headers = [header for header in source.peek(entry, replace(specs[0], fields=fields)) if header]
        fitting = [spec for spec in specs if _fits(headers, spec, spec.name in given)]
        if not fitting or (is_remark(entry.name) and len(headers) < 3):
            continue
        best = max(fitting, key=lambda spec: (len(_found(headers, spec)), spec.name not in given))
        subject = f"The {source.noun} {quoted(entry.title)} is not read, and has headers like those of `{best.name}`"
        if best.name in given:
            advice = "If its rows count, add them to that table; if not, move it or ignore it in a layout."
            yield Doubt("ignored_table", f"{subject}. {advice}")
        else:
            yield Doubt("ignored_table", f"{subject}, which is absent. If it is that table, name it {best.name}.")


def _found(headers: list[str], spec: Input) -> set[str]:
    """The table's columns that these headers name, with or without a unit in brackets."""
    known = by_spelling(spec.fields)
    names = (folded(text) for header in headers for text in (header, header.replace("[", "(").partition("(")[0]))
    return {known[name] for name in names if name in known}


def _fits(headers: list[str], spec: Input, is_given: bool) -> bool:
    """A table that is absent may go by other headers too, so two thirds of its needed columns are enough."""
    found = _found(headers, spec)
    needed = {field.name for field in spec.fields if not field.may_be_absent}
    if len(needed) < 3:
        return needed <= found and 2 * len(found) >= len(headers) > 0
    if is_given:
        return needed <= found
    return len(found) >= 3 and 3 * len(found & needed) >= 2 * len(needed)

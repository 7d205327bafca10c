"""Edited texts written over their files: all or none, in each file's own encoding and line ends.

If somebody else has changed a file meanwhile, `merged` carries the unsaved edits over to it, entry by entry.
"""

import hashlib
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import partial
from pathlib import Path
from typing import Any, Literal, NamedTuple

from congruo.authoring.editing.splicing import data_of, holds, text_of, with_entry
from congruo.errors import Cell, Problem, UsageError
from congruo.messages import say
from congruo.output.publishing import publish
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.document import evened
from congruo.system.files import decoded, reason

CATCH_UP = say("Choose Bring in the changes. Your own unsaved changes are kept.")


class EditedFile(NamedTuple):
    """A file's new text, waiting to be saved.

    `text` has LF line ends. `base` is the `fingerprint` of the file that was edited, or None for a new one.
    """

    text: str
    base: str | None


def fingerprint(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def save(folder: Path, files: Mapping[str, EditedFile], line_end: str = "\n", removed: Iterable[str] = ()) -> None:
    """Write files by their paths in the folder, and delete the `removed` ones. A new file takes `line_end`.

    The caller holds the project's lock.
    """

    def write(name: str, staged: Path) -> None:
        old, text = _unchanged(folder, name, files[name].base), files[name].text
        staged.write_bytes(_in_place_of(old, text) if old else text.replace("\n", line_end).encode())

    aside = {name: folder / f"{name}.removed" for name in removed}
    with ExitStack() as undoing:
        for name, path in aside.items():
            try:
                (folder / name).replace(path)
            except OSError as cause:
                message = say("Cannot remove this: {reason}.", reason=reason(cause))
                raise UsageError(Problem("unwritable", message, Cell(name), say("Nothing was changed."))) from None
            undoing.callback(path.replace, folder / name)
        publish(folder, {name: partial(write, name) for name in files}, overwrite=True)
        undoing.pop_all()
    for path in aside.values():
        path.unlink()


def _unchanged(folder: Path, name: str, base: str | None) -> bytes | None:
    """Return the bytes on disk, or refuse if they are no longer the ones that were edited."""
    try:
        data = (folder / name).read_bytes()
    except FileNotFoundError:
        data = None
    except OSError as cause:
        message: str = say("Cannot read this: {reason}.", reason=reason(cause))
        raise UsageError(Problem("unreadable", message, Cell(name))) from None
    if base != (None if data is None else fingerprint(data)):
        message = say("This file has changed on disk since you began to edit it, so nothing was saved.")
        raise UsageError(Problem("overwrite", message, Cell(name), CATCH_UP))
    return data


def _in_place_of(old: bytes, text: str) -> bytes:
    """Encode a text as the old file was. Lines that were not edited keep their very bytes."""
    read = decoded(old)
    assert read, "the file was decoded when it was opened"
    before, after = _lines(read.text), _lines(text)
    usual_end = re.search(r"\r\n?|\n|\Z", read.text)
    lines = [line.replace("\n", (usual_end and usual_end[0]) or "\n") for line in after]
    for kept in SequenceMatcher(None, list(map(evened, before)), after, autojunk=False).get_matching_blocks():
        lines[kept.b : kept.b + kept.size] = before[kept.a : kept.a + kept.size]
    with suppress(UnicodeEncodeError):
        return read.encode("".join(lines))
    return "".join(lines).encode()


def _lines(text: str) -> list[str]:
    return re.findall(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+", text)


Side = Literal["mine", "theirs"]


@dataclass(frozen=True)
class Clash:
    """An entry that both have changed, as each of them has it. The text is None for one who does not have it."""

    address: Address
    mine: str | None
    theirs: str | None


@dataclass
class Merged:
    """A file with both sides' edits. `taken` are the entries that come from the other side."""

    text: str | None
    taken: list[Address] = field(default_factory=list)
    clashes: list[Clash] = field(default_factory=list)


def merged(original: str, mine: str, theirs: str, choices: Mapping[Address, Side]) -> Merged:
    """Make my edits of `original` in their text. An entry that clashes stays theirs, unless I have chosen mine."""
    before, ours, other = (data_of(text) or {} for text in (original, mine, theirs))
    my_edits, their_edits = list(_edits(before, ours)), list(_edits(before, other))
    contested = _contested(my_edits, their_edits)
    disputed = [address for address in contested if _at(ours, address) != _at(other, address)]
    kept = [address for address in disputed if choices.get(address) == "mine"]
    text = theirs
    for address in [*kept, *(edit for edit in my_edits if not _is_under(edit, contested))]:
        text = with_entry(text, address, _at(ours, address))
        while (address := address[:-1]) and not holds(ours, address) and _at(data_of(text), address) == {}:
            text = with_entry(text, address, None)
    taken = dict.fromkeys(_entry_of(edit) for edit in their_edits if not _is_under(edit, kept))
    clashes = [Clash(each, _shown(ours, each), _shown(other, each)) for each in disputed if each not in choices]
    return Merged(text, list(taken), clashes)


def _edits(old: Any, new: Any, address: Address = ()) -> Iterator[Address]:
    """Yield the addresses of the smallest values that differ."""
    if isinstance(old, dict | None) and isinstance(new, dict | None) and (old or new):
        old, new = old or {}, new or {}
        for name in new | old | new:
            yield from _edits(old.get(name), new.get(name), (*address, name))
    elif old != new:
        yield address


def _contested(mine: list[Address], theirs: list[Address]) -> list[Address]:
    """Return the entries that both have edited, and those that one has removed while the other edited a part."""
    their_entries = set(map(_entry_of, theirs))
    found = [_entry_of(edit) for edit in mine if _entry_of(edit) in their_entries]
    for ones, others in ((mine, theirs), (theirs, mine)):
        holders = {other[:length] for other in others for length in range(len(other))}
        found += [_entry_of(edit) for edit in ones if edit in holders]
    return [address for address in dict.fromkeys(found) if not _is_under(address[:-1], found)]


def _entry_of(address: Address) -> Address:
    """A figure and its clause make sense only together, so the unit of merging is the entry and not the field."""
    match address:
        case ("rules", _, _, "first" | "every" | "bands", _, *_):
            return address[:5]
        case ("rules", *_):
            return address[:3]
        case (_, _, "rows" | "columns" | "links" | "because", _, *_):
            return address[:4]
        case ("in_force" | "replay", *_):
            return address[:1]
    return address[:2]


def _is_under(address: Address, entries: list[Address]) -> bool:
    return any(address[: len(entry)] == entry for entry in entries)


def _at(data: Any, address: Address) -> Any:
    """Unlike `value_at`, this keeps a formula's line breaks."""
    for name in address:
        data = data.get(name) if isinstance(data, dict) else None
    return data


def _shown(data: Any, address: Address) -> str | None:
    value = _at(data, address)
    return None if value is None else text_of(value if isinstance(value, dict) else {address[-1]: value})

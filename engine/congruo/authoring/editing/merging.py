"""Unsaved edits carried over, entry by entry, to a file that somebody else has changed meanwhile."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from congruo.authoring.editing.splicing import data_of, holds, text_of, with_entry
from congruo.rulesets.constructs import Address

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

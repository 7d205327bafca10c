"""What differs in meaning between two revisions, and how a changed value is shown to a reader."""

import re
from collections.abc import Mapping
from typing import Any, Literal, NamedTuple

from congruo.messages import Message, listed, say
from congruo.rulesets.identity.canonical import prose
from congruo.rulesets.identity.meaning import Aspect, Entry, EntryField
from congruo.rulesets.loading.library import Library


class ChangedValue(NamedTuple):
    """A field's old and new text, as every command and page shows them. A side that lacks the field has None."""

    name: str
    old: str | None
    new: str | None

    @property
    def text(self) -> Message:
        if self.old is None:
            return say("+ {name}: {new}", name=self.name, new=self.new)
        if self.new is None:
            return say("- {name}: {old}", name=self.name, old=self.old)
        return say("{name}: {old} -> {new}", name=self.name, old=self.old, new=self.new)

    @property
    def unsigned_text(self) -> Message:
        """The field of an entry that is added or removed whole, where the entry itself carries the sign."""
        return say("{name}: {value}", name=self.name, value=self.new or self.old or "")


class FieldChange(NamedTuple):
    """One field of an entry that differs between two revisions."""

    name: str
    old: EntryField | None
    new: EntryField | None

    @property
    def aspect(self) -> Aspect:
        side = self.new or self.old
        assert side
        return side.aspect

    @property
    def shown(self) -> ChangedValue:
        return ChangedValue(self.name, self.old.written if self.old else None, self.new.written if self.new else None)

    def with_citations(self, old: Library, new: Library) -> ChangedValue:
        """Show clauses by their documents and places, for a reader who never sees their ids."""
        holder, dot, last = self.name.rpartition(".")
        if last != "cites":
            return self.shown
        return ChangedValue(
            listed([holder, dot, say("clause")], ""), _citations(self.old, old), _citations(self.new, new)
        )


class Change(NamedTuple):
    """An entry, with the fields that differ: all of them, if it was added or removed."""

    path: str
    kind: Literal["added", "removed", "changed"]
    entry: Entry
    fields: list[FieldChange]

    @property
    def affects_results(self) -> bool:
        return self.kind != "changed" or any(each.aspect == "logic" for each in self.fields)


def changes(old: Mapping[str, Entry], new: Mapping[str, Entry]) -> list[Change]:
    """Compare two results of `meaning`. The order is the new one's, and what was removed comes last."""
    found = []
    for path, entry in {**new, **{path: entry for path, entry in old.items() if path not in new}}.items():
        if old.get(path) is new.get(path):
            continue
        before, after = (side[path].fields if path in side else {} for side in (old, new))
        fields = [
            FieldChange(name, before.get(name), after.get(name))
            for name in {**after, **before}
            if name not in before or name not in after or before[name].canonical != after[name].canonical
        ]
        if path not in old or path not in new:
            found.append(Change(path, "added" if path in new else "removed", entry, fields))
        elif fields:
            found.append(Change(path, "changed", entry, fields))
    return found


def changed_values(old: Mapping[Any, Any], new: Mapping[Any, Any]) -> list[ChangedValue]:
    """Compare the fields of something that is no entry, such as a heading or a clause. Spacing does not count."""
    sides = {name: [prose(str(side.get(name) or "")) or None for side in (old, new)] for name in {**old, **new}}
    return [ChangedValue(str(name), before, after) for name, (before, after) in sides.items() if before != after]


def _citations(cites: EntryField | None, library: Library) -> str | None:
    if not cites:
        return None
    ids = re.findall(r"[^\s,\[\]]+", cites.written)
    return listed((library.clauses[id].citation if id in library.clauses else id for id in ids), "; ")

"""What differs in meaning between two revisions."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from congruo.rulesets.identity.meaning import Aspect, Entry, EntryField


class FieldChange(NamedTuple):
    name: str
    old: EntryField | None
    new: EntryField | None

    @property
    def aspect(self) -> Aspect:
        field = self.new or self.old
        assert field
        return field.aspect


class Change(NamedTuple):
    """An entry, with the fields that differ: all of them, if it was added or removed."""

    path: str
    kind: Literal["added", "removed", "changed"]
    entry: Entry
    fields: list[FieldChange]

    @property
    def affects_results(self) -> bool:
        return self.kind != "changed" or any(field.aspect == "logic" for field in self.fields)


def changes(old: Mapping[str, Entry], new: Mapping[str, Entry]) -> list[Change]:
    """Compare two results of `meaning`. The order is the new one's, and what was removed comes last."""
    found = []
    for path, entry in {**new, **{path: entry for path, entry in old.items() if path not in new}}.items():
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

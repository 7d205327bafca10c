"""One program with some of its entries taken from another: the rules as they would be but for a change."""

import re
from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import date
from typing import Any

from congruo.language.source import Text
from congruo.rulesets.compiling.compiler import compile_revision
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity.meaning import Entry, meaning
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Revision
from congruo.rulesets.model import Program

Name = tuple[str, str]
"""A rule set, and the path of one of its entries."""

_TABLES, _PARTS = ("inputs", "tables"), ("columns", "links", "rows")


def counterparts(one: Program, other: Program) -> Iterator[tuple[Revision, Revision]]:
    """The revision of each rule set that both programs draw on."""
    theirs = {revision.ruleset: revision for revision in other.revisions}
    return ((revision, theirs[revision.ruleset]) for revision in one.revisions if revision.ruleset in theirs)


def mixed(base: Program, donor: Program, names: Collection[Name], day: date | None) -> Program:
    """`base` with these entries as `donor` has them, or lacks them. Raises RuleError if that makes no sense."""
    taken, texts = {*names, *needed(base, donor, names)}, {}
    for ours, theirs in counterparts(base, donor):
        text = _copied(ours.text)
        for path in meaning(theirs) | meaning(ours):
            if (ours.ruleset, path) in taken:
                _swap(text, _keys(ours, path), theirs, _keys(theirs, path))
        texts[ours] = replace(ours, text=text)
    library = EditedLibrary(base.library, revisions=texts.values())
    library.clauses = donor.library.clauses | base.library.clauses
    return compile_revision(library, texts[base.revisions[0]], day)


def needed(base: Program, donor: Program, names: Collection[Name]) -> set[Name]:
    """The entries that only the donor has and that those named mention, directly or not. A table comes whole."""
    entries, absent = dict[Name, Entry](), set[Name]()
    for ours, theirs in counterparts(base, donor):
        entries |= {(theirs.ruleset, path): entry for path, entry in meaning(theirs).items()}
        absent |= {(theirs.ruleset, path) for path in meaning(theirs) if path not in meaning(ours)}
    found, waiting = set[Name](), [name for name in names if name in entries]
    while waiting:
        ruleset, path = name = waiting.pop()
        words = set(re.findall(r"\w+", " ".join(entries[name].canonical("logic").values())))
        section, _, table = path.partition(".")
        inside = (f"{path}.", f"rules.{table}.") if section in _TABLES and name in absent else ()
        more = {
            other
            for other in absent - found
            if (entries[other].key in words and not stands_alone(other[1]))
            or (other[0] == ruleset and other[1].startswith(inside))
        }
        found |= more
        waiting += more
    return found


def stands_alone(path: str) -> bool:
    """Whether an entry acts by being there. Any other matters only through those that name it."""
    parts = path.split(".")
    return parts[0] == "warnings" or (parts[0] == "tables" and parts[2:3] == ["rows"])


def _keys(revision: Revision, path: str) -> tuple[Text, ...]:
    """The keys that lead to an entry in the consolidated text, or none if it is not there."""
    entry = meaning(revision).get(path)
    if not entry:
        return ()
    waiting: list[tuple[tuple[Text, ...], Map]] = [((), revision.text)]
    for keys, inner in waiting:
        for key, value in inner.items():
            if key is entry.key:
                return (*keys, key)
            if isinstance(value, Map):
                waiting.append(((*keys, key), value))
    return ()


def _swap(text: Map, ours: tuple[Text, ...], donor: Revision, theirs: tuple[Text, ...]) -> None:
    holder, value = text, _copied(donor.text)
    for key in (theirs or ours)[:-1]:
        holder = holder.setdefault(key, Map())
    if not theirs:
        del holder[ours[-1]]
        return
    for key in theirs:
        value = value[key]
    if len(theirs) == 2 and theirs[0] in _TABLES:  # its parts are entries of their own
        fields = [(key, inner) for key, inner in value.items() if key not in _PARTS]
        parts = [(key, inner) for key, inner in holder.section(theirs[1]).items() if key in _PARTS]
        value = Map(fields + parts)
    holder[(ours or theirs)[-1]] = value


def _copied(value: Any) -> Any:
    return Map((key, _copied(inner)) for key, inner in value.items()) if isinstance(value, Map) else value

"""Two revisions side by side: what can change a result first, then clauses, readings and wording."""

from collections.abc import Iterator
from textwrap import wrap
from typing import Literal, NamedTuple, TypedDict

from congruo.authoring.revisions.consolidated import ListedRevision, revision_data, revision_line
from congruo.errors import RuleError
from congruo.messages import listed, printable, say
from congruo.output.terminal import Line, origin
from congruo.rulesets.identity.changes import Change, changed_values, changes
from congruo.rulesets.identity.meaning import Aspect, meaning
from congruo.rulesets.identity.pairings import used_by
from congruo.rulesets.loading.library import Library, Revision

WIDTH = 100
_TITLES: dict[Aspect, str] = {
    "logic": "Rules and figures",
    "clauses": "Clauses cited",
    "reading": "Readings",
    "wording": "Wording only",
}
_SIGNS = {"added": "+", "removed": "-", "changed": "~"}
_SETTINGS = ("time_zone", "judged_by")


class ComparedRevision(NamedTuple):
    """One side of a comparison: a revision, with the library that it comes from."""

    library: Library
    revision: Revision

    @property
    def setting(self) -> dict[str, str]:
        """What bears on the revision's results from outside its text."""
        manifest = self.library.ruleset(self.revision.ruleset).manifest
        uses = ", ".join(f"{used.ruleset} {used.id}" for used in used_by(self.library, self.revision))
        return {**{name: str(manifest[name]) for name in _SETTINGS}, "uses": uses or "nothing"}


class ComparedSide(ListedRevision):
    """One of two compared revisions, with the folder that it comes from."""

    rules_from: str


class OldAndNew(TypedDict):
    """A changed value. A side that lacks the value has None."""

    old: str | None
    new: str | None


class ChangedFieldData(OldAndNew):
    """A changed field of an entry."""

    field: str
    aspect: Aspect


class ChangeData(TypedDict):
    """An entry that was added, removed or changed."""

    path: str
    change: str
    place: str
    fields: list[ChangedFieldData]


class DifferencesData(TypedDict):
    """All that differs between two revisions."""

    format: Literal[1]
    ruleset: str
    old: ComparedSide
    new: ComparedSide
    settings: dict[str, OldAndNew]
    used_and_changed: list[str]
    changes: list[ChangeData]


class Differences:
    """What differs in meaning between two revisions, which may come from two folders."""

    def __init__(self, old: ComparedRevision, new: ComparedRevision) -> None:
        if problems := dict.fromkeys([*old.revision.problems, *new.revision.problems]):
            raise RuleError(*problems)
        self.old, self.new = old, new
        self.changes = changes(meaning(old.revision), meaning(new.revision))
        self.settings = changed_values(old.setting, new.setting)
        self.edited = self._edited() if old.library.root != new.library.root else []

    def lines(self) -> list[Line]:
        lines = [
            Line(say("Old: {revision}", revision=revision_line(*self.old)), "quiet"),
            Line(say("New: {revision}", revision=revision_line(*self.new)), "quiet"),
        ]
        lines += change_lines(self.changes)
        if not self.changes:
            lines += [Line(""), Line("No difference in their own text.", "heading")]
        outside = [each.text for each in self.settings]
        outside += [say("{name}, which both use, differs between the folders", name=name) for name in self.edited]
        if outside:
            lines += [Line(""), Line("Outside their own text", "heading")]
            lines += [Line(listed(["~", text], " "), depth=1) for text in outside]
        origins = listed(dict.fromkeys(origin(side.library) for side in (self.old, self.new)), " -> ")
        return [*lines, Line(""), Line(say("{origin}.", origin=origins), "quiet")]

    def to_dict(self) -> DifferencesData:
        return {
            "format": 1,
            "ruleset": self.new.revision.ruleset,
            "old": {"rules_from": self.old.library.rules_from, **revision_data(*self.old)},
            "new": {"rules_from": self.new.library.rules_from, **revision_data(*self.new)},
            "settings": {name: {"old": old, "new": new} for name, old, new in self.settings},
            "used_and_changed": self.edited,
            "changes": list(map(_change_data, self.changes)),
        }

    def _edited(self) -> list[str]:
        """Return the used revisions that have the same name in both folders and differ in meaning."""
        old, new = ({f"{u.ruleset} {u.id}": meaning(u) for u in used_by(*side)} for side in (self.old, self.new))
        return [name for name in new if name in old and changes(old[name], new[name])]


def change_lines(found: list[Change]) -> list[Line]:
    """Show changes under a heading for each aspect, with what can change a result first."""
    lines = []
    for aspect, title in _TITLES.items():
        if described := [line for change in found for line in _described(change, aspect)]:
            lines += [Line(""), Line(title, "heading"), *described]
    return lines


def _change_data(change: Change) -> ChangeData:
    fields: list[ChangedFieldData] = [
        {"field": each.name, "aspect": each.aspect, "old": each.shown.old, "new": each.shown.new}
        for each in change.fields
    ]
    return {"path": change.path, "change": change.kind, "place": str(change.entry.key.place), "fields": fields}


def _described(change: Change, aspect: Aspect) -> Iterator[Line]:
    """Show the fields of one aspect. An entry or a code that comes or goes is shown whole, among the rules."""
    whole = change.kind != "changed"
    codes = tuple(f.name.removesuffix("when") for f in change.fields if f.name.endswith(".when") and None in f)
    fields = [f for f in change.fields if aspect == ("logic" if whole or f.name.startswith(codes) else f.aspect)]
    if fields or (whole and aspect == "logic"):
        yield Line(f"{_SIGNS[change.kind]} {change.path}", depth=1)
    for value in (field.shown for field in fields):
        if whole:
            yield from _wrapped(value.unsigned_text, 3)
        elif value.old is None or value.new is None or len(value.text) < WIDTH - 6:
            yield from _wrapped(value.text, 3)
        else:
            yield Line(f"{value.name}:", depth=3)
            yield from [*_wrapped(f"- {value.old}", 4), *_wrapped(f"+ {value.new}", 4)]


def _wrapped(text: str, depth: int) -> list[Line]:
    """Wrap the text here, since a `Line` would clip a very long formula and so hide a difference."""
    first = "  " * depth
    texts = wrap(printable(text), WIDTH, initial_indent=first, subsequent_indent=f"{first}  ", break_on_hyphens=False)
    return list(map(Line, texts))

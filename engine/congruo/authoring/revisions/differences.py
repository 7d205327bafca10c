"""Two revisions side by side: what can change a result first, then clauses, readings and wording."""

from collections.abc import Iterator
from textwrap import wrap
from typing import Any, NamedTuple

from congruo.authoring.revisions.listing import revision_data, standing
from congruo.errors import RuleError
from congruo.messages import printable
from congruo.output.terminal import Line, origin
from congruo.rulesets.identity.changes import Change, FieldChange, changes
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
    library: Library
    revision: Revision

    @property
    def setting(self) -> dict[str, str]:
        """What bears on the revision's results from outside its text."""
        manifest = self.library.ruleset(self.revision.ruleset).manifest
        uses = ", ".join(f"{used.ruleset} {used.id}" for used in used_by(self.library, self.revision))
        return {**{name: str(manifest[name]) for name in _SETTINGS}, "uses": uses or "nothing"}


class Differences:
    def __init__(self, old: ComparedRevision, new: ComparedRevision) -> None:
        if problems := dict.fromkeys([*old.revision.problems, *new.revision.problems]):
            raise RuleError(*problems)
        self.old, self.new = old, new
        self.changes = changes(meaning(old.revision), meaning(new.revision))
        before, after = old.setting, new.setting
        self.settings = {name: (before[name], after[name]) for name in before if before[name] != after[name]}
        self.edited = self._edited() if old.library.root != new.library.root else []

    def lines(self) -> list[Line]:
        lines = [Line(f"{word} {standing(*side)}", "quiet") for word, side in (("Old:", self.old), ("New:", self.new))]
        for aspect, title in _TITLES.items():
            if texts := [text for change in self.changes for text in _described(change, aspect)]:
                lines += [Line(""), Line(title, "heading"), *map(Line, texts)]
        if not self.changes:
            lines += [Line(""), Line("No difference in their own text.", "heading")]
        if self.settings or self.edited:
            lines += [Line(""), Line("Outside their own text", "heading")]
            lines += [Line(f"  ~ {name}: {old} -> {new}") for name, (old, new) in self.settings.items()]
            lines += [Line(f"  ~ {name}, which both use, differs between the folders") for name in self.edited]
        origins = " -> ".join(dict.fromkeys(origin(side.library) for side in (self.old, self.new)))
        return [*lines, Line(""), Line(f"{origins}.", "quiet")]

    def data(self) -> dict[str, Any]:
        return {
            "format": 1,
            "ruleset": self.new.revision.ruleset,
            **{
                name: {"rules_from": side.library.rules_from} | revision_data(*side)
                for name, side in (("old", self.old), ("new", self.new))
            },
            "settings": {name: {"old": old, "new": new} for name, (old, new) in self.settings.items()},
            "used_and_changed": self.edited,
            "changes": [
                {
                    "path": change.path,
                    "change": change.kind,
                    "place": str(change.entry.key.place),
                    "fields": [
                        {"field": f.name, "aspect": f.aspect, "old": _sides(f)[0], "new": _sides(f)[1]}
                        for f in change.fields
                    ],
                }
                for change in self.changes
            ],
        }

    def _edited(self) -> list[str]:
        """The used revisions that have one name in both folders, and not one meaning."""
        old, new = ({f"{u.ruleset} {u.id}": meaning(u) for u in used_by(*side)} for side in (self.old, self.new))
        return [name for name in new if name in old and changes(old[name], new[name])]


def _sides(field: FieldChange) -> tuple[str | None, str | None]:
    return field.old.written if field.old else None, field.new.written if field.new else None


def _described(change: Change, aspect: Aspect) -> Iterator[str]:
    """An entry or a code that comes or goes is shown once, whole, among the rules."""
    whole = change.kind != "changed"
    codes = tuple(f.name.removesuffix("when") for f in change.fields if f.name.endswith(".when") and None in f)
    fields = [f for f in change.fields if aspect == ("logic" if whole or f.name.startswith(codes) else f.aspect)]
    if fields or (whole and aspect == "logic"):
        yield printable(f"  {_SIGNS[change.kind]} {change.path}")
    for field in fields:
        old, new = _sides(field)
        if whole:
            yield from _wrapped(f"{field.name}: {new or old}", 6)
        elif old is None or new is None:
            yield from _wrapped(f"{'+' if old is None else '-'} {field.name}: {new or old}", 6)
        elif len(text := f"{field.name}: {old} -> {new}") < WIDTH - 6:
            yield from _wrapped(text, 6)
        else:
            yield from [f"      {field.name}:", *_wrapped(f"- {old}", 8), *_wrapped(f"+ {new}", 8)]


def _wrapped(text: str, indent: int) -> list[str]:
    first, rest = " " * indent, " " * (indent + 2)
    return wrap(printable(text), WIDTH, initial_indent=first, subsequent_indent=rest, break_on_hyphens=False)

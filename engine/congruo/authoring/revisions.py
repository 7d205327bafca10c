"""Revisions as their reader is shown them: one with all that it inherits, or two side by side."""

import json
import re
from collections.abc import Iterator, Sequence
from datetime import date
from textwrap import wrap
from typing import Any, Literal, NamedTuple

from typing_extensions import TypedDict

from congruo.authoring.places import origin_line
from congruo.errors import Problem, RuleError, UsageError, suggest
from congruo.language.source import Text, like
from congruo.messages import Option, fitted, listed, printable, say
from congruo.output.terminal import Line, origin
from congruo.rulesets.identity.changes import Change, ChangedValue, changes
from congruo.rulesets.identity.meaning import Aspect, Entry, EntryField, meaning
from congruo.rulesets.identity.standing import StandingData, label_of, standing_of
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Clause, Library, Revision
from congruo.rulesets.loading.translations import sentence
from congruo.rulesets.programs import used_by

_Days = TypedDict("_Days", {"from": str | None, "to": str | None})
_Tenure = TypedDict("_Tenure", {"from": str | None, "to": str | None, "except": list[_Days]})
WIDTH = 100


class ListedRevision(_Tenure, StandingData):
    """A revision, with the days on which it is in force."""

    revision: str
    amends: str | None
    corrects: str | None
    on_request: bool
    sourced: str
    says: str | None


def revision_line(library: Library, revision: Revision) -> str:
    """Put a revision's name, sourcing, dates and standing on one line."""
    return listed([label_of(library, revision), revision.in_force, standing_of(library, revision).text])


def revision_data(library: Library, revision: Revision) -> ListedRevision:
    first, last = revision.days or (date.min, date.max)
    return {
        "revision": revision.id,
        "amends": revision.header.get("amends"),
        "corrects": revision.header.get("corrects"),
        "on_request": not revision.days,
        "from": str(first) if first > date.min else None,
        "to": str(last) if last < date.max else None,
        "except": [{"from": str(days.first), "to": str(days.last)} for days in revision.breaks],
        "sourced": revision.sourced,
        "says": revision.header.get("says"),
        **standing_of(library, revision).to_dict(),
    }


class UsedRevision(TypedDict):
    """A revision of another rule set that the shown one uses on some day."""

    ruleset: str
    revision: str


class ShownEntry(TypedDict):
    """An entry's fields as they are written, with the revision that last touched the entry."""

    revision: str
    place: str
    fields: dict[str, str]


class ShownRevision(ListedRevision):
    """A revision with all that it inherits. `entries` are by their paths."""

    format: Literal[1]
    rules_from: str
    ruleset: str
    uses: list[UsedRevision]
    entries: dict[str, ShownEntry]


class ConsolidatedView:
    """A revision with all that it inherits, ready to be shown.

    `words` pick the entries that have one of them in their path; with none, all are shown. A word that is in no path
    names `clauses`, as `§4` does, and picks the entries that cite them.
    """

    def __init__(
        self, library: Library, revision: Revision, words: Sequence[str] = (), only_readings: bool = False
    ) -> None:
        if revision.problems:
            raise RuleError(*revision.problems)
        self.library, self.revision, self.whole = library, revision, not words
        self.only_readings = only_readings
        self.clauses = [clause for word in words for clause in _clauses_named(library, revision, word)]
        self.entries = _picked(revision, words, self.clauses)
        self._keys = {id(entry.key) for entry in self.entries.values()}
        revisions = library.ruleset(revision.ruleset).revisions.values()
        self._by_file = {file: each.id for each in revisions for file in each.files}

    def lines(self) -> list[Line]:
        revision, heading = self.revision, revision_line(self.library, self.revision)
        if self.only_readings:
            return [
                Line(heading, "heading"),
                origin_line(self.library),
                *(self._readings("") or [Line(say("No readings."))]),
            ]
        legend = say("{origin}. Beside each entry: the revision that last touched it.", origin=origin(self.library))
        lines = [Line(listed(["#", heading], " "), "heading"), Line(listed(["#", legend], " "), "quiet")]
        for clause in dict.fromkeys(self.clauses):
            lines.append(_paragraph(clause.citation, clause.says, "# ", "#   ")._replace(style="quiet"))
            if clause.not_encoded:
                lines.append(Line(listed(["#  ", say("Not encoded. {why}", why=clause.not_encoded)], " "), "quiet"))
        header = Map(item for item in revision.header.items() if item[0] != "amends" and self.whole)
        lines += [Line(text, fit="whole") for key in header for text in self._yaml(key, header[key], "", "")]
        for section, entries in revision.text.items():
            if texts := list(self._section(section, entries, "")):
                lines += [Line(""), Line(texts[0], "heading"), *(Line(text, fit="whole") for text in texts[1:])]
        return lines + self._readings("#")

    def _readings(self, margin: str) -> list[Line]:
        """List this rule set's own readings. A `margin` of `#` makes each line a comment of the YAML above."""

        def paragraph(name: str, field: EntryField | None, depth: int) -> Line:
            indent = (f"{margin} " if margin else "") + "  " * depth
            return _paragraph(name, sentence(like(field.key, field.written)) if field else "", indent, f"{indent}    ")

        switchable, fixed = [], []
        for path, (key, fields) in self.entries.items():
            if path.startswith("readings."):
                switchable.append(paragraph(key, fields.get("says"), 1))
                default = fields["default"].written if "default" in fields else None
                for choice in fields["choices"].written.split(", ") if "choices" in fields else ():
                    label = say("{choice} (the default)", choice=choice) if choice == default else choice
                    switchable.append(paragraph(label, fields.get(f"choices.{choice}"), 2))
            for name in (name for name in fields if name.rpartition(".")[2] == "reading"):
                fixed.append(paragraph(f"{path}.{name}".removesuffix(".reading"), fields[name], 1))
        switches = say("Readings that {option} switches", option=Option("reading", "NAME=CHOICE"))
        lines: list[Line] = []
        for title, paragraphs in ((switches, switchable), (say("Readings built into the rules"), fixed)):
            if paragraphs:
                lines += [Line(margin if lines else ""), Line(listed([margin, title], " "), "heading"), *paragraphs]
        return lines

    def to_dict(self) -> ShownRevision:
        return {
            "format": 1,
            "rules_from": self.library.rules_from,
            "ruleset": self.revision.ruleset,
            **revision_data(self.library, self.revision),
            "uses": [{"ruleset": used.ruleset, "revision": used.id} for used in used_by(self.library, self.revision)],
            "entries": {
                path: {
                    "revision": self._touched(entry.key),
                    "place": str(entry.key.place),
                    "fields": {name: field.written for name, field in entry.fields.items()},
                }
                for path, entry in self.entries.items()
            },
        }

    def _touched(self, key: Text) -> str:
        return self._by_file[key.source.file]

    def _section(self, key: Text, value: Any, indent: str) -> Iterator[str]:
        """Yield the entries that were picked, under the names that lead to them."""
        if id(key) in self._keys:
            yield from self._yaml(key, value, indent, "")
        elif isinstance(value, Map):
            inner = [text for name in value for text in self._section(name, value[name], indent + "  ")]
            yield from [f"{indent}{_scalar(key)}:", *inner] if inner else ()

    def _yaml(self, key: Text, value: Any, indent: str, above: str) -> Iterator[str]:
        """Write one value. A field is marked with its revision only where that is not the one `above` it."""
        touched, is_entry = self._touched(key), id(key) in self._keys
        mark = f"  # {touched}" if is_entry or above not in ("", touched) else ""
        start, flow = f"{indent}{_scalar(key)}:", _flow(value) if isinstance(value, Map | list) else _scalar(value)
        fits = len(start) + len(flow) < WIDTH
        if isinstance(value, Map) and value and not (fits and self._is_simple(value, touched)):
            yield start + mark
            for name in value:
                yield from self._yaml(name, value[name], indent + "  ", touched)
        elif isinstance(value, list) and not fits:
            yield from [start + mark, *(f"{indent}  - {_scalar(item)}" for item in value)]
        elif isinstance(value, str) and not fits and printable(value) == " ".join(value.split()) == value:
            yield f"{start} >-{mark}"
            for branch in re.split(" (?=else )", value) if value.startswith("if ") else [value]:
                yield from _wrapped(branch, indent + "  ", indent + "  ")
        else:
            yield f"{start} {flow}{mark}"

    def _is_simple(self, entry: Map, touched: str) -> bool:
        return all(self._touched(k) == touched and id(k) not in self._keys for k in entry) and not any(
            isinstance(value, Map) or (isinstance(value, str) and _scalar(value, True) != value)
            for value in entry.values()
        )


def _clauses_named(library: Library, revision: Revision, word: str) -> list[Clause]:
    """Return the clauses that a word stands for, if it names no entry. The rule set's own documents go first."""
    entries = meaning(revision)
    if any(word.lower() in path.lower() for path in entries):
        return []
    own, cited = library.register(revision.ruleset).section("clauses"), set(revision.cited)
    known = (each for each in library.clauses.values() if each.id in cited or (each.id in own and each.not_encoded))
    if found := [clause for clause in known if _is_called(clause, word)]:
        return [clause for clause in found if clause.id in own] or found
    message = say(
        "{ruleset} {revision} has no entry or clause named like `{word}`.",
        ruleset=revision.ruleset,
        revision=revision.id,
        word=word,
    )
    places = [library.clauses[id].place.partition(",")[0] for id in cited if id in own]
    names = [place for place in places if "§" in place] if "§" in word else [entry.key for entry in entries.values()]
    raise UsageError(Problem("unknown-name", message, hint=suggest(word, names)))


def _is_called(clause: Clause, word: str) -> bool:
    """`§4` names §4, §4.1 and §§3 and 4, but not §41. The start of an id names a clause too."""
    runs = re.findall(r"§§((?:[\d.]+|, | and )+)", clause.place)
    names = [clause.citation, clause.id, *(f"§{number}" for run in runs for number in re.findall(r"[\d.]+", run))]
    pattern = re.escape(re.sub(r"§\s+", "§", word.strip()))
    return any(re.search(rf"(?<!\w){pattern}(?!\w)", name, re.IGNORECASE) for name in names)


def _picked(revision: Revision, words: Sequence[str], clauses: Sequence[Clause]) -> dict[str, Entry]:
    ids = {clause.id for clause in clauses}

    def is_picked(path: str, entry: Entry) -> bool:
        cited = (id for field in entry.canonical("clauses").values() for id in field.split(", "))
        return not words or any(word.lower() in path.lower() for word in words) or not ids.isdisjoint(cited)

    return {path: entry for path, entry in meaning(revision).items() if is_picked(path, entry)}


def _flow(value: Any) -> str:
    if isinstance(value, Map):
        return "{" + ", ".join(f"{_scalar(key, True)}: {_flow(inner)}" for key, inner in value.items()) + "}"
    return f"[{', '.join(map(_flow, value))}]" if isinstance(value, list) else _scalar(value, True)


def _scalar(text: str, in_flow: bool = False) -> str:
    if printable(text) != text:
        return json.dumps(text)
    plain = re.match(r"-?[\w(§]", text) and not re.search(r":( |$)| #" + (r"|[][{},?]" if in_flow else ""), text)
    return text if plain else "'" + text.replace("'", "''") + "'"


def _paragraph(name: str, says: str, first: str, rest: str) -> Line:
    """Give a name and a sentence about it, in lines that start with `first` and then with `rest`."""
    text = fitted(listed([name, says], ": "), lambda worded: "\n".join(_wrapped(printable(worded), first, rest)))
    return Line(text, fit="lines")


def _wrapped(text: str, first: str, rest: str) -> list[str]:
    return wrap(
        text, WIDTH, initial_indent=first, subsequent_indent=rest, break_long_words=False, break_on_hyphens=False
    )


_TITLES: dict[Aspect, str] = {
    "logic": say("Rules and figures"),
    "clauses": say("Clauses cited"),
    "reading": say("Readings"),
    "wording": say("Wording only"),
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
        return {**{name: str(manifest[name]) for name in _SETTINGS}, "uses": uses or say("nothing")}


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
        before, after = old.setting, new.setting
        self.settings = [
            ChangedValue(name, before[name], after[name]) for name in before if before[name] != after[name]
        ]
        self.edited = self._edited() if old.library.root != new.library.root else []

    def lines(self) -> list[Line]:
        lines = [
            Line(say("Old: {revision}", revision=revision_line(*self.old)), "quiet"),
            Line(say("New: {revision}", revision=revision_line(*self.new)), "quiet"),
        ]
        lines += change_lines(self.changes)
        if not self.changes:
            lines += [Line(""), Line(say("No difference in their own text."), "heading")]
        outside = [each.text for each in self.settings]
        outside += [say("{name}, which both use, differs between the folders", name=name) for name in self.edited]
        if outside:
            lines += [Line(""), Line(say("Outside their own text"), "heading")]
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
            yield from _wrapped_lines(value.unsigned_text, 3)
        elif value.old is None or value.new is None or len(value.text) < WIDTH - 6:
            yield from _wrapped_lines(value.text, 3)
        else:
            yield Line(f"{value.name}:", depth=3)
            yield from [*_wrapped_lines(f"- {value.old}", 4), *_wrapped_lines(f"+ {value.new}", 4)]


def _wrapped_lines(text: str, depth: int) -> list[Line]:
    """Wrap the text here, since a `Line` would clip a very long formula and so hide a difference."""
    first = "  " * depth
    texts = wrap(printable(text), WIDTH, initial_indent=first, subsequent_indent=f"{first}  ", break_on_hyphens=False)
    return list(map(Line, texts))

"""The texts behind the rules: `sources` keeps a project's copies, and `compare` lists what a new edition changes."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from typing import Annotated, Any, Unpack

from congruo.authoring.editing.splicing import with_entry
from congruo.authoring.places import at, example_data
from congruo.authoring.project.folder import changing, own_rules
from congruo.authoring.project.revising import day_of
from congruo.authoring.scenarios.features import Example, examples
from congruo.errors import Problem, RuleError, UsageError, suggest
from congruo.html.provisions import entries
from congruo.messages import Option, counted, fitted, listed, plural, say
from congruo.output.publishing import bytes_writer, publish_file, text_writer
from congruo.output.terminal import Line, and_more, clipped
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import Library, Location, open_library
from congruo.rulesets.loading.translations import sentence
from congruo.rulesets.sources import FILE, last_checked
from congruo.running.request import WhichRules
from congruo.texts import locating
from congruo.texts.comparing import Stretch, TextChange, abridged, compare_editions
from congruo.texts.copies import DOUBTS, RuleSetText, place_of, sources_folder, unaccounted
from congruo.texts.editions import change_place, kind_text, touched
from congruo.texts.passages import Passage
from congruo.texts.reading import Edition, bytes_of, edition_of, read_edition

_NEW_RECORD = "# Your record of this rule set's text, written by `congruo sources`.\nformat: 1\n"
_SHOWN = 5


class Dependants:
    """The rules and the scenarios that rest on each clause. The rules are those of each rule set's latest revision."""

    def __init__(self, library: Library, ruleset: str) -> None:
        self._rules: list[tuple[str, tuple[str, ...]]] = []
        for name in sorted(library.names, key=lambda name: name != ruleset):
            with suppress(RuleError):
                prefix = "" if name == ruleset else f"{name} "
                self._rules += [(prefix + each.name, each.cites) for each in entries(library.ruleset(name).latest)]
        self._examples = examples(library)

    def rules(self, clauses: Iterable[str]) -> list[str]:
        return [name for name, cites in self._rules if not set(clauses).isdisjoint(cites)]

    def scenarios(self, clauses: Iterable[str]) -> list[Example]:
        return [each for each in self._examples if not set(clauses).isdisjoint(each.clauses)]


class CompareRequest(WhichRules, total=False):
    """Whose clauses to look for in the changes."""

    ruleset: Annotated[str | None, Parameter("Name the clauses, rules and scenarios that each change touches.", "ID")]


@dataclass(frozen=True)
class Compared:
    """The changes between two editions. With a `ruleset`, `locations` has where its clauses stand in the old one."""

    old: Edition
    new: Edition
    changes: list[TextChange]
    ruleset: str | None
    locations: Mapping[str, locating.Location]
    dependants: Dependants | None

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "old": _edition_data(self.old),
            "new": _edition_data(self.new),
            "ruleset": self.ruleset,
            "changes": list(map(self._change_data, self.changes)),
            "unsure": self._with("unsure"),
            "missing": self._with("missing"),
        }

    def _with(self, certainty: locating.Certainty) -> list[str]:
        return [id for id, each in self.locations.items() if each.certainty == certainty]

    def _change_data(self, change: TextChange) -> dict[str, Any]:
        clauses, (old, new) = touched(change, self.locations), change.marked()
        return {
            "kind": change.kind,
            "old": "".join(each.text for each in old) or None,
            "new": "".join(each.text for each in new) or None,
            "old_place": place_of(change.old) or None,
            "new_place": place_of(change.new) or None,
            "old_words": [each.text for each in old if each.is_changed and each.text],
            "new_words": [each.text for each in new if each.is_changed and each.text],
            "clauses": clauses,
            "rules": self.dependants.rules(clauses) if self.dependants else [],
            "scenarios": list(map(example_data, self.dependants.scenarios(clauses))) if self.dependants else [],
        }

    def lines(self) -> list[Line]:
        names = {"old": self.old.name, "new": self.new.name}
        one, several = "{count} change from {old} to {new}.", "{count:,} changes from {old} to {new}."
        verdict = plural(len(self.changes), one, several, **names)
        lines = [Line(verdict if self.changes else say("No words change from {old} to {new}.", **names), "heading")]
        lines += [*unread_lines(self.old), *unread_lines(self.new)]
        for number, change in enumerate(self.changes, 1):
            lines += change_lines(str(number), change.kind, change_place(change), change)
            lines += self._touched_lines(change)
        if lost := [*self._with("unsure"), *self._with("missing")]:
            template = "These clauses have no certain passage in {old}, so a change to one may not name it: {clauses}."
            lines += [Line(""), Line(say(template, old=self.old.name, clauses=listed(lost)), "warning", fit="wrap")]
        if self.changes and not self.ruleset:
            hint = say("With {ruleset}, each change names the rules that it touches.", ruleset=Option("ruleset", "ID"))
            lines += [Line(""), Line(hint, "quiet")]
        return lines

    def _touched_lines(self, change: TextChange) -> list[Line]:
        if not self.dependants:
            return []
        clauses = touched(change, self.locations)
        scenarios = list({each.heading: each for each in reversed(self.dependants.scenarios(clauses))}.values())[::-1]
        lines = [clauses_line(clauses)]
        if rules := self.dependants.rules(clauses):
            lines.append(Line(say("Rules: {rules}", rules=listed(rules)), depth=1, fit="wrap"))
        if scenarios:
            lines.append(Line(say("Scenarios:"), depth=1))
        lines += [Line(f"{at(each)}: {each.heading}", "quiet", 2) for each in scenarios[:_SHOWN]]
        return lines + and_more(len(scenarios) - _SHOWN, 2)


def compare(old: Location, new: Location, **request: Unpack[CompareRequest]) -> Compared:
    """List what changed between two editions of a text. Another layout or numbering is no change."""
    editions, name = (read_edition(Path(old)), read_edition(Path(new))), request.get("ruleset")
    changes = compare_editions(*editions).changes
    if not name:
        return Compared(*editions, changes, None, {}, None)
    library = open_library(request.get("rules"))
    ruleset = library.ruleset(name)
    by_digest = {each.header.section("edition").get("sha256"): each for each in ruleset.revisions.values()}
    text = RuleSetText(library, name, by_digest.get(editions[0].sha256, ruleset.latest))
    return Compared(
        *editions, changes, name, text.locations(editions[0]), Dependants(library, name) if changes else None
    )


def change_lines(number: str, kind: str, place: str, change: TextChange | None) -> list[Line]:
    """Return a change's heading and its two texts, with the words that differ in double brackets."""
    heading = say("{number}. {kind}: {place}", number=number, kind=kind_text(kind), place=place)
    old, new = change.marked() if change else ([], [])
    sides = {" ": new} if kind == "moved" else {"-": old, "+": new}
    texts = [listed([sign, _bracketed(side)], " ") for sign, side in sides.items() if side]
    return [Line(""), Line(heading, "heading"), *(Line(text, depth=1, fit="wrap") for text in texts)]


def _bracketed(stretches: list[Stretch]) -> str:
    marked = (f"[[{each.shown}]]" if each.is_changed and stretches[1:] else each.shown for each in abridged(stretches))
    return fitted(listed(marked, ""), str.strip)


def clauses_line(clauses: Sequence[str]) -> Line:
    if not clauses:
        return Line(say("No clause accounts for this passage."), "warning", 1)
    return Line(say("Clauses: {clauses}", clauses=listed(clauses)), depth=1, fit="wrap")


def unread_text(edition: Edition) -> str:
    one = "Page {pages} of {file} is a picture with no text, and was not read. Look at it yourself."
    several = "Pages {pages} of {file} are pictures with no text, and were not read. Look at them yourself."
    return (
        plural(len(edition.unread), one, several, pages=listed(edition.unread), file=edition.name)
        if edition.unread
        else ""
    )


def unread_lines(edition: Edition) -> list[Line]:
    return [Line(unread_text(edition), "warning", fit="wrap")] if edition.unread else []


def _edition_data(edition: Edition) -> dict[str, Any]:
    return {"file": edition.name, "sha256": edition.sha256, "unread_pages": edition.unread}


class SourcesRequest(WhichRules, total=False):
    """What to record of a rule set's text, and how much of it to show."""

    add: Annotated[Location | None, Parameter("Keep this copy of the text that the rules follow.", "FILE", "path")]
    point: Annotated[
        Mapping[str, str] | None, Parameter("A clause's passages, as 12 or 12-15,40.", "CLAUSE=NUMBERS", "pairs")
    ]
    checked: Annotated[str | None, Parameter("The day on which you found no newer edition on its site.", "DATE")]
    revision: Annotated[str | None, Parameter("Whose edition to show. By default, the latest's.", "ID")]
    passages: Annotated[bool, Parameter("List every passage, with its number and its clauses.", form="switch")]


@dataclass(frozen=True)
class Sources:
    """A rule set's text in a project: its copy, if it has one, where each clause stands there, and its last check."""

    ruleset: str
    document: str
    checked: date | None
    edition: Edition | None
    locations: Mapping[str, locating.Location]
    in_full: bool

    def to_dict(self) -> dict[str, Any]:
        clauses = {
            id: {"found": certainty, "passages": [each.number for each in passages]}
            for id, (certainty, passages) in self.locations.items()
        }
        return {
            "format": 1,
            "ruleset": self.ruleset,
            "checked": self.checked and str(self.checked),
            "copy": self.edition and _edition_data(self.edition),
            "clauses": clauses,
            "unaccounted": [each.number for each in unaccounted(self.edition, self.locations)] if self.edition else [],
            "passages": [
                {"number": each.number, "kind": each.kind, "place": each.place, "text": each.in_full}
                for each in (self.edition.passages if self.edition else [])
            ],
        }

    @property
    def check_text(self) -> str:
        if not self.checked:
            return say("No check against its publisher's site is on record.")
        return say("It was last checked against its publisher's site on {day}.", day=self.checked)

    @property
    def count_text(self) -> str:
        counts = Counter(each.certainty for each in self.locations.values())
        return say(
            "Clauses that found their passage: {passage}. Their section: {section}. Not certain: {unsure}. "
            "Not found: {missing}.",
            **{certainty: counts[certainty] for certainty in DOUBTS},
        )

    def lines(self) -> list[Line]:
        lines = [Line(listed([self.ruleset, self.document], ": "), "heading"), Line(self.check_text)]
        if not self.edition:
            return [*lines, Line(say("The project has no copy of it. {add} keeps one.", add=Option("add", "FILE")))]
        size = counted(len(self.edition.passages), "passage")
        lines += [Line(say("Your copy, sources/{file}, has {size}.", file=self.edition.name, size=size))]
        lines += [*unread_lines(self.edition), Line(self.count_text, fit="wrap")]
        doubted = {id: each for id, each in self.locations.items() if DOUBTS[each.certainty]}
        for id, (certainty, passages) in doubted.items():
            lines.append(Line(listed([id, DOUBTS[certainty]], ": "), "warning", 1))
            lines += [_passage_line(each, 2) for each in passages[:3]]
        if doubted:
            template = "{passages} numbers the passages, and {point} says where a clause stands."
            lines.append(Line(say(template, passages=Option("passages"), point=Option("point", "CLAUSE=NUMBERS"))))
        if self.in_full:
            for passage in self.edition.passages:
                clauses = listed(id for id, each in self.locations.items() if passage in each.passages)
                lines += [_passage_line(passage, 0), *([Line(clauses, "quiet", 3)] if clauses else [])]
        elif loose := unaccounted(self.edition, self.locations):
            lines += [Line(""), Line(say("Passages that no clause accounts for"), "heading")]
            lines += [_passage_line(each, 1) for each in loose]
        return lines


def _passage_line(passage: Passage, depth: int) -> Line:
    placed = listed([passage.place, " ".join(passage.text.split())], ": ")
    return Line(fitted(placed, lambda text: clipped(f"{passage.number:>4}  {text}", 110)), depth=depth)


def sources(ruleset: str, **request: Unpack[SourcesRequest]) -> Sources:
    """Show a rule set's text in the project, after recording any copy, check or pointer that is given."""
    if copy := request.get("add"):
        add_copy(ruleset, Path(copy).name, bytes_of(Path(copy)), request.get("rules"))
    if request.get("checked") is not None or request.get("point"):
        _, folder = own_rules(request.get("rules"))
        with changing(folder):
            library = open_library(folder)
            record(library, ruleset, _renewal(library, ruleset, request) | _pointers(library, ruleset, request))
    library = open_library(request.get("rules"))
    return text_in(library, ruleset, request.get("revision"), in_full=request.get("passages", False))


def text_in(library: Library, ruleset: str, revision: str | None, *, in_full: bool = False) -> Sources:
    text = _text_of(library, ruleset, revision)
    edition, document = text.copy(), sentence(library.register(ruleset).get("name", ruleset))
    locations = text.locations(edition) if edition else {}
    return Sources(ruleset, document, last_checked(library, ruleset), edition, locations, in_full)


def add_copy(ruleset: str, name: str, data: bytes, rules: Location | Library | None) -> None:
    """Keep a file as the text that a rule set's first register describes."""
    _, folder = own_rules(rules)
    with changing(folder):
        library = open_library(folder)
        library.ruleset(ruleset)
        record_copy(library, ruleset, kept_copy(library, name, data))


def record_copy(library: Library, ruleset: str, copy: Edition) -> None:
    record(library, ruleset, {("file",): copy.name, ("sha256",): copy.sha256})


def kept_copy(library: Library, name: str, data: bytes) -> Edition:
    """Put a text that can be read under `sources/`. A different file of that name stays, and this one gets another."""
    edition = edition_of(re.sub(r"[\\/:\x00-\x1f]", "_", name), data)
    path = sources_folder(library) / edition.name
    if path.exists() and bytes_of(path) != data:
        path = path.with_stem(f"{path.stem}-{edition.sha256[:8]}")
    if not path.exists():
        publish_file(path, bytes_writer(data))
    return read_edition(path)


def record(library: Library, ruleset: str, values: Mapping[tuple[str, ...], str]) -> None:
    """Write to the user's record of a rule set's text. The caller holds the project's lock."""
    path = f"{ruleset}/{FILE}"
    text = library.source(path).content if path in library.files else _NEW_RECORD
    for address, value in values.items():
        text = with_entry(text, address, value)
    publish_file(Path(library.root, path), text_writer(text), overwrite=True)


def _text_of(library: Library, name: str, revision: str | None) -> RuleSetText:
    ruleset = library.ruleset(name)
    return RuleSetText(library, name, ruleset.revision(revision) if revision else ruleset.latest)


def _renewal(library: Library, ruleset: str, request: SourcesRequest) -> dict[tuple[str, ...], str]:
    if (written := request.get("checked")) is None:
        return {}
    day = day_of(written, library.ruleset(ruleset))
    if day > date.today() + timedelta(days=1):
        message = say("{day} has not come yet, so nobody has checked the text on that day.", day=day)
        raise UsageError(Problem("usage", message, hint=say("Give the day on which you looked.")))
    return {("checked",): str(day)}


def _pointers(library: Library, ruleset: str, request: SourcesRequest) -> dict[tuple[str, ...], str]:
    if not (pointed := request.get("point")):
        return {}
    text = _text_of(library, ruleset, request.get("revision"))
    if not (edition := text.copy()):
        hint = say("Keep one first, with {add}.", add=Option("add", "FILE"))
        raise UsageError(Problem("no-copy", say("The project has no copy of this text to point at."), hint=hint))
    known, locator = [str(each.id) for each in text.clauses()], locating.Locator(edition)
    for id in (id for id in pointed if id not in known):
        message = say("`{id}` is not a clause of this text.", id=id)
        raise UsageError(Problem("unknown-clause", message, hint=suggest(id, known)))
    return {("anchors", id): locator.anchor(_numbered(edition, numbers)) for id, numbers in pointed.items()}


def _numbered(edition: Edition, numbers: str) -> list[Passage]:
    passages = []
    for part in numbers.split(","):
        found = re.fullmatch(r"\s*([0-9]{1,6})(?:-([0-9]{1,6}))?\s*", part)
        first, last = (int(found[1]), int(found[2] or found[1])) if found else (0, 0)
        if not 1 <= first <= last <= len(edition.passages):
            hint = say("Give numbers from 1 to {last}, as in 12 or 12-15,40.", last=len(edition.passages))
            raise UsageError(Problem("usage", say("`{part}` names no passage.", part=part), hint=hint))
        passages += edition.passages[first - 1 : last]
    return passages

"""What stands beside each clause: the entries of the revisions that cite it, and the scenarios tagged with it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from congruo.authoring.scenarios.features import Example
from congruo.language.source import Text
from congruo.language.values import FormulaText
from congruo.messages import Message, Phrasing, say
from congruo.messages.languages import ENGLISH
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Clause, Library, Revision
from congruo.rulesets.loading.translations import sentence, sentences_in

_SECTIONS = {
    "uses": "use",
    "parameters": "parameter",
    "readings": "reading",
    "calendars": "calendar",
    "inputs": "input",
    "tables": "table",
    "refusals": "refusal",
    "warnings": "warning",
    "notes": "note",
    "outputs": "output",
    "findings": "finding",
}
_PARTS = {"links": "link", "rows": "row", "first": "code", "every": "code", "bands": "band"}
_PROSE = ("cites", "says", "reading")
_NAMING = {"cites", "revision", "ruleset", "says", "reading", "message", "hint", "because"}
"""The fields whose digits and commas are no formula's."""
_KINDS = {
    "band": say("band"),
    "calendar": say("calendar"),
    "code": say("code"),
    "finding": say("finding"),
    "input": say("input"),
    "link": say("link"),
    "note": say("note"),
    "output": say("output"),
    "parameter": say("parameter"),
    "plan": say("plan"),
    "reading": say("reading"),
    "refusal": say("refusal"),
    "row": say("row"),
    "rule": say("rule"),
    "table": say("table"),
    "use": say("use"),
    "warning": say("warning"),
}


class BookEntry(NamedTuple):
    """One named part of a revision. A code or a written row with no clauses of its own has its owner's."""

    kind: str
    name: str
    cites: tuple[str, ...]
    says: str
    reading: str
    fields: tuple[tuple[str, str], ...]

    @property
    def kind_text(self) -> str:
        return _KINDS[self.kind]


class Wording(NamedTuple):
    """An entry, and the revisions of one rule set in which it reads so."""

    entry: BookEntry
    revisions: list[Revision]


@dataclass
class Provision:
    """A clause as a page shows it, with the rules that rest on it and its scenarios.

    `scenarios` are positions in the page's list of them.
    """

    clause: Clause
    wordings: list[Wording] = field(default_factory=list)
    scenarios: list[int] = field(default_factory=list)


def entries(revision: Revision) -> Iterator[BookEntry]:
    text = revision.text
    for table in text.section("rules"):
        for name in (rules := text.section("rules").section(table)):
            yield from _entries("rule", f"{table}.{name}", rules.section(name))
    for section, kind in _SECTIONS.items():
        for name in text.section(section):
            yield from _entries(kind, name, text.section(section).section(name))
    if "replay" in text:
        yield from _entries("plan", "replay", text.section("replay"))


def wordings(revisions: Iterable[Revision]) -> list[Wording]:
    """Each distinct wording once, with those of one entry next to each other."""
    found: dict[tuple[str, str, str], dict[BookEntry, list[Revision]]] = {}
    for revision in revisions:
        for entry in entries(revision):
            found.setdefault((revision.ruleset, entry.kind, entry.name), {}).setdefault(entry, []).append(revision)
    return [Wording(*item) for each in found.values() for item in each.items()]


def scenarios(examples: Iterable[Example]) -> list[list[Example]]:
    """An outline's rows together, and every other scenario alone."""
    found: dict[tuple[str, str], list[Example]] = {}
    for example in examples:
        found.setdefault((example.file, example.heading), []).append(example)
    return list(found.values())


def provisions(library: Library, worded: Iterable[Wording], listed: Sequence[list[Example]]) -> dict[str, Provision]:
    found = {str(id): Provision(clause) for id, clause in library.clauses.items()}
    for wording in worded:
        for id in found.keys() & wording.entry.cites:
            found[id].wordings.append(wording)
    for number, rows in enumerate(listed):
        for id in found.keys() & {id for row in rows for id in row.clauses}:
            found[id].scenarios.append(number)
    return found


def _entries(kind: str, name: str, entry: Map, inherited: tuple[str, ...] = ()) -> Iterator[BookEntry]:
    cites = tuple(map(str, entry.names("cites"))) or inherited
    fields: list[tuple[str, str]] = []
    for key, value in entry.items():
        if key in _PARTS and isinstance(value, Map):
            fields += [(f"{key} of" if _PARTS[key] == "code" else key, ", ".join(value))] if value else []
        elif key in ("columns", "choices") and isinstance(value, Map):
            fields += [(each, _field(value[each], key, each)) for each in value]
        elif key not in (*_PROSE, "aliases"):
            fields.append((key, _field(value, key)))
    says, reading = (sentence(entry.get(each, "")) for each in ("says", "reading"))
    yield BookEntry(kind, str(name), cites, says, reading, tuple(fields))
    for field_name, part in _PARTS.items():
        for each, value in entry.section(field_name).items():
            if value:
                body = value if isinstance(value, Map) else Map({Text.loose("one"): value})
                yield from _entries(
                    part, f"{name}{'.' if part == 'link' else ': '}{each}", body, cites * (part != "link")
                )


def shown_field(name: str, text: str) -> str:
    """Mark the text of a field, so that a formula's figures take the reader's notation."""
    return text if isinstance(text, Message) or _NAMING.intersection(name.split(".")) else FormulaText(text)


class _Field(Message):
    """A field of an entry. Its sentences and formulas are told apart only if it is wanted in another language."""

    def worded(self, phrasing: Phrasing) -> str:
        def leaf(text: Text, path: tuple[str, ...]) -> str:
            is_sentence = any(sentences_in(text, path))
            return phrasing.text(sentence(text) if is_sentence else shown_field(path[-1], _in_one_line(text, path)))

        return str(self) if phrasing.language is ENGLISH else _flat(self.values["value"], self.values["path"], leaf)


def _field(value: object, *path: str) -> str:
    return _Field.holding(_flat(value, path, _in_one_line), value=value, path=path)


def _in_one_line(text: Text, _path: tuple[str, ...]) -> str:
    return " ".join(str(text).split())


def _flat(value: Any, path: tuple[str, ...], leaf: Callable[[Text, tuple[str, ...]], str]) -> str:
    if isinstance(value, Map):
        return "; ".join(f"{key}: {_flat(each, (*path, key), leaf)}" for key, each in value.items() if key != "aliases")
    return ", ".join(_flat(each, path, leaf) for each in value) if isinstance(value, list) else leaf(value, path)

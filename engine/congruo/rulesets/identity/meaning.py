"""What a consolidated revision says, entry by entry, free of layout, comments and the order of entries.

Seals rest on these paths and spellings. A change to them needs a new digest version in `seals`.
"""

import dataclasses
import json
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, Literal, NamedTuple

from congruo.fixed import fixed
from congruo.language.source import Text
from congruo.rulesets.identity.canonical import formulas, prose, template
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Interpretations, Library, Revision

Aspect = Literal["logic", "clauses", "reading", "wording"]
"""Only `logic` can change a figure or an outcome."""

_FORMULAS = {"value", "when", "where", "count", "allocate", "up_to", "admit", "among", "size", "along", "order"}
_FORMULAS |= {"band_of", "carry", "running_total", "start", "within", "pro_rata", "in_proportion_to", "throughout"}
_NAME_LISTS = {"key", "group", "by", "columns", "clauses", "show", "for_each", "apart", "changes"}
_FLAGS = {"optional", "empty", "strict", "required"}
_NOTES: dict[str, Aspect] = {"cites": "clauses", "reading": "reading", "says": "wording"}
_PARTS = {"columns": "type", "links": "one", "rows": ""}
"""The parts of a table that are entries of their own, and the field that a bare value stands for."""


class EntryField(NamedTuple):
    """One field of an entry. Two fields mean the same if their `canonical` texts are equal.

    `key` has the field's place, which shows the revision that last touched it.
    """

    aspect: Aspect
    canonical: str
    written: str
    key: Text


class Entry(NamedTuple):
    """A parameter, a rule, a table or the like, with its fields.

    A code of a `first` rule has the fields `first.CODE.when` and so on; `first` is the order of the codes.
    """

    key: Text
    fields: dict[str, EntryField]

    def canonical(self, *aspects: Aspect) -> dict[str, str]:
        """The fields of these aspects, or all."""
        return {name: f.canonical for name, f in self.fields.items() if not aspects or f.aspect in aspects}


@lru_cache(maxsize=256)
def meaning(revision: Revision) -> dict[str, Entry]:
    """Return the entries by path: `parameters.x`, `rules.TABLE.x`, `tables.TABLE`, `tables.TABLE.rows.KEY`, `replay`...

    What revisions share is worked out once, and is the same object in each.
    """
    entries: dict[str, Entry] = {}
    for section, content in revision.text.items():
        if isinstance(content, Map) and section != "replay":
            for name, value in content.items():
                entries |= _meaning_of(_Part((section, id(name), id(value)), Map({section: Map({name: value})})))
        else:
            entries |= _meaning_of(_Part((section, id(section), id(content)), Map({section: content})))
    return entries


def interpretations_of(library: Library, revision: Revision) -> Interpretations:
    if revision not in library.interpretations:
        found = Interpretations(set(), set())
        for name, field in (each for entry in meaning(revision).values() for each in entry.fields.items()):
            if field.aspect == "reading" and not name.startswith("choices."):
                found.readings.add(field.canonical)
            if field.aspect == "clauses":
                clauses = (library.clauses.get(id) for id in field.canonical.split(", "))
                found.assumptions.update(clause.id for clause in clauses if clause and clause.is_assumption)
        library.interpretations[revision] = found
    return library.interpretations[revision]


@fixed()
class _Part:
    """A text with one figure, one table or the like. It is known by the `identity` of the objects that it holds."""

    identity: tuple[str, int, int]
    text: Map = dataclasses.field(compare=False)


@lru_cache(maxsize=4096)
def _meaning_of(part: _Part) -> dict[str, Entry]:
    return dict(_entries(part.text))


def _entries(text: Map) -> Iterator[tuple[str, Entry]]:
    for section in text:
        entries = text.section(section)
        if section == "replay":
            yield "replay", _entry(section, entries)
            continue
        if section == "citations" and (kind := str(text[section])) in ("deciding", "traced"):
            yield "citations", Entry(section, {"citations": EntryField("clauses", kind, kind, section)})
        if section == "extends":
            yield "extends", _entry(section, text[section], "ruleset")
        for name, entry in entries.items():
            path = f"{section}.{name}"
            if section == "rules":
                yield from ((f"{path}.{key}", _entry(key, rule)) for key, rule in entries.section(name).items())
            elif section in ("inputs", "tables"):
                yield from _table(path, name, entries.section(name))
            elif section == "applies":
                fields = _entry(name, entry).fields
                yield path, Entry(name, {key: each._replace(aspect="clauses") for key, each in fields.items()})
            else:
                yield path, _entry(name, entry, "unit")


def _table(path: str, name: Text, table: Map) -> Iterator[tuple[str, Entry]]:
    yield path, _entry(name, Map(item for item in table.items() if item[0] not in _PARTS))
    columns = table.section("columns")
    texts = {key for key, column in columns.items() if "text" in (column, columns.section(key).get("type"))}
    for part, bare in _PARTS.items():
        for key, entry in table.section(part).items():
            label = str(key)
            if part == "rows":
                label = ", ".join(Map({key: key}).names(key)) if len(table.names("key")) > 1 else label
                cells = {column: column in texts for column in table.section(part).section(key) if column not in _NOTES}
            else:
                cells = {Text.loose("default"): key in texts}
            yield f"{path}.{part}.{label}", _entry(key, entry, bare, cells)


def _entry(name: Text, entry: Any, bare: str = "", cells: dict[Text, bool] | None = None) -> Entry:
    """`cells` are the fields that hold a column's value, and whether that is plain text and not a formula."""
    if not isinstance(entry, Map):
        entry = Map({Text.within(bare, name.source, name.start, name.end): entry})
    fields: dict[str, EntryField] = {}
    for key, value in entry.items():
        if cells and key in cells and isinstance(value, Text):
            fields[str(key)] = EntryField("logic", str(value) if cells[key] else formulas(value)[0], prose(value), key)
        else:
            fields.update(_fields(entry, key))
    return Entry(name, fields)


def _fields(entry: Map, key: Text) -> Iterator[tuple[str, EntryField]]:
    value, name = entry[key], str(key)
    if name in ("first", "every", "choices") and isinstance(value, Map):
        codes = ", ".join(sorted(value) if name == "choices" else value)
        yield name, EntryField("logic", codes, ", ".join(value), key)
        for code, case in value.items():
            if name == "choices":
                yield f"{name}.{code}", EntryField("reading", _written(case), _written(case), code)
            else:
                yield from ((f"{name}.{code}.{part}", field) for part, field in _entry(code, case).fields.items())
    elif name == "because":
        yield from _reason(key, value)
    elif name == "bands" and isinstance(value, Map):
        yield name, EntryField("logic", ", ".join(sorted(value)), ", ".join(value), key)
        for code, band in value.items():
            cells = {part: False for part in value.section(code) if part not in _NOTES}
            for part, field in _entry(code, band, cells=cells).fields.items():
                yield f"{name}.{code}.{part}", field
    elif name in _FLAGS and isinstance(value, Text):
        if value not in ("no", "false"):
            yield name, EntryField("logic", "yes", "yes", key)
        if value not in ("no", "false", "yes", "true"):
            yield "message", EntryField("wording", template(value), prose(value), key)
    else:
        aspect = "wording" if name in ("message", "hint") else _NOTES.get(name, "logic")
        yield name, EntryField(aspect, _canonical(entry, name), _written(value), key)


def _reason(key: Text, because: Map | Text) -> Iterator[tuple[str, EntryField]]:
    """All of a finding's reason is wording: even its conditions change no figure."""
    if not isinstance(because, Map):
        yield "because", EntryField("wording", template(Text.loose(_written(because))), _written(because), key)
        return
    yield "because", EntryField("wording", ", ".join(because), ", ".join(because), key)
    for name, sentence in because.items():
        entry = sentence if isinstance(sentence, Map) else Map({Text.loose("says"): sentence})
        for part, value in entry.items():
            canonical = template(Text.loose(_written(value))) if part == "says" else _canonical(entry, part)
            place = part if entry is sentence else name
            yield f"because.{name}.{part}", EntryField("wording", canonical, _written(value), place)


def _canonical(entry: Map, name: str) -> str:
    value, texts = entry[name], entry.texts(name)
    if name in ("pair", "series") and isinstance(value, Map):  # the first and the second play different parts
        return _listed([f"{key}: {_canonical(Map({Text.loose('value'): v}), 'value')}" for key, v in value.items()])
    if name == "codes":
        spellings = entry.section(name)
        return _listed(sorted(_listed([code, *sorted(map(str, spellings.texts(code)))]) for code in map(str, value)))
    if isinstance(value, Map):
        return _listed(sorted(f"{key}: {_written(inner)}" for key, inner in value.items()))
    if not all(isinstance(text, Text) for text in texts):
        return _written(value)
    if name in _FORMULAS:
        return ", ".join(formulas(*texts))
    if name in _NAME_LISTS:
        return ", ".join(entry.names(name))
    match name:
        case "match":
            return ", ".join(sorted(formulas(*texts)))
        case "cites":
            return ", ".join(sorted(set(entry.names(name))))
        case "aliases":
            return _listed(sorted(set(texts)))
        case "message":
            return template(texts[0]) if texts else ""
        case "unit":
            return "".join(_written(value).split())
    return _written(value)


def _listed(items: list[str] | list[Text]) -> str:
    return json.dumps(items, ensure_ascii=False)


def _written(value: Any) -> str:
    if isinstance(value, Map):
        return "{" + ", ".join(f"{key}: {_nested(inner)}" for key, inner in value.items()) + "}"
    return ", ".join(map(_nested, value)) if isinstance(value, list) else prose(value)


def _nested(value: Any) -> str:
    return f"[{_written(value)}]" if isinstance(value, list) else _written(value)

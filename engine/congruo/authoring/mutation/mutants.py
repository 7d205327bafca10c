"""Every mutant of a rule set: one small wrong edit, made in each revision that has the edited text."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from itertools import pairwise, product

from congruo.authoring.coverage.sites import sites
from congruo.authoring.mutation.edits import (
    Editor,
    Replacement,
    moved_figures,
    other_code,
    removed,
    rewritten,
    without_one,
)
from congruo.errors import Place
from congruo.language.source import Span, Text, like
from congruo.language.syntax import Syntax, parse, parse_list
from congruo.language.tree import Choice, Node, Quotient
from congruo.language.types import Type
from congruo.rulesets.compiling.results import BRACES
from congruo.rulesets.compiling.tables import alternatives
from congruo.rulesets.constructs import Address
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.loading.schema import fields_holding, formula_fields
from congruo.rulesets.model import Program
from congruo.rulesets.programs import usual_program

_PROSE = ("cites", "says", "reading")
_NAMES = {
    "every_day": ("by", "unless"),
    "totals": ("sum", "by"),
    "outlooks": ("until", "post", "deadline", "calendar", "keep", "expects"),
}
"""The fields of these sections name columns, tables or codes, where others hold formulas."""


@dataclass(eq=False)
class Mutant:
    """One wrong edit of a rule set, made in every revision that has the edited text.

    `entry` and `edit` name it, however the file is laid out. `changes` are by revision.
    """

    address: Address
    edit: str
    kind: str
    place: Place
    changes: dict[str, Replacement] = field(default_factory=dict)

    @property
    def entry(self) -> str:
        return ".".join(self.address)

    @property
    def name(self) -> tuple[str, str]:
        return (self.entry, self.edit)


def mutated(library: Library, name: str, mutant: Mutant) -> Library:
    """Return the library as if the edit had been made in its file."""
    revisions = library.ruleset(name).revisions
    return EditedLibrary(library, revisions=(_changed(revisions[id], change) for id, change in mutant.changes.items()))


def mutants(library: Library, name: str) -> list[Mutant]:
    """Return the mutants in the order of their files. An edit that an entry has again gets a number."""
    found: dict[tuple[Place, Address, str], Mutant] = {}
    for id, revision in library.ruleset(name).revisions.items():
        for change in _Changes(library, revision):
            mutant = Mutant(change.address, change.words, change.kind, change.place)
            found.setdefault((change.place, change.address, change.words), mutant).changes[id] = change
    ordered = sorted(found.values(), key=lambda mutant: (mutant.place.file, mutant.place.line, mutant.place.column))
    seen: Counter[tuple[str, str]] = Counter()
    for mutant in ordered:
        seen[mutant.name] += 1
        if seen[mutant.name] > 1:
            mutant.edit += f" ({seen[mutant.name]})"
    return ordered


def _changed(revision: Revision, change: Replacement) -> Revision:
    if change.address[0] == "in_force":
        return replace(revision, days=change.value)
    return replace(revision, text=revision.text.with_value(change.address, change.value))


class _Changes:
    """The edits of one revision, in each of its formulas and in whatever else decides what a run gives."""

    def __init__(self, library: Library, revision: Revision) -> None:
        self._ruleset, self._revision = library.ruleset(revision.ruleset), revision
        self._program = usual_program(library, revision)
        self._types: dict[Place, Type] = {}
        for site in sites(self._program).values():
            if site.node:
                self._note_types(site.node, self._wanted(site.address) or site.node.type)
        for node in _telling_formulas(self._program):
            self._note_types(node, node.type)

    def __iter__(self) -> Iterator[Replacement]:
        text = self._revision.text
        yield from self._dates()
        for section in ("parameters", "refusals", "warnings", "notes", "left_out", "findings", "applies", "charts"):
            for name, entry in text.section(section).items():
                yield from self._entry((section, name), entry)
        for section, keys in _NAMES.items():
            for (name, entry), key in product(text.section(section).items(), keys):
                yield from _dropped_names((section, name), entry, key)
        for name, entry in text.section("readings").items():
            for choice in (choice for choice in entry["choices"] if choice != entry["default"]):
                yield rewritten(("readings", name, "default"), entry["default"], choice, "code")
        for name, entry in text.section("calendars").items():
            yield from removed(("calendars", name), entry, "closed")
        for name, definition in text.section("units").items():
            yield from moved_figures(("units", name), definition)
        for alias, entry in text.section("uses").items():
            yield from self._feeds(("uses", alias, "inputs"), entry.section("inputs"))
        for section in ("inputs", "tables"):
            for name, entry in text.section(section).items():
                yield from self._table((section, name), entry)
        for table, rules in text.section("rules").items():
            for name, entry in rules.items():
                yield from self._entry(("rules", table, name), entry)
                if construct := self._program.columns[table, name].construct:
                    yield from construct.replacements(("rules", table, name), entry, self._editor)

    def _wanted(self, address: Address) -> Type | None:
        """A carry's start and a band's value have their column's type, which gives a bare zero its unit."""
        match address:
            case ("rules", table, name, "start") | ("rules", table, name, "bands", _, "value"):
                return self._program.columns[table, name].type
        return None

    def _note_types(self, node: Node, wanted: Type) -> None:
        """A literal goes with the values beside it, or else with the place of what holds it."""
        if not node.children:
            self._types[node.span.place] = wanted
        for child in node.children:
            beside = [node] if isinstance(node, Choice) else [each for each in node.children if each is not child]
            types = [each.type for each in beside if each.type.kind == child.type.kind]
            self._note_types(child, next((type for type in types if type.unit or type.kind != "number"), wanted))

    def _editor(self, formula: Text) -> Editor:
        return Editor(formula, lambda span: self._types.get(span.place))

    def _dates(self) -> Iterator[Replacement]:
        days = self._revision.days
        for n, (key, written) in enumerate(sorted(self._revision.header.section("in_force").items())):
            assert days
            for day in (days[n] + timedelta(by) for by in (1, -1) if date.min < days[n] < date.max):
                if self._ruleset.on(day) in (None, self._revision):
                    moved = days._replace(last=day) if n else days._replace(first=day)
                    yield Replacement(("in_force", key), moved, "figure", f"{written} -> {day}", written.place)

    def _table(self, at: Address, entry: Map) -> Iterator[Replacement]:
        yield from self._entry(at, entry)
        yield from self._program.tables[at[1]].origin.replacements(at, entry)
        for name, link in entry.section("links").items():
            if isinstance(link, Map):
                yield from self._entry((*at, "links", name), link)
                yield from self._program.links[at[1], name].replacements((*at, "links", name), link)
        for name, column in entry.section("columns").items():
            if isinstance(column, Map) and "default" in column:
                yield from self._cell((*at, "columns", name, "default"), column["default"], name)
            if isinstance(column, Map) and "lasts" in column:
                yield from self._lengths((*at, "columns", name, "lasts"), column["lasts"])
        for name, row in entry.section("rows").items():
            yield from removed((*at, "rows"), entry["rows"], name)
            for column in (column for column in row if column not in _PROSE):
                yield from self._cell((*at, "rows", name, column), row[column], column)
                yield from removed((*at, "rows", name), row, column)

    def _feeds(self, at: Address, feeds: Map) -> Iterator[Replacement]:
        for table in feeds:
            for column, formula in feeds.section(table).section("columns").items():
                yield from self._editor(formula).replacements((*at, table, "columns", column))

    def _lengths(self, at: Address, lasts: Text) -> Iterator[Replacement]:
        yield from moved_figures(at, lasts)
        for rest in without_one([*alternatives(lasts)]):
            yield rewritten(at, lasts, " otherwise ".join(rest), "term")

    def _cell(self, at: Address, text: Text, column: str) -> Iterator[Replacement]:
        type = self._program.columns[at[1], column].type
        if type.kind == "text":
            yield rewritten(at, text, other_code(text, type.codes), "code")
        else:
            for edit in Editor(text, lambda span: type).edits(parse(text)):
                yield Replacement(at, like(text, edit.result), edit.kind, edit.words, edit.span.place)

    def _entry(self, at: Address, entry: Map) -> Iterator[Replacement]:
        for key, value in entry.items():
            if key in formula_fields():
                yield from self._editor(value).replacements((*at, key), is_condition=key in fields_holding("condition"))
            elif key in fields_holding("formulas"):
                yield from self._list((*at, key), entry.texts(key))
            elif key in ("message", "required", "because"):
                yield from self._sentences((*at, key), value)
            elif key == "series" and at[0] == "charts":
                for label, formula in value.items():
                    yield from self._editor(formula).replacements((*at, key, label))
            elif key in ("first", "every"):
                yield from self._cases((*at, key), value)
            elif key == "unit" and at[0] == "rules" and self._converts(*at[1:]):
                yield from removed(at, entry, key)
            elif key == "strict":
                yield rewritten((*at, key), value, "no" if entry.says_yes(key) else "yes", "code")

    def _sentences(self, at: Address, told: Map | Text) -> Iterator[Replacement]:
        """Edit the formulas in a sentence's braces, and the conditions that choose among named sentences."""
        if isinstance(told, Text):
            for start, end in (found.span("formula") for found in BRACES.finditer(told)):
                for edit in self._editor(told.part(start, end)).replacements(at):
                    yield edit._replace(value=like(told, told[:start] + edit.value + told[end:]))
            return
        for name, sentence in told.items():
            if isinstance(sentence, Map):
                yield from self._entry((*at, name), sentence)
                yield from self._sentences((*at, name, "says"), sentence["says"])
            else:
                yield from self._sentences((*at, name), sentence)

    def _converts(self, table: str, rule: str) -> bool:
        """A `unit` that only confirms the formula's decides no value."""
        nodes = (node for formula in self._program.columns[table, rule].deciding for node in formula.walk())
        return any(isinstance(node, Quotient) and node.rounding.conversion for node in nodes)

    def _cases(self, at: Address, cases: Map) -> Iterator[Replacement]:
        for code, case in cases.items():
            yield from self._entry((*at, code), case)
        for one, other in pairwise(cases):
            codes = [{one: other, other: one}.get(code, code) for code in cases]
            yield Replacement(
                at, Map((c, cases[c]) for c in codes), "order", f"swapped: {one} and {other}", other.place
            )

    def _list(self, at: Address, texts: list[Text]) -> Iterator[Replacement]:
        """Each item of an `order` or a `match` is dropped and edited. Those of an order also turn, and swap."""
        parsed = [(text, item) for text in texts for item in parse_list(text)]
        spans = [Span(text, item.start, item.end) for text, item in parsed]
        items = list(map(str, spans))

        def change(n: int, new: list[str], kind: str, words: str) -> Replacement:
            return Replacement(at, [like(texts[0], item) for item in new], kind, words, spans[n].place)

        for n, rest in enumerate(without_one(items)):
            yield change(n, rest, "order" if at[-1] == "order" else "condition", f"without: {items[n]}")
        for n, (text, item) in enumerate(parsed):
            before, after = items[:n], items[n + 1 :]
            for edit in (edit for part in _parts(item) for edit in self._editor(text).edits(part, item)):
                new = text[item.start : edit.span.start] + edit.new + text[edit.span.end : item.end]
                yield change(n, [*before, new, *after], edit.kind, edit.words)
            if at[-1] == "order":
                plain = items[n].removesuffix(" desc").removesuffix(" asc")
                turned = plain if item.kind == "descending" else f"{plain} desc"
                yield change(n, [*before, turned, *after], "order", f"{items[n]} -> {turned}")
                if after:
                    words = f"swapped: {items[n]} and {after[0]}"
                    yield change(n, [*before, after[0], items[n], *after[1:]], "order", words)


def _parts(item: Syntax) -> tuple[Syntax, ...]:
    """The `=` of a match pairs two formulas, and compares nothing."""
    return item.children if (item.kind, item.word) == ("binary", "=") else (item,)


def _dropped_names(at: Address, entry: Map, key: str) -> Iterator[Replacement]:
    names = entry.names(key)
    if len(names) == 1:
        yield from removed(at, entry, key)
        return
    for name in names:
        yield Replacement((*at, key), [each for each in names if each != name], "term", f"without: {name}", name.place)


def _telling_formulas(program: Program) -> Iterator[Node]:
    """Yield the formulas that only cite, word or draw a result. Coverage has no sites for these."""
    for limit in program.applies.values():
        yield from limit.conditions.values()
    for finding in program.findings.values():
        yield from (node for sentence in finding.because for node in sentence.formulas)
    for alert in (*program.refusals.values(), *program.warnings.values(), *program.notes.values()):
        yield from (part for part in alert.message if isinstance(part, Node))
    for chart in program.charts.values():
        yield from chart.series.values()

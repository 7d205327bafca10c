"""What keeps an extension from changing an outcome of the revision that it extends, or from passing for its text.

Its entries may only be new ones. A new name could still be taken up by a formula that is not its own, so the compiled
program is also searched for anything of the extended revision that reads what the extension adds.
"""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any
from unicodedata import normalize

from congruo.errors import Problem
from congruo.language.source import Span, Text
from congruo.language.types import Units
from congruo.messages import say
from congruo.rulesets.compiling.module import Module
from congruo.rulesets.compiling.scope import GLOBALS
from congruo.rulesets.dependencies import Component, Dependencies
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.folders import TABLES
from congruo.rulesets.loading.library import INTERNAL, Revision
from congruo.rulesets.model import Program

if TYPE_CHECKING:
    from congruo.rulesets.compiling.compiler import Compiler

_RESULTS = (
    "refusals",
    "warnings",
    "notes",
    "every_day",
    "left_out",
    "outputs",
    "findings",
    "charts",
    "totals",
    "outlooks",
)
_ANOTHER_NAME = "An extension only adds. Give your own entry another name."
_ONLY_OWN_ROWS = "An extension can refuse or leave out only the rows of its own inputs."
_OWN_TABLE = "Make a table of your own `from` it, and put this there."


class Extension:
    """A revision, beside the one that it extends."""

    def __init__(self, module: Module, extended: Revision) -> None:
        self._library, self._revision, self._extended = module.library, module.revision, extended
        self._own, self._theirs = module.revision.text, extended.text
        self._name = f"{extended.ruleset} {extended.id}"

    def faults_in_text(self) -> list[Problem]:
        """Return what is wrong before any formula is checked."""
        return [*self._sourcing(), *self._redeclared(), *self._removed(), *self._meddling()]

    def hidden_columns(self, compiler: "Compiler") -> Iterator[Problem]:
        """Find a rule with the name of a column that its table, one of the extended revision's, inherits."""
        for table, rules in self._own.section("rules").items():
            if self._has_table(table):
                inherited = replace(compiler.scope(table, table), own=False)
                yield from (self._taken(name) for name in rules if inherited.has_column(Span(name, 0, len(name))))

    def captured_names(self, program: Program) -> Iterator[Problem]:
        """Find each addition that a formula or a result of the extended revision reads."""
        graph = Dependencies(program)
        theirs = (component for component in graph.everything() if not self._addition(component))
        formulas = (formula for component in theirs for formula in graph.formulas(component))
        for component in (*graph.reads(formulas), *Dependencies(self._their_results(program)).asked()):
            if name := self._addition(component):
                message = say("{extended} would read this `{name}` as its own.", extended=self._name, name=name)
                yield Problem("extends", message, name.place, _ANOTHER_NAME)

    def _sourcing(self) -> Iterator[Problem]:
        if self._revision.sourced != INTERNAL:
            message = say("What you add to `{name}` is no part of its text.", name=self._extended.ruleset)
            yield Problem("extends", message, self._revision.header["sourced"].place, "Write `sourced: internal`.")
        for id in self._revision.cited:
            if (clause := self._library.clauses.get(id)) and clause.sourced != INTERNAL:
                message = say("An extension cites only internal clauses, and `{id}` is not one.", id=id)
                hint = "Cite a clause of your own, from a register that says `sourced: internal`."
                yield Problem("extends", message, id.place, hint)

    def _redeclared(self) -> Iterator[Problem]:
        for sections in (GLOBALS, TABLES, *((section,) for section in ("units", "uses", *_RESULTS))):
            taken = {name for section in sections for name in self._theirs.section(section)}
            for name in (name for section in sections for name in self._own.section(section) if name in taken):
                hint = "Add columns under `rules`. For links, make a table of your own `from` it."
                yield replace(self._taken(name), hint=hint) if sections == TABLES else self._taken(name)
        for table, rules in self._own.section("rules").items():
            yield from (self._taken(name) for name in rules if name in self._theirs.section("rules").section(table))
        yield from (self._taken(name) for name in self._own.section("units") if name in Units())
        files = {_letters(spelling) for spelling in _file_names(self._theirs)}
        for name in _file_names(self._own):
            if _letters(name) in files and not self._has_table(name):
                yield self._taken(name)

    def _removed(self) -> Iterator[Problem]:
        """An amendment may remove what the extension itself added. Any other removal is among its problems already."""
        unknown = {problem.place for problem in self._revision.problems}
        for name in _removals(self._revision.own_text, self._theirs):
            if name.place in unknown:
                message = say("An extension cannot remove `{name}` from {extended}.", name=name, extended=self._name)
                yield Problem("extends", message, name.place, "Delete this line.")

    def _meddling(self) -> Iterator[Problem]:
        """Find the new entries that would act on the extended revision's rows or results."""
        own, name = self._own, self._name
        for key in own:
            if key == "citations" or (key == "replay" and key in self._theirs):
                message = say("An extension has the `{key}` of `{name}`.", key=key, name=self._extended.ruleset)
                yield Problem("extends", message, key.place, "Delete it here.")
        for table, rules in own.section("rules").items():
            for rule in (rule for rule in rules if "admit" in rules.section(rule) and self._has_table(table)):
                message = say("An extension cannot put a queue on a table of {extended}.", extended=name)
                yield Problem("extends", message, rule.place, _OWN_TABLE)
        own_data = {table for section in TABLES for table in own.section(section) if "columns" in own[section][table]}
        for section in ("refusals", "left_out"):
            for entry in own.section(section).values():
                if isinstance(table := entry.get("each"), Text) and table not in own_data:
                    yield Problem("extends", _ONLY_OWN_ROWS, table.place, "Flag them with a finding or a warning.")
        for entry in own.section("findings").values():
            if isinstance(output := entry.get("output"), Text) and output in self._theirs.section("outputs"):
                message = say(
                    "`{output}` is a result of {extended}, and takes no finding of yours.", output=output, extended=name
                )
                yield Problem("extends", message, output.place, "Add an output of your own, and name it here.")

    def _taken(self, name: Text) -> Problem:
        message = say(
            "{extended} already has `{name}`, and an extension cannot change it.", extended=self._name, name=name
        )
        return Problem("extends", message, name.place, _ANOTHER_NAME)

    def _has_table(self, name: str) -> bool:
        return any(name in self._theirs.section(section) for section in TABLES)

    def _addition(self, component: Component) -> Text | None:
        """Return the extension's name that brings a component, or None if it is the extended revision's."""
        holder = component.table or component.name
        alias, dot, _ = holder.partition(".")
        places = [(self._own.section("uses"), alias)] if dot else []
        if component.kind in ("table", "link", "column"):
            places += [(self._own.section(section), holder) for section in TABLES]
        if component.kind == "column":
            places.append((self._own.section("rules").section(component.table), component.name))
        if f"{component.kind}s" in GLOBALS:
            places.append((self._own.section(f"{component.kind}s"), component.name))
        return next((entries.key(name) for entries, name in places if name in entries), None)

    def _their_results(self, program: Program) -> Program:
        """Return the program without the results that the extension adds, or that come with what it uses."""
        kept: dict[str, Any] = {"links": {}, "replay": program.replay if "replay" in self._theirs else None}
        for section in (*_RESULTS, "fed"):
            kept[section] = {
                name: entry
                for name, entry in getattr(program, section).items()
                if name not in self._own.section(section)
                and not any(name.startswith(f"{alias}.") for alias in self._own.section("uses"))
            }
        return replace(program, **kept)


def _file_names(text: Map) -> list[Text]:
    inputs = text.section("inputs")
    spellings = (each for name in inputs for each in (name, *inputs.section(name).texts("aliases")))
    return [each for each in spellings if isinstance(each, Text)]


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", normalize("NFKD", name.casefold()))


def _removals(own: Map, theirs: Map) -> Iterator[Text]:
    for key, value in own.items():
        if value == "removed" and key in theirs:
            yield key
        elif isinstance(value, Map):
            yield from _removals(value, theirs.section(key))

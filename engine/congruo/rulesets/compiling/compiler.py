"""A consolidated revision to a checked program. Every mistake is reported, each once."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from functools import partial
from typing import Any

from congruo.errors import RuleError, suggest
from congruo.language.source import Span, Text, error
from congruo.language.tree import Global, Node
from congruo.language.types import TIME, Type
from congruo.rulesets.compiling import results
from congruo.rulesets.compiling.graph import Graph, Part
from congruo.rulesets.compiling.module import Module, require, shaped
from congruo.rulesets.compiling.queues import analysed, queue_of
from congruo.rulesets.compiling.rules import column_of
from congruo.rulesets.compiling.scope import GLOBALS, Scope
from congruo.rulesets.compiling.shapes import Shape, like, shape_of
from congruo.rulesets.compiling.tables import TableBuilder, link_of
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.loading.schema import position
from congruo.rulesets.loading.uses import modules
from congruo.rulesets.model import (
    Admission,
    Alert,
    Calendar,
    Column,
    Input,
    Key,
    Link,
    Parameter,
    Program,
    Reading,
    Table,
)

Where = Text | Span

_RESULTS: dict[str, Callable[["Compiler", Text, Map], Any]] = {
    "refusals": results.alert_of,
    "warnings": results.alert_of,
    "notes": results.alert_of,
    "left_out": results.omission_of,
    "outputs": results.output_of,
    "findings": results.finding_of,
    "charts": results.chart_of,
}


def compile_revision(library: Library, revision: Revision, day: date | None = None) -> Program:
    """`day` picks the revisions of the rule sets that this one uses. It defaults to its own first day."""
    return Compiler(library, revision, day).compile()


class Compiler:
    def __init__(self, library: Library, revision: Revision, day: date | None) -> None:
        self.graph, self.ruleset = Graph(), library.ruleset(revision.ruleset)
        everyone = modules(library, revision, day)
        self.root = everyone[0]
        self.program = Program(library, self.ruleset.zone, [module.revision for module in everyone])
        self._used = everyone[1:]
        for module in everyone:
            self.graph.problems += module.revision.problems
            self._declare_units(module)

    def compile(self) -> Program:
        self._declarations()
        for section, build in _RESULTS.items():
            for name, entry in self.root.section(section).items():
                built = self.graph.attempt(("result", section, name), name, partial(build, self, name, entry))
                if built:
                    getattr(self.program, section)[str(name)] = built
        for module in self._used:
            self._checks_of(module)
        if entry := self.root.section("replay"):
            name = self.root.revision.text.key("replay")
            self.program.replay = self.graph.attempt(
                ("result", name), name, partial(results.replay_of, self, name, entry)
            )
        self._finish()
        if self.graph.problems:
            raise RuleError(*sorted(set(self.graph.problems), key=position))
        return self.program

    def shape(self, table: str, where: Where) -> Shape:
        def build() -> Shape:
            found = self.root.find(table, "inputs", "tables")
            assert found
            shape = shape_of(*found)
            for step, name in shape.parents:
                self.shape(step.target, name)
            return shape

        return self.graph.once(("shape", table), where, build)

    def table(self, name: str, where: Where) -> Table:
        shape = self.shape(name, where)

        def build() -> Table:
            table = self.program.tables[name] = TableBuilder(self, shape).build()
            for step, text in shape.parents:
                self.program.links[step[:2]] = Link(step, table.note._replace(name=text), "parent")
            if isinstance(table.origin, Input) and shape.module is self.root:
                self.program.inputs[name] = table.origin
            return table

        return self.graph.once(("table", name), where, build)

    def scope(self, table: str, where: Where, module: Module | None = None) -> Scope:
        self.table(table, where)
        shape = self.shape(table, where)
        return Scope(self, module or shape.module, shape)

    def link(self, shape: Shape, name: str, where: Where) -> Link:
        def build() -> Link:
            link = link_of(self.scope(shape.name, where), shape, shape.links.key(name))
            return self.program.links.setdefault((shape.name, str(name)), link)

        return self.graph.once(("link", shape.name, name), where, build)

    def column(self, shape: Shape, name: str, where: Where) -> Column:
        scope = self.scope(shape.name, where)
        if name not in shape.rules:
            return self.program.columns[shape.name, name]

        def build() -> Column:
            column = column_of(self.scope(shape.name, where, scope.module), shape, shape.rules.key(name))
            return self.program.columns.setdefault((shape.name, str(name)), column)

        return self.graph.once(("column", shape.name, name), where, build)

    def key(self, shape: Shape) -> list[str]:
        """The columns that tell a table's rows apart: as declared, or as follows from how it is made."""
        if "key" in shape.entry:
            return list(shape.entry.names("key"))
        if shape.kind in ("input", "group"):
            return ["row"] if shape.kind == "input" else list(shape.stored)
        inherited = [name for step, text in shape.parents for name in self.key(self.shape(step.target, text))]
        return list(dict.fromkeys([*inherited, *(shape.stored if shape.kind == "series" else ())]))

    def table_column(self, module: Module, text: Text) -> tuple[str, Scope, Node]:
        dot = text.rfind(".")
        if dot < 0:
            raise error(text, "unknown-name", f"`{text}` names no table.", "Write `table.column`.")
        table = module.table(text.part(0, dot))
        scope = self.scope(table, text)
        return table, scope, scope.column(text.part(dot + 1, len(text)))

    def global_value(self, module: Module, name: Span) -> Global | None:
        if str(name) == "now":
            return Global(TIME.maybe(self.ruleset.judged_by != "now"), name, "now", "now")
        if not (found := module.find(str(name), *GLOBALS)):
            return None
        return self._named_global(*found, name)

    def parameter(self, module: Module, name: str, where: Span) -> Global:
        return self._named_global(module, "parameters", module.section("parameters").key(name), where)

    def earlier_module(self, module: Module, revision: Revision) -> Module:
        """Another revision of a module's rule set, of which only parameters are read."""
        everyone = modules(module.library, revision, None, f"{module.prefix}revision {revision.id}.")
        for each in everyone:
            self._declare_units(each)
        return everyone[0]

    def _declare_units(self, module: Module) -> None:
        for name, definition in module.section("units").items():
            with self.graph.collecting():
                module.units.declare(name, definition)

    def _named_global(self, module: Module, section: str, key: Text, where: Span) -> Global:
        full = module.prefix + key
        type = self.graph.once((section, full), where, partial(self._global, module, section, key))
        return Global(type, where, section[:-1], full)  # type: ignore[arg-type]

    def figure(self, parameter: str) -> Node:
        """A parameter's formula, for a check that needs its value before any run."""
        return self.program.parameters[parameter].node

    def _global(self, module: Module, section: str, name: Text) -> Type:
        entry, full = module.section(section)[name], module.prefix + name
        if section == "parameters":
            shaped(name, entry, {"value": ""})
            node = Scope(self, module).formula(entry["value"])
            self.program.parameters[full] = Parameter(module.note(name, entry, cited=True), node)
            return node.type
        if section == "readings":
            require(name, entry, "says", "choices", "default")
            choices, default = {str(key): str(says) for key, says in entry["choices"].items()}, entry["default"]
            if default not in choices:
                raise error(default, "unknown-code", f"`{default}` is not a choice.", suggest(default, choices))
            self.program.readings[full] = Reading(module.note(name, entry, cited=True), choices, str(default))
            return Type("text", codes=frozenset(choices))
        require(name, entry, "country")
        closed = self.table_column(module, entry["closed"])[::2] if "closed" in entry else None
        if closed and closed[1].type.kind != "date":
            raise error(entry["closed"], "type", "Closing days must be dates.", "Name a column of dates.")
        self.program.calendars[full] = Calendar(module.note(name, entry, cited=True), entry["country"], closed)
        return Type("calendar")

    def _declarations(self) -> None:
        """Check all that the revision declares, needed or not. Of used rule sets, only what it needs."""
        seen: set[str] = set()
        for sections in (GLOBALS, ("inputs", "tables")):
            seen.clear()
            for name in (name for section in sections for name in self.root.section(section)):
                with self.graph.collecting():
                    if name in seen:
                        raise error(name, "duplicate", f"`{name}` is declared twice.", "Rename one of them.")
                    seen.add(name)
                    if sections == GLOBALS:
                        self.global_value(self.root, Span(name, 0, len(name)))
                    else:
                        self._contents(name)
        for name in self.root.section("rules"):
            with self.graph.collecting():
                if self.root.table(name) not in seen:
                    raise error(name, "unknown-name", "This table is another rule set's.", "Make one `from` it.")

    def _checks_of(self, module: Module) -> None:
        """A used rule set's refusals, warnings and required links apply to the tables that it is given."""
        for section in ("refusals", "warnings"):
            for code, entry in module.section(section).items():
                full = module.prefix + code
                build = partial(self._used_alert, module, code, entry)
                if alert := self.graph.attempt(("result", section, full), code, build):
                    getattr(self.program, section)[full] = alert
        for table in module.feeds:
            self.graph.attempt(("result", "fed", module.prefix + table), table, partial(self._fed, module, table))

    def _used_alert(self, module: Module, code: Text, entry: Map) -> Alert | None:
        require(code, entry, "each")
        if not self._may_have_rows(self.shape(module.table(entry["each"]), code)):
            return None
        return results.alert_of(self, code, entry, module)

    def _may_have_rows(self, shape: Shape) -> bool:
        """An input of a used rule set that nothing feeds is empty, and so is what is made of it alone."""
        if shape.kind == "group":
            members = (self.shape(shape.module.table(name), name) for name in shape.entry.names("group"))
            return any(map(self._may_have_rows, members))
        if shape.kind == "input":
            return shape.module is self.root
        return all(self._may_have_rows(self.shape(step.target, text)) for step, text in shape.parents)

    def _fed(self, module: Module, table: Text) -> None:
        shape = self.shape(module.table(table), table)
        self.table(shape.name, table)
        for name in shape.links:
            if shape.links.section(name).get("required", "no") not in ("no", "false"):
                self.link(shape, name, name)

    def _contents(self, table: Text) -> None:
        shape = self.shape(str(table), table)
        self.table(shape.name, table)
        for build, names in ((self.link, shape.links), (self.column, shape.rules)):
            for name in names:
                with suppress(RuleError):
                    build(shape, name, name)

    def _finish(self) -> None:
        """Keys and queues may read rules that nothing else does, and those may bring further tables."""
        program = self.program
        done: set[str | Key] = set()
        while not done.issuperset([*program.tables, *program.columns]):
            for table in [table for name, table in program.tables.items() if name not in done]:
                done.add(table.name)
                with self.graph.collecting():
                    self._key(table)
            for key, column in [item for item in program.columns.items() if item[0] not in done]:
                done.add(key)
                if isinstance(column.body, Admission):
                    with self.graph.collecting():
                        program.queues[key] = queue_of(self.scope(column.table, column.note.name), column)
        if not self.graph.problems:
            for key, queue in program.queues.items():
                with self.graph.collecting():
                    column = program.columns[key]
                    program.queues[key] = analysed(self.scope(column.table, column.note.name), column, queue)
        self._find_unused()

    def _key(self, table: Table) -> None:
        scope = self.scope(table.name, table.note.name)
        assert scope.shape
        with self.graph.inside(("result", "key", table.name)):
            for member in scope.shape.entry.names("group"):  # a trace follows these, if no formula does
                self.link(scope.shape, member.rpartition(".")[2], member)
            names = [n if "key" in scope.shape.entry else like(table.note.name, n) for n in self.key(scope.shape)]
            self.program.keys[table.name] = {str(name): scope.column(name) for name in names}  # type: ignore[arg-type]

    def _find_unused(self) -> None:
        program = self.program
        required: list[Part] = [("link", *key) for key, link in program.links.items() if link.required is not None]
        used = self.graph.behind(*required, *(part for part in list(self.graph.needs) if part[0] == "result"))
        declared: dict[tuple[str, ...], Text] = {
            **{(s, name): name for s in GLOBALS for name in self.root.section(s)},
            **{("column", t, n): n for t, rules in self.root.section("rules").items() for n in rules},
        }
        program.unused = [name for part, name in declared.items() if part not in used]
        self._find_unused_tables(required, used)

    def _find_unused_tables(self, required: list[Part], used: set[Part]) -> None:
        """Every table's key is worked out, and a replay looks at every input. Neither makes a table used."""
        program, replay = self.program, ("result", "replay")
        passed_over = [replay, *(("result", "key", table) for table in program.tables)]
        asked = [part for part in self.graph.needs if part[0] == "result" and part not in passed_over]
        if program.replay:
            inputs = program.inputs.keys() - {program.replay.checks.table}
            asked += [part for part in self.graph.needs[replay] if part[1] not in inputs]
        read = self.graph.behind(*required, *asked).union(asked)
        for section in ("inputs", "tables"):
            tables = self.root.section(section)
            for table in tables:
                if ("table", table) not in read:
                    program.unused_tables[section, table] = table
                    continue
                for link in tables.section(table).section("links"):
                    if ("link", table, link) not in used and ("link", table, link) not in required:
                        program.unused_tables[section, table, "links", link] = link

"""A consolidated revision to a checked program. Every mistake is reported, each once."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from typing import Any, TypeVar, cast

from congruo.errors import Problem, RuleError
from congruo.language.source import Span, Text, error, like
from congruo.language.tree import Global, Node
from congruo.language.types import TIME, Type
from congruo.messages import listed, say
from congruo.rulesets.compiling import results
from congruo.rulesets.compiling.extensions import Extension
from congruo.rulesets.compiling.module import Module, modules, require, revisions_in, shaped
from congruo.rulesets.compiling.scope import GLOBALS, Scope, Shape, is_required, shape_of
from congruo.rulesets.compiling.tables import column_of, link_of, table_of
from congruo.rulesets.constructs import Link, Rule
from congruo.rulesets.loading.document import Map, require_among
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.loading.schema import position
from congruo.rulesets.loading.translations import sentence
from congruo.rulesets.model import Calendar, Column, Input, Key, Parameter, Program, Reading, Table
from congruo.system.threads import with_stack_room

T = TypeVar("T")
Where = Text | Span
_Part = tuple[str, ...]
"""What kind of part it is, then its names, as in `("column", table, name)`."""

MAX_CHAIN = 150

_RESULTS: dict[str, Callable[["Compiler", Text, Map], Any]] = {
    "refusals": results.alert_of,
    "warnings": results.alert_of,
    "notes": results.alert_of,
    "every_day": results.daily_of,
    "left_out": results.omission_of,
    "applies": results.applicability_of,
    "outputs": results.output_of,
    "findings": results.finding_of,
    "charts": results.chart_of,
    "totals": results.total_of,
    "outlooks": results.outlook_of,
}


def compile_revision(library: Library, revision: Revision, day: date | None = None) -> Program:
    """Check a revision. `day`, by default its first, picks the revisions of the rule sets that it uses."""
    return Compiler(library, revision, day).compile()


def compile_parameter(library: Library, revision: Revision, name: Text) -> Parameter:
    """Check one of a revision's parameters, and nothing that it does not read."""
    compiler = Compiler(library, revision, None)
    compiler.parameter(compiler.root, name, Span(name, 0, len(name)))
    return compiler.program.parameters[name]


class Compiler:
    """Checks each table, link, column and figure once, when it is first needed, and so finds the cycles."""

    def __init__(self, library: Library, revision: Revision, day: date | None) -> None:
        self.ruleset = library.ruleset(revision.ruleset)
        self._problems: list[Problem] = []
        self._stack: list[_Part] = []
        self._circular: set[_Part] = set()
        self._built: dict[_Part, Any] = {}
        everyone = modules(library, revision, day)
        self.root = everyone[0]
        self.program = Program(
            library, self.ruleset.zone, list(revisions_in(everyone)), self.root.text, self.root.extended
        )
        self._used = everyone[1:]
        self._problems += [problem for each in self.program.revisions for problem in each.problems]
        for module in everyone:
            self._declare_units(module)

    def compile(self) -> Program:
        extension = Extension(self.root, self.root.extended) if self.root.extended else None
        if extension:
            self._refuse_changes(extension)
        self._declarations()
        for section, build in _RESULTS.items():
            for name, entry in self.root.section(section).items():
                with self.collecting():
                    getattr(self.program, section)[str(name)] = build(self, name, entry)
        for module in self._used:
            self._checks_of(module)
        if entry := self.root.section("replay"):
            with self.collecting():
                self.program.replay = results.replay_of(self, self.root.text.key("replay"), entry)
        self._finish()
        if extension and not self._problems:
            self._problems += extension.captured_names(self.program)
        if self._problems:
            raise RuleError(*sorted(set(self._problems), key=position))
        return self.program

    def _refuse_changes(self, extension: Extension) -> None:
        """Stop at an attempt to change the extended revision, which would bring mistakes that are not the point."""
        faults = extension.faults_in_text()
        if not faults:
            with self.collecting():
                faults += extension.hidden_columns(self)
        if faults:
            places = {fault.place for fault in faults}
            others = (problem for problem in self._problems if problem.place not in places)
            raise RuleError(*sorted({*faults, *others}, key=position))

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Keep the mistakes that a block raises, and go on after it."""
        try:
            yield
        except RuleError as failure:
            self._problems += failure.problems

    def _once(self, part: _Part, where: Where, build: Callable[[], T]) -> T:
        """A part that failed raises an error with no problems, so each mistake is reported only once."""
        if len(self._stack) > MAX_CHAIN:
            message = say("More than {most} rules build on one another here.", most=MAX_CHAIN)
            raise error(where, "limit", message, "Merge some.")
        if (built := self._built.get(part)) is not None:
            return cast(T, built)
        if part in self._stack:
            raise self._cycle(part, where)
        if part not in self._built:
            self._built[part] = None
            self._stack.append(part)
            with self.collecting():
                self._built[part] = with_stack_room(build)
            self._stack.pop()
        if self._built[part] is None:
            raise RuleError
        return cast(T, self._built[part])

    def _cycle(self, part: _Part, where: Where) -> RuleError:
        if part in self._circular:
            return RuleError()
        self._circular.add(part)
        circle = [".".join(each[1:]) for each in [*self._stack[self._stack.index(part) :], part]]
        hint = say("Break the circle: {circle}.", circle=listed(circle, " -> "))
        return error(where, "cycle", say("`{name}` depends on itself.", name=circle[0]), hint)

    def shape(self, table: str, where: Where) -> Shape:
        def build() -> Shape:
            found = self.root.find(table, "inputs", "tables")
            assert found
            shape = shape_of(*found)
            for step, name in shape.parents:
                self.shape(step.target, name)
            return shape

        return self._once(("shape", table), where, build)

    def table(self, name: str, where: Where) -> Table:
        shape = self.shape(name, where)

        def build() -> Table:
            table = self.program.tables[name] = table_of(Scope(self, shape.module, shape, own=False))
            for step, text in shape.parents:
                self.program.links[step[:2]] = Link(step, table.note._replace(name=text))
            if isinstance(table.origin, Input) and shape.module is self.root:
                self.program.inputs[name] = table.origin
            return table

        return self._once(("table", name), where, build)

    def scope(self, table: str, where: Where, module: Module | None = None) -> Scope:
        self.table(table, where)
        shape = self.shape(table, where)
        return Scope(self, module or shape.module, shape)

    def link(self, shape: Shape, name: str, where: Where) -> Link:
        def build() -> Link:
            link = link_of(self.scope(shape.name, where), shape.links.key(name))
            return self.program.links.setdefault((shape.name, str(name)), link)

        return self._once(("link", shape.name, name), where, build)

    def column(self, shape: Shape, name: str, where: Where) -> Column:
        self.table(shape.name, where)
        if name not in shape.rules:
            return self.program.columns[shape.name, name]

        def build() -> Column:
            column = column_of(self.scope(shape.name, where), shape.rules.key(name))
            return self.program.columns.setdefault((shape.name, str(name)), column)

        return self._once(("column", shape.name, name), where, build)

    def key(self, shape: Shape) -> list[str]:
        """Return the columns that tell a table's rows apart: as declared, or as follows from how it is made."""
        if "key" in shape.entry:
            return list(shape.entry.names("key"))
        inherited = [name for step, text in shape.parents for name in self.key(self.shape(step.target, text))]
        return list(dict.fromkeys([*inherited, *shape.own_key]))

    def table_column(self, module: Module, text: Text) -> tuple[str, Scope, Node]:
        dot = text.rfind(".")
        if dot < 0:
            raise error(text, "unknown-name", say("`{text}` names no table.", text=text), "Write `table.column`.")
        table = module.table(text.part(0, dot))
        scope = self.scope(table, text)
        return table, scope, scope.column(text.part(dot + 1, len(text)))

    def global_value(self, module: Module, name: Span) -> Global | None:
        if (word := str(name)) == "now":
            return Global(TIME.maybe(self.ruleset.judged_by != "now"), name, "now", "now")
        if not (found := module.find(word, *GLOBALS)):
            return None
        return self._named_global(*found, name)

    def parameter(self, module: Module, name: str, where: Span) -> Global:
        return self._named_global(module, "parameters", module.section("parameters").key(name), where)

    def earlier_module(self, module: Module, revision: Revision) -> Module:
        """Return another revision of a module's rule set, of which only parameters are read."""
        owner = f"{revision.ruleset} " if revision.extends else module.prefix
        everyone = modules(module.library, revision, None, f"{owner}revision {revision.id}.")
        for each in everyone:
            self._declare_units(each)
        return everyone[0]

    def _declare_units(self, module: Module) -> None:
        for name, definition in module.section("units").items():
            with self.collecting():
                is_added = bool(module.extended) and name in module.revision.text.section("units")
                module.units.declare(name, definition, renames=not is_added)

    def _named_global(self, module: Module, section: str, key: Text, where: Span) -> Global:
        full = module.prefix + key
        type = self._once((section, full), where, partial(self._global, module, section, key))
        return Global(type, where, section[:-1], full)  # type: ignore[arg-type]

    def figure(self, parameter: str) -> Node:
        """Return a parameter's formula, for a check that needs its value before any run."""
        self.program.built_in_figures.add(parameter)
        return self.program.parameters[parameter].node

    def _global(self, module: Module, section: str, name: Text) -> Type:
        entry, full = module.section(section)[name], module.prefix + name
        if section == "parameters":
            shaped(name, entry, {"value": []})
            node = Scope(self, module).formula(entry["value"])
            self.program.parameters[full] = Parameter(module.note(name, entry, cited=True), node)
            return node.type
        if section == "readings":
            require(name, entry, "says", "choices", "default")
            choices, default = {str(key): sentence(says) for key, says in entry["choices"].items()}, entry["default"]
            require_among(default, choices, "`{name}` is not a choice.", "unknown-code")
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
                with self.collecting():
                    if name in seen:
                        message = say("`{name}` is declared twice.", name=name)
                        raise error(name, "duplicate", message, "Rename one of them.")
                    seen.add(name)
                    if sections == GLOBALS:
                        self.global_value(self.root, Span(name, 0, len(name)))
                    else:
                        self._contents(name)
        for name in self.root.section("rules"):
            with self.collecting():
                if self.root.table(name) not in seen:
                    raise error(name, "unknown-name", "This table is another rule set's.", "Make one `from` it.")

    def _checks_of(self, module: Module) -> None:
        """A used rule set's refusals, warnings and required links apply to the tables that it is given."""
        for section in ("refusals", "warnings"):
            for code, entry in module.section(section).items():
                with self.collecting():
                    require(code, entry, "each")
                    if self._may_have_rows(self.shape(module.table(entry["each"]), code)):
                        getattr(self.program, section)[module.prefix + code] = results.alert_of(
                            self, code, entry, module
                        )
        for table in module.feeds:
            with self.collecting():
                self._fed(module, table)

    def _may_have_rows(self, shape: Shape) -> bool:
        """An input of a used rule set that nothing feeds is empty, and so is what is made of it alone."""
        if shape.members:
            return any(self._may_have_rows(self.shape(shape.module.table(name), name)) for name in shape.members)
        if shape.kind == "input":
            return shape.module is self.root
        return all(self._may_have_rows(self.shape(step.target, text)) for step, text in shape.parents)

    def _fed(self, module: Module, table: Text) -> None:
        shape = self.shape(module.table(table), table)
        self.table(shape.name, table)
        for name in shape.links:
            if is_required(shape.links.section(name)):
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
                with self.collecting():
                    self._key(table)
            for key, column in [item for item in program.columns.items() if item[0] not in done]:
                done.add(key)
                if isinstance(column.body, Rule):
                    with self.collecting():
                        scope = self.scope(column.table, column.note.name)
                        program.columns[key] = column._replace(body=column.body.completed(scope, column))
        if self._problems:
            return
        for key, column in program.columns.items():
            if isinstance(column.body, Rule):
                with self.collecting():
                    program.columns[key] = column._replace(body=column.body.analysed(program, column))

    def _key(self, table: Table) -> None:
        scope = self.scope(table.name, table.note.name)
        for link in scope.table.implied_links:  # a trace follows these, if no formula does
            self.link(scope.table, link, link)
        names = scope.table.entry.names("key") or [like(table.note.name, name) for name in self.key(scope.table)]
        self.program.keys[table.name] = {str(name): scope.column(name) for name in names}

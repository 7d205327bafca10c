"""What each table declares, and so what the names mean in a formula that stands in it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, cast

from congruo.errors import closest, suggest
from congruo.language.checker import Checker, each
from congruo.language.source import Span, Text, error, like
from congruo.language.syntax import Syntax, parse, parse_list
from congruo.language.tree import NOTHING, Fact, Facts, Global, Node, Path, Previous, Ref, Step, Turn
from congruo.language.types import FLAG, Type, Units, common, mismatch_at
from congruo.messages import say
from congruo.rulesets.compiling import history
from congruo.rulesets.compiling.module import Module, require, shaped
from congruo.rulesets.constructs import Match, Ordering, fields_of, kinds
from congruo.rulesets.dependencies import Component, Dependencies
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Cells, Column, Key, Table, Template, TurnSite

if TYPE_CHECKING:
    from congruo.rulesets.compiling.compiler import Compiler


@dataclass(eq=False)
class Shape:
    """What a table declares, before any of its formulas is checked.

    `stored` columns come with the rows. A table also has every column and link of its `parents`, and inherits
    their keys, to which it adds `own_key`. `members` are tables whose rows it gathers, and inherits nothing from.
    """

    name: str
    module: Module
    title: Text
    entry: Map
    kind: str
    parents: list[tuple[Step, Text]] = field(default_factory=list)
    stored: list[Text] = field(default_factory=list)
    links: Map = field(default_factory=Map)
    rules: Map = field(default_factory=Map)
    own_key: list[Text] = field(default_factory=list)
    members: list[Text] = field(default_factory=list)

    @property
    def implied_links(self) -> list[Text]:
        """The links that come with its kind of table, and that no author wrote."""
        return [name for name in self.links if name not in self.entry.section("links")]

    def names(self, kind: str, own: bool) -> Collection[str]:
        """Return its `links` or `columns`, with none that it inherits. Without its `own`, only the parents are left."""
        if kind == "links":
            return [*(step.name for step, _ in self.parents), *(self.links if own else ())]
        return self._columns if own else ()

    @cached_property
    def _columns(self) -> Collection[str]:
        return dict.fromkeys([*self.stored, *self.rules])

    def add_parent(self, module: Module, table: Text, name: str = "") -> None:
        self.parents.append((Step(self.name, name or table.rpartition(".")[2], module.table(table)), table))


def shape_of(module: Module, section: str, title: Text) -> Shape:
    entry = module.section(section)[title]
    if section == "inputs":
        require(title, entry, "columns")
        kind = "fed" if title in module.feeds else "input"
    else:
        kind = shaped(title, entry, fields_of("table"), "key?", "links?")
    shape = Shape(module.prefix + title, module, title, entry, kind)
    shape.rules = module.section("rules").section(title)
    shape.stored = list(entry.section("columns"))
    if kind == "input":
        _distinct(entry.section("columns"), ["row"], "`{name}` is already the number of the row in its file.", title)
        shape.own_key = [like(title, "row")]
        shape.stored += shape.own_key
    elif kind == "fed":
        _add_feeding_table(shape)
    elif kind != "rows":
        kinds("table")[kind].declare(shape)
    parents = [step.name for step, _ in shape.parents]
    _distinct(entry.section("links"), [*parents, *shape.links], "`{name}` is already a link of `{table}`.", title)
    _distinct(shape.rules, shape.stored, "`{name}` is already a column of `{table}`.", title)
    shape.links.update(entry.section("links"))
    return shape


def is_required(link: Map) -> bool:
    return link.get("required", "no") not in ("no", "false")


def _distinct(names: Map, taken: Sequence[str], message: str, table: str) -> None:
    for name in names:
        if name in taken:
            raise error(name, "duplicate", say(message, name=name, table=table), "Choose another name.")


def _add_feeding_table(shape: Shape) -> None:
    assert shape.module.user
    table = shape.module.feeds[shape.title]
    if isinstance(table, Map):
        require(shape.module.feeds.key(shape.title), table, "from")
        table = table["from"]
    shape.add_parent(shape.module.user, table)


GLOBALS = ("parameters", "readings", "calendars")
_ALSO_A_COLUMN = {
    "parameter": "`{name}` is both a column and a parameter.",
    "reading": "`{name}` is both a column and a reading.",
    "calendar": "`{name}` is both a column and a calendar.",
    "now": "`{name}` is both a column and the time of the run.",
}


@dataclass
class Scope:
    """The names that a formula may use.

    With no `shape`, only globals are in sight. With `own` off, only what the table's parents have.
    `candidate` is a `latest` link that is still being chosen.
    """

    compiler: "Compiler"
    module: Module
    shape: Shape | None = None
    own: bool = True
    candidate: Step | None = None

    def __post_init__(self) -> None:
        self.units: Units = self.module.units
        self.zone: str = self.compiler.program.zone

    @property
    def table(self) -> Shape:
        assert self.shape
        return self.shape

    @property
    def constants(self) -> "Scope":
        """The scope in which only globals are in sight."""
        return Scope(self.compiler, self.module)

    def within(self, table: str, where: Text) -> "Scope":
        """Return the scope of another table's rows, in which this module's parameters are still in sight."""
        return self.compiler.scope(table, where, self.module)

    def store(self, table: Table, name: str, type: Type, body: Node | Cells | None = None) -> None:
        """Add a column that comes with a table's rows."""
        note = table.note._replace(name=like(table.note.name, name), says="", reading="")
        self.compiler.program.columns[table.name, str(name)] = Column(table.name, str(name), type, note, body)

    def formula(self, text: Text, facts: Facts = NOTHING) -> Node:
        return self.placed(Checker(text, self).check(parse(text), facts))

    def known(self, text: Text, facts: Facts = NOTHING) -> Node:
        return self.placed(Checker(text, self).known(parse(text), facts))

    def condition(self, text: Text, facts: Facts = NOTHING) -> Node:
        return self.placed(Checker(text, self).condition(parse(text), facts))

    def column(self, name: Text) -> Ref:
        node = self.formula(name)
        if not isinstance(node, Ref) or node.column is None:
            message = say("`{name}` is not a column.", name=name)
            raise error(name, "type", message, "Make it a rule, and give its name here.")
        return node

    def order(self, texts: list[Text]) -> tuple[Ordering, ...]:
        def ordering(text: Text, item: Syntax) -> Ordering:
            formula = item.children[0] if item.kind in ("ascending", "descending") else item
            return Ordering(self.formula(text.part(formula.start, formula.end)), item.kind == "descending")

        return tuple(each(*(partial(ordering, text, item) for text in texts for item in parse_list(text))))

    def match(self, texts: list[Text], theirs: "Scope") -> Match:
        def pair(text: Text, item: Syntax) -> tuple[Node, Node]:
            sides = item.children if (item.kind, item.word) == ("binary", "=") else (item, item)
            their, our = (text.part(side.start, side.end) for side in sides)
            nodes = self.formula(our), theirs.formula(their)
            with mismatch_at(our):
                common(*(node.type for node in nodes))
            return nodes

        return tuple(each(*(partial(pair, text, item) for text in texts for item in parse_list(text))))

    def template(self, text: Text, facts: Facts = NOTHING) -> Template:
        parts: list[str | Node] = []
        done = 0
        while (start := text.find("{", done)) >= 0 and (end := text.find("}", start)) >= 0:
            parts += [text[done:start], self.formula(text.part(start + 1, end), facts)]
            done = end + 1
        template = Template([*parts, text[done:]])
        template.written = text
        return template

    def has_column(self, name: Span) -> bool:
        return bool(self.shape and self._owner(self.shape, str(name), name, "columns", self.own))

    def declares(self, name: Span) -> bool:
        """Whether a bare name is a column of this table, or a global."""
        return self.has_column(name) or bool(self.module.find(str(name), *GLOBALS))

    def value(self, name: Span, facts: Facts) -> Ref | Global | Previous:
        *links, last = str(name).split(".")
        if found := self.compiler.global_value(self.module, name):
            if self.shape and not links and self._owner(self.shape, last, name, "columns", self.own):
                message = say(_ALSO_A_COLUMN[found.kind], name=name)
                raise error(self.module.added(last) or name, "duplicate", message, "Rename one of them.")
            return replace(found, type=found.type.maybe(False)) if (found.kind, found.name) in facts else found
        path = self._follow(name, links)
        inherited, shape = self._locate(name, path, last, "columns")
        path += inherited
        column = self.compiler.column(shape, last, name)
        optional = any(step.optional and not self._is_fact(path[: n + 1], facts) for n, step in enumerate(path))
        optional = optional or (column.type.optional and not self._is_fact((*path, last), facts))
        implies = frozenset((*path, *fact) for fact in column.implies)
        return Ref(column.type.maybe(optional), name, path, shape.name, column.name, implies)

    def link(self, name: Span) -> Ref:
        path = self._follow(name, str(name).split("."))
        return Ref(FLAG, name, path, path[-1].target, None)

    def written_links(self, name: Span) -> Path:
        """Return the path to the row that `link.column` names, short of the ancestor that declares the column."""
        return self._follow(name, str(name).split(".")[:-1])

    def given(self, name: Span) -> Global:
        if str(name) not in self.module.section("inputs"):
            hint = suggest(str(name), self.module.section("inputs"))
            raise error(name, "unknown-name", say("There is no input `{name}`.", name=name), hint)
        return Global(FLAG, name, "given", self.module.prefix + str(name))

    def revision_on(self, span: Span, day: Node) -> Node:
        return history.revision_on(self.compiler, self.module, span, day)

    def value_on(self, span: Span, name: Span, day: Node) -> Node:
        return history.value_on(self.compiler, self.module, span, name, day)

    def turn(self, span: Span, facts: Facts) -> Facts:
        """Return the facts that still hold at an item's turn: those about values that the queue never changes."""
        site = self._site(span)
        graph = Dependencies(self.compiler.program, during=site.queue)

        def changes(fact: Fact) -> bool:
            *path, column = fact
            if isinstance(column, Step) or not all(isinstance(step, Step) for step in path):
                return False  # a link or a global
            table = cast(Step, path[-1]).target if path else site.table
            return Component("column", *site.queue) in graph.behind([Component("column", table, column)])

        return frozenset(fact for fact in facts if not changes(fact))

    def placed(self, node: Node) -> Node:
        """Note the queue of each `before` and `after` in a formula, which thereby joins the program."""
        for turn in node.walk():
            if isinstance(turn, Turn):
                site = self._site(turn.span)
                table, queue = site.queue
                self.compiler.column(self.compiler.shape(table, turn.span), queue, turn.span)
                self.compiler.program.turns[turn] = site
        return node

    def _site(self, span: Span) -> TurnSite:
        """`before` and `after` belong to the queue of this table, or of the one queue that it links to."""
        if self.shape and self.own and not self.candidate:
            own = [TurnSite(self.shape.name, (), queue) for queue in _queues(self.shape)]
            sites = own or list(self._linked_queues(span))
            if len(sites) == 1:
                return sites[0]
        hint = "Use it in a table with an `admit` rule, or in one with a required link to such a table."
        raise error(span, "queue", "This formula belongs to no single queue.", hint)

    def _linked_queues(self, span: Span) -> Iterator[TurnSite]:
        shape, compiler = self.table, self.compiler
        for link in shape.links:
            if "one" in (entry := shape.links.section(link)) and is_required(entry):
                for queue in _queues(compiler.shape(shape.module.table(entry["one"]), link)):
                    yield TurnSite(shape.name, (compiler.link(shape, link, span).step,), queue)

    def _follow(self, name: Span, links: list[str]) -> Path:
        path: Path = ()
        for link in links:
            if not path and self.candidate and link == self.candidate.name:
                path = (self.candidate,)
                continue
            inherited, shape = self._locate(name, path, link, "links")
            parent = next((step for step, _ in shape.parents if step.name == link), None)
            path += (*inherited, parent or self.compiler.link(shape, link, name).step)
        return path

    def _locate(self, name: Span, path: Path, word: str, kind: str) -> tuple[Path, Shape]:
        shape = self.compiler.shape(path[-1].target, name) if path else self.shape
        if shape and (found := self._owner(shape, word, name, kind, self.own or bool(path))):
            return found
        start = name.start + f".{name}.".find(f".{word}.")
        where = Span(name.formula, start, start + len(word)) if start >= name.start else name
        choices = self._names(shape, kind, name) if shape else []
        choices += [] if path or kind == "links" else self.module.declared(*GLOBALS)
        hint = suggest(word, choices)
        if shape and kind == "columns" and word in self._names(shape, "links", name):
            hint = say("It is a link: write `{word}.column`, or `exists({word})`.", word=word)
        elif name.formula.source.content[name.formula.start :].startswith((f'"{word}"', f"'{word}'")):
            hint = say("YAML took these quotes as its own: for text, write '\"{word}\"'.", word=word)
        elif not path and not closest(word, choices) and name.formula[: name.start].rstrip().endswith("="):
            hint = say('If it is text, put it in quotes: "{word}".', word=word)
        if not shape:
            message = "There is no link `{name}`." if kind == "links" else "There is no column or parameter `{name}`."
        elif kind == "links":
            message = "`{table}` has no link `{name}`."
        else:
            message = "`{table}` has no column `{name}`." if path else "`{table}` has no column or parameter `{name}`."
        raise error(where, "unknown-name", say(message, table=shape and shape.title, name=word), hint)

    def _owner(self, shape: Shape, word: str, name: Span, kind: str, own: bool) -> tuple[Path, Shape] | None:
        """Return the table that declares a name: this one, or the ancestor that it inherits the name from."""
        if word in shape.names(kind, own):
            return (), shape
        found = [
            ((step, *inner[0]), inner[1])
            for step, _ in shape.parents
            if (inner := self._owner(self.compiler.shape(step.target, name), word, name, kind, True))
        ]
        matched = (text[item.start : item.end] for text in shape.entry.texts("match") for item in parse_list(text))
        if len(found) > 1 and word not in matched:
            first, second = (f"{path[0].name}.{word}" for path, _ in found)
            hint = say("Write `{first}` or `{second}`.", first=first, second=second)
            message = say("Both tables of this pair have `{word}`.", word=word)
            if added := self.module.added(word):
                raise error(added, "duplicate", message, "Choose another name.")
            raise error(name, "duplicate", message, hint)
        return found[0] if found else None

    def _names(self, shape: Shape, kind: str, name: Span) -> list[str]:
        parents = (self.compiler.shape(step.target, name) for step, _ in shape.parents)
        return [*shape.names(kind, True), *(each for parent in parents for each in self._names(parent, kind, name))]

    def _is_fact(self, fact: Fact, facts: Facts) -> bool:
        """A filtered table passes on what its `where` proves."""
        if fact in facts:
            return True
        tables = self.compiler.program.tables
        holders = [self.shape.name if self.shape else "", *(step.target for step in fact if isinstance(step, Step))]
        return any(t in tables and fact[n:] in tables[t].facts for n, t in enumerate(holders))


def _queues(shape: Shape) -> list[Key]:
    return [(shape.name, str(name)) for name, rule in shape.rules.items() if "admit" in rule]

"""A table's declaration to its rows and its links."""

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal, cast

from congruo.errors import suggest
from congruo.language.checker import each
from congruo.language.facts import NOTHING, proven
from congruo.language.source import Span, Text, error
from congruo.language.tree import Constant, Node, Step
from congruo.language.types import WHOLE, MismatchError, Type, common
from congruo.rulesets.compiling.fields import cell, field_of, fitted
from congruo.rulesets.compiling.module import shaped
from congruo.rulesets.compiling.periods import with_periods
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.compiling.shapes import Shape, like
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import (
    Cells,
    Column,
    Field,
    Filter,
    Group,
    Input,
    Link,
    Note,
    Origin,
    Pair,
    Series,
    Table,
    Template,
    Written,
)

if TYPE_CHECKING:
    from congruo.rulesets.compiling.compiler import Compiler


_KINDS = {"one": "required?", "all": "", "latest": "order where? required?", "earliest": "order where? required?"}


class TableBuilder:
    def __init__(self, compiler: "Compiler", shape: Shape) -> None:
        self.compiler, self.shape, self.entry = compiler, shape, shape.entry
        self.note = shape.module.note(shape.title, shape.entry)
        self.constants = Scope(compiler, shape.module)
        self.facts = NOTHING

    def build(self) -> Table:
        origin: Origin = getattr(self, f"_{self.shape.kind}")()
        return Table(self.shape.name, self.note, origin, self.facts)

    def _store(self, name: str, type: Type, body: Node | Cells | None = None) -> None:
        note = self.note._replace(name=like(self.shape.title, name), says="", reading="")
        self.compiler.program.columns[self.shape.name, str(name)] = Column(self.shape.name, str(name), type, note, body)

    def _scope(self, table: str, where: Text) -> Scope:
        """Formulas about another table's rows still see this module's parameters."""
        return self.compiler.scope(table, where, self.shape.module)

    def _fields(self) -> list[Field]:
        columns = self.entry["columns"]
        fields = each(*(partial(field_of, self.constants, name, columns[name]) for name in columns))
        for name in self.entry.names("key"):
            if name not in columns:
                raise error(name, "unknown-name", f"There is no column `{name}`.", suggest(name, columns))
        return fields

    def _input(self) -> Input:
        fields = with_periods(self.constants, self.shape, self._fields())
        for field in fields:
            self._store(field.name, field.type)
        self._store("row", WHOLE)
        key, aliases = (tuple(map(str, names)) for names in (self.entry.names("key"), self.entry.texts("aliases")))
        return Input(self.shape.name, tuple(fields), key, self.entry.says_yes("optional"), aliases)

    def _fed(self) -> Filter:
        [(step, table)] = self.shape.parents
        self.compiler.table(step.target, table)
        inherited = Scope(self.compiler, self.shape.module, self.shape, own=False)
        assert self.shape.module.user
        as_user = Scope(self.compiler, self.shape.module.user, self.shape, own=False)
        formulas = self.shape.module.feeds.section(self.shape.title).section("columns")
        for name in formulas:
            if name not in self.entry["columns"]:
                message = f"`{self.shape.title}` has no column `{name}`."
                raise error(name, "unknown-name", message, suggest(name, self.entry["columns"]))
        fields = self._fields()
        for field in fields:
            name = like(table, field.name)
            if field.name in formulas:
                node = as_user.formula(formulas[field.name])
            elif field.may_be_absent and not inherited.has_column(Span(name, 0, len(name))):
                node = Constant(field.type, Span(name, 0, 0), field.default)
            else:
                node = inherited.formula(name)
            self._store(field.name, field.type, fitted(node, field.type))
        key = tuple(map(str, self.entry.names("key")))
        self.compiler.program.fed[self.shape.name] = Input(self.shape.name, tuple(fields), key, optional=False)
        return Filter(step, None)

    def _from(self) -> Filter:
        [(step, table)] = self.shape.parents
        parent = self._scope(step.target, table)
        where = parent.condition(self.entry["where"]) if "where" in self.entry else None
        self.facts = frozenset((step, *fact) for fact in proven(where, True)) if where else NOTHING
        return Filter(step, where)

    def _series(self) -> Series:
        [(step, table)] = self.shape.parents
        count = fitted(self._scope(step.target, table).known(self.entry["count"]), WHOLE)
        self._store(self.entry["series"], WHOLE)
        return Series(step, str(self.entry["series"]), count)

    def _pair(self) -> Pair:
        left, right = (self._scope(step.target, table) for step, table in self.shape.parents)
        match = left.match(self.entry.texts("match"), right)
        both = Scope(self.compiler, self.shape.module, self.shape, own=False)
        where = both.condition(self.entry["where"]) if "where" in self.entry else None
        self.facts = proven(where, True) if where else NOTHING
        return Pair(self.shape.parents[0][0], self.shape.parents[1][0], match, where)

    def _group(self) -> Group:
        members = {}
        for member in self.entry.names("group"):
            table = self.shape.module.table(member)
            scope = self._scope(table, member)
            members[table] = tuple(each(*(partial(scope.known, name) for name in self.shape.stored)))
        for name, *nodes in zip(self.shape.stored, *members.values(), strict=True):
            try:
                self._store(name, common(*(node.type for node in nodes)))
            except MismatchError as mismatch:
                raise error(name, *mismatch.details) from None
        return Group(tuple(map(str, self.shape.stored)), members)

    def _rows(self) -> Written:
        fields, rows = self._fields(), self.entry["rows"]
        built = each(*(partial(self._row, name, rows[name], fields) for name in rows))
        for n, field in enumerate(fields):
            self._store(field.name, field.type, Cells(tuple(cells[n] for _, cells in built)))
        return Written(tuple(note for note, _ in built))

    def _row(self, name: Text, row: Map, fields: list[Field]) -> tuple[Note, list[Node]]:
        key, parts = self.entry.names("key"), Map({name: name}).names(name)
        parts = [name] if len(key) == 1 else parts
        if len(parts) != len(key):
            raise error(name, "schema", "A row is named by its key.", f"Write its {', '.join(key)}, with commas.")
        known = [field.name for field in fields if field.name not in key]
        for column, written in row.items():
            if column not in (*known, "cites", "says", "reading") or (column in known and isinstance(written, list)):
                raise error(column, "unknown-name", f"`{column}` cannot be given here.", suggest(column, known))
        given = Map({**row, **dict(zip(key, parts, strict=True))})

        def value(field: Field) -> Node:
            if field.name in given:
                return cell(self.constants, given[field.name], field.type)
            if field.default is None and not field.type.optional:
                raise error(name, "schema", f"`{name}` has no `{field.name}`.", f"Add `{field.name}: ...`.")
            return Constant(field.type, Span(name, 0, 0), field.default)

        note = self.shape.module.note(name, row, cited=not self.note.cites)
        return note._replace(cites=note.cites or self.note.cites), each(*(partial(value, f) for f in fields))


def link_of(scope: Scope, shape: Shape, name: Text) -> Link:
    compiler, declared = scope.compiler, shape.links[name]
    entry = declared if isinstance(declared, Map) else Map({like(name, "one"): declared})
    word = shaped(name, entry, _KINDS, "match?")
    kind = cast(Literal["one", "all", "latest"], "latest" if word == "earliest" else word)
    target = entry[word]
    theirs = compiler.scope(shape.module.table(target), target, shape.module)
    assert theirs.shape
    texts = entry.texts("match")
    if "match" not in entry:
        texts = [like(target, key) for key in compiler.key(theirs.shape if kind == "one" else shape)]
        if "row" in texts:
            raise error(name, "schema", f"`{name}` has no key to match on.", "Add `match:` with the columns.")
    required: Template | None = None
    if entry.get("required", "no") not in ("no", "false"):
        required = () if entry.says_yes("required") else scope.template(entry["required"])
    step = Step(shape.name, str(name), theirs.shape.name, kind == "all", kind != "all" and required is None)
    if name not in shape.entry.section("links"):  # it comes with a group, and leads to the members
        step = step._replace(never_empty=len(shape.entry.names("group")) == 1)
    link = Link(step, shape.module.note(name, entry), kind, scope.match(texts, theirs), required)
    if kind != "latest":
        return link
    choosing = replace(scope, candidate=step._replace(optional=False))
    where = choosing.condition(entry["where"]) if "where" in entry else None
    order = choosing.order(entry.texts("order"))
    return link._replace(candidate=choosing.candidate, where=where, order=order, takes_first=word == "earliest")

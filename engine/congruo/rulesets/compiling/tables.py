"""Checks tables and links. Inputs and written tables declare their columns, and the other kinds are constructs."""

from dataclasses import replace
from functools import partial
from typing import cast

from congruo.errors import suggest
from congruo.language.checker import each
from congruo.language.source import Span, Text, error, like
from congruo.language.tree import Constant, Node, Step
from congruo.language.types import WHOLE
from congruo.messages import listed, say
from congruo.rulesets.compiling.fields import cell, field_of, fitted, with_periods
from congruo.rulesets.compiling.module import shaped
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.constructs import Link, Origin, fields_of, kinds
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Cells, Field, Input, Note, Table, Written


def table_of(scope: Scope) -> Table:
    """`scope` is the table's own, in which only its parents' columns are in sight."""
    shape = scope.table
    table = Table(shape.name, shape.module.note(shape.title, shape.entry), Origin())
    check = {"input": _input, "fed": _fed, "rows": _written}.get(shape.kind) or kinds("table")[shape.kind].check
    return cast(Table, check(scope, shape.entry, table))


def link_of(scope: Scope, name: Text) -> Link:
    declared = scope.table.links[name]
    entry = declared if isinstance(declared, Map) else Map({like(name, "one"): declared})
    kind = kinds("link")[shaped(name, entry, fields_of("link"))]
    blank = Link(Step(scope.table.name, str(name), ""), scope.module.note(name, entry))
    return cast(Link, kind.check(scope, entry, blank))


def _input(scope: Scope, entry: Map, table: Table) -> Table:
    fields, figures = with_periods(scope.constants, scope.table, _fields(scope, entry))
    for field in fields:
        scope.store(table, field.name, field.type)
    scope.store(table, "row", WHOLE)
    key, aliases = (tuple(map(str, names)) for names in (entry.names("key"), entry.texts("aliases")))
    day = scope.compiler.ruleset.judged_by if entry.says_yes("follows_days") else ""
    if day and all(field.name != day for field in fields):
        message = "Only a table with the date column that picks the revision can follow the other tables' days."
        raise error(entry.key("follows_days"), "schema", message, "Remove `follows_days`.")
    origin = Input(table.name, tuple(fields), key, entry.says_yes("optional"), aliases, tuple(figures), day)
    return table._replace(origin=origin)


def _fed(scope: Scope, entry: Map, table: Table) -> Table:
    """A used rule set's input is made `from` the table that feeds it, and has a formula for each column."""
    [(_, feeding)], title = scope.table.parents, scope.table.title
    table = cast(Table, kinds("table")["from"].check(scope, Map(), table))
    assert scope.module.user
    as_user = replace(scope, module=scope.module.user)
    formulas = scope.module.feeds.section(title).section("columns")
    for name in formulas:
        if name not in entry["columns"]:
            message = say("`{table}` has no column `{name}`.", table=title, name=name)
            raise error(name, "unknown-name", message, suggest(name, entry["columns"]))
    fields = _fields(scope, entry)
    for field in fields:
        name = like(feeding, field.name)
        if field.name in formulas:
            node = as_user.formula(formulas[field.name])
        elif field.may_be_absent and not scope.has_column(Span(name, 0, len(name))):
            node = Constant(field.type, Span(name, 0, 0), field.default)
        else:
            node = scope.formula(name)
        scope.store(table, field.name, field.type, fitted(node, field.type))
    key = tuple(map(str, entry.names("key")))
    scope.compiler.program.fed[table.name] = Input(table.name, tuple(fields), key, optional=False)
    return table


def _written(scope: Scope, entry: Map, table: Table) -> Table:
    fields = _fields(scope, entry)
    rows = each(*(partial(_row, scope.constants, entry, table.note, name, fields) for name in entry["rows"]))
    for n, field in enumerate(fields):
        scope.store(table, field.name, field.type, Cells(tuple(cells[n] for _, cells in rows)))
    return table._replace(origin=Written(tuple(note for note, _ in rows)))


def _row(scope: Scope, entry: Map, table: Note, name: Text, fields: list[Field]) -> tuple[Note, list[Node]]:
    row, key = entry["rows"][name], entry.names("key")
    parts = [name] if len(key) == 1 else Map({name: name}).names(name)
    if len(parts) != len(key):
        hint = say("Write its {columns}, with commas.", columns=listed(key))
        raise error(name, "schema", "A row is named by its key.", hint)
    known = [field.name for field in fields if field.name not in key]
    for column, written in row.items():
        if column not in (*known, "cites", "says", "reading") or (column in known and isinstance(written, list)):
            message = say("`{column}` cannot be given here.", column=column)
            raise error(column, "unknown-name", message, suggest(column, known))
    given = Map({**row, **dict(zip(key, parts, strict=True))})

    def value(field: Field) -> Node:
        if field.name in given:
            return cell(scope, given[field.name], field.type)
        if field.default is None and not field.type.optional:
            message = say("`{name}` has no `{field}`.", name=name, field=field.name)
            raise error(name, "schema", message, say("Add `{field}: ...`.", field=field.name))
        return Constant(field.type, Span(name, 0, 0), field.default)

    note = scope.module.note(name, row, cited=not table.cites)
    return note._replace(cites=note.cites or table.cites), each(*(partial(value, field) for field in fields))


def _fields(scope: Scope, entry: Map) -> list[Field]:
    columns = entry["columns"]
    fields = each(*(partial(field_of, scope.constants, name, columns[name]) for name in columns))
    for name in entry.names("key"):
        if name not in columns:
            raise error(name, "unknown-name", say("There is no column `{name}`.", name=name), suggest(name, columns))
    return fields

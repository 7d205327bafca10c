"""Checks tables, with their columns, links and rules. Each kind that is a construct checks itself."""

import re
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from typing import Literal, cast

from congruo.errors import suggest
from congruo.language.checker import each
from congruo.language.rounding import in_unit
from congruo.language.source import Span, Text, error, like
from congruo.language.tree import NOTHING, Call, Constant, Facts, Global, Node, Step, proven
from congruo.language.types import CLOCK, DATE, FLAG, PLAIN, TEXT, TIME, WHOLE, MismatchError, Type, common
from congruo.messages import listed, say
from congruo.rulesets.compiling.module import require, shaped
from congruo.rulesets.compiling.scope import Scope, Shape
from congruo.rulesets.constructs import Link, Origin, fields_of, kinds
from congruo.rulesets.loading.document import Map, require_among
from congruo.rulesets.loading.translations import sentence
from congruo.rulesets.model import Case, Cases, Cells, Column, Field, Input, LengthColumn, Note, Periods, Table, Written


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
        require_among(name, columns, "There is no column `{name}`.")
    return fields


_TYPES = {"text": TEXT, "yes/no": FLAG, "date": DATE, "time": TIME, "clock": CLOCK}
_FITS = {
    "unit": ("number", "integer"),
    "places": ("number", "fraction"),
    "codes": ("text",),
    "period_of": ("integer",),
    "lasts": ("integer",),
}


def field_of(scope: Scope, name: Text, declared: Map | Text) -> Field:
    entry = declared if isinstance(declared, Map) else Map({like(name, "type"): declared})
    require(name, entry, "type", *(["places"] if entry.get("type") in _FITS["places"] else []))
    kind = str(entry["type"])
    for key in entry:
        if kind not in _FITS.get(key, (kind,)):
            message = say("`{key}` does not go with the type `{kind}`.", key=key, kind=kind)
            raise error(key, "schema", message, "Remove it.")
    unit = scope.units.parse(entry["unit"]) if "unit" in entry else PLAIN
    type = _TYPES.get(kind) or Type("number", unit, int(entry.get("places", 0)))
    if "codes" in entry:
        type = Type("text", codes=frozenset(map(str, entry["codes"])))
    default = _constant(cell(scope, entry["default"], type)) if "default" in entry else None
    if isinstance(default, Decimal) and not type.places:
        default = int(default)
    codes = entry.section("codes")
    return Field(
        str(name),
        kind,
        type.maybe(default is None and (entry.says_yes("optional") or entry.says_yes("empty"))),
        default is not None or entry.says_yes("optional"),
        default,
        tuple(map(str, entry.texts("aliases"))),
        tuple((str(spelling), str(code)) for code in codes for spelling in codes.texts(code)),
        sentence(entry.get("says", "")),
    )


def cell(scope: Scope, text: Text, type: Type) -> Node:
    """Check a value written in a rule file: plain text for a text column, else a formula on parameters."""
    if type.kind == "text":
        if type.codes is not None:
            require_among(text, type.codes, "`{name}` is not one of the codes.", "unknown-code")
        return Constant(type, Span(text, 0, len(text)), str(text))
    node = scope.formula(text)
    if isinstance(node, Global) and node.kind == "parameter":  # a slip is then in its figure, not in the cell
        fitted(scope.compiler.program.parameters[node.name].node, type)
    return fitted(node, type)


def fitted(node: Node, type: Type) -> Node:
    try:
        both = common(type, node.type)
    except MismatchError as mismatch:
        message = say(
            "`{formula}` is {type}, and the column holds {wanted}.", formula=node.span, type=node.type, wanted=type
        )
        raise error(node.span, mismatch.details[0], message, say("Write {type}.", type=type)) from None
    if both.places > type.places or both.optional > type.optional:
        message = say("`{formula}` may be missing, or has more decimal places than its column.", formula=node.span)
        raise error(node.span, "type", message, say("Give it a value with at most {places}.", places=type.places))
    return node


def _constant(node: Node) -> object:
    if isinstance(node, Call) and node.name == "-":
        return node.form.row(*map(_constant, node.operands))
    if not isinstance(node, Constant):
        raise error(node.span, "type", "A default must be a plain value.", "Write it out.")
    return node.value


_LENGTHS = "Write a length such as `15 min`, a parameter, a column in `min`, or `link.column` of another input."


def with_periods(scope: Scope, shape: Shape, fields: Sequence[Field]) -> tuple[list[Field], list[Node]]:
    """Return an input's fields, each with what it declares about periods, and the formulas among their lengths."""
    columns, found, figures = shape.entry.section("columns"), [], []
    for field in fields:
        entry = columns.section(field.name)
        if "period_of" in entry or "lasts" in entry:
            require(columns.key(field.name), entry, "period_of", "lasts")
            day, days = entry["period_of"], [each.name for each in fields if each.kind == "date"]
            require_among(day, days, "There is no column of dates `{name}`.")
            stated = [_length(scope, shape, text) for text in alternatives(entry["lasts"])]
            figures += [length for length in stated if isinstance(length, Node)]
            lengths = tuple(_minutes(scope, length) if isinstance(length, Node) else length for length in stated)
            field = replace(field, periods=Periods(str(day), lengths))
        found.append(field)
    return found, figures


def alternatives(text: Text) -> list[Text]:
    """Return the parts of `a otherwise b`."""
    edges = [0, *(edge for word in re.finditer(r"\s+otherwise\s+", text) for edge in word.span()), len(text)]
    return [text.part(start, end) for start, end in zip(edges[::2], edges[1::2], strict=True)]


def _length(scope: Scope, shape: Shape, text: Text) -> Node | LengthColumn:
    if text in shape.entry.section("columns"):
        _expect_minutes(text, shape.entry, str(text))
        return LengthColumn(str(text))
    link, _, column = text.partition(".")
    if link in shape.links:
        return _linked(shape, text, link, column)
    return scope.formula(text)


def _minutes(scope: Scope, length: Node) -> int:
    node, text = length, length.span.formula
    while isinstance(node, Global) and node.kind == "parameter":
        node = scope.compiler.figure(node.name)
    if not isinstance(node, Constant) or node.type.symbol != "min" or node.type.places or node.value < 1:
        raise error(text, "type", say("`{text}` is not a plain, whole number of minutes.", text=text), _LENGTHS)
    return int(node.value)


def _linked(shape: Shape, text: Text, link: str, column: str) -> LengthColumn:
    """Periods are worked out as the files are read, so the link may rest on no rule."""
    entry = shape.links.section(link)
    target = entry.get("one", "") if entry else shape.links[link]
    other = shape.module.section("inputs").section(target)
    key, own = tuple(map(str, other.names("key"))), shape.entry.section("columns")
    is_plain = all(name in own and "lasts" not in own.section(name) for name in key)
    if "match" in entry or not key or not is_plain or target == shape.title:
        message = say("`{link}` does not lead to another input by a key that this one has as plain columns.", link=link)
        raise error(text, "type", message, _LENGTHS)
    _expect_minutes(text, other, column)
    return LengthColumn(column, str(target), key)


def _expect_minutes(text: Text, table: Map, column: str) -> None:
    declared = table.section("columns").section(column)
    if (declared.get("type"), declared.get("unit")) != ("integer", "min"):
        raise error(text, "type", say("`{text}` is not a column of whole minutes.", text=text), _LENGTHS)


def column_of(scope: Scope, name: Text) -> Column:
    entry = scope.table.rules[name]
    kind = shaped(name, entry, fields_of("rule"))
    note, construct = Note(name), kinds("rule").get(kind)
    with scope.compiler.collecting():
        decides_or_interprets = "reading" in entry or (construct.needs_clause if construct else kind != "value")
        note = scope.module.note(name, entry, cited=decides_or_interprets)
    column = Column(scope.table.name, str(name), FLAG, note, None)
    match kind:
        case "value":
            node = scope.formula(entry["value"])
            if node.type.kind in ("missing", "calendar"):
                raise error(node.span, "type", say("A rule cannot be just {type}.", type=node.type), "Give it a value.")
            type = node.type
            if "unit" in entry:
                node, type = in_unit(node, scope.units.parse(entry["unit"]), entry["unit"])
            adjusts = scope.column(entry["adjusts"]) if "adjusts" in entry else None
            implies = proven(node, True) if node.type == FLAG else NOTHING
            return column._replace(type=type, body=node, adjusts=adjusts, implies=implies)
        case "first" | "every":
            cases, implies = _cases(scope, kind, entry[kind], note)
            codes = frozenset(map(str, entry[kind]))
            type = Type("text", codes=codes) if kind == "first" else TEXT
            return column._replace(type=type.maybe(), body=cases, implies=implies)
    return cast(Column, kinds("rule")[kind].check(scope, entry, column))


def _cases(scope: Scope, mode: Literal["first", "every"], entries: Map, rule: Note) -> tuple[Cases, Facts]:
    """Each case of a `first` may rely on the earlier ones not applying."""
    excluded = NOTHING

    def case(code: Text) -> Case:
        nonlocal excluded
        require(code, entries[code], "when")
        when = scope.condition(entries[code]["when"], excluded if mode == "first" else NOTHING)
        excluded |= proven(when, False)
        note = scope.module.note(code, entries[code])
        return Case(note._replace(cites=note.cites or rule.cites), when)

    return Cases(mode, tuple(each(*(partial(case, code) for code in entries)))), excluded


def converted(scope: Scope, entry: Map, node: Node) -> Node:
    """Return one of a rule's formulas, in the rule's unit if it has one."""
    if "unit" not in entry or node.type.kind == "missing":
        return node
    node, type = in_unit(node, scope.units.parse(entry["unit"]), entry["unit"])
    return scope.placed(replace(node, type=type))

"""Slips in numbers and clock times, such as a point between thousands or a day that was left out."""

import re
from collections.abc import Iterator
from itertools import permutations

from congruo.authoring.lint.draft import LintedRevision, Slip, unless_meant
from congruo.errors import Problem
from congruo.language.money import is_money
from congruo.language.source import Text
from congruo.language.tree import Call, Constant, Global, Node
from congruo.language.values import plain
from congruo.messages import say
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.document import Map
from congruo.rulesets.model import Cells, Program, Written

_QUOTED_OR_GROUPED = re.compile(r'"[^"]*"|(?<![\w.])(?P<digits>[1-9]\d{0,2}\.\d{3})(?![\d.%]) *(?P<unit>[\w/]*)')
_NO_FORMULAS = {"says", "reading", "cites", "message", "hint", "because", "required", "aliases", "codes", "choices"}
_NO_FORMULAS |= {"revision", "amends", "corrects", "edition"}
_LEAP = 50
"""A figure this many times larger or smaller than before has more likely lost a `%` or a point than changed."""
_OTHER_DAY = re.compile(r"D\s*(?P<sign>[-+])\s*0*[1-9]\d*")
_NO_DAY_AS_BEFORE = "`{clock}` has no day, so it is on day D, and it replaces `{model}`."
_NO_DAY_AS_IN_COLUMN = "`{clock}` has no day, so it is on day D, and its column also has `{model}`."
_PATTERN_ROWS = 3
"""How many inherited rows must have two times in one order before that order is expected."""

Times = dict[str, Constant]
"""The clock times and dates of a written row, by column."""


def thousands(draft: LintedRevision) -> Iterator[Slip]:
    """Find `10.000`, which is ten. Three decimals are doubted in money, and elsewhere only if the last is a 0."""
    for address, text in _scalars(draft.revision.own_text, ()):
        column = _column_of(draft, address)
        for found in _QUOTED_OR_GROUPED.finditer(text):
            digits = found["digits"]
            if not digits or column.get("type") == "text":
                continue
            if digits.endswith("0"):
                decimal = digits.rstrip("0").rstrip(".")
            elif is_money(found["unit"]) and column.get("places") != "3":
                decimal = f"{digits}0"
            else:
                continue
            whole = digits.replace(".", "")
            message = say("`{digits}` is not {whole}: a point starts the decimals.", digits=digits, whole=whole)
            hint = say("Write `{whole}`, or `{decimal}` if the decimal is meant.", whole=whole, decimal=decimal)
            yield Slip(address, Problem("thousands", message, text.part(*found.span("digits")).place, hint))


def leaps(draft: LintedRevision) -> Iterator[Slip]:
    """Find a figure that is far from the old one: `3` for `3%`, `0.03%` for `0.03`, or `500` for `-500`."""
    for address, formula in draft.formulas.items():
        earlier = draft.earlier_formulas.get(address)
        if not earlier or not draft.wrote(formula.span.formula) or draft.explains(address[:-1]):
            continue
        if _is_negated(earlier) != _is_negated(formula) and _is_figure(earlier) and _is_figure(formula):
            message = say(
                "`{formula}` replaces `{earlier}`, which has the other sign.",
                formula=formula.span,
                earlier=earlier.span,
            )
            yield Slip(address, Problem("leap", message, formula.span.place, unless_meant("Check the sign.")))
        for old, new in _counterparts(earlier, formula):
            if hint := _doubt(old, new):
                message = say("`{new}` replaces `{old}`, and is far from it.", new=new.span, old=old.span)
                yield Slip(address, Problem("leap", message, new.span.place, hint))


def _scalars(value: object, address: Address) -> Iterator[tuple[Address, Text]]:
    """Yield the values of a rule file that may hold a formula."""
    if isinstance(value, Text):
        yield address, value
    elif isinstance(value, list):
        for item in value:
            yield from _scalars(item, address)
    elif isinstance(value, Map):
        for key, inner in value.items():
            if key not in _NO_FORMULAS:
                yield from _scalars(inner, (*address, key))


def _column_of(draft: LintedRevision, address: Address) -> Map:
    """Return the declaration of the column, if the address is that of a cell or a default."""
    match address:
        case (section, table, "rows", _, column) | (section, table, "columns", column, "default"):
            declared = draft.revision.text.section(section).section(table).section("columns").get(column)
            return declared if isinstance(declared, Map) else Map({Text.loose("type"): declared})
    return Map()


def _is_negated(node: Node) -> bool:
    return isinstance(node, Call) and node.name == "-" and len(node.operands) == 1


def _is_figure(node: Node) -> bool:
    """Whether a formula is one number other than zero, with or without a minus sign."""
    number = node.children[0] if _is_negated(node) else node
    return isinstance(number, Constant) and number.type.kind == "number" and bool(number.value)


def _counterparts(old: Node, new: Node) -> Iterator[tuple[Constant, Constant]]:
    """Pair the numbers that stand in the same place of two formulas, as far as the formulas are built alike."""
    if isinstance(old, Constant) and isinstance(new, Constant):
        if _is_figure(old) and _is_figure(new) and old.type.unit == new.type.unit:
            yield old, new
    elif _outline(old) == _outline(new):
        for one, other in zip(old.children, new.children, strict=True):
            yield from _counterparts(one, other)


def _outline(node: Node) -> tuple[type, str, int]:
    return type(node), node.name if isinstance(node, Call) else "", len(node.children)


def _doubt(old: Constant, new: Constant) -> str:
    """Return a hint if the new number is unlikely after the old one, and else an empty text."""
    if "%" in str(old.span) and "%" not in str(new.span) and new.value >= 1:
        return unless_meant(say("Did you mean `{name}`?", name=f"{new.span}%"))
    smaller, larger = sorted(abs(each.value) for each in (old, new))
    if larger >= smaller * _LEAP:
        return unless_meant("Check its digits, its point and any `%`.")
    return ""


def missing_days(draft: LintedRevision) -> Iterator[Slip]:
    """Find `12:30` in place of `D-1 12:00`, which moves a time by a day and not by half an hour."""
    reported: set[Constant] = set()
    for address, formula in draft.formulas.items():
        for clock in _clocks(draft.program, formula):
            if clock in reported or str(clock.span).startswith("D") or not draft.wrote(clock.span.formula):
                continue
            template, models = _models(draft, address)
            for model in models:
                if day := _OTHER_DAY.match(str(model.span)):
                    message = say(template, clock=clock.span, model=model.span)
                    hint = say("Write `{day} {clock}`, or `D {clock}` if day D is meant.", day=day[0], clock=clock.span)
                    reported.add(clock)
                    yield Slip(_entry_of(draft, clock, address), Problem("no-day", message, clock.span.place, hint))
                    break


def flipped_days(draft: LintedRevision) -> Iterator[Slip]:
    """Find `D+1` in place of `D-1`."""
    for address, new in draft.formulas.items():
        old = draft.earlier_formulas.get(address)
        if not old or not draft.wrote(new.span.formula) or draft.explains(address[:-1]):
            continue
        before, after = _OTHER_DAY.match(str(old.span)), _OTHER_DAY.match(str(new.span))
        if new.type.kind == "clock" and before and after and before["sign"] != after["sign"]:
            message = say("`{new}` replaces `{old}`, which is on the other side of day D.", new=new.span, old=old.span)
            yield Slip(address, Problem("leap", message, new.span.place, unless_meant("Check the sign.")))


def reversed_times(draft: LintedRevision) -> Iterator[Slip]:
    """Find a row that ends before it starts. The inherited rows show which column comes first."""
    for table in draft.revision.text.section("tables"):
        if not draft.earlier or table not in draft.earlier.tables:
            continue
        inherited = list(_rows(draft.earlier, table).values())
        for name, row in _rows(draft.program, table).items():
            address = ("tables", table, "rows", name)
            for first, second in permutations(row, 2):
                early, late = row[first], row[second]
                written = [time for time in (late, early) if draft.wrote(time.span.formula)]
                if not written or early.type.kind != late.type.kind or early.value <= late.value:
                    continue
                entry = _entry_of(draft, written[0], address)
                if _always_precedes(inherited, first, second) and not draft.explains(entry):
                    zone = draft.program.zone
                    message = say(
                        "In `{name}`, `{second}` ({end}) is before `{first}` ({start}). In every inherited row it is "
                        "after.",
                        name=name,
                        second=second,
                        end=plain(late.value, zone),
                        first=first,
                        start=plain(early.value, zone),
                    )
                    hint = unless_meant("Check both times and their days.")
                    yield Slip(entry, Problem("reversed-times", message, written[0].span.place, hint))


def _clocks(program: Program, formula: Node) -> list[Constant]:
    """Return the clock times that are written in a formula, or in a parameter that it names."""
    nodes = (_resolved(program, node) for node in formula.walk())
    return [node for node in nodes if isinstance(node, Constant) and node.type.kind == "clock" and str(node.span)]


def _resolved(program: Program, node: Node) -> Node:
    while isinstance(node, Global) and node.kind == "parameter":
        node = program.parameters[node.name].node
    return node


def _models(draft: LintedRevision, address: Address) -> tuple[str, list[Constant]]:
    """Return the times that a formula's own should be like, after the template of a finding that cites one."""
    if draft.earlier and address in draft.earlier_formulas:
        before = _clocks(draft.earlier, draft.earlier_formulas[address])
        kept = {clock.value for clock in _clocks(draft.program, draft.formulas[address])}
        if before:
            return _NO_DAY_AS_BEFORE, [clock for clock in before if clock.value not in kept]
    match address:
        case ("tables", table, "rows", _, column):
            cells = draft.program.columns[table, column].body
            assert isinstance(cells, Cells)
            return _NO_DAY_AS_IN_COLUMN, [clock for cell in cells.nodes for clock in _clocks(draft.program, cell)]
    return "", []


def _entry_of(draft: LintedRevision, time: Constant, user: Address) -> Address:
    """Return the address of the parameter in which a time is written, or else that of its `user`."""
    names = (name for name, parameter in draft.program.parameters.items() if parameter.node is time)
    return next((("parameters", name) for name in names), user)


def _rows(program: Program, table: str) -> dict[str, Times]:
    origin = program.tables[table].origin
    if not isinstance(origin, Written):
        return {}
    rows: dict[str, Times] = {row.name: {} for row in origin.rows}
    for column in program.columns.values():
        if column.table == table and column.type.kind in ("clock", "date") and isinstance(column.body, Cells):
            for times, cell in zip(rows.values(), column.body.nodes, strict=True):
                time = _resolved(program, cell)
                if isinstance(time, Constant) and time.value is not None:
                    times[column.name] = time
    return rows


def _always_precedes(rows: list[Times], first: str, second: str) -> bool:
    pairs = [(row[first], row[second]) for row in rows if first in row and second in row]
    in_order = (early.type.kind == late.type.kind and early.value < late.value for early, late in pairs)
    return len(pairs) >= _PATTERN_ROWS and all(in_order)

"""Figures and formulas that are sound, and yet are unlikely to mean what their author thinks."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import permutations
from typing import NamedTuple

from congruo.authoring.coverage.sites import sites
from congruo.authoring.places import unless_meant
from congruo.errors import Problem
from congruo.language.habits import WILDCARD
from congruo.language.rounding import ROUND_APART, mixed_roundings
from congruo.language.source import Text
from congruo.language.tree import Call, Constant, Global, Node, Ref
from congruo.language.values import is_money, plain
from congruo.messages import listed, say
from congruo.rulesets.constructs import Address
from congruo.rulesets.identity.canonical import formulas
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Revision
from congruo.rulesets.model import Cases, Cells, Program, Written
from congruo.rulesets.programs import checks


class Slip(NamedTuple):
    """A finding on text that is sound, and yet unlikely to be meant. `address` leads to that text."""

    address: Address
    problem: Problem


@dataclass(frozen=True)
class LintedRevision:
    """A revision that compiles, and whose seal is absent or broken."""

    program: Program

    @property
    def revision(self) -> Revision:
        return self.program.revisions[0]

    @cached_property
    def amended(self) -> Revision | None:
        id = self.revision.header.get("amends")
        return self.program.library.ruleset(self.revision.ruleset).revision(id) if id else None

    @cached_property
    def earlier(self) -> Program | None:
        """The program of the amended revision, if there is one and it compiles."""
        checked = checks(self.program.library, self.amended) if self.amended else ()
        return next((each.program for each in checked if each.program), None)

    @cached_property
    def formulas(self) -> dict[Address, Node]:
        return _formulas(self.program)

    @cached_property
    def earlier_formulas(self) -> dict[Address, Node]:
        return _formulas(self.earlier) if self.earlier else {}

    def wrote(self, text: Text) -> bool:
        """Whether a text stands in the revision's own files, and so is not inherited."""
        return text.source.file in self.revision.files

    def is_in_own_folder(self, problem: Problem) -> bool:
        return self.program.library.relative(problem.place).startswith(f"{self.revision.ruleset}/")

    def explains(self, address: Address) -> bool:
        """Whether the revision itself gives the entry at this address a `reading`."""
        return bool(self.revision.own_text.at(address).get("reading", "removed") != "removed")


def _formulas(program: Program) -> dict[Address, Node]:
    return {address: site.node for address, site in sites(program).items() if site.node}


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


_TEXT_TESTS = ("=", "!=", "in", "starts_with", "ends_with", "contains")
_CANCELLING = ("=", "!=", "<", "<=", ">", ">=", "-")


def mixed_units(draft: LintedRevision) -> Iterator[Slip]:
    """Find outputs and roundings in mixed units, except those that the amended revision has too."""
    inherited = {slip.address for slip in _mixed_units(draft.earlier)} if draft.earlier else set()
    outputs = list(_mixed_units(draft.program))
    yield from (slip for slip in outputs if slip.address not in inherited)
    told = {slip.address for slip in outputs}
    yield from (slip for slip in _mixed_roundings(draft) if slip.address[:3] not in told)


def wildcards(draft: LintedRevision) -> Iterator[Slip]:
    for address, formula in draft.formulas.items():
        if draft.wrote(formula.span.formula):
            yield from (Slip(address, problem) for problem in _wildcards(formula))


def same_sides(draft: LintedRevision) -> Iterator[Slip]:
    """Find `opens < opens` and `total - total`, where a name was copied and not changed."""
    for address, formula in draft.formulas.items():
        if not draft.wrote(formula.span.formula):
            continue
        for node in formula.walk():
            if isinstance(node, Call) and node.name in _CANCELLING and _has_same_sides(node):
                message = say(
                    "Both sides of this `{operator}` are `{operand}`, so its result never varies.",
                    operator=node.name,
                    operand=node.operands[0].span,
                )
                yield Slip(address, Problem("same-sides", message, node.span.place, "Correct one of them."))


def unreached_codes(draft: LintedRevision) -> Iterator[Slip]:
    """Find a code of a `first` rule that follows one with the same condition, or one that always holds."""
    for column in draft.program.columns.values():
        if not isinstance(column.body, Cases) or column.body.mode != "first":
            continue
        if not any(draft.wrote(case.note.name) for case in column.body.cases):
            continue
        taken: dict[str, Text] = {}
        for case in column.body.cases:
            code, condition = case.note.name, formulas(case.when.span.formula)[0]
            earlier = taken.get(condition) or taken.get("yes")
            if earlier and (draft.wrote(code) or draft.wrote(earlier)):
                message = say(
                    "`{code}` is never given, since `{earlier}` comes first and holds whenever it does.",
                    code=code,
                    earlier=earlier,
                )
                hint = say(
                    "Change a condition, or give `{code}` the line `before: {earlier}`.", code=code, earlier=earlier
                )
                place = code.place if draft.wrote(code) else earlier.place
                yield Slip(("rules", column.table, column.name), Problem("never-reached", message, place, hint))
            taken.setdefault(condition, code)


def _has_same_sides(call: Call) -> bool:
    """Operands that the compiler made share one place, and do not count."""
    if len(call.operands) != 2 or isinstance(call.operands[0], Constant):
        return False
    left, right = (operand.span for operand in call.operands)
    return str(left).split() == str(right).split() and left.place != right.place


def _mixed_units(program: Program) -> Iterator[Slip]:
    """MW times minutes times EUR/MWh looks like euros, and is 60 times as much."""
    for output in program.outputs.values():
        for name, node in output.columns.items():
            unit = node.type.unit
            if isinstance(node, Ref) and unit and not unit.is_stated and (mixed := unit.mixed_symbols()):
                rule = program.columns[node.table, str(node.column)].note.name
                message = say(
                    "The output `{name}` is in {unit}, which mixes `{one}` with `{other}`.",
                    name=name,
                    unit=unit,
                    one=mixed[0],
                    other=mixed[1],
                )
                hint = "Give its rule the `unit:` that you mean, and the value is converted."
                yield Slip(("rules", node.table, str(node.column)), Problem("mixed-units", message, rule.place, hint))


def _mixed_roundings(draft: LintedRevision) -> Iterator[Slip]:
    """A later conversion gives such a figure the right unit, and cannot undo its rounding."""
    for address, formula in draft.formulas.items():
        if not draft.wrote(formula.span.formula):
            continue
        rule = draft.program.columns.get((address[1], address[2])) if address[0] == "rules" else None
        stated = rule.type.unit if rule and rule.type.unit and rule.type.unit.is_stated else None
        for node in mixed_roundings(formula):
            if node.type.unit != stated:
                message = say("This rounds {type}, which is not converted first.", type=node.type)
                yield Slip(address, Problem("mixed-units", message, node.span.place, ROUND_APART))


def _wildcards(formula: Node) -> Iterator[Problem]:
    """Where a column lists its codes, the type checker has the last word. A lone `*` is taken for a mark."""
    for node in formula.walk():
        if not (isinstance(node, Call) and node.name in _TEXT_TESTS):
            continue
        if any(operand.type.codes and not isinstance(operand, Constant) for operand in node.operands):
            continue
        for text in node.operands:
            if isinstance(text, Constant) and text.type.kind == "text" and "*" in text.value and text.value != "*":
                hint = listed([WILDCARD, "If the text does hold one, list the column's `codes`."], " ")
                yield Problem(
                    "wildcard", say("This looks for a real `*` in {text}.", text=text.span), text.span.place, hint
                )


FORMULA_CHECKS = (
    missing_days,
    flipped_days,
    reversed_times,
    thousands,
    leaps,
    mixed_units,
    wildcards,
    same_sides,
    unreached_codes,
)

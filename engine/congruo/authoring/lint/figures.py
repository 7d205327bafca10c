"""Slips in numbers: a point between thousands, and a figure that is far from the one it replaces."""

import re
from collections.abc import Iterator

from congruo.authoring.lint.draft import BY_A_READING, LintedRevision, Slip
from congruo.errors import Problem
from congruo.language.money import is_money
from congruo.language.source import Text
from congruo.language.tree import Call, Constant, Node
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.document import Map

_QUOTED_OR_GROUPED = re.compile(r'"[^"]*"|(?<![\w.])(?P<digits>[1-9]\d{0,2}\.\d{3})(?![\d.%]) *(?P<unit>[\w/]*)')
_NO_FORMULAS = {"says", "reading", "cites", "message", "hint", "because", "required", "aliases", "codes", "choices"}
_NO_FORMULAS |= {"revision", "amends"}
_LEAP = 50
"""A figure this many times larger or smaller than before has more likely lost a `%` or a point than changed."""


def thousands(draft: LintedRevision) -> Iterator[Slip]:
    """`10.000` is ten. Three decimals are doubted in money, and elsewhere only if the last is a needless 0."""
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
            message = f"`{digits}` is not {whole}: a point starts the decimals."
            hint = f"Write `{whole}`, or `{decimal}` if the decimal is meant."
            yield Slip(address, Problem("thousands", message, text.part(*found.span("digits")).place, hint))


def leaps(draft: LintedRevision) -> Iterator[Slip]:
    """`3` for `3%`, `0.03%` for `0.03`, and `500` for `-500`."""
    for address, formula in draft.formulas.items():
        earlier = draft.earlier_formulas.get(address)
        if not earlier or not draft.wrote(formula.span.formula) or draft.explains(address[:-1]):
            continue
        if _is_negated(earlier) != _is_negated(formula) and _is_figure(earlier) and _is_figure(formula):
            message = f"`{formula.span}` replaces `{earlier.span}`, which has the other sign."
            yield Slip(address, Problem("leap", message, formula.span.place, f"Check the sign. {BY_A_READING}"))
        for old, new in _counterparts(earlier, formula):
            if hint := _doubt(old, new):
                message = f"`{new.span}` replaces `{old.span}`, and is far from it."
                yield Slip(address, Problem("leap", message, new.span.place, hint))


def _scalars(value: object, address: Address) -> Iterator[tuple[Address, Text]]:
    """The values of a rule file that may hold a formula."""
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
    """The declaration of the column, if the address is that of a cell or a default."""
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
    """The numbers that stand in the same place of two formulas, as far as these are built alike."""
    if isinstance(old, Constant) and isinstance(new, Constant):
        if _is_figure(old) and _is_figure(new) and old.type.unit == new.type.unit:
            yield old, new
    elif _outline(old) == _outline(new):
        for one, other in zip(old.children, new.children, strict=True):
            yield from _counterparts(one, other)


def _outline(node: Node) -> tuple[type, str, int]:
    return type(node), node.name if isinstance(node, Call) else "", len(node.children)


def _doubt(old: Constant, new: Constant) -> str:
    """A hint if the new number is unlikely after the old, and else nothing."""
    if "%" in str(old.span) and "%" not in str(new.span) and new.value >= 1:
        return f"Did you mean `{new.span}%`? {BY_A_READING}"
    smaller, larger = sorted(abs(each.value) for each in (old, new))
    if larger >= smaller * _LEAP:
        return f"Check its digits, its point and any `%`. {BY_A_READING}"
    return ""

"""Formulas that are sound, and yet are unlikely to mean what their author thinks."""

from collections.abc import Iterator

from congruo.authoring.coverage.sites import sites
from congruo.errors import Problem
from congruo.language.habits import WILDCARD
from congruo.language.tree import Call, Constant, Node, Ref
from congruo.rulesets.model import Program

_TEXT_TESTS = ("=", "!=", "in", "starts_with", "ends_with", "contains")


def slips(program: Program) -> Iterator[Problem]:
    yield from _mixed_units(program)
    for site in sites(program).values():
        if site.node:
            yield from _wildcards(site.node)


def _mixed_units(program: Program) -> Iterator[Problem]:
    """MW times minutes times EUR/MWh looks like euros, and is 60 times as much."""
    for output in program.outputs.values():
        for name, node in output.columns.items():
            unit = node.type.unit
            if isinstance(node, Ref) and unit and not unit.is_stated and (mixed := unit.mixed_symbols()):
                rule = program.columns[node.table, str(node.column)].note.name
                message = f"The output `{name}` is in {unit}, which mixes `{mixed[0]}` with `{mixed[1]}`."
                hint = "Give its rule the `unit:` that you mean, and the value is converted."
                yield Problem("mixed-units", message, rule.place, hint)


def _wildcards(formula: Node) -> Iterator[Problem]:
    """Where a column lists its codes, the type checker has the last word. A lone `*` is taken for a mark."""
    for node in formula.walk():
        if not (isinstance(node, Call) and node.name in _TEXT_TESTS):
            continue
        if any(operand.type.codes and not isinstance(operand, Constant) for operand in node.operands):
            continue
        for text in node.operands:
            if isinstance(text, Constant) and text.type.kind == "text" and "*" in text.value and text.value != "*":
                hint = f"{WILDCARD} If the text does hold one, list the column's `codes`."
                yield Problem("wildcard", f"This looks for a real `*` in {text.span}.", text.span.place, hint)

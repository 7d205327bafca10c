"""Formulas that are sound, and yet are unlikely to mean what their author thinks."""

from collections.abc import Iterator

from congruo.authoring.lint.draft import LintedRevision, Slip
from congruo.errors import Problem
from congruo.language.conversion import ROUND_APART, mixed_roundings
from congruo.language.habits import WILDCARD
from congruo.language.source import Text
from congruo.language.tree import Call, Constant, Node, Ref
from congruo.messages import listed, say
from congruo.rulesets.identity.canonical import formulas
from congruo.rulesets.model import Cases, Program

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

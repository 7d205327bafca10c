"""One formula on one row: what it read, and how it looks with those values put in."""

from collections.abc import Iterator
from fractions import Fraction
from typing import TypeGuard

from congruo.evaluation.calendars import WorkingDays
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rows.rowwise import Row, RowEvaluator
from congruo.language.source import Span
from congruo.language.tree import Aggregate, Call, Choice, Dated, Global, Node, Previous, Quotient, Ref, Turn
from congruo.language.values import Value, written
from congruo.messages import listed, say

_READS = (Ref, Global, Aggregate, Previous, Turn)


class Working:
    """A formula worked out on one row, with the value of each part that was reached."""

    def __init__(self, evaluation: Evaluation, node: Node, row: Row) -> None:
        self.evaluator = RowEvaluator(evaluation)
        self.node, self.row, self.zone = node, row, evaluation.program.zone
        self.value: Value = self.evaluator.function(node)(row)
        self._seen = dict(self.evaluator.seen)

    @property
    def formula(self) -> str:
        return str(_extent(self.node))

    @property
    def reads(self) -> list[Node]:
        """The values that the result depended on: not those of a branch that was not taken."""
        return [node for node in self._reached() if isinstance(node, _READS) and not _is_unwritten(node)]

    @property
    def conversion(self) -> str:
        """How the value was brought to its rule's unit, if it was."""
        for node in self._reached():
            if isinstance(node, Quotient) and (conversion := node.rounding.conversion):
                source, factor = str(conversion.source) or "no unit", _applied(conversion.factor)
                if conversion.is_rounded:
                    return say("converted from {unit}: {factor}, before rounding", unit=source, factor=factor)
                return say("converted from {unit}: {factor}", unit=source, factor=factor)
        return ""

    def days_looked_at(self, calendar: Global) -> dict[str, str]:
        """Return the days that this row asked a calendar about, each with its kind."""
        asked: WorkingDays = self.evaluator.evaluation.global_value(calendar).unused_copy()
        for node in self._reached():
            if isinstance(node, Call) and isinstance(last := node.operands[-1], Global) and last.name == calendar.name:
                node.form.row(*(self._seen[operand] for operand in node.operands[:-1]), asked)
        return dict(sorted(asked.used.items()))

    @property
    def worked(self) -> str:
        formula, done, end = _extent(self.node)
        parts = []
        for span, text in sorted(self._substitutions(self.node), key=lambda item: item[0].start):
            parts += [formula[done : span.start], text]
            done = span.end
        return " ".join("".join([*parts, formula[done:end]]).split())

    def _reached(self) -> list[Node]:
        return [node for node in self.node.walk(skip=_READS) if node in self._seen]

    def _substitutions(self, node: Node) -> Iterator[tuple[Span, str]]:
        if _is_average(node):
            total, count = (written(self._seen[each], each.type, self.zone) for each in node.operands)
            yield node.operands[0].span, f"{total} / {count}" if count != "0" else "missing"
            return
        if isinstance(node, (*_READS, Dated)):
            if node.type.kind != "calendar" and not _is_unwritten(node):
                text = written(self._seen[node], node.type, self.zone)
                signed = text.startswith("-") and node.span.formula[: node.span.start].rstrip()[-1:] in tuple("+-*/")
                yield node.span, f"({text})" if signed else text
            return
        for child in node.children:
            if child in self._seen:
                yield from self._substitutions(child)
            elif isinstance(node, Choice) or any(isinstance(each, _READS) for each in child.walk()):
                yield child.span, "…"


def _is_average(node: Node) -> TypeGuard[Quotient]:
    return isinstance(node, Quotient) and node.rounding.is_average


def _is_unwritten(node: Node) -> bool:
    """Whether the compiler added this value. An average's count is one: the sum beside it shows the same rows."""
    if isinstance(node, Global):
        return node.kind == "forced"
    return isinstance(node, Aggregate) and node.is_in_average and node.name == "count"


def _applied(factor: Fraction) -> str:
    steps = {"times {number}": factor.numerator, "divided by {number}": factor.denominator}
    return listed(say(words, number=number) for words, number in steps.items() if number != 1)


def _extent(node: Node) -> Span:
    """Return the whole formula that a node is the root of. A term of an aggregate gives only its own part."""
    formula, start, end = node.span
    outside = formula[:start] + formula[end:]
    return node.span if outside.strip("() \n") else Span(formula, 0, len(formula))

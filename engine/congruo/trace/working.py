"""One formula on one row: what it read, and how it looks with those values put in."""

from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeGuard

from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rowwise import Function, Lookup, Row, RowEvaluator, lookup
from congruo.fixed import fixed
from congruo.language.source import Span
from congruo.language.tree import Aggregate, Call, Choice, Dated, Global, Node, Previous, Quotient, Ref, Turn
from congruo.language.types import Type
from congruo.language.values import MISSING, FormulaText, Value, written
from congruo.messages import Message, Phrasing, listed, say
from congruo.messages.languages import ENGLISH
from congruo.rulesets.dependencies import Component
from congruo.rulesets.model import Key

_READS = (Ref, Global, Aggregate, Previous, Turn)


@fixed(eq=False)
class Assumed:
    """The state at a queue's turn. Its `evaluation` would work out any column, and those in `known` are at hand."""

    evaluation: Evaluation
    known: Mapping[Key, list[Value]]


class Worksheet(RowEvaluator):
    """Works formulas out on single rows. It keeps each aggregate's terms, and the text of each value that it writes."""

    def __init__(self, evaluation: Evaluation) -> None:
        super().__init__(evaluation)
        self._seen: dict[Node, Value] = {}
        self._terms: dict[object, list[tuple[Row, Value]]] = {}
        self._layouts: dict[tuple[Node, ...], _Layout] = {}
        self._texts: dict[tuple[Value, str, str], str] = {}

    @contextmanager
    def in_state(self, state: Assumed, moving: Container[Component]) -> Iterator[None]:
        """Work for a while on the state at a queue's turn, in which only the `moving` columns have other values."""
        kept, outer = (self.evaluation, self.column, self._terms), self.column

        def column(table: str, name: str) -> Lookup:
            if (table, name) in state.known:
                return state.known[table, name].__getitem__
            is_moving = Component("column", table, name) in moving
            return lookup(state.evaluation.column(table, name)) if is_moving else outer(table, name)

        self.evaluation, self.column, self._terms = state.evaluation, cache(column), {}
        try:
            yield
        finally:
            self.evaluation, self.column, self._terms = kept

    def working(self, node: Node, row: Row) -> "Working":
        seen = self._seen = {}
        value = self.function(node)(row)
        self._seen = {}
        if not (layout := self._layouts.get(reached := tuple(seen))):
            layout = self._layouts[reached] = _Layout(node, frozenset(seen))
        return Working(self, row, value, seen, layout)

    def written(self, value: Value, type: Type) -> str:
        """Write a value as a formula would. Most values stand in several steps."""
        if not (text := self._texts.get(key := (value, type.kind, type.symbol))):
            text = self._texts[key] = written(value, type, self.evaluation.program.zone)
        return text

    def terms(self, node: Aggregate, row: Row) -> list[tuple[Row, Value]]:
        if (key := (node, *row.items())) not in self._terms:
            outer, self._seen = self._seen, {}
            self._terms[key], self._seen = super().terms(node, row), outer
        return self._terms[key]

    def wrapped(self, node: Node, function: Function) -> Function:
        def watched(row: Row) -> Value:
            try:
                value = self._seen[node] = function(row)
            except ArithmeticError as fault:
                raise self.failure(node, row, fault) from None
            return value

        return watched


@dataclass(eq=False, slots=True)
class Working:
    """A formula worked out on one row. `seen` has the value of each part of the formula that was reached."""

    sheet: Worksheet
    row: Row
    value: Value
    seen: dict[Node, Value]
    layout: "_Layout"

    @property
    def formula(self) -> str:
        return self.layout.formula

    @property
    def reads(self) -> list[Node]:
        """The values that the result depended on: not those of a branch that was not taken."""
        return self.layout.reads

    @property
    def conversion(self) -> str:
        """How the value was brought to its rule's unit, if it was."""
        return self.layout.conversion

    @property
    def worked(self) -> str:
        """The formula with its values put in."""
        parts: list[str] = []
        for before, node, is_average, follows_a_sign in self.layout.pieces:
            if not node:
                parts.append(before)
                continue
            text = self._average(node) if is_average else self.sheet.written(self.seen[node], node.type)
            parts += (before, "(", text, ")") if follows_a_sign and text.startswith("-") else (before, text)
        worked = _Worked(" ".join("".join(parts).split()))
        worked.parts = tuple(parts)
        return worked

    def _average(self, node: Node) -> str:
        total, count = (self.sheet.written(self.seen[each], each.type) for each in node.children)
        return FormulaText(f"{total} / {count}") if count != "0" else MISSING

    def days_looked_at(self, calendar: Global) -> dict[str, str]:
        """Return the days that this row asked a calendar about, each with its kind."""
        asked = self.seen[calendar].unused_copy()
        for node in self.layout.reached:
            if isinstance(node, Call) and isinstance(last := node.operands[-1], Global) and last.name == calendar.name:
                node.form.row(*(self.seen[operand] for operand in node.operands[:-1]), asked)
        return dict(sorted(asked.used.items()))


class _Worked(Message):
    """A formula with its values. Each part is worded alone, so that a user's text is never taken for a figure."""

    __slots__ = ("parts",)
    parts: tuple[str, ...]

    def worded(self, phrasing: Phrasing) -> str:
        if phrasing.language is ENGLISH:
            return str(self)
        return " ".join("".join(map(phrasing.text, self.parts)).split())


class _Piece(NamedTuple):
    """A stretch of a formula's own text, and the part whose value comes after it."""

    before: str
    node: Node | None = None
    is_average: bool = False
    follows_a_sign: bool = False


class _Layout:
    """What a working shows of its formula, which is the same for all the rows that reach the same parts."""

    def __init__(self, root: Node, seen: frozenset[Node]) -> None:
        self.root, self._seen, extent = root, seen, _extent(root)
        self.formula = FormulaText(str(extent))
        self.reached = [node for node in root.walk(skip=_READS) if node in seen]
        read = (node for node in self.reached if isinstance(node, _READS) and not _is_unwritten(node))
        self.reads: list[Node] = list({node.fact if isinstance(node, Ref) else node: node for node in read}.values())
        self.conversion = next(filter(None, map(_conversion, self.reached)), "")
        self.pieces: list[_Piece] = []
        done = extent.start
        for span, node in sorted(self._substitutions(root), key=lambda each: each[0].start):
            before = FormulaText(extent.formula[done : span.start] + ("" if node else "…"))
            self.pieces.append(_Piece(before, node, _is_average(node), bool(node and _follows_a_sign(node))))
            done = span.end
        self.pieces.append(_Piece(FormulaText(extent.formula[done : extent.end])))

    def _substitutions(self, node: Node) -> Iterator[tuple[Span, Node | None]]:
        """Yield the stretches that give way to a part's value, or with no part to a mark that they were not reached."""
        if _is_average(node):
            yield node.operands[0].span, node
        elif isinstance(node, (*_READS, Dated)):
            if node.type.kind != "calendar" and not _is_unwritten(node):
                yield node.span, node
        else:
            for child in node.children:
                if child in self._seen:
                    yield from self._substitutions(child)
                elif isinstance(node, Choice) or any(isinstance(each, _READS) for each in child.walk()):
                    yield child.span, None


def _conversion(node: Node) -> str:
    if not isinstance(node, Quotient) or not (change := node.rounding.conversion):
        return ""
    source, factor = FormulaText(str(change.source)) or say("no unit"), _applied(change.factor)
    if change.is_rounded:
        return say("converted from {unit}: {factor}, before rounding", unit=source, factor=factor)
    return say("converted from {unit}: {factor}", unit=source, factor=factor)


def _is_average(node: Node | None) -> TypeGuard[Quotient]:
    return isinstance(node, Quotient) and node.rounding.is_average


def _is_unwritten(node: Node) -> bool:
    """Whether the compiler added this value. An average's count is one: the sum beside it shows the same rows."""
    if isinstance(node, Global):
        return node.kind == "forced"
    return isinstance(node, Aggregate) and node.is_in_average and node.name == "count"


def _applied(factor: Fraction) -> str:
    times = say("times {number}", number=factor.numerator) if factor.numerator != 1 else ""
    divided = say("divided by {number}", number=factor.denominator) if factor.denominator != 1 else ""
    return listed([times, divided])


def _extent(node: Node) -> Span:
    """Return the whole formula that a node is the root of. A term of an aggregate gives only its own part."""
    formula, start, end = node.span
    outside = formula[:start] + formula[end:]
    return node.span if outside.strip("() \n") else Span(formula, 0, len(formula))


def _follows_a_sign(node: Node) -> bool:
    return not _is_average(node) and node.span.formula[: node.span.start].rstrip().endswith(("+", "-", "*", "/"))

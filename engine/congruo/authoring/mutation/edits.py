"""The small wrong edits that can be made to one formula."""

import re
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from decimal import Decimal
from typing import Any, NamedTuple

from congruo.errors import Place
from congruo.language.source import Span, Text, like
from congruo.language.syntax import Syntax, parse
from congruo.language.types import Type
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.document import Map

Context = Callable[[Span], Type | None]
"""The type that a literal's place calls for: its unit for a bare zero, and its codes for a text."""

# A comparison is moved across its boundary, and turned round.
_OPERATORS = {
    "<": ["<=", ">="], "<=": ["<", ">"], ">": [">=", "<="], ">=": [">", "<"], "=": ["!="], "!=": ["="],
    "+": ["-"], "-": ["+"], "/": ["*"], "and": ["or"], "or": ["and"],
}  # fmt: skip
_OPPOSITES = [("min", "max"), ("lowest", "highest"), ("any", "all"), ("before", "after"), ("known", "missing"),
              ("yes", "no"), ("in", "not in"), ("start_of_month", "end_of_month")]  # fmt: skip
_OPPOSITE = {a: b for pair in _OPPOSITES for a, b in (pair, pair[::-1])}
_WRAPPERS = ("abs", "sign", "start_of_hour", "start_of_month", "end_of_month", "add_months")
# Functions that are easily taken for one another.
_LOOKALIKES = {
    "year": ["month"], "month": ["day_of_month"], "day_of_month": ["month"], "weekday": ["day_of_month"],
    "starts_with": ["contains", "ends_with"], "ends_with": ["contains", "starts_with"],
    "contains": ["starts_with", "ends_with"], "average": ["sum"],
    "is_holiday": ["not is_working_day"], "is_working_day": ["not is_holiday"],
}  # fmt: skip
_ROUNDING = {
    "up": ["half_up", "down"],
    "away_from_zero": ["half_up", "up", "toward_zero"],
    "half_up": ["half_even", "up", "down"],
    "half_even": ["half_up", "up", "down"],
}


class Replacement(NamedTuple):
    """One edit of a revision's text: `value` goes at `address`, or with None, what is there is removed."""

    address: Address
    value: Any
    kind: str
    words: str
    place: Place


class FormulaEdit(NamedTuple):
    """One small wrong edit of a formula.

    `new` goes in place of `span`. `words` say so to a reader, and do not depend on the layout.
    """

    kind: str
    span: Span
    new: str
    words: str

    @property
    def result(self) -> str:
        formula, start, end = self.span
        return f"{formula[:start]}{self.new}{formula[end:]}"


class Editor:
    """Makes the edits of one formula."""

    def __init__(self, formula: Text, context: Context) -> None:
        self._formula, self._context = formula, context

    def replacements(self, at: Address, *, is_condition: bool = False) -> Iterator[Replacement]:
        """Yield every edit of the whole formula, which stands `at` this address."""
        syntax = parse(self._formula)
        for edit in [*self.edits(syntax), *(self.forced(syntax) if is_condition else ())]:
            yield Replacement(at, like(self._formula, edit.result), edit.kind, edit.words, edit.span.place)

    def edits(self, node: Syntax, parent: Syntax | None = None) -> Iterator[FormulaEdit]:
        """Yield the edits of a node and of all below it."""
        if node.children:
            yield from getattr(self, f"_{node.kind}", lambda node: ())(node)
        else:
            yield from self._literal(node, parent)
        for child in node.children:
            yield from self.edits(child, parent if node.kind == "brackets" else node)

    def forced(self, condition: Syntax) -> Iterator[FormulaEdit]:
        for value, words in (("yes", "always"), ("no", "never")):
            yield FormulaEdit("condition", self._span(condition), value, f"{words}: {self._span(condition)}")

    def _span(self, node: Syntax) -> Span:
        return Span(self._formula, node.start, node.end)

    def _text(self, node: Syntax) -> str:
        return str(self._span(node))

    def _replaced(self, kind: str, node: Syntax, new: str) -> FormulaEdit:
        return FormulaEdit(kind, self._span(node), f"({new})", f"{self._text(node)} -> {new}")

    def _binary(self, node: Syntax) -> Iterator[FormulaEdit]:
        left, right = map(self._text, node.children)
        kind = "condition" if node.word in ("and", "or") else "sign" if node.word in "+-*/" else "comparison"
        for operator in _OPERATORS.get(node.word, ()):
            yield self._replaced(kind, node, f"{left} {operator} {right}")
        if node.word in ("and", "or", "*"):
            for dropped, kept in zip(node.children, (right, left), strict=True):
                if (dropped.kind, dropped.word) != (node.kind, node.word):  # a chain loses one link at a time
                    kind = "term" if node.word == "*" else kind
                    yield FormulaEdit(kind, self._span(node), f"({kept})", f"without: {self._text(dropped)}")

    def _unary(self, node: Syntax) -> Iterator[FormulaEdit]:
        yield self._replaced("sign" if node.word == "-" else "condition", node, self._text(node.children[0]))

    def _choice(self, node: Syntax) -> Iterator[FormulaEdit]:
        condition, then, otherwise = node.children
        for edit, side in zip(self.forced(condition), (then, otherwise), strict=True):
            yield edit._replace(span=self._span(node), new=f"({self._text(side)})")

    def _fallback(self, node: Syntax) -> Iterator[FormulaEdit]:
        yield self._replaced("term", node, self._text(node.children[1]))

    def _where(self, node: Syntax) -> Iterator[FormulaEdit]:
        return self.forced(node.children[0])

    def _presence(self, node: Syntax) -> Iterator[FormulaEdit]:
        yield self._replaced("comparison", node, f"{self._text(node.children[0])} is {_OPPOSITE[node.word]}")

    def _member(self, node: Syntax) -> Iterator[FormulaEdit]:
        value, *members = map(self._text, node.children)
        yield self._replaced("comparison", node, f"{value} {_OPPOSITE[node.word]} ({', '.join(members)})")
        for rest in without_one(members):
            yield self._replaced("condition", node, f"{value} {node.word} ({', '.join(rest)})")

    def _call(self, node: Syntax) -> Iterator[FormulaEdit]:
        name, arguments = node.word, list(map(self._text, node.children))
        if name in _OPPOSITE:
            yield self._replaced("function", node, _OPPOSITE[name] + self._text(node).removeprefix(name))
        for other in _LOOKALIKES.get(name, ()):
            yield self._replaced("function", node, other + self._text(node).removeprefix(name))
        if name == "seconds_between":
            yield self._replaced("function", node, f"{name}({', '.join(reversed(arguments))})")
        if name == "clock_of":  # as if read in another zone
            yield self._replaced("function", node, f"{name}(({arguments[0]}) - 1 h)")
        if name == "sum":
            edit = self._replaced("function", node, "highest" + self._text(node).removeprefix(name))
            yield edit._replace(new=f"({edit.new} otherwise 0)")
        if name in _WRAPPERS:
            yield self._replaced("function", node, arguments[0])
        if name in ("min", "max", "joined"):
            for rest in without_one(arguments):
                yield self._replaced("term", node, f"{name}({', '.join(rest)})" if rest[1:] else rest[0])
        if name == "clamp":
            for function, limit in zip(("max", "min"), arguments[1:], strict=True):
                yield self._replaced("term", node, f"{function}({arguments[0]}, {limit})")

    def _literal(self, node: Syntax, parent: Syntax | None) -> Iterator[FormulaEdit]:
        """Yield the edits of a literal. Each is shown inside what holds the literal, unless that is a whole `if`."""
        span, around = self._span(node), node if parent is None or parent.kind == "choice" else parent
        type, unit = self._context(span), ""
        if node.kind == "text" and parent and parent.word == "round":
            values = [f'"{way}"' for way in _ROUNDING.get(node.word[1:-1], ["up"])]
        elif node.kind == "text":
            values = [f'"{other_code(node.word[1:-1], type.codes if type else None)}"']
        else:
            values = _neighbours(node.kind, node.word)
            if node.kind == "number" and not node.word.strip("0.") and type:
                unit = f" {type.symbol}".rstrip()
        for value in values:
            shown = f"{self._formula[around.start : node.start]}{value}{self._formula[node.end : around.end]}"
            words = f"{self._text(around)} -> {' '.join(shown.split())}"
            yield FormulaEdit("code" if node.kind in ("text", "flag") else "figure", span, f"({value}{unit})", words)


def without_one(items: list[str]) -> list[list[str]]:
    return [items[:n] + items[n + 1 :] for n in range(len(items))] if len(items) > 1 else []


def other_code(code: str, codes: frozenset[str] | None) -> str:
    """Return the next of the codes in the alphabet, or if there is none, a slip of the pen."""
    others = sorted((codes or frozenset()) - {code})
    return next((other for other in others if other > code), others[0] if others else f"{code}x")


def _neighbours(kind: str, word: str) -> list[str]:
    """A number is moved by one in its last digit, a date by a day, and a clock time by a minute and by a day."""
    if kind == "number":
        unit = word.lstrip("0123456789.")
        value = Decimal(word.removesuffix(unit))
        step = Decimal(1).scaleb(int(value.as_tuple().exponent))
        return [f"{value + step:f}{unit}", f"{value - step:f}{unit}"]
    if kind == "date":
        day = date.fromisoformat(word)
        return [str(day + timedelta(days)) for days in (1, -1) if date.min < day < date.max]
    if kind == "clock":
        *days, hours, minutes = map(int, re.findall(r"[-+]?\d+", word))
        moved = (divmod(sum(days) * 1440 + hours * 60 + minutes + by, 1440) for by in (1, -1, 1440))
        return [f"D{f'{day:+}' if day else ''} {rest // 60:02}:{rest % 60:02}" for day, rest in moved]
    return [_OPPOSITE[word]] if kind == "flag" else []


def rewritten(at: Address, old: Text, new: str, kind: str) -> Replacement:
    return Replacement(at, like(old, new), kind, f"{old} -> {new}", old.place)


def moved_figures(at: Address, text: Text) -> Iterator[Replacement]:
    """Move each figure of a text that takes no brackets, such as a unit's factor or the length of a period."""
    for figure in re.finditer(r"(?<![\w.])[0-9]+(\.[0-9]+)?", text):
        for value in _neighbours("number", figure[0]):
            yield rewritten(at, text, text[: figure.start()] + value + text[figure.end() :], "figure")


def removed(at: Address, entry: Map, key: str) -> Iterator[Replacement]:
    if key in entry:
        yield Replacement((*at, key), None, "term", "removed", entry.key(key).place)

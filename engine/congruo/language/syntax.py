"""Formula text to an untyped tree, with syntax errors in words that an author can act on."""

import re
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from congruo.errors import RuleError
from congruo.language.habits import excel_call, refuse_habits
from congruo.language.source import Span, Text, error
from congruo.messages import say

if TYPE_CHECKING:  # a command whose rules are cached parses nothing, and is spared the import
    from lark import Lark, Token, Tree, UnexpectedInput

MAX_LENGTH = 4000
MAX_DEPTH = 60
KEYWORDS = frozenset(
    {"if", "then", "else", "and", "or", "not", "in", "is", "known", "missing", "otherwise", "where"}
    | {"yes", "no", "asc", "desc"}
)

_IMPLIED = frozenset({"(", ")", ",", "if", "then", "else", "is", "otherwise", "where", "asc", "desc"})
"""The tokens that a node's kind implies. They count only for where it starts and ends."""
_EXPECTED = {
    "THEN": "An `if` needs a `then`: if ... then ... else ...",
    "ELSE": "Every `if` needs an `else`: if ... then ... else ...",
    "KNOWN": "After `is` comes `known` or `missing`; compare values with `=`.",
}


class Syntax(NamedTuple):
    """A node of the grammar. `word` joins its own tokens: an operator, a name or a literal."""

    kind: str
    word: str
    children: tuple["Syntax", ...]
    start: int
    end: int


def parse(formula: Text) -> Syntax:
    first, *rest = parse_list(formula)
    if rest or first.kind in ("ascending", "descending"):
        extra = rest[0] if rest else first
        span = Span(formula, extra.start, extra.end)
        raise error(span, "syntax", "One formula is expected here, not a list or an order.", "Remove the rest.")
    return first


def parse_list(formula: Text) -> tuple[Syntax, ...]:
    try:
        return _parse(str(formula))
    except RuleError:
        pass
    return _checked(formula)  # fails again, at the formula's own place


@lru_cache(maxsize=8192)
def _parse(formula: str) -> tuple[Syntax, ...]:
    return _checked(Text.loose(formula))


def _checked(formula: Text) -> tuple[Syntax, ...]:
    from lark import UnexpectedInput

    if len(formula) > MAX_LENGTH:
        message = say("A formula may have {most} characters.", most=MAX_LENGTH)
        raise error(formula, "limit", message, "Split it into rules.")
    unquoted = re.sub(r""""[^"]*"|'[^']*'""", lambda text: '"' * len(text[0]), formula)
    refuse_habits(formula, unquoted)
    try:
        return _convert(_parser().parse(str(formula)), 0).children
    except UnexpectedInput as cause:
        raise excel_call(formula, unquoted) or _unexpected(formula, unquoted, cause) from None
    except RecursionError:
        message = say("A formula may nest {most} levels deep.", most=MAX_DEPTH)
        raise error(formula, "limit", message, "Split it into rules.") from None


@cache
def _parser() -> "Lark":
    from lark import Lark

    grammar = Path(__file__).with_name("grammar.lark").read_text(encoding="utf-8")
    return Lark(grammar, parser="lalr", lexer="basic", keep_all_tokens=True)


def _convert(tree: "Tree[Token]", depth: int) -> Syntax:
    if depth > MAX_DEPTH:
        raise RecursionError
    parts = [child if isinstance(child, str) else _convert(child, depth + 1) for child in tree.children]
    word = " ".join(part for part in parts if isinstance(part, str) and part not in _IMPLIED)
    first, last = parts[0], parts[-1]
    start = first.start if isinstance(first, Syntax) else first.start_pos or 0
    end = last.end if isinstance(last, Syntax) else last.end_pos or 0
    return Syntax(str(tree.data), word, tuple(part for part in parts if isinstance(part, Syntax)), start, end)


def _unexpected(formula: Text, unquoted: str, cause: "UnexpectedInput") -> RuleError:
    from lark import UnexpectedToken

    start = max(0, cause.pos_in_stream or 0)
    if not isinstance(cause, UnexpectedToken):
        span = Span(formula, start, start + 1)
        if formula[start] in "\"'":
            return error(span, "syntax", "This quote is never closed.", "Close it where the text ends.")
        return error(
            span, "syntax", say("`{character}` has no meaning in a formula.", character=formula[start]), "Remove it."
        )
    token, accepts = cause.token, cause.accepts or cause.expected
    hint = next((hint for name, hint in _EXPECTED.items() if name in accepts), "")
    if unquoted.count("(") != unquoted.count(")"):
        hint = say(
            "It opens {opened} brackets and closes {closed}.", opened=unquoted.count("("), closed=unquoted.count(")")
        )
    elif token.type == "COMPARE" and "NAME" not in accepts:
        hint = "Join two comparisons with `and`."
    elif token.type in ("NAME", "NUMBER", "TEXT") and "KNOWN" not in accepts:
        hint = "An operator may be missing before it."
    elif token == "if":
        hint = "Put brackets around an `if` that is part of something larger."
    elif "otherwise" in unquoted and token == "/" and re.search(r"otherwise +[\d.]+ *\w+$", unquoted[:start]):
        hint = "Put brackets around the value after `otherwise`."
    elif "otherwise" in unquoted and token in ("+", "-", "*", "/", "otherwise"):
        hint = "Put brackets around `otherwise` and its two values."
    hint = hint or ("A value is expected." if "NAME" in accepts else "Remove it, or add brackets.")
    span = Span(formula, start, start + len(token) or min(len(formula), start + 1))
    if token.type == "$END":
        span = Span(formula, start, len(formula.rstrip()))
        return error(span, "syntax", "The formula ends too early.", hint)
    return error(span, "syntax", say("`{token}` is not expected here.", token=str(token)), hint)

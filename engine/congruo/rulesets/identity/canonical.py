"""One spelling for each formula, whatever its spacing, quotes and redundant brackets.

Seals rest on this spelling. A change to it needs a new digest version in `seals`.
"""

import json
import re
from functools import lru_cache

from congruo.errors import RuleError
from congruo.language.source import Text
from congruo.language.syntax import Syntax, parse_list

_SHAPES = {
    "ascending": "{}",
    "descending": "{} desc",
    "brackets": "{}",
    "choice": "(if {} then {} else {})",
    "fallback": "({} otherwise {})",
    "where": "where {}",
}


@lru_cache(maxsize=1 << 14)  # revisions inherit nearly all their formulas
def formulas(*texts: Text) -> tuple[str, ...]:
    """Each formula of a list, with every operation in brackets. Text that does not parse stays as it is."""
    try:
        return tuple(_spelt(item) for text in texts for item in parse_list(text))
    except RuleError:
        return tuple(map(prose, texts))


@lru_cache(maxsize=1 << 12)
def template(text: Text) -> str:
    """A message, with the formulas in its braces."""
    return prose(re.sub(r"\{([^}]*)\}", lambda found: f"{{{', '.join(formulas(Text.loose(found[1])))}}}", text))


def prose(text: str) -> str:
    return " ".join(text.split())


def _spelt(node: Syntax) -> str:
    if node.kind == "binary" and node.word in ("and", "or"):
        return "(" + f" {node.word} ".join(_chain(node, node.word)) + ")"
    parts = [_spelt(child) for child in node.children]
    match node.kind:
        case "binary":
            return f"({parts[0]} {node.word} {parts[1]})"
        case "unary":
            return f"({node.word} {parts[0]})"
        case "member":
            return f"({parts[0]} {node.word} ({', '.join(parts[1:])}))"
        case "presence":
            return f"({parts[0]} is {node.word})"
        case "call":
            return f"{node.word}({', '.join(parts)})"
        case "number":
            return _number(node.word)
        case "clock":
            *day, hours, minutes = map(int, re.findall(r"[-+]?\d+", node.word))
            return f"D{sum(day):+} {hours:02}:{minutes:02}"
        case "text":
            return json.dumps(node.word[1:-1], ensure_ascii=False)
    return _SHAPES[node.kind].format(*parts) if parts else node.word


def _chain(node: Syntax, operator: str) -> list[str]:
    while node.kind == "brackets":
        node = node.children[0]
    if (node.kind, node.word) != ("binary", operator):
        return [_spelt(node)]
    return [term for child in node.children for term in _chain(child, operator)]


def _number(word: str) -> str:
    unit = word.lstrip("0123456789.")
    whole, _, fraction = word.removesuffix(unit).partition(".")
    digits = f"{whole.lstrip('0') or 0}.{fraction.rstrip('0')}".rstrip(".")
    return f"{digits} {'day' if unit.strip() == 'days' else unit.strip()}".rstrip()

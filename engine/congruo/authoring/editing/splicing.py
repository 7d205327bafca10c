"""One value set or deleted in the text of a YAML file. Every comment, and all other layout, stays as it is."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from textwrap import indent
from typing import Any

import yaml

from congruo.errors import Problem, UsageError
from congruo.messages import listed, say
from congruo.rulesets.constructs import Address

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def data_of(text: str) -> Any:
    return yaml.load(text, _Loader)


def text_of(data: dict[str, Any]) -> str:
    """Write a new file, in the style in which `with_entry` writes a new entry."""
    return "".join(f"{_block(name, value)}\n" for name, value in data.items())


def with_entry(text: str, address: Address, value: Any) -> str:
    """Set a text, list or mapping at an address, or with None delete it. The result is checked by reading it back."""
    data = data_of(text)
    if value is None and not holds(data, address):
        return text
    wanted = _with_value(data, address, value)
    for candidate in _candidates(text, address, wanted):
        with suppress(yaml.YAMLError):
            if data_of(candidate) == wanted:
                return candidate
    message = say(
        "`{address}` cannot be changed without disturbing the rest of its file.", address=listed(address, ".")
    )
    raise UsageError(Problem("yaml", message, hint=say("Change it in a text editor.")))


def holds(data: Any, address: Address) -> bool:
    for name in address:
        if not isinstance(data, dict) or name not in data:
            return False
        data = data[name]
    return True


def value_at(document: Any, address: Address) -> Any:
    for name in address:
        document = document.get(name) if isinstance(document, dict) else None
    return plain_data(document)


def plain_data(value: Any) -> Any:
    """Return a value as ordinary dicts, lists and text, without the line breaks of its layout."""
    if isinstance(value, dict):
        return {str(key): plain_data(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [plain_data(inner) for inner in value]
    return None if value is None else str(value).replace("\n", " ")


def _with_value(mapping: dict[str, Any], address: Address, value: Any) -> dict[str, Any]:
    name, rest = address[0], address[1:]
    if not rest:
        changed = {**mapping, name: value}
        return {key: inner for key, inner in changed.items() if inner is not None}
    inner = {"like": name} if mapping.get(name) == "shared" else mapping.get(name)
    return {**mapping, name: _with_value(inner if isinstance(inner, dict) else {}, rest, value)}


def _candidates(text: str, address: Address, wanted: Any) -> Iterator[str]:
    """Yield the ways to make a text hold, at this address, what the `wanted` document holds there."""
    root: Any = yaml.compose(text, _Loader)
    owner, mapping = None, root
    for depth, name in enumerate(address, 1):
        wanted = wanted.get(name)
        pair = next(((key, child) for key, child in mapping.value if key.value == name), None)
        if not pair:
            yield _added(text, mapping, name, wanted, at_end=mapping is root)
            return
        key, child = pair
        if wanted is None:
            yield _deleted(text, mapping, key, child, owner)
            return
        if depth == len(address) or not isinstance(child, yaml.MappingNode):
            yield from _replaced(text, mapping, key, child, wanted)
            return
        owner, mapping = key, child


def _added(text: str, mapping: Any, name: str, value: Any, at_end: bool) -> str:
    if mapping.flow_style:
        at = _end_of(text, mapping.value[-1][1]) if mapping.value else mapping.start_mark.index + 1
        comma = ", " if mapping.value else ""
        return f"{text[:at]}{comma}{_inline(name, True)}: {_inline(value, True)}{text[at:]}"
    lines = indent(_block(name, value), " " * mapping.value[0][0].start_mark.column)
    if at_end:
        return f"{text.rstrip()}\n\n{lines}\n"
    at = _line_end(text, _end_of(text, mapping))
    return f"{text[:at]}\n{lines}{text[at:]}"


def _replaced(text: str, mapping: Any, key: Any, old: Any, value: Any) -> Iterator[str]:
    """Yield the text with the new value in the old one's own place, and then with it after the colon."""
    colon, end = text.index(":", key.end_mark.index) + 1, _end_of(text, old)
    start, margin = old.start_mark.index, " " * key.start_mark.column
    comments = _comments(text, old, margin)
    line_start = text.rfind("\n", 0, key.start_mark.index) + 1
    if mapping.flow_style or not _takes_lines(value):
        written = _inline(value, mapping.flow_style)
        for before in (text[line_start:start], f"{text[line_start:colon]} "):
            if "#" in before[colon - line_start :] or "#" not in text[colon:start]:
                yield f"{text[:line_start]}{comments}{before}{written}{text[max(end, colon) :]}"
    if not mapping.flow_style:
        line_end = _line_end(text, end)
        for remark in re.findall(r"#.*", f"{text[colon:start]}\n{text[end:line_end]}"):
            comments += f"{margin}{remark}\n"
        written = _after_colon(value).replace("\n", f"\n{margin}")
        yield f"{text[:line_start]}{comments}{text[line_start:colon]}{written}{text[line_end:]}"


def _deleted(text: str, mapping: Any, key: Any, old: Any, owner: Any) -> str:
    start, end = key.start_mark.index, _end_of(text, old)
    margin = " " * key.start_mark.column
    comments = _comments(text, old, margin)
    if mapping.flow_style:
        if comma := re.match(r"\s*, *", text[end:]):
            end += comma.end()
        elif comma := re.search(r", *\Z", text[:start]):
            start = comma.start()
        return text[:start] + (f"\n{comments}{margin}" if comments else "") + text[end:]
    line_end = _line_end(text, end)
    for remark in re.findall(r"#.*", f"{text[key.end_mark.index : old.start_mark.index]}\n{text[end:line_end]}"):
        comments += f"{margin}{remark}\n"
    before, after = text[: start - len(margin)], text[line_end + 1 :]
    if len(mapping.value) == 1 and owner:
        colon = text.index(":", owner.end_mark.index) + 1
        before = f"{before[:colon]} {{}}{before[colon:]}"
    if not (comments or after):
        before = before.rstrip("\n") + "\n"
    return before + comments + after


def _comments(text: str, node: Any, margin: str) -> str:
    """Return the comments inside a value that is about to go, each on a line of its own."""
    outside, at = [], node.start_mark.index
    for scalar in _scalars(node):
        outside.append(text[at : scalar.start_mark.index])
        if scalar.style in ("|", ">"):
            outside.append(text[scalar.start_mark.index :].partition("\n")[0])
        at = scalar.end_mark.index
    outside.append(text[at : _end_of(text, node)])
    return "".join(f"{margin}{remark}\n" for remark in re.findall(r"#.*", "\n".join(outside)))


def _scalars(node: Any) -> Iterator[Any]:
    if isinstance(node, yaml.ScalarNode):
        yield node
        return
    for item in node.value:
        for inner in item if isinstance(node, yaml.MappingNode) else [item]:
            yield from _scalars(inner)


def _line_end(text: str, at: int) -> int:
    return (text + "\n").index("\n", at)


def _end_of(text: str, node: Any) -> int:
    """Return where a node's own text ends. The parser's mark lies beyond the blank lines and comments after a block."""
    if isinstance(node, yaml.CollectionNode) and not node.flow_style:
        return _end_of(text, node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1])
    return len(text[: node.end_mark.index].rstrip())


def _takes_lines(value: Any) -> bool:
    if isinstance(value, str):
        return "\n" in value and value == value.strip() and value.replace("\n", "").isprintable()
    return isinstance(value, dict) and bool(value)


def _block(name: str, value: Any) -> str:
    return f"{_inline(name, False)}:{_after_colon(value)}"


def _after_colon(value: Any) -> str:
    if not _takes_lines(value):
        return f" {_inline(value, False)}"
    if isinstance(value, str):
        return " |-\n" + indent(value, "  ")
    return "\n" + indent("\n".join(_block(name, inner) for name, inner in value.items()), "  ")


def _inline(value: Any, in_brackets: bool) -> str:
    """Write a value on one line, with quotes only where YAML would otherwise read something else."""
    if isinstance(value, dict):
        return "{" + ", ".join(f"{_inline(name, True)}: {_inline(inner, True)}" for name, inner in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(_inline(inner, True) for inner in value) + "]"
    if not value.isprintable():
        return json.dumps(value, ensure_ascii=False)
    with suppress(yaml.YAMLError):
        if value and data_of(f"{{a: {value}}}" if in_brackets else f"a: {value}") == {"a": value}:
            return str(value)
    return "'" + str(value).replace("'", "''") + "'"

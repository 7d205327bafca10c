"""One value set or deleted in the text of a YAML file. Every comment, and all other layout, stays as it is."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from textwrap import indent
from typing import Any

import yaml

from congruo.authoring.upgrade.edits import Address, end_of, with_value
from congruo.errors import Problem, UsageError

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


def data_of(text: str) -> Any:
    return yaml.load(text, _Loader)


def with_entry(text: str, address: Address, value: Any) -> str:
    """`value` is text, a list of texts, a mapping, or None to delete. The result is read back before it is given."""
    data = data_of(text)
    if value is None and not holds(data, address):
        return text
    wanted = with_value(data, address, value)
    for candidate in _candidates(text, address, value):
        with suppress(yaml.YAMLError):
            if data_of(candidate) == wanted:
                return candidate
    message = f"`{'.'.join(address)}` cannot be changed without disturbing the rest of its file."
    raise UsageError(Problem("yaml", message, hint="Change it in a text editor."))


def holds(data: Any, address: Address) -> bool:
    for name in address:
        if not isinstance(data, dict) or name not in data:
            return False
        data = data[name]
    return True


def _candidates(text: str, address: Address, value: Any) -> Iterator[str]:
    root: Any = yaml.compose(text, _Loader)
    owner, mapping = None, root
    for depth, name in enumerate(address):
        pair = next(((key, child) for key, child in mapping.value if key.value == name), None)
        if not pair:
            yield _added(text, mapping, name, _nested(address[depth + 1 :], value), at_end=mapping is root)
            return
        key, child = pair
        if depth == len(address) - 1 and value is None:
            yield _deleted(text, mapping, key, child, owner)
            return
        if depth == len(address) - 1 or not isinstance(child, yaml.MappingNode):
            yield from _replaced(text, mapping, key, child, _nested(address[depth + 1 :], value))
            return
        owner, mapping = key, child


def _nested(address: Address, value: Any) -> Any:
    return with_value({}, address, value) if address else value


def _added(text: str, mapping: Any, name: str, value: Any, at_end: bool) -> str:
    if mapping.flow_style:
        at = end_of(text, mapping.value[-1][1]) if mapping.value else mapping.start_mark.index + 1
        comma = ", " if mapping.value else ""
        return f"{text[:at]}{comma}{_inline(name, True)}: {_inline(value, True)}{text[at:]}"
    lines = indent(_block(name, value), " " * mapping.value[0][0].start_mark.column)
    if at_end:
        return f"{text.rstrip()}\n\n{lines}\n"
    at = _line_end(text, end_of(text, mapping))
    return f"{text[:at]}\n{lines}{text[at:]}"


def _replaced(text: str, mapping: Any, key: Any, old: Any, value: Any) -> Iterator[str]:
    """In the old value's own place if it fits there, and else after the colon."""
    colon, end = text.index(":", key.end_mark.index) + 1, end_of(text, old)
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
    start, end = key.start_mark.index, end_of(text, old)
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
    """Those inside a value that is about to go, each on a line of its own."""
    outside, at = [], node.start_mark.index
    for scalar in _scalars(node):
        outside.append(text[at : scalar.start_mark.index])
        if scalar.style in ("|", ">"):
            outside.append(text[scalar.start_mark.index :].partition("\n")[0])
        at = scalar.end_mark.index
    outside.append(text[at : end_of(text, node)])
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
    """On one line, with quotes only where YAML would otherwise read something else."""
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

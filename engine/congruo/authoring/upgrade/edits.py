"""The edits that turn one YAML document into another, and one such edit made in the text of a third."""

from collections.abc import Iterator
from textwrap import indent
from typing import Any, NamedTuple

import yaml

from congruo.language.source import Text
from congruo.rulesets.loading.document import Map

Address = tuple[str, ...]

_ORDERED = ("first", "every")


class Edit(NamedTuple):
    """A value that was set at an address, or deleted if `new` is None. `key` is the nearest name that is there."""

    address: Address
    old: Any
    new: Any
    key: Text

    @property
    def name(self) -> str:
        return ".".join(self.address)


def edits(old: Map, new: Map, parent: Text, address: Address = ()) -> Iterator[Edit]:
    """The smallest values that differ. Codes whose order counts, and has changed, are one value."""
    for name in {**old, **new}:
        before, after = old.get(name), new.get(name)
        key = new.key(name) if name in new else parent
        are_maps = isinstance(before, Map) and isinstance(after, Map)
        is_reordered = are_maps and name in _ORDERED and list(before) != list(after)
        if are_maps and not is_reordered:
            yield from edits(before, after, key, (*address, str(name)))
        elif is_reordered or plain(before) != plain(after):
            yield Edit((*address, str(name)), plain(before), plain(after), key)


def plain(value: Any) -> Any:
    """As ordinary dicts, lists and text, without the line breaks of its layout."""
    if isinstance(value, dict):
        return {str(key): plain(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [plain(inner) for inner in value]
    return None if value is None else str(value).replace("\n", " ")


def value_at(document: Any, address: Address) -> Any:
    for name in address:
        document = document.get(name) if isinstance(document, dict) else None
    return plain(document)


def dumped(value: Any) -> str:
    return yaml.safe_dump(plain(value), sort_keys=False, allow_unicode=True, width=110)


def spliced(text: str, edit: Edit) -> str:
    """The text with the edit made. Only the innermost entry that has lines of its own is written anew."""
    node: Any = yaml.compose(text, yaml.BaseLoader)
    if not _is_block(node):
        return dumped(with_value(yaml.load(text, yaml.BaseLoader), edit.address, edit.new))
    address = edit.address
    while True:
        name, rest = address[0], address[1:]
        column = node.value[0][0].start_mark.column
        found = next(((key, value) for key, value in node.value if key.value == name), None)
        if not found:
            if edit.new is None:
                return text
            end = (text + "\n").index("\n", end_of(text, node))
            return f"{text[:end]}\n{_block(with_value({}, address, edit.new), column)}{text[end:]}"
        key, child = found
        would_be_emptied = edit.new is None and len(rest) == 1 and len(child.value) == 1
        if not rest or not _is_block(child) or would_be_emptied:
            entry = with_value({name: yaml.load(yaml.serialize(child), yaml.BaseLoader)}, address, edit.new)
            written = _block(entry, column).lstrip() if entry else ""
            return text[: key.start_mark.index] + written + text[end_of(text, child) :]
        node, address = child, rest


def with_value(mapping: dict[str, Any], address: Address, value: Any) -> dict[str, Any]:
    name, rest = address[0], address[1:]
    if not rest:
        changed = {**mapping, name: value}
        return {key: inner for key, inner in changed.items() if inner is not None}
    inner = {"like": name} if mapping.get(name) == "shared" else mapping.get(name)
    return {**mapping, name: with_value(inner if isinstance(inner, dict) else {}, rest, value)}


def _block(entry: dict[str, Any], column: int) -> str:
    return indent(dumped(entry), " " * column).rstrip("\n")


def _is_block(node: Any) -> bool:
    return isinstance(node, yaml.MappingNode) and not node.flow_style


def end_of(text: str, node: Any) -> int:
    """Where a node's own text ends. The parser's mark lies beyond the blank lines and comments after a block."""
    if isinstance(node, yaml.CollectionNode) and not node.flow_style:
        return end_of(text, node.value[-1][1] if isinstance(node, yaml.MappingNode) else node.value[-1])
    return len(text[: node.end_mark.index].rstrip())

"""The user's scenarios inside our feature files, moved into files of their own."""

from collections.abc import Iterable, Mapping
from pathlib import PurePosixPath
from typing import Any, NamedTuple

from congruo.authoring.scenarios.documents import (
    GherkinNode,
    WrittenScenario,
    cells,
    children,
    line_number,
    parse_document,
    place_of_line,
    table_rows,
    written_scenarios,
)
from congruo.authoring.upgrade.merge import Merge, same
from congruo.language.source import Source
from congruo.messages import counted, say

_Row = tuple[tuple[str, ...], tuple[str, ...]]


class Passage(NamedTuple):
    """A scenario of a file, free of its layout. `rows` are its examples, each with its header, by line."""

    written: WrittenScenario
    text: tuple[Any, ...]
    background: tuple[Any, ...]
    rows: dict[int, _Row]

    @property
    def title(self) -> str:
        return str(self.written.node["name"])

    def includes(self, other: "Passage") -> bool:
        return self.text == other.text and set(self.rows.values()) >= set(other.rows.values())

    def equals(self, other: "Passage") -> bool:
        return self.includes(other) and other.includes(self) and self.background == other.background


def merge_features(merge: Merge) -> None:
    for path in merge.old.files:
        is_edited = path.endswith(".feature") and merge.they_edited(path)
        if is_edited and not same(merge.theirs[path], merge.new.files.get(path)):
            _take_apart(merge, path)


def _take_apart(merge: Merge, path: str) -> None:
    source = merge.source(merge.theirs, path)
    old, theirs = _passages(merge.source(merge.old.files, path)), _passages(source)
    kept: dict[int, set[int]] = {}  # the line of each scenario of theirs, and those of its rows that are theirs
    for passage in theirs:
        original = next((each for each in old if passage.includes(each)), None)
        rows = {line for line, row in passage.rows.items() if not original or row not in original.rows.values()}
        if rows or not original:
            kept[line_number(passage.written.node)] = rows
    altered = [original for original in old if not any(passage.includes(original) for passage in theirs)]
    if not merge.we_changed(path) and (altered or not kept):
        return
    merge.take_ours(path)
    for original in altered:
        edited = next((each for each in theirs if each.title == original.title), None)
        if not _withdraw(merge, original, path) and edited:
            place = place_of_line(source, line_number(edited.written.node))
            hint = "Give yours another title to keep it beside ours, or undo your edit."
            merge.conflict(place, "You edited this scenario, and this release changes or removes it.", hint)
    if kept:
        own = merge.add(str(PurePosixPath(path).with_stem(f"{PurePosixPath(path).stem}-own")), _only(source, kept))
        merge.notes.append(
            say(
                "{own} holds your {scenarios} from {path}.",
                own=own,
                scenarios=counted(len(kept), "scenario"),
                path=path,
            )
        )
    elif any(each.includes(other) and each.background != other.background for each in theirs for other in old):
        hint = "Give your copy another name, or undo your edit."
        merge.conflict(path, "You edited this file's Background, and this release changes the file too.", hint)


def _withdraw(merge: Merge, original: Passage, first: str) -> bool:
    """Take a scenario that the user edited or deleted out of our new files. False if we changed it too."""
    for path in sorted(merge.new.files, key=lambda path: path != first):
        if path.endswith(".feature") and path in merge.files and original.title.encode() in merge.new.files[path]:
            source = merge.source(merge.files, path)
            passages = _passages(source)
            rest = [each for each in passages if not each.equals(original)]
            if len(rest) < len(passages):
                merge.files[path] = _only(source, {line_number(e.written.node): set(e.rows) for e in rest}).encode()
                if not rest:
                    del merge.files[path]
                return True
    return False


def _passages(source: Source) -> list[Passage]:
    feature = parse_document(source)
    return [_passage(scenario) for scenario in written_scenarios(feature)] if feature else []


def _passage(scenario: WrittenScenario) -> Passage:
    node = scenario.node
    steps = tuple((step["text"], tuple(map(cells, table_rows(step)))) for step in scenario.steps)
    inherited = len(steps) - len(node["steps"])
    tags = sorted(tag["name"] for tag in node["tags"])
    rows = {
        line_number(row): (cells(examples["tableHeader"]), cells(row))
        for examples in node["examples"]
        for row in examples["tableBody"]
    }
    return Passage(
        scenario, (node["name"], node["description"].split(), tags, steps[inherited:]), steps[:inherited], rows
    )


def _only(source: Source, kept: Mapping[int, set[int]]) -> str:
    """Return the file with only these scenarios and rows. Its heading and backgrounds stay."""
    feature, lines = parse_document(source), source.content.split("\n")
    assert feature
    dropped: set[int] = set()
    for rule in children(feature, "rule"):
        if not any(line_number(scenario) in kept for scenario in children(rule, "scenario")):
            dropped.update(_span(rule, lines))
    for node in (scenario.node for scenario in written_scenarios(feature)):
        if line_number(node) not in kept:
            dropped.update(_span(node, lines))
            continue
        for examples in node["examples"]:
            rows = set(map(line_number, examples["tableBody"]))
            dropped.update(rows - kept[line_number(node)] if rows & kept[line_number(node)] else _span(examples, lines))
    return "\n".join(text for number, text in enumerate(lines, 1) if number not in dropped).rstrip() + "\n"


def _span(node: GherkinNode, lines: list[str]) -> range:
    """Return the lines of a part of a feature, with the comments and blank lines above it."""
    numbers = list(_line_numbers(node))
    first = min(numbers)
    while first > 1 and lines[first - 2].lstrip()[:1] in ("", "#"):
        first -= 1
    return range(first, max(numbers) + 1)


def _line_numbers(node: Any) -> Iterable[int]:
    if isinstance(node, dict) and "location" in node:
        yield line_number(node)
    for inner in node.values() if isinstance(node, dict) else node:
        if isinstance(inner, dict | list):
            yield from _line_numbers(inner)

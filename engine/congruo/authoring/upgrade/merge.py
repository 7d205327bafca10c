"""The three versions of a folder that an upgrade joins, and what becomes of each whole file and each scenario."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from congruo.authoring.editing.splicing import with_entry
from congruo.authoring.project.folder import EDITOR_FILES, PARTS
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
from congruo.errors import Cell, Place, Problem
from congruo.language.source import Source
from congruo.messages import counted, listed, say
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.document import decode
from congruo.rulesets.loading.library import MARKER, Library, is_rule_file, with_lf
from congruo.rulesets.releases import Release, library_of

_COMMENT = re.compile(r"(?:^|\s)(#.*\S)", re.MULTILINE)


@dataclass
class Merge:
    """The three-way merge by which an upgrade keeps a user's work.

    `old` is what the user was given, `theirs` what they made of it, and `new` what we ship today.

    `files` is the upgraded folder so far. Paths are from the folder, as `rules/NAME/clauses.yaml`.
    """

    folder: Path
    old: Release
    theirs: Mapping[str, bytes]
    new: Release
    files: dict[str, bytes] = field(default_factory=dict)
    conflicts: list[Problem] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @cached_property
    def their_library(self) -> Library:
        return library_of(self.theirs, str(self.folder / "rules"))

    def library(self) -> Library:
        """The upgraded rules so far."""
        return library_of(self.files, str(self.folder / "rules"))

    def they_edited(self, path: str) -> bool:
        """Whether one of our files is still there, and differs from what they were given."""
        return path in self.old.files and path in self.theirs and not same(self.theirs[path], self.old.files[path])

    def we_changed(self, path: str) -> bool:
        return not same(self.old.files.get(path), self.new.files.get(path))

    def source(self, files: Mapping[str, bytes], path: str) -> Source:
        file = str(self.folder / path)
        return Source(file, decode(files[path], file))

    def take_ours(self, path: str) -> None:
        if path in self.new.files:
            self.files[path] = self.new.files[path]
        else:
            self.files.pop(path, None)

    def set_entry(self, path: str, address: Address, value: Any) -> None:
        """Set one value in an upgraded file, or with None delete it, and leave the file's layout as it is."""
        self.files[path] = with_entry(self.source(self.files, path).content, address, value).encode()

    def add(self, path: str, text: str) -> str:
        """Make a file for the user's work, under another name if that one is taken. Returns its path."""
        wanted, count = PurePosixPath(path), 1
        while path.lower() in map(str.lower, [*self.files, *self.theirs, *self.new.files]):
            count += 1
            path = str(wanted.with_stem(f"{wanted.stem}-{count}"))
        self.files[path] = text.encode()
        return path

    def conflict(self, where: Place | str, message: str, hint: str) -> None:
        place = Cell(str(self.folder / where)) if isinstance(where, str) else where
        if (problem := Problem("upgrade", message, place, hint)) not in self.conflicts:
            self.conflicts.append(problem)


def same(one: bytes | None, other: bytes | None) -> bool:
    """Whether two files are equal but for line ends and a byte order mark, which Git and editors change."""
    if one is None or other is None:
        return one is other
    return with_lf(one).removeprefix(b"\xef\xbb\xbf") == with_lf(other).removeprefix(b"\xef\xbb\xbf")


def merge_files(merge: Merge) -> None:
    """Take each file that only we changed. Edited rule files and features stay, for later steps to take apart."""
    merge.files = dict(merge.theirs)
    dropped = [name for name in merge.old.library.names if name not in merge.their_library.names]
    for path in {**merge.old.files, **merge.new.files}:
        part, name, *_ = [*path.split("/"), ""]
        if part not in PARTS:
            _merge_setting(merge, path)
        elif name not in dropped and merge.we_changed(path):
            _merge_file(merge, path)
    if dropped:
        note = say("You removed {dropped}, and the upgrade does not bring that back.", dropped=listed(dropped))
        merge.notes.append(note)


def note_comments_left_behind(merge: Merge) -> None:
    """Name each file of ours in which the user wrote a comment that the upgraded file lacks."""
    for path in filter(merge.they_edited, merge.theirs):
        if _is_taken_apart(path):
            own = _comments(merge, merge.theirs, path) - _comments(merge, merge.old.files, path)
            if own - _comments(merge, merge.files, path):
                note = say("Your comments in {path} are not carried. Its earlier copy keeps them.", path=path)
                merge.notes.append(note)


def _comments(merge: Merge, files: Mapping[str, bytes], path: str) -> set[str]:
    return set(_COMMENT.findall(merge.source(files, path).content)) if path in files else set()


def _merge_setting(merge: Merge, path: str) -> None:
    """Merge a file that stands beside the rules and features. In an edited marker, only the release changes."""
    if same(merge.theirs.get(path), merge.old.files.get(path)):
        merge.take_ours(path)
    elif path == MARKER:
        merge.set_entry(path, ("release",), merge.new.version)
    elif path not in EDITOR_FILES:
        merge.take_ours(path)


def _merge_file(merge: Merge, path: str) -> None:
    theirs = merge.theirs.get(path)
    if theirs is None or same(theirs, merge.old.files.get(path)) or same(theirs, merge.new.files.get(path)):
        merge.take_ours(path)
        if theirs is None and path in merge.old.files and path in merge.new.files:
            merge.notes.append(say("{path}, which you removed, has changed and is back.", path=path))
    elif path not in merge.old.files:
        merge.conflict(path, "This release has a file of the same name as this one of yours.", "Rename yours.")
    elif not _is_taken_apart(path):
        hint = "Give your copy another name, or move it out of the folder."
        merge.conflict(path, "You edited this file, and this release changes it too.", hint)


def _is_taken_apart(path: str) -> bool:
    if path.startswith("rules/"):
        return is_rule_file(path.removeprefix("rules/"))
    return PurePosixPath(path).suffix == ".feature"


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
        note = say(
            "{own} holds your {scenarios} from {path}.", own=own, scenarios=counted(len(kept), "scenario"), path=path
        )
        merge.notes.append(note)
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

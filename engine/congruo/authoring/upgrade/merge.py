"""The three versions of a folder that an upgrade joins, and what becomes of each whole file."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath
from typing import Any

from congruo.authoring.editing.splicing import with_entry
from congruo.authoring.project.folder import EDITOR_FILES, PARTS
from congruo.errors import Cell, Place, Problem
from congruo.language.source import Source
from congruo.messages import listed, say
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.document import decode
from congruo.rulesets.loading.library import Library, is_rule_file, with_lf
from congruo.rulesets.loading.locations import MARKER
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
        merge.notes.append(
            say("You removed {dropped}, and the upgrade does not bring that back.", dropped=listed(dropped))
        )


def note_comments_left_behind(merge: Merge) -> None:
    """Name each file of ours in which the user wrote a comment that the upgraded file lacks."""
    for path in filter(merge.they_edited, merge.theirs):
        if _is_taken_apart(path):
            own = _comments(merge, merge.theirs, path) - _comments(merge, merge.old.files, path)
            if own - _comments(merge, merge.files, path):
                merge.notes.append(
                    say("Your comments in {path} are not carried. Its earlier copy keeps them.", path=path)
                )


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

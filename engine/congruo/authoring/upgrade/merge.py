"""The three versions of a folder that an upgrade joins, and the folder that it is making of them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path, PurePosixPath

from congruo.errors import Cell, Place, Problem
from congruo.language.source import Source
from congruo.rulesets.loading.document import decode
from congruo.rulesets.loading.library import Library, with_lf
from congruo.rulesets.releases import Release, library_of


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
    """Git and editors change line ends and add a byte order mark, which is no edit."""
    if one is None or other is None:
        return one is other
    return with_lf(one).removeprefix(b"\xef\xbb\xbf") == with_lf(other).removeprefix(b"\xef\xbb\xbf")

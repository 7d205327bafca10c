"""Whole files in an upgrade: those that only one side changed, and those that lose the user's comments."""

import re
from collections.abc import Mapping
from pathlib import PurePosixPath

from congruo.authoring.editing.splicing import with_entry
from congruo.authoring.project.folder import EDITOR_FILES, PARTS
from congruo.authoring.upgrade.merge import Merge, same
from congruo.rulesets.loading.library import is_rule_file
from congruo.rulesets.loading.locations import MARKER

_COMMENT = re.compile(r"(?:^|\s)(#.*\S)", re.MULTILINE)


def merge_files(merge: Merge) -> None:
    """Rule files and features that the user edited stay as they are, for the later steps to take apart."""
    merge.files = dict(merge.theirs)
    dropped = [name for name in merge.old.library.names if name not in merge.their_library.names]
    for path in {**merge.old.files, **merge.new.files}:
        part, name, *_ = [*path.split("/"), ""]
        if part not in PARTS:
            _merge_setting(merge, path)
        elif name not in dropped and merge.we_changed(path):
            _merge_file(merge, path)
    if dropped:
        merge.notes.append(f"You removed {', '.join(dropped)}, and the upgrade does not bring that back.")


def note_comments_left_behind(merge: Merge) -> None:
    """Names each file of ours in which the user wrote a comment that the upgraded file lacks."""
    for path in filter(merge.they_edited, merge.theirs):
        if _is_taken_apart(path):
            own = _comments(merge, merge.theirs, path) - _comments(merge, merge.old.files, path)
            if own - _comments(merge, merge.files, path):
                merge.notes.append(f"Your comments in {path} are not carried. Its earlier copy keeps them.")


def _comments(merge: Merge, files: Mapping[str, bytes], path: str) -> set[str]:
    return set(_COMMENT.findall(merge.source(files, path).content)) if path in files else set()


def _merge_setting(merge: Merge, path: str) -> None:
    """A file beside the rules and features. In an edited marker, only the release changes."""
    if same(merge.theirs.get(path), merge.old.files.get(path)):
        merge.take_ours(path)
    elif path == MARKER:
        text = merge.source(merge.theirs, path).content
        merge.files[path] = with_entry(text, ("release",), merge.new.version).encode()
    elif path not in EDITOR_FILES:
        merge.take_ours(path)


def _merge_file(merge: Merge, path: str) -> None:
    theirs = merge.theirs.get(path)
    if theirs is None or same(theirs, merge.old.files.get(path)) or same(theirs, merge.new.files.get(path)):
        merge.take_ours(path)
        if theirs is None and path in merge.old.files and path in merge.new.files:
            merge.notes.append(f"{path}, which you removed, has changed and is back.")
    elif path not in merge.old.files:
        merge.conflict(path, "This release has a file of the same name as this one of yours.", "Rename yours.")
    elif not _is_taken_apart(path):
        hint = "Give your copy another name, or move it out of the folder."
        merge.conflict(path, "You edited this file, and this release changes it too.", hint)


def _is_taken_apart(path: str) -> bool:
    if path.startswith("rules/"):
        return is_rule_file(path.removeprefix("rules/"))
    return PurePosixPath(path).suffix == ".feature"

"""The first step of an upgrade: whole files, where only one side changed them."""

from pathlib import PurePosixPath

from congruo.authoring.project.folder import EDITOR_FILES, PARTS
from congruo.authoring.upgrade.merge import Merge, same
from congruo.rulesets.loading.library import is_rule_file


def merge_files(merge: Merge) -> None:
    """Rule files and features that the user edited stay as they are, for the later steps to take apart."""
    merge.files = dict(merge.theirs)
    dropped = [name for name in merge.old.library.names if name not in merge.their_library.names]
    for path in {**merge.old.files, **merge.new.files}:
        part, name, *_ = [*path.split("/"), ""]
        if part not in PARTS:
            if path not in EDITOR_FILES or same(merge.theirs.get(path), merge.old.files.get(path)):
                merge.take_ours(path)
        elif name not in dropped and merge.we_changed(path):
            _merge_file(merge, path)
    if dropped:
        merge.notes.append(f"You removed {', '.join(dropped)}, and the upgrade does not bring that back.")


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

"""The user's edits inside our revisions and `ruleset.yaml`, made again in the files that we ship today."""

from collections.abc import Iterable, Sequence

from congruo.authoring.editing.splicing import with_entry
from congruo.authoring.lint.succession import says_the_name
from congruo.authoring.upgrade.edits import Edit, edits, spliced, value_at
from congruo.authoring.upgrade.merge import Merge
from congruo.errors import RuleError
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.loading.document import Map, load
from congruo.rulesets.loading.folders import HEADER
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.loading.tenures import passed_over, tenures
from congruo.rulesets.releases import number

UNDO = "Undo your edit, and upgrade. If you still want it, make it in a revision of your own."


def merge_manifest(merge: Merge, name: str) -> None:
    path = f"rules/{name}/ruleset.yaml"
    if merge.they_edited(path) and merge.we_changed(path):
        old, theirs = (side.ruleset(name).manifest for side in (merge.old.library, merge.their_library))
        carry(merge, undisputed(merge, edits(old, theirs, theirs.key("ruleset")), path), path)


def merge_revisions(merge: Merge, name: str) -> None:
    """Whether an edit to an entry clashes with ours is a matter of meaning, which `checking` looks at afterwards."""
    ours, theirs = merge.old.library.ruleset(name), merge.their_library.ruleset(name)
    needless_ends = _needless_ends(ours.revisions, theirs.revisions)
    for id, old in ours.revisions.items():
        paths = own_paths(merge.old.library, old)
        if id not in theirs.revisions:
            continue
        their_paths = own_paths(merge.their_library, theirs.revisions[id])
        if their_paths == paths and not any(map(merge.they_edited, paths)):
            continue
        found = list(edits(old.own_text, theirs.revisions[id].own_text, theirs.revisions[id].id))
        if id in needless_ends:
            found = [edit for edit in found if edit.address[0] != "in_force"]
            merge.notes.append(f"{name} {id} still ends where your next revision starts, with no date in our file.")
        if not changes(meaning(old), meaning(theirs.revisions[id])):
            found = [edit for edit in found if edit.address[0] in HEADER]
        new = merge.new.library.ruleset(name).revisions.get(id) if name in merge.new.library.names else None
        new_paths = own_paths(merge.new.library, new) if new else []
        if id not in needless_ends and new_paths == paths and not any(map(merge.we_changed, paths)):
            continue
        for path in [*their_paths, *new_paths]:
            merge.take_ours(path)
        if new:
            heading = undisputed(merge, (edit for edit in found if edit.address[0] in HEADER), new_paths[0])
            carry(merge, [*heading, *(edit for edit in found if edit.address[0] not in HEADER)], *new_paths)
        elif found:
            merge.conflict(found[0].key.place, f"You edited {name} {id}, which this release withdraws.", UNDO)


def state_repeals(merge: Merge, name: str) -> None:
    """Up to release 0.2.0, a revision undid the one before it by naming that one in its `says`."""
    if number(merge.old.version) > number("0.2.0"):
        return
    revisions = merge.their_library.ruleset(name).revisions
    for id, revision in revisions.items():
        undone = passed_over(id, {other: each.header for other, each in revisions.items()})
        path = own_paths(merge.their_library, revision)[0]
        if undone and path not in merge.old.files and says_the_name(revision, undone):
            merge.files[path] = with_entry(merge.source(merge.files, path).content, ("repeals",), undone).encode()
            merge.notes.append(f"Your {name} {id} names {undone} in its `says`, and now has `repeals: {undone}`.")


def drop_idle_removals(merge: Merge, name: str) -> None:
    """A user's revision may remove a warning of ours that this release has turned into a question."""
    if number(merge.old.version) > number("0.2.0") or name not in merge.old.library.names:
        return
    for id, revision in merge.their_library.ruleset(name).revisions.items():
        for path in (each for each in own_paths(merge.their_library, revision) if each not in merge.old.files):
            warnings = load(merge.source(merge.files, path))[0].section("warnings")
            for code in (each for each in ("odd_periods", "unknown_kind") if warnings.get(each) == "removed"):
                del warnings[warnings.key(code)]
                address = ("warnings", code) if warnings else ("warnings",)
                merge.files[path] = with_entry(merge.source(merge.files, path).content, address, None).encode()
                merge.notes.append(f"Your {name} {id} removed the warning {code}, which is no longer in our rules.")


def own_paths(library: Library, revision: Revision) -> list[str]:
    """The files of a revision itself, the one with its heading first."""
    return [f"rules/{library.relative(file)}" for file in revision.files]


def undisputed(merge: Merge, found: Iterable[Edit], path: str) -> list[Edit]:
    """The edits to values that our new file leaves as they were. The others are conflicts."""
    document = load(merge.source(merge.new.files, path))[0] if path in merge.new.files else Map()
    kept = []
    for edit in found:
        ours = value_at(document, edit.address)
        if ours == edit.new:
            continue
        if ours == edit.old and value_at(document, edit.address[:-1]) is not None:
            kept.append(edit)
        else:
            what = "removes it" if ours is None else f"changes it too, to `{ours}`"
            merge.conflict(edit.key.place, f"You edited `{edit.name}`, and this release {what}.", UNDO)
    return kept


def carry(merge: Merge, found: Sequence[Edit], *paths: str) -> None:
    """Take our new files, and make each edit in the one that holds most of its address."""
    for path in paths:
        merge.take_ours(path)
    for edit in found:
        path = max(paths, key=lambda path: _depth(load(merge.source(merge.files, path))[0], edit))
        merge.files[path] = spliced(merge.source(merge.files, path).content, edit).encode()
        merge.notes.append(f"Your edit of {edit.name} is in {path}.")


def _depth(document: Map, edit: Edit) -> int:
    return sum(value_at(document, edit.address[: length + 1]) is not None for length in range(len(edit.address)))


def _needless_ends(ours: dict[str, Revision], theirs: dict[str, Revision]) -> set[str]:
    """Our revisions that the user ended on a day which follows anyway from the start of their own."""
    headers = {id: revision.header for id, revision in theirs.items()}
    wanted, needless = tenures(headers), set()
    for id in sorted(ours.keys() & theirs.keys()):
        if ours[id].header["in_force"] == theirs[id].header["in_force"]:
            continue
        restored = headers | {id: ours[id].header}
        try:
            if tenures(restored) == wanted:
                headers = restored
                needless.add(id)
        except RuleError:
            continue
    return needless

"""The user's edits, clauses and seals inside our rule files, carried over to the files that we ship today."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from congruo.authoring.editing.splicing import plain_data, text_of, value_at
from congruo.authoring.lint.amendments import says_the_name
from congruo.authoring.upgrade.merge import Merge
from congruo.errors import RuleError, UsageError
from congruo.language.source import Text
from congruo.messages import counted, listed, say
from congruo.rulesets.constructs import Address
from congruo.rulesets.identity import seal_files, seals
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.identity.seal_files import read_seals, recorded, seals_text
from congruo.rulesets.loading.document import Map, load
from congruo.rulesets.loading.folders import HEADER
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.loading.tenures import passed_over, tenures
from congruo.rulesets.releases import number

_ORDERED = ("first", "every")
UNDO = "Undo your edit, and upgrade. If you still want it, make it in a revision of your own."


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
    """Yield the smallest values that differ. A list of codes whose order has changed is one value."""
    for name in {**old, **new}:
        before, after = old.get(name), new.get(name)
        key = new.key(name) if name in new else parent
        are_maps = isinstance(before, Map) and isinstance(after, Map)
        is_reordered = are_maps and name in _ORDERED and list(before) != list(after)
        if are_maps and not is_reordered:
            yield from edits(before, after, key, (*address, str(name)))
        elif is_reordered or plain_data(before) != plain_data(after):
            yield Edit((*address, str(name)), plain_data(before), plain_data(after), key)


def merge_manifest(merge: Merge, name: str) -> None:
    path = f"rules/{name}/ruleset.yaml"
    if merge.they_edited(path) and merge.we_changed(path):
        old, theirs = (side.ruleset(name).manifest for side in (merge.old.library, merge.their_library))
        carry(merge, undisputed(merge, edits(old, theirs, theirs.key("ruleset")), path), path)


def merge_revisions(merge: Merge, name: str) -> None:
    """Carry the user's edits into our new revisions. `checking` looks afterwards at whether they clash with ours."""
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
            merge.notes.append(
                say(
                    "{name} {id} still ends where your next revision starts, with no date in our file.",
                    name=name,
                    id=id,
                )
            )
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
            merge.conflict(
                found[0].key.place, say("You edited {name} {id}, which this release withdraws.", name=name, id=id), UNDO
            )


def state_repeals(merge: Merge, name: str) -> None:
    """Up to release 0.2.0, a revision undid the one before it by naming that one in its `says`."""
    if number(merge.old.version) > number("0.2.0"):
        return
    revisions = merge.their_library.ruleset(name).revisions
    for id, revision in revisions.items():
        undone = passed_over(id, {other: each.header for other, each in revisions.items()})
        path = own_paths(merge.their_library, revision)[0]
        if undone and path not in merge.old.files and says_the_name(revision, undone):
            merge.set_entry(path, ("repeals",), undone)
            merge.notes.append(
                say(
                    "Your {name} {id} names {undone} in its `says`, and now has `repeals: {undone}`.",
                    name=name,
                    id=id,
                    undone=undone,
                )
            )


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
                merge.set_entry(path, address, None)
                merge.notes.append(
                    say(
                        "Your {name} {id} removed the warning {code}, which is no longer in our rules.",
                        name=name,
                        id=id,
                        code=code,
                    )
                )


def own_paths(library: Library, revision: Revision) -> list[str]:
    """Return the files of a revision itself, the one with its heading first."""
    return [f"rules/{library.relative(file)}" for file in revision.files]


def undisputed(merge: Merge, found: Iterable[Edit], path: str) -> list[Edit]:
    """Return the edits to values that our new file leaves as they were, and note the others as conflicts."""
    document = load(merge.source(merge.new.files, path))[0] if path in merge.new.files else Map()
    kept = []
    for edit in found:
        ours = value_at(document, edit.address)
        if ours == edit.new:
            continue
        if ours == edit.old and value_at(document, edit.address[:-1]) is not None:
            kept.append(edit)
        else:
            if ours is None:
                message = say("You edited `{entry}`, and this release removes it.", entry=edit.name)
            else:
                template = "You edited `{entry}`, and this release changes it too, to `{ours}`."
                message = say(template, entry=edit.name, ours=ours)
            merge.conflict(edit.key.place, message, UNDO)
    return kept


def carry(merge: Merge, found: Sequence[Edit], *paths: str) -> None:
    """Take our new files, and make each edit in the one that holds most of its address."""
    for path in paths:
        merge.take_ours(path)
    for edit in found:
        path = max(paths, key=lambda path: _depth(load(merge.source(merge.files, path))[0], edit))
        try:
            merge.set_entry(path, edit.address, edit.new)
            merge.notes.append(say("Your edit of {entry} is in {path}.", entry=edit.name, path=path))
        except UsageError as refusal:
            merge.conflict(edit.key.place, refusal.problems[0].message, UNDO)


def _depth(document: Map, edit: Edit) -> int:
    return sum(value_at(document, edit.address[: length + 1]) is not None for length in range(len(edit.address)))


def _needless_ends(ours: dict[str, Revision], theirs: dict[str, Revision]) -> set[str]:
    """Return our revisions that the user ended on a day which follows anyway from the start of their own."""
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


def merge_register(merge: Merge, name: str, cited: set[str]) -> None:
    """Move the user's clauses to a file of their own. A clause that we withdraw goes too, if it is still `cited`."""
    path = f"rules/{name}/clauses.yaml"
    if path not in merge.old.files or path not in merge.theirs:
        return
    old, theirs = (load(merge.source(files, path))[0] for files in (merge.old.files, merge.theirs))
    shipped = merge.new.library.clauses
    moving = Map()
    for id, entry in theirs.section("clauses").items():
        if id not in shipped:
            if id not in old.section("clauses") or id in cited:
                moving[id] = entry
        elif id not in old.section("clauses") and shipped[id] != merge.their_library.clauses[id]:
            hint = "Give yours another id, here and where it is cited."
            merge.conflict(id.place, say("This release has a clause `{id}` of its own.", id=id), hint)
    if not moving and not merge.we_changed(path):
        return
    added = {*moving, *(id for id in theirs.section("clauses") if id not in old.section("clauses"))}
    found = [edit for edit in edits(old, theirs, theirs.key("document")) if not added.intersection(edit.address[1:2])]
    carry(merge, undisputed(merge, found, path), path)
    if moving:
        own = merge.add(f"rules/{name}/clauses/own.yaml", text_of(plain_data({**theirs, "clauses": moving})))
        merge.notes.append(
            say(
                "{own} holds {clauses} that only you have: {ids}.",
                own=own,
                clauses=counted(len(moving), "clause"),
                ids=listed(moving),
            )
        )


def move_seals(merge: Merge, name: str) -> None:
    path = f"rules/{name}/{seal_files.FILE}"
    if path not in merge.old.files and path not in merge.new.files:
        return
    ours = recorded(merge.old.library, name).written
    theirs = read_seals(merge.source(merge.theirs, path)) if path in merge.theirs else {}
    merge.take_ours(path)
    for id, seal in theirs.items():
        own = f"rules/{seal_files.own_path(name, id)}"
        if seal != ours.get(id) and own not in merge.files:
            merge.files[own] = seals_text({id: seal}).encode()
            merge.notes.append(say("{own} holds your seal of {name} {id}.", own=own, name=name, id=id))


def mark_outdated_seals(merge: Merge) -> None:
    """Note in each of the user's sound seals that the upgrade changes its revision, so a later edit still shows."""
    before, after = merge.their_library, merge.library()
    for name in after.names:
        for id, revision in after.ruleset(name).revisions.items():
            if seal_files.own_path(name, id) in after.files:
                noted = seals.outdated_seal(before, after, revision, merge.new.version)
                merge.files |= {f"rules/{path}": text.encode() for path, text in noted.items()}

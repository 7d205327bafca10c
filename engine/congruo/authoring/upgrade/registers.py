"""The user's clauses and seals, moved out of our files and into their own."""

from congruo.authoring.upgrade.documents import carry, undisputed
from congruo.authoring.upgrade.edits import dumped, edits, plain
from congruo.authoring.upgrade.merge import Merge
from congruo.messages import counted
from congruo.rulesets.identity import seal_files, seals
from congruo.rulesets.identity.seal_files import UpgradeNote, read_seals, recorded, seals_text
from congruo.rulesets.loading.document import Map, load
from congruo.rulesets.loading.library import Revision


def merge_register(merge: Merge, name: str, cited: set[str]) -> None:
    """A clause that we withdraw becomes the user's, if it is among those that the upgraded rules have `cited`."""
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
            merge.conflict(id.place, f"This release has a clause `{id}` of its own.", hint)
    if not moving and not merge.we_changed(path):
        return
    added = {*moving, *(id for id in theirs.section("clauses") if id not in old.section("clauses"))}
    found = [edit for edit in edits(old, theirs, theirs.key("document")) if not added.intersection(edit.address[1:2])]
    carry(merge, undisputed(merge, found, path), path)
    if moving:
        own = merge.add(f"rules/{name}/clauses/own.yaml", dumped({**plain(theirs), "clauses": moving}))
        merge.notes.append(f"{own} holds {counted(len(moving), 'clause')} that only you have: {', '.join(moving)}.")


def move_seals(merge: Merge, name: str) -> None:
    path = f"rules/{name}/{seal_files.FILE}"
    if path not in merge.old.files and path not in merge.new.files:
        return
    ours = recorded(merge.old.library, name)
    theirs = read_seals(merge.source(merge.theirs, path)) if path in merge.theirs else {}
    merge.take_ours(path)
    for id, seal in theirs.items():
        own = f"rules/{seal_files.own_path(name, id)}"
        if seal != ours.get(id) and own not in merge.files:
            merge.files[own] = seals_text({id: seal}).encode()
            merge.notes.append(f"{own} holds your seal of {name} {id}.")


def mark_for_signing(merge: Merge) -> list[Revision]:
    """Note in each of the user's sound seals that the upgrade changes its revision, so a later edit still shows."""
    before, after, marked = merge.their_library, merge.library(), []
    for name in after.names:
        for id, seal in recorded(after, name).items():
            own = f"rules/{seal_files.own_path(name, id)}"
            if own not in merge.files or id not in after.ruleset(name).revisions:
                continue
            revision, was = after.ruleset(name).revisions[id], before.ruleset(name).revisions.get(id)
            earlier = seals.breach(before, was) if was else None
            if was and (not earlier or earlier.upgrade) and seals.breach(after, revision):
                upgraded = UpgradeNote(merge.new.version, seals.seal_of(after, revision))
                neighbours = read_seals(merge.source(merge.files, own))
                merge.files[own] = seals_text(neighbours | {id: seal._replace(upgraded=upgraded)}).encode()
                marked.append(revision)
    return marked

"""The user's edits, clauses and seals, carried over to today's rule files, and checked to mean what both meant."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from congruo.authoring.editing.splicing import plain_data, text_of, value_at
from congruo.authoring.lint.amendments import says_the_name
from congruo.authoring.upgrade.merge import Merge
from congruo.errors import RuleError, UsageError
from congruo.evaluation.interpreter import Progress, tracked
from congruo.language.source import Text
from congruo.messages import Message, counted, listed, say
from congruo.output.terminal import clipped
from congruo.rulesets.constructs import Address
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity import seal_files, seals
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import Entry, meaning
from congruo.rulesets.identity.seal_files import read_seals, recorded, seals_text
from congruo.rulesets.loading.document import Map, load
from congruo.rulesets.loading.folders import HEADER
from congruo.rulesets.loading.library import Library, Revision, RevisionNames
from congruo.rulesets.loading.tenures import passed_over, tenures
from congruo.rulesets.programs import checks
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
            note = say(
                "{name} {id} still ends where your next revision starts, with no date in our file.", name=name, id=id
            )
            merge.notes.append(note)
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
            note = say(
                "Your {name} {id} names {undone} in its `says`, and now has `repeals: {undone}`.",
                name=name,
                id=id,
                undone=undone,
            )
            merge.notes.append(note)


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
                note = say(
                    "Your {name} {id} removed the warning {code}, which is no longer in our rules.",
                    name=name,
                    id=id,
                    code=code,
                )
                merge.notes.append(note)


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
        note = say(
            "{own} holds {clauses} that only you have: {ids}.",
            own=own,
            clauses=counted(len(moving), "clause"),
            ids=listed(moving),
        )
        merge.notes.append(note)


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


def with_outdated_seals(merge: Merge, upgraded: Library) -> Library:
    """Note in each of the user's sound seals that the upgrade changes its revision, so a later edit still shows."""
    noted: dict[str, str] = {}
    for (name, id), revision in upgraded.every_revision().items():
        if seal_files.own_path(name, id) in upgraded.files:
            noted |= seals.outdated_seal(merge.their_library, upgraded, revision, merge.new.version)
    merge.files |= {f"rules/{path}": text.encode() for path, text in noted.items()}
    return EditedLibrary(upgraded, noted)


_Fields = dict[str, str] | None


def check_edits(merge: Merge, upgraded: Library) -> None:
    """Each entry of our revisions must come out with the user's changes and with ours."""
    sides = [side.every_revision() for side in (merge.old.library, merge.their_library, merge.new.library, upgraded)]
    reported = set()
    for key in (key for key in sides[0] if all(key in side for side in sides)):
        old, theirs, new, result = (meaning(side[key]) for side in sides)
        for path in {**old, **theirs, **new, **result}:
            entries = old.get(path), theirs.get(path), new.get(path)
            if (key[0], path) in reported or _is_joined(*entries, result.get(path)):
                continue
            reported.add((key[0], path))
            where = theirs[path].key if path in theirs else sides[1][key].id
            message = _clash(path, RevisionNames.of(sides[1][key]), old, new)
            merge.conflict(where.place, message, UNDO)


def check_amendments(merge: Merge, upgraded: Library) -> None:
    """The user's own revisions must still have something to amend, and must not meet a new entry of ours by chance."""
    before, after, ours = (side.every_revision() for side in (merge.their_library, upgraded, merge.old.library))
    for (name, id), revision in before.items():
        if (name, id) in ours or (name, id) not in after:
            continue
        if after[name, id].in_force != revision.in_force:
            note = say(
                "Your {name} {id} was in force {before}; it is {now}.",
                name=name,
                id=id,
                before=revision.in_force,
                now=after[name, id].in_force,
            )
            merge.notes.append(note)
        if amends := revision.header.get("amends"):
            old, new = before[name, amends], after[name, amends]
            for key, address, is_gone in _strays(after[name, id].own_text, old.text, new.text):
                if is_gone:
                    message = say(
                        "{name} {id} amends `{address}`, which this release no longer has.",
                        name=name,
                        id=id,
                        address=address,
                    )
                    hint = "Take it out of your revision, upgrade, and then write it anew against today's rules."
                else:
                    message = say(
                        "{name} {id} adds `{address}`, and this release adds an entry of the same name.",
                        name=name,
                        id=id,
                        address=address,
                    )
                    hint = "Give yours another name, or take it out."
                merge.conflict(key.place, message, hint)
            merge.notes += _overridden(revision, old, new)


def check_mistakes(merge: Merge, upgraded: Library, progress: Progress | None) -> None:
    """A revision that compiles must still do so: a formula of the user's may name a rule that is gone."""
    before = merge.their_library.every_revision()
    for key, revision in tracked(upgraded.every_revision().items(), "upgraded revisions", progress):
        problems = [problem for each in checks(upgraded, revision) for problem in each.problems]
        if problems and (key not in before or all(each.program for each in checks(merge.their_library, before[key]))):
            for problem in problems:
                if problem.code == "wrong-base" and key not in before:  # our new file is not there to be mended yet
                    note = say(
                        "{message} Runs are refused until you settle that. {hint}",
                        message=problem.message,
                        hint=problem.hint,
                    )
                    merge.notes.append(note)
                    continue
                conflict = replace(problem, message=say("After the upgrade: {message}", message=problem.message))
                if conflict not in merge.conflicts:
                    merge.conflicts.append(conflict)


def _is_joined(old: Entry | None, theirs: Entry | None, new: Entry | None, result: Entry | None) -> bool:
    """Two changes to what one entry works out always clash. Its wording and clauses are joined field by field."""
    was, their, our, got = (_fields(entry) for entry in (old, theirs, new, result))
    if their == was:
        return got == our
    if our in (was, their):
        return got == their
    if was is None or their is None or our is None or got is None:
        return False
    if len({str(sorted(entry.canonical("logic").items())) for entry in (old, theirs, new) if entry}) == 3:
        return False
    for name in {**was, **their, **our}:
        changed = {their.get(name), our.get(name)} - {was.get(name)}
        if {got.get(name)} != (changed or {was.get(name)}):
            return False
    return True


def _fields(entry: Entry | None) -> _Fields:
    return entry.canonical() if entry else None


def _clash(path: str, name: RevisionNames, old: dict[str, Entry], new: dict[str, Entry]) -> Message:
    """Say what this release does to an entry that the user edited."""
    found = changes({path: old[path]}, {path: new[path]}) if path in old and path in new else []
    if found:
        template = "You edited `{path}` in {name}, and this release changes it too ({ours})."
    elif path in old and path in new:
        template = "You edited `{path}` in {name}, and this release writes it in another way."
    elif path in old:
        template = "You edited `{path}` in {name}, and this release removes it."
    elif path in new:
        template = "You edited `{path}` in {name}, and this release adds an entry of that name."
    else:
        template = "You edited `{path}` in {name}, and this release has no place for it."
    ours = listed((field.shown.text for change in found for field in change.fields), "; ")
    return say(template, path=path, name=name, ours=clipped(ours, 400))


def _strays(own: Map, old: Map, new: Map, address: str = "") -> Iterator[tuple[Text, str, bool]]:
    """Yield the entries of an amendment that only one of the two bases has, and whether that is the old base."""
    for key, value in own.items():
        was, now, inner = old.get(key), new.get(key), f"{address}{key}"
        is_section = not address or address == "rules." or (key in ("links", "rows", "columns") and was is None)
        if isinstance(value, Map) and (is_section or (isinstance(was, Map) and isinstance(now, Map))):
            yield from _strays(value, old.section(key), new.section(key), f"{inner}.")
        elif isinstance(was, Map) and now is None:
            yield key, inner, True
        elif isinstance(now, Map) and was is None:
            yield key, inner, False


def _overridden(revision: Revision, old: Revision, new: Revision) -> Iterator[str]:
    """Tell of each change of ours that does not reach a revision, since the revision has its own value there."""
    entries = meaning(revision)
    for change in changes(meaning(old), meaning(new)):
        fields = entries[change.path].fields if change.path in entries else {}
        for each in change.fields:
            if each.aspect == "logic" and each.name in fields and fields[each.name].key.source.file in revision.files:
                name = f"{revision.ruleset} {revision.id}"
                yield say(
                    "Your {name} has its own {path}.{field}, so our change to that does not reach it.",
                    name=name,
                    path=change.path,
                    field=each.name,
                )

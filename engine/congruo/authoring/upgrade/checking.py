"""Whether the upgraded rules mean what both sides meant. Where they cannot, that is a conflict."""

from collections.abc import Iterator
from dataclasses import replace

from congruo.authoring.lint.draft import RevisionNames
from congruo.authoring.upgrade.documents import UNDO
from congruo.authoring.upgrade.merge import Merge
from congruo.language.source import Text
from congruo.messages import Message, listed, say
from congruo.output.terminal import clipped
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import Entry, meaning
from congruo.rulesets.identity.pairings import checks
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision

_Fields = dict[str, str] | None


def revisions_of(library: Library) -> dict[tuple[str, str], Revision]:
    """Return every revision, by its rule set and id."""
    return {(name, id): each for name in library.names for id, each in library.ruleset(name).revisions.items()}


def check_edits(merge: Merge, upgraded: Library) -> None:
    """Each entry of our revisions must come out with the user's changes and with ours."""
    sides = [revisions_of(side) for side in (merge.old.library, merge.their_library, merge.new.library, upgraded)]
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
    before, after, ours = (revisions_of(side) for side in (merge.their_library, upgraded, merge.old.library))
    for (name, id), revision in before.items():
        if (name, id) in ours or (name, id) not in after:
            continue
        if after[name, id].in_force != revision.in_force:
            merge.notes.append(
                say(
                    "Your {name} {id} was in force {before}; it is {now}.",
                    name=name,
                    id=id,
                    before=revision.in_force,
                    now=after[name, id].in_force,
                )
            )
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


def check_mistakes(merge: Merge, upgraded: Library) -> None:
    """A revision that compiles must still do so: a formula of the user's may name a rule that is gone."""
    before = revisions_of(merge.their_library)
    for key, revision in revisions_of(upgraded).items():
        problems = [problem for each in checks(upgraded, revision) for problem in each.problems]
        if problems and (key not in before or all(each.program for each in checks(merge.their_library, before[key]))):
            for problem in problems:
                if problem.code == "wrong-base" and key not in before:  # our new file is not there to be mended yet
                    merge.notes.append(
                        say(
                            "{message} Runs are refused until you settle that. {hint}",
                            message=problem.message,
                            hint=problem.hint,
                        )
                    )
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

"""An upgrade in words: what changes in meaning, where the user's work went, and what is left for them to do."""

from collections.abc import Iterator
from textwrap import wrap

from congruo.authoring.places import near, section
from congruo.authoring.revisions.differences import ComparedRevision, Differences
from congruo.authoring.scenarios.wording import outcome_lines
from congruo.authoring.upgrade.checking import revisions_of
from congruo.authoring.upgrade.upgrading import Upgrade
from congruo.errors import Place
from congruo.messages import counted
from congruo.output.terminal import Line, clipped
from congruo.rulesets.identity.changes import Change, changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.identity.seals import heading_of
from congruo.rulesets.loading.library import Library, Revision
from congruo.system import shell

WIDTH = 110


def upgrade_lines(upgrade: Upgrade, *, full: bool) -> list[Line]:
    merge = upgrade.merge
    lines = [Line(f"From congruo {merge.old.version} to {merge.new.version}.", "heading"), Line("")]
    meanings = list(_meanings(merge.their_library, upgrade.library))
    lines += section("What changes in meaning", meanings or ["Nothing."])
    if full:
        lines += _in_full(merge.their_library, upgrade.library)
    elif meanings:
        lines.insert(-1, Line("  --full shows the old and the new text of each.", "quiet"))
    notes = list(dict.fromkeys(merge.notes))
    if any(merge.they_edited(path) and merge.files.get(path) != merge.theirs[path] for path in merge.theirs):
        notes.append("Any comments and layout of yours inside our files stay only in the copy of the earlier folder.")
    lines += section("Your work", notes)
    commands = [shell.join(["congruo", "seal", each.ruleset, each.id, "--by", "NAME"]) for each in upgrade.to_sign]
    lines += section("These need signing again, since something that they inherit has changed", commands)
    findings = [f"{_where(each.place)}{each.message}" for each in upgrade.findings]
    lines += section("Lint's findings on the upgraded rules", findings)
    if not upgrade.scenarios:
        return [*lines, Line("You have no scenarios of your own to run.")]
    return [*lines, Line("Your scenarios, on the upgraded rules", "heading"), *outcome_lines(upgrade.scenarios)]


def _meanings(old: Library, new: Library) -> Iterator[str]:
    """A change is listed under the first revision that has it, and counted under those that inherit it."""
    before, after = revisions_of(old), revisions_of(new)
    yield from (f"{' '.join(key)} is withdrawn." for key in before if key not in after)
    listed: set[tuple[object, ...]] = set()
    for key, revision in sorted(after.items(), key=lambda item: _depth(new, item[1])):
        name = " ".join(key)
        if key not in before:
            yield f"{name} is new: {revision.in_force}, {revision.sourced}."
            continue
        found = changes(meaning(before[key]), meaning(revision))
        details = list(_heading(ComparedRevision(old, before[key]), ComparedRevision(new, revision)))
        logic = [change for change in found if change.affects_results]
        fresh = [change for change in logic if _identity(key[0], change) not in listed]
        listed.update(_identity(key[0], change) for change in logic)
        details += _entries(fresh)
        if len(logic) > len(fresh):
            details.append(f"It inherits {counted(len(logic) - len(fresh), 'change')} from above.")
        if len(found) > len(logic):
            details.append(f"{counted(len(found) - len(logic), 'change')} to clauses cited, readings or wording only.")
        if details:
            yield name
            yield from (f"  {text}" for text in details)
    if reworded := [id for id in {**old.clauses, **new.clauses} if old.clauses.get(id) != new.clauses.get(id)]:
        yield f"The registers add, withdraw or reword {counted(len(reworded), 'clause')}."


def _depth(library: Library, revision: Revision) -> tuple[str, int]:
    return revision.ruleset, len(library.ruleset(revision.ruleset).lineage(revision))


def _identity(ruleset: str, change: Change) -> tuple[object, ...]:
    fields = ((each.name, each.new and each.new.canonical) for each in change.fields if each.aspect == "logic")
    return (ruleset, change.path, change.kind, *fields)


def _heading(old: ComparedRevision, new: ComparedRevision) -> Iterator[str]:
    before, after = ({**heading_of(*side), "in force": side.revision.in_force} for side in (old, new))
    for name in after:
        if name != "from" and before.get(name) != after[name]:
            yield "Its summary is reworded." if name == "says" else f"{name}: {before.get(name)} -> {after[name]}"


def _entries(found: list[Change]) -> Iterator[str]:
    """Figures with their old and new values, then the names of the other entries."""
    paths: dict[str, list[str]] = {"changed": [], "added": [], "removed": []}
    for change in found:
        value = next((each for each in change.fields if each.name == "value"), None)
        if change.path.startswith("parameters.") and value and value.old and value.new:
            yield clipped(f"{change.path}: {value.old.written} -> {value.new.written}", WIDTH)
        else:
            paths[change.kind].append(change.path)
    for kind, names in paths.items():
        if names:
            text = f"{kind.capitalize()}: {', '.join(names)}."
            yield from wrap(text, WIDTH, subsequent_indent="  ", break_on_hyphens=False, break_long_words=False)


def _in_full(old: Library, new: Library) -> Iterator[Line]:
    before = revisions_of(old)
    for key, revision in revisions_of(new).items():
        if key in before and not (before[key].problems or revision.problems):
            differences = Differences(ComparedRevision(old, before[key]), ComparedRevision(new, revision))
            if differences.changes:
                yield from differences.lines()[:-1]
    for id in {**old.clauses, **new.clauses}:
        if old.clauses.get(id) != new.clauses.get(id):
            yield Line(f"Clause {id}", "heading")
            for sign, clause in (("-", old.clauses.get(id)), ("+", new.clauses.get(id))):
                if clause:
                    yield Line(clipped(f"  {sign} {clause.citation} ({clause.sourced}): {clause.says}", 1000))
    yield Line("")


def _where(place: object) -> str:
    return f"{near(place.file)}:{place.line}: " if isinstance(place, Place) else ""

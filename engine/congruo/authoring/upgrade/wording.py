"""An upgrade in words: what changes in meaning, where the user's work went, and what is left for them to do."""

from collections.abc import Iterator

from congruo.authoring.places import located, section
from congruo.authoring.revisions.differences import ComparedRevision, Differences
from congruo.authoring.scenarios.reports import outcome_lines
from congruo.authoring.upgrade.checking import revisions_of
from congruo.authoring.upgrade.upgrading import Upgrade
from congruo.messages import Option, counted, listed, say
from congruo.output.terminal import Line
from congruo.rulesets.identity.changes import Change, changed_values, changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.identity.seals import heading_of
from congruo.rulesets.loading.library import Library, Revision

_KINDS = {"changed": "Changed: {entries}.", "added": "Added: {entries}.", "removed": "Removed: {entries}."}


def upgrade_lines(upgrade: Upgrade, *, full: bool) -> list[Line]:
    merge = upgrade.merge
    heading = say("From congruo {old} to {new}.", old=merge.old.version, new=merge.new.version)
    meanings = list(_meanings(merge.their_library, upgrade.library))
    lines = [Line(heading, "heading"), Line(""), Line("What changes in meaning", "heading")]
    lines += meanings or [Line("Nothing.", depth=1)]
    if meanings and not full:
        lines.append(Line(say("{full} shows the old and the new text of each.", full=Option("full")), "quiet", 1))
    lines.append(Line(""))
    if full:
        lines += _in_full(merge.their_library, upgrade.library)
    notes = list(dict.fromkeys(merge.notes))
    if any(merge.they_edited(path) and merge.files.get(path) != merge.theirs[path] for path in merge.theirs):
        notes.append("Any comments and layout of yours inside our files stay only in the copy of the earlier folder.")
    lines += section("Your work", notes)
    lines += section("Seals that no longer hold", [each.message for each in upgrade.outdated])
    lines += section("Lint's findings on the upgraded rules", list(map(located, upgrade.findings)))
    if not upgrade.scenarios:
        return [*lines, Line("You have no scenarios of your own to run.")]
    return [*lines, Line("Your scenarios, on the upgraded rules", "heading"), *outcome_lines(upgrade.scenarios)]


def _meanings(old: Library, new: Library) -> Iterator[Line]:
    """List a change under the first revision that has it, and count it under those that inherit it."""
    before, after = revisions_of(old), revisions_of(new)
    yield from (Line(say("{name} is withdrawn.", name=" ".join(key)), depth=1) for key in before if key not in after)
    told: set[tuple[object, ...]] = set()
    for key, revision in sorted(after.items(), key=lambda item: _depth(new, item[1])):
        name = " ".join(key)
        if key not in before:
            text = say("{name} is new: {days}, {sourced}.", name=name, days=revision.in_force, sourced=revision.sourced)
            yield Line(text, depth=1)
            continue
        found = changes(meaning(before[key]), meaning(revision))
        details = list(_heading(ComparedRevision(old, before[key]), ComparedRevision(new, revision)))
        logic = [change for change in found if change.affects_results]
        fresh = [change for change in logic if _identity(key[0], change) not in told]
        told.update(_identity(key[0], change) for change in logic)
        details += _entries(fresh)
        if inherited := len(logic) - len(fresh):
            details.append(say("It inherits {changes} from above.", changes=counted(inherited, "change")))
        if rest := len(found) - len(logic):
            details.append(
                say("{changes} to clauses cited, readings or wording only.", changes=counted(rest, "change"))
            )
        if details:
            yield Line(name, depth=1)
            yield from (Line(text, depth=2, fit="wrap") for text in details)
    if reworded := [id for id in {**old.clauses, **new.clauses} if old.clauses.get(id) != new.clauses.get(id)]:
        clauses = counted(len(reworded), "clause")
        yield Line(say("The registers add, withdraw or reword {clauses}.", clauses=clauses), depth=1)


def _depth(library: Library, revision: Revision) -> tuple[str, int]:
    return revision.ruleset, len(library.ruleset(revision.ruleset).lineage(revision))


def _identity(ruleset: str, change: Change) -> tuple[object, ...]:
    fields = ((each.name, each.new and each.new.canonical) for each in change.fields if each.aspect == "logic")
    return (ruleset, change.path, change.kind, *fields)


def _heading(old: ComparedRevision, new: ComparedRevision) -> Iterator[str]:
    before, after = ({**heading_of(*side), "in force": side.revision.in_force} for side in (old, new))
    for value in changed_values(before, after):
        if value.name != "from":
            yield "Its summary is reworded." if value.name == "says" else value.text


def _entries(found: list[Change]) -> Iterator[str]:
    """Give figures with their old and new values, and then only the names of the other entries."""
    paths: dict[str, list[str]] = {kind: [] for kind in _KINDS}
    for change in found:
        value = next((each for each in change.fields if each.name == "value"), None)
        if change.path.startswith("parameters.") and value and value.old and value.new:
            yield value.shown._replace(name=change.path).text
        else:
            paths[change.kind].append(change.path)
    yield from (say(_KINDS[kind], entries=listed(names)) for kind, names in paths.items() if names)


def _in_full(old: Library, new: Library) -> Iterator[Line]:
    before = revisions_of(old)
    for key, revision in revisions_of(new).items():
        if key in before and not (before[key].problems or revision.problems):
            differences = Differences(ComparedRevision(old, before[key]), ComparedRevision(new, revision))
            if differences.changes:
                yield from differences.lines()[:-1]
    for id in {**old.clauses, **new.clauses}:
        if values := changed_values(*(vars(side.clauses[id]) if id in side.clauses else {} for side in (old, new))):
            yield Line(say("Clause {id}", id=id), "heading")
            yield from (Line(value.text, depth=1, fit="wrap") for value in values if value.name != "id")
    yield Line("")

"""An upgrade, which is worked out in memory and tried on the user's scenarios before anything is written.

All that it is going to write is first kept in one archive. Each file is then replaced in one step, and the archive is
deleted last. While the archive exists, every other command refuses the folder. So an upgrade can be stopped at any
point and finished later, and nothing is ever rolled back.
"""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path
from zipfile import BadZipFile

from congruo.authoring.editing.saving import fingerprint
from congruo.authoring.lint import checks
from congruo.authoring.places import located, section
from congruo.authoring.project.folder import EDITOR_FILES, ORIGINALS, PARTS, SCHEMA, changing, origin_of, shipped
from congruo.authoring.revisions import ComparedRevision, Differences
from congruo.authoring.scenarios.features import Example, ScenarioResult, parse_feature
from congruo.authoring.scenarios.playing import play
from congruo.authoring.scenarios.reports import outcome_lines
from congruo.authoring.upgrade import documents
from congruo.authoring.upgrade.merge import Merge, merge_features, merge_files, note_comments_left_behind, same
from congruo.errors import Cell, Problem, RuleError, UsageError
from congruo.evaluation.interpreter import Progress, tracked
from congruo.messages import Option, counted, listed, say
from congruo.output.publishing import bytes_writer, is_inside, publish, publish_file
from congruo.output.terminal import Line
from congruo.rulesets.identity import seals
from congruo.rulesets.identity.changes import Change, changed_values, changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.identity.seals import Breach, heading_of
from congruo.rulesets.loading.library import (
    MARKER,
    PENDING_UPGRADE,
    Library,
    Location,
    Revision,
    RevisionNames,
    project,
    refuse_half_upgraded,
)
from congruo.rulesets.releases import Release, number
from congruo.system.files import reason

_AS_READ = "as-read.json"
"""The member that gives each file to be changed its digest before the upgrade, or null if it is new."""


@dataclass(frozen=True)
class Upgrade:
    """An upgrade that can be written.

    `outdated` are the seals that no longer hold after it. `scenarios` are the user's own, run on the upgraded rules,
    and `findings` are lint's on those rules, but for broken seals.
    """

    merge: Merge
    library: Library
    outdated: list[Breach]
    scenarios: list[ScenarioResult]
    findings: list[Problem]


def plan_upgrade(folder: Location | None = None, *, progress: Progress | None = None) -> Upgrade | None:
    """Work an upgrade out, or return None if the folder needs none. Conflicts are raised together."""
    home = _home(folder)
    refuse_half_upgraded(home / "rules")
    old, new = origin_of(home), shipped()
    if number(old.version) > number(new.version):
        message = say(
            "This folder comes from congruo {version}, which is later than the installed {installed}.",
            version=old.version,
            installed=new.version,
        )
        raise UsageError(Problem("upgrade", message, Cell(str(home / MARKER)), "Install that release."))
    merge = Merge(home, old, _read(home), new)
    if old.version == new.version and not any(map(merge.we_changed, {**old.files, **new.files})):
        return None
    joined = _join(merge, progress)
    note_comments_left_behind(merge)
    library = documents.with_outdated_seals(merge, joined)
    examples, findings = _own_examples(merge)
    results = [play(library, example).result for example in tracked(examples, "scenarios", progress)]
    tags = [(id, example.tags[id]) for example in examples for id in example.clauses]
    findings += checks.lint(library, tags, progress=progress)
    findings = [each for each in findings if each.code != "broken-seal"]  # told of revision by revision
    breaches = filter(None, (seals.breach(library, each) for each in library.every_revision().values()))
    outdated = []
    for breach in breaches:
        if breach.is_only_outdated:
            outdated.append(breach)
        else:
            name = RevisionNames.of(breach.revision)
            note = say("{name} has edits that its seal does not cover. Look it over, and seal it anew.", name=name)
            merge.notes.append(note)
    return Upgrade(merge, library, outdated, results, findings)


def write_upgrade(upgrade: Upgrade) -> Path:
    """Write an upgrade, and return the folder that keeps the earlier files, which can be used as it is."""
    merge = upgrade.merge
    with changing(merge.folder / "rules"):
        if _read(merge.folder) != merge.theirs:
            raise UsageError(Problem("upgrade", "The folder was edited during the upgrade.", hint="Run it again."))
        names = (f"before-{merge.new.version}" + (f"-{n}" if n > 1 else "") for n in count(1))
        backup = next(name for name in names if not (merge.folder / name).exists())
        publish(merge.folder / backup, {path: partial(shutil.copy2, merge.folder / path) for path in merge.theirs})
        _begin(merge.folder, merge.theirs, {**merge.files, ORIGINALS: merge.new.packed()})
        _finish(merge.folder)
    return merge.folder / backup


def finish_upgrade(folder: Location | None = None) -> bool:
    """Complete an upgrade that was stopped while it wrote. Returns whether there was one."""
    home = _home(folder)
    if not (home / PENDING_UPGRADE).exists():
        return False
    with changing(home / "rules"):
        _finish(home)
    return True


def _join(merge: Merge, progress: Progress | None) -> Library:
    """Return the upgraded rules, or raise every conflict."""
    theirs = merge.their_library
    theirs.every_revision()  # rules that cannot be read are to be mended first
    _ = theirs.clauses
    names = [name for name in merge.old.library.names if name in theirs.names]
    merge_files(merge)
    for name in names:
        documents.merge_manifest(merge, name)
        documents.merge_revisions(merge, name)
        documents.move_seals(merge, name)
    for name in theirs.names:
        documents.state_repeals(merge, name)
        documents.drop_idle_removals(merge, name)
    merge_features(merge)
    try:
        cited = {str(id) for revision in merge.library().every_revision().values() for id in revision.cited}
        for name in names:
            documents.merge_register(merge, name, cited)
        upgraded = merge.library()
        documents.check_edits(merge, upgraded)
        documents.check_amendments(merge, upgraded)
        if not merge.conflicts:
            _ = upgraded.clauses
            documents.check_mistakes(merge, upgraded, progress)
    except RuleError as failure:
        merge.conflicts += failure.problems
    if merge.conflicts:
        message = say("The folder stays at {version}, and nothing was written.", version=merge.old.version)
        raise UsageError(Problem("upgrade", message, hint="Settle what follows, and upgrade again."), *merge.conflicts)
    return upgraded


def _own_examples(merge: Merge) -> tuple[list[Example], list[Problem]]:
    """Return the user's own scenarios in the upgraded folder, and the mistakes of files that cannot be read."""
    examples: list[Example] = []
    problems: list[Problem] = []
    for path, data in sorted(merge.files.items()):
        if path.startswith("features/") and path.lower().endswith(".feature"):
            if same(data, merge.new.files.get(path)):
                continue
            ours = parse_feature(merge.source(merge.new.files, path)) if path in merge.new.files else []
            known = set(map(_content, ours))
            try:
                examples += [e for e in parse_feature(merge.source(merge.files, path)) if _content(e) not in known]
            except RuleError as failure:
                problems += failure.problems
    return examples, problems


def _content(example: Example) -> tuple[object, ...]:
    return (example.title, *((step.text, step.table) for step in example.steps))


def _home(folder: Location | None) -> Path:
    home = project() if folder is None else Path(folder).absolute()
    if home and home.name == "rules" and not (home / MARKER).is_file():
        home = home.parent
    if not home or not (home / MARKER).is_file():
        hint = "Run it inside your own folder, or name that folder."
        raise UsageError(Problem("usage", "Only a folder that `congruo init` made can be upgraded.", hint=hint))
    return home


def _read(home: Path) -> Mapping[str, bytes]:
    """Read all that an upgrade may change, with the user's files among it."""
    try:
        return {file.relative_to(home).as_posix(): file.read_bytes() for file in _files(home) if file.is_file()}
    except OSError as cause:
        message = say("Cannot read {filename}: {reason}.", filename=cause.filename, reason=reason(cause))
        raise UsageError(Problem("unreadable", message)) from None


def _files(home: Path) -> Iterator[Path]:
    yield from (home / name for name in (MARKER, SCHEMA, ORIGINALS, *EDITOR_FILES))
    for part in PARTS:
        for file in sorted((home / part).rglob("*")):
            if not any(name == ".git" or name.startswith(".congruo-") for name in file.relative_to(home).parts):
                yield file


def _begin(home: Path, before: Mapping[str, bytes], after: Mapping[str, bytes]) -> None:
    changed = [path for path in {**after, **before} if before.get(path) != after.get(path)]
    as_read = {path: fingerprint(before[path]) if path in before else None for path in changed}
    members = {path: after[path] for path in changed if path in after} | {_AS_READ: json.dumps(as_read).encode()}
    publish_file(home / PENDING_UPGRADE, bytes_writer(Release("", members).packed()))


def _finish(home: Path) -> None:
    """Write whatever is not yet written. A file that someone has changed since the upgrade began is never touched."""
    archive = home / PENDING_UPGRADE
    if not archive.exists():
        return  # another process finished it while this one waited for the lock
    files, as_read = _read_archive(archive)
    try:
        waiting = {path: data for path in as_read if (data := _bytes_at(home / path)) != files.get(path)}
        edited = [path for path, data in waiting.items() if data is not None and fingerprint(data) != as_read[path]]
        if edited:
            message = "This file has been changed since the upgrade began, and the upgrade would replace it."
            hint = "Move it out of the folder and upgrade again. Then make your change anew."
            raise UsageError(*(Problem("upgrade", message, Cell(str(home / path)), hint) for path in edited))
        for path in waiting:
            if path in files:
                publish(home, {path: bytes_writer(files[path])}, overwrite=True)
            else:
                _remove(home, path)
        archive.unlink()
    except OSError as cause:
        message = say("The upgrade cannot go on: {reason}.", reason=reason(cause))
        raise UsageError(Problem("unwritable", message, Cell(str(cause.filename)), "Then upgrade again.")) from None


def _read_archive(archive: Path) -> tuple[Mapping[str, bytes], dict[str, str | None]]:
    with suppress(OSError, BadZipFile, KeyError, ValueError):
        files = Release.unpacked("", archive).files
        as_read = dict(json.loads(files[_AS_READ]))
        if all(map(is_inside, as_read)):
            return files, as_read
    hint = "Copy the files of the newest `before-` folder back, delete this file, and upgrade again."
    raise UsageError(Problem("upgrade", "This record of an unfinished upgrade is damaged.", Cell(str(archive)), hint))


def _bytes_at(path: Path) -> bytes | None:
    return path.read_bytes() if path.is_file() else None


def _remove(home: Path, path: str) -> None:
    (home / path).unlink()
    for parent in Path(path).parents[:-2]:
        with suppress(OSError):
            (home / parent).rmdir()  # only if it is empty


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
    before, after = old.every_revision(), new.every_revision()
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
    before = old.every_revision()
    for key, revision in new.every_revision().items():
        if key in before and not (before[key].problems or revision.problems):
            differences = Differences(ComparedRevision(old, before[key]), ComparedRevision(new, revision))
            if differences.changes:
                yield from differences.lines()[:-1]
    for id in {**old.clauses, **new.clauses}:
        if values := changed_values(*(vars(side.clauses[id]) if id in side.clauses else {} for side in (old, new))):
            yield Line(say("Clause {id}", id=id), "heading")
            yield from (Line(value.text, depth=1, fit="wrap") for value in values if value.name != "id")
    yield Line("")

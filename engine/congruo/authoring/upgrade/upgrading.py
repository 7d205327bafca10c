"""An upgrade: worked out in memory, tried on the user's scenarios, and then written whole or not at all."""

import shutil
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

from congruo.authoring.lint import checks
from congruo.authoring.project.folder import EDITOR_FILES, ORIGINALS, PARTS, SCHEMA, changing, origin_of, shipped
from congruo.authoring.scenarios.features import Example, ScenarioResult, parse_feature
from congruo.authoring.scenarios.playing import play
from congruo.authoring.upgrade import checking, documents, pending, registers
from congruo.authoring.upgrade.features import merge_features
from congruo.authoring.upgrade.files import merge_files, note_comments_left_behind
from congruo.authoring.upgrade.merge import Merge, same
from congruo.errors import Cell, Problem, RuleError, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.output.publishing import publish
from congruo.rulesets.identity import seals
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.loading.locations import MARKER, PENDING_UPGRADE, Location, project, refuse_half_upgraded
from congruo.rulesets.releases import number
from congruo.system.files import reason


@dataclass(frozen=True)
class Upgrade:
    """An upgrade that can be written.

    `to_sign` are the revisions whose seals it outdates. `scenarios` are the user's own, run on the upgraded rules,
    and `findings` are lint's on those rules, but for broken seals.
    """

    merge: Merge
    library: Library
    to_sign: list[Revision]
    scenarios: list[ScenarioResult]
    findings: list[Problem]

    @property
    def passed(self) -> bool:
        return all(each.failure is None for each in self.scenarios)


def plan_upgrade(folder: Location | None = None, *, progress: Progress | None = None) -> Upgrade | None:
    """None if the folder is at the installed release. Conflicts are raised together."""
    home = _home(folder)
    refuse_half_upgraded(home / "rules")
    old, new = origin_of(home), shipped()
    if number(old.version) > number(new.version):
        message = f"This folder comes from congruo {old.version}, which is later than the installed {new.version}."
        raise UsageError(Problem("upgrade", message, Cell(str(home / MARKER)), "Install that release."))
    merge = Merge(home, old, _read(home), new)
    if old.version == new.version and not any(map(merge.we_changed, {**old.files, **new.files})):
        return None
    _join(merge)
    note_comments_left_behind(merge)
    marked = registers.mark_for_signing(merge)
    library = merge.library()
    to_sign = [library.ruleset(each.ruleset).revision(each.id) for each in marked]
    examples, findings = _own_examples(merge)
    results = []
    for example in examples:
        played = play(library, example)
        results.append(ScenarioResult(example, None if played.passed else str(played.error), played.failed_step))
        if progress:
            progress("scenarios", len(results), len(examples))
    findings += checks.lint(library, [(id, example.tags[id]) for example in examples for id in example.clauses])
    findings = [each for each in findings if each.code != "broken-seal"]  # told of revision by revision
    for revision in checking.revisions_of(library).values():
        if revision not in to_sign and seals.breach(library, revision):
            name = f"{revision.ruleset} {revision.id}"
            merge.notes.append(f"{name} has edits that its seal does not cover. Look it over, and seal it anew.")
    return Upgrade(merge, library, to_sign, results, findings)


def write_upgrade(upgrade: Upgrade) -> Path:
    """Returns the folder that keeps the earlier files. It can be used, or copied back, as it is."""
    merge = upgrade.merge
    with changing(merge.folder / "rules"):
        if _read(merge.folder) != merge.theirs:
            raise UsageError(Problem("upgrade", "The folder was edited during the upgrade.", hint="Run it again."))
        names = (f"before-{merge.new.version}" + (f"-{n}" if n > 1 else "") for n in count(1))
        backup = next(name for name in names if not (merge.folder / name).exists())
        publish(merge.folder / backup, {path: partial(shutil.copy2, merge.folder / path) for path in merge.theirs})
        pending.begin(merge.folder, merge.theirs, {**merge.files, ORIGINALS: merge.new.packed()})
        pending.finish(merge.folder)
    return merge.folder / backup


def finish_upgrade(folder: Location | None = None) -> bool:
    """Complete an upgrade that was stopped while it wrote. Returns whether there was one."""
    home = _home(folder)
    if not (home / PENDING_UPGRADE).exists():
        return False
    with changing(home / "rules"):
        pending.finish(home)
    return True


def _join(merge: Merge) -> None:
    theirs = merge.their_library
    checking.revisions_of(theirs)  # rules that cannot be read are to be mended first
    _ = theirs.clauses
    names = [name for name in merge.old.library.names if name in theirs.names]
    merge_files(merge)
    for name in names:
        documents.merge_manifest(merge, name)
        documents.merge_revisions(merge, name)
        registers.move_seals(merge, name)
    for name in theirs.names:
        documents.state_repeals(merge, name)
        documents.drop_idle_removals(merge, name)
    merge_features(merge)
    try:
        cited = {str(id) for revision in checking.revisions_of(merge.library()).values() for id in revision.cited}
        for name in names:
            registers.merge_register(merge, name, cited)
        upgraded = merge.library()
        checking.check_edits(merge, upgraded)
        checking.check_amendments(merge, upgraded)
        if not merge.conflicts:
            _ = upgraded.clauses
            checking.check_mistakes(merge, upgraded)
    except RuleError as failure:
        merge.conflicts += failure.problems
    if merge.conflicts:
        message = f"The folder stays at {merge.old.version}, and nothing was written."
        raise UsageError(Problem("upgrade", message, hint="Settle what follows, and upgrade again."), *merge.conflicts)


def _own_examples(merge: Merge) -> tuple[list[Example], list[Problem]]:
    """The scenarios of the upgraded folder that are not ours, and the mistakes of files that cannot be read."""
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
    """All that an upgrade may change, and the user's files among it."""
    try:
        return {file.relative_to(home).as_posix(): file.read_bytes() for file in _files(home) if file.is_file()}
    except OSError as cause:
        raise UsageError(Problem("unreadable", f"Cannot read {cause.filename}: {reason(cause)}.")) from None


def _files(home: Path) -> Iterator[Path]:
    yield from (home / name for name in (MARKER, SCHEMA, ORIGINALS, *EDITOR_FILES))
    for part in PARTS:
        for file in sorted((home / part).rglob("*")):
            if not any(name == ".git" or name.startswith(".congruo-") for name in file.relative_to(home).parts):
                yield file

"""Sealing a revision, and signing it in a person's name once lint and its scenarios find nothing."""

import hashlib
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import Literal, NamedTuple

from congruo.authoring.lint.checks import lint_revision
from congruo.authoring.lint.linting import lint
from congruo.authoring.project.folder import changing, own_rules
from congruo.authoring.scenarios.features import Example, examples
from congruo.authoring.scenarios.playing import play
from congruo.authoring.scenarios.scenario import Scenario
from congruo.errors import CongruoError, InputError, Place, Problem, RuleError, UsageError
from congruo.evaluation.interpreter import Options, Progress
from congruo.evaluation.runs.run import Run, prepare
from congruo.language.zones import time_zone
from congruo.output.publishing import publish_file, text_writer
from congruo.rulesets import releases
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity import seal_files, seals
from congruo.rulesets.identity.pairings import checks, pairings, used_by
from congruo.rulesets.identity.seal_files import Seal, SignOff
from congruo.rulesets.identity.standing import Standing, standing_of
from congruo.rulesets.loading import schema
from congruo.rulesets.loading.library import Library, Revision, bundled
from congruo.rulesets.loading.locations import Location, open_library
from congruo.snapshots.snapshot import Snapshot

Outcome = Literal["sealed", "resealed", "signed", "unchanged"]

_LONGEST = 500


class Sealed(NamedTuple):
    """What `seal` did.

    `loose` are the revisions that this one uses with no sound seal of their own, or amends with a broken one.
    `scenarios` counts those that ran under the revision, which they do only for a signer.
    `silenced` are the slips that lint would find without a seal that has no name.
    """

    outcome: Outcome
    file: Path
    digest: str
    standing: Standing
    loose: list[Revision]
    scenarios: int
    silenced: list[Problem]


class _Planned(NamedTuple):
    """The revisions that a scenario runs under. It is partial if a run was refused before its revisions were known."""

    revisions: set[Revision]
    is_partial: bool


def seal(
    ruleset: str,
    id: str,
    *,
    by: str | None = None,
    note: str | None = None,
    reseal: bool = False,
    version: str | None = None,
    rules: Location | None = None,
    progress: Progress | None = None,
) -> Sealed:
    """Record a revision's digest. One that has mistakes cannot be sealed, and an edited one only with `reseal`.

    `version` is the `version_of` the text that the signer saw. By default that is the text on disk when this begins.
    """
    if by is None and note is not None:
        raise UsageError(Problem("usage", "A note goes with a name.", hint="Add --by NAME."))
    signer = None if by is None else _one_line(by, "--by")
    remark = _one_line(note, "--note") if note else ""
    library, folder = own_rules(rules)
    revision = library.ruleset(ruleset).revision(id)
    version = version or version_of(library, revision)
    _require_unchanged(library, revision, version)
    if problems := {problem for each in checks(library, revision) for problem in each.problems}:
        raise RuleError(*sorted(problems, key=schema.position))
    breach = seals.breach(library, revision)
    if breach and not (reseal or breach.upgrade):
        hint = "Make the change in a new revision, or add --reseal to sign this one off again."
        raise UsageError(Problem("broken-seal", breach.message, hint=hint))
    scenarios = 0
    if signer:
        _require_clean_lint(_without_own_seals(library, revision), revision)
        scenarios = _require_passing_scenarios(library, revision, progress)
    with changing(folder):
        library = open_library(folder)
        _require_unchanged(library, revision, version)
        revision = library.ruleset(ruleset).revision(id)
        outcome, path, library = _write_seal(library, folder, revision, signer, remark)
    revision = library.ruleset(ruleset).revision(id)
    loose = [used for used in used_by(library, revision) if seals.state(library, used) != "sealed"]
    loose += [each for each in library.ruleset(ruleset).lineage(revision)[1:] if seals.breach(library, each)]
    digest, standing = seals.digest_of(library, revision), standing_of(library, revision)
    silenced = [] if signer or standing.shipped_in else _silenced(library, revision)
    return Sealed(outcome, folder / path, digest, standing, loose, scenarios, silenced)


def version_of(library: Library, revision: Revision) -> str:
    """Names all that a signer sees of a revision: its text, its days, and the wording of the clauses that it cites."""
    clauses = [library.clauses.get(id) for id in sorted(set(revision.cited))]
    seen = [seals.digest_of(library, revision), seals.until_of(library, revision), clauses]
    return hashlib.sha256(repr(seen).encode()).hexdigest()


def _require_unchanged(library: Library, seen: Revision, version: str) -> None:
    revision = library.ruleset(seen.ruleset).revisions.get(seen.id)
    if not revision or version_of(library, revision) != version:
        message = f"{seen.ruleset} {seen.id} has changed on disk since you saw it, so nothing was sealed or signed."
        raise UsageError(Problem("not-signed", message, hint="Look at its new text, and then sign again."))


def _write_seal(
    library: Library, folder: Path, revision: Revision, signer: str | None, remark: str
) -> tuple[Outcome, str, Library]:
    """Returns what was done, the file that holds the seal, and the rules as they then are."""
    ruleset, breach = revision.ruleset, seals.breach(library, revision)
    old, text = seal_files.recorded(library, ruleset).get(revision.id), seals.seal_of(library, revision)
    sign_offs = old.sign_offs if old else ()
    until = old.until if old and not breach else seals.until_of(library, revision)
    if signer:
        now = datetime.now(time_zone(library.ruleset(ruleset).zone)).isoformat(timespec="seconds")
        sign_off = SignOff(signer, now, remark, text.digest, until)
        if breach or all(each._replace(at=now) != sign_off for each in sign_offs):
            sign_offs = (*sign_offs, sign_off)
    path = _seal_path(library, folder, revision)
    if old and not breach and sign_offs == old.sign_offs:
        return "unchanged", path if path in library.files else f"{ruleset}/{seal_files.FILE}", library
    neighbours = seal_files.read_seals(library.source(path)) if path in library.files else {}
    written = seal_files.seals_text(neighbours | {revision.id: Seal(text, sign_offs, until)})
    publish_file(folder / path, text_writer(written), overwrite=True)
    outcome: Outcome = "resealed" if breach else "signed" if old else "sealed"
    return outcome, path, EditedLibrary(library, {path: written})


def _without_own_seals(library: Library, revision: Revision) -> Library:
    """The rules as if the user had sealed neither this revision nor those that it builds on. Lint then doubts them."""
    lineage = library.ruleset(revision.ruleset).lineage(revision)
    own = {each.id for each in lineage if not standing_of(library, each).shipped_in}
    texts = {}
    for path in seal_files.paths(library, revision.ruleset):
        others = {id: seal for id, seal in seal_files.read_seals(library.source(path)).items() if id not in own}
        texts[path] = seal_files.seals_text(others) if others else None
    return EditedLibrary(library, texts)


def _silenced(library: Library, revision: Revision) -> list[Problem]:
    """A seal with no name is made unchecked, so its maker is told what lint no longer shows."""
    found = lint_revision(_without_own_seals(library, revision), revision.ruleset, revision.id)
    still_found = lint_revision(library, revision.ruleset, revision.id) if found else []
    return [problem for problem in found if problem not in still_found]


def _one_line(text: str, flag: str) -> str:
    line = " ".join(text.split())
    if not line or len(line) > _LONGEST or not line.isprintable():
        raise UsageError(Problem("usage", f"{flag} takes 1 to {_LONGEST} printable characters."))
    return line


def _seal_path(library: Library, folder: Path, revision: Revision) -> str:
    """In a copy of one of our rule sets, `seals.yaml` is ours, so a user's seal gets a file of its own."""
    own = seal_files.own_path(revision.ruleset, revision.id)
    is_ours = any(revision.ruleset in release.library.names for release in releases.known())
    is_copy = is_ours and folder.resolve() != bundled("rules").resolve()
    return own if is_copy or own in library.files else f"{revision.ruleset}/{seal_files.FILE}"


def _require_clean_lint(library: Library, revision: Revision) -> None:
    revision = library.ruleset(revision.ruleset).revision(revision.id)
    findings = [finding for finding in lint(library)[1] if _is_on(finding, library, revision)]
    if findings:
        message = f"{revision.ruleset} {revision.id} is not signed, since lint has findings on it."
        raise UsageError(*findings, Problem("not-signed", message, hint="Mend them, and sign again."))


def _is_on(finding: Problem, library: Library, revision: Revision) -> bool:
    """Whether a finding lies in a file that the revision is read from, and is not said of other revisions alone.

    A broken seal does not count, since that is what signing mends.
    """
    ruleset = library.ruleset(revision.ruleset)
    lineage = ruleset.lineage(revision)
    files = {file for each in lineage for file in each.files}
    files |= {library.clauses[id].id.source.file for id in revision.cited if id.source.file in revision.files}
    if not isinstance(finding.place, Place) or finding.place.file not in files or finding.code == "broken-seal":
        return False
    listed = re.findall(rf"{re.escape(ruleset.name)} ((?:[\w.-]+, )*[\w.-]*\w)", f"{finding.message} {finding.hint}")
    named = {id for ids in listed for id in ids.split(", ") if id in ruleset.revisions}
    return not named or any(each.id in named for each in lineage)


def _require_passing_scenarios(library: Library, revision: Revision, progress: Progress | None) -> int:
    """Returns how many ran under the revision. Those of a rule set that uses it count too."""
    concerned = _dependants(library, revision)
    candidates = [example for example in examples(library) if concerned.intersection(example.rulesets)]
    count, failures = 0, []
    for done, example in enumerate(candidates, 1):
        planned = _planned_revisions(library, example)
        if revision in planned.revisions or planned.is_partial:
            passed = play(library, example).passed
            if revision in planned.revisions:
                count += 1
            if not passed and (revision in planned.revisions or _may_be_meant(example, revision)):
                failures.append(_failure(example))
        if progress:
            progress("scenarios", done, len(candidates))
    if failures:
        message = f"{revision.ruleset} {revision.id} is not signed, since scenarios that run under it fail."
        raise UsageError(Problem("not-signed", message, hint="`congruo test` says why."), *failures)
    return count


def _dependants(library: Library, revision: Revision) -> set[str]:
    """The revision's rule set, and those that use it."""
    names = {revision.ruleset}
    for name in library.names:
        try:
            theirs = library.ruleset(name).revisions.values()
        except RuleError:
            continue
        used = (found for each in theirs for _, found in pairings(library, each) if not isinstance(found, RuleError))
        if any(each.ruleset == revision.ruleset for revisions in used for each in revisions):
            names.add(name)
    return names


def _planned_revisions(library: Library, example: Example) -> _Planned:
    """Each run is refused as soon as it is planned, which is much quicker than playing the scenario."""
    plans: list[list[Revision]] = []

    def plan_only(library: Library, ruleset: str, snapshot: Snapshot, options: Options) -> Run:
        plans.append(prepare(library, ruleset, snapshot, options).revisions)
        raise InputError

    scenario = Scenario(library, plan_only)
    for step in example.steps:
        with suppress(AssertionError, CongruoError):
            scenario.perform(step.text, step.table)
    runs = sum(step.text.startswith("the rules run") for step in example.steps)
    return _Planned({revision for plan in plans for revision in plan}, is_partial=len(plans) < max(runs, 1))


def _may_be_meant(example: Example, revision: Revision) -> bool:
    """For a scenario that fails before its revision is known: it is of the rule set, and names no other revision."""
    named = [step.text for step in example.steps if step.text.startswith('the revision "')]
    return revision.ruleset in example.rulesets and (not named or f'the revision "{revision.id}"' in named)


def _failure(example: Example) -> Problem:
    return Problem("not-signed", f"`{example.title}` fails.", Place(example.file, example.line, 1))

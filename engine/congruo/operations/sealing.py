"""Sealing a revision, which fixes its text by a digest, and signing it, by which a named person approves that text."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal, Unpack

from congruo.authoring.places import located, near
from congruo.authoring.project import signing
from congruo.authoring.project.folder import changing, own_rules
from congruo.errors import Problem, RuleError, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.messages import InEnglish, Option, plural, printable, say
from congruo.output.publishing import publish, text_writer
from congruo.output.terminal import Line
from congruo.parameters import Parameter, one_line
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity import seal_files, seals
from congruo.rulesets.identity.seal_files import Reservation, Seal, SignOff
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE, Standing, standing_of
from congruo.rulesets.loading import schema
from congruo.rulesets.loading.library import Library, Revision, RevisionNames, open_library
from congruo.rulesets.programs import Checked, broken_by, checks, used_by
from congruo.running.request import WhichRules
from congruo.time_zones import time_zone

Outcome = Literal["sealed", "resealed", "signed", "unchanged"]

_OUTCOMES: dict[Outcome, str] = {
    "sealed": "{name} is sealed, in {file}:",
    "resealed": "{name} is sealed anew, in {file}:",
    "signed": "{name} is signed, in {file}:",
    "unchanged": "{name} is already sealed, and unchanged, in {file}:",
}
_LONGEST = 500


class SealRequest(WhichRules, total=False):
    """A request to seal a revision, with the name and the remarks of its signer if it has one."""

    by: Annotated[str | None, Parameter("Who signs. Lint and the revision's scenarios must pass.", "NAME")]
    note: Annotated[str | None, Parameter("A remark to keep with the name.", "TEXT")]
    despite: Annotated[str | None, Parameter("Sign with reservations, and keep this reason in the seal.", "REASON")]
    reseal: Annotated[bool, Parameter("Replace the seal of a revision that has changed.", form="switch")]
    version: str | None
    progress: Progress | None


@dataclass(frozen=True)
class Sealed:
    """What `seal` did, and how the revision now stands.

    `loose` are the revisions that this one uses with no sound seal of their own, or amends with a broken one.
    `scenarios` counts those that passed under the revision. It is None if nobody signed, since none were run then.
    `silenced` are the slips that lint would find without a seal that has no name.
    `reservations` are those that the signer went on despite.
    `stranded` are the revisions that build on the one that this erratum corrects, and must be rebased.
    `broken` are the revisions of other rule sets that use or extend this one, and cannot run with it.
    """

    revision: Revision
    outcome: Outcome
    file: Path
    digest: str
    standing: Standing
    loose: list[Revision]
    scenarios: int | None
    silenced: list[Problem]
    reservations: list[Problem]
    stranded: list[Revision]
    broken: list[Checked]

    def lines(self) -> list[Line]:
        lines = [
            Line(say(_OUTCOMES[self.outcome], name=RevisionNames.of(self.revision), file=near(self.file))),
            Line(self.digest, depth=1),
            Line(say("It stands {standing}.", standing=self.standing.text)),
            *map(Line, self._checks()),
            *self._silenced_lines(),
            *self._reservation_lines(),
        ]
        if corrected := self.revision.header.get("corrects"):
            lines.append(Line(say("It takes the place of {corrected}, which stays sealed.", corrected=corrected)))
        return [*lines, *(Line(note, "warning") for note in self.notes)]

    @property
    def notes(self) -> list[str]:
        """What is now amiss in the revisions around this one."""
        template = "{later} does not inherit this, and its days are refused until it is rebased."
        notes: list[str] = [say(template, later=later.id) for later in self.stranded]
        reasons = {each.revisions[0]: InEnglish.of(each.problems[0].message) for each in self.broken}
        for other, reason in reasons.items():
            template = "{name} cannot run on this revision's days. {reason} `congruo lint` shows where."
            notes.append(say(template, name=RevisionNames.of(other), reason=reason))
        for other in self.loose:
            name = RevisionNames.of(other)
            if other.ruleset == self.revision.ruleset:
                notes.append(say("Note: it amends {name}, whose own seal is missing or broken.", name=name))
            else:
                notes.append(say("Note: it uses {name}, whose own seal is missing or broken.", name=name))
        return notes

    def _checks(self) -> list[str]:
        if self.scenarios is None:
            by = Option("by", "NAME")
            return [
                say("Lint and the scenarios were not checked, and no name was recorded. {by} does all three.", by=by)
            ]
        if not self.scenarios:
            return [
                say("Lint has no finding on it. No scenario runs under it, so nothing has tested it."),
                NOT_A_SIGNATURE,
            ]
        passed = plural(
            self.scenarios,
            "Lint has no finding on it, and it passes the {count:,} scenario under it.",
            "Lint has no finding on it, and it passes the {count:,} scenarios under it.",
        )
        return [passed, NOT_A_SIGNATURE]

    def _silenced_lines(self) -> list[Line]:
        if not self.silenced:
            return []
        heading = plural(
            len(self.silenced),
            "Note: lint passes over a sealed text. Without the seal it finds {count:,} slip:",
            "Note: lint passes over a sealed text. Without the seal it finds {count:,} slips:",
        )
        return [
            Line(heading),
            *(Line(located(slip.in_english()), depth=1) for slip in self.silenced),
            Line(say("If one is not meant, mend it, and seal again with {reseal}.", reseal=Option("reseal"))),
        ]

    def _reservation_lines(self) -> list[Line]:
        if not self.reservations:
            return []
        heading = plural(
            len(self.reservations),
            "The seal keeps your reason, with this reservation:",
            "The seal keeps your reason, with these {count} reservations:",
        )
        return [Line(heading, "warning"), *(Line(located(each), depth=1) for each in self.reservations)]


def seal(ruleset: str, id: str, **request: Unpack[SealRequest]) -> Sealed:
    """Record a revision's digest. One that has mistakes cannot be sealed, and an edited one only with `reseal`."""
    by, note, despite = request.get("by"), request.get("note"), request.get("despite")
    if by is None and (note is not None or despite is not None):
        message = say("A note goes with a name.") if note is not None else say("A reason for signing goes with a name.")
        raise UsageError(Problem("usage", message, hint=say("Add {by}.", by=Option("by", "NAME"))))
    signer = None if by is None else one_line(by, "by", _LONGEST)
    remark = one_line(note, "note", _LONGEST) if note else ""
    reason = "" if despite is None else one_line(despite, "despite", _LONGEST)
    library, folder = own_rules(request.get("rules"))
    revision = library.ruleset(ruleset).revision(id)
    version = request.get("version") or seals.version_of(library, revision)
    _require_unchanged(library, revision, version)
    _require_no_mistakes(library, revision)
    _require_unedited(library, revision, request.get("reseal", False))
    scenarios, doubts, sign_off = None, list[Problem](), None
    if signer:
        scenarios, doubts = signing.examine(library, revision, bool(reason), request.get("progress"))
        kept = tuple(Reservation(each.code, printable(each.message)) for each in doubts)
        sign_off = SignOff(signer, at="", note=remark, digest="", despite=reason if kept else "", reservations=kept)
    with changing(folder):
        on_disk = open_library(folder)
        library = library if library.files == on_disk.files else on_disk
        _require_unchanged(library, revision, version)
        revision = library.ruleset(ruleset).revision(id)
        outcome, path, library = _write_seal(library, folder, revision, sign_off)
    revision = library.ruleset(ruleset).revision(id)
    loose = [used for used in used_by(library, revision) if standing_of(library, used).seal != "sealed"]
    loose += [each for each in library.ruleset(ruleset).lineage(revision)[1:] if seals.seal_warnings(library, [each])]
    digest, standing = seals.digest_of(library, revision), standing_of(library, revision)
    silenced = [] if signer or standing.shipped_in else signing.silenced_slips(library, revision)
    known = library.ruleset(ruleset)
    stranded = [each for each in known.revisions.values() if known.succession.proper_base(each.id) == id]
    broken = list(broken_by(library, revision))
    file = folder / path
    return Sealed(revision, outcome, file, digest, standing, loose, scenarios, silenced, doubts, stranded, broken)


def _require_unchanged(library: Library, seen: Revision, version: str) -> None:
    revision = library.ruleset(seen.ruleset).revisions.get(seen.id)
    if not revision or seals.version_of(library, revision) != version:
        name = RevisionNames.of(seen)
        message = say("{name} has changed on disk since you saw it, so nothing was sealed or signed.", name=name)
        raise UsageError(Problem("not-signed", message, hint=say("Look at its new text, and then sign again.")))


def _require_no_mistakes(library: Library, revision: Revision) -> None:
    if problems := {problem for each in checks(library, revision) for problem in each.problems}:
        raise RuleError(*sorted(problems, key=schema.position))


def _require_unedited(library: Library, revision: Revision, reseal: bool) -> None:
    breach = seals.breach(library, revision)
    if breach and not (reseal or breach.is_only_outdated):
        hint = say("Make the change in a new revision, or add {reseal} to seal the new text.", reseal=Option("reseal"))
        raise UsageError(Problem("broken-seal", breach.message, hint=hint))


def _write_seal(
    library: Library, folder: Path, revision: Revision, sign_off: SignOff | None
) -> tuple[Outcome, str, Library]:
    """Return what was done, the file that holds the seal, and the rules as they then are.

    The sign-off is given its time and digest here. It is not kept again if it repeats its signer's last one.
    """
    ruleset, breach = revision.ruleset, seals.breach(library, revision)
    recorded, text = seal_files.recorded(library, ruleset), seals.seal_of(library, revision)
    old, path = recorded.get(revision.id), seal_files.seal_path(library, ruleset, revision.id)
    until = old.until if old and not breach else seals.until_of(library, revision)
    files = {}
    if breach or not old:
        inside = recorded.written[revision.id].sign_offs if old else ()
        files = seal_files.seal_file(library, ruleset, revision.id, Seal(text, inside, until))
    elif path not in library.files:
        path = f"{ruleset}/{seal_files.FILE}"
    if sign_off:
        now = datetime.now(time_zone(library.ruleset(ruleset).zone)).isoformat(timespec="seconds")
        sign_off, earlier = sign_off._replace(at=now, digest=text.digest, until=until), old.sign_offs if old else ()
        last = {each.by.casefold(): each._replace(at=now, by=sign_off.by) for each in earlier}
        if breach or sign_off != last.get(sign_off.by.casefold()):
            files |= seal_files.signature_file(ruleset, revision.id, sign_off, len(earlier) + 1)
    if not files:
        return "unchanged", path, library
    publish(folder, {name: text_writer(content) for name, content in files.items()}, overwrite=True)
    outcome: Outcome = "resealed" if breach else "signed" if old else "sealed"
    return outcome, next(iter(files)), EditedLibrary(library, files)

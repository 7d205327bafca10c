"""Making a project and changing it: `init`, `revise`, `rebase` and `upgrade`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Annotated, Unpack

from congruo.authoring.places import located, near
from congruo.authoring.project.folder import (
    EDITOR_FILES,
    EDITOR_SETTINGS,
    ORIGINALS,
    PARTS,
    SCHEMA,
    changing,
    own_rules,
    shipped,
)
from congruo.authoring.project.revising import (
    as_written,
    erratum_text,
    first_text,
    moved_heading,
    new_base,
    refuse_clashes,
    without_entries,
)
from congruo.authoring.revisions import change_lines
from congruo.authoring.upgrade.upgrading import Upgrade, finish_upgrade, plan_upgrade, upgrade_lines, write_upgrade
from congruo.errors import Cell, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.messages import Option, say
from congruo.output.publishing import bytes_writer, publish, publish_file, text_writer
from congruo.output.terminal import Line
from congruo.parameters import Parameter
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity import seals
from congruo.rulesets.identity.changes import Change, changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.identity.standing import is_draft, sourcing_text
from congruo.rulesets.loading.library import MARKER, Location, Revision, RevisionNames, open_library, rules_folder
from congruo.rulesets.loading.tenures import DAY
from congruo.rulesets.programs import checks
from congruo.running.request import WhichRules

_SOURCINGS = ("published", "reconstructed", "proposal", "internal")


@dataclass(frozen=True)
class NewProject:
    """The folder that `init` filled. `kept` are the editor's files that were there already, and were left alone."""

    folder: Path
    kept: list[str]

    def lines(self) -> list[Line]:
        editor = say("VS Code, with its YAML extension, completes and checks rule files from {schema}.", schema=SCHEMA)
        if EDITOR_SETTINGS in self.kept:
            editor = say(
                "Your {settings} was kept. For completion, map the rule files to {schema} under yaml.schemas.",
                settings=EDITOR_SETTINGS,
                schema=SCHEMA,
            )
        return [Line(say("Wrote rules/ and features/ to {folder}.", folder=self.folder)), Line(editor)]


def init(folder: Location) -> NewProject:
    """Copy the bundled rules and features into a folder.

    The marker arrives last, and files that are already ours are no obstacle, so a stopped `init` can be repeated.
    """
    folder, release = Path(folder), shipped()
    kept = [name for name in EDITOR_FILES if _differs(folder / name, release.files[name])]
    files = {ORIGINALS: release.packed(), **release.files}
    present = [folder / SCHEMA, *(path for part in PARTS for path in (folder / part).rglob("*") if path.is_file())]
    foreign = [path for path in present if _differs(path, files.get(path.relative_to(folder).as_posix()))]
    for path in filter(Path.exists, [folder / MARKER, *foreign]):
        raise UsageError(Problem("overwrite", say("This already exists."), Cell(str(path)), say("Use a new folder.")))
    publish(folder, {name: bytes_writer(data) for name, data in files.items() if name not in kept}, overwrite=True)
    return NewProject(folder, kept)


def _differs(path: Path, data: bytes | None) -> bool:
    return path.is_file() and path.read_bytes() != data


class ReviseRequest(WhichRules, total=False):
    """A request for a new revision: when it is in force, and how firmly it is sourced."""

    first: Annotated[str | None, Parameter("Its first day, as 2026-01-31 or 31/01/2026.", "DATE", spelt="from")]
    last: Annotated[
        str | None, Parameter("Its last day, after which the earlier revision resumes.", "DATE", spelt="to")
    ]
    corrects: Annotated[str | None, Parameter("Make an erratum of this sealed revision, for the same days.", "OLD")]
    sourced: Annotated[str | None, Parameter("By default, as the one before.", choices=_SOURCINGS)]
    text: Annotated[Location | None, Parameter("The new edition of the text, whose changes it lists.", "FILE", "path")]


@dataclass(frozen=True)
class Revised:
    """The file that `revise` wrote, its revision, and the revision that it amends.

    `apart` are the later revisions that do not inherit from the new one. A change for a few days has none.
    """

    file: Path
    revision: Revision
    amended: Revision
    apart: list[Revision]

    def lines(self) -> list[Line]:
        new, amended = self.revision, self.amended
        assert new.days
        if "corrects" in new.header:
            return self._erratum_lines()
        wrote = "Wrote {file}: it amends {amended} from {first} to {last}, and is marked {sourced}."
        if new.days.last == date.max:
            wrote = "Wrote {file}: it amends {amended} from {first}, and is marked {sourced}."
        names = {"file": near(self.file), "amended": amended.id, "sourced": sourcing_text(new.sourced)}
        lines = [Line(say(wrote, first=new.days.first, last=new.days.last, **names))]
        if new.days in amended.breaks:
            lines.append(Line(say("{amended} resumes on {day}.", amended=amended.id, day=new.days.last + DAY)))
        elif amended.days:
            lines.append(Line(say("{amended} now ends on {day}.", amended=amended.id, day=amended.days.last)))
        for later in self.apart:
            note = say(
                "Note: {later} comes later and does not inherit from {new}. For that, rebase it.",
                later=later.id,
                new=new.id,
            )
            lines.append(Line(note))
            for problem in later.problems[:1]:
                lines.append(Line(say("Until then its days are refused: {reason}", reason=problem.message), depth=1))
        return lines

    def _erratum_lines(self) -> list[Line]:
        new, names = self.revision, {"file": near(self.file), "old": self.amended.id, "new": self.revision.id}
        wrote = "Wrote {file}: it corrects {old} on the same days ({days}), and is marked {sourced}."
        note = "Note: {later} builds on {old}. Once {new} is sealed, its days are refused until you rebase it."
        return [
            Line(say(wrote, days=new.in_force, sourced=sourcing_text(new.sourced), **names)),
            Line(say("{old} judges those days until {new} is sealed.", **names)),
            *(Line(say(note, later=later.id, **names)) for later in self.apart),
        ]


def revise(ruleset: str, id: str, **request: Unpack[ReviseRequest]) -> Revised:
    """Start an amendment or an erratum. It is one new file: the revision before it ends, or pauses, with no edit."""
    first, last = request.get("first"), request.get("last")
    corrects, sourced = request.get("corrects"), request.get("sourced")
    options = {"first": Option("from", "DATE"), "corrects": Option("corrects", "OLD")}
    if corrects and (first or last):
        message = say("An erratum has the days of the revision that it corrects.")
        raise UsageError(Problem("usage", message, hint=say("Leave the dates out.")))
    if not (corrects or first):
        hint = say("Give {first}, or for an erratum {corrects}.", **options)
        raise UsageError(Problem("usage", say("A new revision needs its first day."), hint=hint))
    _, folder = own_rules(request.get("rules"))
    with changing(folder):
        library = open_library(folder)
        if corrects:
            path, text = erratum_text(library, ruleset, id, corrects, sourced)
        else:
            path, text = first_text(library, ruleset, id, first or "", last, sourced=sourced)
        after = EditedLibrary(library, {path: text}).ruleset(ruleset)  # raises before any write
        if edition := request.get("text"):
            from congruo.operations.editions import with_edition
            from congruo.texts.reading import bytes_of

            started = EditedLibrary(library, {path: text})
            new = started.ruleset(ruleset).revision(id)
            text = with_edition(started, new, text, Path(edition).name, bytes_of(Path(edition)))
        publish_file(folder / path, text_writer(text))
    new = after.revision(id)
    assert new.days
    if corrects:
        later = [each for each in after.dated if each is not new and each.header.get("amends") == corrects]
    else:
        later = [each for each in after.dated if each.days and each.days.first > new.days.first and not last]
    return Revised(folder / path, new, after.revision(new.header["amends"]), later)


class RebaseRequest(WhichRules, total=False):
    """How to settle the entries that both revisions change."""

    keep: Annotated[
        Sequence[str], Parameter("An entry that both change, in which this revision is to prevail.", "ENTRY", "texts")
    ]
    inherit: Annotated[
        Sequence[str], Parameter("An entry that both change, which this revision is to give up.", "ENTRY", "texts")
    ]


@dataclass(frozen=True)
class Rebased:
    """A revision as `rebase` left it. `old_base` is None if it stood where it should, and nothing was written.

    `inherited` is what the move changed in it, and `mistakes` are those that it now has.
    `to_sign` are the moved revisions that no seal covers as they now stand: it, and those that build on it.
    """

    revision: Revision
    old_base: str | None = None
    inherited: list[Change] = field(default_factory=list)
    mistakes: list[Problem] = field(default_factory=list)
    to_sign: list[Revision] = field(default_factory=list)

    def lines(self) -> list[Line]:
        name, base = RevisionNames.of(self.revision), self.revision.header.get("amends")
        if not self.old_base:
            return [Line(say("{name} stands where it should, and needs no rebase.", name=name))]
        lines = [Line(say("{name} now amends {base}, in place of {old}.", name=name, base=base, old=self.old_base))]
        lines.append(
            Line(say("It inherits these changes.") if self.inherited else say("It says just what it said before."))
        )
        lines += [*change_lines(self.inherited), Line("")]
        if self.mistakes:
            lines.append(Line(say("It now has mistakes, which must be mended before it is signed:"), "warning"))
            lines += [Line(located(each.in_english()), depth=1) for each in self.mistakes]
        template = "{name} needs a new signature, and is a draft until it has one."
        return lines + [Line(say(template, name=RevisionNames.of(each)), "warning") for each in self.to_sign]


def rebase(ruleset: str, id: str, **request: Unpack[RebaseRequest]) -> Rebased:
    """Move a revision onto the one that it should follow. Where both change one entry, nothing is written."""
    _, folder = own_rules(request.get("rules"))
    with changing(folder):
        library = open_library(folder)
        before = library.ruleset(ruleset)
        old = before.revision(id)
        if not (base := new_base(before, old)):
            return Rebased(old)
        texts = without_entries(library, old, base, request.get("inherit") or ())
        trimmed = EditedLibrary(library, texts)
        path, text = moved_heading(trimmed, old, base)
        texts[path] = text
        rebased = EditedLibrary(library, texts)
        after = rebased.ruleset(ruleset)
        new = after.revision(id)
        moved = [each for each in after.revisions.values() if new in after.lineage(each)]
        refuse_clashes(trimmed.ruleset(ruleset), after, moved, request.get("keep") or ())
        files: dict[str, str] = {}
        for revision in moved:
            files |= seals.outdated_seal(library, rebased, revision, release=None)
        writers = {name: text_writer(content) for name, content in files.items()}
        for path, text in texts.items():
            writers[path] = bytes_writer(as_written(text, library.files[path]))
        publish(folder, writers, overwrite=True)
    mistakes = list(dict.fromkeys(problem for each in checks(rebased, new) for problem in each.problems))
    to_sign = [each for each in moved if is_draft(rebased, each)]
    return Rebased(new, str(old.header["amends"]), changes(meaning(old), meaning(new)), mistakes, to_sign)


class UpgradeRequest(WhichRules, total=False):
    """Whether to make an upgrade, and how much to tell of it."""

    check: Annotated[bool, Parameter("Only show what would change.", form="switch")]
    full: Annotated[bool, Parameter("Show the old and the new text of each change.", form="switch")]
    progress: Progress | None


@dataclass(frozen=True)
class Upgraded:
    """What `upgrade` did, or would do. There is no `plan` if the folder is at the installed release.

    `backup` keeps the earlier files, and is None if nothing was written.
    """

    plan: Upgrade | None
    backup: Path | None
    finished_earlier_one: bool
    full: bool

    @property
    def passed(self) -> bool:
        """Whether the user's own scenarios pass on the upgraded rules."""
        return not self.plan or all(each.failure is None for each in self.plan.scenarios)

    def lines(self) -> list[Line]:
        finished = "An upgrade that had been stopped is now finished. `congruo lint` lists the seals that it outdates."
        lines = [Line(finished)] if self.finished_earlier_one else []
        if not self.plan:
            return [*lines, Line("This folder is at the installed release, and needs no upgrade.")]
        if self.backup:
            end = say("The folder is upgraded. {backup} keeps it as it was.", backup=near(self.backup))
        else:
            end = say("Nothing was written. Without {check}, the upgrade is made.", check=Option("check"))
        return [*lines, *upgrade_lines(self.plan, full=self.full), Line(""), Line(end)]


def upgrade(folder: Location | None = None, **request: Unpack[UpgradeRequest]) -> Upgraded:
    """Bring a project to the installed release. On a conflict with the user's work, nothing is written."""
    rules, writes = request.get("rules"), not request.get("check")
    folder = folder or (rules_folder(rules) if rules else None)
    finished = writes and finish_upgrade(folder)
    plan = plan_upgrade(folder, progress=request.get("progress"))
    return Upgraded(plan, write_upgrade(plan) if plan and writes else None, finished, request.get("full", False))

"""Making a project and changing it: `init`, `revise` and `upgrade`."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Required, Unpack

from congruo.authoring.places import near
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
from congruo.authoring.project.revising import first_text
from congruo.authoring.upgrade.upgrading import Upgrade, finish_upgrade, plan_upgrade, write_upgrade
from congruo.authoring.upgrade.wording import upgrade_lines
from congruo.errors import Cell, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.messages import Option, say
from congruo.output.publishing import bytes_writer, publish, publish_file, text_writer
from congruo.output.terminal import Line
from congruo.parameters import Parameter
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.library import Revision
from congruo.rulesets.loading.locations import MARKER, Location, open_library, rules_folder
from congruo.rulesets.loading.tenures import DAY
from congruo.running.request import WhichRules

_SOURCINGS = ("published", "reconstructed", "proposal")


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
        raise UsageError(Problem("overwrite", "This already exists.", Cell(str(path)), "Use a new folder."))
    publish(folder, {name: bytes_writer(data) for name, data in files.items() if name not in kept}, overwrite=True)
    return NewProject(folder, kept)


def _differs(path: Path, data: bytes | None) -> bool:
    return path.is_file() and path.read_bytes() != data


class ReviseRequest(WhichRules, total=False):
    """When a new revision is in force, and how firmly it is sourced."""

    first: Required[
        Annotated[str, Parameter("Its first day, as 2026-01-31 or 31/01/2026.", "DATE", spelt="from", is_required=True)]
    ]
    last: Annotated[
        str | None, Parameter("Its last day, after which the earlier revision resumes.", "DATE", spelt="to")
    ]
    sourced: Annotated[str | None, Parameter("By default, as the one before.", choices=_SOURCINGS)]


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
        days = (
            say("from {first}", first=new.days.first)
            if new.days.last == date.max
            else say("from {first} to {last}", first=new.days.first, last=new.days.last)
        )
        wrote = say(
            "Wrote {file}: it amends {amended} {days}, and is marked {sourced}.",
            file=near(self.file),
            amended=amended.id,
            days=days,
            sourced=new.sourced,
        )
        lines = [Line(wrote)]
        if new.days in amended.breaks:
            lines.append(Line(say("{amended} resumes on {day}.", amended=amended.id, day=new.days.last + DAY)))
        elif amended.days:
            lines.append(Line(say("{amended} now ends on {day}.", amended=amended.id, day=amended.days.last)))
        for later in self.apart:
            note = say(
                "Note: {later} comes later and does not inherit from {new}. For that, change its `amends`.",
                later=later.id,
                new=new.id,
            )
            lines.append(Line(note))
            for problem in later.problems[:1]:
                lines.append(Line(say("Until then its days are refused: {reason}", reason=problem.message), depth=1))
        return lines


def revise(ruleset: str, id: str, **request: Unpack[ReviseRequest]) -> Revised:
    """Start an amendment. It is one new file: the revision before it ends, or pauses, with no edit."""
    _, folder = own_rules(request.get("rules"))
    last = request.get("last")
    with changing(folder):
        library = open_library(folder)
        path, text = first_text(library, ruleset, id, request["first"], last, sourced=request.get("sourced"))
        after = EditedLibrary(library, {path: text}).ruleset(ruleset)  # raises before any write
        publish_file(folder / path, text_writer(text))
    new = after.revision(id)
    assert new.days
    later = [each for each in after.revisions.values() if each.days and each.days.first > new.days.first]
    return Revised(folder / path, new, after.revision(new.header["amends"]), [] if last else later)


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

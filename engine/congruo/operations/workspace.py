"""The project that a user works on from call to call, and the check that no name or link leads out of it."""

import os
import secrets
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from pydantic import Field
from typing_extensions import TypedDict

from congruo import system
from congruo.audit.records.archive import is_plain
from congruo.authoring.project.folder import ORIGINALS, shipped
from congruo.errors import Cell, Problem, UsageError
from congruo.messages import say
from congruo.operations.holding import Results, Uploads
from congruo.operations.projects import init
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import MARKER, Library, open_library, project, rules_folder
from congruo.system.files import reason
from congruo.version import VERSION


class Workspace:
    """The rules that a server works on, the project in which it may write, and the uploads and runs that it holds.

    `start` is where the server was started. Without a `project` or other `rules`, the bundled rules are used.
    `id` is new at each start and with each project, so that a page can tell that it is out of date.
    """

    def __init__(self, start: Path, project: Path | None, rules: Path | None = None) -> None:
        self.start = start.resolve()
        self.project = project.resolve() if project else None
        self.other_rules = rules.resolve() if rules else None
        self.id = secrets.token_hex(8)
        self.uploads, self.results = Uploads(), Results()
        self._library: Library | None = None

    @classmethod
    def on(cls, rules: Path | None) -> "Workspace":
        """The project that we are in, or that `rules` names. Rules that are in no project cannot be changed."""
        if rules is None:
            return cls(Path.cwd(), project())
        folder = rules_folder(rules).absolute()
        if folder.name == "rules" and (folder.parent / MARKER).is_file():
            return cls(Path.cwd(), folder.parent)
        return cls(Path.cwd(), None, folder)

    @property
    def rules_folder(self) -> Path:
        return self.project / "rules" if self.project else self.other_rules or bundled("rules")

    def library(self) -> Library:
        """The rules as they are on disk now. They are compiled again only after a file has changed."""
        self._check_links()
        on_disk, kept = open_library(self.rules_folder), self._library
        if kept is None or (kept.root, kept.files) != (on_disk.root, on_disk.files):
            kept = self._library = on_disk
        return kept

    def writable_rules(self) -> Path:
        """Return the project's folder of rules, for an operation that opens and changes it by itself."""
        self._check_links()
        return self.path("rules")

    def writable_library(self) -> Library:
        """Return the saved rules for an edit. Rules that are in no project are refused."""
        self.path("rules")
        return self.library()

    def path(self, name: str) -> Path:
        """A file of the project. Every name that comes from a request goes through here."""
        if not self.project:
            hint = say("Make a project first: it is your own copy of the rules.")
            raise UsageError(Problem("usage", say("Only the rules of a project can be changed."), hint=hint))
        return inside(self.project, name)

    def projects(self) -> list[str]:
        """Name the projects that lie directly under `start`, where the workbench makes them."""
        markers = self.start.glob(f"*/{MARKER}")
        return sorted(marker.parent.name for marker in markers if not marker.parent.is_symlink())

    def ledger(self, name: str) -> Path:
        """Return the folder of a ledger under `start`."""
        refuse_links_out(self.start, [name])
        return inside(self.start, name)

    def _check_links(self) -> None:
        """The engine opens these files by itself, and would follow any link among them."""
        if self.project:
            refuse_links_out(self.project, ["rules", "features", "sources", MARKER, ORIGINALS])
        elif self.other_rules:
            refuse_links_out(self.other_rules, ["."])


class OpenWorkspace(TypedDict):
    """What the server works on. `projects` are those under `start`, which the page offers while none is open."""

    id: str
    version: str
    start: str
    project: str | None
    other_rules: str | None
    projects: list[str]


def describe_workspace(workspace: Workspace) -> OpenWorkspace:
    """Say what is open. No rules are read, so that the page opens even when they cannot be read."""
    return {
        "id": workspace.id,
        "version": VERSION,
        "start": str(workspace.start),
        "project": str(workspace.project) if workspace.project else None,
        "other_rules": str(workspace.other_rules) if workspace.other_rules else None,
        "projects": workspace.projects(),
    }


def open_project(name: Annotated[str, Field(min_length=1)], workspace: Workspace) -> OpenWorkspace:
    """Copy the bundled rules into a folder under `start`, or open the project that is there, and work on that."""
    folder = inside(workspace.start, name)
    if not (folder / MARKER).is_file():
        refuse_links_out(folder, [ORIGINALS, *shipped().files])
        init(folder)
    workspace.project, workspace.id = folder, secrets.token_hex(8)
    return describe_workspace(workspace)


def refuse_links_out(root: Path, names: Iterable[str]) -> None:
    """Refuse a link, at one of these names or anywhere under them, that leads out of `root`."""
    waiting, seen = [inside(root, name) for name in names], set[Path]()
    while waiting:
        folder = waiting.pop()
        if folder in seen or not folder.is_dir():
            continue
        seen.add(folder)
        for entry in _entries(folder):
            if entry.is_symlink() or entry.is_dir():  # a junction on Windows counts as a folder
                waiting.append(inside(root, os.path.relpath(entry.path, root)))


def _entries(folder: Path) -> list[os.DirEntry[str]]:
    try:
        return list(os.scandir(folder))
    except FileNotFoundError:  # as the temporary folder of a save that has just ended
        return []
    except OSError as cause:
        message = say("This cannot be opened: {reason}.", reason=reason(cause))
        raise UsageError(Problem("unreadable", message, Cell(str(folder)))) from None


def inside(folder: Path, name: str) -> Path:
    """The path that `name` leads to from `folder`, with links followed. One that leaves the folder is refused."""
    written = Path(os.path.normpath(folder / name))
    _refuse_outside(written, folder, name)  # before the disk is asked: to look at `\\server\share` is to call it
    try:
        path = written.resolve()
        with suppress(FileNotFoundError, NotADirectoryError):
            path.stat()  # a name that is too long, or links that go round, would fail in the caller
    except (OSError, ValueError, RuntimeError):
        raise _not_a_name(name) from None
    _refuse_outside(path, folder, name)
    if system.is_windows() and path != folder and not is_plain(path.relative_to(folder).as_posix()):
        raise _not_a_name(name)
    return path


def _refuse_outside(path: Path, folder: Path, name: str) -> None:
    if not path.is_relative_to(folder):
        hint = say("The server follows no name or link that leads out of its folder.")
        message = say("{name!r} is outside {folder}.", name=name, folder=folder.name)
        raise UsageError(Problem("usage", message, hint=hint))


def _not_a_name(name: str) -> UsageError:
    return UsageError(Problem("usage", say("{name!r} cannot be the name of a file.", name=name)))

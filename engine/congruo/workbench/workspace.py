"""The project folder that a server works on. Its files are the only lasting state."""

import os
from pathlib import Path
from typing import Annotated

from fastapi import Depends, Request

from congruo.authoring.project.folder import init
from congruo.errors import Problem, UsageError
from congruo.rulesets.loading.library import Library, bundled
from congruo.rulesets.loading.locations import MARKER


class Workspace:
    """`start` is where the server was started. Without a `project` or other `rules`, the bundled rules are used."""

    def __init__(self, start: Path, project: Path | None, rules: Path | None = None) -> None:
        self.start = start.resolve()
        self.project = project.resolve() if project else None
        self._other_rules = rules
        self._library: Library | None = None

    @property
    def rules_folder(self) -> Path:
        return self.project / "rules" if self.project else self._other_rules or bundled("rules")

    def library(self) -> Library:
        """The rules as they are on disk now. They are compiled again only after a file has changed."""
        self._refuse_links_out()
        on_disk, kept = Library.open(self.rules_folder), self._library
        if kept is None or (kept.root, kept.files) != (on_disk.root, on_disk.files):
            kept = self._library = on_disk
        return kept

    def path(self, name: str) -> Path:
        """A file of the project. Every name that comes from a request goes through here."""
        if not self.project:
            hint = "Make a project first: it is your own copy of the rules."
            raise UsageError(Problem("usage", "Only the rules of a project can be changed.", hint=hint))
        return inside(self.project, name)

    def make_project(self, name: str) -> None:
        """Copy the bundled rules into a folder under `start`, or open the project that is there, and work on that."""
        folder = inside(self.start, name)
        if not (folder / MARKER).is_file():
            init(folder)
        self.project = folder

    def _refuse_links_out(self) -> None:
        if not self.project:
            return
        waiting, seen = [self.path("rules"), self.path("features")], set[Path]()
        while waiting:
            folder = waiting.pop()
            if folder in seen or not folder.is_dir():
                continue
            seen.add(folder)
            for entry in os.scandir(folder):
                if entry.is_symlink() or entry.is_dir():  # a junction on Windows counts as a folder
                    waiting.append(self.path(os.path.relpath(entry.path, self.project)))


def inside(folder: Path, name: str) -> Path:
    """The path that `name` leads to from `folder`, with links followed. One that leaves the folder is refused."""
    try:
        path = (folder / name).resolve()
    except (OSError, ValueError, RuntimeError):
        raise UsageError(Problem("usage", f"{name!r} cannot be the name of a file.")) from None
    if not path.is_relative_to(folder):
        hint = "The workbench follows no name or link that leads out of its folder."
        raise UsageError(Problem("usage", f"{name!r} is outside {folder.name}.", hint=hint))
    return path


def _workspace(request: Request) -> Workspace:
    workspace: Workspace = request.app.state.workspace
    return workspace


CurrentWorkspace = Annotated[Workspace, Depends(_workspace)]

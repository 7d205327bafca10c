"""The layouts that are saved in a project's `layouts` folder."""

import re
from pathlib import Path

from congruo.audit.records.archive import is_plain
from congruo.errors import Problem, UsageError
from congruo.evaluation.runs.run import Run
from congruo.output.publishing import bytes_writer, publish_file
from congruo.workbench.workspace import Workspace

FOLDER = "layouts"


def layout_content(run: Run) -> bytes:
    if not run.snapshot.layout.name:
        raise UsageError(Problem("usage", "These files were read without a layout."))
    return run.snapshot.layout.content


def saved(workspace: Workspace) -> list[str]:
    return sorted(path.stem for path in workspace.path(FOLDER).glob("*.yaml")) if workspace.project else []


def existing(workspace: Workspace, name: str) -> Path:
    if not (path := _path(workspace, name)).is_file():
        raise UsageError(Problem("usage", f"The project has no layout `{name}`."))
    return path


def save(workspace: Workspace, name: str, content: bytes, built_on: Path | None) -> str:
    """Gives the file's name in the project. It replaces a layout only if it was `built_on` a copy of that very text."""
    path = _path(workspace, name)
    if path.exists() and path.read_bytes() not in (content, built_on and built_on.read_bytes()):
        raise UsageError(Problem("usage", f"The project already has a layout `{name}`.", hint="Give it another name."))
    publish_file(path, bytes_writer(content), overwrite=True)
    return f"{FOLDER}/{path.name}"


def _path(workspace: Workspace, name: str) -> Path:
    if not (re.fullmatch(r"\w[\w .()-]{0,79}", name) and is_plain(f"{name}.yaml")):
        raise UsageError(Problem("usage", f"{name!r} cannot name a layout.", hint="Use letters, digits and spaces."))
    return workspace.path(f"{FOLDER}/{name}.yaml")

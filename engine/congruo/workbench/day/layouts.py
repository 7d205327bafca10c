"""The layouts that are saved in a project's `layouts` folder."""

import re
from pathlib import Path

from congruo.audit.records.archive import is_plain
from congruo.errors import CongruoError, Problem, UsageError
from congruo.evaluation.runs.run import Run
from congruo.messages import say
from congruo.output.publishing import bytes_writer, publish_file
from congruo.rulesets.loading.library import Library
from congruo.snapshots.layout_file import layout_for
from congruo.workbench.workspace import Workspace

FOLDER = "layouts"


def layout_content(run: Run) -> bytes:
    if not run.snapshot.layout.name:
        raise UsageError(Problem("usage", "These files were read without a layout."))
    return run.snapshot.layout.content


def saved_for(workspace: Workspace, library: Library) -> dict[str, list[str]]:
    """Name the project's layouts for each rule set. One that suits none is offered to all, which shows its fault."""
    suited: dict[str, list[str]] = {name: [] for name in library.names}
    for path in sorted(workspace.path(FOLDER).glob("*.yaml")) if workspace.project else ():
        fitting = [name for name in library.names if _suits(workspace, path.stem, library, name)]
        for name in [path.stem] if path.stem in fitting else fitting or library.names:
            suited[name].append(path.stem)
    return suited


def _suits(workspace: Workspace, name: str, library: Library, ruleset: str) -> bool:
    try:
        layout_for(library, ruleset, None, existing(workspace, name))
    except CongruoError:
        return False
    return True


def existing(workspace: Workspace, name: str) -> Path:
    if not (path := _path(workspace, name)).is_file():
        raise UsageError(Problem("usage", say("The project has no layout `{name}`.", name=name)))
    return path


def save(workspace: Workspace, name: str, content: bytes, built_on: Path | None, *, replaces: bool) -> str:
    """Return the file's name in the project. Unasked, a layout replaces only the very text that it was `built_on`."""
    path = _path(workspace, name)
    if not replaces and path.exists() and path.read_bytes() not in (content, built_on and built_on.read_bytes()):
        message = say("The project already has a layout `{name}`.", name=name)
        raise UsageError(Problem("usage", message, hint="Give it another name, or choose to replace that one."))
    publish_file(path, bytes_writer(content), overwrite=True)
    return f"{FOLDER}/{path.name}"


def _path(workspace: Workspace, name: str) -> Path:
    if not (re.fullmatch(r"\w[\w .()-]{0,79}", name) and is_plain(f"{name}.yaml")):
        message = say("{name!r} cannot name a layout.", name=name)
        raise UsageError(Problem("usage", message, hint="Use letters, digits and spaces."))
    return workspace.path(f"{FOLDER}/{name}.yaml")

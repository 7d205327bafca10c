"""A draft written into the project."""

import re

from congruo.authoring.editing.amending import refuse_closed
from congruo.authoring.editing.saving import EditedFile, save
from congruo.authoring.project.folder import changing
from congruo.errors import Problem, UsageError
from congruo.rulesets.loading.library import Library
from congruo.workbench.revise.drafts import Draft
from congruo.workbench.workspace import Workspace

_SAVABLE = re.compile(r"rules/[^/]+/(clauses|revisions(/[^/]+)?)/[^/]+\.ya?ml|features/.+\.feature")


def save_draft(draft: Draft, workspace: Workspace) -> str | None:
    """Returns what the page has now seen of the disk."""
    with changing(workspace.path("rules")):
        _write(draft, workspace)
        return draft.seen and draft.on_disk(workspace.library())


def _write(draft: Draft, workspace: Workspace) -> None:
    """A new file takes the line ends of the rule sets' own."""
    project, saved = workspace.path("."), workspace.library()
    draft.refuse_if_outdated(saved)
    files = {}
    for name, file in draft.files.items():
        path = workspace.path(name).relative_to(project).as_posix()
        if path != name or not _SAVABLE.fullmatch(name):
            raise UsageError(Problem("usage", f"{name!r} is not the file of a revision, of clauses or of scenarios."))
        files[name] = EditedFile(file.text, file.base)
    for path in draft.texts("rules"):
        _refuse_sealed_meanwhile(saved, path)
    has_crlf = b"\r\n" in saved.files[f"{saved.names[0]}/ruleset.yaml"]
    save(project, files, "\r\n" if has_crlf else "\n")


def _refuse_sealed_meanwhile(saved: Library, path: str) -> None:
    for revision in saved.ruleset(path.partition("/")[0]).revisions.values():
        if path in map(saved.relative, revision.files):
            refuse_closed(saved, revision)

"""Edits to a draft. The page keeps the files that each edit changes, until it saves them into the project."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel
from typing_extensions import TypedDict

from congruo.authoring.editing.amending import (
    ClauseWording,
    Setting,
    amended_files,
    refuse_closed,
    register_path,
    with_clause,
    with_sentences,
    without_clause,
)
from congruo.authoring.editing.saving import EditedFile, fingerprint, save
from congruo.authoring.editing.splicing import data_of, value_at, with_entry
from congruo.authoring.project.folder import changing
from congruo.authoring.project.revising import erratum_text, first_text
from congruo.errors import Cell, Problem, UsageError
from congruo.messages import say
from congruo.rulesets.constructs import Address
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity.seals import version_of
from congruo.rulesets.loading.document import decode
from congruo.rulesets.loading.library import Library, Revision
from congruo.system.files import reason
from congruo.workbench.revise.drafts import Draft, UnsavedFile
from congruo.workbench.workspace import Workspace

_SAVABLE = re.compile(r"rules/[^/]+/(clauses|revisions(/[^/]+)?)/[^/]+\.ya?ml|features/.+\.feature")


class EditedDraft(TypedDict):
    """The files that an edit changed, by their paths in the project. None is for a file that is now as it was saved.

    `version` is that of the revision which the page now shows.
    """

    files: dict[str, UnsavedFile | None]
    version: str


class SavedDraft(TypedDict):
    """The files that were written, and what the page has now `seen` of the disk."""

    saved: list[str]
    seen: str | None


class ChosenClause(BaseModel):
    """The clauses that some entries are to cite: known ones, and perhaps one that is new."""

    addresses: list[Address]
    cites: list[str] = []
    new: ClauseWording | None = None


class NewRevision(BaseModel):
    """An erratum names the revision that it `corrects`, and has no days of its own."""

    corrects: str | None = None
    first: str = ""
    last: str = ""
    sourced: Literal["published", "reconstructed", "proposal", "internal"] | None = None
    says: str = ""


class DraftEditor:
    """One call's work on a draft."""

    def __init__(self, draft: Draft, workspace: Workspace) -> None:
        workspace.path("rules")  # refuses rules that are in no project
        self._workspace, self._saved = workspace, workspace.library()
        self.draft, self._original = draft, draft

    def answer(self) -> EditedDraft:
        old, new = self._original.files, self.draft.files
        files = {path: new.get(path) for path in {*old, *new} if old.get(path) != new.get(path)}
        return {"files": files, "version": version_of(*self.draft.opened(self._workspace))}

    def start(self, new: NewRevision) -> None:
        """The draft names the revision that is to be."""
        library, draft = self.draft.library(self._workspace), self.draft
        if new.corrects:
            path, text = erratum_text(library, draft.ruleset, draft.revision, new.corrects, new.sourced)
        else:
            path, text = first_text(library, draft.ruleset, draft.revision, new.first, new.last, sourced=new.sourced)
        text = text.replace("\r\n", "\n")
        if says := " ".join(new.says.split()):
            text = with_entry(text, ("says",), says)
        self._put({path: text})
        self.draft.opened(self._workspace)  # refuses days that clash with another revision's

    def restate(self, new: NewRevision) -> None:
        """Other days, source or summary. On other days an amendment amends what is in force then."""
        library, revision = self._open()
        path = library.relative(revision.id.source.file)
        fields: dict[str, Any] = {
            "sourced": new.sourced or revision.sourced,
            "says": " ".join(new.says.split()) or None,
        }
        if "corrects" not in revision.header and (new.first, new.last) != stated_ends(revision):
            without = EditedLibrary(library, dict.fromkeys(map(library.relative, revision.files)))
            afresh = data_of(first_text(without, revision.ruleset, revision.id, new.first, new.last)[1])
            fields |= {name: afresh[name] for name in ("amends", "in_force")}
        text = library.source(path).content
        for name, value in fields.items():
            if value != value_at(revision.header, (name,)):
                text = with_entry(text, (name,), value)
        self._put({path: text})
        self.draft.opened(self._workspace)

    def amend(self, settings: list[Setting], citation: ChosenClause | None = None) -> None:
        if citation:
            cites = [*citation.cites, self.word_clause(citation.new)] if citation.new else citation.cites
            written = cites[0] if len(cites) == 1 else cites or None
            settings = [*settings, *(Setting((*address, "cites"), written) for address in citation.addresses)]
        library, revision = self._open()
        self._put(amended_files(library, revision, with_sentences(library, revision, settings)))

    def word_clause(self, clause: ClauseWording, id: str | None = None) -> str:
        """Adds a clause, or rewords one that the revision brought. Returns its id."""
        library, revision = self._open()
        id, text = with_clause(library, revision, clause, id)
        self._put({register_path(revision): text})
        return self.draft.library(self._workspace).clauses[id].id  # a register that cannot be read is refused here

    def remove_clause(self, id: str) -> None:
        library, revision = self._open()
        self._put({register_path(revision): without_clause(library, revision, id)})

    def _open(self) -> tuple[Library, Revision]:
        self.draft.refuse_if_outdated(self._saved)
        if as_saved := saved_revision(self._saved, self.draft):
            refuse_closed(self._saved, as_saved)
        return self.draft.opened(self._workspace)

    def _put(self, texts: Mapping[str, str]) -> None:
        files = dict(self.draft.files)
        for name, text in texts.items():
            path, saved = f"rules/{name}", self._saved.files.get(name)
            original = None if saved is None else self._saved.source(name).content
            if text == original:
                files.pop(path, None)
            elif path in files:
                files[path] = files[path].model_copy(update={"text": text})
            else:
                files[path] = UnsavedFile(
                    text=text, base=None if saved is None else fingerprint(saved), original=original
                )
        self.draft = self.draft.model_copy(update={"files": files})


def stated_ends(revision: Revision) -> tuple[str, str]:
    """Its first and last days as it writes them. Either may be empty."""
    days = revision.header.section("in_force")
    return str(days.get("from", "")), str(days.get("to", ""))


def saved_revision(saved: Library, draft: Draft) -> Revision | None:
    return saved.ruleset(draft.ruleset).revisions.get(draft.revision)


def save_draft(draft: Draft, workspace: Workspace) -> SavedDraft:
    with changing(workspace.path("rules")):
        _write(draft, workspace)
        return {"saved": list(draft.files), "seen": draft.seen and draft.on_disk(workspace.library())}


def _write(draft: Draft, workspace: Workspace) -> None:
    project, saved = workspace.path("."), workspace.library()
    draft.refuse_if_outdated(saved)
    for name in draft.files:
        _savable(workspace, name)
    for path in draft.texts("rules"):
        _refuse_sealed_meanwhile(saved, path)
    save(project, {name: EditedFile(file.text, file.base) for name, file in draft.files.items()}, line_end_of(saved))


def line_end_of(saved: Library) -> str:
    """A new file takes the line ends of the rule sets' own."""
    return "\r\n" if b"\r\n" in saved.files[f"{saved.names[0]}/ruleset.yaml"] else "\n"


def _savable(workspace: Workspace, name: str) -> Path:
    path = workspace.path(name)
    if path.relative_to(workspace.path(".")).as_posix() != name or not _SAVABLE.fullmatch(name):
        message = say("{name!r} is not the file of a revision, of clauses or of scenarios.", name=name)
        raise UsageError(Problem("usage", message))
    return path


def file_on_disk(workspace: Workspace, name: str) -> UnsavedFile | None:
    """Open a file of the project for editing, or return None if there is no such file."""
    try:
        data = _savable(workspace, name).read_bytes()
    except FileNotFoundError:
        return None
    except OSError as cause:
        message = say("Cannot read this: {reason}.", reason=reason(cause))
        raise UsageError(Problem("unreadable", message, Cell(name))) from None
    text = decode(data, name)
    return UnsavedFile(text=text, base=fingerprint(data), original=text)


def over_the_disk(text: str | None, on_disk: UnsavedFile | None) -> UnsavedFile | None:
    """Return a text as an edit of the file that is on disk, or None if there is nothing to save."""
    if text is None or (on_disk and on_disk.text == text):
        return None
    return on_disk.model_copy(update={"text": text}) if on_disk else UnsavedFile(text=text)


def _refuse_sealed_meanwhile(saved: Library, path: str) -> None:
    for revision in saved.ruleset(path.partition("/")[0]).revisions.values():
        if path in map(saved.relative, revision.files):
            refuse_closed(saved, revision)

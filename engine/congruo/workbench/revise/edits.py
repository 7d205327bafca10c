"""Edits to a draft. Each gives the files that it changes, which the page keeps until they are saved."""

from collections.abc import Mapping
from typing import Any, Literal

from pydantic import BaseModel

from congruo.authoring.editing.amending import (
    ClauseWording,
    Setting,
    amended_files,
    refuse_closed,
    register_path,
    with_clause,
    without_clause,
)
from congruo.authoring.editing.saving import fingerprint
from congruo.authoring.editing.splicing import data_of, value_at, with_entry
from congruo.authoring.project.revising import first_text
from congruo.rulesets.constructs import Address
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity.seals import version_of
from congruo.rulesets.loading.library import Library, Revision
from congruo.workbench.revise.drafts import Draft, UnsavedFile
from congruo.workbench.workspace import Workspace

ChangedFiles = dict[str, UnsavedFile | None]
"""By their paths in the project. None is for a file that is now as it was saved."""


class ChosenClause(BaseModel):
    """The clauses that some entries are to cite: known ones, and perhaps one that is new."""

    addresses: list[Address]
    cites: list[str] = []
    new: ClauseWording | None = None


class NewRevision(BaseModel):
    first: str
    last: str = ""
    sourced: Literal["published", "reconstructed", "proposal"] | None = None
    says: str = ""


class DraftEditor:
    """One call's work on a draft."""

    def __init__(self, draft: Draft, workspace: Workspace) -> None:
        workspace.path("rules")  # refuses rules that are in no project
        self._workspace, self._saved = workspace, workspace.library()
        self.draft, self._original = draft, draft

    def answer(self) -> dict[str, Any]:
        """The files that the edit changed, and the version of the revision that the page now shows."""
        old, new = self._original.files, self.draft.files
        files: ChangedFiles = {path: new.get(path) for path in {*old, *new} if old.get(path) != new.get(path)}
        return {"files": files, "version": version_of(*self.draft.opened(self._workspace))}

    def start(self, new: NewRevision) -> None:
        """The draft names the revision that is to be."""
        library, draft = self.draft.library(self._workspace), self.draft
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
        if (new.first, new.last) != stated_ends(revision):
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
        self._put(amended_files(*self._open(), settings))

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
            path, is_on_disk = f"rules/{name}", name in self._saved.files
            base = fingerprint(self._saved.files[name]) if is_on_disk else None
            if is_on_disk and text == self._saved.source(name).content:
                files.pop(path, None)
            else:
                files[path] = UnsavedFile(text=text, base=files[path].base if path in files else base)
        self.draft = self.draft.model_copy(update={"files": files})


def stated_ends(revision: Revision) -> tuple[str, str]:
    """Its first and last days as it writes them. Either may be empty."""
    days = revision.header.section("in_force")
    return str(days.get("from", "")), str(days.get("to", ""))


def saved_revision(saved: Library, draft: Draft) -> Revision | None:
    return saved.ruleset(draft.ruleset).revisions.get(draft.revision)

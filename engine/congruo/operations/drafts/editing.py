"""Edits to a draft. Each answers with the files that it changes, which the user keeps until they are saved."""

from typing import Any, Literal

from pydantic import BaseModel
from typing_extensions import TypedDict

from congruo.authoring.editing.amending import (
    ClauseWording,
    Setting,
    amended_files,
    inherited_text,
    refuse_closed,
    register_path,
    with_clause,
    with_sentences,
    without_clause,
)
from congruo.authoring.editing.grids import (
    ColumnQuestion,
    Paste,
    RowChange,
    Rows,
    column_question,
    pasted_rows,
    row_changes,
)
from congruo.authoring.editing.mistakes import Mistake, mistakes
from congruo.authoring.editing.outline import Outline
from congruo.authoring.editing.splicing import data_of, value_at, with_entry
from congruo.authoring.editing.typed import Mark
from congruo.authoring.project.revising import erratum_text, first_text
from congruo.operations.drafts.draft import Draft, UnsavedFile, stated_ends
from congruo.operations.workspace import Workspace
from congruo.rulesets.constructs import Address
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity.seals import version_of
from congruo.rulesets.loading.library import Library, Revision


class EditedDraft(TypedDict):
    """The files that an edit changed, by their paths in the project. None is for a file that is now as it was saved.

    `version` is that of the revision which the page now shows.
    """

    files: dict[str, UnsavedFile | None]
    version: str


class CheckedDraft(EditedDraft):
    """An edit, with the mistakes that the revision has after it."""

    mistakes: list[Mistake]


class ChosenClause(BaseModel):
    """The clauses that some entries are to cite: known ones, and perhaps one that is new."""

    addresses: list[Address]
    cites: list[str] = []
    new: ClauseWording | None = None


class NewRevision(BaseModel):
    """The heading of a revision. An erratum names the revision that it `corrects`, and has no days of its own."""

    corrects: str | None = None
    first: str = ""
    last: str = ""
    sourced: Literal["published", "reconstructed", "proposal", "internal"] | None = None
    says: str = ""


class ReadCells(TypedDict):
    """What typed or pasted cells would change, and the settings for `amend` that change it.

    With a `question`, nothing has been read yet.
    """

    question: ColumnQuestion | None
    changes: list[RowChange]
    settings: list[Setting]


def editable(draft: Draft, saved: Library) -> tuple[Library, Revision]:
    """Open the draft's revision, unless it is closed, or has changed on disk since the user saw it."""
    draft.refuse_if_outdated(saved)
    if as_saved := draft.as_saved(saved):
        refuse_closed(saved, as_saved)
    return draft.opened(saved)


def edited(old: Draft, new: Draft, saved: Library) -> EditedDraft:
    """Describe an edit. One after which the revision cannot be opened, as when its days clash, is refused."""
    paths = (path for path in {*old.files, *new.files} if old.files.get(path) != new.files.get(path))
    return {"files": {path: new.files.get(path) for path in paths}, "version": version_of(*new.opened(saved))}


def started(draft: Draft, new: NewRevision, saved: Library) -> Draft:
    """Return the draft with the first file of the revision that it names."""
    library = draft.over(saved)
    if new.corrects:
        path, text = erratum_text(library, draft.ruleset, draft.revision, new.corrects, new.sourced)
    else:
        path, text = first_text(library, draft.ruleset, draft.revision, new.first, new.last, sourced=new.sourced)
    text = text.replace("\r\n", "\n")
    if says := " ".join(new.says.split()):
        text = with_entry(text, ("says",), says)
    return draft.with_rules({path: text}, saved)


def start_revision(draft: Draft, new: NewRevision, workspace: Workspace) -> EditedDraft:
    saved = workspace.writable_library()
    return edited(draft, started(draft, new, saved), saved)


def restate(draft: Draft, new: NewRevision, workspace: Workspace) -> EditedDraft:
    """Change a revision's days, source or summary. On other days an amendment amends what is in force then."""
    saved = workspace.writable_library()
    library, revision = editable(draft, saved)
    path = library.relative(revision.id.source.file)
    fields: dict[str, Any] = {"sourced": new.sourced or revision.sourced, "says": " ".join(new.says.split()) or None}
    if "corrects" not in revision.header and (new.first, new.last) != stated_ends(revision):
        without = EditedLibrary(library, dict.fromkeys(map(library.relative, revision.files)))
        afresh = data_of(first_text(without, revision.ruleset, revision.id, new.first, new.last)[1])
        fields |= {name: afresh[name] for name in ("amends", "in_force")}
    text = library.source(path).content
    for name, value in fields.items():
        if value != value_at(revision.header, (name,)):
            text = with_entry(text, (name,), value)
    return edited(draft, draft.with_rules({path: text}, saved), saved)


def amend(
    draft: Draft, settings: list[Setting], workspace: Workspace, citation: ChosenClause | None = None
) -> CheckedDraft:
    """Change some entries, and perhaps their clause. This follows every keystroke in a formula."""
    saved, changed = workspace.writable_library(), draft
    if citation:
        cites = citation.cites
        if citation.new:
            changed, id = _with_clause(draft, citation.new, None, saved)
            cites = [*cites, id]
        written = cites[0] if len(cites) == 1 else cites or None
        settings = [*settings, *(Setting((*address, "cites"), written) for address in citation.addresses)]
    library, revision = editable(changed, saved)
    changed = changed.with_rules(amended_files(library, revision, with_sentences(library, revision, settings)), saved)
    return {**edited(draft, changed, saved), "mistakes": mistakes(*changed.opened(saved))}


def reword_clause(draft: Draft, id: str, clause: ClauseWording, workspace: Workspace) -> EditedDraft:
    saved = workspace.writable_library()
    return edited(draft, _with_clause(draft, clause, id, saved)[0], saved)


def remove_clause(draft: Draft, id: str, workspace: Workspace) -> EditedDraft:
    saved = workspace.writable_library()
    library, revision = editable(draft, saved)
    texts = {register_path(revision): without_clause(library, revision, id)}
    return edited(draft, draft.with_rules(texts, saved), saved)


def _with_clause(draft: Draft, clause: ClauseWording, id: str | None, saved: Library) -> tuple[Draft, str]:
    """Add a clause, or reword one that the revision brought. Return the draft, and the clause's id."""
    library, revision = editable(draft, saved)
    id, text = with_clause(library, revision, clause, id)
    changed = draft.with_rules({register_path(revision): text}, saved)
    return changed, changed.over(saved).clauses[id].id  # a register that cannot be read is refused here


def read_cells(
    draft: Draft,
    address: Address,
    workspace: Workspace,
    rows: Rows | None = None,
    paste: Paste | None = None,
    mark: Mark | None = None,
) -> ReadCells:
    """Say what cells that were typed or pasted into a grid would change."""
    library, revision = draft.opened(workspace.library())
    grid = Outline(revision, inherited_text(library, revision)).grid(address)
    question = column_question(grid, paste) if paste else None
    changes = [] if question else row_changes(grid, pasted_rows(grid, paste) if paste else rows or {}, mark)
    settings = [setting for change in changes for setting in change.settings()]
    return {"question": question, "changes": changes, "settings": settings}

"""The routes under `/ui/revise`. Only `save`, `sign`, `rename`, `delete` and `rebase` write to the disk."""

from functools import partial
from typing import Annotated

from fastapi import APIRouter, Body
from typing_extensions import TypedDict

from congruo.authoring.editing.amending import ClauseWording, Setting, inherited_text
from congruo.authoring.editing.grids import (
    ColumnQuestion,
    Paste,
    RowChange,
    Rows,
    column_question,
    pasted_rows,
    row_changes,
)
from congruo.authoring.editing.mistakes import Mistake, briefly_placed, for_forms, mistakes
from congruo.authoring.editing.names import FormulaNames, Name, table_at
from congruo.authoring.editing.outline import Outline
from congruo.authoring.editing.renaming import deleted, renamed
from congruo.authoring.editing.typed import Mark
from congruo.errors import CongruoError, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.operations.sealing import seal
from congruo.workbench.answers import PageRoute
from congruo.workbench.day.days import Day
from congruo.workbench.day.results import CurrentResults
from congruo.workbench.day.uploads import CurrentUploads
from congruo.workbench.jobs import CurrentJobs, JobStatus
from congruo.workbench.revise.browsing import RevisableRuleSet, ShownRevision, revision_data, rulesets_data
from congruo.workbench.revise.conflicts import CaughtUp, ClashChoice, caught_up, is_behind
from congruo.workbench.revise.drafts import Draft, UnsavedFile
from congruo.workbench.revise.edits import ChosenClause, DraftEditor, EditedDraft, NewRevision, SavedDraft, save_draft
from congruo.workbench.revise.rebasing import RebaseOutcome, rebase_data
from congruo.workbench.revise.renaming import planned, rearrange
from congruo.workbench.revise.row_values import ListedRows, listed_rows, value_in_row
from congruo.workbench.workspace import CurrentWorkspace

Words = Annotated[list[str], Body()]
Text = Annotated[str, Body()]

router = APIRouter(route_class=PageRoute)


class CheckedDraft(EditedDraft):
    mistakes: list[Mistake]


class ReadCells(TypedDict):
    """What typed or pasted cells would change, and the settings for `amend` that change it.

    With a `question`, nothing has been read yet.
    """

    question: ColumnQuestion | None
    changes: list[RowChange]
    settings: list[Setting]


class Signature(TypedDict):
    """A signed revision's standing. `notes` say what is now amiss in the revisions around it."""

    standing: str
    scenarios: int
    notes: list[str]


@router.post("/rulesets")
def rulesets(draft: Draft, workspace: CurrentWorkspace) -> list[RevisableRuleSet]:
    return rulesets_data(draft, workspace)


@router.post("/revision")
def revision(draft: Draft, workspace: CurrentWorkspace) -> ShownRevision:
    return revision_data(draft, workspace)


@router.post("/start")
def start(draft: Draft, new: NewRevision, workspace: CurrentWorkspace) -> EditedDraft:
    editor = DraftEditor(draft, workspace)
    editor.start(new)
    return editor.answer()


@router.post("/restate")
def restate(draft: Draft, new: NewRevision, workspace: CurrentWorkspace) -> EditedDraft:
    editor = DraftEditor(draft, workspace)
    editor.restate(new)
    return editor.answer()


@router.post("/amend")
def amend(
    draft: Draft, settings: list[Setting], workspace: CurrentWorkspace, citation: ChosenClause | None = None
) -> CheckedDraft:
    """This follows every keystroke in a formula."""
    editor = DraftEditor(draft, workspace)
    editor.amend(settings, citation)
    return {**editor.answer(), "mistakes": mistakes(*editor.draft.opened(workspace))}


@router.post("/reword")
def reword(draft: Draft, id: Text, clause: ClauseWording, workspace: CurrentWorkspace) -> EditedDraft:
    editor = DraftEditor(draft, workspace)
    editor.word_clause(clause, id)
    return editor.answer()


@router.post("/remove-clause")
def remove_clause(draft: Draft, id: Text, workspace: CurrentWorkspace) -> EditedDraft:
    editor = DraftEditor(draft, workspace)
    editor.remove_clause(id)
    return editor.answer()


@router.post("/cells")
def cells(
    draft: Draft,
    address: Words,
    workspace: CurrentWorkspace,
    rows: Rows | None = None,
    paste: Paste | None = None,
    mark: Annotated[Mark | None, Body()] = None,
) -> ReadCells:
    library, revision = draft.opened(workspace)
    grid = Outline(revision, inherited_text(library, revision)).grid(tuple(address))
    question = column_question(grid, paste) if paste else None
    changes = [] if question else row_changes(grid, pasted_rows(grid, paste) if paste else rows or {}, mark)
    settings = [setting for change in changes for setting in change.settings()]
    return {"question": question, "changes": changes, "settings": settings}


@router.post("/names")
def names(draft: Draft, address: Words, links: Words, workspace: CurrentWorkspace) -> list[Name]:
    library, revision = draft.opened(workspace)
    return list(FormulaNames(library, revision).after(table_at(revision, tuple(address)), links))


@router.post("/rows")
def rows(
    draft: Draft,
    day: Day,
    address: Words,
    workspace: CurrentWorkspace,
    uploads: CurrentUploads,
    results: CurrentResults,
    jobs: CurrentJobs,
    search: Text = "",
    earlier: Text = "",
) -> JobStatus[ListedRows]:
    """`earlier` is a result of the same draft and day, which is used again if it is still held."""

    def work(progress: Progress) -> ListedRows:
        library, revision = draft.opened(workspace)
        table, judged = table_at(revision, tuple(address)), day.model_copy(update={"revision": draft.revision})
        held = results.find(earlier) or results.hold(
            lambda report: judged.with_drafts().run(library, uploads, report), progress
        )
        with held.using(progress) as run:
            found, total = listed_rows(run, table, search)
        return {"result": held.id, "table": table, "rows": found, "total": total}

    return jobs.start(work)


@router.post("/results/{id}/value")
def value(
    id: str,
    name: Text,
    results: CurrentResults,
    table: Annotated[str | None, Body()] = None,
    batch: Annotated[int, Body(ge=0)] = 0,
    position: Annotated[int | None, Body(ge=0)] = None,
) -> str | None:
    with results.get(id).using() as run:
        return value_in_row(run, name, table, batch, position)


@router.post("/save")
def save(draft: Draft, workspace: CurrentWorkspace) -> SavedDraft:
    return save_draft(draft, workspace)


@router.post("/is-behind")
def behind(draft: Draft, workspace: CurrentWorkspace) -> bool:
    """The page asks this every few seconds."""
    return is_behind(draft, workspace)


@router.post("/catch-up")
def catch_up(draft: Draft, choices: list[ClashChoice], workspace: CurrentWorkspace) -> CaughtUp:
    return caught_up(draft, choices, workspace)


@router.post("/rename")
def rename(draft: Draft, id: Text, workspace: CurrentWorkspace) -> dict[str, UnsavedFile]:
    return rearrange(draft, workspace, partial(renamed, id=id))


@router.post("/to-delete")
def to_delete(draft: Draft, workspace: CurrentWorkspace) -> list[str]:
    on_disk, in_draft = planned(draft, workspace, deleted)
    return list(on_disk | in_draft)


@router.post("/delete")
def delete(draft: Draft, workspace: CurrentWorkspace) -> dict[str, UnsavedFile]:
    return rearrange(draft, workspace, deleted)


@router.post("/rebase")
def rebase(draft: Draft, keep: Words, inherit: Words, workspace: CurrentWorkspace) -> RebaseOutcome:
    return rebase_data(draft, keep, inherit, workspace)


@router.post("/sign")
def sign(
    ruleset: Text,
    revision: Text,
    version: Annotated[str, Body(min_length=1)],
    by: Text,
    workspace: CurrentWorkspace,
    jobs: CurrentJobs,
    note: Text = "",
    despite: Text = "",
    reseal: Annotated[bool, Body()] = False,
) -> JobStatus[Signature]:
    def work(progress: Progress) -> Signature:
        workspace.library()  # refuses links that lead out of the project
        rules = workspace.path("rules")
        try:
            sealed = seal(
                ruleset,
                revision,
                by=by,
                note=note.strip() or None,
                despite=despite.strip() or None,
                reseal=reseal,
                version=version,
                rules=rules,
                progress=progress,
            )
        except CongruoError as refusal:
            raise UsageError(*(briefly_placed(for_forms(each)) for each in refusal.problems)) from None
        return {"standing": str(sealed.standing), "scenarios": sealed.scenarios or 0, "notes": sealed.notes}

    return jobs.start(work)

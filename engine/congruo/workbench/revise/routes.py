"""The routes under `/ui/revise`. Only `save` and `sign` write to the disk."""

from typing import Annotated, Any

from fastapi import APIRouter, Body

from congruo.authoring.editing.amending import ClauseWording, Setting, inherited_text
from congruo.authoring.editing.grids import Paste, Rows, pasted_rows, row_changes
from congruo.authoring.editing.mistakes import briefly_placed, for_forms, mistakes
from congruo.authoring.editing.names import FormulaNames, Name, table_at
from congruo.authoring.editing.outline import Outline
from congruo.authoring.editing.typed import Mark
from congruo.errors import CongruoError, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.operations.sealing import seal
from congruo.workbench.day.days import Day
from congruo.workbench.day.results import CurrentResults
from congruo.workbench.day.uploads import CurrentUploads
from congruo.workbench.jobs import CurrentJobs
from congruo.workbench.revise.browsing import revision_data, rulesets_data
from congruo.workbench.revise.drafts import Draft
from congruo.workbench.revise.edits import ChosenClause, DraftEditor, NewRevision
from congruo.workbench.revise.row_values import listed_rows, value_in_row
from congruo.workbench.revise.saving import save_draft
from congruo.workbench.workspace import CurrentWorkspace

Words = Annotated[list[str], Body()]
Text = Annotated[str, Body()]

router = APIRouter()


@router.post("/rulesets")
def rulesets(draft: Draft, workspace: CurrentWorkspace) -> list[dict[str, Any]]:
    return rulesets_data(draft, workspace)


@router.post("/revision")
def revision(draft: Draft, workspace: CurrentWorkspace) -> dict[str, Any]:
    return revision_data(draft, workspace)


@router.post("/start")
def start(draft: Draft, new: NewRevision, workspace: CurrentWorkspace) -> dict[str, Any]:
    editor = DraftEditor(draft, workspace)
    editor.start(new)
    return editor.answer()


@router.post("/restate")
def restate(draft: Draft, new: NewRevision, workspace: CurrentWorkspace) -> dict[str, Any]:
    editor = DraftEditor(draft, workspace)
    editor.restate(new)
    return editor.answer()


@router.post("/amend")
def amend(
    draft: Draft, settings: list[Setting], workspace: CurrentWorkspace, citation: ChosenClause | None = None
) -> dict[str, Any]:
    """This follows every keystroke in a formula."""
    editor = DraftEditor(draft, workspace)
    editor.amend(settings, citation)
    return editor.answer() | {"mistakes": mistakes(*editor.draft.opened(workspace))}


@router.post("/reword")
def reword(draft: Draft, id: Text, clause: ClauseWording, workspace: CurrentWorkspace) -> dict[str, Any]:
    editor = DraftEditor(draft, workspace)
    editor.word_clause(clause, id)
    return editor.answer()


@router.post("/remove-clause")
def remove_clause(draft: Draft, id: Text, workspace: CurrentWorkspace) -> dict[str, Any]:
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
) -> dict[str, Any]:
    """What typed or pasted cells would change, and the settings for `amend` that change it."""
    library, revision = draft.opened(workspace)
    grid = Outline(revision, inherited_text(library, revision)).grid(tuple(address))
    changes = row_changes(grid, pasted_rows(grid, paste) if paste else rows or {}, mark)
    return {"changes": changes, "settings": [setting for change in changes for setting in change.settings()]}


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
) -> dict[str, Any]:
    """`earlier` is a result of the same draft and day, which is used again if it is still held."""

    def work(progress: Progress) -> dict[str, Any]:
        library, revision = draft.opened(workspace)
        table, judged = table_at(revision, tuple(address)), day.model_copy(update={"revision": draft.revision})
        held = results.find(earlier) or results.hold(
            lambda report: judged.with_drafts().run(library, uploads, report), progress
        )
        with held.using(progress) as run:
            return {"result": held.id, "table": table} | listed_rows(run, table, search)

    return jobs.start(work)


@router.post("/results/{id}/value")
def value(
    id: str,
    name: Text,
    results: CurrentResults,
    table: Annotated[str | None, Body()] = None,
    batch: Annotated[int, Body(ge=0)] = 0,
    position: Annotated[int | None, Body(ge=0)] = None,
) -> dict[str, str | None]:
    with results.get(id).using() as run:
        return {"value": value_in_row(run, name, table, batch, position)}


@router.post("/save")
def save(draft: Draft, workspace: CurrentWorkspace) -> dict[str, Any]:
    return {"seen": save_draft(draft, workspace), "saved": list(draft.files)}


@router.post("/sign")
def sign(
    ruleset: Text,
    revision: Text,
    version: Annotated[str, Body(min_length=1)],
    by: Text,
    workspace: CurrentWorkspace,
    jobs: CurrentJobs,
    note: Text = "",
    reseal: Annotated[bool, Body()] = False,
) -> dict[str, Any]:
    def work(progress: Progress) -> dict[str, Any]:
        workspace.library()  # refuses links that lead out of the project
        rules = workspace.path("rules")
        try:
            sealed = seal(
                ruleset,
                revision,
                by=by,
                note=note.strip() or None,
                reseal=reseal,
                version=version,
                rules=rules,
                progress=progress,
            )
        except CongruoError as refusal:
            raise UsageError(*(briefly_placed(for_forms(each)) for each in refusal.problems)) from None
        loose = [f"{each.ruleset} {each.id}" for each in sealed.loose]
        return {"standing": str(sealed.standing), "scenarios": sealed.scenarios, "loose": loose}

    return jobs.start(work)

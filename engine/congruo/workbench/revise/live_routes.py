"""The routes under `/ui/live`, which try a draft while it is being edited."""

from typing import Annotated, Any

from fastapi import APIRouter, Body

from congruo.evaluation.interpreter import Progress
from congruo.workbench.day.days import Day
from congruo.workbench.day.results import CurrentResults
from congruo.workbench.day.uploads import CurrentUploads
from congruo.workbench.jobs import CurrentJobs
from congruo.workbench.revise.drafts import Draft, UnsavedFile
from congruo.workbench.revise.live_changes import Comparison, changes_data
from congruo.workbench.revise.live_impact import DraftTrial
from congruo.workbench.revise.live_scenarios import inherited_data, scenarios_data
from congruo.workbench.revise.new_scenario import (
    TypedScenario,
    form_data,
    new_file,
    opened_feature,
    refuse_faulty_feature,
)
from congruo.workbench.workspace import CurrentWorkspace

router = APIRouter()


@router.post("/changes")
def changes(draft: Draft, workspace: CurrentWorkspace) -> dict[str, Any]:
    return changes_data(Comparison.of(draft, workspace))


@router.post("/impact")
def impact(
    draft: Draft,
    workspace: CurrentWorkspace,
    uploads: CurrentUploads,
    results: CurrentResults,
    jobs: CurrentJobs,
    day: Day | None = None,
    base: Annotated[str | None, Body()] = None,
) -> dict[str, Any]:
    def work(progress: Progress) -> dict[str, Any]:
        return DraftTrial(Comparison.of(draft, workspace), uploads, results, progress).data(day, base)

    return jobs.start(work)


@router.post("/scenarios")
def scenarios(draft: Draft, workspace: CurrentWorkspace, jobs: CurrentJobs) -> dict[str, Any]:
    return jobs.start(lambda progress: scenarios_data(draft, Comparison.of(draft, workspace), progress))


@router.post("/inherited")
def inherited_scenarios(draft: Draft, workspace: CurrentWorkspace, jobs: CurrentJobs) -> dict[str, Any]:
    return jobs.start(lambda progress: inherited_data(draft, Comparison.of(draft, workspace), progress))


@router.post("/feature")
def feature(path: Annotated[str, Body(embed=True)], workspace: CurrentWorkspace) -> UnsavedFile:
    return opened_feature(path, workspace)


@router.post("/feature-check")
def check_feature(path: Annotated[str, Body()], text: Annotated[str, Body()]) -> None:
    refuse_faulty_feature(path, text)


@router.post("/results/{id}/scenario-form")
def scenario_form(
    id: str,
    table: Annotated[str, Body()],
    number: Annotated[int, Body(ge=0)],
    results: CurrentResults,
    jobs: CurrentJobs,
) -> dict[str, Any]:
    held = results.get(id)

    def work(progress: Progress) -> dict[str, Any]:
        with held.using(progress) as run:
            return form_data(run, table, number, progress)

    return jobs.start(work)


@router.post("/results/{id}/scenario")
def scenario(id: str, typed: TypedScenario, workspace: CurrentWorkspace, results: CurrentResults) -> dict[str, str]:
    with results.get(id).using() as run:
        return new_file(run, typed, workspace)

"""The routes under `/ui/live`, which try a draft while it is being edited."""

from typing import Annotated

from fastapi import APIRouter, Body

from congruo.evaluation.interpreter import Progress
from congruo.workbench.answers import PageRoute
from congruo.workbench.day.days import Day
from congruo.workbench.day.results import CurrentResults
from congruo.workbench.day.uploads import CurrentUploads
from congruo.workbench.jobs import CurrentJobs, JobStatus
from congruo.workbench.revise.drafts import Draft, UnsavedFile
from congruo.workbench.revise.live_changes import Comparison, DraftChanges, changes_data
from congruo.workbench.revise.live_impact import DraftImpact, DraftTrial
from congruo.workbench.revise.live_scenarios import DraftScenarios, ScenarioTally, inherited_data, scenarios_data
from congruo.workbench.revise.new_scenario import (
    NewFile,
    ScenarioForm,
    TypedScenario,
    form_data,
    new_file,
    opened_feature,
    refuse_faulty_feature,
)
from congruo.workbench.workspace import CurrentWorkspace

router = APIRouter(route_class=PageRoute)


@router.post("/changes")
def changes(draft: Draft, workspace: CurrentWorkspace) -> DraftChanges:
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
) -> JobStatus[DraftImpact]:
    comparison = Comparison.of(draft, workspace)
    return jobs.start(lambda progress: DraftTrial(comparison, uploads, results, progress).impact(day, base))


@router.post("/run")
def run_draft(
    draft: Draft,
    workspace: CurrentWorkspace,
    uploads: CurrentUploads,
    results: CurrentResults,
    jobs: CurrentJobs,
    day: Day | None = None,
) -> JobStatus[str]:
    """A row can become a scenario even where the draft cannot be compared with the old rules."""
    comparison = Comparison.of(draft, workspace)
    return jobs.start(lambda progress: DraftTrial(comparison, uploads, results, progress).run(day))


@router.post("/scenarios")
def scenarios(draft: Draft, workspace: CurrentWorkspace, jobs: CurrentJobs) -> JobStatus[DraftScenarios]:
    return jobs.start(lambda progress: scenarios_data(draft, Comparison.of(draft, workspace), progress))


@router.post("/inherited")
def inherited_scenarios(draft: Draft, workspace: CurrentWorkspace, jobs: CurrentJobs) -> JobStatus[ScenarioTally]:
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
) -> JobStatus[ScenarioForm]:
    held = results.get(id)

    def work(progress: Progress) -> ScenarioForm:
        with held.using(progress) as run:
            return form_data(run, table, number, progress)

    return jobs.start(work)


@router.post("/results/{id}/scenario")
def scenario(id: str, typed: TypedScenario, workspace: CurrentWorkspace, results: CurrentResults) -> NewFile:
    with results.get(id).using() as run:
        return new_file(run, typed, workspace)

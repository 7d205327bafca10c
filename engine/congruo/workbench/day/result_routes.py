"""The routes under `/ui/day/results`, which show any held run."""

from typing import Annotated

from fastapi import APIRouter, Body
from starlette.responses import FileResponse
from typing_extensions import TypedDict

from congruo.audit.seek.seeking import Toward
from congruo.errors import Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.operations import seek as seeking
from congruo.trace.tracer import InputCell
from congruo.workbench.answers import PageRoute
from congruo.workbench.day import downloads, inputs, outcomes
from congruo.workbench.day.downloads import PreparedFile
from congruo.workbench.day.inputs import ChangeableCell, InputSheets
from congruo.workbench.day.outcomes import ResultOverview, TracedValue
from congruo.workbench.day.paging import Query, ShownRows
from congruo.workbench.day.results import CurrentResults
from congruo.workbench.jobs import CurrentJobs, JobStatus
from congruo.workbench.workspace import inside

QUICK_ROWS = 50_000
"""With more input rows, the other readings are tested only on request."""
TRIED_CELLS = 200
"""The most cells in which a value that was sought can be tried as a what-if."""

router = APIRouter(route_class=PageRoute)


@router.post("/{id}/overview")
def overview(
    id: str, results: CurrentResults, jobs: CurrentJobs, test_readings: Annotated[bool, Body(embed=True)] = False
) -> JobStatus[ResultOverview]:
    held = results.get(id)

    def work(progress: Progress) -> ResultOverview:
        with held.using(progress) as run:
            return outcomes.overview(run, test_readings=test_readings or held.rows <= QUICK_ROWS)

    return jobs.start(work)


@router.post("/{id}/tables/{name}")
def table(id: str, name: str, query: Query, results: CurrentResults) -> ShownRows:
    with results.get(id).using() as run:
        return outcomes.result_page(run, name, query)


@router.get("/{id}/tables/{name}/{number}/{column}")
def trace(id: str, name: str, number: int, column: str, results: CurrentResults) -> TracedValue:
    with results.get(id).using() as run:
        return outcomes.trace_data(run, name, number, column)


@router.get("/{id}/inputs/{batch}")
def input_sheets(id: str, batch: int, results: CurrentResults) -> InputSheets:
    with results.get(id).using() as run:
        return inputs.input_sheets(run, batch)


@router.post("/{id}/inputs/{batch}/{name}")
def input_table(id: str, batch: int, name: str, query: Query, results: CurrentResults) -> ShownRows:
    with results.get(id).using() as run:
        return inputs.input_page(run, batch, name, query)


@router.get("/{id}/inputs/{batch}/{name}/{position}/{column}")
def input_cell(id: str, batch: int, name: str, position: int, column: str, results: CurrentResults) -> ChangeableCell:
    with results.get(id).using() as run:
        return inputs.input_cell(run, batch, InputCell(name, position, column))


class ShownLine(TypedDict):
    text: str
    style: str


class SoughtValue(TypedDict):
    """What a search found, in words, with the `cells` in which a what-if can try the `value`."""

    value: str | None
    lines: list[ShownLine]
    cells: list[ChangeableCell]


@router.post("/{id}/seek")
def seek(
    id: str,
    vary: Annotated[str, Body()],
    until: Annotated[str, Body()],
    keys: dict[str, str],
    results: CurrentResults,
    jobs: CurrentJobs,
    toward: Annotated[Toward, Body()] = None,
) -> JobStatus[SoughtValue]:
    held = results.get(id)

    def work(progress: Progress) -> SoughtValue:
        with held.using(progress) as run:
            answer = seeking.seek(run, vary=vary, until=until, keys=keys, toward=toward)
            found = answer.to_dict()
            return {
                "value": found["value"],
                "lines": [{"text": line.text, "style": line.style} for line in answer.lines()],
                "cells": inputs.varied_cells(run, vary, until, keys) if found["rows"] <= TRIED_CELLS else [],
            }

    return jobs.start(work)


@router.post("/{id}/downloads")
def prepare_download(
    id: str,
    kind: Annotated[downloads.Kind, Body()],
    results: CurrentResults,
    jobs: CurrentJobs,
    is_what_if: Annotated[bool, Body()] = False,
) -> JobStatus[PreparedFile]:
    held = results.get(id)
    return jobs.start(lambda progress: downloads.prepare(held, kind, is_what_if, progress))


@router.get("/{id}/downloads/{name}")
def download(id: str, name: str, results: CurrentResults) -> FileResponse:
    path = inside(results.get(id).downloads.resolve(), name)
    if not path.is_file():
        raise UsageError(Problem("usage", "This file has not been prepared."))
    return FileResponse(path, media_type="application/octet-stream", filename=path.name)

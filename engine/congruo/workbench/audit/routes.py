"""The routes under `/ui/audit`. Their files come through `/ui/day/uploads`."""

from typing import Annotated

from fastapi import APIRouter, Body

from congruo.errors import CongruoError
from congruo.evaluation.interpreter import Progress
from congruo.operations.reconcile import reconciled
from congruo.workbench.answers import PageRoute
from congruo.workbench.audit.reconciling import ShownReconciliation, reconciliation_data
from congruo.workbench.audit.records import CheckedRecord, checked_record
from congruo.workbench.day.reading import as_the_user_knows
from congruo.workbench.day.results import CurrentResults
from congruo.workbench.day.uploads import CurrentUploads
from congruo.workbench.jobs import CurrentJobs, JobStatus
from congruo.workbench.workspace import CurrentWorkspace

router = APIRouter(route_class=PageRoute)


@router.post("/record")
def open_record(
    upload: Annotated[str, Body()],
    uploads: CurrentUploads,
    results: CurrentResults,
    jobs: CurrentJobs,
    workspace: CurrentWorkspace,
    name: Annotated[str, Body()],
    digest: Annotated[str, Body()] = "",
) -> JobStatus[CheckedRecord]:
    """The page asks about each of an upload's files in turn, so that one bad file hides no other's verdict."""
    path = uploads.get(upload).file(name)
    return jobs.start(
        lambda progress: checked_record(path, digest.strip() or None, workspace.library(), results, progress)
    )


@router.post("/reconcile")
def reconcile_outcomes(
    result: Annotated[str, Body()],
    upload: Annotated[str, Body()],
    uploads: CurrentUploads,
    results: CurrentResults,
    jobs: CurrentJobs,
    complete: Annotated[bool, Body()] = False,
) -> JobStatus[ShownReconciliation]:
    held, actuals = results.get(result), uploads.get(upload)

    def work(progress: Progress) -> ShownReconciliation:
        with held.using(progress) as run:
            out = held.downloads / f"differences-{upload}-{'all' if complete else 'given'}.xlsx"
            try:
                found = reconciled(
                    run, against=actuals.snapshot, against_layout=actuals.layout, complete=complete, out=out
                )
                return reconciliation_data(found, out.name)
            except CongruoError as failure:
                raise as_the_user_knows(failure, has_own_layout=True) from None

    return jobs.start(work)

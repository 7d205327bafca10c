"""The routes under `/ui/audit`. Their files come through `/ui/day/uploads`."""

from typing import Annotated, Any

from fastapi import APIRouter, Body

from congruo.audit.reconcile.actuals import actual_snapshot
from congruo.audit.reconcile.reconciliation import reconcile
from congruo.errors import CongruoError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.workbench.audit.reconciling import reconciliation_data
from congruo.workbench.audit.records import record_data
from congruo.workbench.day.reading import as_the_user_knows
from congruo.workbench.day.results import CurrentResults
from congruo.workbench.day.uploads import CurrentUploads
from congruo.workbench.jobs import CurrentJobs

router = APIRouter()


@router.post("/record")
def open_record(
    upload: Annotated[str, Body()],
    uploads: CurrentUploads,
    results: CurrentResults,
    jobs: CurrentJobs,
    digest: Annotated[str, Body()] = "",
) -> dict[str, Any]:
    files = uploads.get(upload).files("tables")
    if len(files) != 1:
        raise UsageError(Problem("usage", "A record is one zip file.", hint="Choose only that file."))
    return jobs.start(lambda progress: record_data(files[0], digest.strip() or None, results, progress))


@router.post("/reconcile")
def reconcile_outcomes(
    result: Annotated[str, Body()],
    upload: Annotated[str, Body()],
    uploads: CurrentUploads,
    results: CurrentResults,
    jobs: CurrentJobs,
    complete: Annotated[bool, Body()] = False,
) -> dict[str, Any]:
    held, actuals = results.get(result), uploads.get(upload)

    def work(progress: Progress) -> dict[str, Any]:
        with held.using(progress) as run:
            source = actual_snapshot(run, actuals.snapshot, actuals.layout)
            try:
                return reconciliation_data(reconcile(run, source, complete=complete))
            except CongruoError as failure:
                raise as_the_user_knows(failure, has_own_layout=True) from None

    return jobs.start(work)

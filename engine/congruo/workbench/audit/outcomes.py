"""The routes under `/ui/audit/outcomes`, which list the outcomes of uploaded records, and lead to their traces."""

from typing import Annotated

from fastapi import APIRouter, Body
from starlette.responses import FileResponse
from typing_extensions import TypedDict

from congruo.audit.outcomes import wording
from congruo.audit.outcomes.listing import Listing, Outcome
from congruo.audit.outcomes.papers import number_in
from congruo.errors import Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.operations.records import listed_outcomes
from congruo.workbench.answers import PageRoute
from congruo.workbench.audit.records import CheckedRecord, checked_record
from congruo.workbench.day.results import CurrentResults
from congruo.workbench.day.uploads import CurrentUploads
from congruo.workbench.jobs import CurrentJobs, JobStatus
from congruo.workbench.workspace import CurrentWorkspace

SHOWN = 500
_PAPERS = "working-papers.xlsx"

router = APIRouter(route_class=PageRoute)


class ShownOutcome(TypedDict):
    """A stored row. `column` is the one to trace, if it has a trace."""

    record: str
    table: str
    number: int
    keys: dict[str, str]
    column: str | None
    values: str
    clauses: list[str]


class ShownListing(TypedDict):
    """Outcomes in words. `clauses` are the ids in the records' rules, and `more` counts the outcomes not listed."""

    passed: bool
    headline: str
    faults: list[str]
    method: list[str]
    seed: int | None
    clauses: list[str]
    kinds: list[list[str]]
    records: list[list[str]]
    outcomes: list[ShownOutcome]
    more: int


class LocatedOutcome(TypedDict):
    """A record that was computed again, with the number of a stored row in its result."""

    record: CheckedRecord
    number: int | None


@router.post("/list")
def list_outcomes(
    upload: Annotated[str, Body()],
    uploads: CurrentUploads,
    jobs: CurrentJobs,
    clause: Annotated[str | None, Body()] = None,
    sample: Annotated[int | None, Body()] = None,
    seed: Annotated[int | None, Body()] = None,
    with_papers: Annotated[bool, Body()] = False,
) -> JobStatus[ShownListing]:
    held = uploads.get(upload)

    def work(progress: Progress) -> ShownListing:
        files = {path: name for name, path in held.named("tables").items()}
        out = held.folder / _PAPERS if with_papers else None
        return _shown(listed_outcomes(files, clause=clause, sample=sample, seed=seed, out=out, progress=progress))

    return jobs.start(work)


@router.get("/{upload}/papers")
def download_papers(upload: str, uploads: CurrentUploads) -> FileResponse:
    if not (path := uploads.get(upload).folder / _PAPERS).is_file():
        raise UsageError(Problem("usage", "This file has not been prepared."))
    return FileResponse(path, media_type="application/octet-stream", filename=path.name)


@router.post("/trace")
def locate_outcome(
    upload: Annotated[str, Body()],
    record: Annotated[str, Body()],
    table: Annotated[str, Body()],
    number: Annotated[int, Body()],
    keys: dict[str, str],
    uploads: CurrentUploads,
    results: CurrentResults,
    workspace: CurrentWorkspace,
    jobs: CurrentJobs,
) -> JobStatus[LocatedOutcome]:
    path = uploads.get(upload).file(record)

    def work(progress: Progress) -> LocatedOutcome:
        checked = checked_record(path, None, workspace.library(), results, progress)
        if not checked["result"]:
            return {"record": checked, "number": None}
        with results.get(checked["result"]).using() as run:
            return {"record": checked, "number": number_in(run, table, keys, number)}

    return jobs.start(work)


def _shown(listing: Listing) -> ShownListing:
    outcomes, sampled = listing.outcomes(SHOWN), listing.sampled_kinds
    return {
        "passed": listing.passed,
        "headline": wording.headline(listing),
        "faults": wording.faults(listing),
        "method": wording.method(listing) + wording.notes(listing),
        "seed": listing.sample.seed if listing.sample else None,
        "clauses": sorted({id for record in listing.records for id in record.rules.clauses}),
        "kinds": [[kind, f"{count:,}", f"{sampled[kind]:,}"] for kind, count in listing.kinds.items()],
        "records": [[each.name, f"{each.count:,}", wording.scope_text(each), each.digest] for each in listing.records],
        "outcomes": list(map(_outcome, outcomes)),
        "more": listing.size - len(outcomes),
    }


def _outcome(outcome: Outcome) -> ShownOutcome:
    return {
        "record": outcome.record.name,
        "table": outcome.table,
        "number": outcome.number,
        "keys": outcome.keys,
        "column": outcome.column,
        "values": wording.row_text(outcome),
        "clauses": outcome.clauses,
    }

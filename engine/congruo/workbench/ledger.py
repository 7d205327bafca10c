"""The routes under `/ui/ledger`, which show the ledgers under the folder that the server was started in."""

from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

import polars as pl
from fastapi import APIRouter, Body, Response
from pydantic import BaseModel
from typing_extensions import TypedDict

from congruo.audit.ledger.entries import CLAUSES, HEAD, read_chain
from congruo.audit.ledger.figures import DAY, NUMBER, TERM, days_of, terms_of
from congruo.audit.ledger.filing import filed_run
from congruo.errors import Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.html.ledger import period_fragment
from congruo.language.values import plain
from congruo.messages import listed, say
from congruo.operations.ledger import open_period, write_period
from congruo.output.findings import amount_text
from congruo.system.files import temporary_folder
from congruo.workbench.answers import FOR_THE_PAGE, PageRoute
from congruo.workbench.day.results import CurrentResults
from congruo.workbench.jobs import CurrentJobs, JobStatus
from congruo.workbench.workspace import CurrentWorkspace, Workspace, inside, refuse_links_out

SHOWN = 200
"""The most rows that are listed behind one figure."""

router = APIRouter(route_class=PageRoute)


class AskedFigure(BaseModel):
    """One day's part of a total: all of it, or the rows that have a `name` in the column `by`."""

    day: date
    total: str
    by: str = ""
    name: str = ""


class TermRow(TypedDict):
    """A row behind a figure. `table`, `number` and `column` lead to its trace."""

    table: str
    number: int
    column: str
    key: str
    value: str


class OpenedEntry(TypedDict):
    """An entry's run, with the largest of the `count` rows behind the figure that was asked about."""

    result: str
    record: str
    rows: list[TermRow]
    count: int


@router.get("/folders")
def folders(workspace: CurrentWorkspace) -> list[str]:
    heads = (head for pattern in ("", "*/", "*/*/") for head in workspace.start.glob(pattern + HEAD))
    return sorted(head.parent.relative_to(workspace.start).as_posix() for head in heads)


@router.post("/period")
def period(
    folder: Annotated[str, Body()],
    workspace: CurrentWorkspace,
    jobs: CurrentJobs,
    first: Annotated[str, Body()] = "",
    last: Annotated[str, Body()] = "",
    verify: Annotated[bool, Body()] = False,
    digest: Annotated[str, Body()] = "",
) -> JobStatus[str]:
    """The answer is HTML."""
    path = _folder(workspace, folder)

    def work(progress: Progress) -> str:
        found = open_period(path, progress, first=first, last=last, verify=verify, digest=digest or None)
        return period_fragment(found, FOR_THE_PAGE)

    return jobs.start(work)


@router.get("/download")
def download(
    folder: str, kind: Literal["html", "xlsx"], workspace: CurrentWorkspace, first: str = "", last: str = ""
) -> Response:
    with temporary_folder() as temporary:
        path = Path(temporary, f"ledger.{kind}")
        write_period(open_period(_folder(workspace, folder), first=first, last=last), path)
        headers = {"Content-Disposition": f'attachment; filename="{path.name}"'}
        return Response(path.read_bytes(), media_type="application/octet-stream", headers=headers)


@router.post("/entry")
def open_entry(
    folder: Annotated[str, Body()],
    number: Annotated[int, Body()],
    workspace: CurrentWorkspace,
    results: CurrentResults,
    jobs: CurrentJobs,
    figure: AskedFigure | None = None,
) -> JobStatus[OpenedEntry]:
    chain = read_chain(_folder(workspace, folder))
    if not (entry := next((each for each in chain.entries if each.number == number), None)):
        raise UsageError(Problem("bad-ledger", say("This ledger has no sound entry {number}.", number=number)))

    def computed(progress: Progress) -> Run:
        progress("computing its results again", 0, 1)
        run = filed_run(chain, entry)
        run.options = replace(run.options, progress=progress)
        return run

    def work(progress: Progress) -> OpenedEntry:
        held = results.hold(computed, progress)
        with held.using() as run:
            rows, count = _rows_behind(run, figure) if figure else ([], 0)
        return {"result": held.id, "record": entry.record_path, "rows": rows, "count": count}

    return jobs.start(work)


def _folder(workspace: Workspace, name: str) -> Path:
    refuse_links_out(workspace.start, [name])
    return inside(workspace.start, name)


def _rows_behind(run: Run, figure: AskedFigure) -> tuple[list[TermRow], int]:
    batch = next((each for each in run.batches if figure.day in days_of(run, each)), None)
    if not batch or not (total := batch.program.totals.get(figure.total)):
        raise UsageError(Problem("unknown-row", "This entry has no such figure."))
    terms, finding = (
        terms_of(run, batch, total).filter(pl.col(DAY) == figure.day),
        batch.program.findings[total.finding],
    )
    if figure.by in (*total.by, CLAUSES) and figure.by in terms.columns:
        names = terms[figure.by]
        terms = terms.filter(names.list.contains(figure.name) if names.dtype == pl.List else names == figure.name)
    shown = terms.sort(pl.col(TERM).abs(), descending=True, maintain_order=True).head(SHOWN)
    keys = batch.program.keys[batch.program.table_of(total.finding)]
    outputs = run.tables.take(finding.output, shown[NUMBER]).to_dicts()
    rows: list[TermRow] = [
        {
            "table": finding.output,
            "number": number,
            "column": total.column or finding.explain,
            "key": listed(f"{name} {plain(value, run.ruleset.zone)}" for name, value in row.items() if name in keys),
            "value": "not known" if term is None else amount_text(term, total.term.type.symbol),
        }
        for number, term, row in zip(shown[NUMBER], shown[TERM], outputs, strict=True)
    ]
    return rows, len(terms)

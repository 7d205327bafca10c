"""The page's routes. Most are an operation as it stands. The others turn ids into files, or answers into downloads."""

from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Annotated, Any, Literal

import rocher
from fastapi import File, Form, Response, UploadFile
from fastapi.responses import FileResponse, HTMLResponse

from congruo.errors import CongruoError, Problem, UsageError
from congruo.html.page import fragment
from congruo.messages import Phrasing, say
from congruo.operations import browsing, days, extending, ledger, reconcile, records
from congruo.operations.drafts import editing, saving, scenarios, showing, texts, trying
from congruo.operations.holding import Incoming, Role
from congruo.operations.reading import as_the_user_knows
from congruo.operations.timetable import timetable
from congruo.operations.workspace import Workspace, describe_workspace, inside, open_project
from congruo.workbench.answers import problem_response
from congruo.workbench.routing import Jobs, JobStatus, PageRouter

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Progress

_FOLDERS = {
    "static": Path(__file__).with_name("static").resolve(),
    "report": (Path(__file__).parents[1] / "html/assets").resolve(),
    "monaco": Path(rocher.path()).resolve(),
}
# Stated here, since Windows may map `.js` to `text/plain`.
_MEDIA_TYPES = {".js": "text/javascript", ".css": "text/css", ".ttf": "font/ttf"}
_PAPERS = "working-papers.xlsx"

Files = Annotated[list[UploadFile], File(default_factory=list)]


def page() -> Response:
    return HTMLResponse(fragment("workbench.html", None, scripts=_FOLDERS["static"]))


def asset(folder: str, name: str) -> Response:
    path = inside(_FOLDERS[folder], name) if folder in _FOLDERS else None
    if not (path and path.suffix in _MEDIA_TYPES and path.is_file()):
        return problem_response(404, Problem("usage", say("There is no such file.")))
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix], headers={"Cache-Control": "no-cache"})


def follow_job(id: str, jobs: Jobs) -> JobStatus[Any]:
    return jobs.status(id)


def cancel_job(id: str, jobs: Jobs) -> None:
    jobs.cancel(id)


def upload(
    tables: Files,
    prices: Files,
    amend: Files,
    without: Annotated[list[str], Form(default_factory=list)],
    workspace: Workspace,
    earlier: Annotated[str | None, Form()] = None,
    layout: Annotated[str | None, Form()] = None,
    is_day: Annotated[bool, Form()] = False,
) -> days.HeldFiles:
    """Every file that the page sends comes through here, also a record or a text."""
    sent: dict[Role, list[UploadFile]] = {"tables": tables, "prices": prices, "amend": amend}
    files = [Incoming(role, each.filename or "", each.file) for role in sent for each in sent[role]]
    added = days.add_files(files, earlier, without, layout, workspace)
    if is_day:
        days.set_prices_apart(added, workspace.library())
    return days.held_files(added.id, workspace)


def download_result(id: str, name: str, workspace: Workspace) -> Response:
    return _prepared(inside(workspace.results.get(id).downloads.resolve(), name))


def download_papers(upload: str, workspace: Workspace) -> Response:
    return _prepared(workspace.uploads.get(upload).folder / _PAPERS)


def _prepared(path: Path) -> Response:
    if not path.is_file():
        raise UsageError(Problem("usage", say("This file has not been prepared.")))
    return FileResponse(path, media_type="application/octet-stream", filename=path.name)


def _attachment(name: str, content: bytes, media_type: str = "application/octet-stream") -> Response:
    return Response(content, media_type=media_type, headers={"Content-Disposition": f'attachment; filename="{name}"'})


def day_timetable(day: str, workspace: Workspace, at: str = "") -> str:
    return timetable(day, rules=workspace.library(), at=at or None).html()


def day_calendar(day: str, workspace: Workspace) -> Response:
    answer = timetable(day, rules=workspace.library())
    return _attachment(f"timetable-{answer.times.day}.ics", answer.calendar(), "text/calendar")


def limitable_results(ruleset: str, workspace: Workspace) -> list[extending.LimitableResult]:
    return extending.limitable_results(ruleset, workspace.library())


def start_extension(ruleset: str, name: str, result: str, when: str, says: str, workspace: Workspace) -> str:
    """Write the new rule set at once, and name its one revision."""
    rules = workspace.writable_rules()
    return extending.extend(ruleset, name, result=result, when=when, says=says, rules=rules).revision.id


def open_record(
    upload: str, name: str, workspace: Workspace, progress: "Progress", digest: str = ""
) -> records.CheckedRecord:
    """The page asks about each of an upload's files in turn, so that one bad file hides no other's verdict."""
    path, hold = workspace.uploads.get(upload).file(name), workspace.results.keep
    return records.checked_record(path, digest.strip() or None, workspace.library(), hold, progress)[0]


def list_outcomes(
    upload: str,
    workspace: Workspace,
    progress: "Progress",
    clause: str | None = None,
    sample: int | None = None,
    seed: int | None = None,
    with_papers: bool = False,
) -> records.ShownListing:
    held = workspace.uploads.get(upload)
    files = {path: name for name, path in held.named("tables").items()}
    out = held.folder / _PAPERS if with_papers else None
    listing = records.listed_outcomes(files, clause=clause, sample=sample, seed=seed, out=out, progress=progress)
    return records.shown_listing(listing)


def locate_outcome(
    upload: str, outcome: records.ShownOutcome, workspace: Workspace, progress: "Progress"
) -> records.LocatedOutcome:
    path = workspace.uploads.get(upload).file(outcome["record"])
    return records.locate_outcome(path, outcome, workspace.library(), workspace.results.keep, progress)


def reconcile_outcomes(
    result: str, upload: str, workspace: Workspace, progress: "Progress", complete: bool = False
) -> reconcile.ShownReconciliation:
    held, actuals = workspace.results.get(result), workspace.uploads.get(upload)
    with held.using(progress) as run:
        out = held.downloads / f"differences-{upload}-{'all' if complete else 'given'}.xlsx"
        try:
            return reconcile.shown_reconciliation(
                run, against=actuals.snapshot, against_layout=actuals.layout, complete=complete, out=out
            )
        except CongruoError as failure:
            raise as_the_user_knows(failure, has_own_layout=True) from None


def ledger_folders(workspace: Workspace) -> list[str]:
    return ledger.ledgers_under(workspace.start)


def ledger_period(
    folder: str,
    workspace: Workspace,
    phrasing: Phrasing,
    progress: "Progress",
    first: str = "",
    last: str = "",
    verify: bool = False,
    digest: str = "",
) -> str:
    asked = ledger.PeriodRequest(first=first, last=last, verify=verify, digest=digest or None)
    return ledger.period_html(ledger.open_period(workspace.ledger(folder), progress, **asked), phrasing)


def download_ledger(
    folder: str,
    kind: Literal["html", "xlsx"],
    workspace: Workspace,
    first: str = "",
    last: str = "",
    verify: bool = False,
    digest: str = "",
) -> Response:
    asked = ledger.PeriodRequest(first=first, last=last, verify=verify, digest=digest or None)
    with TemporaryDirectory() as temporary:
        path = Path(temporary, f"ledger.{kind}")
        ledger.write_period(ledger.open_period(workspace.ledger(folder), **asked), path)
        return _attachment(path.name, path.read_bytes())


def ledger_entry(
    folder: str, number: int, workspace: Workspace, progress: "Progress", figure: ledger.AskedFigure | None = None
) -> ledger.OpenedEntry:
    return ledger.open_entry(workspace.ledger(folder), number, figure, workspace.results.keep, progress)


_GETS: dict[str, Callable[..., Any]] = {
    "/": page,
    "/files/{folder}/{name:path}": asset,
    "/ui/project": describe_workspace,
    "/ui/jobs/{id}": follow_job,
    "/ui/day/choices": days.day_choices,
    "/ui/day/uploads/{id}": days.held_files,
    "/ui/day/timetable": day_timetable,
    "/ui/day/timetable.ics": day_calendar,
    "/ui/day/results/{id}/tables/{name}/{number}/{column}": browsing.trace_row,
    "/ui/day/results/{id}/inputs/{batch}": browsing.input_sheets,
    "/ui/day/results/{id}/inputs/{batch}/{name}/{position}/{column}": browsing.input_cell,
    "/ui/day/results/{id}/downloads/{name}": download_result,
    "/ui/audit/outcomes/{upload}/papers": download_papers,
    "/ui/ledger/folders": ledger_folders,
    "/ui/ledger/download": download_ledger,
}
_POSTS: dict[str, Callable[..., Any]] = {
    "/ui/project": open_project,
    "/ui/day/uploads": upload,
    "/ui/day/layouts": days.save_layout,
    "/ui/day/numbers": days.plain_numbers,
    "/ui/day/results/{id}/tables/{name}": browsing.result_page,
    "/ui/day/results/{id}/inputs/{batch}/{name}": browsing.input_page,
    "/ui/revise/rulesets": showing.revisable_rulesets,
    "/ui/revise/revision": showing.shown_revision,
    "/ui/revise/names": showing.formula_names,
    "/ui/revise/results/{id}/value": showing.value_in_row,
    "/ui/revise/start": editing.start_revision,
    "/ui/revise/restate": editing.restate,
    "/ui/revise/amend": editing.amend,
    "/ui/revise/reword": editing.reword_clause,
    "/ui/revise/remove-clause": editing.remove_clause,
    "/ui/revise/cells": editing.read_cells,
    "/ui/revise/save": saving.save_draft,
    "/ui/revise/is-behind": saving.is_behind,
    "/ui/revise/catch-up": saving.catch_up,
    "/ui/revise/rename": saving.rename_revision,
    "/ui/revise/to-delete": saving.files_to_delete,
    "/ui/revise/delete": saving.delete_revision,
    "/ui/revise/rebase": saving.rebase_draft,
    "/ui/live/changes": trying.draft_changes,
    "/ui/live/retire": scenarios.retire,
    "/ui/live/feature": scenarios.opened_feature,
    "/ui/live/feature-check": scenarios.refuse_faulty_feature,
    "/ui/live/results/{id}/scenario": scenarios.new_scenario,
    "/ui/texts/text": texts.shown_text,
    "/ui/texts/quotations": texts.quoted_clauses,
    "/ui/texts/copy": texts.keep_copy,
    "/ui/texts/record": texts.record_finding,
    "/ui/texts/start": texts.start_from_text,
    "/ui/texts/settle": texts.settle_changes,
    "/ui/texts/notice": texts.notice_page,
    "/ui/extend/results": limitable_results,
    "/ui/extend/start": start_extension,
}
_JOBS: dict[str, Callable[..., Any]] = {
    "/ui/day/check": days.check_day,
    "/ui/day/what-if": days.what_if,
    "/ui/day/results/{id}/overview": browsing.overview,
    "/ui/day/results/{id}/seek": browsing.seek_value,
    "/ui/day/results/{id}/downloads": days.prepare_download,
    "/ui/revise/rows": showing.formula_rows,
    "/ui/revise/sign": saving.sign,
    "/ui/live/impact": trying.draft_impact,
    "/ui/live/run": trying.run_draft,
    "/ui/live/scenarios": scenarios.draft_scenarios,
    "/ui/live/inherited": scenarios.inherited_scenarios,
    "/ui/live/results/{id}/scenario-form": scenarios.scenario_form,
    "/ui/audit/record": open_record,
    "/ui/audit/outcomes/list": list_outcomes,
    "/ui/audit/outcomes/trace": locate_outcome,
    "/ui/audit/reconcile": reconcile_outcomes,
    "/ui/ledger/period": ledger_period,
    "/ui/ledger/entry": ledger_entry,
}

router = PageRouter()
for path, operation in _GETS.items():
    router.add_api_route(path, operation, methods=["GET"])
for path, operation in (_POSTS | _JOBS).items():
    router.add_api_route(path, operation, is_job=path in _JOBS, methods=["POST"])
router.add_api_route("/ui/jobs/{id}", cancel_job, methods=["DELETE"])

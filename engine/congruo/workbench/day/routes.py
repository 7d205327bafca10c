"""The routes under `/ui/day`."""

from contextlib import ExitStack
from typing import Annotated, Any

from fastapi import APIRouter, Body, File, Form, UploadFile
from starlette.responses import Response

from congruo.authoring.editing.typed import Expected, Mark, as_written
from congruo.gme.ics import calendar
from congruo.gme.price_option import takes_prices
from congruo.gme.timetable import RULESET as TIMETABLE_RULES
from congruo.html.timetable import timetable_fragment
from congruo.operations.timetable import timetable
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.loading.library import Library
from congruo.workbench.day import layouts, result_routes
from congruo.workbench.day.checking import DayChecker
from congruo.workbench.day.days import Day
from congruo.workbench.day.results import CurrentResults
from congruo.workbench.day.uploads import ROLES, CurrentUploads, Incoming, Upload
from congruo.workbench.jobs import CurrentJobs
from congruo.workbench.workspace import CurrentWorkspace

router = APIRouter()
router.include_router(result_routes.router, prefix="/results")

Files = Annotated[list[UploadFile], File(default_factory=list)]


@router.get("/choices")
def choices(workspace: CurrentWorkspace) -> dict[str, Any]:
    library = workspace.library()
    return {
        "rulesets": [_ruleset_data(library, name) for name in library.names],
        "layouts": layouts.saved(workspace),
        "has_timetable": TIMETABLE_RULES in library.names,
    }


@router.post("/uploads")
def upload(
    tables: Files,
    prices: Files,
    without: Annotated[list[str], Form(default_factory=list)],
    uploads: CurrentUploads,
    workspace: CurrentWorkspace,
    earlier: Annotated[str | None, Form()] = None,
    layout: Annotated[str | None, Form()] = None,
) -> dict[str, Any]:
    """The files of an `earlier` upload are kept, but for those named in `without`. `layout` names a saved one."""
    base = uploads.get(earlier) if earlier else None
    kept = [path for role in ROLES for path in base.files(role) if f"{role}/{path.name}" not in without] if base else []
    files = [Incoming("tables", each.filename or "", each.file) for each in tables]
    files += [Incoming("prices", each.filename or "", each.file) for each in prices]
    with ExitStack() as stack:
        if layout:
            path = layouts.existing(workspace, layout)
            files.append(Incoming("layout", path.name, stack.enter_context(path.open("rb"))))
        return _upload_data(uploads.add(files, kept))


@router.get("/uploads/{id}")
def uploaded(id: str, uploads: CurrentUploads) -> dict[str, Any]:
    return _upload_data(uploads.get(id))


@router.post("/check")
def check(
    day: Day, workspace: CurrentWorkspace, uploads: CurrentUploads, results: CurrentResults, jobs: CurrentJobs
) -> dict[str, Any]:
    return jobs.start(lambda progress: DayChecker(workspace.library(), uploads, results).check(day, progress))


@router.post("/what-if")
def what_if(
    day: Day,
    tried: Day,
    workspace: CurrentWorkspace,
    uploads: CurrentUploads,
    results: CurrentResults,
    jobs: CurrentJobs,
    base: Annotated[str | None, Body()] = None,
) -> dict[str, Any]:
    checker = DayChecker(workspace.library(), uploads, results)
    return jobs.start(lambda progress: checker.try_out(day, tried, base, progress))


@router.post("/layouts")
def save_layout(
    name: Annotated[str, Body()],
    result: Annotated[str, Body()],
    workspace: CurrentWorkspace,
    results: CurrentResults,
    uploads: CurrentUploads,
) -> dict[str, Any]:
    held = results.get(result)
    built_on = uploads.get(held.origin.upload).layout if isinstance(held.origin, Day) and held.origin.upload else None
    with held.using() as run:
        return {"file": layouts.save(workspace, name, layouts.layout_content(run), built_on)}


@router.post("/numbers")
def numbers(texts: list[str], mark: Annotated[Mark | None, Body()] = None) -> list[str]:
    return [as_written(text, Expected("number"), mark) for text in texts]


@router.get("/timetable")
def day_timetable(day: str, workspace: CurrentWorkspace, at: str = "") -> dict[str, Any]:
    return {"html": timetable_fragment(*timetable(day, rules=workspace.library(), at=at or None))}


@router.get("/timetable.ics")
def day_calendar(day: str, workspace: CurrentWorkspace) -> Response:
    times, _ = timetable(day, rules=workspace.library())
    headers = {"Content-Disposition": f'attachment; filename="timetable-{times.day}.ics"'}
    return Response(calendar(times, each_close=False), media_type="text/calendar", headers=headers)


def _ruleset_data(library: Library, name: str) -> dict[str, Any]:
    """It compiles nothing, so that one faulty formula does not hide the other rule sets."""
    ruleset = library.ruleset(name)
    inputs = ruleset.latest.text.section("inputs")
    return {
        "name": name,
        "title": str(ruleset.manifest["title"]),
        "says": str(ruleset.manifest.get("says", "")),
        "zone": ruleset.zone,
        "needs_at": ruleset.judged_by == "now",
        "revisions": [{"id": str(each.id), "label": label_of(library, each)} for each in ruleset.revisions.values()],
        "tables": [str(table) for table in inputs],
        "takes_prices": takes_prices({table: inputs.section(table).section("columns") for table in inputs}),
    }


def _upload_data(upload: Upload) -> dict[str, Any]:
    return {
        "id": upload.id,
        "files": [{"role": role, "name": path.name} for role in ROLES for path in upload.files(role)],
    }

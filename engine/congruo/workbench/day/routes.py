"""The routes under `/ui/day`."""

from contextlib import ExitStack
from typing import Annotated

from fastapi import APIRouter, Body, File, Form, UploadFile
from starlette.responses import Response
from typing_extensions import TypedDict

from congruo.authoring.editing.typed import Expected, Mark, as_written
from congruo.gme.ics import calendar
from congruo.gme.readers import takes_prices
from congruo.gme.timetable import RULESET as TIMETABLE_RULES
from congruo.html.timetable import timetable_fragment
from congruo.operations.timetable import timetable
from congruo.rulesets.compiling.module import latest_inputs
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.loading.library import Library
from congruo.workbench.answers import PageRoute
from congruo.workbench.day import layouts
from congruo.workbench.day.days import CheckedDay, Day, DayChecker, RefusedDay, TriedDay
from congruo.workbench.day.results import CurrentResults
from congruo.workbench.day.uploads import ROLES, CurrentUploads, Incoming, Kept, Role, Upload
from congruo.workbench.jobs import CurrentJobs, JobStatus
from congruo.workbench.workspace import CurrentWorkspace

router = APIRouter(route_class=PageRoute)

Files = Annotated[list[UploadFile], File(default_factory=list)]


class OfferedRevision(TypedDict):
    id: str
    label: str


class OfferedRuleSet(TypedDict):
    """A rule set that can judge a day. `layouts` are those that the project has saved for it."""

    name: str
    title: str
    says: str
    zone: str
    needs_at: bool
    revisions: list[OfferedRevision]
    tables: list[str]
    takes_prices: bool
    layouts: list[str]


class DayChoices(TypedDict):
    rulesets: list[OfferedRuleSet]
    has_timetable: bool


class HeldFile(TypedDict):
    role: Role
    name: str


class HeldFiles(TypedDict):
    """The files of an upload."""

    id: str
    files: list[HeldFile]


@router.get("/choices")
def choices(workspace: CurrentWorkspace) -> DayChoices:
    library = workspace.library()
    saved = layouts.saved_for(workspace, library)
    return {
        "rulesets": [_offered(library, name, saved[name]) for name in library.names],
        "has_timetable": TIMETABLE_RULES in library.names,
    }


@router.post("/uploads")
def upload(
    tables: Files,
    prices: Files,
    amend: Files,
    without: Annotated[list[str], Form(default_factory=list)],
    uploads: CurrentUploads,
    workspace: CurrentWorkspace,
    earlier: Annotated[str | None, Form()] = None,
    layout: Annotated[str | None, Form()] = None,
    is_day: Annotated[bool, Form()] = False,
) -> HeldFiles:
    """The files of an `earlier` upload are kept, but for those named in `without`. `layout` names a saved one.

    Price files are recognised among those of a day.
    """
    base = uploads.get(earlier) if earlier else None
    held = [Kept(role, name, path) for role in ROLES for name, path in base.named(role).items()] if base else []
    kept = [each for each in held if f"{each.role}/{each.name}" not in without]
    sent: dict[Role, list[UploadFile]] = {"tables": tables, "prices": prices, "amend": amend}
    files = [Incoming(role, each.filename or "", each.file) for role in sent for each in sent[role]]
    with ExitStack() as stack:
        if layout:
            path = layouts.existing(workspace, layout)
            files.append(Incoming("layout", path.name, stack.enter_context(path.open("rb"))))
        added = uploads.add(files, kept)
    if is_day:
        library = workspace.library()
        inputs = (latest_inputs(library, library.ruleset(name)) for name in library.names)
        added.set_prices_apart({table for tables in inputs for table in tables})
    return _upload_data(added)


@router.get("/uploads/{id}")
def uploaded(id: str, uploads: CurrentUploads) -> HeldFiles:
    return _upload_data(uploads.get(id))


@router.post("/check", responses={422: {"model": RefusedDay}})
def check(
    day: Day, workspace: CurrentWorkspace, uploads: CurrentUploads, results: CurrentResults, jobs: CurrentJobs
) -> JobStatus[CheckedDay]:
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
) -> JobStatus[TriedDay]:
    checker = DayChecker(workspace.library(), uploads, results)
    return jobs.start(lambda progress: checker.try_out(day, tried, base, progress))


@router.post("/layouts")
def save_layout(
    name: Annotated[str, Body()],
    result: Annotated[str, Body()],
    workspace: CurrentWorkspace,
    results: CurrentResults,
    uploads: CurrentUploads,
    replaces: Annotated[bool, Body()] = False,
) -> str:
    """The answer is the name of the file in the project."""
    held = results.get(result)
    built_on = uploads.get(held.origin.upload).layout if isinstance(held.origin, Day) and held.origin.upload else None
    with held.using() as run:
        return layouts.save(workspace, name, layouts.layout_content(run), built_on, replaces=replaces)


@router.post("/numbers")
def numbers(texts: list[str], mark: Annotated[Mark | None, Body()] = None) -> list[str]:
    return [as_written(text, Expected("number"), mark) for text in texts]


@router.get("/timetable")
def day_timetable(day: str, workspace: CurrentWorkspace, at: str = "") -> str:
    """The answer is HTML."""
    return timetable_fragment(*timetable(day, rules=workspace.library(), at=at or None))


@router.get("/timetable.ics")
def day_calendar(day: str, workspace: CurrentWorkspace) -> Response:
    times, _ = timetable(day, rules=workspace.library())
    headers = {"Content-Disposition": f'attachment; filename="timetable-{times.day}.ics"'}
    return Response(calendar(times, each_close=False), media_type="text/calendar", headers=headers)


def _offered(library: Library, name: str, saved_layouts: list[str]) -> OfferedRuleSet:
    """It compiles nothing, so that one faulty formula does not hide the other rule sets."""
    ruleset = library.ruleset(name)
    inputs = latest_inputs(library, ruleset)
    return {
        "name": name,
        "title": str(ruleset.manifest["title"]),
        "says": str(ruleset.manifest.get("says", "")),
        "zone": ruleset.zone,
        "needs_at": ruleset.judged_by == "now",
        "revisions": [{"id": str(each.id), "label": label_of(library, each)} for each in ruleset.revisions.values()],
        "tables": [str(table) for table in inputs],
        "takes_prices": takes_prices(library, name),
        "layouts": saved_layouts,
    }


def _upload_data(upload: Upload) -> HeldFiles:
    return {
        "id": upload.id,
        "files": [{"role": role, "name": name} for role in ROLES for name in upload.named(role)],
    }

"""The workbench's one page, its files, and the project that it shows."""

from pathlib import Path
from typing import Annotated

import rocher
from fastapi import APIRouter, Body
from starlette.responses import FileResponse, Response
from typing_extensions import TypedDict

from congruo import html
from congruo.errors import Problem
from congruo.version import VERSION
from congruo.workbench.answers import PageRoute, problem_response
from congruo.workbench.workspace import CurrentWorkspace, inside

_FOLDERS = {
    "static": Path(__file__).with_name("static").resolve(),
    "report": Path(html.__file__).with_name("assets").resolve(),
    "monaco": Path(rocher.path()).resolve(),
}
# Stated here, since Windows may map `.js` to `text/plain`.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".ttf": "font/ttf"}

router = APIRouter(route_class=PageRoute)


@router.get("/")
def page() -> Response:
    return asset("static", "index.html")


@router.get("/files/{folder}/{name:path}")
def asset(folder: str, name: str) -> Response:
    path = inside(_FOLDERS[folder], name) if folder in _FOLDERS else None
    if not (path and path.suffix in _MEDIA_TYPES and path.is_file()):
        return problem_response(404, Problem("usage", "There is no such file."))
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix], headers={"Cache-Control": "no-cache"})


class OpenWorkspace(TypedDict):
    """What the server works on. `projects` are those under `start`, which the page offers while none is open."""

    id: str
    version: str
    start: str
    project: str | None
    other_rules: str | None
    projects: list[str]


@router.get("/ui/project")
def project(workspace: CurrentWorkspace) -> OpenWorkspace:
    """It reads no rules, so that the page opens even when they cannot be read."""
    return {
        "id": workspace.id,
        "version": VERSION,
        "start": str(workspace.start),
        "project": str(workspace.project) if workspace.project else None,
        "other_rules": str(workspace.other_rules) if workspace.other_rules else None,
        "projects": workspace.projects(),
    }


@router.post("/ui/project")
def make_project(name: Annotated[str, Body(embed=True, min_length=1)], workspace: CurrentWorkspace) -> OpenWorkspace:
    workspace.make_project(name)
    return project(workspace)

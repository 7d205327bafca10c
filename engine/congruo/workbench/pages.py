"""The workbench's one page, its files, and the project that it shows."""

from pathlib import Path
from typing import Annotated, Any

import rocher
from fastapi import APIRouter, Body
from starlette.responses import FileResponse, Response

from congruo import html
from congruo.errors import Problem
from congruo.version import VERSION
from congruo.workbench.problems import problem_response
from congruo.workbench.workspace import CurrentWorkspace, inside

_FOLDERS = {
    "static": Path(__file__).with_name("static").resolve(),
    "report": Path(html.__file__).with_name("assets").resolve(),
    "monaco": Path(rocher.path()).resolve(),
}
# Stated here, since Windows may map `.js` to `text/plain`.
_MEDIA_TYPES = {".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".ttf": "font/ttf"}

router = APIRouter()


@router.get("/")
def page() -> Response:
    return asset("static", "index.html")


@router.get("/files/{folder}/{name:path}")
def asset(folder: str, name: str) -> Response:
    path = inside(_FOLDERS[folder], name) if folder in _FOLDERS else None
    if not (path and path.suffix in _MEDIA_TYPES and path.is_file()):
        return problem_response(404, Problem("usage", "There is no such file."))
    return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix], headers={"Cache-Control": "no-cache"})


@router.get("/ui/project")
def project(workspace: CurrentWorkspace) -> dict[str, Any]:
    """It reads no rules, so that the page opens even when they cannot be read."""
    return {
        "version": VERSION,
        "start": str(workspace.start),
        "project": workspace.project and str(workspace.project),
        "otherRules": workspace.other_rules and str(workspace.other_rules),
    }


@router.post("/ui/project")
def make_project(name: Annotated[str, Body(embed=True, min_length=1)], workspace: CurrentWorkspace) -> dict[str, Any]:
    workspace.make_project(name)
    return project(workspace)

"""The server's routes behind its guards."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.responses import JSONResponse
from starlette.types import ASGIApp

from congruo.errors import CongruoError, Problem
from congruo.version import VERSION
from congruo.workbench import jobs, pages
from congruo.workbench.api import routes as api
from congruo.workbench.audit import routes as audit
from congruo.workbench.day import routes as day
from congruo.workbench.day.results import Results
from congruo.workbench.day.uploads import Uploads
from congruo.workbench.guards import Access, Guards
from congruo.workbench.problems import error_data, problem_response
from congruo.workbench.revise import routes as revise
from congruo.workbench.workspace import Workspace

_WORKBENCH = {
    "": pages.router,
    "/ui/jobs": jobs.router,
    "/ui/day": day.router,
    "/ui/revise": revise.router,
    "/ui/audit": audit.router,
}


def application(workspace: Workspace, access: Access) -> ASGIApp:
    """FastAPI's own documentation pages load from the internet, so there are none."""
    app = FastAPI(title="congruo", version=VERSION, openapi_url="/api/v1/openapi.json", docs_url=None, redoc_url=None)
    app.state.workspace, app.state.jobs = workspace, jobs.Jobs()
    app.state.uploads, app.state.results = Uploads(), Results()
    app.exception_handler(CongruoError)(_refusal)
    app.exception_handler(RequestValidationError)(_malformed)
    app.include_router(api.router, prefix="/api/v1")
    if not access.api_only:
        for prefix, router in _WORKBENCH.items():
            app.include_router(router, prefix=prefix, include_in_schema=False)
    return Guards(app, access)


def _refusal(request: Request, error: CongruoError) -> JSONResponse:
    """A browser logs every status of 400 or more as an error, so our own page gets a refusal as an ordinary answer."""
    if "x-workbench" in request.headers:
        return JSONResponse({"refusal": error_data(error)})
    return JSONResponse(error_data(error), 422)


def _malformed(request: Request, error: RequestValidationError) -> JSONResponse:
    messages = (f"`{'.'.join(map(str, each['loc']))}`: {each['msg']}." for each in error.errors())
    return problem_response(422, *(Problem("usage", message) for message in messages))

"""The server's routes behind its guards."""

import asyncio

from fastapi import Depends, FastAPI
from starlette.types import ASGIApp

from congruo.version import VERSION
from congruo.workbench import extending, jobs, ledger, pages, texts
from congruo.workbench.access import Access
from congruo.workbench.answers import add_refusals
from congruo.workbench.api import routes as api
from congruo.workbench.api.document import add_examples
from congruo.workbench.audit import outcomes
from congruo.workbench.audit import routes as audit
from congruo.workbench.day import result_routes
from congruo.workbench.day import routes as day
from congruo.workbench.day.results import Results
from congruo.workbench.day.uploads import Uploads
from congruo.workbench.guards import Guards
from congruo.workbench.revise import live_routes as live
from congruo.workbench.revise import routes as revise
from congruo.workbench.workspace import Workspace, refuse_old_page

_WORKBENCH = {
    "": pages.router,
    "/ui/jobs": jobs.router,
    "/ui/day": day.router,
    "/ui/day/results": result_routes.router,
    "/ui/revise": revise.router,
    "/ui/extend": extending.router,
    "/ui/texts": texts.router,
    "/ui/live": live.router,
    "/ui/audit": audit.router,
    "/ui/audit/outcomes": outcomes.router,
    "/ui/ledger": ledger.router,
}
_RUNS_AT_ONCE = 8
_DESCRIPTION = (
    "Runs congruo's rule sets on a snapshot. Quantities and amounts are text, so that no reader rounds them. "
    "A later release may add calls, parameters and fields."
)


def application(workspace: Workspace, access: Access) -> ASGIApp:
    """FastAPI's own documentation pages load from the internet, so there are none."""
    app = FastAPI(
        title="congruo",
        version=VERSION,
        description=_DESCRIPTION,
        openapi_url="/api/v1/openapi.json",
        docs_url=None,
        redoc_url=None,
        redirect_slashes=False,
    )
    app.state.workspace, app.state.turns = workspace, asyncio.Semaphore(_RUNS_AT_ONCE)
    app.state.max_mib = access.max_mib
    add_refusals(app)
    app.include_router(api.router, prefix="/api/v1")
    add_examples(app, workspace)
    if not access.api_only:
        app.state.jobs, app.state.uploads, app.state.results = jobs.Jobs(), Uploads(), Results()
        for prefix, router in _WORKBENCH.items():
            app.include_router(router, prefix=prefix, include_in_schema=False, dependencies=[Depends(refuse_old_page)])
    return Guards(app, access)

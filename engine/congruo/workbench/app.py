"""The server's routes behind its guards."""

import asyncio

from fastapi import Depends, FastAPI
from starlette.types import ASGIApp

from congruo.operations.workspace import Workspace
from congruo.version import VERSION
from congruo.workbench import api, routes
from congruo.workbench.access import Access
from congruo.workbench.answers import add_refusals
from congruo.workbench.guards import Guards
from congruo.workbench.routing import Jobs, refuse_old_page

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
    api.add_examples(app, workspace)
    if not access.api_only:
        app.state.jobs = Jobs()
        app.include_router(routes.router, include_in_schema=False, dependencies=[Depends(refuse_old_page)])
    return Guards(app, access)

"""The route that starts a firm's own limits. It writes the new rule set's files at once."""

from typing import Annotated

from fastapi import APIRouter, Body
from typing_extensions import TypedDict

from congruo.operations.extending import FIRST_REVISION, extend
from congruo.workbench.answers import PageRoute
from congruo.workbench.workspace import CurrentWorkspace

Text = Annotated[str, Body()]

router = APIRouter(route_class=PageRoute)


class StartedExtension(TypedDict):
    ruleset: str
    revision: str


@router.post("/start")
def start(ruleset: Text, name: Text, workspace: CurrentWorkspace, title: Text = "") -> StartedExtension:
    workspace.library()  # refuses links that lead out of the project
    extend(ruleset, name, title=title, rules=workspace.path("rules"))
    return {"ruleset": name, "revision": FIRST_REVISION}

"""The routes that start a firm's own limits. The new rule set's files are written at once."""

from typing import Annotated

from fastapi import APIRouter, Body
from typing_extensions import TypedDict

from congruo.operations.extending import FIRST_REVISION, extend
from congruo.rulesets.programs import program_for
from congruo.workbench.answers import PageRoute
from congruo.workbench.workspace import CurrentWorkspace

Text = Annotated[str, Body()]

router = APIRouter(route_class=PageRoute)


class StartedExtension(TypedDict):
    ruleset: str
    revision: str


class LimitableResult(TypedDict):
    """A result whose rows a limit may test, with the columns that its formula may read."""

    name: str
    says: str
    columns: list[str]


@router.post("/results")
def results(ruleset: Annotated[str, Body(embed=True)], workspace: CurrentWorkspace) -> list[LimitableResult]:
    library = workspace.library()
    program = program_for(library, library.ruleset(ruleset).latest)
    return [
        {"name": name, "says": output.note.says, "columns": sorted(program.visible(output.table))}
        for name, output in program.outputs.items()
    ]


@router.post("/start")
def start(
    ruleset: Text, name: Text, result: Text, when: Text, says: Text, workspace: CurrentWorkspace
) -> StartedExtension:
    workspace.library()  # refuses links that lead out of the project
    extend(ruleset, name, result=result, when=when, says=says, rules=workspace.path("rules"))
    return {"ruleset": name, "revision": FIRST_REVISION}

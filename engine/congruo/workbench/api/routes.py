"""The calls for programs. Each answers with the JSON of the operation of its name."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path
from fastapi.security import HTTPBearer

from congruo.evaluation.runs.run import Run
from congruo.gme.agenda import TimetableAnswer, agenda_json
from congruo.operations import describe, explain, revisions, run, seek, timetable
from congruo.operations.revisions import RuleSetList
from congruo.running import request
from congruo.running.request import RunChoices
from congruo.workbench.answers import JsonAnswer, Refusal
from congruo.workbench.api import document
from congruo.workbench.api.requests import SNAPSHOT_BODY, SentSnapshot, query_of
from congruo.workbench.day.uploads import Upload
from congruo.workbench.workspace import CurrentWorkspace, Workspace

_REFUSALS = {
    401: "There is no valid token.",
    403: "The `Host` or the `Origin` is not the server's.",
    404: "There is no such address.",
    413: "The body is larger than the server takes: 128 MiB, unless it was started with another limit.",
    422: "The input is wrong, or the rules refuse it.",
}
_PASSED = "Congruo-Passed"
_RUN_HEADERS: dict[str, Any] = {
    _PASSED: {
        "description": "`false` if anything was corrected, rejected or short, or if the snapshot has a gap.",
        "required": True,
        "schema": {"type": "string", "enum": ["true", "false"]},
    }
}

RuleSetName = Annotated[str, Path(description="The rule set's name, as the list of rule sets gives it.")]
FlowDay = Annotated[str, Path(description="The flow day.", examples=["2025-03-12"])]

# The guards check the token. `HTTPBearer` only puts it in the OpenAPI document.
router = APIRouter(
    dependencies=[Depends(HTTPBearer(auto_error=False))],
    responses={status: {"model": Refusal, "description": text} for status, text in _REFUSALS.items()},
    generate_unique_id_function=lambda route: route.name,
)


@router.get("/rulesets", response_model=RuleSetList, dependencies=[query_of()])
def list_rulesets(workspace: CurrentWorkspace) -> JsonAnswer:
    """List the rule sets and their revisions, with dates, sourcing and standing."""
    library = workspace.library()
    listing = revisions.list_rulesets(rules=library)
    listing.raise_problems()
    return JsonAnswer(listing.to_dict())


@router.get("/rulesets/{ruleset}", name="describe", response_model=describe.Description)
def describe_call(
    ruleset: RuleSetName, query: Annotated[Any, query_of(describe.DescribeRequest)], workspace: CurrentWorkspace
) -> JsonAnswer:
    """Give the tables that a rule set reads and writes, with their columns, types and units."""
    [asked] = query
    return JsonAnswer(describe.describe(ruleset, workspace.library(), **asked))


@router.post(
    "/rulesets/{ruleset}/run",
    name="run",
    response_model=document.RunAnswer,
    responses={200: {"headers": _RUN_HEADERS}},
    openapi_extra=SNAPSHOT_BODY,
)
def run_call(
    ruleset: RuleSetName,
    query: Annotated[Any, query_of(RunChoices, run.RunRequest)],
    sent: SentSnapshot,
    workspace: CurrentWorkspace,
) -> JsonAnswer:
    """Run a rule set on a snapshot."""
    choices, asked = query
    answer = run.assess(_run(ruleset, sent, choices, workspace), **asked)
    return JsonAnswer(answer.to_dict(), headers={_PASSED: "true" if answer.passed else "false"})


@router.post(
    "/rulesets/{ruleset}/explain", name="explain", response_model=document.TraceStep, openapi_extra=SNAPSHOT_BODY
)
def explain_call(
    ruleset: RuleSetName,
    query: Annotated[Any, query_of(RunChoices, explain.ExplainRequest)],
    sent: SentSnapshot,
    workspace: CurrentWorkspace,
) -> JsonAnswer:
    """Give the rules, clauses and input rows behind one value."""
    choices, asked = query
    return JsonAnswer(explain.explain(_run(ruleset, sent, choices, workspace), **asked).to_dict())


@router.post("/rulesets/{ruleset}/seek", name="seek", response_model=document.SeekAnswer, openapi_extra=SNAPSHOT_BODY)
def seek_call(
    ruleset: RuleSetName,
    query: Annotated[Any, query_of(RunChoices, seek.SeekRequest)],
    sent: SentSnapshot,
    workspace: CurrentWorkspace,
) -> JsonAnswer:
    """Find the value of an input, nearest to its present one, at which an outcome holds."""
    choices, asked = query
    return JsonAnswer(seek.seek(_run(ruleset, sent, choices, workspace), **asked).to_dict())


@router.get("/timetable/{day}", name="timetable", response_model=TimetableAnswer)
def timetable_call(
    day: FlowDay, query: Annotated[Any, query_of(timetable.TimetableRequest)], workspace: CurrentWorkspace
) -> JsonAnswer:
    """Give a flow day's gates, and what is open at an instant."""
    [asked] = query
    return JsonAnswer(agenda_json(*timetable.timetable(day, rules=workspace.library(), **asked)))


def _run(ruleset: str, sent: Upload, choices: RunChoices, workspace: Workspace) -> Run:
    choices["layout"], choices["prices"], choices["amend"] = sent.layout, sent.files("prices"), sent.files("amend")
    return request.run(ruleset, sent.snapshot, rules=workspace.library(), **choices)

"""The calls for programs. Each answers as the command of its name does with `--format json`."""

from typing import Annotated, Any

from fastapi import APIRouter, Depends, Path, Query
from fastapi.security import HTTPBearer

from congruo import trace
from congruo.audit.comparison.sensitivity import sensitivity
from congruo.audit.seek.seeking import seek_in
from congruo.authoring.revisions.listing import listing_data
from congruo.evaluation.runs.run import Run
from congruo.gme import timetables
from congruo.gme.agenda import agenda_json
from congruo.output.files import as_json
from congruo.running import request
from congruo.running.assignments import assignments
from congruo.workbench.api import answers, parameters
from congruo.workbench.api.bodies import SNAPSHOT_BODY, SentSnapshot
from congruo.workbench.day.uploads import Upload
from congruo.workbench.problems import JsonAnswer
from congruo.workbench.workspace import CurrentWorkspace, Workspace

_REFUSALS = {
    401: "There is no valid token.",
    403: "The `Host` or the `Origin` is not the server's.",
    404: "There is no such address.",
    413: "The body is larger than the server takes: 128 MiB, unless it was started with another `--max-mib`.",
    422: "The input is wrong, or the rules refuse it.",
}
_PASSED = "Congruo-Passed"
_RUN_HEADERS: dict[str, Any] = {
    _PASSED: {
        "description": "`false` where `congruo run --strict` would exit 1.",
        "required": True,
        "schema": {"type": "string", "enum": ["true", "false"]},
    }
}

RuleSetName = Annotated[str, Path(description="The rule set's name, as the list of rule sets gives it.")]
FlowDay = Annotated[str, Path(description="The flow day.", examples=["2025-03-12"])]

# The guards check the token. `HTTPBearer` only puts it in the OpenAPI document.
router = APIRouter(
    dependencies=[Depends(HTTPBearer(auto_error=False)), Depends(parameters.refuse_repeats)],
    responses={status: {"model": answers.Refusal, "description": text} for status, text in _REFUSALS.items()},
    generate_unique_id_function=lambda route: route.name,
)


@router.get("/rulesets", response_model=answers.RuleSetList)
def list_rulesets(query: Annotated[parameters.Parameters, Query()], workspace: CurrentWorkspace) -> JsonAnswer:
    """List the rule sets and their revisions, with dates, sourcing and standing."""
    library = workspace.library()
    return JsonAnswer(listing_data(library, [library.ruleset(name) for name in library.names]))


@router.post(
    "/rulesets/{ruleset}/run",
    response_model=answers.RunAnswer,
    responses={200: {"headers": _RUN_HEADERS}},
    openapi_extra=SNAPSHOT_BODY,
)
def run(
    ruleset: RuleSetName,
    query: Annotated[parameters.RunParameters, Query()],
    sent: SentSnapshot,
    workspace: CurrentWorkspace,
) -> JsonAnswer:
    """Run a rule set on a snapshot."""
    result = _run(ruleset, sent, query, workspace)
    alternatives = sensitivity(result) if query.sensitivity else None
    document = as_json(result)
    if alternatives is not None:
        document["sensitivity"] = [each.to_dict() for each in alternatives]
    return JsonAnswer(document, headers={_PASSED: "true" if result.passed else "false"})


@router.post("/rulesets/{ruleset}/explain", response_model=answers.TraceStep, openapi_extra=SNAPSHOT_BODY)
def explain(
    ruleset: RuleSetName,
    query: Annotated[parameters.ExplainParameters, Query()],
    sent: SentSnapshot,
    workspace: CurrentWorkspace,
) -> JsonAnswer:
    """Give the rules, clauses and input rows behind one value."""
    keys = assignments(query.key)
    result = _run(ruleset, sent, query, workspace)
    return JsonAnswer(trace.explain(result, query.target, keys, full=query.full).to_dict())


@router.post("/rulesets/{ruleset}/seek", response_model=answers.SeekAnswer, openapi_extra=SNAPSHOT_BODY)
def seek(
    ruleset: RuleSetName,
    query: Annotated[parameters.SeekParameters, Query()],
    sent: SentSnapshot,
    workspace: CurrentWorkspace,
) -> JsonAnswer:
    """Find the value of an input, nearest to its present one, at which an outcome holds."""
    keys = assignments(query.key)
    result = _run(ruleset, sent, query, workspace)
    return JsonAnswer(seek_in(result, query.vary, query.until, keys, None).to_dict())


@router.get("/timetable/{day}", response_model=answers.TimetableAnswer)
def timetable(
    day: FlowDay, query: Annotated[parameters.TimetableParameters, Query()], workspace: CurrentWorkspace
) -> JsonAnswer:
    """Give a flow day's gates, and what is open at an instant."""
    times = timetables.timetable(day, revision=query.revision, rules=workspace.library())
    instant = timetables.moment(query.at, times)
    return JsonAnswer(agenda_json(times.only(query.session) if query.session else times, instant))


def _run(ruleset: str, sent: Upload, query: parameters.SnapshotParameters, workspace: Workspace) -> Run:
    choices = query.choices()
    choices["layout"], choices["prices"] = sent.layout, sent.files("prices")
    return request.run(ruleset, sent.snapshot, rules=workspace.library(), **choices)

"""The calls for programs, each of which answers with the JSON of the operation of its name.

A call's snapshot is saved for the length of the call, and read as any other file is.
"""

import gc
from collections import Counter
from collections.abc import AsyncGenerator, AsyncIterator
from contextlib import AsyncExitStack
from copy import deepcopy
from tempfile import SpooledTemporaryFile
from typing import TYPE_CHECKING, Annotated, Any, BinaryIO, Literal, cast, get_type_hints

from fastapi import APIRouter, Depends, FastAPI, Path, Query, Request
from fastapi.security import HTTPBearer
from pydantic import ConfigDict, Field, create_model
from python_multipart.multipart import parse_options_header
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import UploadFile
from starlette.exceptions import HTTPException
from starlette.formparsers import MultiPartException, MultiPartParser

from congruo.errors import Problem, UsageError
from congruo.messages import say
from congruo.operations import describe, explain, revisions, run, seek, timetable
from congruo.operations.holding import ROLES, Incoming, Role, Upload, copied
from congruo.operations.refusals import Refusal
from congruo.operations.revisions import RuleSetList
from congruo.operations.workspace import Workspace
from congruo.parameters import Parameter, assignments, parameters_of
from congruo.running.request import RunChoices
from congruo.running.request import run as run_ruleset
from congruo.workbench.answers import JsonAnswer
from congruo.workbench.routing import CurrentWorkspace

if TYPE_CHECKING:
    from congruo.evaluation.runs.run import Run

MOST_FILES = 2000

_JSON_NAME = "snapshot.json"
_ROLES: dict[str, Role] = {"layout": "layout", "price_files": "prices", "amend": "amend"}
_LARGE_BYTES = 1 << 20
_END_BYTES = 4096
_HINT = "Send a JSON document of tables, or files as multipart/form-data. Options go in the query."


def _file(description: str) -> dict[str, Any]:
    return {"type": "string", "format": "binary", "description": description}


_ROW = {"type": "object", "additionalProperties": {"type": ["string", "number", "boolean", "null"]}}
_DOCUMENT = {
    "type": "object",
    "description": "Each table's name, and under it a list of rows. A number is read exactly as it is written.",
    "properties": {"format": {"enum": [1, "1"]}},
    "additionalProperties": {"type": ["array", "null"], "items": _ROW},
}
_FORM = {
    "type": "object",
    "properties": {
        "files": {"type": "array", "items": _file("A table in a file named after it, or one workbook or document.")},
        "layout": _file("How your own files are laid out."),
        "price_files": {"type": "array", "items": _file("One of GME's or Terna's price files.")},
        "amend": {"type": "array", "items": _file("Rows to replace those with the same keys. Files go by name.")},
    },
}
SNAPSHOT_BODY = {
    "requestBody": {
        "required": True,
        "content": {"application/json": {"schema": _DOCUMENT}, "multipart/form-data": {"schema": _FORM}},
    }
}
"""For the OpenAPI document. FastAPI does not parse these bodies, since it would turn their numbers into floats."""


async def _saved(request: Request) -> AsyncIterator[Upload]:
    """A call takes its turn only once all its body has come, so that a slow client holds up no other."""
    async with AsyncExitStack() as stack:
        is_form = request.headers.get("content-type", "").lower().startswith("multipart/form-data")
        files = await (_form_files(request, stack) if is_form else _json_file(request, stack))
        await stack.enter_async_context(request.app.state.turns)
        upload = await run_in_threadpool(copied, files)
        request.state.folders = [*(upload.folder / role for role in ROLES), upload.folder]  # no refusal names these
        stack.push_async_callback(run_in_threadpool, _discard, upload)
        yield upload


async def _json_file(request: Request, stack: AsyncExitStack) -> list[Incoming]:
    content = stack.enter_context(SpooledTemporaryFile(_LARGE_BYTES))  # noqa: SIM115
    async for chunk in request.stream():
        content.write(chunk)
    if not content.tell():
        raise UsageError(Problem("usage", "The request holds no snapshot.", hint=_HINT))
    content.seek(0)
    return [Incoming("tables", _JSON_NAME, cast(BinaryIO, content))]


async def _form_files(request: Request, stack: AsyncExitStack) -> list[Incoming]:
    try:
        form = await MultiPartParser(request.headers, _whole_form(request), max_files=MOST_FILES).parse()
    except MultiPartException as cause:
        raise HTTPException(400, cause.message) from None
    stack.push_async_callback(form.close)
    files = []
    for name, part in form.multi_items():
        if not isinstance(part, UploadFile):
            raise UsageError(Problem("usage", say("The part `{name}` is not a file.", name=name), hint=_HINT))
        files.append(Incoming(_ROLES.get(name, "tables"), part.filename or "", part.file))
    if not files:
        raise UsageError(Problem("usage", "The request holds no files.", hint=_HINT))
    return files


async def _whole_form(request: Request) -> AsyncGenerator[bytes, None]:
    """Starlette's parser drops a last file that is cut short, and says nothing."""
    _, options = parse_options_header(request.headers["content-type"])
    end = b""
    async for chunk in request.stream():
        end = (end + chunk)[-_END_BYTES:]
        yield chunk
    if b"--" + options[b"boundary"] + b"--" not in end:
        raise MultiPartException("It ends before its closing boundary.")


def _discard(upload: Upload) -> None:
    """A run's parts refer to one another, and the collector cannot see how large their columns are."""
    size = sum(path.stat().st_size for path in upload.files("tables"))
    upload.temporary.cleanup()
    if size > _LARGE_BYTES:
        gc.collect()


SentSnapshot = Annotated[Upload, Depends(_saved, scope="function")]


def query_of(*requests: type) -> Any:
    """A dependency that gives a mapping for each of the requests. Files come in the body, so they have no parameter.

    A parameter that is not known is refused: were it ignored, a misspelt option would give a wrong answer.
    """
    offered = [{key: each for key, each in parameters_of(kind) if "path" not in each.form} for kind in requests]
    by_name = {each.spelt: each for parameters in offered for each in parameters.values()}
    fields: dict[str, Any] = {name: _field(each) for name, each in by_name.items()}
    fields["format"] = (Literal["json"], Field("json", description="Every answer is JSON."))
    model: Any = create_model("Parameters", __config__=ConfigDict(extra="forbid"), **fields)

    async def read(call: Request, query: Annotated[model, Query()]) -> list[dict[str, Any]]:
        for name, count in Counter(name for name, _ in call.query_params.multi_items()).items():
            if count > 1 and not (name in by_name and by_name[name].is_repeatable):  # FastAPI would take the last
                message = say("The parameter `{name}` is given twice.", name=name)
                raise UsageError(Problem("usage", message, hint="Keep one."))
        return [{key: _value(query, each) for key, each in parameters.items()} for parameters in offered]

    return Depends(read)


def _field(parameter: Parameter) -> tuple[Any, Any]:
    says = (
        say("{says} Write it as {looks_like}.", says=parameter.says, looks_like=parameter.looks_like)
        if parameter.looks_like
        else parameter.says
    )
    if parameter.is_repeatable:
        return list[str], Field([], description=says)
    if parameter.form == "switch":
        return bool, Field(False, description=says)
    kind: Any = Literal[parameter.choices] if parameter.choices else str
    return (kind, Field(description=says)) if parameter.is_required else (kind | None, Field(None, description=says))


def _value(query: object, parameter: Parameter) -> Any:
    value = getattr(query, parameter.spelt)
    return assignments(value) if parameter.form == "pairs" else value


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
_TIMETABLE = get_type_hints(timetable.DayTimetable.to_dict)["return"]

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
    listing = revisions.list_rulesets(rules=workspace.library())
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
    response_model=describe.RunAnswer,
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
    "/rulesets/{ruleset}/explain", name="explain", response_model=describe.TraceStep, openapi_extra=SNAPSHOT_BODY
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


@router.post("/rulesets/{ruleset}/seek", name="seek", response_model=describe.SeekAnswer, openapi_extra=SNAPSHOT_BODY)
def seek_call(
    ruleset: RuleSetName,
    query: Annotated[Any, query_of(RunChoices, seek.SeekRequest)],
    sent: SentSnapshot,
    workspace: CurrentWorkspace,
) -> JsonAnswer:
    """Find the value of an input, nearest to its present one, at which an outcome holds."""
    choices, asked = query
    return JsonAnswer(seek.seek(_run(ruleset, sent, choices, workspace), **asked).to_dict())


@router.get("/timetable/{day}", name="timetable", response_model=_TIMETABLE)
def timetable_call(
    day: FlowDay, query: Annotated[Any, query_of(timetable.TimetableRequest)], workspace: CurrentWorkspace
) -> JsonAnswer:
    """Give a flow day's gates, and what is open at an instant."""
    [asked] = query
    return JsonAnswer(timetable.timetable(day, rules=workspace.library(), **asked).to_dict())


def _run(ruleset: str, sent: Upload, choices: RunChoices, workspace: Workspace) -> "Run":
    choices["layout"], choices["prices"], choices["amend"] = sent.layout, sent.files("prices"), sent.files("amend")
    return run_ruleset(ruleset, sent.snapshot, rules=workspace.library(), **choices)


def add_examples(app: FastAPI, workspace: Workspace) -> None:
    """Give the call that runs a rule set an example for each one that the server has when the document is asked for."""
    without_examples = app.openapi

    def openapi() -> dict[str, Any]:
        document, examples = deepcopy(without_examples()), describe.example_snapshots(workspace.library())
        call = document["paths"]["/api/v1/rulesets/{ruleset}/run"]["post"]
        parameters = {each["name"]: each for each in call["parameters"]}
        parameters["ruleset"]["examples"] = {name: {"value": name} for name in examples}
        parameters["at"]["examples"] = {name: {"value": each["at"]} for name, each in examples.items() if each["at"]}
        call["requestBody"]["content"]["application/json"]["examples"] = {
            name: {
                "summary": say("A snapshot for {ruleset}. Send it with the parameters of that example.", ruleset=name),
                "value": each["snapshot"],
            }
            for name, each in examples.items()
        }
        return document

    app.openapi = openapi  # type: ignore[method-assign]

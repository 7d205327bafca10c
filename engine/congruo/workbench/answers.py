"""How answers and refusals are sent as JSON. Their sentences stay data until then."""

import json
import os
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from pydantic import BaseModel
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from congruo.errors import CongruoError, Problem
from congruo.messages import FOR_PEOPLE, Option, PeoplesPhrasing, Phrasing, say
from congruo.operations.days import RefusedDayError
from congruo.operations.reading import HowRead
from congruo.operations.refusals import Refusal, refusal_of

FAULT = Problem("internal", say("congruo itself failed. The window in which it was started shows where."))

LABELS = {
    "at": say("Judged at"),
    "revision": say("Revision"),
    "drafts": say("Let drafts judge"),
    "reading": say("Reading"),
    "decimal": say("Decimal mark"),
    "encoding": say("Encoding"),
    "layout": say("Saved layout"),
    "prices": say("Add price files"),
    "amend": say("Add corrections"),
    "vary": say("Vary"),
    "until": say("This outcome"),
    "toward": say("Direction"),
    "from": say("From"),
    "to": say("To"),
    "verify": say("Verify"),
    "complete": say("They are complete"),
    "sample": say("Sample size"),
    "by": say("Signed by"),
    "note": say("Note"),
    "despite": say("Reason for signing with reservations"),
    "why": say("Why the new text overrides them"),
    "corrects": say("Start an erratum"),
    "reseal": say("I sign the new text"),
}
"""The label of each option's field on the page."""


class _PagePhrasing(PeoplesPhrasing):
    """The phrasing of the workbench, which calls an option by the label of its field."""

    def option(self, option: Option) -> str:
        if not (label := LABELS.get(option.name)):
            return super().option(option)
        if option.value:
            return say("{value} under “{label}”", value=option.value, label=label)
        return say("“{label}”", label=label)


FOR_THE_PAGE = _PagePhrasing()


class _PhrasingWithoutFolders(Phrasing):
    """The phrasing for programs. It names a file within the rules or the snapshot, without the server's folders."""

    def __init__(self, folders: Iterable[Path]) -> None:
        self._folders = [str(folder) for folder in folders]

    def text(self, text: str) -> str:
        text = super().text(text)
        for folder in self._folders:
            text = text.replace(folder + os.sep, "").replace(folder, "")
        return text


def worded(data: Any, phrasing: Phrasing) -> Any:
    """Turn an answer into plain data, with every message in it put into words."""
    match data:
        case str():
            return phrasing.text(data)
        case Mapping() | BaseModel():
            return {worded(key, phrasing): worded(value, phrasing) for key, value in dict(data).items()}
        case list() | tuple():
            return [worded(each, phrasing) for each in data]
        case _ if is_dataclass(data):
            return {each.name: worded(getattr(data, each.name), phrasing) for each in fields(data)}
    return data


class JsonAnswer(JSONResponse):
    """JSON that can quote half of a character, which a caller's own JSON may hold and UTF-8 cannot.

    Unlike FastAPI's encoder it fails on a `Decimal`, and so never rounds one to a float.
    """

    def render(self, content: Any) -> bytes:
        return json.dumps(content, ensure_ascii=False, separators=(",", ":")).encode(errors="backslashreplace")


class RefusedDay(Refusal):
    """Why a day was not judged, and how far its files can be read."""

    reading: HowRead | None


def problem_response(status: int, *problems: Problem) -> JsonAnswer:
    return JsonAnswer(worded(refusal_of(CongruoError(*problems)), FOR_PEOPLE), status)


def too_large(max_mib: int) -> Problem:
    hint = say("Send fewer days at a time, or start `congruo serve` with a higher limit.")
    return Problem("limit", say("This server takes at most {size:,} MiB at a time.", size=max_mib), hint=hint)


def add_refusals(app: FastAPI) -> None:
    """Answer whatever a route raises with a list of problems."""
    app.exception_handler(CongruoError)(_bad_input)
    app.exception_handler(RequestValidationError)(_bad_parameters)
    app.exception_handler(HTTPException)(_bad_call)
    app.exception_handler(ClientDisconnect)(_cut_off)
    app.exception_handler(Exception)(_fault)


def _bad_input(request: Request, error: CongruoError) -> Response:
    phrasing: Phrasing = FOR_THE_PAGE
    if request.url.path.startswith("/api/"):
        sent = getattr(request.state, "folders", [])
        phrasing = _PhrasingWithoutFolders([*sent, request.app.state.workspace.rules_folder])
    refusal = refusal_of(error)
    if isinstance(error, RefusedDayError):
        refusal = RefusedDay(**refusal, reading=error.reading)
    return JsonAnswer(worded(refusal, phrasing), 500 if FAULT in error.problems else 422)


def _bad_parameters(request: Request, error: RequestValidationError) -> Response:
    problems = []
    for each in error.errors():
        name = ".".join(map(str, each["loc"]))
        if each["type"] == "extra_forbidden":
            message = say("`{name}`: This call has no such parameter.", name=name)
        else:
            message = say("`{name}`: {reason}.", name=name, reason=each["msg"])
        problems.append(Problem("usage", message))
    return problem_response(422, *problems)


def _bad_call(request: Request, error: HTTPException) -> Response:
    """Starlette's 400 is for a body that it cannot take apart, which is bad input like any other."""
    if error.status_code == 400:
        message = say("The body cannot be read. {reason}", reason=error.detail)
        return problem_response(422, Problem("unreadable", message))
    if error.status_code == 413:
        return problem_response(413, too_large(request.app.state.max_mib))
    hint = say("/api/v1/openapi.json lists the calls.")
    response = problem_response(error.status_code, Problem("usage", say("{reason}.", reason=error.detail), hint=hint))
    response.headers.update(error.headers or {})
    return response


def _cut_off(request: Request, error: ClientDisconnect) -> Response:
    return problem_response(422, Problem("unreadable", say("The body was cut off.")))


def _fault(request: Request, error: Exception) -> Response:
    """The exception goes on to the server, which logs it."""
    return problem_response(500, FAULT)

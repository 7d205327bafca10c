"""Whatever a route raises is answered with a list of problems."""

import re
from dataclasses import replace
from tempfile import gettempdir

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect
from starlette.responses import Response

from congruo.errors import CongruoError, Problem
from congruo.workbench.day.uploads import ROLES
from congruo.workbench.guards import BodyTooLargeError
from congruo.workbench.problems import FAULT, JsonAnswer, error_data, problem_response
from congruo.workbench.workspace import Workspace


def add_refusals(app: FastAPI) -> None:
    app.exception_handler(CongruoError)(_bad_input)
    app.exception_handler(RequestValidationError)(_bad_parameters)
    app.exception_handler(BodyTooLargeError)(_too_large)
    app.exception_handler(HTTPException)(_bad_call)
    app.exception_handler(ClientDisconnect)(_cut_off)
    app.exception_handler(Exception)(_fault)


def _bad_input(request: Request, error: CongruoError) -> Response:
    if request.url.path.startswith("/api/"):
        error = _without_paths(error, request.app.state.workspace)
    return JsonAnswer(error_data(error), 500 if FAULT in error.problems else 422)


def _without_paths(error: CongruoError, workspace: Workspace) -> CongruoError:
    """A program is told a file's name within the rules or the snapshot, and nothing of the server's folders."""
    folders = [
        f"{re.escape(gettempdir())}[\\\\/]congruo-\\w+(?:[\\\\/](?:{'|'.join(ROLES)}))?",
        re.escape(str(workspace.rules_folder)),
    ]
    pattern = re.compile(f"(?:{'|'.join(folders)})[\\\\/]?")

    def plain(problem: Problem) -> Problem:
        place = problem.place and replace(problem.place, file=pattern.sub("", problem.place.file))
        return Problem(problem.code, pattern.sub("", problem.message), place, pattern.sub("", problem.hint))

    return CongruoError(*map(plain, error.problems), omitted=error.omitted)


def _bad_parameters(request: Request, error: RequestValidationError) -> Response:
    problems = []
    for each in error.errors():
        reason = "This call has no such parameter" if each["type"] == "extra_forbidden" else each["msg"]
        problems.append(Problem("usage", f"`{'.'.join(map(str, each['loc']))}`: {reason}."))
    return problem_response(422, *problems)


def _too_large(request: Request, error: BodyTooLargeError) -> Response:
    return problem_response(413, error.problem)


def _bad_call(request: Request, error: HTTPException) -> Response:
    """Starlette's 400 is for a body that it cannot take apart, which is bad input like any other."""
    if error.status_code == 400:
        return problem_response(422, Problem("unreadable", f"The body cannot be read. {error.detail}"))
    hint = "/api/v1/openapi.json lists the calls."
    response = problem_response(error.status_code, Problem("usage", f"{error.detail}.", hint=hint))
    response.headers.update(error.headers or {})
    return response


def _cut_off(request: Request, error: ClientDisconnect) -> Response:
    return problem_response(422, Problem("unreadable", "The body was cut off."))


def _fault(request: Request, error: Exception) -> Response:
    """The exception goes on to the server, which logs it."""
    return problem_response(500, FAULT)

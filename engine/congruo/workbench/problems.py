"""Problems as the JSON of an answer."""

from dataclasses import asdict
from typing import Any

from starlette.responses import JSONResponse

from congruo.errors import CongruoError, Problem


def problem_data(problem: Problem) -> dict[str, Any]:
    """`place` holds a file with a line and column, or a file with a row and column. `where` is that in words."""
    return asdict(problem) | {"where": str(problem.place or "")}


def error_data(error: CongruoError) -> dict[str, Any]:
    return {"format": 1, "problems": [problem_data(each) for each in error.problems], "omitted": error.omitted}


def problem_response(status: int, *problems: Problem) -> JSONResponse:
    return JSONResponse(error_data(CongruoError(*problems)), status)

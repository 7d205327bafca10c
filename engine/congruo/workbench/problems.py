"""Problems as the JSON of an answer."""

import json
from dataclasses import asdict
from typing import Any

from starlette.responses import JSONResponse

from congruo.errors import CongruoError, Problem

FAULT = Problem("internal", "congruo itself failed. The window in which it was started shows where.")


class JsonAnswer(JSONResponse):
    """JSON that can quote half of a character, which a caller's own JSON may hold and UTF-8 cannot."""

    def render(self, content: Any) -> bytes:
        return json.dumps(content, ensure_ascii=False, separators=(",", ":")).encode(errors="backslashreplace")


def problem_data(problem: Problem) -> dict[str, Any]:
    """`place` holds a file with a line and column, or a file with a row and column. `where` is that in words."""
    place = problem.place and asdict(problem.place)
    return {
        "code": problem.code,
        "message": problem.message,
        "place": place,
        "hint": problem.hint,
        "where": str(problem.place or ""),
    }


def error_data(error: CongruoError) -> dict[str, Any]:
    return {"format": 1, "problems": [problem_data(each) for each in error.problems], "omitted": error.omitted}


def problem_response(status: int, *problems: Problem) -> JsonAnswer:
    return JsonAnswer(error_data(CongruoError(*problems)), status)

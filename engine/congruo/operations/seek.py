"""The value of an input, nearest to its present one, at which an outcome of a run holds."""

from collections.abc import Mapping
from typing import Annotated, Required, TypedDict, Unpack

from congruo.audit.seek.answer import answer_lines
from congruo.audit.seek.seeking import Toward, seek_in
from congruo.errors import Problem, UsageError, suggest
from congruo.evaluation.runs.run import Run
from congruo.messages import say
from congruo.operations import Assessment
from congruo.operations.explain import as_texts
from congruo.output.scope import gap_lines
from congruo.parameters import Parameter

_SIDES = ("up", "down")
_TOWARD = "Search one way only. If the outcome holds already, find the furthest value at which it still does."


class SeekRequest(TypedDict, total=False):
    """What to vary, and what is wanted."""

    vary: Required[Annotated[str, Parameter("The input to vary.", "TABLE.COLUMN", is_required=True)]]
    until: Required[Annotated[str, Parameter("The outcome wanted.", "TABLE.COLUMN=VALUE", is_required=True)]]
    keys: Annotated[
        Mapping[str, object] | None, Parameter("Picks the rows of either table.", "KEY=VALUE", "pairs", "key")
    ]
    toward: Annotated[Toward, Parameter(_TOWARD, choices=_SIDES)]


def seek(run: Run, **request: Unpack[SeekRequest]) -> Assessment:
    """The answer has `passed` if a value was found. No file is changed."""
    if (toward := request.get("toward")) not in (None, *_SIDES):
        message = say("`{toward}` is not a side to search.", toward=toward)
        raise UsageError(Problem("usage", message, hint=suggest(str(toward), _SIDES)))
    keys = as_texts(request.get("keys"), run)
    answer = seek_in(run, request["vary"], request["until"], keys, run.options.progress, toward)
    return Assessment(answer.value is not None, answer.to_dict, lambda: [*answer_lines(answer), *gap_lines(run.scope)])

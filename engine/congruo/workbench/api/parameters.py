"""A call's query parameters, made from the requests that it takes."""

from collections import Counter
from typing import Annotated, Any, Literal

from fastapi import Depends, Query, Request
from pydantic import ConfigDict, Field, create_model

from congruo.errors import Problem, UsageError
from congruo.parameters import Parameter, assignments, parameters_of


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
                raise UsageError(Problem("usage", f"The parameter `{name}` is given twice.", hint="Keep one."))
        return [{key: _value(query, each) for key, each in parameters.items()} for parameters in offered]

    return Depends(read)


def _field(parameter: Parameter) -> tuple[Any, Any]:
    says = f"{parameter.says} Write it as {parameter.looks_like}." if parameter.looks_like else parameter.says
    if parameter.is_repeatable:
        return list[str], Field([], description=says)
    if parameter.form == "switch":
        return bool, Field(False, description=says)
    kind: Any = Literal[parameter.choices] if parameter.choices else str
    return (kind, Field(description=says)) if parameter.is_required else (kind | None, Field(None, description=says))


def _value(query: object, parameter: Parameter) -> Any:
    value = getattr(query, parameter.spelt)
    return assignments(value) if parameter.form == "pairs" else value

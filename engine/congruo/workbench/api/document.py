"""What the OpenAPI document cannot take from the routes: the answers whose fields come and go, and the examples."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, Literal, get_type_hints

from fastapi import FastAPI
from pydantic import BaseModel, ConfigDict, create_model

from congruo.audit.seek.answer import Answer
from congruo.audit.sensitivity import OtherReading
from congruo.errors import CongruoError
from congruo.messages import say
from congruo.operations.describe import ExampleSnapshot, example_snapshot
from congruo.output.files import Manifest
from congruo.rulesets.loading.library import Library
from congruo.trace.tree import Trace
from congruo.workbench.workspace import Workspace

Row = dict[str, str | int | None]


class RunAnswer(BaseModel):
    """A run's manifest and tables.

    `run`, and each of the rule set's output tables by its name. Quantities, amounts, dates and times are text.
    """

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, list[Row]]

    run: Manifest
    warnings: list[Row]
    sensitivity: list[OtherReading] = []


class Citation(BaseModel):
    """A clause that a step rests on."""

    id: str
    citation: str
    sourced: str


def _step_fields() -> dict[str, Any]:
    """A trace's JSON has the fields of `Trace`, of which only the kind is never empty."""
    hints = get_type_hints(Trace) | {"clauses": list[Citation], "children": "list[TraceStep]"}
    return {name: (hint, ... if name == "kind" else None) for name, hint in hints.items()}


TraceStep = create_model(
    "TraceStep",
    __doc__="One step behind a value, with the steps under it. A field that is empty is left out.",
    __module__=__name__,
    **_step_fields(),
)


@dataclass(frozen=True)
class SeekAnswer(Answer):
    """What a search found.

    `value` is null if none was found. `is_certain` means that every nearer value was tried.
    """

    format: Literal[1]


def add_examples(app: FastAPI, workspace: Workspace) -> None:
    """Give the call that runs a rule set an example for each one that the server has when the document is asked for."""
    without_examples = app.openapi

    def openapi() -> dict[str, Any]:
        document, examples = deepcopy(without_examples()), _examples(workspace.library())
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


@lru_cache(maxsize=1)
def _examples(library: Library) -> dict[str, ExampleSnapshot]:
    """A rule set that has no example, or has a mistake, does not keep the others out of the document."""
    found = {}
    for name in library.names:
        with suppress(CongruoError):
            found[name] = example_snapshot(name, library)
    return found

"""Prints the JSON Schema of all that the workbench's routes take and give. The pages' types are generated from it."""

import json
from inspect import signature
from typing import Union

from fastapi import Response
from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema
from typing_extensions import TypedDict

from congruo.operations.refusals import Refusal
from congruo.workbench.answers import RefusedDay
from congruo.workbench.routes import router


class ForTypeScript(GenerateJsonSchema):
    def field_title_should_be_set(self, schema):
        """A title would make a type of its own out of every field."""
        return False

    def field_is_required(self, field, total):
        """A dataclass is sent with all its fields, even those that have a default."""
        return field["type"] == "dataclass-field" or super().field_is_required(field, total)


def schema():
    answers, others = {}, []
    for route in router.routes:
        answer = signature(route.endpoint).return_annotation
        if not (isinstance(answer, type) and issubclass(answer, Response)):
            answers.setdefault(route.path, answer)
        others += [body.field_info.annotation for body in route.dependant.body_params]
    others += [Refusal, RefusedDay]

    class Calls(TypedDict):
        by_route: TypedDict("Answers", answers)
        other: Union[*others]

    return TypeAdapter(Calls).json_schema(schema_generator=ForTypeScript)


if __name__ == "__main__":
    print(json.dumps(schema()))

"""Texts and paths on the command line, taken as they are.

Typer checks every value with Pydantic, whose import alone takes a third as long as that of Polars.
Numbers, lists, and values that are required but missing are still left to it.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any, get_type_hints

from typer.core import TyperCommand, TyperGroup

_READERS: dict[object, Callable[[str], object]] = {str: str, str | None: str, Path: Path, Path | None: Path}


class PlainValuesCommand(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        types = get_type_hints(self.callback)
        return [_plain(each, types.get(each.name or "")) for each in super().get_params(ctx)]


class PlainValuesGroup(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return [_plain(each, None) for each in super().get_params(ctx)]


def _plain(parameter: Any, annotation: object) -> Any:
    def process_value(context: object, value: object) -> object:
        if value is None and not parameter.required:
            return () if parameter.multiple or parameter.nargs == -1 else None
        if isinstance(value, str) and annotation in _READERS:
            return _READERS[annotation](value)
        return type(parameter).process_value(parameter, context, value)

    parameter.process_value = process_value
    return parameter

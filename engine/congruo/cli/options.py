"""The arguments and options that several commands share, and the options that a request declares."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from congruo.cli.console import progress_bar
from congruo.cli.rule_cache import cached_library
from congruo.errors import Problem, UsageError, suggest
from congruo.messages import say
from congruo.operations.run import Delivery
from congruo.parameters import Parameter, assignments, parameters_of
from congruo.running import request
from congruo.running.request import RunOptions, WhichRules

if TYPE_CHECKING:
    from congruo.evaluation.runs.run import Run

Command = Callable[..., None]
Decorator = Callable[[Command], Command]

PATH = click.Path(path_type=Path, readable=False)
"""Whether a path exists or can be read is for the operation to say, in its own words."""


def declared_option(key: str, parameter: Parameter) -> Decorator:
    def value_of(_context: click.Context, _option: click.Parameter, value: Any) -> Any:
        if parameter.choices and value is not None and value not in parameter.choices:
            hint = suggest(value, parameter.choices)
            raise UsageError(Problem("usage", say("`{value}` is not a choice here.", value=value), hint=hint))
        return assignments(value) if parameter.form == "pairs" else value

    is_bounded = parameter.least is not None or parameter.most is not None
    number = click.IntRange(parameter.least, parameter.most) if is_bounded else click.INT
    types = {"path": PATH, "paths": PATH, "number": number}
    return click.option(
        f"--{parameter.spelt or key}",
        key,
        type=types.get(parameter.form),
        is_flag=parameter.form == "switch" or None,
        multiple=parameter.is_repeatable,
        required=parameter.is_required,
        callback=value_of,
        metavar=parameter.looks_like or "|".join(parameter.choices) or None,
        help=parameter.says + (" Repeatable." if parameter.is_repeatable else ""),
    )


def options_of(request: type, *only: str, without: Collection[str] = ()) -> Decorator:
    """An option for each of a request's parameters, or for `only` some of them."""

    def decorate(command: Command) -> Command:
        for key, parameter in reversed(list(parameters_of(request))):
            if key not in without and (key in only or not only):
                command = declared_option(key, parameter)(command)
        return command

    return decorate


def switch(name: str, says: str) -> Decorator:
    return click.option(name, is_flag=True, help=says)


def choice(name: str, says: str, *choices: str) -> Decorator:
    return declared_option(name, Parameter(says, choices=choices))


ruleset_argument = click.argument("ruleset", help="The rule set, such as dtf22.")
snapshot_argument = click.argument(
    "snapshot", type=PATH, help="A folder of tables, a workbook, or a YAML or JSON file."
)
rules_option = options_of(WhichRules)
run_options = options_of(RunOptions)
overwrite_option = options_of(Delivery, "overwrite")
format_option = choice("format", "How to print it.", "text", "json")
strict_option = switch(
    "--strict", "Exit 1 if anything is corrected, rejected or short, or if the answer is incomplete."
)
warning_option = switch("--fail-on-warning", "Exit 1 if there is any warning.")


def part(request: type, flags: Mapping[str, Any]) -> dict[str, Any]:
    """Those of a command's flags that belong to one request."""
    return {key: flags[key] for key, _ in parameters_of(request) if key in flags}


@contextmanager
def running(ruleset: str, snapshot: Path, flags: Mapping[str, Any]) -> Iterator[Run]:
    """The run that a command's flags ask for. Further work on it shows its progress until the block ends."""
    with progress_bar() as progress:
        with cached_library(flags["rules"], ruleset) as library:
            options: dict[str, Any] = part(RunOptions, flags) | {"rules": library, "progress": progress}
            run = request.run(ruleset, snapshot, **options)
        yield run

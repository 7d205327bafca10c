"""The command line. Each module of `commands` holds one, as its function `command`."""

import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from congruo import system
from congruo.cli import commands
from congruo.cli.console import configure_streams, echo
from congruo.cli.exits import TRACEBACK_FLAG, TRACEBACK_VARIABLE, exit_codes
from congruo.cli.plain_values import PlainValuesCommand, PlainValuesGroup
from congruo.cli.startup import prepare_process
from congruo.cli.wildcards import expand_wildcards
from congruo.output.manifest import installed

EVERYDAY = (
    "serve",
    "demo",
    "template",
    "check",
    "run",
    "explain",
    "seek",
    "report",
    "timetable",
    "replay",
    "verify",
    "reconcile",
)
"""The commands that the help lists first, in this order."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command, and exit with one of the codes in `exits`."""
    if arguments is None:
        prepare_process()
        arguments = sys.argv[1:]
    with_traceback = TRACEBACK_FLAG in arguments or os.environ.get(TRACEBACK_VARIABLE, "") not in ("", "0")
    words = [word for word in arguments if word != TRACEBACK_FLAG]
    with exit_codes(with_traceback):
        configure_streams()
        app = application(words[0] if words else "")
        if system.is_windows():
            words = expand_wildcards(words, _options_with_values(app))
        app(words, prog_name="congruo")


def application(wanted: str) -> typer.Typer:
    """Only the command that was asked for is imported, since some bring slow libraries."""
    app = typer.Typer(cls=PlainValuesGroup, no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_options)
    available = {module.name for module in pkgutil.iter_modules(commands.__path__)}
    names = [wanted] if wanted in available else [*EVERYDAY, *sorted(available.difference(EVERYDAY))]
    for name in names:
        panel = "Use the rules" if name in EVERYDAY else "Maintain the rules"
        command = import_module(f"{commands.__name__}.{name}").command
        app.command(name, cls=PlainValuesCommand, rich_help_panel=panel)(command)
    return app


def _options_with_values(app: typer.Typer) -> set[str]:
    names: set[str] = set()
    for command in typer.main.get_group(app).commands.values():
        for parameter in command.params:
            if isinstance(parameter, typer.core.TyperOption) and not parameter.is_flag:
                names.update(parameter.opts)
    return names


def _print_version(asked: bool) -> None:
    if asked:
        echo(f"congruo {installed('congruo')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
    # Declared for the help only: `main` takes this flag from anywhere on the line.
    traceback: Annotated[bool, typer.Option(TRACEBACK_FLAG, help="If congruo itself fails, show where.")] = False,
) -> None:
    """Know beforehand what GME will do, and show afterwards why. Start with `congruo demo`."""

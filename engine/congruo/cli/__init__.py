"""Thin commands over the API. Each module of `commands` holds one, as its function `command`."""

import gc
import pkgutil
import sys
from collections.abc import Sequence
from importlib import import_module

import typer

from congruo.cli import commands
from congruo.errors import CongruoError
from congruo.reports.manifest import installed
from congruo.trace.tree import printable

FIRST = ("demo", "template", "check", "run", "explain", "report", "timetable", "replay", "verify", "reconcile")


def application(wanted: str) -> typer.Typer:
    """Only the command that was asked for is imported, since some bring slow libraries."""
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(_options)
    names = sorted(module.name for module in pkgutil.iter_modules(commands.__path__))
    for name in [wanted] if wanted in names else sorted(names, key=lambda name: (*FIRST, name).index(name)):
        panel = "Use the rules" if name in FIRST else "Maintain the rules"
        app.command(name, rich_help_panel=panel)(import_module(f"{commands.__name__}.{name}").command)
    return app


def _version(asked: bool) -> None:
    if asked:
        typer.echo(f"congruo {installed('congruo')}")
        raise typer.Exit


def _options(
    version: bool = typer.Option(False, "--version", callback=_version, is_eager=True, help="Print the version."),
) -> None:
    """Know beforehand what GME will do, and show afterwards why. Start with `congruo demo`."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Exit 0: done. 1: something was found, where a command says so. 2: bad input, rules or usage."""
    if arguments is None:
        gc.freeze()  # the modules stay to the end, so the collector need not look at them again
    arguments = sys.argv[1:] if arguments is None else list(arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    try:
        application(arguments[0] if arguments else "")(arguments, prog_name="congruo")
    except CongruoError as error:
        typer.echo("\n".join(map(printable, str(error).split("\n"))), err=True)
        sys.exit(2)

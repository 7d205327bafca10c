"""The command line. Its commands translate flags for an operation, and print the answer."""

import os
import sys
from collections.abc import Sequence
from importlib import import_module

import click

from congruo import system
from congruo.cli.console import configure_streams, echo
from congruo.cli.exits import TRACEBACK_FLAG, TRACEBACK_VARIABLE, exit_codes
from congruo.cli.wildcards import expand_wildcards
from congruo.messages.languages import ENGLISH, LANGUAGES, VARIABLE, choose_language, speaking
from congruo.version import VERSION

_MODULES = {
    "Use the rules": {
        "serving": ["serve"],
        "starting": ["demo", "template", "check"],
        "running": ["run"],
        "replaying": ["replay", "outlook"],
        "auditing": ["explain", "seek", "report", "verify", "outcomes", "reconcile", "impact"],
        "ledgers": ["ledger"],
        "timetables": ["timetable"],
    },
    "Maintain the rules": {
        "projects": ["init", "extend", "revise", "rebase", "seal", "upgrade"],
        "revisions": ["list", "show", "diff", "book"],
        "texts": ["sources", "compare", "settle", "notice"],
        "proving": ["lint", "test", "coverage", "mutate", "pack"],
    },
}
"""Under each heading of the help, the modules of `commands`, each with the commands that it holds."""

COMMANDS = {name: module for modules in _MODULES.values() for module, names in modules.items() for name in names}

_IN_ENGLISH = ("upgrade", *_MODULES["Maintain the rules"]["proving"])
"""These commands speak of rule files' keys and of scenarios' steps, which are English."""


class _Commands(click.Group):
    """Imports only the command that is asked for, since some bring slow libraries."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command:
        if cmd_name not in COMMANDS:
            raise click.exceptions.NoSuchCommand(cmd_name, possibilities=list(COMMANDS), ctx=ctx)
        return _command(cmd_name)

    def resolve_command(self, ctx: click.Context, args: list[str]) -> tuple[str, click.Command, list[str]]:
        command = self.get_command(ctx, args[0])
        if args[0] in _IN_ENGLISH:
            choose_language(ENGLISH.code)
        if system.is_windows():
            options = (each for each in command.params if isinstance(each, click.Option))
            args = expand_wildcards(args, {name for each in options if not each.is_flag for name in each.opts})
        return args[0], command, args[1:]

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, modules in _MODULES.items():
            with formatter.section(heading):
                names = (name for names in modules.values() for name in names)
                formatter.write_dl([(name, _command(name).get_short_help_str(limit=200)) for name in names])


def _command(name: str) -> click.Command:
    command: click.Command = getattr(import_module(f"congruo.cli.commands.{COMMANDS[name]}"), f"{name}_command")
    if name not in _IN_ENGLISH and not any(each.name == "lang" for each in command.params):
        _language_option(command)
    return command


def _choose(_context: click.Context, _option: click.Parameter, language: str | None) -> None:
    if language:
        choose_language(language)


_language_option = click.option(
    "--lang",
    type=click.Choice(list(LANGUAGES), case_sensitive=False),
    callback=_choose,
    expose_value=False,
    is_eager=True,
    help=f"The language of the answer. Without it, {VARIABLE} says which, or else it is English.",
)


def _print_version(context: click.Context, _: click.Parameter, is_asked: bool) -> None:
    if is_asked:
        echo(f"congruo {VERSION}")
        context.exit()


@click.group(cls=_Commands, context_settings={"max_content_width": 120})
@click.option("--version", is_flag=True, callback=_print_version, is_eager=True, help="Print the version.")
@click.option(TRACEBACK_FLAG, is_flag=True, help="If congruo itself fails, show where.")
@_language_option
def _congruo(version: bool, traceback: bool) -> None:
    """Know beforehand what GME will do, and show afterwards why. Start with `congruo demo`."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run one command, and exit with one of the codes in `exits`. The traceback's flag may stand anywhere."""
    arguments = sys.argv[1:] if arguments is None else arguments
    with_traceback = TRACEBACK_FLAG in arguments or os.environ.get(TRACEBACK_VARIABLE, "") not in ("", "0")
    words = [word for word in arguments if word != TRACEBACK_FLAG]
    with speaking(None), exit_codes(with_traceback):
        configure_streams()
        with _congruo.make_context("congruo", words) as context:
            _congruo.invoke(context)

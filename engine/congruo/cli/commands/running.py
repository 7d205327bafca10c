"""The commands that judge a snapshot, and that give an example to start from."""

from pathlib import Path
from typing import Any

import click

from congruo.cli.console import command_line, echo, option, present, progress_bar, show, show_json
from congruo.cli.exits import exit_if_found
from congruo.cli.options import (
    PATH,
    format_option,
    options_of,
    part,
    rules_option,
    ruleset_argument,
    run_options,
    running,
    snapshot_argument,
    strict_option,
    switch,
    warning_option,
)
from congruo.errors import Problem, UsageError
from congruo.messages import listed, printable, say
from congruo.operations.check import check
from congruo.operations.replay import OutlookRequest, outlook, replay
from congruo.operations.run import Delivery, RunRequest, assess, check_delivery, deliver, value_to_explain
from congruo.running import request
from congruo.running.examples import example, template
from congruo.running.request import RunOptions


@click.command()
@click.argument("ruleset", default="dtf22", help="The rule set. By default, dtf22.")
@rules_option
def demo_command(ruleset: str, rules: Path | None) -> None:
    """Run a rule set on its bundled, made-up example, and suggest what to try next."""
    folder, at = example(ruleset, rules)
    run = request.run(ruleset, folder, at=at, rules=rules, drafts=True)
    show(assess(run).lines())
    copy = f"my-{ruleset}"
    flags = [*option("--at", at), *option("--rules", rules)]
    suggestions = [
        command_line("template", ruleset, copy, *option("--rules", rules)),
        command_line("run", ruleset, copy, *flags, "--out", "out"),
    ]
    if target := value_to_explain(run):
        suggestions.append(command_line("explain", ruleset, copy, *target, *flags))
    suggestions.append(command_line("report", ruleset, copy, *flags, "--out", "report.html"))
    echo("")
    echo(say("Try next:"))
    for suggestion in suggestions:
        echo(f"  {suggestion}")


@click.command()
@ruleset_argument
@click.argument("target", type=PATH, metavar="DIR|FILE.xlsx", help="A folder of tables, or one workbook.")
@rules_option
@click.option("--revision", metavar="ID", help="Have this revision's tables, not the latest's.")
def template_command(ruleset: str, target: Path, rules: Path | None, revision: str | None) -> None:
    """Write a rule set's example snapshot, to fill in with your own data."""
    files = template(ruleset, target, rules=rules, revision=revision)
    _, at = example(ruleset, rules)
    flags = [*option("--at", at), *option("--revision", revision), *option("--rules", rules)]
    if files == [target]:
        echo(say("Wrote {file}. The data is made up: replace its rows, then", file=target))
    else:
        names = listed(file.name for file in files)
        echo(say("Wrote {files} to {folder}. The data is made up: replace its rows, then", files=names, folder=target))
    echo("  " + command_line("run", ruleset, target, *flags))


@click.command()
@ruleset_argument
@snapshot_argument
@format_option
@switch("--strict", "Exit 1 if the snapshot has a gap.")
@warning_option
@run_options
def check_command(ruleset: str, snapshot: Path, format: str, strict: bool, fail_on_warning: bool, **flags: Any) -> None:
    """Say how each file of a snapshot is read, and what is wrong with it or missing from it."""
    with progress_bar() as progress:
        checked = check(ruleset, snapshot, progress=progress, **flags)
    present(checked, format)
    exit_if_found(strict and not checked.scope.is_complete)
    exit_if_found(fail_on_warning and bool(checked.warnings))


@click.command()
@ruleset_argument
@snapshot_argument
@options_of(Delivery)
@options_of(RunRequest)
@strict_option
@warning_option
@run_options
def run_command(ruleset: str, snapshot: Path, strict: bool, fail_on_warning: bool, **flags: Any) -> None:
    """Run a rule set on a snapshot, and say what changed and why.

    Without --out, --format json prints the tables.
    """
    out, format, locale = flags["out"], flags["format"], flags["locale"]
    check_delivery(**part(Delivery, flags))
    if not out and (locale or format not in (None, "json")):
        flag = f"--locale {locale}" if locale else f"--format {format}"
        raise UsageError(Problem("usage", say("{flag} is for files.", flag=flag), hint=say("Add --out DIR.")))
    with running(ruleset, snapshot, flags) as run:
        answer = assess(run, **part(RunRequest, flags))
        delivered = deliver(run, **part(Delivery, flags))
    if format and not out:
        show_json(answer.to_dict() | delivered.to_dict())
    else:
        show(answer.lines())
        if written := [str(flags[key]) for key in ("out", "acknowledgements", "record") if flags[key]]:
            echo(say("Wrote {names}", names=listed(map(printable, written))))
        show(delivered.lines())
    exit_if_found(strict and not answer.passed)
    exit_if_found(fail_on_warning and run.has_warnings)


@click.command()
@ruleset_argument
@snapshot_argument
@options_of(Delivery, "out", "format", "locale", "overwrite")
@strict_option
@warning_option
@run_options
def replay_command(ruleset: str, snapshot: Path, strict: bool, fail_on_warning: bool, **flags: Any) -> None:
    """Give the outcome at every scheduled check, as a history of its changes. With --at, stop there."""
    check_delivery(**part(Delivery, flags))
    with progress_bar() as progress:
        run = replay(ruleset, snapshot, progress=progress, **part(RunOptions, flags))
    deliver(run, **part(Delivery, flags))
    show(assess(run).lines())
    exit_if_found(strict and not run.passed)
    exit_if_found(fail_on_warning and run.has_warnings)


@click.command()
@ruleset_argument
@snapshot_argument
@options_of(OutlookRequest)
@format_option
@switch("--strict", "Exit 1 if anyone is short on any day, or if the outlook is incomplete.")
@run_options
def outlook_command(ruleset: str, snapshot: Path, format: str, strict: bool, **flags: Any) -> None:
    """Follow a snapshot from --at into the future: the first day short, and what to post by when."""
    with running(ruleset, snapshot, flags) as run:
        answer = outlook(run, **part(OutlookRequest, flags))
    present(answer, format)
    exit_if_found(strict and not answer.passed)

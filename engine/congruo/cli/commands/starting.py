"""The commands that give an example to start from, and that try a snapshot before it is run."""

from pathlib import Path
from typing import Any

import click

from congruo.cli.console import command_line, echo, option, present, progress_bar, show
from congruo.cli.exits import exit_if_found
from congruo.cli.options import (
    PATH,
    format_option,
    rules_option,
    ruleset_argument,
    run_options,
    snapshot_argument,
    switch,
    warning_option,
)
from congruo.messages import listed, say
from congruo.operations.check import check
from congruo.operations.run import assess, value_to_explain
from congruo.running import request
from congruo.running.examples import example, template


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

"""The command that judges a snapshot. It is the one most often run, so it imports no other."""

from pathlib import Path
from typing import Any

import click

from congruo.cli.console import echo, show, show_json
from congruo.cli.exits import exit_if_found
from congruo.cli.options import (
    options_of,
    part,
    ruleset_argument,
    run_options,
    running,
    snapshot_argument,
    strict_option,
    warning_option,
)
from congruo.errors import Problem, UsageError
from congruo.messages import listed, printable, say
from congruo.operations.run import Delivery, RunRequest, assess, check_delivery, deliver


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

"""The commands that follow a snapshot through time."""

from pathlib import Path
from typing import Any

import click

from congruo.cli.console import present, progress_bar, show
from congruo.cli.exits import exit_if_found
from congruo.cli.options import (
    format_option,
    options_of,
    part,
    ruleset_argument,
    run_options,
    running,
    snapshot_argument,
    strict_option,
    switch,
    warning_option,
)
from congruo.operations.replay import OutlookRequest, outlook, replay
from congruo.operations.run import Delivery, assess, check_delivery, deliver
from congruo.running.request import RunOptions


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

"""The command that shows a ledger."""

from pathlib import Path
from typing import Any

import click

from congruo.cli.console import command_line, echo, present, progress_bar
from congruo.cli.exits import exit_if_found
from congruo.cli.options import PATH, format_option, options_of, overwrite_option, part, switch
from congruo.messages import printable, say
from congruo.operations.ledger import (
    PeriodRequest,
    assess_period,
    check_period_file,
    last_record,
    open_period,
    write_period,
)


@click.command()
@click.argument("folder", type=PATH, metavar="DIR", help="The folder that `run --ledger` files its records in.")
@options_of(PeriodRequest)
@format_option
@click.option("--out", type=PATH, metavar="FILE", help="Also write a page (.html) or a workbook (.xlsx).")
@overwrite_option
@switch("--strict", "Exit 1 unless every day is clean.")
def ledger_command(folder: Path, format: str, out: Path | None, overwrite: bool, strict: bool, **flags: Any) -> None:
    """Account for every day of a period: its status, the totals, and the rules that judged it.

    With --verify or --digest, exit 1 on any damage.
    """
    if out:
        check_period_file(out)
    with progress_bar() as progress:
        period = open_period(folder, progress, **part(PeriodRequest, flags))
    if out:
        write_period(period, out, overwrite)
    present(assess_period(period), format)
    if format != "json":
        if record := last_record(period):
            command = printable(command_line("report", folder / record))
            echo(say("For a day's rows and traces: {command}", command=command))
        if out:
            echo(say("Wrote {file}", file=printable(str(out))))
    exit_if_found(bool(period.damage) and (flags["verify"] or flags["digest"] is not None))
    exit_if_found(strict and not period.passed)

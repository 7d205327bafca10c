"""The command that draws a flow day's gates."""

import shutil
from pathlib import Path
from typing import Any

import click

from congruo.cli.console import WITH_FLAGS, echo_bytes, show, show_json, warn
from congruo.cli.options import PATH, choice, options_of, overwrite_option
from congruo.errors import Problem, UsageError
from congruo.messages import say
from congruo.operations.timetable import TimetableRequest, timetable


@click.command()
@click.argument("day", help="The flow day, as 2025-03-12.")
@choice("format", "ics is a calendar to import. With --session, it has each close.", "text", "json", "ics")
@click.option("--out", type=PATH, metavar="FILE", help="Write the calendar here.")
@overwrite_option
@options_of(TimetableRequest)
def timetable_command(day: str, format: str | None, out: Path | None, overwrite: bool, **flags: Any) -> None:
    """Draw a flow day's gates, and say what is open and what closes next."""
    format = format or ("ics" if out else "text")
    if out and format != "ics":
        raise UsageError(
            Problem("usage", say("--out writes a calendar."), hint=say("Use --format ics, or leave out --out."))
        )
    if flags["at"] and format == "ics":
        raise UsageError(Problem("usage", say("A calendar holds the whole day."), hint=say("Leave out --at.")))
    answer = timetable(day, **flags)
    if format == "text":
        show(answer.drawing(max(shutil.get_terminal_size().columns, 60), WITH_FLAGS))
    elif format == "json":
        show_json(answer.to_dict())
    elif out:
        show(answer.write_calendar(out, overwrite))
    else:
        echo_bytes(answer.calendar())
        for line in answer.warnings():
            warn(line.text)

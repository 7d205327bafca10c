import shutil
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from congruo.cli.console import echo_bytes, show, show_json, warn
from congruo.cli.options import RevisionId, Rules, one_of
from congruo.errors import Problem, UsageError
from congruo.gme.agenda import agenda, agenda_json, basis, warnings
from congruo.gme.timetables import moment, timetable
from congruo.output.publishing import publish_file
from congruo.output.terminal import Line


def command(
    day: Annotated[str, Argument(metavar="DAY", help="The flow day, as 2025-03-12.", show_default=False)],
    at: Annotated[
        str | None, Option(metavar="TIME", help="List what is open at this instant: 2025-03-11T17:00, or now.")
    ] = None,
    session: Annotated[
        list[str] | None,
        Option(metavar="NAME", help="Only this session, or all that start so. A calendar then has each close."),
    ] = None,
    format: Annotated[
        str | None, Option(metavar="text|json|ics", help="ics is a calendar to import.", show_default=False)
    ] = None,
    out: Annotated[Path | None, Option(metavar="FILE", help="Write the calendar here.")] = None,
    revision: RevisionId = None,
    rules: Rules = None,
) -> None:
    """Draw a flow day's gates, and say what is open and what closes next."""
    format = one_of(format or ("ics" if out else "text"), "text", "json", "ics")
    if out and format != "ics":
        raise UsageError(Problem("usage", "--out writes a calendar.", hint="Use --format ics, or leave out --out."))
    if at and format == "ics":
        raise UsageError(Problem("usage", "A calendar holds the whole day.", hint="Leave out --at."))
    times = timetable(day, revision=revision, rules=rules)
    times, instant = times.only(session) if session else times, moment(at, times)
    if format == "text":
        show(agenda(times, instant, max(shutil.get_terminal_size().columns, 60)))
    elif format == "json":
        show_json(agenda_json(times, instant))
    else:
        from congruo.gme.ics import calendar

        data = calendar(times, each_close=bool(session))
        if out:
            publish_file(out, lambda path: path.write_bytes(data))
            show([Line(f"Wrote {out}."), *warnings(times), Line(basis(times), "quiet")])
        else:
            echo_bytes(data)
            for line in warnings(times):
                warn(line.text)

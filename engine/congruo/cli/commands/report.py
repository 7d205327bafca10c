from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from congruo.audit.records.wording import notice_lines
from congruo.cli.console import echo, show
from congruo.cli.exits import exit_if_found
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import FailOnWarning, RuleSetOrRecord, Strict
from congruo.html.pages import write_record_report, write_report
from congruo.trace.tree import printable


@with_flags
def command(
    flags: Flags,
    ruleset: RuleSetOrRecord,
    snapshot: Annotated[
        Path | None, Argument(metavar="[SNAPSHOT]", help="The tables to judge. Left out with a record.")
    ] = None,
    out: Annotated[Path, Option(metavar="FILE", help="The page to write.")] = Path("report.html"),
    strict: Strict = False,
    fail_on_warning: FailOnWarning = False,
) -> None:
    """Write a run as one page, in which any outcome leads to its rules, clauses and input rows."""
    if snapshot:
        run = flags.run(ruleset, snapshot)
        write_report(run, out)
        passed, warned = run.passed, run.has_warnings
    else:
        opened = flags.record(ruleset)
        write_record_report(opened, out, ruleset)
        if not opened.check.reproduced:
            show(notice_lines(opened.check))
        passed = opened.check.reproduced and opened.result is not None and opened.result.passed
        warned = opened.result is None or opened.result.has_warnings
    echo(printable(f"Wrote {out}. Open it in a browser; it needs no other file and no network."))
    exit_if_found(strict and not passed)
    exit_if_found(fail_on_warning and warned)

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

from congruo.api.pages import write_report
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import RuleSetOrRecord
from congruo.trace.tree import printable


@with_flags
def command(
    flags: Flags,
    ruleset: RuleSetOrRecord,
    snapshot: Annotated[
        Path | None, Argument(metavar="[SNAPSHOT]", help="The tables to judge. Left out with a record.")
    ] = None,
    out: Annotated[Path, Option(metavar="FILE", help="The page to write.")] = Path("report.html"),
) -> None:
    """Write a run as one page, in which any outcome leads to its rules, clauses and input rows."""
    write_report(flags.open(ruleset, snapshot), out, record=None if snapshot else ruleset)
    echo(printable(f"Wrote {out}. Open it in a browser; it needs no other file and no network."))

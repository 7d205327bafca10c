from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from congruo.cli.console import show, show_json
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import RuleSetName, SnapshotPath, one_of
from congruo.errors import Problem, UsageError
from congruo.reports.files import as_json
from congruo.reports.summary import summary


@with_flags
def command(
    flags: Flags,
    ruleset: RuleSetName,
    snapshot: SnapshotPath,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the tables and run.json here.")] = None,
    format: Annotated[
        str | None, Option(metavar="csv|json|parquet|xlsx", help="Of the tables. Without --out, json prints them.")
    ] = None,
    strict: Annotated[bool, Option("--strict", help="Exit 1 if anything is corrected, rejected or short.")] = False,
) -> None:
    """Run a rule set on a snapshot, and say what changed and why."""
    if format and one_of(format, "csv", "json", "parquet", "xlsx") != "json" and not out:
        raise UsageError(Problem("usage", f"--format {format} writes files.", hint="Add --out DIR."))
    result = flags.run(ruleset, snapshot)
    if out:
        result.write(out, format or "csv")
    if format and not out:
        show_json(as_json(result._run))
    else:
        show(summary(result._run))
    raise Exit(int(strict and not result.passed))

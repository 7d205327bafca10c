from pathlib import Path
from typing import Annotated

from typer import Exit, Option

import congruo
from congruo.cli.console import progress_bar, show, show_json
from congruo.cli.options import At, Readings, RevisionId, Rules, RuleSetName, SnapshotPath, assignments, one_of
from congruo.errors import Problem, UsageError
from congruo.reports.files import as_json
from congruo.reports.summary import summary


def command(
    ruleset: RuleSetName,
    snapshot: SnapshotPath,
    at: At = None,
    out: Annotated[Path | None, Option(metavar="DIR", help="Write the tables and run.json here.")] = None,
    format: Annotated[
        str | None, Option(metavar="csv|json|parquet|xlsx", help="Of the tables. Without --out, json prints them.")
    ] = None,
    revision: RevisionId = None,
    reading: Readings = None,
    rules: Rules = None,
    strict: Annotated[bool, Option("--strict", help="Exit 1 if anything is corrected, rejected or short.")] = False,
) -> None:
    """Run a rule set on a snapshot, and say what changed and why."""
    if format and one_of(format, "csv", "json", "parquet", "xlsx") != "json" and not out:
        raise UsageError(Problem("usage", f"--format {format} writes files.", hint="Add --out DIR."))
    with progress_bar() as progress:
        result = congruo.run(
            ruleset, snapshot, at=at, revision=revision, readings=assignments(reading), rules=rules, progress=progress
        )
    if out:
        result.write(out, format or "csv")
    if format and not out:
        show_json(as_json(result._run))
    else:
        show(summary(result._run))
    raise Exit(int(strict and not result.passed))

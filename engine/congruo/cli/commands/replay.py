from pathlib import Path
from typing import Annotated

from typer import Option

from congruo.cli.console import progress_bar, show
from congruo.cli.exits import exit_if_found
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import FailOnWarning, Locale, RuleSetName, SnapshotPath
from congruo.output.files import check_format, write_run
from congruo.output.summary import summary
from congruo.running.replaying import replay


@with_flags
def command(
    flags: Flags,
    ruleset: RuleSetName,
    snapshot: SnapshotPath,
    out: Annotated[
        Path | None, Option(metavar="DIR", help="Write history.csv, the warnings and run.json here.")
    ] = None,
    format: Annotated[str, Option(metavar="csv|json|parquet|xlsx", help="Of the tables.")] = "csv",
    locale: Locale = None,
    fail_on_warning: FailOnWarning = False,
) -> None:
    """Give the outcome at every scheduled check, as a history of its changes. With --at, stop there."""
    check_format(format, locale)
    with progress_bar() as progress:
        run = replay(ruleset, snapshot, progress=progress, **flags.keywords)
    if out:
        write_run(run, out, format, locale)
    show(summary(run))
    exit_if_found(fail_on_warning and run.has_warnings)

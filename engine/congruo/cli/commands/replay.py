from pathlib import Path
from typing import Annotated

from typer import Option

import congruo
from congruo.cli.console import progress_bar, show
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import Locale, RuleSetName, SnapshotPath
from congruo.reports.files import check_format
from congruo.reports.summary import summary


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
) -> None:
    """Give the outcome at every scheduled check, as a history of its changes. With --at, stop there."""
    check_format(format, locale)
    with progress_bar() as progress:
        result = congruo.replay(ruleset, snapshot, progress=progress, **flags.keywords)
    if out:
        result.write(out, format, locale=locale)
    show(summary(result._run))

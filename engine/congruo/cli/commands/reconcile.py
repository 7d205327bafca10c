from pathlib import Path
from typing import Annotated

from typer import Option

from congruo.audit.reconcile.reconciling import reconcile
from congruo.audit.reconcile.wording import reconciliation_lines
from congruo.cli.console import progress_bar, show, show_json
from congruo.cli.exits import exit_if_found
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import RuleSetName, SnapshotPath, TextOrJson, one_of


@with_flags
def command(
    ruleset: RuleSetName,
    snapshot: SnapshotPath,
    against: Annotated[
        Path,
        Option(metavar="DIR", help="The actual outcomes, in any of our output tables and columns.", show_default=False),
    ],
    flags: Flags,
    complete: Annotated[bool, Option("--complete", help="A row of ours that they leave out is a difference.")] = False,
    format: TextOrJson = "text",
    limit: Annotated[
        int | None, Option(metavar="N", min=0, help="Differences to list and trace: 10 in text, 100 in JSON.")
    ] = None,
) -> None:
    """Compare GME's actual outcomes with ours, and say if another reading or revision explains a difference.

    Exit 1 on a difference.
    """
    one_of(format, "text", "json")
    with progress_bar() as progress:
        found = reconcile(ruleset, snapshot, against, complete=complete, progress=progress, **flags.keywords)
    if format == "json":
        show_json(found.to_dict(100 if limit is None else limit))
    else:
        show(reconciliation_lines(found, 10 if limit is None else limit))
    exit_if_found(not found.passed)

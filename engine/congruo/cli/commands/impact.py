from typing import Annotated

from typer import Argument, Option

from congruo.audit.impact.sides import impact
from congruo.audit.impact.wording import impact_lines
from congruo.cli.console import progress_bar, show, show_json
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import RuleSetName, SnapshotPath, TextOrJson, one_of

_SIDE = "A revision's id, a reading as NAME=CHOICE, or a folder of rules."


@with_flags
def command(
    ruleset: RuleSetName,
    snapshot: SnapshotPath,
    old: Annotated[str, Argument(metavar="OLD", help=_SIDE, show_default=False)],
    new: Annotated[str, Argument(metavar="NEW", help=_SIDE, show_default=False)],
    flags: Flags,
    format: TextOrJson = "text",
    limit: Annotated[
        int | None, Option(metavar="N", min=0, help="Outcomes to list for each table: 3 in text, 1000 in JSON.")
    ] = None,
) -> None:
    """Show which outcomes a change of rules alters on your data, by how much, and which change causes each."""
    one_of(format, "text", "json")
    with progress_bar() as progress:
        found = impact(ruleset, snapshot, old, new, progress=progress, **flags.keywords)
    if format == "json":
        show_json(found.to_dict(1000 if limit is None else limit))
    else:
        show(impact_lines(found, 3 if limit is None else limit))

from typing import Annotated

from typer import Argument, Option

from congruo.audit.seek.seeking import seek_in
from congruo.audit.seek.wording import answer_lines
from congruo.cli.console import progress_bar, show, show_json
from congruo.cli.exits import exit_if_found
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import RuleSetName, SnapshotPath, TextOrJson, one_of
from congruo.running.assignments import assignments


@with_flags
def command(
    flags: Flags,
    ruleset: RuleSetName,
    snapshot: SnapshotPath,
    vary: Annotated[str, Option(metavar="TABLE.COLUMN", help="The input to vary.", show_default=False)],
    until: Annotated[str, Option(metavar="TABLE.COLUMN=VALUE", help="The outcome wanted.", show_default=False)],
    keys: Annotated[
        list[str] | None, Argument(metavar="KEY=VALUE...", help="Pick the rows of either table.", show_default=False)
    ] = None,
    format: TextOrJson = "text",
) -> None:
    """Find the value of an input, nearest to its present one, at which an outcome holds."""
    one_of(format, "text", "json")
    chosen, run = assignments(keys), flags.run(ruleset, snapshot)
    with progress_bar() as progress:
        answer = seek_in(run, vary, until, chosen, progress)
    if format == "json":
        show_json(answer.to_dict())
    else:
        show(answer_lines(answer))
    exit_if_found(answer.value is None)

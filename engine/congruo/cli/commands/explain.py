from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from congruo.cli.console import show_json, show_trace
from congruo.cli.flags import Flags, with_flags
from congruo.cli.options import RuleSetOrRecord, TextOrJson, assignments, one_of
from congruo.errors import Problem, UsageError


@with_flags
def command(
    flags: Flags,
    ruleset: RuleSetOrRecord,
    words: Annotated[list[str], Argument(metavar="SNAPSHOT TABLE.COLUMN KEY=VALUE...", show_default=False)],
    format: TextOrJson = "text",
    full: Annotated[bool, Option("--full", help="Open the steps that changed nothing.")] = False,
) -> None:
    """Show the rules, clauses and input rows behind one value. A record can stand for RULESET SNAPSHOT."""
    one_of(format, "text", "json")
    snapshot = None if Path(ruleset).is_file() or ruleset.lower().endswith(".zip") else Path(words.pop(0))
    if not words:
        raise UsageError(Problem("usage", "Nothing is named to explain.", hint="Add TABLE.COLUMN and the row's keys."))
    trace = flags.open(ruleset, snapshot).explain(words[0], assignments(words[1:]), full=full)
    if format == "json":
        show_json(trace.to_dict())
    else:
        show_trace(trace)

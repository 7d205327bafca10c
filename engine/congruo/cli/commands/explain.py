from typing import Annotated

from typer import Argument, Option, echo

import congruo
from congruo.cli.console import show_json
from congruo.cli.options import (
    At,
    Readings,
    RevisionId,
    Rules,
    RuleSetName,
    SnapshotPath,
    TextOrJson,
    assignments,
    one_of,
)


def command(
    ruleset: RuleSetName,
    snapshot: SnapshotPath,
    target: Annotated[str, Argument(metavar="TABLE.COLUMN")],
    keys: Annotated[list[str] | None, Argument(metavar="KEY=VALUE...")] = None,
    at: At = None,
    format: TextOrJson = "text",
    full: Annotated[bool, Option("--full", help="Open the steps that changed nothing.")] = False,
    revision: RevisionId = None,
    reading: Readings = None,
    rules: Rules = None,
) -> None:
    """Show the rules, clauses and input rows behind one value."""
    one_of(format, "text", "json")
    result = congruo.run(ruleset, snapshot, at=at, revision=revision, readings=assignments(reading), rules=rules)
    trace = result.explain(target, assignments(keys), full=full)
    show_json(trace.to_dict()) if format == "json" else echo(trace)

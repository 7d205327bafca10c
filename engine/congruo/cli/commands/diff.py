from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from congruo.authoring.revisions.differences import ComparedRevision, Differences
from congruo.cli.console import show, show_json
from congruo.cli.options import Rules, RuleSetName, TextOrJson, one_of
from congruo.rulesets.loading.locations import open_library


def command(
    ruleset: RuleSetName,
    old: Annotated[str, Argument(metavar="OLD", help="A revision.", show_default=False)],
    new: Annotated[str, Argument(metavar="NEW", help="A revision.", show_default=False)],
    old_rules: Annotated[Path | None, Option(metavar="DIR", help="Take OLD from this folder of rules.")] = None,
    format: TextOrJson = "text",
    rules: Rules = None,
) -> None:
    """Show what differs in meaning between two revisions. Layout and comments do not count."""
    one_of(format, "text", "json")
    library = open_library(rules)
    old_library = open_library(old_rules) if old_rules else library
    differences = Differences(
        ComparedRevision(old_library, old_library.ruleset(ruleset).revision(old)),
        ComparedRevision(library, library.ruleset(ruleset).revision(new)),
    )
    if format == "json":
        show_json(differences.data())
    else:
        show(differences.lines())

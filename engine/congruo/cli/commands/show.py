from typing import Annotated

from typer import Argument, Option

from congruo.authoring.revisions.consolidated import ConsolidatedView
from congruo.authoring.revisions.listing import standing
from congruo.cli.console import show, show_json
from congruo.cli.options import Rules, RuleSetName, TextOrJson, one_of
from congruo.output.terminal import Line, origin
from congruo.rulesets.loading.locations import open_library


def command(
    ruleset: RuleSetName,
    words: Annotated[list[str] | None, Argument(metavar="[NAME]...", help="Only entries named like these.")] = None,
    revision: Annotated[str | None, Option(metavar="ID", help="By default, the last to come into force.")] = None,
    readings: Annotated[bool, Option("--readings", help="Only where the text had to be interpreted.")] = False,
    format: TextOrJson = "text",
    rules: Rules = None,
) -> None:
    """Print a revision with all that it inherits, the revision that last touched each entry, and its readings."""
    one_of(format, "text", "json")
    library = open_library(rules)
    known = library.ruleset(ruleset)
    text = ConsolidatedView(library, known.revision(revision) if revision else known.latest, words or ())
    if format == "json":
        show_json(text.data())
    elif readings:
        heading = [Line(standing(library, text.revision), "heading"), Line(f"{origin(library)}.", "quiet")]
        show(heading + (text.readings() or [Line("No readings.")]))
    else:
        show(text.lines())

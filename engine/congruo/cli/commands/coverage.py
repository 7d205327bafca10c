from typing import Annotated

from typer import Argument, Option

from congruo.authoring.coverage.wording import coverage_json, coverage_lines
from congruo.authoring.mutation.mutating import coverage
from congruo.cli.console import progress_bar, show, show_json
from congruo.cli.exits import exit_if_found
from congruo.cli.options import Rules, TextOrJson, one_of
from congruo.output.terminal import Line


def command(
    ruleset: Annotated[str | None, Argument(metavar="[RULESET]", help="Without one, every rule set.")] = None,
    rules: Rules = None,
    full: Annotated[bool, Option("--full", help="Name each clause's rules and scenarios.")] = False,
    format: TextOrJson = "text",
    strict: Annotated[bool, Option("--strict", help="Exit 1 on a gap or a failing scenario.")] = False,
) -> None:
    """Show which clauses the scenarios reach, and which branches of which formulas none does."""
    one_of(format, "text", "json")
    with progress_bar() as progress:
        found = coverage(ruleset, rules=rules, progress=progress)
    if format == "json":
        show_json({"format": 1, "rulesets": list(map(coverage_json, found))})
    else:
        for number, each in enumerate(found):
            if number > 0:
                show([Line("")])
            show(coverage_lines(each, full=full))
    exit_if_found(strict and not all(each.complete for each in found))

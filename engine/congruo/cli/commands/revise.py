from datetime import date
from typing import Annotated

from typer import Argument, Option

from congruo.authoring.places import near
from congruo.authoring.project import revise
from congruo.cli.console import command_line, echo, option
from congruo.cli.options import Rules, RuleSetName, one_of


def command(
    ruleset: RuleSetName,
    id: Annotated[str, Argument(metavar="NEW_ID", help="A name for it, such as rev13.", show_default=False)],
    first: Annotated[str, Option("--from", metavar="DATE", help="Its first day, as 2026-01-01.", show_default=False)],
    sourced: Annotated[
        str | None, Option(metavar="published|reconstructed|proposal", help="By default, as the one before.")
    ] = None,
    rules: Rules = None,
) -> None:
    """Start an amendment, and close the revision before it."""
    sourced = sourced and one_of(sourced, "published", "reconstructed", "proposal")
    file, plan, later = revise(ruleset, id, first, sourced=sourced, rules=rules)
    days = f"from {plan.first}" if plan.last == date.max else f"from {plan.first} to {plan.last}"
    echo(f"Wrote {near(file)}: it amends {plan.before.id} {days}, and is marked {sourced or plan.before.sourced}.")
    if plan.closes:
        echo(f"{plan.before.id} now ends on {plan.closes}.")
    for revision in later:
        echo(f"Note: {revision.id} comes later and does not inherit from {id}. For that, change its `amends`.")
    flags = option("--rules", rules)
    echo("\nWrite what changes in the new file, then:")
    for words in (["lint"], ["diff", ruleset, plan.before.id, id], ["test"], ["seal", ruleset, id]):
        echo(f"  {command_line(*words, *flags)}")

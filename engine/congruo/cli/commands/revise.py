from datetime import date
from typing import Annotated

from typer import Argument, Option

from congruo.authoring.places import near
from congruo.authoring.project.revising import revise
from congruo.cli.console import command_line, echo, option
from congruo.cli.options import Rules, RuleSetName, one_of
from congruo.rulesets.loading.tenures import DAY


def command(
    ruleset: RuleSetName,
    id: Annotated[str, Argument(metavar="NEW_ID", help="A name for it, such as rev13.", show_default=False)],
    first: Annotated[
        str, Option("--from", metavar="DATE", help="Its first day, as 2026-01-31 or 31/01/2026.", show_default=False)
    ],
    last: Annotated[
        str | None, Option("--to", metavar="DATE", help="Its last day, after which the earlier revision resumes.")
    ] = None,
    sourced: Annotated[
        str | None, Option(metavar="published|reconstructed|proposal", help="By default, as the one before.")
    ] = None,
    rules: Rules = None,
) -> None:
    """Start an amendment of the revision in force, for good or for a few days."""
    sourced = sourced and one_of(sourced, "published", "reconstructed", "proposal")
    revised = revise(ruleset, id, first, last, sourced=sourced, rules=rules)
    new, amended = revised.revision, revised.amended
    assert new.days
    days = f"from {new.days.first}" if new.days.last == date.max else f"from {new.days.first} to {new.days.last}"
    echo(f"Wrote {near(revised.file)}: it amends {amended.id} {days}, and is marked {new.sourced}.")
    if new.days in amended.breaks:
        echo(f"{amended.id} resumes on {new.days.last + DAY}.")
    elif amended.days:
        echo(f"{amended.id} now ends on {amended.days.last}.")
    for revision in [] if last else revised.later:  # a change for a few days is not meant to be inherited
        echo(f"Note: {revision.id} comes later and does not inherit from {id}. For that, change its `amends`.")
    flags = option("--rules", rules)
    echo("\nWrite what changes in the new file, then:")
    for words in (["lint"], ["diff", ruleset, amended.id, id], ["test"], ["seal", ruleset, id, "--by", "NAME"]):
        echo(f"  {command_line(*words, *flags)}")

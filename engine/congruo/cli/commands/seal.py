from typing import Annotated

from typer import Argument, Option

from congruo.authoring.places import near
from congruo.authoring.project import seal
from congruo.cli.console import echo
from congruo.cli.options import Rules, RuleSetName

_OUTCOMES = {"sealed": "is sealed", "resealed": "is sealed anew", "unchanged": "is already sealed, and unchanged"}


def command(
    ruleset: RuleSetName,
    revision: Annotated[str, Argument(metavar="REVISION", help="The revision that is signed off.", show_default=False)],
    reseal: Annotated[bool, Option("--reseal", help="Replace the seal of a revision that has changed.")] = False,
    rules: Rules = None,
) -> None:
    """Record a digest of a signed-off revision. After a later edit, lint fails and every result warns."""
    outcome, file, digest, loose = seal(ruleset, revision, reseal=reseal, rules=rules)
    echo(f"{ruleset} {revision} {_OUTCOMES[outcome]}, in {near(file)}:\n  {digest}")
    for used in loose:
        echo(f"Note: it uses {used.ruleset} {used.id}, whose own seal is missing or broken.")

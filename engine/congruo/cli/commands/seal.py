from typing import Annotated

from typer import Argument, Option

from congruo.authoring.lint.wording import located
from congruo.authoring.places import near
from congruo.authoring.project.sealing import seal
from congruo.cli.console import echo, progress_bar
from congruo.cli.options import Rules, RuleSetName
from congruo.output.terminal import counted
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE
from congruo.trace.tree import printable

_OUTCOMES = {
    "sealed": "is sealed",
    "resealed": "is sealed anew",
    "signed": "is signed",
    "unchanged": "is already sealed, and unchanged",
}


def command(
    ruleset: RuleSetName,
    revision: Annotated[str, Argument(metavar="REVISION", help="The revision that is signed off.", show_default=False)],
    by: Annotated[
        str | None, Option(metavar="NAME", help="Who signs. Lint and the revision's scenarios must pass.")
    ] = None,
    note: Annotated[str | None, Option(metavar="TEXT", help="A remark to keep with the name.")] = None,
    reseal: Annotated[bool, Option("--reseal", help="Replace the seal of a revision that has changed.")] = False,
    rules: Rules = None,
) -> None:
    """Record a digest of a revision, and who signs it. After a later edit, lint fails and every result warns."""
    with progress_bar() as progress:
        sealed = seal(ruleset, revision, by=by, note=note, reseal=reseal, rules=rules, progress=progress)
    echo(f"{ruleset} {revision} {_OUTCOMES[sealed.outcome]}, in {near(sealed.file)}:\n  {sealed.digest}")
    echo(printable(f"It stands {sealed.standing}."))
    if by is None:
        echo("Lint and the scenarios were not checked, and no name was recorded. --by NAME does all three.")
    else:
        if sealed.scenarios:
            echo(f"Lint has no finding on it, and it passes the {counted(sealed.scenarios, 'scenario')} under it.")
        else:
            echo("Lint has no finding on it. No scenario runs under it, so nothing has tested it.")
        echo(NOT_A_SIGNATURE)
    if sealed.silenced:
        echo(
            f"Note: lint passes over a sealed text. Without the seal it finds {counted(len(sealed.silenced), 'slip')}:"
        )
        for slip in sealed.silenced:
            echo(printable(f"  {located(slip)}"))
        echo("If one is not meant, mend it, and seal again with --reseal.")
    for used in sealed.loose:
        how = "amends" if used.ruleset == ruleset else "uses"
        echo(f"Note: it {how} {used.ruleset} {used.id}, whose own seal is missing or broken.")

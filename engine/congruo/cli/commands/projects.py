"""The commands that make a project, and that change it."""

from datetime import date
from pathlib import Path

import click

from congruo.authoring.lint.wording import located
from congruo.authoring.places import near
from congruo.authoring.project.folder import EDITOR_SETTINGS, SCHEMA, init
from congruo.authoring.project.revising import revise
from congruo.authoring.project.sealing import seal
from congruo.authoring.upgrade.upgrading import finish_upgrade, plan_upgrade, write_upgrade
from congruo.authoring.upgrade.wording import upgrade_lines
from congruo.cli.console import command_line, echo, option, progress_bar, show
from congruo.cli.exits import exit_if_found
from congruo.cli.options import PATH, choice, rules_option, ruleset_argument, switch
from congruo.messages import counted, printable
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE
from congruo.rulesets.loading.tenures import DAY
from congruo.system import shell

_OUTCOMES = {
    "sealed": "is sealed",
    "resealed": "is sealed anew",
    "signed": "is signed",
    "unchanged": "is already sealed, and unchanged",
}


@click.command()
@click.argument("folder", type=PATH, metavar="DIR", help="A new folder.")
def init_command(folder: Path) -> None:
    """Make your own copy of the rules and features. Inside it, every command uses them."""
    kept = init(folder)
    echo(f"Wrote rules/ and features/ to {folder}.")
    if EDITOR_SETTINGS in kept:
        echo(f"Your {EDITOR_SETTINGS} was kept. For completion, map the rule files to {SCHEMA} under yaml.schemas.")
    else:
        echo(f"VS Code, with its YAML extension, completes and checks rule files from {SCHEMA}.")
    echo(f"\nTry next:\n  cd {shell.quote(str(folder))}\n  congruo list\n  congruo lint\n  congruo test")


@click.command()
@ruleset_argument
@click.argument("id", metavar="NEW_ID", help="A name for it, such as rev13.")
@click.option("--from", "first", required=True, metavar="DATE", help="Its first day, as 2026-01-31 or 31/01/2026.")
@click.option("--to", "last", metavar="DATE", help="Its last day, after which the earlier revision resumes.")
@choice("sourced", "By default, as the one before.", "published", "reconstructed", "proposal")
@rules_option
def revise_command(
    ruleset: str, id: str, first: str, last: str | None, sourced: str | None, rules: Path | None
) -> None:
    """Start an amendment of the revision in force, for good or for a few days."""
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
        for problem in revision.problems[:1]:
            echo(f"  Until then its days are refused: {problem.message}")
    flags = option("--rules", rules)
    echo("\nWrite what changes in the new file, then:")
    for words in (["lint"], ["diff", ruleset, amended.id, id], ["test"], ["seal", ruleset, id, "--by", "NAME"]):
        echo(f"  {command_line(*words, *flags)}")


@click.command()
@ruleset_argument
@click.argument("revision", help="The revision that is signed off.")
@click.option("--by", metavar="NAME", help="Who signs. Lint and the revision's scenarios must pass.")
@click.option("--note", metavar="TEXT", help="A remark to keep with the name.")
@switch("--reseal", "Replace the seal of a revision that has changed.")
@rules_option
def seal_command(
    ruleset: str, revision: str, by: str | None, note: str | None, reseal: bool, rules: Path | None
) -> None:
    """Record a digest of a revision, and who signs it. After a later edit, it is a draft again, and lint fails."""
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


@click.command()
@click.argument("folder", type=PATH, required=False, metavar="[DIR]", help="A project. By default, the one you are in.")
@switch("--check", "Only show what would change.")
@switch("--full", "Show the old and the new text of each change.")
@rules_option
def upgrade_command(folder: Path | None, check: bool, full: bool, rules: Path | None) -> None:
    """Bring your folder to the installed release, keeping your revisions, clauses, seals and scenarios.

    Exit 1 if a scenario of yours fails on the upgraded rules, and 2 on a conflict, when nothing is written.
    """
    if not check and finish_upgrade(folder or rules):
        echo("An upgrade that had been stopped is now finished. `congruo lint` lists what needs signing again.")
    with progress_bar() as progress:
        upgrade = plan_upgrade(folder or rules, progress=progress)
    if not upgrade:
        echo("This folder is at the installed release, and needs no upgrade.")
        return
    show(upgrade_lines(upgrade, full=full))
    if check:
        echo("\nNothing was written. Without --check, the upgrade is made.")
    else:
        echo(f"\nThe folder is upgraded. {near(write_upgrade(upgrade))} keeps it as it was.")
    exit_if_found(not upgrade.passed)

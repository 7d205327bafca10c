"""The commands that make a project, and that change it."""

from pathlib import Path
from typing import Any

import click

from congruo.cli.console import command_line, option, progress_bar, show
from congruo.cli.exits import exit_if_found
from congruo.cli.options import PATH, options_of, ruleset_argument
from congruo.messages import say
from congruo.operations.extending import ExtendRequest, extend
from congruo.operations.projects import RebaseRequest, ReviseRequest, UpgradeRequest, init, rebase, revise, upgrade
from congruo.operations.sealing import SealRequest, seal
from congruo.output.terminal import Line
from congruo.system import shell


@click.command()
@click.argument("folder", type=PATH, metavar="DIR", help="A new folder.")
def init_command(folder: Path) -> None:
    """Make your own copy of the rules and features. Inside it, every command uses them."""
    show(init(folder).lines())
    _suggest(say("Try next:"), [shell.join(["cd", folder]), *map(command_line, ("list", "lint", "test"))])


@click.command()
@ruleset_argument
@click.argument("name", help="A name for your rule set, such as our-limits.")
@options_of(ExtendRequest)
def extend_command(ruleset: str, name: str, **flags: Any) -> None:
    """Start a rule set for your own limits, on top of whichever revision is in force."""
    show(extend(ruleset, name, **flags).lines())
    steps = (["show", ruleset], ["lint"], ["demo", name])
    rules = option("--rules", flags["rules"])
    _suggest(
        say("Write your clauses and limits in its files, with:"), [command_line(*words, *rules) for words in steps]
    )


@click.command()
@ruleset_argument
@click.argument("id", metavar="NEW_ID", help="A name for it, such as rev13.")
@options_of(ReviseRequest)
def revise_command(ruleset: str, id: str, **flags: Any) -> None:
    """Start an amendment of the revision in force, for good or for a few days, or an erratum of a sealed one."""
    revised = revise(ruleset, id, **flags)
    show(revised.lines())
    steps = (["lint"], ["diff", ruleset, revised.amended.id, id], ["test"], ["seal", ruleset, id, "--by", "NAME"])
    rules = option("--rules", flags["rules"])
    if flags["text"]:
        from congruo.operations.editions import settle

        show(settle(ruleset, id, rules=flags["rules"]).lines())
        ways = (["--encoded", "ENTRY"], ["--no-effect", "REASON"], ["--not-encoded", "REASON"])
        commands = [command_line("settle", ruleset, id, "CHANGE", *way, *rules) for way in ways]
        _suggest(say("Before it is signed, settle each change in one of these ways:"), commands)
    _suggest(say("Write what changes in the new file, then:"), [command_line(*words, *rules) for words in steps])


@click.command()
@ruleset_argument
@click.argument("revision", help="The revision to seal.")
@options_of(SealRequest)
def seal_command(ruleset: str, revision: str, **flags: Any) -> None:
    """Fix a revision's text by a digest, and with --by sign it. After a later edit it is a draft, and lint fails."""
    with progress_bar() as progress:
        sealed = seal(ruleset, revision, progress=progress, **flags)
    show(sealed.lines())
    if "corrects" in sealed.revision.header:
        steps = [*(["rebase", ruleset, later.id] for later in sealed.stranded), ["impact", "RECORD..."]]
        rules = option("--rules", flags["rules"])
        _suggest(
            say("To carry it forward, and judge past days again:"), [command_line(*words, *rules) for words in steps]
        )


@click.command()
@ruleset_argument
@click.argument("revision", help="The revision to move.")
@options_of(RebaseRequest)
def rebase_command(ruleset: str, revision: str, **flags: Any) -> None:
    """Move a revision onto the one that it should follow, and show what it now inherits.

    Exit 1 if it then has mistakes, and 2 if both change one entry, when nothing is written.
    """
    rebased = rebase(ruleset, revision, **flags)
    show(rebased.lines())
    if rebased.to_sign:
        steps = [["lint"], ["test"], *(["seal", ruleset, each.id, "--by", "NAME"] for each in rebased.to_sign)]
        rules = option("--rules", flags["rules"])
        _suggest(say("Look it over, then:"), [command_line(*words, *rules) for words in steps])
    exit_if_found(bool(rebased.mistakes))


@click.command()
@click.argument("folder", type=PATH, required=False, metavar="[DIR]", help="A project. By default, the one you are in.")
@options_of(UpgradeRequest)
def upgrade_command(folder: Path | None, **flags: Any) -> None:
    """Bring your folder to the installed release, keeping your revisions, clauses, seals and scenarios.

    Exit 1 if a scenario of yours fails on the upgraded rules, and 2 on a conflict, when nothing is written.
    """
    with progress_bar() as progress:
        upgraded = upgrade(folder, progress=progress, **flags)
    show(upgraded.lines())
    if upgraded.plan and (outdated := upgraded.plan.outdated):
        commands = [
            command_line(
                "seal", each.revision.ruleset, each.revision.id, *(["--by", "NAME"] if each.was_signed else [])
            )
            for each in outdated
        ]
        _suggest("Once the folder is upgraded, look over each revision whose seal is outdated, and then:", commands)
    exit_if_found(not upgraded.passed)


def _suggest(heading: str, commands: list[str]) -> None:
    show([Line(""), Line(heading), *(Line(command, depth=1, fit="whole") for command in commands)])

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from congruo.authoring.places import near
from congruo.authoring.upgrade.upgrading import plan_upgrade, write_upgrade
from congruo.authoring.upgrade.wording import upgrade_lines
from congruo.cli.console import echo, progress_bar, show
from congruo.cli.exits import exit_if_found
from congruo.cli.options import Rules


def command(
    folder: Annotated[
        Path | None, Argument(metavar="[DIR]", help="A folder made by `init`. By default, the one you are in.")
    ] = None,
    check: Annotated[bool, Option("--check", help="Only show what would change.")] = False,
    full: Annotated[bool, Option("--full", help="Show the old and the new text of each change.")] = False,
    rules: Rules = None,
) -> None:
    """Bring your folder to the installed release, keeping your revisions, clauses, seals and scenarios.

    Exit 1 if a scenario of yours fails on the upgraded rules, and 2 on a conflict, when nothing is written.
    """
    with progress_bar() as progress:
        upgrade = plan_upgrade(folder or rules, progress=progress)
    if not upgrade:
        echo("This folder is at the installed release. Nothing was written.")
        return
    show(upgrade_lines(upgrade, full=full))
    if check:
        echo("\nNothing was written. Without --check, the upgrade is made.")
    else:
        echo(f"\nThe folder is upgraded. {near(write_upgrade(upgrade))} keeps it as it was.")
    exit_if_found(not upgrade.passed)

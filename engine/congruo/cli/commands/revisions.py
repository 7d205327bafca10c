"""The commands that show the rules as they stand."""

from pathlib import Path
from typing import Any

import click

from congruo.cli.console import present, show
from congruo.cli.options import (
    PATH,
    format_option,
    options_of,
    overwrite_option,
    rules_option,
    ruleset_argument,
)
from congruo.messages import say
from congruo.operations.revisions import DiffRequest, ShowRequest, diff, list_rulesets, show_revision, write_book
from congruo.output.terminal import Line


@click.command()
@format_option
@rules_option
def list_command(format: str, rules: Path | None) -> None:
    """List the rule sets and their revisions, with dates, sourcing and standing."""
    listing = list_rulesets(rules=rules)
    present(listing, format)
    listing.raise_problems()


@click.command()
@ruleset_argument
@click.argument(
    "words", nargs=-1, metavar="[NAME]...", help="Only entries named like these, or that cite such a clause, as §4."
)
@options_of(ShowRequest)
@format_option
def show_command(ruleset: str, words: tuple[str, ...], format: str, **flags: Any) -> None:
    """Print a revision with all that it inherits, the revision that last touched each entry, and its readings."""
    present(show_revision(ruleset, words, **flags), format)


@click.command()
@ruleset_argument
@click.argument("old", help="A revision.")
@click.argument("new", help="A revision.")
@options_of(DiffRequest)
@format_option
def diff_command(ruleset: str, old: str, new: str, format: str, **flags: Any) -> None:
    """Show what differs in meaning between two revisions. Layout and comments do not count."""
    present(diff(ruleset, old, new, **flags), format)


@click.command()
@click.option("--out", type=PATH, default="rulebook.html", metavar="FILE", help="The page to write.")
@overwrite_option
@rules_option
def book_command(out: Path, overwrite: bool, rules: Path | None) -> None:
    """Write the rule sets as one page for sign-off: each clause beside its formulas, scenarios and history."""
    write_book(out, rules=rules, overwrite=overwrite)
    show([Line(say("Wrote {file}. Open it in a browser; it needs no other file and no network.", file=out))])

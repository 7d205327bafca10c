"""The commands that show the rules as they stand."""

from pathlib import Path

import click

from congruo.authoring.revisions.consolidated import ConsolidatedView
from congruo.authoring.revisions.differences import ComparedRevision, Differences
from congruo.authoring.revisions.listing import listing, listing_data, standing
from congruo.cli.console import echo, show, show_json
from congruo.cli.options import (
    PATH,
    format_option,
    overwrite_option,
    rules_option,
    ruleset_argument,
    switch,
)
from congruo.errors import Problem, RuleError
from congruo.messages import printable
from congruo.output.terminal import Line, origin
from congruo.rulesets.loading.locations import open_library


@click.command()
@format_option
@rules_option
def list_command(format: str, rules: Path | None) -> None:
    """List the rule sets and their revisions, with dates, sourcing and standing."""
    library = open_library(rules)
    readable = []
    problems: list[Problem] = []
    for name in library.names:
        try:
            readable.append(library.ruleset(name))
        except RuleError as failure:
            problems += failure.problems
    if format == "json":
        show_json(listing_data(library, readable))
    else:
        show(listing(library, readable))
    if problems:
        raise RuleError(*problems)


@click.command()
@ruleset_argument
@click.argument("words", nargs=-1, metavar="[NAME]...", help="Only entries named like these.")
@click.option("--revision", metavar="ID", help="By default, the last to come into force.")
@switch("--readings", "Only where the text had to be interpreted.")
@format_option
@rules_option
def show_command(
    ruleset: str, words: tuple[str, ...], revision: str | None, readings: bool, format: str, rules: Path | None
) -> None:
    """Print a revision with all that it inherits, the revision that last touched each entry, and its readings."""
    library = open_library(rules)
    known = library.ruleset(ruleset)
    text = ConsolidatedView(library, known.revision(revision) if revision else known.latest, words)
    if format == "json":
        show_json(text.data())
    elif readings:
        heading = [Line(standing(library, text.revision), "heading"), Line(f"{origin(library)}.", "quiet")]
        show(heading + (text.readings() or [Line("No readings.")]))
    else:
        show(text.lines())


@click.command()
@ruleset_argument
@click.argument("old", help="A revision.")
@click.argument("new", help="A revision.")
@click.option("--old-rules", type=PATH, metavar="DIR", help="Take OLD from this folder of rules.")
@format_option
@rules_option
def diff_command(ruleset: str, old: str, new: str, old_rules: Path | None, format: str, rules: Path | None) -> None:
    """Show what differs in meaning between two revisions. Layout and comments do not count."""
    library = open_library(rules)
    old_library = open_library(old_rules) if old_rules else library
    differences = Differences(
        ComparedRevision(old_library, old_library.ruleset(ruleset).revision(old)),
        ComparedRevision(library, library.ruleset(ruleset).revision(new)),
    )
    if format == "json":
        show_json(differences.data())
    else:
        show(differences.lines())


@click.command()
@click.option("--out", type=PATH, default="rulebook.html", metavar="FILE", help="The page to write.")
@overwrite_option
@rules_option
def book_command(out: Path, overwrite: bool, rules: Path | None) -> None:
    """Write the rule sets as one page for sign-off: each clause beside its formulas, scenarios and history."""
    from congruo.html.pages import write_book

    write_book(out, rules=rules, overwrite=overwrite)
    echo(printable(f"Wrote {out}. Open it in a browser; it needs no other file and no network."))

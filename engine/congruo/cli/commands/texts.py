"""The commands that go from a regulation's text to the rules."""

from pathlib import Path
from typing import Any

import click

from congruo.cli.console import present, show
from congruo.cli.exits import exit_if_found
from congruo.cli.options import PATH, format_option, options_of, overwrite_option, rules_option, ruleset_argument
from congruo.messages import say
from congruo.operations.editions import SettleRequest, settle
from congruo.operations.revisions import write_notice
from congruo.operations.texts import CompareRequest, SourcesRequest, compare, sources
from congruo.output.terminal import Line


@click.command()
@ruleset_argument
@options_of(SourcesRequest)
@format_option
def sources_command(ruleset: str, format: str, **flags: Any) -> None:
    """Keep your copy of a rule set's text, see where each clause stands in it, and record when you last checked it."""
    present(sources(ruleset, **flags), format)


@click.command()
@click.argument("old", type=PATH, help="An edition of a text, as PDF, Word or plain text.")
@click.argument("new", type=PATH, help="A later edition.")
@options_of(CompareRequest)
@format_option
def compare_command(old: Path, new: Path, format: str, **flags: Any) -> None:
    """List what changed between two editions of a text. Exit 1 if anything did."""
    compared = compare(old, new, **flags)
    present(compared, format)
    exit_if_found(bool(compared.changes))


@click.command()
@ruleset_argument
@click.argument("revision", help="A revision that started from a text.")
@click.argument("numbers", nargs=-1, metavar="[CHANGE]...", help="The numbers of the changes to settle.")
@options_of(SettleRequest)
@format_option
def settle_command(ruleset: str, revision: str, numbers: tuple[str, ...], format: str, **flags: Any) -> None:
    """Show the changes in a revision's text, and say of each which edit encodes it, or why none does."""
    present(settle(ruleset, revision, numbers, **flags), format)


@click.command()
@ruleset_argument
@click.argument("revision", help="The revision to tell of.")
@click.option("--out", type=PATH, default="notice.html", metavar="FILE", help="The page to write.")
@overwrite_option
@rules_option
def notice_command(ruleset: str, revision: str, out: Path, overwrite: bool, rules: Path | None) -> None:
    """Write a page for the desk: what a revision changes, from when, under which clause, and who signed it."""
    write_notice(ruleset, revision, out, rules=rules, overwrite=overwrite)
    show([Line(say("Wrote {file}. Open it in a browser to print it.", file=out))])

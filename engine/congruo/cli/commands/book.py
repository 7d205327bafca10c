from pathlib import Path
from typing import Annotated

from typer import Option

from congruo.cli.console import echo
from congruo.cli.options import Rules
from congruo.html.pages import write_book
from congruo.trace.tree import printable


def command(
    out: Annotated[Path, Option(metavar="FILE", help="The page to write.")] = Path("rulebook.html"), rules: Rules = None
) -> None:
    """Write the rule sets as one page for sign-off: each clause beside its formulas, scenarios and history."""
    write_book(out, rules=rules)
    echo(printable(f"Wrote {out}. Open it in a browser; it needs no other file and no network."))

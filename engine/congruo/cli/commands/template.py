from pathlib import Path
from typing import Annotated

from typer import Argument, echo

import congruo
from congruo.api.examples import example
from congruo.cli.console import command_line
from congruo.cli.options import Rules, RuleSetName


def command(ruleset: RuleSetName, folder: Annotated[Path, Argument(metavar="DIR")], rules: Rules = None) -> None:
    """Write a rule set's example snapshot, to fill in with your own data."""
    files, at = congruo.template(ruleset, folder, rules=rules), example(ruleset, rules)[1]
    echo(f"Wrote {', '.join(file.name for file in files)} to {folder}. The data is made up: replace its rows, then")
    echo(
        "  "
        + command_line("run", ruleset, folder, *(["--at", at] if at else []), *(["--rules", rules] if rules else []))
    )

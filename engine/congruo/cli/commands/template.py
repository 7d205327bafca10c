from pathlib import Path
from typing import Annotated

from typer import Argument

import congruo
from congruo.cli.console import command_line, echo, option
from congruo.cli.options import Rules, RuleSetName
from congruo.running.examples import example


def command(ruleset: RuleSetName, folder: Annotated[Path, Argument(metavar="DIR")], rules: Rules = None) -> None:
    """Write a rule set's example snapshot, to fill in with your own data."""
    files = congruo.template(ruleset, folder, rules=rules)
    _, at = example(ruleset, rules)
    echo(f"Wrote {', '.join(file.name for file in files)} to {folder}. The data is made up: replace its rows, then")
    echo("  " + command_line("run", ruleset, folder, *option("--at", at), *option("--rules", rules)))

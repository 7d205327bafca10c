from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from congruo.cli.console import command_line, echo, option
from congruo.cli.options import Rules, RuleSetName
from congruo.running.examples import example, template


def command(
    ruleset: RuleSetName,
    target: Annotated[Path, Argument(metavar="DIR|FILE.xlsx", help="A folder of tables, or one workbook.")],
    rules: Rules = None,
    revision: Annotated[str | None, Option(metavar="ID", help="Have this revision's tables, not the latest's.")] = None,
) -> None:
    """Write a rule set's example snapshot, to fill in with your own data."""
    files = template(ruleset, target, rules=rules, revision=revision)
    _, at = example(ruleset, rules)
    written = str(target) if files == [target] else f"{', '.join(file.name for file in files)} to {target}"
    flags = [*option("--at", at), *option("--revision", revision), *option("--rules", rules)]
    echo(f"Wrote {written}. The data is made up: replace its rows, then")
    echo("  " + command_line("run", ruleset, target, *flags))

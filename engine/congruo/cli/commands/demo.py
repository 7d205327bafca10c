from typing import Annotated

from typer import Argument

from congruo.cli.console import command_line, echo, option, show
from congruo.cli.options import Rules
from congruo.evaluation.runs.run import Run
from congruo.language.values import plain
from congruo.output.summary import largest, summary
from congruo.running import request
from congruo.running.examples import example


def command(ruleset: Annotated[str, Argument(metavar="[RULESET]")] = "dtf22", rules: Rules = None) -> None:
    """Run a rule set on its bundled, made-up example, and suggest what to try next."""
    folder, at = example(ruleset, rules)
    run = request.run(ruleset, folder, at=at, rules=rules)
    show(summary(run))
    copy = f"my-{ruleset}"
    flags = [*option("--at", at), *option("--rules", rules)]
    suggestions = [
        command_line("template", ruleset, copy, *option("--rules", rules)),
        command_line("run", ruleset, copy, *flags, "--out", "out"),
    ]
    if target := _value_to_explain(run):
        suggestions.append(command_line("explain", ruleset, copy, *target, *flags))
    suggestions.append(command_line("report", ruleset, copy, *flags, "--out", "report.html"))
    echo("\nTry next:")
    for suggestion in suggestions:
        echo(f"  {suggestion}")


def _value_to_explain(run: Run) -> list[str]:
    """`TABLE.COLUMN` and the keys of the first finding's largest row. Empty if nothing was found."""
    program = run.batches[0].program
    for name, finding in run.findings.items():
        if len(run.found[name]):
            row = largest(run, name, 1).row(0, named=True)
            keys = program.keys[program.outputs[finding.output].table]
            picked = [f"{key}={plain(row[key], run.ruleset.zone)}" for key in keys if key in row]
            return [f"{finding.output}.{finding.explain}", *picked]
    return []

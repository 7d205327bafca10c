from typing import Annotated

from typer import Argument, echo

import congruo
from congruo.api.examples import example
from congruo.cli.console import command_line, show
from congruo.cli.options import Rules
from congruo.language.values import plain
from congruo.reports.summary import largest, summary


def command(ruleset: Annotated[str, Argument(metavar="[RULESET]")] = "dtf22", rules: Rules = None) -> None:
    """Run a rule set on its bundled, made-up example, and suggest what to try next."""
    folder, at = example(ruleset, rules)
    run = congruo.run(ruleset, folder, at=at, rules=rules)._run
    show(summary(run))
    copy, flags = f"my-{ruleset}", [*(["--at", at] if at else []), *(["--rules", rules] if rules else [])]
    commands = [["template", ruleset, copy, *flags[2 * bool(at) :]], ["run", ruleset, copy, *flags, "--out", "out"]]
    for name, finding in run.findings.items():
        if len(run.found[name]):
            program, row = run.batches[0].program, largest(run, name, 1).row(0, named=True)
            keys = program.keys[program.outputs[finding.output].table]
            picked = [f"{key}={plain(row[key], run.ruleset.zone)}" for key in keys if key in row]
            commands.append(["explain", ruleset, copy, f"{finding.output}.{finding.explain}", *picked, *flags])
            break
    commands.append(["report", ruleset, copy, *flags, "--out", "report.html"])
    echo("\nTry next:\n" + "\n".join(f"  {command_line(*words)}" for words in commands))

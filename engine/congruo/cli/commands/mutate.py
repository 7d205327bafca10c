from pathlib import Path
from typing import Annotated

from typer import Option

from congruo.authoring.mutation.mutating import mutate
from congruo.authoring.mutation.wording import mutation_json, mutation_lines
from congruo.cli.console import progress_bar, show, show_json
from congruo.cli.exits import exit_if_found
from congruo.cli.options import Rules, RuleSetName, TextOrJson, one_of


def command(
    ruleset: RuleSetName,
    rules: Rules = None,
    only: Annotated[
        list[str] | None, Option(metavar="TEXT", help="Only entries with this in their name. Repeatable.")
    ] = None,
    sample: Annotated[int | None, Option(metavar="N", min=1, help="Only so many mutants, drawn by --seed.")] = None,
    seed: Annotated[int, Option(metavar="S", help="The same seed draws the same sample.")] = 0,
    resume: Annotated[
        Path | None, Option(metavar="FILE", help="Keep the verdicts here, and next time try only the survivors.")
    ] = None,
    jobs: Annotated[int, Option(metavar="N", min=1, max=60, help="How many processes share the work.")] = 1,
    full: Annotated[bool, Option("--full", help="Also list the mutants that do not compile.")] = False,
    format: TextOrJson = "text",
    strict: Annotated[
        bool, Option("--strict", help="Exit 1 on an unexplained survivor, a stale entry or a failing scenario.")
    ] = False,
) -> None:
    """Make small wrong edits to the rules, and list those that no scenario notices."""
    one_of(format, "text", "json")
    with progress_bar() as progress:
        result = mutate(
            ruleset, rules=rules, only=only or (), sample=sample, seed=seed, resume=resume, jobs=jobs, progress=progress
        )
    if format == "json":
        show_json(mutation_json(result))
    else:
        show(mutation_lines(result, full=full))
    exit_if_found(strict and not result.clean)

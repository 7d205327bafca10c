"""The commands that find mistakes in the rules, and gaps in their scenarios."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import click

from congruo.authoring.coverage.wording import coverage_json, coverage_lines
from congruo.authoring.lint.linting import lint
from congruo.authoring.lint.wording import findings_data, findings_lines
from congruo.authoring.mutation.mutating import coverage, mutate
from congruo.authoring.mutation.wording import mutation_json, mutation_lines
from congruo.authoring.scenarios.cucumber import cucumber_json as as_cucumber_json
from congruo.authoring.scenarios.features import ScenarioResult
from congruo.authoring.scenarios.suite import run_features
from congruo.authoring.scenarios.wording import junit as as_junit
from congruo.authoring.scenarios.wording import outcome_lines
from congruo.cli.console import progress_bar, show, show_json
from congruo.cli.exits import exit_if_found
from congruo.cli.options import (
    PATH,
    format_option,
    overwrite_option,
    rules_option,
    ruleset_argument,
    switch,
)
from congruo.errors import Problem, UsageError
from congruo.output.ownership import stamped
from congruo.output.publishing import bytes_writer, publish_all, single
from congruo.output.terminal import Line, origin


@click.command()
@format_option
@rules_option
def lint_command(format: str, rules: Path | None) -> None:
    """Check every revision, its dates, clauses and seal, without running it. Exit 1 on any finding."""
    library, problems = lint(rules)
    if format == "json":
        show_json(findings_data(library, problems))
    else:
        show(findings_lines(library, problems))
    exit_if_found(bool(problems))


@click.command()
@click.argument(
    "paths",
    type=PATH,
    nargs=-1,
    metavar="[PATH]...",
    help="Feature files, FILE:LINE, folders or rule sets. Without any, all.",
)
@rules_option
@click.option("--name", multiple=True, metavar="TEXT", help="Only scenarios with this in their title. Repeatable.")
@click.option(
    "--tag",
    multiple=True,
    metavar="TAGS",
    help='Only scenarios with this tag, or that meet an expression such as "@dtf22/2 and not @slow". Repeatable.',
)
@click.option("--junit", type=PATH, metavar="FILE", help="Also write the results as JUnit XML.")
@click.option("--cucumber-json", type=PATH, metavar="FILE", help="Also write the results as Cucumber's JSON.")
@overwrite_option
def test_command(
    paths: tuple[Path, ...],
    rules: Path | None,
    name: tuple[str, ...],
    tag: tuple[str, ...],
    junit: Path | None,
    cucumber_json: Path | None,
    overwrite: bool,
) -> None:
    """Run the scenarios of feature files. Exit 1 if one fails, if there is none, or if a filter picks none."""
    if junit and cucumber_json and junit.resolve() == cucumber_json.resolve():
        raise UsageError(Problem("usage", "--junit and --cucumber-json name the same file.", hint="Give each its own."))
    reports = {path: word for path, word in ((junit, as_junit), (cucumber_json, as_cucumber_json)) if path}
    try:
        with progress_bar() as progress:
            tested = run_features(paths, rules=rules, names=name, tags=tag, progress=progress)
    except BaseException as failure:
        with suppress(UsageError):  # the first failure is the one to tell
            is_no_input = all(path.suffix.lower() in (".xml", ".json") for path in reports)
            _write_reports(reports, [], str(failure) or type(failure).__name__, [], overwrite and is_no_input)
        raise
    library = tested.library
    show([Line(origin(library), "quiet"), *outcome_lines(tested.outcomes, tested.omission)])
    inputs = [*tested.files, *(Path(library.root, file) for file in library.files)]
    _write_reports(reports, tested.outcomes, tested.omission, inputs, overwrite)
    exit_if_found(not tested.passed)


def _write_reports(
    reports: Mapping[Path, Callable[[Sequence[ScenarioResult], str | None], str]],
    outcomes: Sequence[ScenarioResult],
    error: str | None,
    inputs: list[Path],
    overwrite: bool,
) -> None:
    texts = {path: stamped(word(outcomes, error).encode()) for path, word in reports.items()}
    publish_all((single(path, bytes_writer(text)) for path, text in texts.items()), inputs, overwrite)


@click.command()
@click.argument("ruleset", required=False, help="Without one, every rule set.")
@rules_option
@switch("--full", "Name each clause's rules and scenarios.")
@format_option
@switch("--strict", "Exit 1 on a gap or a failing scenario.")
def coverage_command(ruleset: str | None, rules: Path | None, full: bool, format: str, strict: bool) -> None:
    """Show which clauses the scenarios reach, and which branches of which formulas none does."""
    with progress_bar() as progress:
        found = coverage(ruleset, rules=rules, progress=progress)
    if format == "json":
        show_json({"format": 1, "rulesets": list(map(coverage_json, found))})
    else:
        for number, each in enumerate(found):
            if number > 0:
                show([Line("")])
            show(coverage_lines(each, full=full))
    exit_if_found(strict and not all(each.complete for each in found))


@click.command()
@ruleset_argument
@rules_option
@click.option("--only", multiple=True, metavar="TEXT", help="Only entries with this in their name. Repeatable.")
@click.option("--sample", type=click.IntRange(1), metavar="N", help="Only so many mutants, drawn by --seed.")
@click.option("--seed", default=0, metavar="S", help="The same seed draws the same sample.")
@click.option(
    "--resume", type=PATH, metavar="FILE", help="Keep the verdicts here, and next time try only the survivors."
)
@click.option("--jobs", type=click.IntRange(1, 60), default=1, metavar="N", help="How many processes share the work.")
@switch("--full", "Also list the mutants that do not compile.")
@format_option
@switch("--strict", "Exit 1 on an unexplained survivor, a stale entry or a failing scenario.")
def mutate_command(ruleset: str, full: bool, format: str, strict: bool, **flags: Any) -> None:
    """Make small wrong edits to the rules, and list those that no scenario notices."""
    with progress_bar() as progress:
        result = mutate(ruleset, progress=progress, **flags)
    if format == "json":
        show_json(mutation_json(result))
    else:
        show(mutation_lines(result, full=full))
    exit_if_found(strict and not result.clean)

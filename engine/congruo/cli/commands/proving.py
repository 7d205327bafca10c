"""The commands that find mistakes in the rules, and gaps in their scenarios."""

from pathlib import Path
from typing import Any

import click

from congruo.cli.console import present, progress_bar, show
from congruo.cli.exits import exit_if_found
from congruo.cli.options import (
    PATH,
    format_option,
    options_of,
    overwrite_option,
    part,
    rules_option,
    ruleset_argument,
    switch,
)
from congruo.messages import say
from congruo.operations.packs import PackRequest, pack
from congruo.operations.proving import (
    CoverageRequest,
    FeatureRequest,
    MutationRequest,
    ReportFiles,
    coverage,
    failure_reported,
    lint,
    mutate,
    run_features,
    write_reports,
)
from congruo.output.terminal import Line


@click.command()
@format_option
@rules_option
def lint_command(format: str, rules: Path | None) -> None:
    """Check every revision, its dates, clauses and seal, without running it. Exit 1 on any finding."""
    with progress_bar() as progress:
        linted = lint(progress, rules=rules)
    present(linted, format)
    exit_if_found(bool(linted.problems))


@click.command()
@click.argument(
    "paths",
    type=PATH,
    nargs=-1,
    metavar="[PATH]...",
    help="Feature files, FILE:LINE, folders or rule sets. Without any, all.",
)
@options_of(FeatureRequest)
@options_of(ReportFiles)
@overwrite_option
def test_command(paths: tuple[Path, ...], overwrite: bool, **flags: Any) -> None:
    """Run the scenarios of feature files. Exit 1 if one fails, if there is none, or if a filter picks none."""
    files: dict[str, Any] = {**part(ReportFiles, flags), "overwrite": overwrite}
    with failure_reported(**files), progress_bar() as progress:
        tested = run_features(paths, progress=progress, **part(FeatureRequest, flags))
    show([Line(tested.origin, "quiet"), *tested.lines()])
    write_reports(tested, **files)
    exit_if_found(not tested.passed)


@click.command()
@click.argument("ruleset", required=False, help="Without one, every rule set.")
@options_of(CoverageRequest)
@overwrite_option
@format_option
@switch("--strict", "Exit 1 on a gap or a failing scenario.")
def coverage_command(ruleset: str | None, format: str, strict: bool, **flags: Any) -> None:
    """Show which clauses the scenarios reach, and which branches of which formulas none does."""
    with progress_bar() as progress:
        answer = coverage(ruleset, progress=progress, **flags)
    present(answer, format)
    if flags["out"] and format != "json":
        show([Line(say("Wrote {file}.", file=flags["out"]))])
    exit_if_found(strict and not answer.passed)


@click.command()
@ruleset_argument
@options_of(MutationRequest)
@format_option
@switch("--strict", "Exit 1 on an unexplained survivor, a stale entry or a failing scenario.")
def mutate_command(ruleset: str, format: str, strict: bool, **flags: Any) -> None:
    """Make small wrong edits to the rules, and list those that no scenario notices."""
    with progress_bar() as progress:
        answer = mutate(ruleset, progress=progress, **flags)
    present(answer, format)
    exit_if_found(strict and not answer.passed)


@click.command()
@ruleset_argument
@options_of(PackRequest)
@overwrite_option
@format_option
def pack_command(ruleset: str, format: str, **flags: Any) -> None:
    """Write the scenarios as cases in CSV, on which to test your own system."""
    with progress_bar() as progress:
        answer = pack(ruleset, progress=progress, **flags)
    present(answer, format)

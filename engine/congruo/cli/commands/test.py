from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from congruo.authoring.places import near
from congruo.authoring.scenarios.cucumber import cucumber_json as as_cucumber_json
from congruo.authoring.scenarios.suite import run_features
from congruo.authoring.scenarios.wording import junit as as_junit
from congruo.authoring.scenarios.wording import outcome_lines
from congruo.cli.console import progress_bar, show
from congruo.cli.options import Rules
from congruo.errors import Problem, UsageError
from congruo.output.publishing import publish_all, single, text_writer
from congruo.output.terminal import Line, origin


def command(
    paths: Annotated[
        list[Path] | None,
        Argument(
            metavar="[PATH]...", help="Feature files, FILE:LINE, folders or rule sets. Without any, all the features."
        ),
    ] = None,
    rules: Rules = None,
    name: Annotated[
        list[str] | None, Option(metavar="TEXT", help="Only scenarios with this in their title. Repeatable.")
    ] = None,
    tag: Annotated[
        list[str] | None,
        Option(
            metavar="TAGS",
            help="Only scenarios with this tag, such as dtf22/2/size, "
            'or that meet an expression, such as "@dtf22/2 and not @slow". Repeatable.',
        ),
    ] = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Also write the results as JUnit XML.")] = None,
    cucumber_json: Annotated[
        Path | None, Option(metavar="FILE", help="Also write the results as Cucumber's JSON.")
    ] = None,
) -> None:
    """Run the scenarios of feature files. Exit 1 if one fails, or if there is none."""
    if junit and cucumber_json and junit.resolve() == cucumber_json.resolve():
        raise UsageError(Problem("usage", "--junit and --cucumber-json name the same file.", hint="Give each its own."))
    with progress_bar() as progress:
        tested = run_features(paths or (), rules=rules, names=name or (), tags=tag or (), progress=progress)
    library = tested.library
    lines = [Line(origin(library), "quiet")]
    if not tested.outcomes:
        places = ", ".join(near(str(path)) for path in tested.paths)
        wanted = "scenario with that title or tag" if name or tag else "scenario"
        lines.append(Line(f"No {wanted} was found in {places}."))
    show([*lines, *outcome_lines(tested.outcomes)])
    reports = []
    if junit:
        reports.append(single(junit, text_writer(as_junit(tested.outcomes))))
    if cucumber_json:
        reports.append(single(cucumber_json, text_writer(as_cucumber_json(tested.outcomes))))
    if reports:
        publish_all(reports, [*tested.files, *(Path(library.root, file) for file in library.files)])
    raise Exit(0 if tested.passed else 1)

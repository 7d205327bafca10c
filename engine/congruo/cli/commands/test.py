from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from congruo.cli.console import progress_bar, show
from congruo.cli.options import Rules
from congruo.reports.places import near
from congruo.reports.publishing import publish_file, text_writer
from congruo.reports.scenarios import junit as as_junit
from congruo.reports.scenarios import outcome_lines
from congruo.reports.terminal import Line, origin


def command(
    paths: Annotated[
        list[Path] | None,
        Argument(metavar="[PATH]...", help="Feature files, folders or rule sets. Without any, all the features."),
    ] = None,
    rules: Rules = None,
    name: Annotated[
        list[str] | None, Option(metavar="TEXT", help="Only scenarios with this in their title. Repeatable.")
    ] = None,
    tag: Annotated[
        list[str] | None, Option(metavar="ID", help="Only scenarios with this tag, such as dtf22/2/size. Repeatable.")
    ] = None,
    junit: Annotated[Path | None, Option(metavar="FILE", help="Also write the results as JUnit XML.")] = None,
) -> None:
    """Run the scenarios of feature files. Exit 1 if one fails, or if there is none."""
    from congruo.api.testing import run_features  # brings pytest

    with progress_bar() as progress:
        tested = run_features(paths or (), rules=rules, names=name or (), tags=tag or (), progress=progress)
    library = tested.library
    lines = [Line(origin(library), "quiet")]
    if not tested.outcomes:
        places = ", ".join(near(str(path)) for path in tested.paths)
        lines.append(Line(f"No scenario{' with that title or tag' * bool(name or tag)} was found in {places}."))
    show([*lines, *outcome_lines(tested.outcomes)])
    if junit:
        inputs = [*tested.files, *(Path(library.root, file) for file in library.files)]
        publish_file(junit, text_writer(as_junit(tested.outcomes)), inputs)
    raise Exit(int(not tested.passed))

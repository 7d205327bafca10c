"""Finding mistakes in the rules and gaps in their scenarios: `lint`, `test`, `coverage` and `mutate`."""

from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TypedDict, Unpack

from congruo.authoring.lint.checks import lint_folder
from congruo.authoring.places import finding_lines, near, origin_line
from congruo.authoring.project.folder import upgrade_notice
from congruo.authoring.scenarios import reports
from congruo.authoring.scenarios.features import (
    Example,
    FeaturePath,
    ScenarioResult,
    Status,
    at_paths,
    feature_files,
    features_folder,
    filtered,
    project_of,
    read_features,
)
from congruo.authoring.scenarios.playing import run_examples
from congruo.errors import Cell, Place, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.messages import Option, counted, listed, say
from congruo.output.publishing import bytes_writer, publish_all, publish_file, single, stamped
from congruo.output.terminal import Line, origin
from congruo.parameters import Parameter
from congruo.rulesets.loading.folders import revision_paths
from congruo.rulesets.loading.library import Library, Location, open_library
from congruo.running.request import WhichRules

if TYPE_CHECKING:
    from congruo.authoring.coverage.reports import Covered
    from congruo.authoring.mutation.rounds import Mutated

_REVISION = "Only this revision, with the scenarios that it inherits from those that it builds on."
_TAGS = 'Only scenarios with this tag, or that meet an expression such as "@dtf22/2 and not @slow".'
_RESUME = "Keep the verdicts here, and next time try only the survivors."


class FindingData(TypedDict):
    """One finding of lint. Lines and columns count from 1."""

    file: str | None
    line: int | None
    column: int | None
    length: int | None
    code: str
    message: str
    hint: str


class LintData(TypedDict):
    """All that lint found. `upgrade` says so if a later release has other rules than the project's."""

    format: Literal[1]
    rules_from: str
    upgrade: str | None
    findings: list[FindingData]


@dataclass(frozen=True)
class Linted:
    """The findings of lint on a folder of rules, in order of file and line."""

    library: Library
    problems: list[Problem]

    def to_dict(self) -> LintData:
        return {
            "format": 1,
            "rules_from": self.library.rules_from,
            "upgrade": upgrade_notice(self.library),
            "findings": list(map(_finding_data, self.problems)),
        }

    def lines(self) -> list[Line]:
        library = self.library
        revisions = sum(len(revision_paths(library.files, name)) for name in library.names)
        verdict = say(
            "{findings} in {revisions} of {rulesets}.",
            findings=counted(len(self.problems), "finding") if self.problems else "No findings",
            revisions=counted(revisions, "revision"),
            rulesets=listed(library.names),
        )
        lines = [*(line for problem in self.problems for line in finding_lines(problem)), Line(verdict, "heading")]
        if notice := upgrade_notice(library):
            lines.append(Line(notice))
        return [*lines, origin_line(library)]


def lint(progress: Progress | None = None, **request: Unpack[WhichRules]) -> Linted:
    """Check every revision, with its dates, clauses and seal, and the features beside the rules. Nothing is run."""
    library = open_library(request.get("rules"))
    return Linted(library, lint_folder(library, progress))


def _finding_data(problem: Problem) -> FindingData:
    place = problem.place
    return {
        "file": near(place.file) if place else None,
        "line": getattr(place, "line", None),
        "column": place.column if isinstance(place, Place) else None,
        "length": getattr(place, "length", None),
        "code": problem.code,
        "message": problem.message,
        "hint": problem.hint,
    }


class WhichRevision(WhichRules, total=False):
    """The one revision to prove, if not all of them."""

    revision: Annotated[str | None, Parameter(_REVISION, "ID")]


class FeatureRequest(WhichRevision, total=False):
    """Which scenarios to run."""

    names: Annotated[Sequence[str], Parameter("Only scenarios with this in their title.", "TEXT", "texts", "name")]
    tags: Annotated[Sequence[str], Parameter(_TAGS, "TAGS", "texts", "tag")]
    progress: Progress | None


class ReportFiles(TypedDict, total=False):
    """Where the results of the scenarios are to be written for a CI server."""

    junit: Annotated[Path | None, Parameter("Also write the results as JUnit XML.", "FILE", "path")]
    cucumber_json: Annotated[
        Path | None, Parameter("Also write the results as Cucumber's JSON.", "FILE", "path", "cucumber-json")
    ]
    overwrite: bool


class ScenarioData(TypedDict):
    """How one scenario ended. `causes` are the changed entries under which an inherited scenario no longer holds."""

    file: str
    line: int
    title: str
    status: Status
    failure: str | None
    causes: list[str]


class FeatureData(TypedDict):
    """How all the scenarios ended."""

    format: Literal[1]
    scenarios: list[ScenarioData]


@dataclass(frozen=True)
class FeatureResults:
    """How the scenarios of some feature `files` ended.

    An `omission` says why the run cannot pass whatever its scenarios give: there are none, a filter picked none,
    or a retirement names nothing.
    """

    library: Library
    files: list[Path]
    outcomes: list[ScenarioResult]
    omission: str | None

    @property
    def passed(self) -> bool:
        return not self.omission and all(outcome.failure is None for outcome in self.outcomes)

    def to_dict(self) -> FeatureData:
        scenarios: list[ScenarioData] = [
            {
                "file": each.example.file,
                "line": each.example.line,
                "title": each.example.title,
                "status": each.status,
                "failure": each.failure,
                "causes": [cause.entry for cause in each.causes],
            }
            for each in self.outcomes
        ]
        return {"format": 1, "scenarios": scenarios}

    def lines(self) -> list[Line]:
        return reports.outcome_lines(self.outcomes, self.omission)

    @property
    def origin(self) -> str:
        """Which rules were tested, in words."""
        return origin(self.library)


def run_features(paths: Sequence[Location] = (), **request: Unpack[FeatureRequest]) -> FeatureResults:
    """Run the scenarios at these paths, or with no path, all those that go with the rules.

    A path may end in `:LINE`, and may be given from the folder of features, as a rule set's name is.
    """
    written = [FeaturePath.parse(Path(path)) for path in paths]
    library = open_library(request.get("rules") or project_of([each.path for each in written]))
    folder = features_folder(library)
    wanted = [FeaturePath(_locate(each.path, folder), each.lines) for each in written]
    if not wanted and folder.is_dir():
        wanted = [FeaturePath(folder)]
    searched = [each.path for each in wanted]
    files = feature_files(searched)
    filters = request.get("names", ()), request.get("tags", ())
    examples, _ = filtered(at_paths(read_features(files), wanted), *filters)
    places, revision = listed(map(near, searched or [folder])), request.get("revision")
    if revision is None:
        outcomes, omission = run_examples(library, examples, request.get("progress")), None
    else:
        outcomes, omission = _run_under(library, revision, examples, request.get("progress"))
    if idle := filtered([each.example for each in outcomes], *filters)[1]:
        names = listed(f"`{each}`" for each in idle)
        omission = say(
            "No scenario with that title or tag was found in {places}: {filters}.", places=places, filters=names
        )
    elif revision and all(each.retired for each in outcomes):
        omission = say("No scenario in {places} holds under `{revision}`.", places=places, revision=revision)
    elif not outcomes:
        omission = say("No scenario was found in {places}.", places=places)
    return FeatureResults(library, files, outcomes, omission)


def _run_under(
    library: Library, id: str, examples: Sequence[Example], progress: Progress | None
) -> tuple[list[ScenarioResult], str | None]:
    """Play a revision's own and inherited scenarios, and say what is wrong with the list of its retirements."""
    from congruo.authoring.scenarios.inheritance import Inheritance, revisions_named

    outcomes, stale = list[ScenarioResult](), list[Problem]()
    for revision in revisions_named(library, library.names, id):
        inheritance = Inheritance(library, revision, examples)
        stale += inheritance.stale()
        outcomes += inheritance.results(list(inheritance.homes), progress)
    return outcomes, listed(map(str, stale), "\n") or None


def _locate(path: Path, features: Path) -> Path:
    """A path that leads nowhere from the current folder may lead somewhere from the folder of features."""
    if not path.exists() and (features / path).exists():
        return features / path
    return path


def write_reports(tested: FeatureResults, **files: Unpack[ReportFiles]) -> None:
    inputs = [*tested.files, *(Path(tested.library.root, file) for file in tested.library.files)]
    _publish_reports(files, tested.outcomes, tested.omission, inputs, tested.library.clauses)


@contextmanager
def failure_reported(**files: Unpack[ReportFiles]) -> Iterator[None]:
    """If the block raises, write reports that say so, so that no CI server shows an earlier run's green result."""
    paths = [path for path in (files.get("junit"), files.get("cucumber_json")) if path]
    if len({path.resolve() for path in paths}) < len(paths):
        message = say("{one} and {other} name the same file.", one=Option("junit"), other=Option("cucumber-json"))
        raise UsageError(Problem("usage", message, hint="Give each its own."))
    try:
        yield
    except BaseException as failure:
        if any(path.suffix.lower() not in (".xml", ".json") for path in paths):
            files["overwrite"] = False  # the inputs are not known yet, and this file may be one of them
        with suppress(UsageError):  # the first failure is the one to tell
            _publish_reports(files, [], str(failure) or type(failure).__name__, [])
        raise


def _publish_reports(
    files: ReportFiles,
    outcomes: Sequence[ScenarioResult],
    error: str | None,
    inputs: list[Path],
    clauses: Container[str] = (),
) -> None:
    junit = partial(reports.junit, clauses=clauses)
    formats = ((files.get("junit"), junit), (files.get("cucumber_json"), reports.cucumber_json))
    texts = {path: stamped(write(outcomes, error).encode()) for path, write in formats if path}
    destinations = (single(path, bytes_writer(text)) for path, text in texts.items())
    publish_all(destinations, inputs, files.get("overwrite", False))


class CoverageRequest(WhichRevision, total=False):
    """How much to tell of the coverage."""

    full: Annotated[bool, Parameter("Name each clause's rules and scenarios.", form="switch")]
    out: Annotated[Path | None, Parameter("Write the traceability matrix to this .html or .xlsx file.", "FILE", "path")]
    overwrite: bool
    progress: Progress | None


def coverage(ruleset: str | None = None, **request: Unpack[CoverageRequest]) -> "Covered":
    """Measure one rule set, or each."""
    from congruo.authoring.coverage import measuring
    from congruo.authoring.coverage.reports import Covered, matrix_of, matrix_workbook
    from congruo.html.book import write_matrix

    library, out = open_library(request.get("rules")), request.get("out")
    if out and out.suffix.lower() not in (".html", ".xlsx"):
        raise UsageError(Problem("unknown-format", "The matrix is written as .html or .xlsx.", Cell(str(out))))
    revision, overwrite = request.get("revision"), request.get("overwrite", False)
    found = measuring.coverage(ruleset, rules=library, revision=revision, progress=request.get("progress"))
    if out:
        matrices = [matrix_of(library, each) for each in found]
        if out.suffix.lower() == ".html":
            write_matrix(library, matrices, out, overwrite)
        else:
            publish_file(out, matrix_workbook(matrices), overwrite=overwrite)
    return Covered(found, request.get("full", False))


class MutationRequest(WhichRevision, total=False):
    """Which mutants to try, and how."""

    only: Annotated[Sequence[str], Parameter("Only entries with this in their name.", "TEXT", "texts")]
    sample: Annotated[int | None, Parameter("Only so many mutants, drawn by the seed.", "N", "number", least=1)]
    seed: Annotated[int | None, Parameter("The same seed draws the same sample.", "S", "number")]
    resume: Annotated[Path | None, Parameter(_RESUME, "FILE", "path")]
    jobs: Annotated[int | None, Parameter("How many processes share the work.", "N", "number", least=1, most=60)]
    full: Annotated[bool, Parameter("Also list the mutants that do not compile.", form="switch")]
    progress: Progress | None


def mutate(ruleset: str, **request: Unpack[MutationRequest]) -> "Mutated":
    """Try small wrong edits to the rules on the scenarios."""
    from congruo.authoring.mutation import mutating
    from congruo.authoring.mutation.rounds import Mutated

    result = mutating.mutate(
        ruleset,
        rules=request.get("rules"),
        revision=request.get("revision"),
        only=request.get("only", ()),
        sample=request.get("sample"),
        seed=request.get("seed") or 0,
        resume=request.get("resume"),
        jobs=request.get("jobs") or 1,
        progress=request.get("progress"),
    )
    return Mutated(result, request.get("full", False))

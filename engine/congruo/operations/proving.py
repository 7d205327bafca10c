"""Finding mistakes in the rules and gaps in their scenarios: `lint`, `test`, `coverage` and `mutate`."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, TypedDict, Unpack

from congruo.authoring.lint.checks import lint_folder
from congruo.authoring.places import finding_lines, near, origin_line
from congruo.authoring.project.folder import upgrade_notice
from congruo.authoring.scenarios import reports
from congruo.authoring.scenarios.features import ScenarioResult, feature_files, features_folder, read_features
from congruo.authoring.scenarios.playing import run_examples
from congruo.authoring.scenarios.selection import FeaturePath, at_paths, filtered, project_of
from congruo.errors import Place, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.messages import Option, counted, listed, say
from congruo.operations import Assessment
from congruo.output.ownership import stamped
from congruo.output.publishing import bytes_writer, publish_all, single
from congruo.output.terminal import Line
from congruo.parameters import Parameter
from congruo.rulesets.loading.folders import revision_paths
from congruo.rulesets.loading.library import Library
from congruo.rulesets.loading.locations import Location, open_library
from congruo.running.request import WhichRules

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


def lint(**request: Unpack[WhichRules]) -> Linted:
    """Check every revision, with its dates, clauses and seal, and the features beside the rules. Nothing is run."""
    library = open_library(request.get("rules"))
    return Linted(library, lint_folder(library))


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


class FeatureRequest(WhichRules, total=False):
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
    """How one scenario ended. It passed if it has no `failure`."""

    file: str
    line: int
    title: str
    failure: str | None


class FeatureData(TypedDict):
    """How all the scenarios ended."""

    format: Literal[1]
    scenarios: list[ScenarioData]


@dataclass(frozen=True)
class FeatureResults:
    """How the scenarios of some feature `files` ended.

    An `omission` says why the run cannot pass whatever its scenarios give: there are none, or a filter picked none.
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
            {"file": example.file, "line": example.line, "title": example.title, "failure": failure}
            for example, failure, _ in self.outcomes
        ]
        return {"format": 1, "scenarios": scenarios}

    def lines(self) -> list[Line]:
        return reports.outcome_lines(self.outcomes, self.omission)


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
    examples, idle = filtered(at_paths(read_features(files), wanted), request.get("names", ()), request.get("tags", ()))
    outcomes = run_examples(library, examples, request.get("progress"))
    places, omission = listed(map(near, searched or [folder])), None
    if idle:
        filters = listed(f"`{each}`" for each in idle)
        omission = say(
            "No scenario with that title or tag was found in {places}: {filters}.", places=places, filters=filters
        )
    elif not outcomes:
        omission = say("No scenario was found in {places}.", places=places)
    return FeatureResults(library, files, outcomes, omission)


def _locate(path: Path, features: Path) -> Path:
    """A path that leads nowhere from the current folder may lead somewhere from the folder of features."""
    if not path.exists() and (features / path).exists():
        return features / path
    return path


def write_reports(tested: FeatureResults, **files: Unpack[ReportFiles]) -> None:
    inputs = [*tested.files, *(Path(tested.library.root, file) for file in tested.library.files)]
    _publish_reports(files, tested.outcomes, tested.omission, inputs)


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
    files: ReportFiles, outcomes: Sequence[ScenarioResult], error: str | None, inputs: list[Path]
) -> None:
    formats = ((files.get("junit"), reports.junit), (files.get("cucumber_json"), reports.cucumber_json))
    texts = {path: stamped(write(outcomes, error).encode()) for path, write in formats if path}
    destinations = (single(path, bytes_writer(text)) for path, text in texts.items())
    publish_all(destinations, inputs, files.get("overwrite", False))


class CoverageRequest(WhichRules, total=False):
    """How much to tell of the coverage."""

    full: Annotated[bool, Parameter("Name each clause's rules and scenarios.", form="switch")]
    progress: Progress | None


def coverage(ruleset: str | None = None, **request: Unpack[CoverageRequest]) -> Assessment:
    """Measure one rule set, or each. The answer has `passed` if no scenario fails and they leave no gap."""
    from congruo.authoring.coverage.wording import coverage_json, coverage_lines
    from congruo.authoring.mutation import mutating

    found = mutating.coverage(ruleset, rules=request.get("rules"), progress=request.get("progress"))

    def lines() -> list[Line]:
        full = request.get("full", False)
        return [line for each in found for line in (Line(""), *coverage_lines(each, full=full))][1:]

    is_complete = all(each.complete for each in found)
    return Assessment(is_complete, lambda: {"format": 1, "rulesets": list(map(coverage_json, found))}, lines)


class MutationRequest(WhichRules, total=False):
    """Which mutants to try, and how."""

    only: Annotated[Sequence[str], Parameter("Only entries with this in their name.", "TEXT", "texts")]
    sample: Annotated[int | None, Parameter("Only so many mutants, drawn by the seed.", "N", "number", least=1)]
    seed: Annotated[int | None, Parameter("The same seed draws the same sample.", "S", "number")]
    resume: Annotated[Path | None, Parameter(_RESUME, "FILE", "path")]
    jobs: Annotated[int | None, Parameter("How many processes share the work.", "N", "number", least=1, most=60)]
    full: Annotated[bool, Parameter("Also list the mutants that do not compile.", form="switch")]
    progress: Progress | None


def mutate(ruleset: str, **request: Unpack[MutationRequest]) -> Assessment:
    """Try small wrong edits. The answer has `passed` if a scenario notices each that is not known to be harmless."""
    from congruo.authoring.mutation import mutating
    from congruo.authoring.mutation.wording import mutation_json, mutation_lines

    result = mutating.mutate(
        ruleset,
        rules=request.get("rules"),
        only=request.get("only", ()),
        sample=request.get("sample"),
        seed=request.get("seed") or 0,
        resume=request.get("resume"),
        jobs=request.get("jobs") or 1,
        progress=request.get("progress"),
    )
    full = request.get("full", False)
    return Assessment(result.clean, lambda: mutation_json(result), lambda: mutation_lines(result, full=full))

"""Which scenarios fail under a draft."""

from collections.abc import Sequence
from pathlib import Path

from typing_extensions import TypedDict

from congruo.authoring.scenarios.features import Example, ScenarioResult, feature_files, features_folder, parse_feature
from congruo.authoring.scenarios.inheritance import Inheritance
from congruo.authoring.scenarios.playing import Bearing, Reach, revisions_from, run_examples
from congruo.errors import Problem, RuleError
from congruo.evaluation.interpreter import Progress
from congruo.language.source import Source
from congruo.messages import say
from congruo.rulesets.loading.document import read_source
from congruo.workbench.answers import ProblemEntry, problem_entry
from congruo.workbench.revise.drafts import Draft
from congruo.workbench.revise.live_changes import Comparison

SHOWN = 30


class FailedScenario(TypedDict):
    title: str
    path: str
    line: int
    where: str
    step: str
    failure: str


class ScenarioTally(TypedDict):
    """How many scenarios were played and failed, with the first `failures`."""

    played: int
    failed: int
    failures: list[FailedScenario]


class DraftScenarios(ScenarioTally):
    """The scenarios under a draft. No changed revision judges the `others`, and `problems` are of unreadable files."""

    others: int
    problems: list[ProblemEntry]
    amends: str | None


def scenarios_data(draft: Draft, comparison: Comparison, progress: Progress) -> DraftScenarios:
    """Those of unsaved files are played, and those that a changed revision judges, or judged as it was saved.

    So are those whose revisions are unknown, since the change may be the reason. They count only if they fail.
    """
    saved, (library, revision) = comparison.saved, comparison.new
    folder, unsaved = features_folder(saved), draft.texts("features")
    examples, problems = _read(folder, unsaved)
    changed = [*draft.texts("rules"), *map(library.relative, revision.files)]
    reaches = [Reach(each, revisions_from(each, changed)) for each in dict.fromkeys([library, saved])]
    judged, doubtful = list[Example](), list[Example]()
    for done, example in enumerate(examples):
        progress("finding the scenarios", done, len(examples))
        bearing = Bearing.JUDGED if _name(example, folder) in unsaved else _bearing(reaches, example)
        if bearing is not Bearing.NONE:
            (judged if bearing is Bearing.JUDGED else doubtful).append(example)
    results = run_examples(library, judged + doubtful, progress)
    failed = [each for each in results if each.failure is not None]
    played = len(judged) + sum(each.failure is not None for each in results[len(judged) :])
    return {
        **_tally(played, failed, folder),
        "others": len(examples) - played,
        "problems": [problem_entry(problem) for problem in problems],
        "amends": comparison.amends,
    }


def inherited_data(draft: Draft, comparison: Comparison, progress: Progress) -> ScenarioTally:
    """The inherited scenarios, played on the amendment's text. Those that a revision of ours overrides do not count."""
    folder = features_folder(comparison.saved)
    inheritance = Inheritance(*comparison.new, _read(folder, draft.texts("features"))[0])
    examples, results = inheritance.inherited, []
    for done, example in enumerate(examples):
        progress("scenarios", done, len(examples))
        if (played := inheritance.play(example)).passed or not inheritance.overriding(example):
            results.append(played.result)
    return _tally(len(results), [each for each in results if each.failure is not None], folder)


def _tally(played: int, failed: Sequence[ScenarioResult], folder: Path) -> ScenarioTally:
    return {"played": played, "failed": len(failed), "failures": [_failure(each, folder) for each in failed[:SHOWN]]}


def _bearing(reaches: Sequence[Reach], example: Example) -> Bearing:
    strongest = Bearing.NONE
    for reach in reaches:
        if strongest is not Bearing.JUDGED:
            strongest = max(strongest, reach.bearing_on(example))
    return strongest


def _read(folder: Path, unsaved: dict[str, str]) -> tuple[list[Example], Sequence[Problem]]:
    """A faulty file does not hide the scenarios of the others."""
    sources = {file: read_source(file) for file in feature_files([folder] if folder.is_dir() else [])}
    sources |= {folder / name: Source(str(folder / name), text) for name, text in unsaved.items()}
    examples, problems = list[Example](), list[Problem]()
    for file, source in sources.items():
        try:
            examples += parse_feature(source) if file.suffix.lower() == ".feature" else []
        except RuleError as failure:
            problems += failure.problems
    return examples, problems


def _name(example: Example, folder: Path) -> str:
    file = Path(example.file)
    return file.relative_to(folder).as_posix() if file.is_relative_to(folder) else file.name


def _failure(result: ScenarioResult, folder: Path) -> FailedScenario:
    example, step = result.example, result.step
    name, line = _name(example, folder), step.line if step else example.line
    return {
        "title": example.title,
        "path": f"features/{name}",
        "line": line,
        "where": say("{file}, line {line}", file=name, line=line),
        "step": f"{step.keyword} {step.text}" if step else "",
        "failure": result.failure or "",
    }

"""Which scenarios fail under a draft."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from congruo.authoring.scenarios.features import Example, ScenarioResult, feature_files, parse_feature, read_source
from congruo.authoring.scenarios.folders import features_folder
from congruo.authoring.scenarios.playing import run_examples
from congruo.authoring.scenarios.reach import Reach, revisions_from
from congruo.errors import Problem, RuleError
from congruo.evaluation.interpreter import Progress
from congruo.language.source import Source
from congruo.workbench.problems import problem_data
from congruo.workbench.revise.drafts import Draft
from congruo.workbench.revise.live_changes import Comparison

SHOWN = 30


def scenarios_data(draft: Draft, comparison: Comparison, progress: Progress) -> dict[str, Any]:
    """Those of unsaved files are played, and those that a changed revision judges, or judged as it was saved."""
    saved, (library, revision) = comparison.saved, comparison.new
    folder, unsaved = features_folder(saved), draft.texts("features")
    examples, problems = _read(folder, unsaved)
    changed = [*draft.texts("rules"), *map(library.relative, revision.files)]
    reaches = [Reach(each, revisions_from(each, changed)) for each in dict.fromkeys([library, saved])]
    chosen = []
    for done, example in enumerate(examples):
        progress("finding those that it judges", done, len(examples))
        if _name(example, folder) in unsaved or any(reach.includes(example) for reach in reaches):
            chosen.append(example)
    failed = [each for each in run_examples(library, chosen, progress) if each.failure is not None]
    return {
        "played": len(chosen),
        "others": len(examples) - len(chosen),
        "failed": len(failed),
        "failures": [_failure(each, folder) for each in failed[:SHOWN]],
        "problems": [problem_data(problem) for problem in problems],
    }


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


def _failure(result: ScenarioResult, folder: Path) -> dict[str, Any]:
    example, step = result.example, result.step
    return {
        "title": example.title,
        "where": f"{_name(example, folder)}, line {step.line if step else example.line}",
        "step": f"{step.keyword} {step.text}" if step else "",
        "failure": result.failure,
    }

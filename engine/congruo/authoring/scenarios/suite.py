"""Running feature files against the rules that they go with."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from congruo.authoring.scenarios.features import ScenarioResult, feature_files, read_features
from congruo.authoring.scenarios.folders import features_folder
from congruo.authoring.scenarios.playing import run_examples
from congruo.authoring.scenarios.selection import FeaturePath, at_paths, with_tags, with_title
from congruo.evaluation.interpreter import Progress
from congruo.rulesets.loading.library import Library
from congruo.rulesets.loading.locations import MARKER, Location, RulesSource, open_library


class FeatureResults(NamedTuple):
    """How the scenarios ended. `paths` are where scenarios were looked for, and `files` what was found there."""

    library: Library
    paths: list[Path]
    files: list[Path]
    outcomes: list[ScenarioResult]

    @property
    def passed(self) -> bool:
        return bool(self.outcomes) and all(outcome.failure is None for outcome in self.outcomes)


def run_features(
    paths: Sequence[Location] = (),
    *,
    rules: RulesSource = None,
    names: Sequence[str] = (),
    tags: Sequence[str] = (),
    progress: Progress | None = None,
) -> FeatureResults:
    """Run the scenarios at these paths, or with no path, all those that go with the rules.

    A path may end in `:LINE`, and may be given from the folder of features, as a rule set's name is.
    `names` are parts of titles, and `tags` are tag expressions.
    """
    written = [FeaturePath.parse(Path(path)) for path in paths]
    if rules is None:
        rules = project_of([each.path for each in written])
    library, folder = open_library(rules), features_folder(rules)
    wanted = [FeaturePath(_locate(each.path, folder), each.lines) for each in written]
    if not wanted and folder.is_dir():
        wanted = [FeaturePath(folder)]
    searched = [each.path for each in wanted]
    files = feature_files(searched)
    examples = at_paths(read_features(files), wanted)
    if names:
        examples = with_title(examples, names)
    if tags:
        examples = with_tags(examples, tags)
    return FeatureResults(library, searched or [folder], files, run_examples(library, examples, progress))


def project_of(paths: Sequence[Path]) -> Path | None:
    """The folder made by `congruo init` that holds all these paths, if there is one."""
    projects = {_nearest_project(path.resolve()) for path in paths}
    return projects.pop() if len(projects) == 1 else None


def _nearest_project(path: Path) -> Path | None:
    return next((folder for folder in (path, *path.parents) if (folder / MARKER).is_file()), None)


def _locate(path: Path, features: Path) -> Path:
    """A path that leads nowhere from the current folder may lead somewhere from the folder of features."""
    if not path.exists() and (features / path).exists():
        return features / path
    return path

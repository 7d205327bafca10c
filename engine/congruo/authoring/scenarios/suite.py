"""Running feature files against the rules that they go with."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from congruo.authoring.places import near
from congruo.authoring.scenarios.features import ScenarioResult, feature_files, features_folder, read_features
from congruo.authoring.scenarios.playing import run_examples
from congruo.authoring.scenarios.selection import FeaturePath, at_paths, filtered
from congruo.evaluation.interpreter import Progress
from congruo.rulesets.loading.library import Library
from congruo.rulesets.loading.locations import MARKER, Location, RulesSource, open_library


class FeatureResults(NamedTuple):
    """How the scenarios ended. `paths` are where scenarios were looked for, and `files` what was found there."""

    library: Library
    paths: list[Path]
    files: list[Path]
    outcomes: list[ScenarioResult]
    idle_filters: list[str]

    @property
    def omission(self) -> str | None:
        """Why the run cannot pass whatever its scenarios give: a filter picked nothing, or there are none."""
        places = ", ".join(near(str(path)) for path in self.paths)
        if self.idle_filters:
            filters = ", ".join(f"`{each}`" for each in self.idle_filters)
            return f"No scenario with that title or tag was found in {places}: {filters}."
        return None if self.outcomes else f"No scenario was found in {places}."

    @property
    def passed(self) -> bool:
        return not self.omission and all(outcome.failure is None for outcome in self.outcomes)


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
    examples, idle = filtered(examples, names, tags)
    return FeatureResults(library, searched or [folder], files, run_examples(library, examples, progress), idle)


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

"""Running feature files against the rules that they go with."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from congruo.api.features import features_folder
from congruo.api.locations import MARKER, Location, open_library
from congruo.evaluation.interpreter import Progress
from congruo.review.scenarios.features import Example, Outcome, feature_files, read_features
from congruo.review.scenarios.session import run_examples
from congruo.rulesets.library import Library


class Tested(NamedTuple):
    """`paths` are where scenarios were looked for, and `files` what was found there."""

    library: Library
    paths: list[Path]
    files: list[Path]
    outcomes: list[Outcome]

    @property
    def passed(self) -> bool:
        return bool(self.outcomes) and all(outcome.failure is None for outcome in self.outcomes)


def run_features(
    paths: Sequence[Location] = (),
    *,
    rules: Location | None = None,
    names: Sequence[str] = (),
    tags: Sequence[str] = (),
    progress: Progress | None = None,
) -> Tested:
    """A path may also be given from the folder of features, as a rule set's name is. With none, all of it runs."""
    rules = _project_of(paths) if rules is None else rules
    library, folder = open_library(rules), features_folder(rules)
    places = [folder / path if _is_shorthand(Path(path), folder) else Path(path) for path in paths]
    files = feature_files(places or filter(Path.is_dir, [folder]))
    examples = [example for example in read_features(files) if _is_picked(example, names, tags)]
    return Tested(library, places or [folder], files, run_examples(library, examples, progress) if examples else [])


def _project_of(paths: Sequence[Location]) -> Path | None:
    """Features inside a folder that `congruo init` made go with its rules, wherever the command is given."""
    above = ((path, *path.parents) for path in (Path(each).resolve() for each in paths))
    projects = {next((folder for folder in folders if (folder / MARKER).is_file()), None) for folders in above}
    return projects.pop() if len(projects) == 1 else None


def _is_shorthand(path: Path, folder: Path) -> bool:
    return not path.exists() and (folder / path).exists()


def _is_picked(example: Example, names: Sequence[str], tags: Sequence[str]) -> bool:
    """A tag also picks those that go on from it: `law/2` picks `law/2/limit`."""
    named = not names or any(name.casefold() in example.title.casefold() for name in names)
    return named and (not tags or any(f"{own}/".startswith(f"{t.strip('@/')}/") for t in tags for own in example.tags))

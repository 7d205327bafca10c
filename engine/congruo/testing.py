"""A pytest plugin, `pytest -p congruo.testing`, that gives pytest-bdd the steps of `congruo test`."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from pathlib import Path

import pytest
from pytest_bdd import parser, parsers, step
from pytest_bdd.feature import get_feature

from congruo.authoring.scenarios.documents import holds_step, place_of_line
from congruo.authoring.scenarios.features import feature_files, labelled, parse_feature, project_of, tags_and_parents
from congruo.authoring.scenarios.scenario import DataTable, Scenario, is_step
from congruo.errors import CongruoError, Problem, RuleError
from congruo.messages import listed, say
from congruo.rulesets.loading.document import read_source
from congruo.rulesets.loading.library import Library, Location, open_library, rules_folder
from congruo.system.files import decoded

__all__ = ["Scenario", "congruo_rules", "congruo_scenario"]

_FEATURE_FILE = pytest.StashKey[Path]()
_STEP_LINE = pytest.StashKey[int]()
_SCENARIO = pytest.StashKey[Scenario]()
_SOUND_FILES = pytest.StashKey[set[Path]]()
_TAGS: set[str] = set()
"""The tags of all the features that have been read."""


@pytest.fixture
def congruo_rules(request: pytest.FixtureRequest) -> Location:
    """The rules of the project that holds the feature file, or else of the one we are in, or else the bundled ones.

    Define a fixture of this name to use another folder.
    """
    file = request.node.stash.get(_FEATURE_FILE, request.path)
    return rules_folder(project_of([file]))


@pytest.fixture
def congruo_scenario(
    request: pytest.FixtureRequest, congruo_rules: Location, _congruo_open: Callable[[Path], Library]
) -> Scenario:
    """The state that the steps share. A team's own steps call its `perform` and `output`."""
    with _reported():
        scenario = Scenario(_congruo_open(rules_folder(congruo_rules).resolve()))
        tags = (mark.name for mark in request.node.iter_markers() if mark.name in _TAGS)
        request.node.user_properties += labelled(sorted(tags), scenario.library.clauses)
    request.node.stash[_SCENARIO] = scenario
    return scenario


@pytest.fixture(scope="session")
def _congruo_open() -> Callable[[Path], Library]:
    """Opens each folder of rules once."""
    return cache(open_library)


class _OurSteps(parsers.StepParser):
    """Matches our wordings and no others, which leaves the rest to the team's steps."""

    def is_matching(self, name: str) -> bool:
        return is_step(name)

    def parse_arguments(self, name: str) -> dict[str, str]:
        return {"text": name}


@step(_OurSteps("a step of congruo"))
def _perform(
    request: pytest.FixtureRequest, congruo_scenario: Scenario, text: str, datatable: DataTable | None = None
) -> None:
    stash = request.node.stash
    with _reported(f"{stash[_FEATURE_FILE]}:{stash[_STEP_LINE]}: {text}\n"):
        congruo_scenario.perform(text, datatable)


def pytest_configure(config: pytest.Config) -> None:
    """pytest-bdd has no hook for finding and decoding feature files, so its two functions for that are replaced."""
    patches, binding = pytest.MonkeyPatch(), import_module("pytest_bdd.scenario")
    patches.setattr(binding, "get_features", _features_at)
    patches.setattr(binding, "get_feature", _feature_at)
    config.add_cleanup(patches.undo)


def pytest_addoption(parser: pytest.Parser) -> None:
    says = "Only the scenarios that have the tag of this clause, or of a clause under it. Repeatable."
    parser.getgroup("congruo").addoption("--clause", action="append", default=[], metavar="ID", help=says)


def pytest_collection_modifyitems(config: pytest.Config, items: list[pytest.Item]) -> None:
    """Keep the scenarios that `--clause` picks. A clause that picks none is an error, as it is for `congruo test`."""
    if not (wanted := {clause.strip("/") for clause in config.getoption("clause")}):
        return
    picks = {item: wanted & tags_and_parents(mark.name for mark in item.iter_markers()) for item in items}
    if idle := sorted(wanted.difference(*picks.values())):
        raise pytest.UsageError(say("No scenario has the tag of {clauses}.", clauses=listed(idle)))
    config.hook.pytest_deselected(items=[item for item in items if not picks[item]])
    items[:] = [item for item in items if picks[item]]


def _features_at(paths: Iterable[str], encoding: str = "utf-8") -> list[parser.Feature]:
    """The files that `congruo test` would find. One that has steps and gives no scenario fails the collection."""
    with _reported():
        features = [_feature_at(str(file.parent), file.name, encoding) for file in feature_files(map(Path, paths))]
        for feature in features:
            if not feature.scenarios:
                _check_file(Path(feature.filename))
    return sorted(features, key=lambda feature: feature.name or feature.filename)


def _feature_at(base_path: str, filename: str, encoding: str = "utf-8") -> parser.Feature:
    read = decoded(Path(base_path, filename).read_bytes(), None if encoding == "utf-8" else encoding)
    if read and read.mark:
        encoding = "utf-8-sig" if read.encoding == "utf-8" else read.encoding.removesuffix("-le").removesuffix("-be")
    elif read:
        encoding = read.encoding
    feature = get_feature(base_path, filename, encoding)
    _declare_marks(feature)
    return feature


def _declare_marks(feature: parser.Feature) -> None:
    """pytest-bdd makes a mark of each tag, and `--strict-markers` refuses a mark that is not declared.

    The setting `markers` cannot declare a tag such as `ticket(12)`, so the tags go straight into pytest's own set.
    """
    for scenario in feature.scenarios.values():
        holders = [feature, scenario.rule, scenario, *scenario.examples]
        _TAGS.update(tag for holder in holders if holder for tag in holder.tags)
    pytest.mark._markers.update(_TAGS)


def pytest_bdd_before_scenario(request: pytest.FixtureRequest, feature: parser.Feature) -> None:
    file = request.node.stash[_FEATURE_FILE] = Path(feature.filename)
    sound_files = request.config.stash.setdefault(_SOUND_FILES, set())
    if file not in sound_files:
        with _reported():
            _check_file(file)
        sound_files.add(file)


def pytest_bdd_before_step(request: pytest.FixtureRequest, step: parser.Step) -> None:
    request.node.stash[_STEP_LINE] = step.line_number


def pytest_bdd_after_step(request: pytest.FixtureRequest, scenario: parser.Scenario, step: parser.Step) -> None:
    """A scenario must end with a check, unless it never ran the rules and ends with a step of the team's."""
    state = request.node.stash.get(_SCENARIO, None)
    if state and step is scenario.steps[-1] and (state.attempts or is_step(step.name)):
        with _reported(f"{scenario.feature.filename}:{scenario.line_number}: "):
            state.finish()


def _check_file(file: Path) -> None:
    """Refuse what `congruo test` refuses, and what pytest-bdd would drop. A file with none of our steps is let be."""
    source = read_source(file)
    if not any(holds_step(line) for line in source.content.split("\n")):
        return
    first_lines: dict[str, int] = {}
    for example in parse_feature(source):
        first = first_lines.setdefault(example.heading, example.heading_line)
        if first != example.heading_line:
            message = "pytest-bdd runs only the last scenario with this title, even under another Rule."
            place = place_of_line(source, example.heading_line)
            raise RuleError(
                Problem("feature", message, place, say("Retitle this one, or the one on line {first}.", first=first))
            )


@contextmanager
def _reported(prefix: str = "") -> Iterator[None]:
    """Fail the test with our message, and without a traceback of our code."""
    try:
        yield
    except (AssertionError, CongruoError) as failure:
        raise pytest.fail.Exception(f"{prefix}{failure}", pytrace=False) from None

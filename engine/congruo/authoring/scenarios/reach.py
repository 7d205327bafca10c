"""Which scenarios a change to some revisions can bear on. Planning a run takes far less time than making it."""

from collections.abc import Collection, Iterable
from contextlib import suppress
from enum import IntEnum

from congruo.authoring.scenarios.features import Example
from congruo.authoring.scenarios.scenario import Scenario
from congruo.errors import CongruoError
from congruo.evaluation.runs.run import Run, prepare
from congruo.rulesets.identity.pairings import used_by
from congruo.rulesets.loading.library import Library

RevisionName = tuple[str, str]
"""A rule set, and the id of one of its revisions."""


class Bearing(IntEnum):
    """Whether the revisions judge a scenario. It is `UNKNOWN` if a run is refused before its revisions are chosen."""

    NONE = 0
    UNKNOWN = 1
    JUDGED = 2


class _PlannedScenario(Scenario):
    """A scenario whose runs are only planned, so that no step can look at their results."""

    def _completed(self) -> Run:
        self._outcome_to_check()
        raise AssertionError


class Reach:
    """The scenarios that some revisions judge, on their own or through a rule set that uses them."""

    def __init__(self, library: Library, names: Collection[RevisionName]) -> None:
        self._library, self._names = library, set(names)
        self._rulesets = {ruleset for ruleset, _ in names}
        self._drawing_on: dict[str, bool] = {}

    def bearing_on(self, example: Example) -> Bearing:
        if not any(map(self._draws_on_them, example.rulesets)):
            return Bearing.NONE
        scenario = _PlannedScenario(self._library, prepare)
        try:
            for step in example.steps:
                with suppress(AssertionError):
                    scenario.perform(step.text, step.table)
        except CongruoError:
            return Bearing.UNKNOWN
        if any((each.ruleset, each.id) in self._names for run in scenario.runs for each in run.revisions):
            return Bearing.JUDGED
        is_planned = scenario.runs and len(scenario.runs) == len(scenario.attempts)
        return Bearing.NONE if is_planned else Bearing.UNKNOWN

    def _draws_on_them(self, ruleset: str) -> bool:
        if ruleset not in self._drawing_on:
            self._drawing_on[ruleset] = ruleset in self._rulesets or bool(self._rulesets & self._used_by(ruleset))
        return self._drawing_on[ruleset]

    def _used_by(self, ruleset: str) -> set[str]:
        revisions = self._library.ruleset(ruleset).revisions.values() if ruleset in self._library.names else ()
        return {used.ruleset for revision in revisions for used in used_by(self._library, revision)}


def revisions_from(library: Library, paths: Iterable[str]) -> set[RevisionName]:
    """The revisions that take anything from these files, which are named by their paths under the rules folder."""
    names = set[RevisionName]()
    for path in paths:
        folder, _, file = path.partition("/")
        if folder not in library.names:
            continue
        ruleset = library.ruleset(folder)
        for revision in ruleset.revisions.values():
            files = [library.relative(name) for each in ruleset.lineage(revision) for name in each.files]
            if file == "ruleset.yaml" or path in files:
                names.add((folder, str(revision.id)))
    return names

"""Playing scenarios on a library of rules, and finding out beforehand which revisions judge each."""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property, lru_cache
from time import perf_counter
from typing import NamedTuple

from congruo.authoring.scenarios.features import Example, FeatureStep, ScenarioResult
from congruo.authoring.scenarios.scenario import Runner, Scenario
from congruo.errors import CongruoError, InputError, RuleError
from congruo.evaluation.interpreter import Evaluation, Progress, tracked
from congruo.evaluation.runs.run import Run, prepare, run
from congruo.messages import say
from congruo.rulesets.loading.library import Library
from congruo.rulesets.programs import used_by

RevisionName = tuple[str, str]
"""A rule set, and the id of one of its revisions."""


class BatchEvaluation(NamedTuple):
    """The evaluation of one batch of days, and whether its run was refused."""

    evaluation: Evaluation
    refused: bool


@dataclass(eq=False)
class Playthrough:
    """A scenario that has been played, with all that the interpreter worked out for it.

    An `error` has no `failed_step` if it is about the scenario as a whole.
    """

    example: Example
    scenario: Scenario
    error: AssertionError | CongruoError | None = None
    failed_step: FeatureStep | None = None
    seconds: float = 0

    @property
    def passed(self) -> bool:
        return self.error is None

    @property
    def result(self) -> ScenarioResult:
        return ScenarioResult(self.example, None if self.passed else str(self.error), self.failed_step, self.seconds)

    @cached_property
    def batches(self) -> list[BatchEvaluation]:
        """The batches of all its runs. A run that was refused before any rule was tried has none."""
        batches = []
        for ruleset, snapshot, options, completed in self.scenario.attempts:
            with suppress(InputError):
                planned = completed or prepare(self.scenario.library, ruleset, snapshot, options)
                for batch in planned.batches:
                    batches.append(BatchEvaluation(planned.evaluation(batch), refused=not completed))
        return batches

    @property
    def was_refused(self) -> bool:
        return not all(attempt.run for attempt in self.scenario.attempts)


def play(library: Library, example: Example, runner: Runner = run, *, with_clauses: bool = False) -> Playthrough:
    """Perform the steps, up to the first that fails. Outputs have `clauses` only if a step or the caller asks."""
    headers = (cell for step in example.steps if step.table for cell in step.table[0])
    with_clauses = with_clauses or any("clause" in cell.lower() for cell in headers)
    start = perf_counter()
    playthrough = _performed(Scenario(library, runner, with_clauses), example)
    playthrough.seconds = perf_counter() - start
    return playthrough


def _performed(scenario: Scenario, example: Example) -> Playthrough:
    for step in example.steps:
        try:
            scenario.perform(step.text, step.table)
        except (AssertionError, CongruoError) as error:
            return Playthrough(example, scenario, error, step)
    try:
        scenario.finish()
    except AssertionError as error:
        return Playthrough(example, scenario, error)
    return Playthrough(example, scenario)


def run_examples(
    library: Library, examples: Sequence[Example], progress: Progress | None = None
) -> list[ScenarioResult]:
    """Play each scenario. Broken rules raise their RuleError once, rather than fail every scenario."""
    results = []
    for example in tracked(examples, say("scenarios"), progress):
        playthrough = play(library, example)
        if isinstance(playthrough.error, RuleError):
            raise playthrough.error
        results.append(playthrough.result)
    return results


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


@lru_cache(maxsize=1024)
def judges_of(library: Library, example: Example) -> tuple[set[RevisionName], bool]:
    """Return the revisions that would judge a scenario's runs, and whether every one of its runs could be planned."""
    scenario, is_sound = _PlannedScenario(library, prepare), True
    for step in example.steps:
        try:
            with suppress(AssertionError):
                scenario.perform(step.text, step.table)
        except CongruoError:
            is_sound = False
    names = {(each.ruleset, str(each.id)) for run in scenario.runs for each in run.revisions}
    return names, is_sound and 0 < len(scenario.runs) == len(scenario.attempts)


class Reach:
    """The scenarios that some revisions judge, on their own or through a rule set that uses them."""

    def __init__(self, library: Library, names: Collection[RevisionName]) -> None:
        self._library, self._names = library, set(names)
        self._rulesets = {ruleset for ruleset, _ in names}
        self._drawing_on: dict[str, bool] = {}

    def bearing_on(self, example: Example) -> Bearing:
        if not any(map(self._draws_on_them, example.rulesets)):
            return Bearing.NONE
        names, is_planned = judges_of(self._library, example)
        if names & self._names:
            return Bearing.JUDGED
        return Bearing.NONE if is_planned else Bearing.UNKNOWN

    def _draws_on_them(self, ruleset: str) -> bool:
        if ruleset not in self._drawing_on:
            self._drawing_on[ruleset] = ruleset in self._rulesets or bool(self._rulesets & self._used_by(ruleset))
        return self._drawing_on[ruleset]

    def _used_by(self, ruleset: str) -> set[str]:
        """Return the rule sets that this one uses. One that is unknown or cannot be read uses none."""
        try:
            revisions = self._library.ruleset(ruleset).revisions.values()
        except CongruoError:
            return set()
        return {used.ruleset for revision in revisions for used in used_by(self._library, revision)}


def revisions_from(library: Library, paths: Iterable[str]) -> set[RevisionName]:
    """Return the revisions that take anything from these files, which are paths under the rules folder."""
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

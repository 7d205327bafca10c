"""Playing a scenario's steps on a library of rules."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from congruo.authoring.scenarios.features import Example, FeatureStep, ScenarioResult
from congruo.authoring.scenarios.scenario import Runner, Scenario
from congruo.errors import CongruoError, InputError, RuleError
from congruo.evaluation.interpreter import Evaluation, Progress
from congruo.evaluation.runs.run import prepare, run
from congruo.rulesets.loading.library import Library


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

    @property
    def passed(self) -> bool:
        return self.error is None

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


def play(library: Library, example: Example, runner: Runner = run) -> Playthrough:
    """Perform the steps, up to the first that fails."""
    scenario = Scenario(library, runner)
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
    library: Library, examples: Sequence[Example], progress: Progress | None = None, runner: Runner = run
) -> list[ScenarioResult]:
    """Play each scenario. Broken rules raise their RuleError once, rather than fail every scenario."""
    results = []
    for example in examples:
        playthrough = play(library, example, runner)
        if isinstance(playthrough.error, RuleError):
            raise playthrough.error
        failure = None if playthrough.passed else str(playthrough.error)
        results.append(ScenarioResult(example, failure, playthrough.failed_step))
        if progress:
            progress("scenarios", len(results), len(examples))
    return results

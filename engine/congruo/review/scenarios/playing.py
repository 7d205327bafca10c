"""A scenario played without pytest, keeping what the interpreter worked out for it."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from congruo.errors import CongruoError, InputError
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.run import prepare, run
from congruo.review.scenarios.features import Example
from congruo.review.scenarios.scenario import Runner, Scenario
from congruo.rulesets.library import Library


class Judged(NamedTuple):
    """One batch of days of one run."""

    evaluation: Evaluation
    refused: bool


@dataclass(eq=False)
class Played:
    example: Example
    scenario: Scenario
    passed: bool

    @cached_property
    def batches(self) -> list[Judged]:
        """A run that was refused before any rule was tried has none."""
        batches = []
        for ruleset, snapshot, options, completed in self.scenario.attempts:
            with suppress(InputError):
                planned = completed or prepare(self.scenario.library, ruleset, snapshot, options)
                for batch in planned.batches:
                    batches.append(Judged(planned.evaluation(batch), not completed))
        return batches

    @property
    def was_refused(self) -> bool:
        return not all(attempt.run for attempt in self.scenario.attempts)


def play(library: Library, example: Example, runner: Runner = run) -> Played:
    scenario = Scenario(library, runner)
    try:
        for step in example.steps:
            scenario.perform(step.text, step.table)
        scenario.finish()
    except (AssertionError, CongruoError):
        return Played(example, scenario, passed=False)
    return Played(example, scenario, passed=True)

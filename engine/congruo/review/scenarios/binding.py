"""The steps as a pytest plugin. Whoever loads it supplies the fixture `congruo_library`."""

import pytest
from pytest_bdd import parser, parsers, step

from congruo.review.scenarios.scenario import Scenario, Table
from congruo.rulesets.library import Library


@pytest.fixture
def congruo_scenario(congruo_library: Library) -> Scenario:
    return Scenario(congruo_library)


@step(parsers.re("(?P<text>.*)"))
def any_step(congruo_scenario: Scenario, text: str, datatable: Table | None = None) -> None:
    congruo_scenario.perform(text, datatable)


def pytest_bdd_before_step_call(request: pytest.FixtureRequest, step: parser.Step, step_func: object) -> None:
    """pytest-bdd has a step of its own, which opens a debugger. Here it is as unknown as any other."""
    if step_func is not any_step:
        request.getfixturevalue("congruo_scenario").perform(step.name)


def pytest_bdd_after_step(request: pytest.FixtureRequest, scenario: parser.Scenario, step: parser.Step) -> None:
    if step is scenario.steps[-1]:
        request.getfixturevalue("congruo_scenario").finish()


def pytest_bdd_apply_tag() -> bool:
    """Tags are clause ids, and not pytest's marks."""
    return True

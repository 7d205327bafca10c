"""Every scenario under features/, through pytest-bdd and the generic steps."""

import pytest
from pytest_bdd import parsers, scenarios, step

from congruo.review.scenario import Scenario
from congruo.rulesets.library import Library, bundled

LIBRARY = Library.open(bundled("rules"))


@pytest.fixture
def state():
    scenario = Scenario(LIBRARY)
    yield scenario
    scenario.finish()


@step(parsers.re("(?P<text>.+[^:])"))
def plain_step(state, text):
    state.perform(text)


@step(parsers.re("(?P<text>.+:)"))
def table_step(state, text, datatable):
    state.perform(text, datatable)


scenarios(str(bundled("features")))

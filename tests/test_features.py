"""Every scenario under features/, through pytest-bdd and the steps that `congruo test` uses."""

import pytest
from pytest_bdd import scenarios

from congruo.rulesets.library import Library, bundled

pytest_plugins = ["congruo.review.scenarios.binding"]


@pytest.fixture(scope="module")
def congruo_library():
    return Library.open(bundled("rules"))


scenarios(str(bundled("features")))

"""Every scenario under features/, as a team runs them under its own pytest."""

from pytest_bdd import scenarios

from congruo.rulesets.loading.folders import bundled

scenarios(str(bundled("features")))

"""The bundled features hold the bundled rules: they reach all of them, and notice a seeded sample of mutants."""

import pytest

from congruo.authoring.coverage.measuring import coverage
from congruo.authoring.coverage.reports import coverage_lines
from congruo.authoring.mutation.mutating import mutate
from congruo.authoring.mutation.rounds import mutation_lines
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library

RULES = bundled("rules")
SAMPLE, SEED = 30, 1

pytestmark = pytest.mark.parametrize("ruleset", Library.open(RULES).names)


def test_every_clause_and_branch_is_reached(ruleset):
    [found] = coverage(ruleset, rules=RULES)
    assert found.complete, "\n".join(line.text for line in coverage_lines(found, full=False))


def test_no_sampled_mutant_survives_unexplained(ruleset):
    result = mutate(ruleset, rules=RULES, sample=SAMPLE, seed=SEED)
    assert result.having("noticed")
    assert result.clean, "\n".join(line.text for line in mutation_lines(result, full=False))

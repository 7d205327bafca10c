"""`lint` and one scenario, in a fresh folder, against the start-up of Polars."""

from tests.benchmarks.harness import CONGRUO, IMPORT_POLARS, cost, medians, ratio


def measure(folder):
    cost(*CONGRUO, "init", folder)
    one = (*CONGRUO, "test", "features/dtf22/worked-examples.feature", "--name", "DTF 03 note 8")
    polars, lint, scenario = medians(IMPORT_POLARS, (*CONGRUO, "lint"), one, rounds=5, cwd=folder)
    yield ratio("lint / import polars", lint, polars, 8)
    yield ratio("one scenario / import polars", scenario, polars, 8)

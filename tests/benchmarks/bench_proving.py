"""One scenario through `congruo test`, against the start-up of Polars."""

from tests.benchmarks.harness import CONGRUO, IMPORT_POLARS, best, ratio


def measure(folder):
    one = (*CONGRUO, "test", "dtf22/worked-examples.feature", "--name", "DTF 03 note 8")
    yield ratio("one scenario / import polars", *best(one, IMPORT_POLARS, cwd=folder), 8)

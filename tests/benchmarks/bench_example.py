"""The example of dtf22, files to files: against the start-up of Polars, with no cache, and in Italian."""

from congruo.running.examples import example
from tests.benchmarks.harness import CONGRUO, IMPORT_POLARS, cost, medians, ratio


def measure(folder):
    run = (*CONGRUO, "run", "dtf22", example("dtf22")[0], "--out", folder / "out")
    cost(*run)  # fills the cache
    start, english, italian = medians(IMPORT_POLARS, (*run, "--lang", "en"), (*run, "--lang", "it"), rounds=9)
    [cold] = medians(("env", "CONGRUO_NO_CACHE=1", *run), rounds=5)
    yield ratio("The example's run / import polars", english, start, 2.5)
    yield ratio("The same with no cache", cold, start, 5)
    yield ratio("The example's run in Italian / in English", italian, english, 1.1)

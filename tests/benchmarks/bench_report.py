"""The report of a national day: its size, and its cost beside the run's."""

from tests.benchmarks.harness import CONGRUO, Figure, medians, ratio
from tests.benchmarks.national import write_national


def measure(folder):
    day, page = write_national(folder / "reported"), folder / "report.html"
    report, run = medians(
        (*CONGRUO, "report", "dtf22", day, "--out", page),
        (*CONGRUO, "run", "dtf22", day, "--out", folder / "results"),
        rounds=1,
    )
    assert " of 480,000 schedules corrected" in page.read_text("utf-8")
    yield Figure("A national day's report, MB", page.stat().st_size / 1e6, 20)
    yield ratio("A national day's report / its run", report, run, 15)

"""What a report and a replay cost beside one run: for a national day, and for a desk."""

from datetime import date

from tests.benchmarks.bench_queues import guarantee_snapshot
from tests.benchmarks.harness import CONGRUO, Figure, cost, medians, ratio
from tests.benchmarks.national import write_national

APRIL = date(2025, 4, 1)
"""The clocks do not change in that month."""


def measure(folder):
    def command(name, ruleset, snapshot, *flags):
        out = folder / f"{snapshot.name}-{name}{'.html' if name == 'report' else ''}"
        return (*CONGRUO, name, ruleset, snapshot, *flags, "--out", out, "--overwrite")

    def beside_a_run(*subject, others=("report",)):
        cost(*command("run", *subject))  # so that the cache has the rules
        return medians(*(command(name, *subject) for name in ("run", *others)), rounds=7)

    run, report = beside_a_run("dtf22", write_national(folder / "national"))
    page = folder / "national-report.html"
    assert " of 480,000 schedules corrected" in page.read_text("utf-8")
    yield Figure("A national day's report, MB", page.stat().st_size / 1e6, 20)
    yield ratio("A national day's report / its run", report, run, 3)

    days = write_national(folder / "days", days=3, units=50, first=APRIL)
    run, report, replay = beside_a_run("dtf22", days, others=("report", "replay"))
    yield ratio("The report of 3 days of 50 units / their run", report, run, 8)
    yield ratio("The replay of those days / their run", replay, run, 8)
    month = write_national(folder / "month", days=30, units=50, first=APRIL)
    yield ratio("The replay of 30 such days / of 3", cost(*command("replay", "dtf22", month)), replay, 12)

    run, report = beside_a_run("pce-dtf4", guarantee_snapshot(folder / "requests", 1000), "--at", "2025-03-10T12:00")
    yield ratio("The report of 1,000 PCE requests / their run", report, run, 8)

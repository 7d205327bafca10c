"""A year's timetable against one day's, files to files."""

from datetime import date, timedelta

from tests.benchmarks.harness import CONGRUO, medians, ratio


def measure(folder):
    commands = []
    for name, count in (("year", 365), ("day", 1)):
        (folder / name).mkdir()
        days = (date(2025, 1, 1) + timedelta(n) for n in range(count))
        (folder / name / "days.csv").write_text("flow_day\n" + "".join(f"{day}\n" for day in days))
        commands.append((*CONGRUO, "run", "dtf03", folder / name, "--out", folder / f"{name}-out"))
    year, day = medians(*commands)
    assert len((folder / "year-out/periods.csv").read_text().splitlines()) == 1 + 365 * 96
    yield ratio("a year's timetable / one day's", year, day, 5)

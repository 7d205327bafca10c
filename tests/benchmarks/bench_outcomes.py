"""One clause's outcomes in the records of 31 desk days, against one run of the example of dtf22."""

import re
from datetime import date, timedelta

import congruo
from congruo.running.examples import example
from tests.benchmarks.harness import CONGRUO, medians, ratio

CLAUSE = "dtf22/2/size"


def write_day(source, folder, days_later):
    """The example, with each of its dates moved on."""

    def moved(found):
        return str(date.fromisoformat(found[0]) + timedelta(days_later))

    folder.mkdir()
    for path in source.glob("*.csv"):
        (folder / path.name).write_text(re.sub(r"\d{4}-\d\d-\d\d", moved, path.read_text()))
    return folder


def measure(folder):
    snapshot, _ = example("dtf22")
    rules, records, expected = congruo.Rules(), folder / "records", 0
    for day in range(31):  # in January and February, when the clocks do not change
        result = rules.run("dtf22", write_day(snapshot, folder / f"day-{day}", day - 50))
        result.write_record(records / f"{day:02}.zip")
        expected += result.tables["schedules"]["corrected_by"].str.contains("size").sum()
    assert congruo.outcomes(records, clause=CLAUSE).to_dict()["count"] == expected > 0
    outcomes, run = medians((*CONGRUO, "outcomes", records, "--clause", CLAUSE), (*CONGRUO, "run", "dtf22", snapshot))
    yield ratio("one clause's outcomes over 31 desk days / the example", outcomes, run, 4)

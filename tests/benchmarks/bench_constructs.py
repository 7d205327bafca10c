"""A carry and a pro rata share on ten times the rows, all in one group, which is their worst case."""

import csv
from decimal import Decimal
from pathlib import Path

from tests.benchmarks.harness import CONGRUO, Figure, medians, ratio

RULES = Path(__file__).parents[1] / "rules/examples/rules"
FEW, MANY = 50_000, 500_000


def ramp(count):
    hours = (f"A,2025-03-12,{n},{n * 37 % 100}.5\n" for n in range(count))
    return {
        "units": "unit,ramp,at_midnight\nA,30,10\n",
        "schedules": "unit,flow_day,hour,wanted\n" + "".join(hours),
    }


def cuts(count):
    """Each requests 10 to 109 MW, which is 59.5 on average, and one in five has 9 of them firm."""
    requests = (f"U{n},2025-03-12,{10 + n * 37 % 100},{0 if n % 5 else 9}\n" for n in range(count))
    return {
        "lines": f"flow_day,capacity\n2025-03-12,{30 * count}\n",
        "requests": "user,flow_day,requested,firm\n" + "".join(requests),
    }


def column(file, name):
    with file.open(newline="", encoding="utf-8") as lines:
        return [Decimal(row[name]) for row in csv.DictReader(lines)]


def measure(folder):
    for name, tables, what in (("ramp", ramp, "a carry"), ("cuts", cuts, "a pro rata share")):
        commands = []
        for count in (MANY, FEW):
            data = folder / f"{name}-{count}"
            data.mkdir()
            for table, text in tables(count).items():
                (data / f"{table}.csv").write_text(text)
            commands.append((*CONGRUO, "run", name, data, "--rules", RULES, "--out", f"{data}-out"))
        many, few = medians(*commands, rounds=2)
        yield ratio(f"{what} on {MANY:,} rows / {FEW:,}", many, few, 12)
        yield Figure("the same, peak memory", many.mib / few.mib, 12, f"{many.mib:.0f} MiB / {few.mib:.0f} MiB")
    outputs = [Decimal(10)]
    for wanted in column(folder / f"ramp-{FEW}/schedules.csv", "wanted"):
        outputs.append(max(outputs[-1] - 30, min(wanted, outputs[-1] + 30)))
    assert column(folder / f"ramp-{FEW}-out/schedules.csv", "output") == outputs[1:]
    assert sum(column(folder / f"cuts-{MANY}-out/requests.csv", "cut")) == MANY * Decimal("29.5")

"""Made-up days to file: a desk's under `dtf22`, and a lender's under a rule set of no market."""

from collections import Counter
from datetime import date, timedelta
from decimal import Decimal

import congruo
from tests import toy

UNITS = {"A": "NORD", "B": "NORD", "C": "SUD"}
PERIODS = {date(2025, 3, 30): 92, date(2025, 10, 26): 100}
HEADERS = {
    "nominations": "unit,flow_day,period,quantity,registered_at",
    "margins": "unit,flow_day,period,step_up,step_down",
    "positions": "portfolio,flow_day,period,position",
    "imbalance_prices": "portfolio,flow_day,period,price",
}


def write_desk(folder, days, unpriced=()):
    """Write some days, and return their totals by plain arithmetic.

    Each portfolio has sold more than its units nominate, so only their margins of 50 MW correct anything.
    """
    rows, sums = {name: [header] for name, header in HEADERS.items()}, Counter()
    for day in days:
        for period in range(1, PERIODS.get(day, 96) + 1):
            price, scheduled = Decimal(8000 + 37 * period - 11 * day.day) / 100, Counter()
            for number, (unit, portfolio) in enumerate(UNITS.items()):
                quantity = Decimal((period * 7919 + day.day * 104729 + number * 15485) % 60000) / 1000
                rows["nominations"].append(f"{unit},{day},{period},{quantity},{day - timedelta(1)}T16:00")
                rows["margins"].append(f"{unit},{day},{period},50,50")
                scheduled[portfolio] += min(quantity, 50)
                cut = max(quantity - 50, Decimal(0)) / 4
                for name in ("", portfolio, unit):
                    sums["corrected_energy", name] += cut
                    sums["correction_value", name] -= cut * price
            for portfolio, total in scheduled.items():
                rows["positions"].append(f"{portfolio},{day},{period},-120")
                if (day, period) not in unpriced:
                    rows["imbalance_prices"].append(f"{portfolio},{day},{period},{price}")
                for name in ("", portfolio):
                    sums["imbalance_energy", name] += Decimal(120 - total) / 4
                    sums["imbalance_value", name] -= Decimal(120 - total) / 4 * price
    rows["units"] = ["unit,portfolio", *(f"{unit},{portfolio}" for unit, portfolio in UNITS.items())]
    folder.mkdir(parents=True)
    for name, lines in rows.items():
        (folder / f"{name}.csv").write_text("\n".join(lines) + "\n")
    return sums


LOANS = """
units: {EUR: base}
inputs:
  loans:
    columns:
      day: date
      reader: text
      late: integer
      fine: {type: number, unit: EUR, places: 2, optional: yes}
warnings:
  stranger: {cites: [act/1, act/2], gap: yes, each: loans, when: 'reader = "nobody"', message: A reader is unknown.}
outputs:
  loans: {columns: [row, day, reader, late, fine]}
findings:
  late: {says: late loans, output: loans, when: late > 0, size: late, show: reader, explain: late, strict: yes}
totals:
  fines: {says: Fines, finding: late, sum: fine, by: reader}
"""


class Lender:
    """Files runs of a toy rule set in one ledger. A loan is written as `DAY_OF_MARCH,READER,LATE,FINE`."""

    def __init__(self, folder):
        self.folder, self.ledger, self.count = folder, folder / "ledger", 0
        self.rules = toy.folder(folder / "rules", LOANS)

    def snapshot(self, *loans):
        self.count += 1
        (snapshot := self.folder / f"day-{self.count}").mkdir()
        rows = "".join(f"2025-03-{loan}\n" for loan in loans)
        (snapshot / "loans.csv").write_text("day,reader,late,fine\n" + rows, encoding="utf-8")
        return snapshot

    def run(self, *loans, **options):
        return congruo.run("toy", self.snapshot(*loans), rules=self.rules, **options)

    def file(self, *loans, **options):
        return self.run(*loans, **options).write_ledger(self.ledger)

    def view(self, *days, **options):
        return congruo.ledger(self.ledger, *days, **options).to_dict()

    def statuses(self, *days, **options):
        return {int(day["flow_day"][-2:]): day["status"] for day in self.view(*days, **options)["days"]}

    def record(self, number):
        return next((self.ledger / f"entry-{number:06}").glob("*.zip"))

"""Snapshots for the pages' tests, and a page read without a browser."""

import csv
import json
import re
from html import unescape

from congruo.html.report import Command, report
from tests import toy

DAY = "2025-03-12"
SCRIPT, FORMULA = "</script><b>", "=SUM(A1)"

SHOP = """
units: {kg: base}
readings:
  limit_is: {cites: act/2, says: How high., default: strict, choices: {strict: Ten., lenient: Twenty., same: Also ten.}}
inputs:
  loads:
    key: [day, load]
    columns: {day: date, load: text, lane: integer, weight: {type: number, unit: kg, places: 2}}
rules:
  loads:
    limit: {cites: act/2, value: 'if limit_is = "lenient" then 20 kg else 10 kg'}
    carried: {cites: act/1, value: "min(weight, limit)"}
    reason: {cites: act/1, first: {heavy: {cites: act/2, when: weight > limit}}}
outputs:
  loads: {columns: [day, load, lane, weight, carried, reason], order: lane, clauses: reason}
findings:
  cut:
    {says: loads cut, output: loads, when: reason is known, why: reason, size: weight - carried,
     show: [load, weight, carried], explain: carried, strict: yes}
charts:
  lanes: {says: Weights, kind: lines, from: loads, for_each: [day, load], along: lane, series: {weight: weight}}
"""


def shop(weights, rules=SHOP, **columns):
    """Loads named L0, L1..., whose lanes put them out in the reverse order."""
    count = len(weights)
    usual = {"day": [DAY] * count, "load": [f"L{n}" for n in range(count)], "lane": range(count, 0, -1)}
    return toy.run(rules, loads=usual | columns | {"weight": weights})


def page_of(result):
    return report(result._run, Command("toy folder", ""), [])


def nominations(folder):
    """Against a sale of 60, period 1 has 70 + 9.5: the newest loses its 9.5, and A loses 10. Period 2 fits."""
    tables = {
        "units": [("unit", "portfolio"), ("A", "P"), (SCRIPT, "P"), (FORMULA, "<img src=x onerror=alert(1)>")],
        "nominations": [
            ("unit", "flow_day", "period", "quantity", "registered_at"),
            ("A", DAY, 1, 70, "2025-03-11T14:00"),
            (SCRIPT, DAY, 1, "9.5", "2025-03-11T15:00"),
            ("A", DAY, 2, 100, "2025-03-11T14:00"),
            (FORMULA, DAY, 2, 5, "2025-03-11T14:00"),
            ("<!--<script>", DAY, 2, 5, "2025-03-11T14:00"),
        ],
        "margins": [("unit", "flow_day", "period", "step_up", "step_down")]
        + [(unit, DAY, period, 200, 200) for unit, period in [("A", 1), (SCRIPT, 1), ("A", 2), (FORMULA, 2)]],
        "positions": [("portfolio", "flow_day", "period", "position"), ("P", DAY, 1, -60), ("P", DAY, 2, -100)],
    }
    folder.mkdir()
    for name, rows in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder


def data(page, name="data"):
    return json.loads(re.search(rf'<script type="application/json" id="{name}">(.*?)</script>', page, re.S)[1])


def words(page):
    """The page's text, without its scripts and styles."""
    return " ".join(unescape(re.sub(r"<(script|style)\b.*?</\1>|<[^>]*>", " ", page, flags=re.S)).split())


def traced(page):
    """The value at the root of each trace, by output, the row's keys and column."""
    traces, found = data(page, "traces"), {}
    keys = {f"{sheet['name']}/{row[0]}": row[1] for sheet in data(page)["sheets"] for row in sheet["rows"]}
    for path, step in data(page)["traces"].items():
        row, _, column = path.rpartition("/")
        value = traces["texts"][traces["steps"][step][traces["fields"].index("value")]]
        found[row.partition("/")[0], keys[row], column] = value
    return found

"""Every local time comes from tzdata. Polars' own database is older, and ends its summer times in 2099."""

from datetime import UTC, date, datetime, timedelta

import polars as pl
import pytest

from congruo import Result
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs.run import execute
from congruo.language.zones import instants_of, iso_times, wall_times
from congruo.rulesets.loading.library import Library
from congruo.snapshots.snapshot import Snapshot
from congruo.time_zones import time_zone
from tests import toy

SPANS = [
    ("Europe/Rome", "2025-03-28", 4),
    ("Europe/Rome", "2025-10-24", 4),
    ("Europe/Rome", "2025-07-01", 2),
    ("Europe/Rome", "2150-01-01", 500),
    ("America/Vancouver", "2026-10-25", 150),
    ("Australia/Lord_Howe", "2025-04-01", 200),
    ("Pacific/Apia", "2011-12-27", 6),
    ("Africa/Monrovia", "1972-01-05", 4),
]


def half_hours(start, days):
    return [datetime.fromisoformat(start) + timedelta(minutes=30 * n) for n in range(48 * days)]


@pytest.mark.parametrize(("zone", "start", "days"), SPANS)
def test_a_column_of_instants_has_the_local_times_of_zoneinfo(zone, start, days):
    instants = [each.replace(tzinfo=UTC) for each in half_hours(start, days)]
    local, column = [each.astimezone(time_zone(zone)) for each in instants], pl.Series([None, *instants])
    assert wall_times(column, zone).to_list() == [None, *(each.replace(tzinfo=None) for each in local)]
    assert iso_times(column, zone).to_list() == [None, *(each.isoformat() for each in local)]


@pytest.mark.parametrize(("zone", "start", "days"), SPANS)
def test_a_column_of_local_times_has_the_instants_of_zoneinfo(zone, start, days):
    def only_instant(wall):
        first, second = (wall.replace(tzinfo=time_zone(zone), fold=fold).astimezone(UTC) for fold in (0, 1))
        return first if first == second else None

    walls = half_hours(start, days)
    assert instants_of(pl.Series([None, *walls]), zone).to_list() == [None, *map(only_instant, walls)]


RULES = """
inputs:
  t: {columns: {day: date, seen: time}}
rules:
  t:
    opens: {cites: act/1, value: "time_on(day, 00:00)"}
    same_day: {cites: act/1, value: date_of(opens)}
    agrees: {cites: act/1, value: seen = opens}
outputs:
  out: {from: t, columns: [opens, same_day, agrees]}
"""


@pytest.mark.parametrize(("zone", "day"), [("America/Vancouver", "2026-12-15"), ("Europe/Rome", "2150-07-15")])
def test_cells_formulas_and_files_agree_where_the_databases_differ(zone, day, tmp_path):
    manifest = toy.MANIFEST.replace("Europe/Rome", zone)
    texts = {"ruleset": manifest, "clauses": toy.REGISTER, "revisions/one": toy.HEADER + RULES}
    rules = Library({f"toy/{name}.yaml": text.encode() for name, text in texts.items()}, "rules")
    table = pl.DataFrame({"day": ["2026-01-15", day], "seen": ["2026-01-15 00:00", f"{day} 00:00"]})
    result = Result(execute(rules, "toy", Snapshot({"t": table}), Options()))
    midnight = datetime.fromisoformat(day).replace(tzinfo=time_zone(zone))
    assert result.tables["out"]["same_day"][1] == date.fromisoformat(day)
    assert result.tables["out"]["opens"].dt.epoch("s")[1] == midnight.timestamp()
    result.write(tmp_path / "csv")
    assert (tmp_path / "csv/out.csv").read_text().splitlines()[2] == f"{midnight.isoformat()},{day},yes"
    result.write(tmp_path / "xlsx", "xlsx")
    [workbook] = (tmp_path / "xlsx").glob("*.xlsx")
    assert pl.read_excel(workbook, sheet_name="out")["opens"].cast(pl.Datetime)[1] == midnight.replace(tzinfo=None)

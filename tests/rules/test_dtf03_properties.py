"""What holds for the timetable on every day of ten years, and each gate against plain arithmetic."""

from datetime import UTC, date, datetime, time, timedelta
from random import Random
from zoneinfo import ZoneInfo

import polars as pl
import pytest
from polars import col

import congruo

ROME, MINUTE = ZoneInfo("Europe/Rome"), timedelta(minutes=1)
DECADE = [date(2022, 1, 1) + timedelta(days) for days in range(3652)]
CHANGES = {
    day: -1 if day.month == 3 else 1 for day in DECADE if day.month in (3, 10) and day.day > 24 and day.weekday() == 6
}
"""The last Sundays of March and October, with the hours that each gains."""
AWKWARD = sorted(
    {day + timedelta(days) for day in CHANGES for days in (0, 1, 9, 10)}
    | {day for day in DECADE if (day.month, day.day) in [(12, 31), (1, 1), (2, 29), (3, 1)]}
    | set(Random(3).sample(DECADE, 20))
)


def run(days, revision=None):
    return congruo.run("dtf03", {"days": pl.DataFrame({"flow_day": days})}, revision=revision).tables


@pytest.fixture(scope="module", params=[None, "consultation-2020"])
def tables(request):
    return run(AWKWARD if request.param else DECADE, request.param)


def wall(day, days, clock):
    return datetime.combine(day + timedelta(days), time.fromisoformat(clock), ROME).astimezone(UTC)


def in_utc(table):
    return table.with_columns(pl.selectors.datetime().dt.convert_time_zone("UTC"))


def test_periods_tile_the_day(tables):
    periods = in_utc(tables["periods"]).sort("flow_day", "period")
    assert periods.filter(col("ends_at") != col("starts_at").shift(-1).over("flow_day")).is_empty()
    days = periods.group_by("flow_day").agg(
        col("starts_at").first(),
        col("ends_at").last(),
        "period",
        length=(col("ends_at") - col("starts_at")).unique(),
    )
    assert len(days) in (len(DECADE), len(AWKWARD))
    for day, starts, ends, numbers, [length] in days.rows():
        assert (starts, ends) == (wall(day, 0, "00:00"), wall(day, 1, "00:00"))
        assert numbers == list(range(1, timedelta(hours=24 + CHANGES.get(day, 0)) // length + 1))


def test_every_gate_opens_before_it_closes_and_closes_before_its_period_starts(tables):
    gates = tables["gates"].join(tables["periods"], on=["flow_day", "period"])
    assert len(gates) == len(tables["gates"]) > len(tables["periods"])
    assert gates.filter((col("opens_at") >= col("closes_at")) | (col("closes_at") >= col("starts_at"))).is_empty()


def test_the_phases_of_continuous_trading_never_overlap_for_one_period(tables):
    def phase(number):
        return tables["gates"].filter(session=f"MI-XBID-{number}")

    for number in (1, 2):
        pairs = phase(number + 1).join(phase(number), on=["flow_day", "period"], suffix="_before")
        assert len(pairs) == len(phase(number + 1)) > 0
        assert (pairs["closes_at_before"] < pairs["opens_at"]).all()


def test_each_period_is_checked_once_as_its_nominations_close(tables):
    closes = tables["gates"].filter(session="PN").select("flow_day", at="closes_at", closes_period="period")
    checks = tables["checks"].drop_nulls("closes_period").select(closes.columns)
    assert len(checks) == len(tables["periods"])
    assert checks.sort("at").equals(closes.sort("at"))


def gates_of(day):
    """DTF 03 rev. 12 §§2 to 5, stated apart from the YAML."""
    auctions, evening, midnight = wall(day, -1, "12:55"), wall(day, -1, "22:30"), wall(day, 0, "00:00")
    for n in range(96 + 4 * CHANGES.get(day, 0)):
        starts = midnight + 15 * n * MINUTE
        hour = starts.astimezone(ROME).hour
        gates = {
            "MGP": (wall(day, -9, "08:00"), wall(day, -1, "12:00")),
            "MI-A1": (auctions, wall(day, -1, "15:00")),
            "MI-A2": (auctions, wall(day, -1, "22:00")),
            "MI-XBID-1": (wall(day, -1, "15:30"), wall(day, -1, "21:40")),
            "MI-XBID-2": (evening, starts - 60 * MINUTE if hour < 12 else wall(day, 0, "09:40")),
            "PN": (wall(day, -1, "13:00"), starts - 57 * MINUTE),
            "MB": (evening, starts - 60 * MINUTE),
            "RR": (evening, starts.replace(minute=0) - 55 * MINUTE),
            "aFRR": (evening, starts - 25 * MINUTE),
        }
        gates |= {f"MSD{k + 1}": (auctions, wall(day, -1, "17:00")) for k in range(6) if hour >= 4 * k}
        if hour >= 12:
            gates["MI-A3"] = (auctions, wall(day, 0, "10:00"))
            gates["MI-XBID-3"] = (wall(day, 0, "10:30"), starts - 60 * MINUTE)
        yield from ((session, day, n + 1, *times) for session, times in gates.items())


def test_every_gate_is_right_around_clock_changes_new_years_and_leap_days():
    days = [day for day in AWKWARD if day.year in (2025, 2028, 2029)]
    gates = in_utc(run(days)["gates"]).select("session", "flow_day", "period", "opens_at", "closes_at")
    assert sorted(gates.rows()) == sorted(gate for day in days for gate in gates_of(day))


def test_a_submission_is_accepted_exactly_while_a_gate_of_its_session_is_open():
    random, gates = Random(3), {}
    for session, *key, opens, closes in (g for day in (date(2025, 3, 30), date(2025, 10, 26)) for g in gates_of(day)):
        for name in {session, "MI-XBID" if "XBID" in session else session} - {f"MSD{n}" for n in range(2, 7)}:
            gates.setdefault((name, *key), []).append((opens, closes))
    sent, expected = [], {}
    for n, (key, windows) in enumerate(gates.items()):
        at = random.choice(random.choice(windows)) + timedelta(seconds=random.choice([-3600, -1, 0, 1, 3600]))
        sent.append((str(n), *key, at))
        is_open, ahead = any(opens <= at < closes for opens, closes in windows), at < max(windows)[0]
        expected[str(n)] = None if is_open else "gate_not_open" if ahead else "gate_closed"
    submissions = pl.DataFrame(sent, ["submission", "session", "flow_day", "period", "submitted_at"], orient="row")
    verdicts = congruo.run("dtf03", {"days": submissions[["flow_day"]].unique(), "submissions": submissions})
    assert dict(verdicts.tables["verdicts"].select("submission", "reason").rows()) == expected

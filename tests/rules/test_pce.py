"""DTF 4 PCE on seeded snapshots, through the public API."""

import json
from datetime import date
from decimal import Decimal
from functools import cache

import pytest

import congruo
from tests.rules.pce_oracle import Oracle
from tests.rules.pce_snapshots import AT, NAMES, snapshot
from tests.rules.plain_rows import Row, changed, frames, local, table

CASES = [(seed, netting) for seed in range(6) for netting in ("day", "interval")]
every_case = pytest.mark.parametrize(("seed", "netting"), CASES)
some_cases = pytest.mark.parametrize(("seed", "netting"), CASES[::3])
REJECTING_CLAUSES = ("dtf04/4.1/eq2", "dtf04/4.4.1/order")
"""The check of a request, and the order of the queue. A figure may cite them for a request that they kept out of it."""


def run(given, netting="day", at=AT):
    return congruo.run("pce-dtf4", frames(given), at=at, readings={"netting": netting})


@cache
def case(seed, netting):
    given = snapshot(seed)
    return given, run(given, netting), Oracle(given, AT, netting)


def answers(result):
    return table(result, "acknowledgements", "request", "outcome reason notify to_post available_after")


@every_case
def test_the_queue_equals_a_naive_recomputation_after_each_request(seed, netting):
    _, result, oracle = case(seed, netting)
    assert answers(result) == {
        (turn.request,): (turn.outcome, turn.reason, turn.notify, turn.to_post, turn.available_after)
        for turn in oracle.turns
    }


@every_case
def test_exposures_and_capacity_equal_the_naive_ones(seed, netting):
    _, result, oracle = case(seed, netting)
    assert table(result, "exposures", "participant flow_day", "basis amount") == {
        (name, day): ("actual" if day in oracle.actual else "estimated", amount)
        for name in NAMES
        for day, amount in oracle.exposures(name, oracle.held).items()
    }
    assert table(result, "settlements", "participant settlement_date", "exposure") == {
        (name, day): (amount,) for name in NAMES for day, amount in oracle.settlements(name, oracle.held).items()
    }
    assert table(result, "capacity", "participant", "guarantee available top_up deadline standing") == {
        (name,): oracle.capacity(name) for name in NAMES
    }


def test_the_snapshots_reach_every_reason_and_standing():
    oracles = [case(*each)[2] for each in CASES]
    turns = [turn for oracle in oracles for turn in oracle.turns]
    invalid = {"unknown_account", "unknown_day", "no_such_period", "bad_quantity", "day_closed"}
    assert {turn.reason for turn in turns} == {None, "overtaken", "guarantee_insufficient", *invalid}
    assert any(not turn.reason and turn.available_after < 0 for turn in turns)
    assert {oracle.capacity(name)[-1] for oracle in oracles for name in NAMES} == {"covered", "short", "suspended"}


@some_cases
def test_a_rejected_request_changes_nothing(seed, netting):
    given, result, _ = case(seed, netting)
    rejected = {request for (request,), answer in answers(result).items() if answer[0] != "Accept"}
    without = run(changed(given, requests=[row for row in given.requests if row.request not in rejected]), netting)
    assert rejected
    assert answers(without) == {key: answer for key, answer in answers(result).items() if answer[0] == "Accept"}
    for name in ("exposures", "settlements", "capacity"):
        ours, theirs = without.tables[name], result.tables[name]
        assert ours.drop("clauses").equals(theirs.drop("clauses"))
        for fewer, more in zip(ours["clauses"].str.split(";"), theirs["clauses"].str.split(";"), strict=True):
            assert set(fewer) <= set(more) <= {*fewer, *REJECTING_CLAUSES}


@every_case
def test_an_accepted_request_that_raises_an_exposed_quantity_never_leaves_the_room_below_zero(seed, netting):
    _, result, oracle = case(seed, netting)
    raising = {turn.request for turn in oracle.turns if turn.raises}
    rooms = [a[-1] for (request,), a in answers(result).items() if a[0] == "Accept" and request in raising]
    assert min(rooms) >= 0


@some_cases
@pytest.mark.parametrize("less", [Decimal(0), Decimal("0.01")])
def test_posting_the_top_up_covers_and_a_cent_less_does_not(seed, netting, less):
    """Everything is registered first, since a larger guarantee would otherwise admit more of the queue."""
    given, _, oracle = case(seed, netting)
    valid = {turn.request for turn in oracle.turns if turn.reason in (None, "guarantee_insufficient")}
    given = changed(given, requests=[changed(r, status="registered") for r in given.requests if r.request in valid])
    top_ups = table(run(given, netting), "capacity", "participant", "top_up")
    due = {name: amount for (name,), (amount,) in top_ups.items() if amount}
    deposit = changed(given.guarantees[0], kind="deposit", valid_from=None, valid_to=None)
    posted = [changed(deposit, participant=name, amount=due[name] - less) for name in due]
    after = run(changed(given, guarantees=given.guarantees + posted), netting)
    standings = table(after, "capacity", "participant", "standing")
    assert due
    assert {standings[name,] == ("covered",) for name in due} == {not less}


def test_run_json_records_the_calendar_days_that_set_the_deadline(tmp_path):
    given = changed(
        snapshot(0),
        adjustments=[Row(participant="ALFA", settlement_date=date(2027, 9, 23), amount=-1_000_000)],
        notices=[Row(participant="ALFA", received_at=local(date(2027, 9, 30), 9))],
        closing_days=[Row(day=date(2027, 10, 5))],
    )
    run(given, at=local(date(2027, 9, 30), 12)).write(tmp_path)
    manifest = json.loads((tmp_path / "run.json").read_text())
    assert manifest["calendars"]["working_days"] == {
        "2027-10-01": "working",
        "2027-10-02": "weekend",
        "2027-10-03": "weekend",
        "2027-10-04": "holiday",
        "2027-10-05": "closed",
        "2027-10-06": "working",
        "2027-10-07": "working",
    }
    assert "holidays" in manifest["versions"]


def test_the_trace_of_a_rejected_request_shows_the_room_before_it_the_need_and_the_shortfall(tmp_path):
    """In the example, T-105 sells 3,600 MWh at an estimate of 6 with VAT of 22%.

    ALFA has 48,500, less 3,019.50 for 11 March, 14,640 for the 13th and 20,130 for the 18th.
    """
    congruo.template("pce-dtf4", tmp_path / "example")
    result = congruo.run("pce-dtf4", tmp_path / "example", at="2025-03-11T12:00")
    trace = str(result.explain("acknowledgements.reason", {"request": "T-105"}))
    for line in ("room_before = 10,710.50 EUR", "needed = 26,352.00 EUR", "shortfall = 15,641.50 EUR"):
        assert line in trace
    assert (
        "T-105 needs 26,352.00 EUR of guarantee and ALFA has 10,710.50 left. "
        "Posting 32,250.52 would cover it, if the earlier verdicts stand."
    ) in " ".join(trace.split())


def test_the_reason_for_being_short_names_an_expired_guarantee(tmp_path):
    """GAMMA has 5,000 x 0.8 x 0.97, and has sold 720 MWh at 5.5 with VAT of 22%."""
    congruo.template("pce-dtf4", tmp_path)
    result = congruo.run("pce-dtf4", tmp_path, at="2025-03-11T12:00")
    assert (
        "GAMMA has 3,880.00 EUR of guarantee against an exposure of 4,831.20, and is 951.20 short. "
        "It must post 1,225.78 by 2025-03-12 10:30. Its bank guarantee of 20,000.00 EUR does not count (expired)."
    ) in " ".join(str(result.explain("capacity.top_up", {"participant": "GAMMA"})).split())


@pytest.mark.parametrize(("netting", "outcome"), [("day", "Accept"), ("interval", "Reject")])
def test_an_outcome_of_the_example_depends_on_the_netting(tmp_path, netting, outcome):
    """DELTA has 4,850. Its purchase takes 3,355, and its sale in another hour as much again unless the two offset."""
    congruo.template("pce-dtf4", tmp_path)
    result = congruo.run("pce-dtf4", tmp_path, at="2025-03-11T12:00", readings={"netting": netting})
    assert answers(result)["T-110",][0] == outcome

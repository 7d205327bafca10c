from datetime import date, datetime, timedelta
from random import Random

import polars as pl
import pytest

import congruo
from congruo.evaluation.replays import parts
from congruo.evaluation.replays.thresholds import ReplayAnalysis
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Library
from congruo.rulesets.programs import program_for
from tests import toy


def busy_day(seed, day):
    """Few units and periods, with every kind of change spread over the checks."""
    random, eve = Random(seed), datetime.combine(day - timedelta(1), datetime.min.time())

    def when():
        return (eve + timedelta(minutes=random.choice([820, 860, 930, 1000, 1020, 1383, 1390, 1410, 1450]))).isoformat()

    slots = [{"unit": unit, "flow_day": day, "period": period} for unit in "ABC" for period in (1, 2, 3)]
    actions = random.choices(["register", "revoke", "implicit"], [4, 1, 1], k=20)
    return {
        "units": pl.DataFrame({"unit": list("ABC"), "portfolio": list("PPQ")}),
        "nominations": pl.DataFrame(
            random.choice(slots)
            | {
                "action": action,
                "quantity": None if action == "revoke" else random.randint(-20, 90),
                "registered_at": when(),
            }
            for action in actions
        ),
        "margins": pl.DataFrame(
            slot | {"step_up": random.randint(40, 90), "step_down": random.randint(-30, 30), "as_of": as_of}
            for slot in slots
            for as_of in sorted({when(), when()})
        ),
        "positions": pl.DataFrame(
            {"portfolio": name, "flow_day": day, "period": period, "position": random.randint(-120, 10), "as_of": as_of}
            for name in "PQ"
            for period in (1, 2, 3)
            for as_of in sorted({when(), when()})
        ),
    }


@pytest.mark.parametrize(("seed", "day"), [(1, date(2025, 3, 12)), (2, date(2025, 10, 26)), (3, date(2024, 3, 12))])
def test_at_each_check_the_history_equals_a_run(seed, day):
    tables = busy_day(seed, day)
    history = congruo.replay("dtf22", tables).tables["history"]
    checks = congruo.run("dtf03", {"days": pl.DataFrame({"flow_day": [day]})}).tables["checks"]["at"]
    assert history["check_at"].is_in(checks.implode()).all()
    known, expected = {}, []
    for check in checks.head(7):
        schedules = congruo.run("dtf22", tables, at=check).tables["schedules"]
        now = {row[:3]: row[3:] for row in schedules["unit", "flow_day", "period", "quantity", "status"].rows()}
        now = dict.fromkeys(known, (None, "withheld")) | now
        expected += [(check, *key, *state) for key, state in sorted(now.items()) if known.get(key) != state]
        known = now
    assert history.rows() == expected


def test_note_8_as_a_history(cli, note_8, tmp_path):
    code, out, _ = cli("replay", "dtf22", note_8, "--out", tmp_path / "out")
    assert code == 0
    assert "DTF 03 rev. 12 MPE §8" in out
    assert pl.read_csv(tmp_path / "out/history.csv")["check_at", "quantity", "status"].rows() == [
        ("2025-03-11T14:20:00+01:00", 0, "provisional"),
        ("2025-03-11T17:00:00+01:00", 20, "provisional"),
        ("2025-03-11T23:03:00+01:00", 100, "definitive"),
    ]


def test_a_schedule_is_withheld_while_a_neighbour_lacks_margins(note_8):
    for name, row in {
        "units": "B,P",
        "nominations": "B,2025-03-12,1,5,2025-03-11T16:40",
    }.items():
        with (note_8 / f"{name}.csv").open("a") as file:
            file.write(row + "\n")
    (note_8 / "margins.csv").write_text(
        "unit,flow_day,period,step_up,step_down,as_of\nA,2025-03-12,1,200,200,\nB,2025-03-12,1,9,9,2025-03-11T20:00\n"
    )
    tables = congruo.replay("dtf22", note_8).tables
    assert set(tables["warnings"]["code"]) == {"late_margins"}
    assert tables["history"]["unit", "quantity", "status"].rows() == [
        ("A", 0, "provisional"),
        ("A", None, "withheld"),
        ("A", 100, "definitive"),
        ("B", 0, "definitive"),
    ]


@pytest.mark.parametrize(("at", "rows"), [("2025-03-11T14:00", 0), ("2025-03-11T17:00", 2)])
def test_a_replay_stops_at_the_time_given(note_8, at, rows):
    assert len(congruo.replay("dtf22", note_8, at=at).tables["history"]) == rows


def test_a_replay_passes_if_a_run_at_its_last_check_does(note_8):
    assert not congruo.replay("dtf22", note_8, at="2025-03-11T17:00").passed  # 100 MW are cut to 20
    assert congruo.replay("dtf22", note_8).passed


def test_the_bundled_rules_prove_that_parts_can_be_skipped():
    library = Library.open(bundled("rules"))
    for revision in library.ruleset("dtf22").revisions.values():
        program = program_for(library, revision)
        shown = [program.outputs["schedules"].columns[name] for name in program.replay.columns]
        assert ReplayAnalysis(program, program.replay).prove(shown)


BIDS = """
inputs:
  bids:
    key: [bid]
    columns: {bid: text, day: date, sent_at: {type: time, optional: yes}}
    links: {peers: {all: bids, match: [day]}}
tables:
  days: {group: [bids], by: [day]}
  checks: {from: days, series: n, count: 6}
rules:
  checks:
    at: {cites: act/1, value: 'time_on(day, 09:00) + n * 1 h'}
  bids:
    arrived: {cites: act/1, value: 'now is known and sent_at is known and sent_at <= now'}
    seen: {cites: act/1, value: 'CONDITION'}
outputs:
  out: {from: bids, columns: [bid, day, seen]}
replay: {cites: act/1, checks: checks.at, output: out, columns: [seen], apart: [bid, day], changes: [bids.sent_at]}
"""
TIMED = "now is known and sent_at is known and "


@pytest.mark.parametrize(
    ("condition", "seen_at"),
    [
        (TIMED + "sent_at <= now", {"A": 11, "B": 12}),
        (TIMED + "sent_at < now", {"A": 11, "B": 13}),
        (TIMED + "sent_at + 45 min <= now", {"A": 12, "B": 13}),
        (TIMED + "sent_at <= now - 2 h", {"A": 13, "B": 14}),
        (TIMED + "minutes_between(sent_at, now) > 100 min", {"A": 13, "B": 14}),
        ("now is known and now >= time_on(day, 13:30)", {"A": 14, "B": 14, "C": 14}),
        (TIMED + "seconds_between(sent_at, now) > 3600 s", {"A": 12, "B": 14}),
        ("now is known and clock_of(now) > 12:00 and weekday(day) = 3", {"A": 13, "B": 13, "C": 13}),
        (TIMED + "now >= time_on(add_months(day, 0), clock_of(sent_at))", {"A": 11, "B": 12}),
        ('(round(average(peers.row where peers.arrived), 1, "up") otherwise 0) = 2.5', {"A": 12, "B": 12, "C": 12}),
        ("count(peers where peers.arrived) = 2", {"A": 12, "B": 12, "C": 12}),
    ],
)
def test_a_history_follows_the_rules_whatever_apart_and_changes_say(tmp_path, condition, seen_at):
    """The checks are hourly from 10:00. A is sent at 10:30, B at 12:00, and C has no time."""
    rules = toy.folder(tmp_path, BIDS.replace("CONDITION", condition))
    bids = {"bid": list("ABC"), "day": ["2025-03-12"] * 3, "sent_at": ["2025-03-12T10:30", "2025-03-12T12:00", None]}
    history = congruo.replay("toy", {"bids": pl.DataFrame(bids)}, rules=rules).tables["history"]
    assert history.filter(~pl.col("seen"))["bid"].to_list() == list("ABC")
    assert {bid: at.hour for bid, at in history.filter("seen")["bid", "check_at"].rows()} == seen_at


def test_a_rule_set_with_no_checks_says_so(cli):
    code, _, err = cli("replay", "dtf03", bundled("rules") / "dtf03/example")
    assert (code, "has no checks to replay" in err) == (2, True)


def test_parts_set_apart_by_their_row_are_each_covered_by_every_check(tmp_path):
    rules = """
    inputs:
      checks: {columns: {at: time}}
      bids: {columns: {day: date, sent_at: time}}
    rules:
      bids:
        seen: {cites: act/1, value: now is missing or sent_at <= now}
    outputs:
      bids: {columns: [row, seen]}
    replay: {cites: act/1, checks: checks.at, output: bids, columns: seen, apart: row}
    """
    tables = {
        "checks": pl.DataFrame({"at": ["2025-03-11T12:00", "2025-03-11T14:00"]}),
        "bids": pl.DataFrame({"day": "2025-03-12", "sent_at": ["2025-03-11T13:00", "2025-03-11T11:00"]}),
    }
    history = congruo.replay("toy", tables, rules=toy.folder(tmp_path, rules)).tables["history"]
    assert history.select(pl.col("check_at").dt.hour(), "row", "seen").rows() == [
        (12, 2, False),
        (12, 3, True),
        (14, 2, True),
    ]


def three_busy_days():
    days = [busy_day(seed, date(2025, 3, 10 + seed)) for seed in range(3)]
    return {name: pl.concat(day[name] for day in days).unique(maintain_order=True) for name in days[0]}


def test_parts_at_different_checks_are_evaluated_together_with_the_same_results(monkeypatch):
    """The periods are the first three, so only the first few of each day's 99 checks can change anything."""
    told = []
    together = congruo.replay("dtf22", three_busy_days(), progress=lambda *step: told.append(step)).tables
    assert 1 < len(told) < 12
    assert told == sorted(told)
    assert told[-1] == ("checks", 3 * 99, 3 * 99)
    assert {"late_margins", "no_position"} <= set(together["warnings"]["code"])

    def one_instant_needed(self):
        raise parts.OneInstantNeededError

    monkeypatch.setattr(parts.DueParts, "rounds", one_instant_needed)
    until = "2025-03-09T23:50"
    apart = congruo.replay("dtf22", three_busy_days(), at=until).tables
    monkeypatch.undo()
    monkeypatch.setattr(parts, "ROUND_ROWS", 60)
    in_small_rounds = congruo.replay("dtf22", three_busy_days(), at=until).tables
    assert in_small_rounds["history"].equals(apart["history"])
    assert in_small_rounds["warnings"].equals(apart["warnings"])


def test_a_replay_is_refused_for_its_earliest_check(tmp_path):
    """A is refused when it is next looked at, at 14:00. B is looked at once more before it is refused, at 12:00."""
    seen = TIMED + 'now >= sent_at and now < sent_at + 1 h and (bid = "A" or now >= sent_at + 45 min)'
    refusal = "refusals:\n  busy: {cites: act/1, each: bids, when: seen, message: '{bid} is busy.'}\n"
    rules = BIDS.replace("CONDITION", seen).replace("count: 6", "count: 28").replace("n * 1 h", "n * 15 min")
    bids = {"bid": list("AB"), "day": ["2025-03-12"] * 2, "sent_at": ["2025-03-12T14:00", "2025-03-12T11:15"]}
    with pytest.raises(congruo.InputError, match="B is busy"):
        congruo.replay("toy", {"bids": pl.DataFrame(bids)}, rules=toy.folder(tmp_path, rules + refusal))

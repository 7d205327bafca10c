import shutil
from datetime import date, datetime, timedelta
from random import Random

import polars as pl
import pytest

import congruo
from congruo.rulesets.library import bundled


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


def test_an_input_time_left_out_of_changes_is_a_mistake(note_8, tmp_path):
    rules = shutil.copytree(bundled("rules"), tmp_path / "rules")
    file = rules / "dtf22/revisions/2021.yaml"
    file.write_text(file.read_text(encoding="utf-8").replace(" positions.as_of,", ""), encoding="utf-8")
    with pytest.raises(congruo.RuleError, match=r"`changes` leaves out `positions\.as_of`"):
        congruo.replay("dtf22", note_8, rules=rules)


def test_a_rule_set_with_no_checks_says_so(cli):
    code, _, err = cli("replay", "dtf03", bundled("rules") / "dtf03/example")
    assert (code, "has no checks to replay" in err) == (2, True)

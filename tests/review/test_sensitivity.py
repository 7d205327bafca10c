import pytest

import congruo
from congruo.reports.comparison import sensitivity_lines
from congruo.review.sensitivity import sensitivity


def text(result):
    return "\n".join(line.text for line in sensitivity_lines(sensitivity(result._run)))


@pytest.fixture
def must_run(tmp_path):
    """B must run at 30. With 100 nominated against a sale of 60, 40 is taken back, newest (B) first.

    Down to zero: B goes 50, 10, and is stretched to 30, while A keeps 50. Down to its margin: B 30 and A 30.
    So both schedules differ, B in its corrections alone, and so does the balance.
    """
    tables = {
        "units": "unit,portfolio\nA,P\nB,P\n",
        "nominations": "unit,flow_day,period,quantity,registered_at\n"
        "A,2025-03-12,1,50,2025-03-11T16:00\nB,2025-03-12,1,50,2025-03-11T16:30\n",
        "margins": "unit,flow_day,period,step_up,step_down\nA,2025-03-12,1,200,200\nB,2025-03-12,1,200,-30\n",
        "positions": "portfolio,flow_day,period,position\nP,2025-03-12,1,-60\n",
    }
    for name, rows in tables.items():
        (tmp_path / f"{name}.csv").write_text(rows)
    return tmp_path


def test_each_other_choice_says_which_outcomes_would_differ(must_run):
    said = text(congruo.run("dtf22", must_run))
    assert "With cut_floor=feasibility in place of zero, 3 rows would differ." in said
    assert "schedules.quantity unit=A flow_day=2025-03-12 period=1: 50 → 30 (-20 MW)" in said
    assert "balances.imbalance portfolio=P flow_day=2025-03-12 period=1: 20 → 0 (-20 MW)" in said


def test_the_default_is_the_other_choice_once_a_reading_is_switched(must_run):
    [other] = sensitivity(congruo.run("dtf22", must_run, readings={"cut_floor": "feasibility"})._run)
    assert (other.used, other.choice) == ("feasibility", "zero")
    assert other.to_dict()["tables"]["schedules"]["changes"][0]["by"] == "20"


def test_a_reading_that_does_not_matter_says_so(note_8):
    assert "no outcome would differ" in text(congruo.run("dtf22", note_8))


def test_rules_with_no_reading_say_so(tmp_path):
    (tmp_path / "days.csv").write_text("flow_day\n2025-03-12\n")
    assert "no switchable reading" in text(congruo.run("dtf03", tmp_path))

import congruo
from congruo.audit.sensitivity import sensitivity, sensitivity_lines
from tests.must_run import must_run


def text(result):
    return "\n".join(line.text for line in sensitivity_lines(result._run, sensitivity(result._run)))


def test_each_other_choice_says_which_outcomes_would_differ(tmp_path):
    said = text(congruo.run("dtf22", must_run(tmp_path, [2025])))
    assert "With cut_floor=feasibility in place of zero, 3 rows would differ." in said
    assert "schedules.quantity unit=A flow_day=2025-03-12 period=1: 50 → 30 (-20 MW)" in said
    assert "balances.imbalance portfolio=P flow_day=2025-03-12 period=1: 20 → 0 (-20 MW)" in said


def test_the_default_is_the_other_choice_once_a_reading_is_switched(tmp_path):
    [other] = sensitivity(congruo.run("dtf22", must_run(tmp_path, [2025]), readings={"cut_floor": "feasibility"})._run)
    assert (other.used, other.choice) == ("feasibility", "zero")
    assert other.to_dict()["tables"]["schedules"]["changes"][0]["by"] == "20"


def test_a_reading_that_does_not_matter_says_so(note_8):
    assert "no outcome would differ" in text(congruo.run("dtf22", note_8))


def test_rules_with_no_reading_say_so(tmp_path):
    (tmp_path / "days.csv").write_text("flow_day\n2025-03-12\n")
    assert "no switchable reading" in text(congruo.run("dtf03", tmp_path))


def test_figures_in_different_units_are_not_added_up(tmp_path):
    said = text(congruo.run("dtf22", must_run(tmp_path, [2024, 2025])))
    assert "6 rows would differ" in said
    assert said.count("in all") == 1
    assert "energy in 2 rows, by 25 MWh in all" in said  # 20 MWh in an hour, and 20 MW for a quarter of one

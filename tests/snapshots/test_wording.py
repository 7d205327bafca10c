"""A refusal stays data until a front words it."""

import pytest

from congruo.cli.console import WITH_FLAGS
from congruo.errors import InputError
from congruo.snapshots.faults import own_hint
from tests.snapshots.desks import books
from tests.snapshots.tables import column, load


def test_only_the_command_line_names_a_flag_in_a_question(tmp_path):
    with pytest.raises(InputError) as failure:
        load(column(tmp_path, "quantity", "1.234"))
    assert "--decimal point or --decimal comma says it" in failure.value.worded(WITH_FLAGS)
    assert "--" not in str(failure.value)


def test_a_problem_keeps_its_own_hint_apart_from_an_offered_layout(tmp_path):
    path = books.workbook(
        tmp_path / "day.xlsx", orders=[["unit", "flow_day", "period", "MW"], ["A", "2025-03-12", 1, 5]]
    )
    with pytest.raises(InputError) as failure:
        books.load(path)
    (problem,) = failure.value.problems
    assert own_hint(problem) == "Add it. It may be named quantity."
    assert "add --layout layout.yaml.\n    \n    format: 1\n    orders:" in problem.worded(WITH_FLAGS)


def test_an_hour_and_its_quarter_are_named_in_words(tmp_path):
    layout = {"orders": {"columns": {"period": {"hour": "H", "quarter": "Q"}}}}
    text = "unit,flow_day,H,Q,quantity\nA,2025-03-12,3,2,5\n"
    table = books.load(books.saved(tmp_path, text), layout)
    assert table.treatment(0, "period") == "written as hour 3, quarter 2; counted from midnight"
    assert "needs both an hour and a quarter" in books.refused(books.saved(tmp_path, text.replace(",2,", ",,")), layout)

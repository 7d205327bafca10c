import json

import pytest

import congruo
from congruo.running.examples import example
from tests.must_run import must_run, write
from tests.snapshots.desks.books import workbook

HEADER = "unit,flow_day,period,quantity\n"


@pytest.fixture
def against(tmp_path, cli):
    def call(*flags, **tables):
        folders = must_run(tmp_path / "data"), write(tmp_path / "actual", **tables)
        return cli("reconcile", "dtf22", folders[0], "--against", folders[1], *flags)

    return call


def schedules(**quantities):
    return HEADER + "".join(f"{unit},2024-03-12,1,{quantity}\n" for unit, quantity in quantities.items())


@pytest.mark.parametrize("name", ["dtf22", "dtf03", "pce-dtf4", "mi-xbid"])
def test_our_own_output_agrees_in_every_table(name, tmp_path):
    folder, at = example(name)
    result = congruo.run(name, folder, at=at)
    result.write(tmp_path)
    found = congruo.Rules().reconcile(name, folder, tmp_path, complete=True, at=at)
    assert found.passed
    assert list(found.to_dict()["tables"]) == list(result.tables)[:-1]


def test_agreement_says_how_much_was_compared_and_what_was_not(against):
    """We have 3 registrations, 3 schedules and 2 balances, with 5, 4 and 6 columns besides their keys."""
    code, out, _ = against(schedules=schedules(A="50.000", B=30))
    assert code == 0
    assert "No difference in what was compared: 2 of our 8 rows, and 2 of our 39 cells. 6 rows of ours went" in out
    assert "leaves out 1 of ours" in out


def test_a_difference_comes_with_its_trace_and_the_reading_that_explains_it(against):
    code, out, _ = against(schedules=schedules(A=30, B=30))
    assert code == 1
    assert "unit=A flow_day=2024-03-12 period=1: actual 30, ours 50 (-20 MWh)  ·  schedules.csv, row 2" in out
    assert "nominations.csv, row 2" in out
    assert "--reading cut_floor=feasibility explains every difference." in out
    assert "--revision consultation-2020 explains none, and brings 1 more." in out
    assert "--revision 2025 was not tried." in out


def test_another_revision_explains_only_the_differences_that_it_gets_right(against):
    _, out, _ = against("--format", "json", schedules=schedules(A=10, B=50, C="0.0005"))
    found = {each["key"]["unit"]: (each["by"], each["explained_by"]) for each in json.loads(out)["differences"]}
    revision = ["--revision consultation-2020"]
    assert found == {"A": ("-40", revision), "B": ("20", revision), "C": ("0.0005", [])}


def test_actual_outcomes_under_a_name_like_notes_are_not_passed_over(against):
    code, out, _ = against(schedules=schedules(A=50, B=30), note_sera=schedules(A=4))
    assert (code, "`note_sera.csv` holds data, and is not read" in out) == (1, True)


def test_a_question_about_actual_outcomes_is_answered_in_their_own_layout(against):
    code, _, err = against(schedules="unit;quantity\nA;25.001\n")
    assert (code, "--against-layout" in err) == (2, True)


def test_the_list_is_capped_and_keeps_the_largest(against):
    _, out, _ = against("--limit", "1", schedules=schedules(A=51, B=99, C=2))
    assert "3 differences" in out
    assert "actual 99" in out
    assert "... and 2 more." in out


def test_a_row_that_we_lack_always_differs_and_one_that_they_lack_only_when_complete(against):
    assert "unit=Z flow_day=2024-03-12 period=1: we have no such row" in against(schedules=schedules(A=50, Z=1)).out
    code, out, _ = against("--complete", schedules=schedules(A=50, B=30))
    assert (code, "unit=C flow_day=2024-03-12 period=1: only we have this row" in out) == (1, True)


def test_an_italian_export_with_part_of_the_key_is_read(against):
    code, out, _ = against(schedules="Unità;Quantità;corrected_by\nA;50,00;\nB;30,00;Stretch, Size\n")
    assert (code, "4 of our 39 cells" in out) == (0, True)


def test_registrations_are_found_by_row_or_by_what_was_sent(against):
    assert against(registrations="row,outcome\n4,Rejected\n2,accepted\n").code == 0
    code, out, _ = against(registrations="unit,period,reason\nC,1,too_late\n")
    assert (code, "actual too_late, ours gate_closed" in out) == (1, True)


def test_an_empty_cell_says_none_only_where_ours_can_be_empty(against):
    code, out, _ = against(schedules=schedules(A=50, B=""))
    assert (code, "Incomplete: nothing differs in 2 of our 8 rows, and 1 of our 39 cells" in out) == (1, True)
    assert "schedules.csv, row 3, column quantity is blank" in out
    assert "actual empty, ours gate_closed" in against(registrations="row,reason\n4,\n").out


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({}, "no outcome here to compare"),
        ({"outcomes": "x,y\n1,2\n"}, "outcomes.csv"),
        ({"schedules": HEADER}, "no outcome here to compare"),
        ({"schedules": "unit,flow_day,period,final\nA,2024-03-12,1,5\n"}, "no column to compare"),
        ({"schedules": schedules(A="fifty")}, "schedules.csv, row 2, column quantity"),
        ({"schedules": schedules(A=50) + "A,2024-03-12,1,50\n"}, "row 3: An earlier row also has unit=A"),
        ({"schedules": "period,quantity\n1,50\n"}, "row 2: Several of our rows match period=1."),
        ({"schedules": "quantity\n50\n"}, "Add the columns unit, flow_day, period."),
    ],
)
def test_comparing_nothing_or_guessing_is_an_error(against, tables, message):
    code, out, err = against(**tables)
    assert (code, out) == (2, "")
    assert message in err


def test_a_name_that_our_csv_guards_with_an_apostrophe_is_found_again(note_8, tmp_path):
    for path in note_8.iterdir():
        path.write_text(path.read_text().replace("\nA,", "\n=SUM(A1),"))
    congruo.run("dtf22", note_8).write(tmp_path / "out")
    assert congruo.Rules().reconcile("dtf22", note_8, tmp_path / "out", complete=True).passed


def test_a_corrected_row_that_they_leave_out_differs(against):
    code, out, _ = against(schedules=schedules(A=50, C=0))
    assert (code, "unit=B flow_day=2024-03-12 period=1: only we have this row" in out) == (1, True)


@pytest.mark.parametrize(
    ("tables", "told"),
    [
        ({"schedules": schedules(A=50, B=30), "afternoon": schedules(C=4)}, "The file `afternoon.csv` holds data"),
        ({"schedules": "unit,quantity,Final\nA,50,7\nB,30,7\n"}, "The column `Final` (schedules.csv) holds data"),
    ],
)
def test_what_is_not_read_is_never_agreement(against, tables, told):
    code, out, _ = against(**tables)
    assert (code, out.startswith("Incomplete"), told in out) == (1, True, True)


def test_a_day_on_one_side_only_is_never_agreement(tmp_path):
    data = must_run(tmp_path / "data", years=(2024, 2025))
    actual = write(tmp_path / "actual", balances="portfolio,flow_day,period,position\nP,2024-03-12,1,-60\n")
    found = congruo.Rules().reconcile("dtf22", data, actual, layout={"expected_gaps": {"missing_day": "Two samples"}})
    assert not found.passed
    assert "balances.csv has none of our rows of `balances` for 2025-03-12." in found.to_dict()["gaps"]


def test_a_record_is_set_against_a_workbook_with_any_sheet_name_and_a_layout(note_8, tmp_path, cli):
    congruo.run("dtf22", note_8).write_record(tmp_path / "run.zip")
    rows = [["unit", "flow_day", "period", "quantity"], ["A", "2025-03-12", 1, 100]]
    assert cli("reconcile", tmp_path / "run.zip", "--against", workbook(tmp_path / "a.xlsx", Foglio1=rows)).code == 0
    rows[0][3] = "MW finali"
    (tmp_path / "gme.yaml").write_text("schedules: {from: Esiti, columns: {quantity: MW finali}}")
    flags = ["--against", workbook(tmp_path / "b.xlsx", Esiti=rows), "--layout", tmp_path / "gme.yaml"]
    assert cli("reconcile", tmp_path / "run.zip", *flags).code == 0


def test_requests_for_one_period_are_told_apart_by_their_other_columns(note_8, tmp_path, cli):
    with (note_8 / "nominations.csv").open("a") as file:
        file.write("A,2025-03-12,1,90,2025-03-11T23:30\n")
    text = "unit,period,registered_at,outcome\nA,1,2025-03-11T23:30,rejected\nA,1,2025-03-11T16:30,accepted\n"
    assert cli("reconcile", "dtf22", note_8, "--against", write(tmp_path / "actual", registrations=text)).code == 0


def test_their_file_is_read_by_its_own_decimal_mark(against):
    _, out, _ = against("--decimal", "comma", "--format", "json", schedules=schedules(A="25.001", B=30))
    assert json.loads(out)["differences"][0]["actual"] == "25.001"


def test_every_difference_is_written_with_the_file_that_it_is_in(against, tmp_path):
    days = {"schedules_2024-03-12": schedules(A=51), "schedules_2024-03-13": schedules(B=32)}
    _, out, _ = against("--limit", "0", "--out", tmp_path / "all.csv", **days)
    assert "schedules_2024-03-12.csv, schedules_2024-03-13.csv: quantity in 2 rows" in out
    assert (tmp_path / "all.csv").read_text().splitlines()[1:] == [
        'schedules,unit=A flow_day=2024-03-12 period=1,quantity,50,51,1,MWh,"schedules_2024-03-12.csv, row 2"',
        'schedules,unit=B flow_day=2024-03-12 period=1,quantity,30,32,2,MWh,"schedules_2024-03-13.csv, row 2"',
    ]

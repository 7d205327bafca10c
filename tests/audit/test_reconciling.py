import json

import pytest

import congruo
from congruo.audit.reconcile.reconciling import reconcile
from congruo.running.examples import example
from tests.must_run import must_run, write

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
    found = reconcile(name, folder, tmp_path, complete=True, at=at)
    assert found.passed
    assert [table.actual.name for table in found.tables] == list(result.tables)[:-1]


def test_agreement_says_how_much_was_compared_and_what_was_not(against):
    code, out, _ = against(schedules=schedules(A="50.000", B=30))
    assert code == 0
    assert "No difference between the actual outcomes and ours, with 2 values compared." in out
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
    assert (code, "with 4 values compared" in out) == (0, True)


def test_registrations_are_found_by_row_or_by_what_was_sent(against):
    assert against(registrations="row,outcome\n4,Rejected\n2,accepted\n").code == 0
    code, out, _ = against(registrations="unit,period,reason\nC,1,too_late\n")
    assert (code, "actual too_late, ours gate_closed" in out) == (1, True)


def test_an_empty_cell_says_none_only_where_ours_can_be_empty(against):
    assert "with 1 value compared" in against(schedules=schedules(A=50, B="")).out
    assert "actual empty, ours gate_closed" in against(registrations="row,reason\n4,\n").out


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ({}, "no outcome here to compare"),
        ({"outcomes": schedules(A=50)}, "outcomes.csv"),
        ({"schedules": HEADER}, "no outcome here to compare"),
        ({"schedules": schedules(A="")}, "no outcome here to compare"),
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
    assert reconcile("dtf22", note_8, tmp_path / "out", complete=True).passed

"""Rows that are not data, times in two columns, and several files for a table."""

from datetime import UTC, date, datetime, time

import pytest

from congruo.snapshots import sources, table
from tests.snapshots.desks.books import (
    HEADER,
    KEYED,
    ORDERS,
    ZONE,
    asked,
    load,
    refused,
    saved,
    snapshot,
    values,
    workbook,
)

ROWS = "A,2025-03-12,1,5\nB,2025-03-12,1,7\n"


def loaded(source, spec=ORDERS):
    tables = snapshot(source, spec=spec)
    tables.load([spec], ZONE)
    return tables


@pytest.mark.parametrize(
    "footer",
    [
        "Totale,,,12\n",
        ",,,12\n",
        ",,TOTAL:,12\n",
        "Totale A,,,5\nTotale generale,,,12\n",
        "\nValues are provisional,,,\n",
        "Totale,,,12\n,,,\nFonte: sala controllo,,,\nAggiornato il:,12/03/2025,,\n",
        "Totale,,,12\n\nFonte: sala controllo\n",
    ],
)
def test_totals_and_notes_are_left_out_and_counted(tmp_path, footer):
    folder = saved(tmp_path, HEADER + ROWS + footer)
    assert values(folder, "unit") == ["A", "B"]
    assert loaded(folder).ledgers["orders"].left_out.total() == sum(
        bool(line.strip(",")) for line in footer.split("\n")
    )


@pytest.mark.parametrize(
    "last", ["C,,,\n", "C,,,12\n", ",,,13\n", "Totale,2025-03-12,,12\n", "Totale,,,12\nC,2025-03-12,1,1\n"]
)
def test_a_row_that_may_be_data_is_never_dropped(tmp_path, last):
    assert "row 4, column period: This cell is empty" in refused(saved(tmp_path, HEADER + ROWS + last))


def test_a_name_may_be_total(tmp_path):
    assert values(saved(tmp_path, HEADER + "Total,2025-03-12,1,5\n"), "unit") == ["Total"]


@pytest.mark.parametrize("units", [",,,MW", ",,,-", "-,gg/mm/aaaa,n.,[MW]", "UdM,,,(mw)"])
def test_a_row_of_units_is_passed_over(tmp_path, units):
    assert values(saved(tmp_path, f"{HEADER}{units}\n{ROWS}"), "row", "quantity") == [(3, "5"), (4, "7")]


def test_a_row_of_units_is_held_to_the_rules(tmp_path):
    assert "row 2, column quantity: This header says `MWh`" in refused(saved(tmp_path, f"{HEADER},,,MWh\n{ROWS}"))
    american = saved(tmp_path, f"{HEADER},mm/dd/yyyy,,MW\nA,03/12/2025,1,5\n")
    assert values(american, "flow_day") == [date(2025, 3, 12)]


@pytest.mark.parametrize("headers", ["Data invio,Ora invio", "sent_at,Ora", "sent date,sent time"])
def test_a_date_and_a_time_in_two_columns(tmp_path, headers):
    text = f"{HEADER.strip()},{headers}\nA,2025-03-12,1,5,11.03.2025,16:30\nB,2025-03-12,1,5,,\n"
    assert values(saved(tmp_path, text), "sent_at") == [datetime(2025, 3, 11, 15, 30, tzinfo=UTC), None]
    assert "has no time of day" in refused(saved(tmp_path, text + "C,2025-03-12,1,5,11.03.2025,\n"))


def test_a_workbook_stores_the_two_as_a_date_and_a_time(tmp_path):
    rows = [
        [*HEADER.strip().split(","), "Data invio", "Ora"],
        ["A", "2025-03-12", 1, 5, date(2025, 3, 11), time(16, 30)],
    ]
    assert values(workbook(tmp_path / "day.xlsx", orders=rows), "sent_at") == [
        datetime(2025, 3, 11, 15, 30, tzinfo=UTC)
    ]


def test_a_clock_that_is_about_something_else_is_not_joined(tmp_path):
    text = f"{HEADER.strip()},Data invio,Ora inizio\nA,2025-03-12,1,5,11/03/2025,00:00\n"
    assert "has no time of day" in refused(saved(tmp_path, text))


@pytest.fixture
def three_files(tmp_path):
    saved(tmp_path, "unit;flow_day;1;2\nD;14/03/2025;1,5;2\n", "orders_2025-03-14 final.csv")
    saved(tmp_path, HEADER + ROWS, "orders_2025-03-12.csv")
    return saved(tmp_path, HEADER + "C,2025-03-13,1,1\n", "orders_2025-03-13.csv")


def test_dated_files_are_one_table_whose_rows_run_on(three_files):
    assert values(three_files, "row", "unit") == [(2, "A"), (3, "B"), (4, "C"), (5, "D"), (6, "D")]
    assert [str(load(three_files).cell(index, "quantity")) for index in range(1, 5)] == [
        "orders_2025-03-12.csv, row 3, column quantity",
        "orders_2025-03-13.csv, row 2, column quantity",
        "orders_2025-03-14 final.csv, row 2, column 1",
        "orders_2025-03-14 final.csv, row 2, column 2",
    ]
    assert not asked(three_files)


def test_one_day_of_a_long_history_keeps_its_rows_and_places(three_files, monkeypatch):
    monkeypatch.setattr(table, "HELD_ROWS", 2)
    tables = snapshot(three_files)
    assert len(tables.days([ORDERS], "flow_day", ZONE)) == 3
    day = tables.load([ORDERS], ZONE, ("flow_day", [date(2025, 3, 14)]))["orders"]
    assert day.frame["row"].to_list() == [5, 6]
    assert str(day.cell(1)) == "orders_2025-03-14 final.csv, row 2, column 2"


def test_dated_sheets_are_one_table(tmp_path):
    names = HEADER.strip().split(",")
    sheets = {
        "Ordini 13.03.2025": [names, ["B", "2025-03-13", 1, 1]],
        "Ordini 12.03.2025": [names, ["A", "2025-03-12", 1, 1]],
    }
    assert values(workbook(tmp_path / "week.xlsx", **sheets), "unit") == ["A", "B"]


def test_dated_files_beside_a_plain_one_are_not_read(three_files):
    assert values(saved(three_files, HEADER + "P,2025-03-12,1,1\n"), "unit") == ["P"]


def test_a_dated_file_that_cannot_be_read_is_not_passed_over(three_files):
    assert "orders_2025-03-15.xlsb: This file belongs with" in refused(saved(three_files, "", "orders_2025-03-15.xlsb"))


def test_faults_are_shown_in_every_file_at_its_own_row(three_files):
    saved(three_files, HEADER + "C,2025-03-13,1,x\n", "orders_2025-03-13.csv")
    text = refused(saved(three_files, HEADER + "C,2025-03-15,y,1\n", "orders_20250315.csv"))
    assert "orders_2025-03-13.csv, row 2, column quantity" in text
    assert "orders_20250315.csv, row 2, column period" in text


def test_files_that_disagree_under_one_key_are_refused(three_files):
    saved(three_files, HEADER + "B,2025-03-12,1,8\n", "orders_2025-03-15.csv")
    assert "is also in orders_2025-03-12.csv, row 3" in refused(three_files, spec=KEYED)


def test_the_number_of_files_is_limited(tmp_path):
    for number in range(1001):
        saved(tmp_path, HEADER, f"orders_2025-03-12 {number:04}.csv")
    assert "may be read from 1,000 files" in refused(tmp_path)
    (tmp_path / "orders_2025-03-12 1000.csv").unlink()
    assert len(sources.SnapshotSource(tmp_path, snapshot(tmp_path).conventions).find(ORDERS, [ORDERS])) == 1000


def test_a_row_repeated_across_files_counts_once_under_a_key_and_is_otherwise_asked_about(three_files):
    saved(three_files, HEADER + "B,12.03.2025,1,7.0\n" * 2, "orders_2025-03-15.csv")
    assert "orders_2025-03-15.csv, row 2: This row repeats orders_2025-03-12.csv, row 3." in refused(three_files)
    assert len(load(three_files, {"orders": {"repeats": "once"}}).frame) == 6
    assert len(load(three_files, {"orders": {"repeats": "each"}}).frame) == 7
    saved(three_files, HEADER + "B,12.03.2025,1,7.0\n", "orders_2025-03-15.csv")
    assert len(load(three_files, spec=KEYED).frame) == 5

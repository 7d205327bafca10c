"""What may have been dropped or misread is a question or a refusal, and what is harmless is neither."""

from dataclasses import replace
from datetime import date, datetime, time

import pytest

from tests.snapshots.desks.books import HEADER, ORDERS, ZONE, asked, refused, saved, snapshot, values, workbook

ROW = "A,2025-03-12,1,5\n"
NAMES = HEADER.strip().split(",")
SHEET = [NAMES, ["A", date(2025, 3, 12), 1, 5]]
OWN = "Impianto,period,Valore\nA,1,5\n"
OWN_LAYOUT = {"from": "P *", "columns": {"unit": "Impianto", "quantity": "Valore"}, "fixed": {"flow_day": "2025-03-12"}}
WIDE = "unit,flow_day,1,2\nA,2025-03-12,5,6\n"
BY_UNIT = {"from": "P *", "across": {"headers": "unit", "cells": "quantity"}}


@pytest.mark.parametrize(
    ("entry", "read", "stray", "codes"),
    [
        (OWN_LAYOUT, OWN, OWN, ["ignored_table"]),
        (OWN_LAYOUT, OWN, HEADER + ROW, ["ignored_table"]),
        (OWN_LAYOUT, OWN, "Impianto,Comune,Valore\nA,Roma,5\n", []),
        ({"from": "P *"}, HEADER + ROW, WIDE, ["ignored_table"]),
        ({"from": "P *"}, WIDE, WIDE.replace("unit", "zone"), []),
        (BY_UNIT, "flow_day,period,A,B\n2025-03-12,1,5,6\n", "flow_day,period,B,C\n", ["ignored_table"]),
        (BY_UNIT, "flow_day,period,A,B\n2025-03-12,1,5,6\n", "flow_day,period,PUN\n", []),
    ],
)
def test_a_file_that_the_pattern_misses(tmp_path, entry, read, stray, codes):
    assert asked(saved(saved(tmp_path, read, "P 12.csv"), stray, "P_13.csv"), {"orders": entry}) == codes


@pytest.mark.parametrize("name", ["orders.xlsx", "desk.xlsx"])
def test_each_sheet_of_a_folders_workbook_is_looked_into(tmp_path, name):
    workbook(tmp_path / "orders.xlsx", orders=SHEET)
    workbook(tmp_path / name, Pivot=[["x", "y"]], Sera=SHEET, **({"orders": SHEET} if name == "orders.xlsx" else {}))
    tables = snapshot(tmp_path)
    tables.load([ORDERS], ZONE)
    (question,) = tables.strays([ORDERS])
    assert str(question).startswith(f"{name}, sheet Sera: This is not read")
    assert list(tables.digests()) == ["orders.xlsx"]
    assert asked(tmp_path, {"ignore": ["Sera"]}) == []


def test_two_of_an_absent_tables_three_columns(tmp_path):
    fees = replace(ORDERS, name="fees", aliases=(), optional=True, fields=(*ORDERS.fields[:2], ORDERS.fields[3]))
    tables = snapshot(saved(tmp_path, "unit,Valuta,quantity\nA,2025-03-12,5\n", "Bonifici.csv"))
    tables.load([fees], ZONE)
    assert [question.code for question in tables.strays([fees])] == ["ignored_table"]


def test_a_file_dated_in_words_is_read(tmp_path):
    assert values(saved(tmp_path, HEADER + ROW, "ordini 1 Marzo 2025.csv"), "quantity") == ["5"]


@pytest.mark.parametrize(("header", "codes"), [("", ["ignored_column"]), ("3*", ["ignored_column"]), ("Note", [])])
def test_a_column_next_to_a_run(tmp_path, header, codes):
    assert asked(saved(tmp_path, f"unit,flow_day,1,2,{header}\nA,2025-03-12,5,6,7\n")) == codes


@pytest.mark.parametrize("header", ["Valore MWh", "kW", "Energia in megawattora"])
def test_a_header_that_a_layout_picks_is_held_to_the_unit(tmp_path, header):
    entry = {"columns": {"quantity": header}}
    assert "wrong-unit" in refused(saved(tmp_path, HEADER.replace("quantity", header) + ROW), {"orders": entry})
    assert values(tmp_path, "quantity", layout={"orders": entry | {"scale": {"quantity": 4}}}) == ["20"]


def test_a_unit_in_a_note_or_a_name(tmp_path):
    assert "row 3: This note says `kW`" in refused(saved(tmp_path, HEADER + ROW + "Nota: valori in kW,,,\n"))
    assert values(saved(tmp_path, HEADER + ROW + "Nota: ieri erano 250 MWh,,,\n"), "quantity") == ["5"]
    (tmp_path / "orders.csv").rename(tmp_path / "orders_2025-03-12_kW.csv")
    assert "This name says `kW`" in refused(tmp_path)
    workbook(tmp_path / "orders.xlsx", **{"Dati MWh": SHEET})
    assert "This name says `MWh`" in refused(tmp_path)
    assert values(workbook(tmp_path / "Bilancio MWh.xlsx", orders=SHEET), "quantity") == ["5"]


def test_a_row_pasted_into_one_cell_is_no_note(tmp_path):
    assert "row 3" in refused(saved(tmp_path, HEADER + ROW + "B 12/03/2025 2 10,,,\n"))
    assert values(saved(tmp_path, HEADER + ROW + "Aggiornato il 12/03/2025 16:30,,,\n"), "unit") == ["A"]


def test_dashes_under_the_header_and_a_total_of_the_periods(tmp_path):
    assert values(saved(tmp_path, HEADER + ",,-,-\n" + ROW + "Totale,,1,5\n"), "quantity") == ["5"]


def test_dates_alone_in_a_time_column(tmp_path):
    def codes(*ends):
        rows = [[*NAMES, "sent_at", "Chi", "Orario"], *([*SHEET[1], *end] for end in ends)]
        return asked(workbook(tmp_path / "day.xlsx", orders=rows))

    day = date(2025, 3, 11)
    assert codes([day, "x", time(23, 50)]) == codes([day], [day]) == ["dates_alone"]
    assert codes([day]) == codes([day], [datetime(2025, 3, 11, 9)]) == ["dates_alone"]
    assert codes([datetime(2025, 3, 11)], [datetime(2025, 3, 11, 9)]) == []


@pytest.mark.parametrize(
    ("title", "period", "codes"),
    [
        ("Orari in UTC", "08:00", []),
        ("Estratto alle 10:00 UTC", "08:00", ["other_zone"]),
        ("Orari in UTC", "08:00Z", []),
        ("Orari in UTC", "8", []),
        ("Orari UTC+1", "08:00", []),
        ("", "08.00", ["dotted_hours"]),
        ("", "10.00", ["dotted_hours"]),
        ("", "08.15", []),
        ("", "8.00", []),
    ],
)
def test_times_that_may_mean_something_else(tmp_path, title, period, codes):
    assert asked(saved(tmp_path, f"{title}\n{HEADER}A,2025-03-12,{period},5\n")) == codes


def test_a_layout_beside_a_workbook(tmp_path):
    book = workbook(saved(tmp_path, "format: 1\n", "layout.yaml") / "day.xlsx", orders=SHEET)
    assert asked(book) == ["ignored_layout"]
    assert asked(book, tmp_path / "layout.yaml") == []


def test_a_fixed_date_that_may_be_american_is_asked_about(tmp_path):
    entry = {"fixed": {"sent_at": "03/11/2025 16:30"}}
    assert asked(saved(tmp_path, HEADER + ROW), {"orders": entry}) == ["day_or_month"]
    [sent_at] = values(tmp_path, "sent_at", layout={"orders": entry | {"month_first": ["sent_at"]}})
    assert sent_at.date() == date(2025, 3, 11)

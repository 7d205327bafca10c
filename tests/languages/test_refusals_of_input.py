"""Refusals of a user's tables, and what is noted about them, in the reader's language."""

import re

import pytest
import xlsxwriter

from tests import toy
from tests.languages.pseudo import bypassed, speak_pseudo

RULES = """
    units: {EUR: base}
    inputs:
      bills:
        key: [day, payer]
        columns:
          day: date
          payer: text
          due: {type: number, unit: EUR, places: 2}
          sent: {type: time, optional: yes}
          paid: {type: yes/no, optional: yes}
    outputs:
      bills: {columns: [day, payer, due]}
"""
HEADER = "day,payer,due,sent,paid\n"
ROW = "2025-03-12,A,1.5,,\n"
NAMES = "bills day payer due sent paid EUR"
LAYOUT = re.compile(r"^ {4,}[a-z]+:[^#\n]*", re.MULTILINE)
"""A line of a layout that is offered or quoted, up to its comment."""
TO_TYPE = ["2025-03-12", "1234.5", "2025-10-26T02:30:00+02:00", "2025-10-26T02:30:00+01:00", "--decimal point"]
TO_TYPE += ["--decimal comma", "{date: A, time: B}", "{hour: A, quarter: B}"]
FILES = {
    "bad cells": {"bills.csv": HEADER + "x,A,1.5555,2025-10-26 02:30,x\n2025-03-12,,#DIV/0!,2025-03-12,\n"},
    "a short row": {"bills.csv": HEADER + ROW + "2025-03-12,B\n"},
    "a repeated key": {"bills.csv": HEADER + ROW + ROW},
    "thousands or decimals": {"bills.csv": HEADER + "2025-03-12,A,1.130,,\n"},
    "day or month": {"bills.csv": HEADER + "03/04/2025,A,1.5,,\n"},
    "a wrong total": {"bills.csv": HEADER + ROW + "Tot,,2.5,,\n"},
    "another unit": {"bills.csv": HEADER.replace("due", "due (k€)") + ROW},
    "a missing column": {"bills.csv": "day,due,sent,paid\n2025-03-12,1.5,,\n"},
    "a missing table": {"x.csv": HEADER + ROW},
    "a stray table": {"bills.csv": HEADER + ROW, "x.csv": HEADER + ROW},
    "a cancelling mark": {"bills.csv": "day,payer,due,sent,paid,\n2025-03-12,A,1.5,,,void\n"},
    "a document": {"bills.yaml": "- {day: x, payer: A, due: 1}\n"},
    "no workbook": {"bills.xlsx": HEADER},
    "a tab in a layout": {"bills.csv": HEADER + ROW, "layout.yaml": "bills:\n\tfrom: x"},
    "an open brace in a layout": {"bills.csv": HEADER + ROW, "layout.yaml": "bills: {from: x"},
    "a wrong layout": {"bills.csv": HEADER + ROW, "layout.yaml": "bills: {columns: {due: {x: y}}}"},
}


@pytest.fixture
def check(tmp_path, cli):
    rules = toy.folder(tmp_path / "rules", RULES)
    (tmp_path / "day").mkdir()

    def check(files, *words, source="day"):
        for name, text in files.items():
            (tmp_path / "day" / name).write_text(text, encoding="utf-8")
        return cli("check", "toy", tmp_path / source, "--rules", rules, *words)

    return check


@pytest.mark.parametrize("files", FILES.values(), ids=FILES)
def test_no_refusal_bypasses_the_catalogue(check, monkeypatch, files):
    speak_pseudo(monkeypatch)
    code, _, err = check(files)
    assert (code, bool(err)) == (2, True)
    assert bypassed(LAYOUT.sub("", err), NAMES, TO_TYPE) == []


def test_a_place_names_its_sheet_in_italian(check, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        sheet = book.add_worksheet("bills")
        sheet.write_row(0, 0, ["day", "payer", "due"])
        sheet.write_row(1, 0, ["2025-03-12", "A", "x"])
    assert "day.xlsx, foglio bills, riga 2, colonna due: `x`" in check({}, "--lang", "it", source="day.xlsx").err


def test_how_a_sheet_was_read_is_said_in_italian(check, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "day.xlsx") as book:
        sheet = book.add_worksheet("bills")
        sheet.write_row(0, 0, ["day", "payer", "due"])
        sheet.write_row(1, 0, ["2025-03-12", "A", 1])
    assert "un foglio di un file Excel" in check({}, "--lang", "it", source="day.xlsx").out


def test_a_users_cell_is_quoted_as_written_and_our_sums_are_italian(check):
    rows = HEADER + "2025-03-12,A,1134.375,,\n"
    assert "`1134.375` ha troppe cifre decimali" in check({"bills.csv": rows}, "--lang", "it").err
    err = check(FILES["a wrong total"], "--lang", "it").err
    assert "totale è 2,5, ma la somma dei suoi valori è 1,5" in err


def test_the_italian_advice_on_writing_a_value_is_true(check):
    err = check({"bills.csv": HEADER + "x,A,x,x,x\n"}, "--lang", "it").err
    advised = ["12/03/2025", "A", "1234.5", "11/03/2025 17:00", "sì"]
    assert [value for value in advised if value not in err and value != "A"] == []
    rows = HEADER + ",".join(advised) + "\n25/03/2025,A,1,,\n"
    assert check({"bills.csv": rows}, "--lang", "it").code == 0


def test_a_layout_that_is_offered_in_italian_reads_the_file(check):
    err = check({"bills.csv": "day,chi,due\n2025-03-12,A,1.5\n"}, "--lang", "it").err
    offered = "\n".join(line[4:] for line in err[err.index("    format: 1") :].splitlines())
    assert "# Non in uso: chi" in offered
    assert check({"layout.yaml": offered}).code == 0

import re
import zipfile
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import openpyxl
import pytest
import xlsxwriter

from congruo.snapshots.readers import sheets
from tests.snapshots.tables import ROWS, load, refused, rows, saved

HEADER = ["Unità", "Flow Day", "period", "quantity", "sent_at"]
FIRST = ["Forlì", date(2025, 3, 12), 1, 1234.5000000000002, datetime(2025, 3, 11, 16, 30)]
SECOND = ["B", "12/03/2025", "02", -0.125]


def book(folder, *lines, name="book.xlsx", sheet="Ordini", change=None):
    made = openpyxl.Workbook()
    made.active.title = sheet
    for line in lines:
        made.active.append(line)
    if change:
        change(made.active)
    made.save(folder / name)
    return folder / name


def test_a_sheet_may_mix_its_own_numbers_and_dates_with_text(tmp_path):
    assert rows(book(tmp_path, HEADER, FIRST, SECOND)) == ROWS


def test_a_table_may_start_anywhere_and_keeps_its_row_numbers(tmp_path):
    lines = [[], [None, None, "Report"], *([None, None, *line] for line in (HEADER, FIRST, [], SECOND))]
    path = book(tmp_path, *lines, change=lambda sheet: sheet.merge_cells("C2:F2"))
    assert rows(path) == ROWS
    assert load(path)["row"].to_list() == [4, 6]


def test_a_folder_may_hold_a_workbook_for_a_table(tmp_path):
    book(tmp_path, HEADER, FIRST, SECOND, name="orders.xlsx", sheet="Foglio1")
    assert rows(saved(tmp_path, "lock", "~$orders.xlsx")) == ROWS


def test_stored_numbers_are_not_subject_to_the_convention_of_text(tmp_path):
    lines = [["A", 20250312, n, each] for n, each in enumerate([1.234, -1.234, "1.234", "1.234,5", 123456789.125])]
    expected = ["1.234", "-1.234", "1234", "1234.5", "123456789.125"]
    assert load(book(tmp_path, HEADER, *lines))["quantity"].to_list() == [Decimal(each) for each in expected]


def test_other_stored_types_are_read(tmp_path):
    path = book(tmp_path, [*HEADER, "vat", "firm", "opens"], [101, *FIRST[1:], 0.22, True, time(12, 55)])
    expected = ("101", Decimal("0.22"), True, timedelta(hours=12, minutes=55))
    assert load(path).select("unit", "vat", "firm", "opens").rows() == [expected]


@pytest.mark.parametrize(
    ("cell", "value", "words"),
    [
        ("E2", "#N/A", "book.xlsx, sheet Ordini, row 2, column sent_at: `#N/A` is a spreadsheet's error"),
        ("E3", "#DIV/0!", "row 3, column sent_at: `#DIV/0!` is a spreadsheet's error"),
        ("A4", "#REF!", "row 4, column Unità: `#REF!` is a spreadsheet's error"),
        ("E3", "=E2", "row 3, column sent_at: This cell's formula was never calculated"),
        ("A4", "=A2", "row 4, column Unità: This cell's formula was never calculated"),
        ("D2", 1.00000000001, "more than 3 decimal places"),
        ("D2", "1.234", "may have decimals or thousands"),
        ("D2", date(2025, 3, 1), "not a number"),
        ("ALL1048576", 1, "may span 20,000,000 cells"),
        ("XFD1", 1, "1,000 columns"),
    ],
)
def test_a_cell_with_no_usable_value_is_refused(tmp_path, cell, value, words):
    assert words in refused(book(tmp_path, HEADER, FIRST, SECOND, change=lambda sheet: sheet.__setitem__(cell, value)))


def test_an_error_is_placed_rightly_beside_empty_and_uncalculated_columns(tmp_path):
    lines = [[None, None, *line] for line in (HEADER, FIRST, [*SECOND, "#N/A"])]
    path = book(tmp_path, *lines, change=lambda sheet: sheet.__setitem__("A2", "=1+1"))
    assert refused(path).startswith("book.xlsx, sheet Ordini, row 3, column sent_at: `#N/A`")


def test_an_error_in_a_column_that_is_not_used_does_no_harm(tmp_path):
    assert rows(book(tmp_path, [*HEADER, "remark"], [*FIRST, "#N/A"], SECOND)) == ROWS


def test_merged_cells_are_not_taken_for_empty_ones(tmp_path):
    path = book(tmp_path, HEADER, FIRST, SECOND, change=lambda sheet: sheet.merge_cells("E2:E3"))
    assert "row 3, column sent_at: This cell is merged" in refused(path)


def test_a_formula_gives_its_stored_result_but_not_a_librarys_placeholder(tmp_path):
    def written(*result):
        with xlsxwriter.Workbook(tmp_path / "book.xlsx") as made:
            sheet = made.add_worksheet("orders")
            sheet.write_row(0, 0, HEADER)
            sheet.write_row(1, 0, SECOND)
            sheet.write_formula(1, 3, "=2+3", None, *result)
        return tmp_path / "book.xlsx"

    assert load(written(5))["quantity"][0] == 5
    assert "never calculated" in refused(written())


def test_a_damaged_workbook_is_refused(tmp_path):
    path = book(tmp_path, HEADER, FIRST)
    path.write_bytes(path.read_bytes()[:-100])
    assert "book.xlsx: This is not a workbook" in refused(path)


def test_a_workbook_that_unpacks_too_large_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(sheets, "MAX_UNPACKED", 1 << 20)
    with zipfile.ZipFile(path := book(tmp_path, HEADER), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * (1 << 20))
    assert "may unpack to 1 MiB" in refused(path)


def test_cells_need_no_addresses(tmp_path):
    with (
        zipfile.ZipFile(book(tmp_path, HEADER, FIRST, SECOND)) as old,
        zipfile.ZipFile(tmp_path / "b.xlsx", "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, re.sub(rb' r="[A-Z0-9]+"', b"", old.read(name)))
    assert rows(tmp_path / "b.xlsx") == ROWS

"""Cells and workbooks as desks keep them."""

import io
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import pandas as pd
import polars as pl
import pytest
import xlsxwriter
import xlwt

from tests.snapshots.desks.books import write_ods_tables
from tests.snapshots.tables import CLEAN, ROWS, column, load, refused, rows, saved

HEADER = ["unit", "flow_day", "period", "quantity", "sent_at", "opens"]
VALUES = ["Forlì", date(2025, 3, 12), 1, 1234.5, datetime(2025, 3, 11, 16, 30), time(12, 55)]


def test_negative_numbers_as_accountants_write_them(tmp_path):
    read = load(column(tmp_path, "quantity", "(20)", "20-", "(1.234,5)", "0,5 -"))["quantity"]
    assert read.to_list() == [-20, -20, Decimal("-1234.5"), Decimal("-0.5")]


@pytest.mark.parametrize("cell", ["(-20)", "-20-", "(20)-", "(20", "20-5", "+20-"])
def test_a_number_with_two_signs_is_refused(tmp_path, cell):
    assert "is not a number" in refused(column(tmp_path, "quantity", cell))


def test_month_names(tmp_path):
    cells = ["12 marzo 2025", "12-Mar-2025", "March 12, 2025", "mercoledì 12 marzo 2025", "12MAR2025", "Mar 12 2025"]
    assert set(load(column(tmp_path, "flow_day", *cells))["flow_day"]) == {date(2025, 3, 12)}
    assert (
        load(column(tmp_path, "flow_day", "1° giu. 2025", "1 Jun 2025"))["flow_day"].to_list() == [date(2025, 6, 1)] * 2
    )


@pytest.mark.parametrize("cell", ["12-mar-25", "31 aprile 2025", "marzo 2025", "12/03/2025 24:00"])
def test_a_doubtful_date_is_refused(tmp_path, cell):
    assert "column flow_day" in refused(column(tmp_path, "flow_day", cell))


@pytest.mark.parametrize(
    ("cell", "utc"),
    [
        ("11 marzo 2025 16:30", datetime(2025, 3, 11, 15, 30)),
        ("11/03/2025 24:00", datetime(2025, 3, 11, 23)),
        ("2025-03-30T24:00:00", datetime(2025, 3, 30, 22)),
        ("2025-12-31 24:00Z", datetime(2026, 1, 1)),
        ("11/03/2025 11:59:59,500", datetime(2025, 3, 11, 10, 59, 59, 500_000)),
    ],
)
def test_times(tmp_path, cell, utc):
    assert load(column(tmp_path, "sent_at", "2025-03-11T10:00", cell))["sent_at"][1] == utc.replace(tzinfo=UTC)


def test_the_end_of_the_day_and_no_later(tmp_path):
    assert load(column(tmp_path, "opens", "24:00"))["opens"][0] == timedelta(hours=24)
    assert "not a date and time" in refused(column(tmp_path, "sent_at", "2025-03-11 24:01"))


@pytest.mark.parametrize("kind", ["polars", "float32", "Float32"])
def test_a_float32_is_its_own_number_or_refused(kind):
    def orders(value):
        cells = {"unit": ["A"], "flow_day": ["2025-03-12"], "period": [1], "quantity": [value]}
        if kind == "polars":
            return {"orders": pl.DataFrame(cells).cast({"quantity": pl.Float32})}
        return {"orders": pd.DataFrame(cells).astype({"quantity": kind})}

    for text in ("0.1", "1234.567", "250000.5", "1234567"):
        assert load(orders(float(text)))["quantity"][0] == Decimal(text)
    for value in (123456.789, 1234567.89, 16777217.0):
        assert "is a Float32" in refused(orders(value))


def is_read_right(folder):
    return rows(folder) == ROWS[:1] and load(folder)["opens"][0] == timedelta(hours=12, minutes=55)


@pytest.mark.parametrize("extension", ["", '<extLst><ext xmlns:x15="urn:x15"><x15:workbookPr/></ext></extLst>'])
def test_the_1904_date_system(tmp_path, extension):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"date_1904": True, "default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, HEADER)
        sheet.write_row(1, 0, VALUES[:-1])
        sheet.write_number(1, 5, 775 / 1440, book.add_format({"num_format": "hh:mm"}))
    with zipfile.ZipFile(packed) as source, zipfile.ZipFile(tmp_path / "orders.xlsx", "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).decode().replace("</workbook>", f"{extension}</workbook>"))
    assert is_read_right(tmp_path)


@pytest.mark.parametrize("from_1904", [False, True])
def test_xls(tmp_path, from_1904):
    book = xlwt.Workbook()
    book.dates_1904 = from_1904
    sheet = book.add_sheet("Foglio1")
    for n, (header, value) in enumerate(zip(HEADER, VALUES, strict=True)):
        sheet.write(0, n, header)
        code = "dd/mm/yyyy hh:mm" if isinstance(value, date | time) else "General"
        sheet.write(1, n, 775 / 1440 if isinstance(value, time) else value, xlwt.easyxf(num_format_str=code))
    book.save(tmp_path / "orders.xls")
    assert is_read_right(tmp_path)


def ods(folder, quantity='o:value-type="float" o:value="1234.5"><x:p>1.234,50</x:p>', repeats=1):
    texts = "".join(f'<t:table-cell o:value-type="string"><x:p>{name}</x:p></t:table-cell>' for name in HEADER)
    cells = [
        'o:value-type="string"><o:annotation><x:p>a comment</x:p></o:annotation><x:p>For<x:span>lì</x:span></x:p>',
        'o:value-type="date" o:date-value="2025-03-12">',
        'o:value-type="float" o:value="1">',
        quantity,
        'o:value-type="date" o:date-value="2025-03-11T16:30:00">',
        'o:value-type="time" o:time-value="PT12H55M00S">',
        't:number-columns-repeated="16000">',
    ]
    row = "".join(f"<t:table-cell {cell}</t:table-cell>" for cell in cells)
    table = f"""<t:table t:name="Foglio1">
        <t:table-row t:number-rows-repeated="2"><t:table-cell/></t:table-row><t:table-row>{texts}</t:table-row>
        <t:table-row t:number-rows-repeated="{repeats}">{row}</t:table-row>
        <t:table-row t:number-rows-repeated="1048000"><t:table-cell t:number-columns-repeated="16384"/></t:table-row>
        </t:table>"""
    write_ods_tables(folder / "orders.ods", table)
    return folder


def test_ods(tmp_path):
    assert is_read_right(ods(tmp_path))
    assert load(tmp_path)["row"].to_list() == [4]
    assert "never calculated" in refused(ods(tmp_path, 't:formula="of:=1+1">'))
    assert "[limit]" in refused(ods(tmp_path, repeats=10**9))


@pytest.mark.parametrize("name", ["orders.xls", "orders.ods", "orders.xlsx"])
@pytest.mark.parametrize(("text", "cause"), [("<html>", "a web page"), (CLEAN, "plain text"), ("\1\2", "damaged")])
def test_what_only_has_a_workbooks_name_is_called_what_it_is(tmp_path, name, text, cause):
    assert cause in refused(saved(tmp_path, text, name))

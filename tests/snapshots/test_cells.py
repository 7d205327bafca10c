from datetime import UTC, date, datetime, timedelta
from decimal import Decimal

import polars as pl
import pytest

from congruo.errors import UsageError
from congruo.language.types import TIME, Type
from congruo.rulesets.loading.library import open_library
from congruo.rulesets.programs import program_for
from congruo.snapshots.cells import read_value
from congruo.snapshots.layout import Conventions
from congruo.snapshots.snapshot import Snapshot
from tests.snapshots.tables import ZONE, column, load, refused


@pytest.mark.parametrize(
    ("separator", "cells", "flag", "values"),
    [
        (";", ["1.234,5", "1.234", "1234,500", ",5"], None, ["1234.5", "1234", "1234.5", "0.5"]),
        (";", ["1,234.5", "1,234", "1.234"], None, ["1234.5", "1234", "1.234"]),
        (";", ["1.234", "0.125"], None, ["1.234", "0.125"]),
        (";", ["1.234", "1.234.567"], None, ["1234", "1234567"]),
        (";", ["1.234", "2,5"], None, ["1234", "2.5"]),
        (";", ["1,234"], None, ["1.234"]),
        (";", ["1.234"], "comma", ["1234"]),
        (";", ["1.234"], "point", ["1.234"]),
        (";", ["1,234"], "point", ["1234"]),
        (",", ["1.234"], None, ["1.234"]),
        (",", ["1.234"], "comma", ["1.234"]),
        (",", ['"1,234.5"', '"1,234"'], None, ["1234.5", "1234"]),
        (",", ["1.234", '"2,5"'], "comma", ["1234", "2.5"]),
        (";", ["1 234,5", "1\u00a0234,5", "\u22122", "+2", "1,5E+03"], None, ["1234.5", "1234.5", "-2", "2", "1500"]),
        (",", ["1234.5000000000002", "0.29999999999999993", "1.500000"], None, ["1234.5", "0.3", "1.5"]),
        (",", ["123456789012345.678"], None, ["123456789012345.678"]),
    ],
)
def test_a_files_numbers_are_read_by_one_convention(tmp_path, separator, cells, flag, values):
    column(tmp_path, "quantity", *cells, separator=separator)
    assert load(tmp_path, decimal=flag)["quantity"].to_list() == [Decimal(value) for value in values]


@pytest.mark.parametrize(
    ("separator", "cells", "flag", "words"),
    [
        (";", ["7", "1.234"], None, "row 3, column quantity: `1.234` may have decimals or thousands"),
        (";", ["1,234", "1.234"], None, "`decimal=point` or `decimal=comma` says it"),
        ("\t", ["1,234"], None, "may have decimals or thousands"),
        (",", ['"1,234"'], None, "may have decimals or thousands"),
        (";", ["1,5", "2.5"], None, "row 3, column quantity: `2.5` has a decimal point, but `1,5` in row 2"),
        (";", ["1,5", "2.5"], "comma", "mixed-decimals"),
        (";", ["1,234", "2.5"], None, "`1,234` seems to have a decimal comma"),
        (";", ["1,234", "2.5"], None, "Correct `2.5` in row 3. Only if `1,234` really is 1234, confirm"),
        (";", ["1,234", "2.5"], "comma", "row 3, column quantity: `2.5` has a decimal point, and `decimal` says"),
        (",", ["1.234", '"2,5"'], None, "`1.234` seems to have a decimal point"),
        (";", ["1.234", "2.5"], "comma", "`decimal` says comma"),
        (";", ["1.234", "2.5", "1.234.567"], None, "mixed-decimals"),
    ],
)
def test_a_convention_in_doubt_is_refused(tmp_path, separator, cells, flag, words):
    assert words in refused(column(tmp_path, "quantity", *cells, separator=separator), decimal=flag)


def test_evidence_counts_however_late_it_comes(tmp_path):
    assert load(column(tmp_path, "quantity", *["1.234"] * 2000, "1.000,5"))["quantity"][0] == 1234


AT = datetime(2025, 3, 11, 15, 30, tzinfo=UTC)
SPELLINGS = [
    ("period", 1, ["1", "01", "1.0", "+1", "1.00"]),
    ("vat", Decimal("0.22"), ["0,22", "22%", "22 %", "22,00%"]),
    ("action", "buy", ["buy", "BUY", "Acquisto"]),
    ("action", "sell", ["", "Sell"]),
    ("firm", True, ["yes", "Sì", "SI", "VERO", "True", "1"]),
    ("firm", False, ["no", "FALSO", "false", "0"]),
    ("opens", timedelta(hours=9, minutes=5), ["09:05", "9.05", "09:05:00"]),
    ("flow_day", date(2025, 3, 12), ["12/03/2025", "12/3/2025", "12-03-2025", "12.03.2025", "20250312", "2025/03/12"]),
    ("flow_day", date(2025, 3, 12), ["2025-03-12 00:00:00", "2025-03-12T00:00:00.000Z", "2025-03-11T23:00+00"]),
    ("sent_at", AT, ["11/03/2025 16.30", "11/3/2025 16:30:00", "2025-03-11 16:30:00.000", "20250311T163000"]),
    ("sent_at", AT, ["2025-03-11T15:30Z", "2025-03-11 16:30:00+01:00", "2025-03-11T10:30-0500", "11.03.2025 16.30.00"]),
    ("sent_at", AT, ["2025-03-11 16:30:00 +0100", "2025-03-11T15:30:00.0000000Z", "2025-03-11T16:30+01"]),
    ("sent_at", datetime(2025, 10, 26, 1, 30, tzinfo=UTC), ["2025-10-26T02:30+01:00"]),
    ("sent_at", datetime(2025, 3, 30, 1, tzinfo=UTC), ["2025-03-30T03:00"]),
    ("sent_at", datetime(2025, 7, 1, 7, 5, tzinfo=UTC), ["1/7/2025 9.05"]),
]


@pytest.mark.parametrize(("name", "value", "cells"), SPELLINGS)
def test_each_spelling_gives_the_same_value(tmp_path, name, value, cells):
    assert load(column(tmp_path, name, *cells))[name].to_list() == [value] * len(cells)


@pytest.mark.parametrize(
    ("name", "cell", "words"),
    [
        ("quantity", "1.2345", "more than 3 decimal places"),
        ("quantity", "1234.50000000001", "more than 3 decimal places"),
        ("quantity", "123456789012345.6789", "more than 3 decimal places"),
        ("quantity", "1e-9", "more than 3 decimal places"),
        ("quantity", "1e999", "more than 15 whole digits"),
        ("quantity", "12,34,5", "not a number"),
        ("quantity", "NaN", "not a number"),
        ("quantity", "5%", "is a percentage"),
        ("quantity", "", "This cell is empty"),
        ("period", "1.5", "not whole"),
        ("vat", "0,125%", "more than 4 decimal places"),
        ("action", "sale", "orders: {values: {action: {sale: sell}}}"),
        ("action", "-buy", "not one of the codes"),
        ("firm", "maybe", "neither yes nor no"),
        ("flow_day", "03/13/2025", "day before the month"),
        ("flow_day", "12/03/25", "not a date"),
        ("flow_day", "2025312", "not a date"),
        ("flow_day", "45728", "not a date"),
        ("flow_day", "2025-03-12 10:00", "has a time of day"),
        ("sent_at", "2025-03-11", "has no time of day"),
        ("sent_at", "25-03-11T10:00", "not a date and time"),
        ("sent_at", "2025-03-11T10:00:60", "not a date and time"),
        ("sent_at", "11/03/2025 4:30 PM", "not a date and time"),
        ("sent_at", "2025-03-30T02:30", "does not exist in Europe/Rome"),
        ("sent_at", "26/10/2025 02.30", "Write 2025-10-26T02:30:00+02:00 or 2025-10-26T02:30:00+01:00"),
    ],
)
def test_a_cell_is_refused_with_its_cause(tmp_path, name, cell, words):
    message = refused(column(tmp_path, name, cell))
    assert message.startswith(f"orders.csv, row 2, column {name}: ")
    assert words in message


def test_arguments_are_read_like_cells():
    assert read_value("11/03/2025 16.30", TIME, ZONE, "--at") == AT
    with pytest.raises(UsageError, match=r"--at: .* occurs twice"):
        read_value("2025-10-26T02:30", TIME, ZONE, "--at")


@pytest.mark.parametrize("flags", [{"decimal": "dot"}, {"encoding": "klingon"}, {"encoding": "base64"}])
def test_a_wrong_flag_is_refused(flags):
    with pytest.raises(UsageError):
        Conventions(**flags)


def test_a_euro_sign_is_read_only_in_a_column_of_euros():
    payments = program_for(library := open_library(None), library.ruleset("pce-dtf4").latest).inputs["payments"]
    cells = {"participant": "A", "settlement_date": "2025-03-12", "amount (€)": ["€ 1.234,50", "-€ 2,00", "3,10 €"]}
    amounts = Snapshot({"payments": pl.DataFrame(cells)}).load([payments], ZONE)["payments"].frame["amount"]
    assert amounts.to_list() == [Decimal("1234.5"), -2, Decimal("3.1")]
    with pytest.raises(UsageError, match="not a number"):
        read_value("3 €", Type("number"), ZONE, "period")

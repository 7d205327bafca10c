import csv
import json
import re
import signal
from datetime import UTC, date, datetime
from decimal import Decimal

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import congruo
from congruo.errors import UsageError
from congruo.output.files import FORMATS, table_writers
from congruo.output.publishing import publish

TABLE = pl.DataFrame(
    {
        "name": ["Unità; 1.5", None],
        "count": [-3, 1000],
        "amount": pl.Series([Decimal("-1234.500"), Decimal("100.000")], dtype=pl.Decimal(38, 3)),
        "day": [date(2025, 10, 26), None],
        "at": [datetime(2025, 10, 26, 0, 30, tzinfo=UTC), datetime(2025, 10, 26, 1, 30, tzinfo=UTC)],
        "paid": [True, False],
    }
)


def written(folder, table, format="csv", locale=None):
    publish(folder, table_writers({"t": table}, "Europe/Rome", format, locale))
    return folder / f"t.{format}"


def cells(path, delimiter=","):
    with path.open(newline="", encoding="utf-8-sig") as file:
        return [cell for row in list(csv.reader(file, delimiter=delimiter))[1:] for cell in row]


def test_plain_csv_has_exact_numbers_and_local_times(tmp_path):
    assert written(tmp_path, TABLE).read_bytes().decode() == (
        "name,count,amount,day,at,paid\n"
        "Unità; 1.5,-3,-1234.5,2025-10-26,2025-10-26T02:30:00+02:00,yes\n"
        ",1000,100,,2025-10-26T02:30:00+01:00,no\n"
    )


def test_italian_csv_has_a_mark_semicolons_and_decimal_commas(tmp_path):
    assert written(tmp_path, TABLE, locale="it").read_bytes().decode() == (
        "\ufeffname;count;amount;day;at;paid\r\n"
        '"Unità; 1.5";-3;-1234,5;2025-10-26;2025-10-26T02:30:00+02:00;yes\r\n'
        ";1000;100;;2025-10-26T02:30:00+01:00;no\r\n"
    )


def test_json_and_parquet_keep_numbers_exact_and_text_untouched(tmp_path):
    table = TABLE.with_columns(name=pl.lit("=1+1"))
    rows = json.loads(written(tmp_path, table, "json").read_bytes())
    assert [(row["name"], row["count"], row["amount"]) for row in rows] == [
        ("=1+1", -3, "-1234.5"),
        ("=1+1", 1000, "100"),
    ]
    assert pl.read_parquet(written(tmp_path, table, "parquet")).equals(table)


def test_a_long_json_table_is_one_array(tmp_path):
    rows = json.loads(written(tmp_path, pl.DataFrame({"n": range(100_001)}), "json").read_bytes())
    assert [row["n"] for row in rows] == list(range(100_001))


def test_a_table_with_no_rows_keeps_its_header(tmp_path):
    assert written(tmp_path, TABLE.clear()).read_text() == "name,count,amount,day,at,paid\n"
    assert written(tmp_path, TABLE.clear(), "json").read_text() == "[]"


@pytest.mark.parametrize("locale", [None, "it"])
def test_only_text_that_could_be_a_formula_gains_an_apostrophe(tmp_path, locale):
    risky = ["=1+1", "+A1", "-1+A1", "@SUM(A1)", " =1", "'=1"]
    harmless = ["UP-1", "a=b", "-20", "-0.5", "l'Aquila", "'tis"]
    path = written(tmp_path, pl.DataFrame({"name": risky + harmless}), locale=locale)
    assert cells(path, ";" if locale else ",") == [f"'{text}" for text in risky] + harmless


@given(st.lists(st.text("=+-@'\",;\t\r\n A", min_size=1, max_size=6), min_size=1, max_size=20), st.booleans())
def test_no_cell_starts_a_formula_whichever_separator_a_spreadsheet_splits_at(tmp_path_factory, names, is_italian):
    table = pl.DataFrame({"id": "x", "name": names})
    path = written(tmp_path_factory.mktemp("formulas"), table, locale="it" if is_italian else None)
    assert [cell for each in ",;" for cell in cells(path, each) if re.match("[-=+@]", cell)] == []
    kept = cells(path, ";" if is_italian else ",")[1::2]
    assert [cell.replace("'", "") for cell in kept] == [name.replace("'", "") for name in names]


@pytest.mark.parametrize(
    ("format", "locale", "cause"),
    [("xls", None, "Did you mean `xlsx`"), ("csv", "fr", "not a locale"), ("json", "it", "applies to CSV")],
)
def test_an_unknown_format_or_locale_is_refused(format, locale, cause):
    with pytest.raises(UsageError, match=cause):
        table_writers({"t": TABLE}, "UTC", format, locale)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("format", FORMATS)
def test_running_out_of_room_is_a_clear_error_in_every_format(tmp_path, format):
    resource = pytest.importorskip("resource")
    before = written(tmp_path, TABLE).read_bytes()
    writers = table_writers({"t": pl.DataFrame({"n": [n**3 for n in range(5000)]})}, "UTC", format)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    assert signal.getsignal(signal.SIGXFSZ) == signal.SIG_IGN
    resource.setrlimit(resource.RLIMIT_FSIZE, (2000, limits[1]))
    try:
        with pytest.raises(UsageError, match="Cannot write here: file too large"):
            publish(tmp_path, writers)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_run_in_another_format_replaces_the_earlier_one(tmp_path, note_8):
    result, out = congruo.run("dtf22", note_8), tmp_path / "out"
    result.write(out)
    (out / "schedules.json").write_text("mine")
    result.write(out, "xlsx")
    assert sorted(path.name for path in out.iterdir()) == ["results.xlsx", "run.json", "schedules.json"]

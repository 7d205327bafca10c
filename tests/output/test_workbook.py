from datetime import UTC, date, datetime
from decimal import Decimal

import openpyxl
import polars as pl
import pytest

import congruo
from congruo.errors import UsageError
from congruo.output.files import table_writers
from congruo.output.publishing import publish


@pytest.fixture
def book(tmp_path):
    def write(**tables):
        frames = {name: pl.DataFrame(columns) for name, columns in tables.items()}
        publish(tmp_path / "out", table_writers(frames, "Europe/Rome", "xlsx"))
        return openpyxl.load_workbook(tmp_path / "out" / "results.xlsx")

    return write


def test_cells_are_typed_under_a_frozen_header_with_filters(book):
    at = datetime(2025, 3, 11, 16, tzinfo=UTC)
    columns = {"unit": "007", "n": 3, "amount": Decimal("-9.950"), "day": date(2025, 3, 12), "at": at, "paid": True}
    sheet = book(t=columns)["t"]
    row = ("007", 3, -9.95, datetime(2025, 3, 12), datetime(2025, 3, 11, 17), "yes")
    assert list(sheet.values) == [tuple(columns), row]
    assert (sheet.freeze_panes, sheet.auto_filter.ref) == ("A2", "A1:F2")
    assert "+01:00" in sheet["E2"].number_format


def test_the_hour_that_occurs_twice_keeps_its_offset(book):
    sheet = book(t={"at": [datetime(2025, 10, 26, hour, 30, tzinfo=UTC) for hour in (0, 1, 2)]})["t"]
    assert [cell.value for cell in sheet["A"][1:]] == [
        "2025-10-26T02:30:00+02:00",
        "2025-10-26T02:30:00+01:00",
        datetime(2025, 10, 26, 3, 30),
    ]


def test_text_is_never_a_formula_a_link_or_markup(book):
    texts = ["=1+1", "{=A1}", "@A1", "mailto:a", "<r><t>x</t></r>", "<r>&</r>", " padded ", "1e3"]
    column = book(t={"name": texts})["t"]["A"][1:]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in column] == [(text, "s", None) for text in texts]


def test_sheet_names_fit_excel(book):
    names = ["history", "a" * 40, "a" * 41]
    assert book(**{name: {"n": [1]} for name in names}).sheetnames == ["history_", "a" * 31, "a" * 30 + "_"]


def test_what_a_sheet_cannot_hold_is_refused_with_nothing_written(book, tmp_path):
    with pytest.raises(UsageError, match="`t` has 1,048,576 rows"):
        book(t={"n": pl.int_range(1_048_576, eager=True)})
    with pytest.raises(UsageError, match="t, row 3, column name: This text is longer"):
        book(t={"name": ["x" * 32_767, "x" * 32_768]})
    assert list(tmp_path.iterdir()) == []


def test_the_rows_of_strict_findings_are_shaded(tmp_path, note_8):
    with (note_8 / "nominations.csv").open("a") as file:
        file.write("A,2025-03-12,2,10,2025-03-11T16:30\n")
    with (note_8 / "positions.csv").open("a") as file:
        file.write("P,2025-03-12,2,-10,2025-03-11T16:45\n")
    with (note_8 / "margins.csv").open("a") as file:
        file.write("A,2025-03-12,2,200,200\n")
    result = congruo.run("dtf22", note_8, at="2025-03-11T17:00")
    for name in ("one", "two"):
        result.write(tmp_path / name, "xlsx")
    sheets = openpyxl.load_workbook(tmp_path / "one" / "results.xlsx")
    header, *rows = sheets["schedules"].rows
    quantity = [cell.value for cell in header].index("quantity")
    shading = [(row[quantity].value, {cell.fill.fill_type for cell in row}) for row in rows]
    assert shading == [(20, {"solid"}), (10, {None})]
    assert any(item == "revision" and value.startswith("dtf22 2025") for item, value in sheets["about"].values)
    assert (tmp_path / "one" / "results.xlsx").read_bytes() == (tmp_path / "two" / "results.xlsx").read_bytes()


def test_a_replay_is_a_workbook_too(cli, tmp_path, note_8):
    assert cli("replay", "dtf22", note_8, "--out", tmp_path / "out", "--format", "xlsx").code == 0
    assert openpyxl.load_workbook(tmp_path / "out" / "results.xlsx").sheetnames == ["history_", "warnings", "about"]


def test_a_figure_is_always_a_number_and_the_workbook_says_where_excel_holds_fewer_digits(book):
    figures = ["123456789.012345", "0.000000000001", "1000000000000000000", "123456789.0123456"]
    sheets = book(t={"amount": [Decimal(text) for text in figures]})
    assert [cell.value for cell in sheets["t"]["A"][1:]] == list(map(float, figures))
    assert sheets["t"]["A2"].number_format == "0.000000"
    assert [cell.value for cell in sheets["about"][2]] == [
        "held to Excel's 15 digits, where CSV has them all",
        "t.amount",
    ]

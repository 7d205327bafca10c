from dataclasses import replace

import pytest

from congruo.authoring.editing.grids import Paste, PastedColumns, column_question, pasted_rows
from congruo.authoring.editing.outline import EditableTable, GridColumn, OutlineEntry
from congruo.authoring.editing.typed import Expected, as_written
from congruo.errors import UsageError

GRID = EditableTable(
    ("tables", "fees", "rows"), ["zone"], [GridColumn("low", "number"), GridColumn("top_up", "number")], []
)


@pytest.mark.parametrize(
    ("typed", "present", "mark", "written"),
    [
        ("27", "57 min", None, "27 min"),
        ("27 minuti", "57 min", None, "27 min"),
        ("1,5", "2 MW", None, "1.5 MW"),
        ("1.234,5 €", "2 EUR", None, "1234.5 EUR"),
        ("1.234", "2 EUR", "comma", "1234 EUR"),
        ("1.234", "2 EUR", "point", "1.234 EUR"),
        ("-0,001", "2", None, "-0.001"),
        ("2,5%", "3%", None, "2.5%"),
        ("VERO", "no", None, "yes"),
        ("31/01/2030", "2025-01-01", None, "2030-01-31"),
        ("D-1 9.30.00", "D-1 12:00", None, "D-1 09:30"),
        ("2 * lead", "57 min", None, "2 * lead"),
    ],
)
def test_a_figure_is_read_as_a_spreadsheet_writes_it(typed, present, mark, written):
    assert as_written(typed, Expected.like(present), mark) == written


@pytest.mark.parametrize(
    ("typed", "present", "message"),
    [
        ("1.234", "2 EUR", "1234 with a decimal comma"),
        ("0.03", "3%", "has no `%`"),
        ("14:30", "D-1 15:00", "Which day"),
    ],
)
def test_a_figure_that_could_be_misread_is_refused(typed, present, message):
    with pytest.raises(UsageError, match=message):
        as_written(typed, Expected.like(present))


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("1\t2\r\n3\t\r\n", {"a": {"low": "1", "top_up": "2"}, "b": {"low": "3", "top_up": ""}}),
        ("1\r\n\r\n", {"a": {"low": "1"}, "b": {"low": ""}}),
        ("Top up\tZone\r\n5\tc\r\n6\ta\r\n", {"c": {"top_up": "5"}, "a": {"top_up": "6"}}),
    ],
)
def test_pasted_cells_go_by_position_or_by_heading_and_key(text, rows):
    assert pasted_rows(GRID, Paste(text, "low", ["a", "b"])) == rows


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1\t2\t3\n", "room for 2"),
        ("1\n2\n3\n", "3 lines were pasted"),
        ("zone\tlo\na\t1\n", "which column is which"),
        ("zone\tlow\na\t1\na\t2\n", "pasted twice"),
    ],
)
def test_a_paste_that_does_not_fit_is_refused_whole(text, message):
    with pytest.raises(UsageError, match=message):
        pasted_rows(GRID, Paste(text, "low", ["a", "b"]))


@pytest.mark.parametrize(
    ("text", "likely", "has_headings"),
    [
        ("Zona\tMinimo\nNORD\t1\nSUD\t2\n", ["zone", ""], True),
        ("Minimo\tTop up\n1\t2\n", ["", "top_up"], True),
        ("Minimo\n1\n", [""], True),
        ("nord\t1\n", ["zone", ""], False),
        ("EST\t1\nOVEST\t2\n", ["", ""], False),
        ("7\t1\n", ["zone", ""], False),
    ],
)
def test_a_paste_with_other_headings_or_with_names_never_goes_by_position(text, likely, has_headings):
    rows = [
        OutlineEntry((*GRID.address, name), "row", "", "", [], False, "", {}, {}, {}) for name in ("NORD", "SUD", "7")
    ]
    grid, paste = replace(GRID, rows=rows), Paste(text, "low", ["NORD", "SUD", "7"])
    assert column_question(grid, paste).likely == PastedColumns(likely, has_headings)
    with pytest.raises(UsageError, match="which column is which"):
        pasted_rows(grid, paste)


def test_a_paste_goes_where_the_user_says():
    paste = Paste(
        "Note\tExtra\tZona\nx\t5\tc\n", "low", ["a"], PastedColumns(["", "top_up", "zone"], has_headings=True)
    )
    assert (column_question(GRID, paste), pasted_rows(GRID, paste)) == (None, {"c": {"top_up": "5"}})

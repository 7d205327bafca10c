"""The same tables, saved by LibreOffice in each kind of workbook, give the result of their CSV files."""

import csv
import shutil
import subprocess
from datetime import date, datetime

import openpyxl
import pytest

import congruo

UNIT, DAY = "01234567890", date(2025, 3, 12)
PLAIN = {
    "units": [["unit", "portfolio"], [UNIT, "P"]],
    "margins": [["unit", "flow_day", "period", "step_up", "step_down"], *([UNIT, DAY, n, 15.5, 9] for n in (1, 2, 3))],
    "positions": [["portfolio", "flow_day", "period", "position"], *(["P", DAY, n, -50] for n in (1, 2, 3))],
    "nominations": [
        ["unit", "flow_day", "period", "quantity", "registered_at"],
        [UNIT, DAY, 1, 10, "2025-03-11 23:03"],
        [UNIT, DAY, 2, 20, "2025-03-11 23:03"],
        [UNIT, DAY, 3, 0.3, "2025-03-11 23:03"],
    ],
}
WITH_FORMULAS = [
    ["The nominations of one unit"],
    PLAIN["nominations"][0],
    [UNIT, DAY, 1, 10, "=G3+1/24+1/24+1/24+3/1440", None, datetime(2025, 3, 11, 20)],
    [UNIT, "=B3", "=C3+1", "=D3*2", "=E3"],
    [UNIT, "=B3", "=C4+1", "=0.1+0.2", "=E3"],
    ["Totale", None, None, "=SUM(D3:D5)"],
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """The formulas have no results until LibreOffice works them out."""
    folder, book = tmp_path_factory.mktemp("libreoffice"), openpyxl.Workbook()
    (folder / "csv").mkdir()
    for name, rows in PLAIN.items():
        with (folder / f"csv/{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
        sheet = book.create_sheet(name)
        for row in WITH_FORMULAS if name == "nominations" else rows:
            sheet.append(row)
    for row in (3, 4, 5):
        sheet[f"B{row}"].number_format, sheet[f"E{row}"].number_format = "dd/mm/yyyy", "dd/mm/yyyy hh:mm"
    for cells in ("A1:E1", "A6:C6"):
        sheet.merge_cells(cells)
    book.save(folder / "day.xlsx")
    sheet.merge_cells("C4:D4")
    book.save(folder / "merged.xlsx")
    return folder


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_formulas_merges_and_text_ids_give_the_result_of_the_csv(folder, suffix):
    command = [
        "soffice",
        f"-env:UserInstallation={(folder / 'profile').as_uri()}",
        "--headless",
        "--convert-to",
        suffix,
    ]
    subprocess.run([*command, "--outdir", "saved", "day.xlsx", "merged.xlsx"], cwd=folder, check=True)
    expected = congruo.run("dtf22", folder / "csv").tables
    found = congruo.run("dtf22", folder / f"saved/day.{suffix}").tables
    assert expected["registrations"]["reason"].to_list() == ["gate_closed", None, None]
    assert found["schedules"].equals(expected["schedules"])
    with pytest.raises(congruo.InputError, match="row 4, column quantity: This cell is merged"):
        congruo.run("dtf22", folder / f"saved/merged.{suffix}")


def test_a_formula_with_no_result_is_refused(folder):
    with pytest.raises(congruo.InputError, match="recalculate"):
        congruo.run("dtf22", folder / "day.xlsx")

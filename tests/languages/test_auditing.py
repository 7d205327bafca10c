"""Outcomes, what-ifs and the working papers in another language."""

from itertools import count

import pytest
from openpyxl import load_workbook

import congruo
from congruo.audit.comparison import compare, movement_text, shown_change, table_text
from congruo.messages import FOR_PEOPLE
from tests import toy
from tests.languages.pseudo import bypassed, garbled, speak_pseudo
from tests.toy.project import A
from tests.workbench import days


@pytest.fixture
def recorded(project):
    project.edit(A, "[day, fine, band]}", "[row, day, fine, band], clauses: band}")
    project.write("data/loans.csv", "day,late\n2022-03-01,0\n2022-03-01,3\n2022-03-01,1200\n")
    congruo.run("fines", "data").write_record("records/one.zip")


def test_working_papers_are_in_italian_and_their_numbers_are_numbers(project, recorded, cli):
    project.edit("rules/tariff/revisions/t1.yaml", "2 EUR", "1000.25 EUR")
    project.edit("rules/fines/revisions/b.yaml", "20 EUR", "5000 EUR")
    congruo.run("fines", "data").write_record("dear.zip")
    out = cli("outcomes", "dear.zip", "--out", "carte.xlsx", "--lang", "it").out
    assert "01/03/2022 · fine: 3000,75" in out
    sheets = {sheet.title: list(sheet.values) for sheet in load_workbook("carte.xlsx")}
    assert list(sheets) == ["frontespizio", "dossier", "popolazione", "elementi", "input", "passaggi", "clausole"]
    assert sheets["passaggi"][0][3:5] == ("valore", "valore numerico")
    assert (3, "loans.late", 1200) in [(row[0], row[1], row[4]) for row in sheets["input"]]


@pytest.fixture
def day(tmp_path):
    """Gives a run of the small day, with some text replaced in its positions."""
    numbers = count()

    def run(old="", new=""):
        tables = days.TABLES | {"positions.csv": days.TABLES["positions.csv"].replace(old, new)}
        return congruo.run("dtf22", days.write(tmp_path / f"day{next(numbers)}", tables))

    return run


NO_POSITION = "PZ_1,2025-03-12,2,-20\n", ""


def test_the_papers_own_words_all_come_from_the_catalogue(day, cli, tmp_path, monkeypatch):
    day(*NO_POSITION).write_record(tmp_path / "a.zip")
    speak_pseudo(monkeypatch)
    cli("outcomes", tmp_path / "a.zip", "--clause", "dtf22/assumption/whole-data", "--out", tmp_path / "out.xlsx")
    sheets = {sheet.title: list(sheet.values) for sheet in load_workbook(tmp_path / "out.xlsx")}
    as_written = set(map(garbled, ["step", "formula", "with its values"]))
    columns = (column for rows in sheets.values() for column in zip(*rows, strict=True) if column[0] not in as_written)
    cells = [*sheets, *(cell for column in columns for cell in column if isinstance(cell, str))]
    assert bypassed("\n".join(cells)) == []


def test_a_comparison_labels_its_tables_columns_and_codes_and_translates_its_warnings(day, monkeypatch):
    differences = compare(day()._run, day(*NO_POSITION)._run)
    speak_pseudo(monkeypatch)
    changes = [shown_change(change) for each in differences for change in each.changes(9)]
    texts = [*map(table_text, differences), *(movement_text(one) for each in differences for one in each.movements)]
    texts += [text for each in changes for text in (each["old"], each["new"], each["key"].get("message", ""))]
    assert {"schedules", "warnings"} <= {each.name for each in differences if each.rows}
    assert bypassed("\n".join(map(FOR_PEOPLE.text, texts))) == []


@pytest.mark.parametrize(
    ("name", "shown"),
    [("1.5", "1.5 owes 1.134,37 €."), ("A owes B", "A owes B owes 1134.37 EUR. (testo originale)")],
    ids=["one reading", "two readings"],
)
def test_a_stored_warning_is_worded_anew_only_if_its_values_are_certain(tmp_path, cli, name, shown):
    rules = """
        units: {EUR: base}
        inputs: {bills: {columns: {day: date, name: text, due: {type: number, unit: EUR, places: 2}}}}
        warnings: {large: {cites: act/1, each: bills, when: due > 0 EUR, message: "{name} owes {due}."}}
        outputs: {bills: {columns: [day, name]}}
    """
    day = days.write(tmp_path / "day", {"bills.csv": f"day,name,due\n2025-03-12,{name},1134.37\n"})
    congruo.run("toy", day, rules=toy.folder(tmp_path / "rules", rules)).write_record(tmp_path / "a.zip")
    assert shown in " ".join(cli("outcomes", tmp_path / "a.zip", "--clause", "act/1", "--lang", "it").out.split())

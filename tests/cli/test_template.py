"""Templates, as a folder and as a workbook."""

import openpyxl
import pytest
from polars.testing import assert_frame_equal

import congruo
from congruo.operations.check import check
from tests.toy.project import B, Project


@pytest.mark.parametrize("ruleset", ["dtf22", "dtf03", "mi-xbid", "pce-dtf4"])
def test_the_workbook_gives_what_the_folder_gives(ruleset, tmp_path):
    results = []
    for target in (tmp_path / "day", tmp_path / "day.xlsx"):
        congruo.template(ruleset, target)
        results.append(congruo.run(ruleset, target, at="2025-03-11T12:00" if ruleset == "pce-dtf4" else None))
    for name, table in results[0].tables.items():
        assert_frame_equal(results[1].tables[name], table)


def test_the_workbook_has_notes_types_and_lists_and_is_not_overwritten(cli, tmp_path):
    assert cli("template", "dtf22", tmp_path / "day.xlsx").code == 0
    sheet = openpyxl.load_workbook(tmp_path / "day.xlsx")["nominations"]
    columns = {column[0].value: column for column in sheet.iter_cols(max_row=2)}
    assert "Its unit is MW." in columns["quantity"][0].comment.text
    assert (columns["flow_day"][1].is_date, columns["quantity"][1].data_type) == (True, "n")
    assert [each.formula1 for each in sheet.data_validations.dataValidation] == ['"implicit,register,revoke"']
    assert cli("template", "dtf22", tmp_path / "day.xlsx").code == 2


@pytest.mark.parametrize("name", ["day", "day.xlsx"])
def test_rows_in_another_unit_are_not_offered(cli, tmp_path, name):
    assert "--revision 2021" in cli("template", "dtf22", tmp_path / name, "--revision", "2021").out
    counts = check("dtf22", tmp_path / name, revision="2021").row_counts
    assert (counts["nominations"].read, counts["units"].read) == (0, 5)


@pytest.mark.parametrize("name", ["day", "day.xlsx"])
def test_what_a_users_revision_adds_is_in_the_template(cli, tmp_path, monkeypatch, name):
    project = Project(tmp_path, cli, monkeypatch)
    project.write("rules/fines/example/loans.csv", "day,late\n2021-03-01,30\n")
    added = (
        "inputs:\n  loans:\n    columns: {desk: {type: text, optional: yes}}\n  waivers:\n    columns: {day: date}\n"
    )
    project.edit(B, "parameters:", f"{added}parameters:")
    assert cli("template", "fines", name, "--revision", "b").code == 0
    tables = check("fines", name, revision="b", rules="rules").tables
    assert [(each.table, list(each.headers), each.rows) for each in tables] == [
        ("loans", ["day", "late", "desk"], 1),
        ("waivers", ["day"], 0),
    ]


@pytest.mark.parametrize("start", ["2025-03-01", "2030-01-01"])
@pytest.mark.parametrize("mistake", ["rules: {schedules: {quantity: {value: nothing}}}", "parameters: {x: {valeu: 1}}"])
def test_a_mistake_in_a_draft_holds_up_only_its_own_template(cli, tmp_path, monkeypatch, start, mistake):
    assert cli("init", tmp_path).code == 0
    monkeypatch.chdir(tmp_path)
    header = f"format: 1\nrevision: draft\namends: 2025\nin_force: {{from: {start}}}\nsourced: published\n"
    (tmp_path / "rules/dtf22/revisions/draft.yaml").write_text(f"{header}{mistake}\n")
    for revision in ("2025", "2021"):
        assert cli("template", "dtf22", revision, "--revision", revision).code == 0
    assert (tmp_path / "2025/margins.csv").read_bytes() == (tmp_path / "rules/dtf22/example/margins.csv").read_bytes()
    assert check("dtf22", "2021", revision="2021").row_counts["nominations"].read == 0  # they are in another unit
    assert "draft.yaml" in cli("template", "dtf22", "draft", "--revision", "draft").err

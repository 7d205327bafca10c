"""What leaves the desk holds only what the run used, and no path of the machine."""

import hashlib
import json
from zipfile import ZipFile

import openpyxl
import pytest

import congruo
from congruo.audit.records.keeping import read_record
from congruo.operations.projects import init, revise
from congruo.trace.lookup import explain


def members(path):
    with ZipFile(path) as record:
        return {name: record.read(name) for name in record.namelist()}


def test_a_file_with_an_unread_column_is_kept_as_an_extract_and_a_whole_one_as_it_is(note_8, tmp_path):
    header, row = (note_8 / "nominations.csv").read_text().splitlines()
    (note_8 / "nominations.csv").write_text(f"SECRET title\nNote,{header}\nSECRET,{row}\nNota: SECRET,,,,,\n")
    congruo.run("dtf22", note_8).write_record(tmp_path / "run.zip")
    kept = members(tmp_path / "run.zip")
    assert not any(b"SECRET" in content for content in kept.values())
    assert kept["inputs/units.csv"] == (note_8 / "units.csv").read_bytes()
    digest = hashlib.sha256((note_8 / "nominations.csv").read_bytes()).hexdigest()
    assert json.loads(kept["inputs/nominations.csv.cells.json"])["sha256"] == digest
    trace = explain(read_record(tmp_path / "run.zip").as_recorded(), "registrations.quantity", {"row": "3"})
    assert "nominations.csv, row 3, column quantity" in str(trace)


@pytest.mark.parametrize("suffix", ["xlsx", "json"])
def test_an_ignored_sheet_or_table_is_left_out(note_8, tmp_path, suffix):
    tables = {path.stem: [line.split(",") for line in path.read_text().splitlines()] for path in note_8.iterdir()}
    tables["Prices"], book = [["client"], ["SECRET"]], openpyxl.Workbook()
    for name, rows in tables.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "day.xlsx")
    document = {name: [dict(zip(header, row, strict=True)) for row in rows] for name, (header, *rows) in tables.items()}
    (tmp_path / "day.json").write_text(json.dumps(document))
    congruo.run("dtf22", tmp_path / f"day.{suffix}", layout={"ignore": "Prices"}).write_record(tmp_path / "run.zip")
    inputs = {name: content for name, content in members(tmp_path / "run.zip").items() if name.startswith("inputs/")}
    assert list(inputs) == [f"inputs/day.{suffix}.cells.json"]
    assert not any(b"SECRET" in content for content in inputs.values())
    assert congruo.verify(tmp_path / "run.zip").passed


@pytest.mark.parametrize("last_row", ["Nota: SECRET,,,,,", "SECRET,2025-03-12,1,5,2025-03-11T16:30,Annullata"])
def test_a_note_or_a_skipped_row_is_left_out(note_8, tmp_path, last_row):
    header, row = (note_8 / "nominations.csv").read_text().splitlines()
    (note_8 / "nominations.csv").write_text(f"{header},Stato\n{row},\n{last_row}\n")
    layout = {"nominations": {"rows": {"Stato": {"Annullata": "skip"}}}}
    congruo.run("dtf22", note_8, layout=layout).write_record(tmp_path / "run.zip")
    assert not any(b"SECRET" in content for content in members(tmp_path / "run.zip").values())


def test_a_workbook_with_a_comment_is_kept_as_an_extract(note_8, tmp_path):
    book = openpyxl.Workbook()
    for line in (note_8 / "units.csv").read_text().splitlines():
        book.active.append(line.split(","))
    book.active["A2"].comment = openpyxl.comments.Comment("SECRET", "desk")
    book.save(note_8 / "units.xlsx")
    (note_8 / "units.csv").unlink()
    congruo.run("dtf22", note_8).write_record(tmp_path / "run.zip")
    assert [name for name in members(tmp_path / "run.zip") if "units" in name] == ["inputs/units.xlsx.cells.json"]


def test_no_other_rule_set_no_draft_and_no_path_leaves_the_desk(note_8, tmp_path):
    init(tmp_path / "desk")
    revise("dtf22", "plans", first="2030-01-01", rules=tmp_path / "desk/rules")
    result = congruo.run("dtf22", note_8, rules=tmp_path / "desk/rules")
    result.write_record(tmp_path / "run.zip")
    result.write_report(tmp_path / "page.html")
    result.write(tmp_path / "out")
    kept = members(tmp_path / "run.zip")
    assert not [name for name in kept if "plans" in name or "pce-dtf4" in name or "mi-xbid/revisions" in name]
    written = [*kept.values(), *((tmp_path / name).read_bytes() for name in ("page.html", "out/run.json"))]
    assert not any(tmp_path.name.encode() in content for content in written)


def test_a_record_is_never_replaced_by_another(note_8, tmp_path):
    for _ in range(2):
        congruo.run("dtf22", note_8).write_record(tmp_path / "run.zip")
    with pytest.raises(congruo.UsageError, match="would be lost"):
        congruo.run("dtf22", note_8, at="2025-03-11T17:00").write_record(tmp_path / "run.zip")

"""The account of a snapshot's rows, and the warnings about what may have changed the verdict."""

import json

import openpyxl
import polars as pl
import pytest

import congruo
from congruo.evaluation.runs import planning
from congruo.operations.check import check
from tests.toy.project import A, Project

NOMINATION = "A,2025-03-12,1,100,2025-03-11T16:30\n"
AT = "2025-03-11T12:00"


def add(folder, name, *lines):
    with (folder / f"{name}.csv").open("a", encoding="utf-8") as file:
        file.writelines(lines)


def with_column(folder, name, header, *values):
    path = folder / f"{name}.csv"
    table = pl.read_csv(path, infer_schema=False)
    table.with_columns(pl.Series(header, (values * len(table))[: len(table)])).write_csv(path)


def doubts(result):
    """The engine's own warnings, which cite no clause."""
    return dict(result.tables["warnings"].filter(pl.col("clauses").is_null()).select("code", "message").rows())


def asked(ruleset, folder, **options):
    """The messages of the questions, by their codes."""
    try:
        congruo.run(ruleset, folder, **options)
    except congruo.InputError as refusal:
        return {each.code: str(each) for each in refusal.problems}
    return {}


def left_out(result, table):
    return result.manifest["row_counts"][table]["left_out"]


@pytest.fixture
def pce(tmp_path):
    congruo.template("pce-dtf4", tmp_path / "pce")
    return tmp_path / "pce"


@pytest.mark.parametrize("ruleset", ["dtf22", "dtf03", "mi-xbid", "pce-dtf4"])
def test_a_column_of_notes_and_an_unrelated_table_raise_no_question(ruleset, tmp_path):
    for path in congruo.template(ruleset, tmp_path):
        with_column(tmp_path, path.stem, "Note", "da verificare", None, "12/03/2025")
    (tmp_path / "contatti.csv").write_text("Nome,Telefono,Data\nDesk,02 1234,2025-03-12\n")
    assert list(doubts(congruo.run(ruleset, tmp_path, at=AT if ruleset == "pce-dtf4" else None))) == ["not_read"]


def test_each_row_that_plays_no_part_is_counted_once(note_8, cli, tmp_path):
    add(note_8, "nominations", "A,2025-03-12,1,90,2025-03-11T16:40\n", "A,2025-03-12,1,80,2025-03-11T18:00\n")
    flags = ("dtf22", note_8, "--at", "2025-03-11T17:00")
    printed = " ".join(cli("run", *flags, "--out", tmp_path / "out").out.split())
    counts = json.loads((tmp_path / "out/run.json").read_text())["row_counts"]
    assert counts["nominations"] == {"read": 3, "left_out": {"later than --at": 1, "replaced": 1}}
    assert counts["positions"] == {"read": 2, "left_out": {"later than --at": 1}}
    assert "nominations 3 (no part: 1 later than --at, 1 replaced)" in printed
    assert "of 3 read, these play no part: 1 later than --at, 1 replaced" in cli("check", *flags).out
    cli("report", *flags, "--out", tmp_path / "page.html")
    assert "3 (no part: 1 later than the instant judged, 1 replaced)" in (tmp_path / "page.html").read_text("utf-8")


def test_a_position_that_comes_after_its_check_is_not_called_replaced(note_8):
    add(note_8, "positions", "P,2025-03-12,1,-5,2025-03-12T09:00\n")
    assert left_out(congruo.run("dtf22", note_8), "positions") == {"later than the check": 1, "replaced": 1}


def test_batches_give_the_same_account(note_8, monkeypatch):
    add(note_8, "nominations", "A,2025-03-13,1,1,2025-03-12T16:00\n", "A,2025-03-13,1,2,2025-03-12T17:00\n")
    add(note_8, "nominations", "A,2025-03-12,1,90,2025-03-11T16:40\n")
    add(note_8, "margins", "A,2025-03-13,1,200,200\n")
    monkeypatch.setattr(planning, "BATCH_ROWS", 1)
    assert congruo.run("dtf22", note_8).manifest["row_counts"]["nominations"] == {
        "read": 4,
        "left_out": {"replaced": 2},
    }


def test_cancelled_requests_are_counted(pce):
    before = left_out(congruo.run("pce-dtf4", pce, at=AT), "requests").get("cancelled", 0)
    requests = pl.read_csv(pce / "requests.csv", infer_schema=False)
    pl.concat([requests, requests.head(2).with_columns(request=pl.lit("X"), status=pl.lit("annullata"))]).write_csv(
        pce / "requests.csv"
    )
    assert left_out(congruo.run("pce-dtf4", pce, at=AT), "requests")["cancelled"] == before + 2


def test_a_table_that_lies_wholly_after_the_time(note_8):
    assert "Every row of `nominations`" in str(
        congruo.run("dtf22", note_8, at="2025-03-11T16:00").tables["warnings"][0, 1]
    )
    assert doubts(congruo.run("dtf22", note_8, at="2025-03-11T16:45")) == {}


def test_rows_that_replace_one_another_at_one_instant(note_8):
    add(note_8, "nominations", NOMINATION.replace("100", "7"))
    assert "row 2 is replaced by row 3" in doubts(congruo.run("dtf22", note_8))["same_instant"]
    add(note_8, "nominations", NOMINATION.replace("16:30", "16:31"))
    assert doubts(congruo.run("dtf22", note_8)) == {}


@pytest.mark.parametrize(
    ("table", "header", "value", "meant"),
    [
        ("nominations", "Operazione", "registra", "action"),
        ("margins", "Aggiornato", "11/03/2025 15:00", "as_of"),
        ("margins", "Aggiornato", "11/03/25 15:00", "as_of"),
        ("nominations", "Società", "ALFA", "participant"),
        ("nominations", "Inserito da", "Desk", None),
        ("margins", "Energia (MWh)", "12", None),
    ],
)
def test_an_ignored_column_that_looks_like_an_absent_one(note_8, table, header, value, meant):
    with_column(note_8, "units", "participant", "ALFA")
    with_column(note_8, table, header, value)
    found = asked("dtf22", note_8)
    assert f"those of `{meant}`" in found["ignored_column"] if meant else found == {}


def test_ignored_numbers_and_dates_and_a_layout_that_silences_them(pce):
    pl.read_csv(pce / "guarantees.csv", infer_schema=False).rename({"valid_to": "Fine"}).write_csv(
        pce / "guarantees.csv"
    )
    assert "`valid_to`" in asked("pce-dtf4", pce, at=AT)["ignored_column"]
    with pytest.raises(congruo.InputError, match="`valid_to`"):
        check("pce-dtf4", pce)
    (pce / "layout.yaml").write_text("format: 1\nguarantees:\n  ignore: [Fine]\n")
    assert doubts(congruo.run("pce-dtf4", pce, at=AT)) == {}
    with_column(pce, "schedules", "Durata", "60")
    assert "`minutes`" in asked("pce-dtf4", pce, at=AT)["ignored_column"]


@pytest.mark.parametrize(
    ("table", "absent", "header", "number", "warns"),
    [
        ("guarantees", "valid_to", "Fine", 42005, True),  # 2015-01-01
        ("guarantees", "valid_to", "Fine", 53327, True),  # 2045-12-31
        ("guarantees", "valid_to", "Fine", 42004, False),
        ("guarantees", "valid_to", "Fine", 53328, False),
        ("guarantees", "valid_to", "Fine", 45727.5, False),
        ("guarantees", "valid_to", "Massimale (EUR)", 45000, False),
        ("notices", "cured_at", "Fine", 45727.5, True),
    ],
)
def test_ignored_serial_numbers_are_taken_for_dates(pce, table, absent, header, number, warns):
    rows = pl.read_csv(pce / f"{table}.csv", infer_schema=False).drop(absent, strict=False)
    (pce / f"{table}.csv").unlink()
    book = openpyxl.Workbook()
    book.active.append([*rows.columns, header])
    for row in rows.rows():
        book.active.append([*row, number])
    book.save(pce / f"{table}.xlsx")
    assert (f"`{absent}`" in asked("pce-dtf4", pce, at=AT).get("ignored_column", "")) == warns


@pytest.mark.parametrize("command", ["run", "check", "replay"])
def test_fail_on_warning(note_8, cli, command):
    assert cli(command, "dtf22", note_8, "--fail-on-warning").code == 0
    add(note_8, "nominations", NOMINATION)
    assert cli(command, "dtf22", note_8, "--fail-on-warning").code == 1
    assert cli("run", "dtf22", note_8, "--strict").code == 0


@pytest.mark.parametrize(("source", "counted"), [("due", {"later than --at": 1}), ("loans", {})])
def test_a_later_row_plays_a_part_if_an_output_shows_it(tmp_path, cli, monkeypatch, source, counted):
    project = Project(tmp_path, cli, monkeypatch)
    project.edit(A, "late: integer}", "late: integer, due_at: time}")
    project.edit(A, "tables:\n", "tables:\n  due: {from: loans, where: now is missing or due_at <= now}\n")
    project.edit(A, "loans: {columns", f"loans: {{from: {source}, columns")
    project.edit(A, "pardons: {from: loans", "pardons: {from: due")
    project.edit(A, "all: loans", "all: due")
    project.write("data/loans.csv", "day,late,due_at\n2022-03-01,30,2022-04-01T12:00\n")
    result = congruo.run("fines", "data", at="2022-03-01T12:00", rules="rules")
    assert left_out(result, "loans") == counted
    assert ("all_rows_later" in doubts(result)) == bool(counted)


def test_a_name_that_differs_only_in_case_from_one_known_name_is_that_name(note_8):
    add(note_8, "nominations", "a,2025-03-12,1,7,2025-03-11T16:40\n")
    result = congruo.run("dtf22", note_8)
    assert result.tables["schedules"].select("unit", "requested").rows() == [("A", 7)]
    assert "written as a; taken for the name" in str(result.explain("registrations.unit", {"row": 3}))
    add(note_8, "units", "a,P\n")
    add(note_8, "margins", "a,2025-03-12,1,200,200\n")
    assert congruo.run("dtf22", note_8).tables["schedules"].select("unit", "requested").rows() == [("A", 100), ("a", 7)]


def test_two_spellings_of_one_name_cannot_hide_a_repeated_key(note_8):
    add(note_8, "margins", "a,2025-03-12,1,5,5\n")
    assert "duplicate-key" in asked("dtf22", note_8)


def test_a_name_that_the_rules_spell_in_another_case(pce):
    before = congruo.run("pce-dtf4", pce, at=AT).tables["exposures"]
    (pce / "prices.csv").write_text((pce / "prices.csv").read_text().replace("PUN", "Pun"))
    assert congruo.run("pce-dtf4", pce, at=AT).tables["exposures"].equals(before)


def test_a_group_that_is_split_by_case_is_asked_about(note_8):
    add(note_8, "units", "B,p\n")
    assert "units: {letter_case: ignored}" in asked("dtf22", note_8)["case_mismatch"]
    assert asked("dtf22", note_8, layout={"units": {"letter_case": "ignored"}}) == {}


def test_every_unread_file_that_looks_like_a_table_is_asked_about(pce, cli):
    (pce / "requests.csv").rename(pce / "transazioni.csv")
    (pce / "vecchie.csv").write_bytes((pce / "guarantees.csv").read_bytes())
    code, _, printed = cli("run", "pce-dtf4", pce, "--at", AT)
    assert (code, "requests: {from: [transazioni.csv]}" in printed, "ignore: [vecchie.csv]" in printed) == (
        2,
        True,
        True,
    )

import hashlib
import json
import shlex
from datetime import UTC, date, datetime
from decimal import Decimal

import polars as pl
import pytest

import congruo
from tests import toy
from tests.benchmarks.national import national_tables

AT = ("--at", "2025-03-11T17:00")


def test_the_summary_leads_with_what_changed_and_why(cli, note_8):
    code, out, _ = cli("run", "dtf22", note_8, *AT)
    assert code == 0
    assert out.splitlines()[1] == "1 of 1 schedules corrected (20 MWh in all)"  # 80 MW for a quarter-hour
    assert "DTF 22 MPE §2, third check" in out.splitlines()[2]
    assert "dtf22 2025 (reconstructed)" in out


@pytest.mark.parametrize(("late", "shown", "last"), [(8, 8, None), (9, 9, None), (10, 8, "    and 2 more")])
def test_the_summary_counts_the_rows_that_it_leaves_out(late, shown, last):
    rules = """
        inputs:
          loans: {columns: {day: date, book: text}}
        outputs:
          loans: {columns: [book]}
        findings:
          late: {says: loans late, output: loans, when: book != "", show: [book], explain: book}
    """
    loans = {"day": ["2025-03-12"] * late, "book": [f"B{n}" for n in range(late)]}
    lines = str(toy.run(rules, loans=loans)).splitlines()
    assert sum(line.startswith("    B") for line in lines) == shown
    assert next((line for line in lines if line.endswith(" more")), None) == last


def test_the_summary_stays_on_one_screen():
    tables = national_tables(units=200)
    tables["positions"] = tables["positions"].head(500)
    tables["nominations"] = tables["nominations"].with_columns(pl.col("unit").replace("UP_000007", "\x1b[2J" * 99))
    text = str(congruo.run("dtf22", tables, at="2025-03-09T23:20"))
    assert len(text.splitlines()) <= 24
    assert max(map(len, text.splitlines())) <= 120
    assert all(words in text for words in ["corrected", "rejected", "WARNING no_position", "preview"])
    assert "\x1b" not in text


def test_strict_fails_only_when_something_is_corrected(cli, note_8):
    assert cli("run", "dtf22", note_8, "--strict", *AT).code == 1
    assert cli("run", "dtf22", note_8, "--strict").code == 0


def test_out_holds_each_table_and_what_the_run_rests_on(cli, note_8, tmp_path):
    assert cli("run", "dtf22", note_8, *AT, "--out", tmp_path / "out", "--reading", "cut_floor=feasibility").code == 0
    names = {path.name for path in (tmp_path / "out").iterdir()}
    assert names == {"registrations.csv", "schedules.csv", "balances.csv", "warnings.csv", "run.json"}
    described = json.loads((tmp_path / "out/run.json").read_text())
    assert (described["format"], described["at"]) == (1, "2025-03-11T17:00:00+01:00")
    assert described["readings"] == {"cut_floor": "feasibility"}
    assert [(r["ruleset"], r["revision"]) for r in described["revisions"]] == [("dtf22", "2025"), ("dtf03", "rev12")]
    assert described["inputs"]["units.csv"] == hashlib.sha256((note_8 / "units.csv").read_bytes()).hexdigest()


def test_json_without_out_prints_everything(cli, note_8):
    printed = json.loads(cli("run", "dtf22", note_8, *AT, "--format", "json").out)
    assert (printed["schedules"][0]["quantity"], printed["warnings"]) == ("20", [])


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("margins.csv", None, ["margins"]),
        ("units.csv", "unit\nA\n", ["units.csv", "portfolio"]),
        ("units.csv", "unit,portfolio\nA,P\nA,Q\n", ["units.csv, row 3, column unit"]),
        ("units.csv", "unit,portfolio\nB,P\n", ["margins.csv, row 2, column unit"]),
        (
            "positions.csv",
            "portfolio,flow_day,period,position\nP,2025-03-12,1,ten\n",
            ["positions.csv, row 2, column position"],
        ),
    ],
)
def test_bad_input_is_located_and_nothing_is_written(cli, note_8, tmp_path, file, text, words):
    (note_8 / file).unlink() if text is None else (note_8 / file).write_text(text)
    code, out, err = cli("run", "dtf22", note_8, "--out", tmp_path / "out")
    assert (code, out, (tmp_path / "out").exists()) == (2, "", False)
    assert all(each in err for each in words)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--reading", "cut_flor=zero"], "Did you mean `cut_floor`?"),
        (["--reading", "cut_floor=none"], "is not a choice of `cut_floor`"),
        (["--revision", "2019"], "has no revision `2019`"),
        (["--at", "2025-10-26T02:30"], "--at"),
        (["--format", "xlsx"], "Add --out DIR"),
        (["--rules", "nowhere"], "There are no rule sets in nowhere"),
    ],
)
def test_a_wrong_flag_is_a_usage_error(cli, note_8, flags, words):
    code, _, err = cli("run", "dtf22", note_8, *flags)
    assert code == 2
    assert words in err


@pytest.mark.parametrize("name", ["dtf22", "dtf03", "pce-dtf4", "mi-xbid"])
def test_the_commands_that_demo_suggests_work(cli, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    commands = cli("demo", name).out.partition("Try next:\n")[2].splitlines()
    assert [cli(*shlex.split(command)[1:]).code for command in commands] == [0] * 4


def test_each_correction_occurs_in_the_demo(cli):
    assert all(f" {code} " in cli("demo").out for code in ("margin", "sign", "size", "stretch"))


def test_template_overwrites_nothing(cli, note_8):
    before = {path: path.read_bytes() for path in note_8.iterdir()}
    assert cli("template", "dtf22", note_8).code == 2
    assert {path: path.read_bytes() for path in note_8.iterdir()} == before


def test_the_api_takes_frames_and_gives_exact_tables():
    slot = {"flow_day": [date(2025, 3, 12)], "period": [1]}
    frames = {
        "units": {"unit": ["A"], "portfolio": ["P"]},
        "nominations": {"unit": ["A"], **slot, "quantity": [0.3], "registered_at": [datetime(2025, 3, 11, 16)]},
        "margins": {"unit": ["A"], **slot, "step_up": [1], "step_down": [1]},
        "positions": {"portfolio": ["P"], **slot, "position": [Decimal("-0.1")]},
    }
    result = congruo.run(
        "dtf22", {n: pl.DataFrame(c) for n, c in frames.items()}, at=datetime(2025, 3, 11, 16, tzinfo=UTC)
    )
    assert result.tables["schedules"]["quantity", "status"].rows() == [(Decimal("0.1"), "provisional")]
    assert not result.passed
    assert result.explain("schedules.size_cut", {"period": 1}).value == "0.2 MW"


def test_report_takes_strict(cli, note_8, tmp_path):
    assert cli("report", "dtf22", note_8, *AT, "--strict", "--out", tmp_path / "page.html").code == 1
    assert (tmp_path / "page.html").exists()


def test_check_gives_the_rules_warnings(cli, note_8):
    rows = "".join(f"A,2025-03-12,{period},200,-1\n" for period in range(1, 9))
    (note_8 / "margins.csv").write_text("unit,flow_day,period,step_up,step_down\n" + rows)
    assert "WARNING margins_reversed" in cli("check", "dtf22", note_8).out


@pytest.mark.parametrize("header", ["unit_kind", "Kind of unit", "tipo impianto"])
def test_a_header_that_holds_an_absent_column_s_name_is_not_ignored(cli, note_8, header):
    (note_8 / "units.csv").write_text(f"unit,portfolio,{header}\nA,P,UC\n")
    code, _, err = cli("run", "dtf22", note_8)
    assert (code, "near-miss" in err) == (2, True)

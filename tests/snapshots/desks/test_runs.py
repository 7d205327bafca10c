"""A desk's files through whole commands: the bundled rules, a trace and a record."""

import json
import shutil
import zipfile
from pathlib import Path

import pytest

import congruo
from congruo.errors import InputError, RuleError
from congruo.rulesets.loading.library import open_library
from congruo.rulesets.programs import program_for
from congruo.snapshots.snapshot import Snapshot
from tests.snapshots.desks.books import saved

RULES = Path(__file__).parents[3] / "rules"
LAYOUT = """format: 1
nominations:
  from: Programmi *.csv
  columns: {flow_day: Consegna}
  across: {headers: unit, cells: quantity}
  fixed: {registered_at: 2025-03-11 16:30}
  reverse_sign: [quantity]
  scale: {quantity: 0.001}
"""
SCHEDULE = ("schedules.requested", "unit=A", "flow_day=2025-03-12", "period=1")


@pytest.fixture
def desk(note_8):
    (note_8 / "nominations.csv").unlink()
    return saved(note_8, "Consegna;Periodo;A (kW)\n12/03/2025;00:00;-100000\n", "Programmi 12.csv")


def test_a_trace_leads_to_the_cell_and_says_what_the_layout_did(cli, desk):
    saved(desk, LAYOUT, "layout.yaml")
    text = " ".join(cli("explain", "dtf22", desk, *SCHEDULE).out.replace("│", "").split())
    assert "written as -100000; the layout reversed its sign and scaled it by 0.001" in text
    assert "Programmi 12.csv, row 2, column A (kW)" in text


def test_a_record_holds_a_layout_from_elsewhere(cli, desk, tmp_path):
    layout, record = saved(tmp_path, LAYOUT, "desk.yaml") / "desk.yaml", tmp_path / "day.zip"
    assert cli("run", "dtf22", desk, "--layout", layout, "--record", record, "--out", tmp_path / "out").code == 0
    assert "desk.yaml" in json.loads((tmp_path / "out" / "run.json").read_text())["inputs"]
    assert zipfile.ZipFile(record).read("layout/desk.yaml") == layout.read_bytes()
    assert cli("run", "dtf22", desk, "--layout", layout, "--record", layout).code == 2
    assert layout.read_text() == LAYOUT
    layout.unlink()
    shutil.rmtree(desk)
    assert cli("verify", record).code == 0


def test_a_program_passes_a_layout_as_a_mapping(note_8):
    result = congruo.run("dtf22", note_8, layout={"positions": {"reverse_sign": ["position"]}})
    assert result.tables["balances"]["position"].to_list() == [100]


@pytest.mark.parametrize(("day", "period"), [("2024-03-12", 14), ("2025-03-12", 53)])
def test_a_period_lasts_as_long_as_the_revision_in_force_says(tmp_path, day, period):
    saved(tmp_path, "unit,portfolio\nA,P\n", "units.csv")
    saved(tmp_path, f"unit,flow_day,period,quantity,registered_at\nA,{day},13:00,1,{day}T09:00\n", "nominations.csv")
    saved(tmp_path, f"unit,flow_day,period,step_up,step_down\nA,{day},{period},5,5\n", "margins.csv")
    saved(tmp_path, "portfolio,flow_day,period,position\n", "positions.csv")
    assert congruo.run("dtf22", tmp_path).tables["registrations"]["period"].to_list() == [period]


def test_a_period_may_last_as_its_own_row_or_another_table_says(tmp_path):
    library = open_library(RULES)
    inputs = program_for(library, library.ruleset("pce-dtf4").latest).inputs
    saved(tmp_path, "flow_day,minutes,settlement_date,estimated_cct\n2025-03-12,30,2025-03-20,1\n", "days.csv")
    rows = "account,flow_day,period,zone,side,quantity,minutes\nA,2025-03-12,13:00,SUD,sell,1,\n"
    specs = [inputs["schedules"], inputs["days"]]
    saved(tmp_path, rows + "A,2025-03-12,13:00,SUD,sell,1,60\n", "schedules.csv")
    assert Snapshot(tmp_path).load(specs, "Europe/Rome")["schedules"].frame["period"].to_list() == [27, 14]
    saved(tmp_path, rows.replace("03-12", "03-13"), "schedules.csv")
    with pytest.raises(InputError, match="nothing says how long the periods of 2025-03-13 last"):
        Snapshot(tmp_path).load(specs, "Europe/Rome")


@pytest.mark.parametrize(
    ("declared", "words"),
    [
        ("period_of: day, lasts: 15 min", None),
        ("period_of: day, lasts: minutes otherwise 15 min", None),
        ("period_of: day", "has no `lasts`"),
        ("period_of: minutes, lasts: 15 min", "no column of dates `minutes`"),
        ("period_of: day, lasts: 15", "not a plain, whole number of minutes"),
        ("period_of: day, lasts: 0 min", "not a plain, whole number of minutes"),
        ("period_of: day, lasts: day", "not a column of whole minutes"),
    ],
)
def test_any_rule_set_may_declare_its_periods(tmp_path, declared, words):
    folder = tmp_path / "rules" / "shifts"
    (folder / "revisions").mkdir(parents=True)
    heading = "format: 1\nruleset: shifts\ntitle: Shifts\nsays: Shifts.\ntime_zone: America/New_York\njudged_by: day\n"
    saved(folder, heading, "ruleset.yaml")
    revision = f"""format: 1
revision: one
in_force: always
sourced: published
inputs:
  shifts:
    columns:
      day: date
      minutes: {{type: integer, unit: min, optional: yes}}
      slot: {{type: integer, {declared}}}
outputs:
  shifts: {{columns: [slot]}}
"""
    saved(folder / "revisions", revision, "one.yaml")
    (data := tmp_path / "data").mkdir()
    saved(data, "day,slot\n2025-03-09,03:00\n", "shifts.csv")
    if words:
        with pytest.raises(RuleError, match=words):
            congruo.run("shifts", data, rules=folder.parent)
    else:
        assert congruo.run("shifts", data, rules=folder.parent).tables["shifts"]["slot"].to_list() == [9]

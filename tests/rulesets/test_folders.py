"""A revision that is a folder, with a file for each subject."""

import json

import pytest
from jsonschema import Draft202012Validator
from yaml import safe_load

import congruo
from congruo.rulesets.loading.schema import schema_file
from tests.toy.project import FILES, A, B, Project

FOLDER = "rules/fines/revisions/a"
PARDONS = FILES[A][FILES[A].index("    pardoned:") :]
SUBJECTS = {
    "revision.yaml": """\
format: 1
revision: a
in_force: {from: 2021-01-01, to: 2021-12-31}
sourced: published
units: {EUR: base}
""",
    "1-bands.yaml": """\
inputs:
  loans:
    columns: {day: date, late: integer}
rules:
  loans:
    band:
      cites: act/1
      first:
        none: {when: late = 0}
        mild: {when: late < 5}
outputs:
  loans: {columns: [day, fine, band]}
""",
    "2-fines.yaml": """\
uses:
  tariff: {ruleset: tariff, inputs: {days: days}}
parameters:
  cap: {cites: act/2, value: 10 EUR}
inputs:
  loans:
    links:
      tariff_day: {one: tariff.days, match: day, required: yes}
      same_day: {all: loans, match: day}
tables:
  days: {group: loans, by: day}
rules:
  loans:
    fine:
      cites: [act/1, act/2]
      says: Each late day is fined, up to the cap.
      value: min(late * tariff_day.price, cap)
""",
    "2.1-pardons.yaml": "rules:\n  loans:\n" + PARDONS.replace("  loans: {columns: [day, fine, band]}\n", ""),
}


@pytest.fixture
def project(tmp_path, cli, monkeypatch):
    """Revisions `a` and `b` are sealed as files, and then `a` is split."""
    project = Project(tmp_path, cli, monkeypatch)
    for id in ("a", "b"):
        assert cli("seal", "fines", id).code == 0
    (tmp_path / A).unlink()
    for name, text in SUBJECTS.items():
        project.write(f"{FOLDER}/{name}", text)
    return project


def test_splitting_a_file_keeps_its_results_and_seals(project, cli):
    assert cli("lint").out.splitlines()[0] == "No findings in 3 revisions of fines, tariff."
    assert congruo.run("fines", "data").tables["loans"]["fine"].to_list() == [20]


def test_show_names_the_revision_of_each_entry(project, cli):
    entries = json.loads(cli("show", "fines", "--revision", "b", "--format", "json").out)["entries"]
    assert (entries["rules.loans.fine"]["revision"], entries["parameters.cap"]["revision"]) == ("a", "b")
    assert entries["inputs.loans"]["place"].endswith("1-bands.yaml:2:3")


def test_an_edit_is_found_in_its_own_file(project):
    project.edit(f"{FOLDER}/2-fines.yaml", "min(late", "max(late")
    assert project.findings() == ["2-fines.yaml:14:5 broken-seal"]


def test_a_record_holds_the_whole_folder(project, cli):
    assert cli("run", "fines", "data", "--record", "run.zip").code == 0
    assert cli("verify", "run.zip").code == 0


def test_revise_closes_a_folder_in_its_heading(project, cli):
    assert cli("revise", "fines", "a2", "--from", "2021-07-01").code == 0
    assert project.findings() == []
    assert congruo.run("fines", "data", revision="a2").tables["loans"]["fine"].to_list() == [10]


def test_an_amendment_may_be_a_folder(project):
    (project.folder / B).unlink()
    project.write("rules/fines/revisions/b/cap.yaml", "parameters:\n  cap: {value: 20 EUR}\n")
    heading = "format: 1\nrevision: b\namends: a\nin_force: {from: 2022-01-01}\nsourced: published\n"
    project.write("rules/fines/revisions/b/revision.yaml", heading)
    assert project.findings() == []


def test_files_are_read_in_the_order_of_their_numbers(project):
    for name in ("10-last", "3-middle", "3.1-next"):
        project.write(f"{FOLDER}/{name}.yaml", f"outputs:\n  {name.partition('-')[2]}: {{from: loans, columns: day}}\n")
    assert list(congruo.run("fines", "data", drafts=True).tables)[:5] == ["loans", "pardons", "middle", "next", "last"]


@pytest.mark.parametrize(
    ("name", "text", "finding"),
    [
        ("3-more-rules.yaml", "rules:\n  loans:\n    fine: {cites: act/1}\n", "3-more-rules.yaml:3:5 duplicate"),
        ("3-more-inputs.yaml", "inputs:\n  loans:\n    columns: {x: text}\n", "3-more-inputs.yaml:3:5 duplicate"),
        ("2-fines - Copy.yaml", SUBJECTS["2-fines.yaml"], "2-fines - Copy.yaml:2:3 duplicate"),
        ("revision - Copy.yaml", SUBJECTS["revision.yaml"], "revision - Copy.yaml:2:1 schema"),
        ("../a - Copy/revision.yaml", SUBJECTS["revision.yaml"], "revision.yaml:2:11 duplicate"),
        ("3-more.yaml", "rule: {}\n", "3-more.yaml:1:1 schema"),
        ("3-more.yaml.txt", "", "3-more.yaml.txt:1:1 stray-file"),
        ("deeper/more.yaml", "", "more.yaml:1:1 stray-file"),
    ],
)
def test_a_slip_is_one_located_finding(project, name, text, finding):
    project.write(f"{FOLDER}/{name}", text)
    assert project.findings() == [finding]


def test_a_folder_with_no_heading_is_not_read(project):
    project.write("rules/fines/revisions/old/b.yaml", "anything: at all\n")
    assert congruo.run("fines", "data").tables["loans"]["fine"].to_list() == [20]
    assert project.findings() == ["b.yaml:1:1 stray-file"]


def test_an_editor_accepts_a_file_with_no_heading():
    validator = Draft202012Validator(json.loads(schema_file()))
    assert validator.is_valid(safe_load(SUBJECTS["2-fines.yaml"]))
    assert not validator.is_valid({"revision": "a"})

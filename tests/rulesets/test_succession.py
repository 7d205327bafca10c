"""A revision builds on the one before it, and does not reach back into that one's days."""

import subprocess
import sys

import pytest

import congruo
from congruo.operations.projects import init
from tests.toy.project import T1, B, Project

HEADING = "format: 1\nrevision: {}\namends: b\nin_force: {{from: {}}}\nsourced: published\n"


@pytest.fixture
def project(tmp_path, cli, monkeypatch):
    return Project(tmp_path, cli, monkeypatch)


def test_two_sealed_branches_that_are_merged_are_refused_until_one_repeals_the_other(project, cli):
    march, april = (project.folder / f"rules/fines/revisions/{name}.yaml" for name in "cd")
    april.write_text(HEADING.format("d", "2022-02-15"))
    assert cli("seal", "fines", "d").code == 0
    march.write_text(HEADING.format("c", "2022-02-01") + "parameters: {cap: {value: 7 EUR}}\n")
    assert cli("seal", "fines", "c").code == 0
    assert "d.yaml:3:9 wrong-base" in project.findings()
    assert "`d` follows `c` and builds on `b`" in cli("run", "fines", "data").err
    april.write_text(april.read_text() + "repeals: c\n")
    assert congruo.run("fines", "data", drafts=True).tables["loans"]["fine"].to_list() == [20]


@pytest.mark.parametrize(("day", "fine"), [("2021-12-31", 10), ("2022-01-01", 20)])
def test_a_formula_reads_a_figure_as_it_stood_on_a_day(project, day, fine):
    project.write(B, project.read(B) + f'rules: {{loans: {{fine: {{value: "value_on(cap, {day})"}}}}}}\n')
    assert congruo.run("fines", "data").tables["loans"]["fine"].to_list() == [fine]


def test_a_formula_does_not_look_back_at_a_draft_unless_drafts_are_asked_for(project, cli, tmp_path):
    project.write(B, project.read(B) + 'rules: {loans: {fine: {value: "value_on(cap, 2022-01-10)"}}}\n')
    draft = HEADING.format("c", "2022-01-10, to: 2022-01-10") + "parameters: {cap: {value: 7 EUR}}\n"
    project.write("rules/fines/revisions/c.yaml", draft)
    assert [cli("seal", "fines", each).code for each in "ab"] == [0, 0]
    with pytest.raises(congruo.InputError, match=r"fines c is a draft.* A formula looks back"):
        congruo.run("fines", "data")
    result = congruo.run("fines", "data", drafts=True)
    assert (result.tables["loans"]["fine"].to_list(), result.tables["warnings"]["code"].to_list()) == ([7], ["draft"])
    result.write_record(tmp_path / "run.zip")
    assert congruo.verify(tmp_path / "run.zip").passed


def test_a_used_rule_sets_refusals_apply_to_the_tables_that_it_is_given(project):
    used = "refusals: {dear: {cites: act/1, each: days, when: day > 2022-02-01, message: Too late for the tariff.}}\n"
    project.write(T1, project.read(T1) + used)
    with pytest.raises(congruo.InputError, match="Too late for the tariff"):
        congruo.run("fines", "data")


def test_two_signers_at_once_both_stay(project):
    command = [sys.executable, "-m", "congruo", "seal", "fines", "a", "--by"]
    signers = [subprocess.Popen([*command, name]) for name in ("Compliance", "Risk", "Audit")]
    assert [each.wait() for each in signers] == [0, 0, 0]
    sealed = "".join(path.read_text() for path in (project.folder / "rules/fines").rglob("*.yaml"))
    assert all(f"by: {name}" in sealed.replace('"', "") for name in ("Compliance", "Risk", "Audit"))


def test_an_init_that_was_stopped_can_be_run_again(tmp_path):
    init(tmp_path)
    whole = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    for path in [tmp_path / "congruo.yaml", *(tmp_path / "rules/dtf22").glob("*.yaml")]:
        path.unlink()
    init(tmp_path)
    assert {path: path.read_bytes() for path in whole} == whole


def test_a_draft_that_does_not_parse_does_not_stop_a_template(tmp_path):
    init(tmp_path)
    (tmp_path / "rules/dtf22/revisions/draft.yaml").write_text("format: 1\nrevision: [")
    assert congruo.template("dtf22", tmp_path / "day", rules=tmp_path / "rules")
    with pytest.raises(congruo.RuleError):
        congruo.template("dtf22", tmp_path / "other", rules=tmp_path / "rules", revision="draft")

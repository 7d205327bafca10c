"""`seal --by`, and each revision's standing wherever it is shown."""

import json

import pytest

import congruo
from tests.toy.project import T1, B

SCENARIO = """\
Feature: Fines
  Scenario: The cap on {day}
    Given the rule set "fines"
    And the table "loans":
      | day   | late |
      | {day} | 30   |
    When the rules run
    Then "loans" includes:
      | fine   |
      | {fine} |
"""


@pytest.fixture
def project(project):
    project.write("features/fines/b.feature", SCENARIO.format(day="2022-03-01", fine=20))
    return project


def listed(cli, ruleset, id):
    rulesets = json.loads(cli("list", "--format", "json").out)["rulesets"]
    [revisions] = [each["revisions"] for each in rulesets if each["ruleset"] == ruleset]
    return next(each for each in revisions if each["revision"] == id)


def names(sign_offs):
    return [each["by"] for each in sign_offs]


def test_a_second_signer_joins_the_first_and_an_edit_leaves_both_as_history(project, cli):
    first = cli("seal", "fines", "b", "--by", 'Desk "A": è #1', "--note", "Checked: §2")
    assert (first.code, "not a cryptographic signature" in first.out, "1 scenario" in first.out) == (0, True, True)
    assert cli("seal", "fines", "b", "--by", "Risk desk").code == 0
    assert "unchanged" in cli("seal", "fines", "b", "--by", "Risk desk").out
    signed = listed(cli, "fines", "b")
    assert (signed["standing"], names(signed["signed"])) == ("signed", ['Desk "A": è #1', "Risk desk"])
    assert signed["signed"][0]["note"] == "Checked: §2"

    project.edit(B, "20 EUR", "25 EUR")
    edited = listed(cli, "fines", "b")
    assert (edited["standing"], edited["signed"], len(edited["signed_earlier"])) == ("draft", [], 2)
    assert cli("seal", "fines", "b", "--reseal").code == 0
    resealed = listed(cli, "fines", "b")
    assert (resealed["standing"], resealed["signed"], len(resealed["signed_earlier"])) == ("sealed", [], 2)


def test_a_plain_seal_says_what_it_did_not_check(project, cli):
    project.write("features/fines/b.feature", SCENARIO.format(day="2022-03-01", fine=99))
    outcome = cli("seal", "fines", "b")
    assert (outcome.code, "Lint and the scenarios were not checked" in outcome.out) == (0, True)


@pytest.mark.parametrize(("ruleset", "id", "code"), [("fines", "b", 2), ("tariff", "t1", 2), ("fines", "a", 0)])
def test_a_failing_scenario_stops_the_signing_of_each_revision_that_it_runs_under(project, cli, ruleset, id, code):
    assert cli("seal", ruleset, id, "--by", "Compliance desk").code == 0
    project.write("features/elsewhere.feature", SCENARIO.format(day="2023-03-01", fine=99))
    outcome = cli("seal", ruleset, id, "--by", "Risk desk")
    assert (outcome.code, "The cap on 2023-03-01" in outcome.err) == (code, bool(code))
    assert ("Risk desk" in names(listed(cli, ruleset, id)["signed"])) == (not code)


def test_a_scenario_that_fails_before_it_runs_stops_the_signing(project, cli):
    project.edit("features/fines/b.feature", "| late |", "| lat  |")
    assert cli("seal", "fines", "b", "--by", "Compliance desk").code == 2


def test_a_finding_stops_the_signing_of_its_own_revision_only(project, cli):
    project.edit(B, "parameters:", "parameters:\n  spare: {cites: act/2, value: 1 EUR}")
    before = project.contents()
    outcome = cli("seal", "fines", "b", "--by", "Compliance desk")
    assert (outcome.code, "[unused]" in outcome.err, project.contents()) == (2, True, before)
    assert cli("seal", "fines", "a", "--by", "Compliance desk").code == 0


def test_a_finding_that_an_amendment_causes_in_an_inherited_file_is_the_amendments(project, cli):
    uncapped = "rules: {loans: {fine: {value: late * tariff_day.price, cites: act/1, says: No cap.}}}"
    project.edit(B, "parameters:\n  cap: {cites: act/2, value: 20 EUR}", uncapped)
    assert "[unused]" in cli("seal", "fines", "b", "--by", "Compliance desk").err
    assert cli("seal", "fines", "a", "--by", "Compliance desk").code == 0


@pytest.mark.parametrize("flags", [("--by", " "), ("--by", "a\x1b[2Jb"), ("--note", "No name")])
def test_a_name_is_one_printable_line(project, cli, flags):
    assert cli("seal", "fines", "b", *flags).code == 2


def test_the_last_day_of_a_short_revision_is_signed_too(project, cli):
    cli("revise", "fines", "c", "--from", "2024-03-01", "--to", "2024-03-03")
    assert cli("seal", "fines", "c", "--by", "Compliance desk", "--despite", "It only holds the days.").code == 0
    assert cli("revise", "fines", "d", "--from", "2024-03-04").code == 0
    assert project.findings() == []
    (project.folder / "rules/fines/revisions/d.yaml").unlink()
    project.edit("rules/fines/revisions/c.yaml", "2024-03-03", "2024-12-31")
    assert project.findings() == ["c.yaml:2:11 broken-seal"]
    cli("seal", "fines", "c", "--reseal")
    assert listed(cli, "fines", "c")["standing"] == "sealed"


def test_results_reports_and_the_book_give_each_standing(project, cli):
    cli("seal", "fines", "b", "--by", "Compliance <desk>")
    cli("report", "fines", "data", "--out", "report.html")
    cli("book", "--out", "book.html")
    summary = " ".join(cli("run", "fines", "data", "--out", "out").out.split())
    assert "fines b: signed by Compliance <desk> on 20" in summary
    assert "tariff t1: draft." in summary
    revisions = json.loads((project.folder / "out/run.json").read_text())["revisions"]
    assert [each["standing"] for each in revisions] == ["signed", "draft"]
    for page in ("report.html", "book.html"):
        text = (project.folder / page).read_text(encoding="utf-8")
        assert ("signed by Compliance &lt;desk&gt;" in text, ">draft<" in text) == (True, True)


def test_a_clause_of_the_user_stands_in_a_register_of_its_own(project, cli):
    register = "format: 1\ndocument: notice\nname: A notice\nsourced: published\nclauses:\n"
    project.write("rules/tariff/clauses/notice.yaml", register + "  notice/1: {place: §1, says: A new rate.}\n")
    assert project.findings() == ["notice.yaml:6:3 uncited-clause"]
    project.edit(T1, "{cites: tariff/1, value: 2 EUR}", "{cites: notice/1, value: 2 EUR}")
    assert project.findings() == []
    assert "A notice" in str(congruo.run("fines", "data").explain("loans.fine", full=True))


def test_our_revisions_stand_as_shipped_until_edited_whatever_the_seals_say(tmp_path, cli, monkeypatch):
    cli("init", tmp_path)
    monkeypatch.chdir(tmp_path)
    ours = {path: path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()}
    rulesets = json.loads(cli("list", "--format", "json").out)["rulesets"]
    assert {each["standing"] for ruleset in rulesets for each in ruleset["revisions"]} == {"shipped"}
    cli("revise", "dtf03", "mine", "--from", "2040-01-01")
    assert cli("seal", "dtf03", "mine").code == 0
    assert all(path.read_bytes() == data for path, data in ours.items())

    for path in tmp_path.glob("rules/dtf03/revisions/**/*.yaml"):
        path.write_bytes(path.read_bytes().replace(b"57 min", b"27 min"))
    assert cli("seal", "dtf03", "rev12", "--reseal").code == 0
    assert listed(cli, "dtf03", "rev12")["standing"] == "sealed"

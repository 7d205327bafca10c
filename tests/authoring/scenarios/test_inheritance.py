"""`--revision`: the scenarios that a revision inherits, the entries that fail them, and retiring them."""

import json
import re
from dataclasses import replace

import pytest
from defusedxml import ElementTree
from openpyxl import load_workbook

from congruo.authoring.scenarios.features import read_features
from congruo.authoring.scenarios.playing import play
from congruo.authoring.scenarios.putting_back import play_again
from congruo.operations.sealing import seal
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.library import open_library
from tests.toy.project import FEATURE, A

C, RETIRED = "rules/fines/revisions/c.yaml", "features/fines/retired-c.yaml"
HEADING = "format: 1\nrevision: c\namends: b\nin_force: {from: 2024-01-01}\nsourced: published\n"
EXPIRED = "rules.loans.waiver.first.expired"
WAIVERS = """\
    waiver:
      cites: act/1
      first:
        expired: {when: late > 365}
        trifle: {when: late = 1}
"""
SCENARIO = """\
Feature: Waivers
  @act/1 @REQ-7
  Scenario: <b>A claim</b> of {day}
    Given the rule set "fines"
    And the table "loans":
      | day   | late |
      | {day} | 400  |
    When the rules run
    Then "loans" is exactly:
      | fine   | waiver   |
      | {fine} | {waiver} |
"""
REMOVAL = "rules: {loans: {waiver: {first: {expired: removed}}}}\n"
CAP = "parameters:\n  cap: {cites: act/2, value: 27 EUR}\n"


@pytest.fixture
def project(project):
    """A claim that is over a year old has expired. Under `b`, its fine is the cap of 20."""
    project.edit(A, "    pardoned:\n", WAIVERS + "    pardoned:\n")
    project.edit(A, "fine, band]", "fine, band, waiver]")
    project.write("features/fines/b.feature", SCENARIO.format(day="2022-03-01", fine=20, waiver="expired"))
    return project


def amend(project, text, fine, waiver):
    project.write(C, HEADING + text)
    project.write("features/fines/c.feature", SCENARIO.format(day="2024-03-01", fine=fine, waiver=waiver))


def retire(project, *entries, revision="c"):
    items = "".join(f"  - {{revision: {revision}, entry: {entry}, why: The Act says so.}}\n" for entry in entries)
    project.write(RETIRED, f"format: 1\nretired:\n{items}")


def blamed(project, revision="c"):
    outcome = project.cli("test", "--revision", revision)
    entries = re.findall(r"the change to `(.*)` fails", outcome.out)
    assert outcome.code == bool(entries), outcome.out + outcome.err
    return entries


def test_a_removed_code_is_caught_and_cannot_be_signed_until_it_is_retired(project, cli):
    amend(project, REMOVAL, 20, "")
    assert cli("test").code == 0
    assert blamed(project) == [EXPIRED]
    before, refusal = project.contents(), cli("seal", "fines", "c", "--by", "Desk")
    assert (refusal.code, project.contents()) == (2, before)
    assert re.search(rf"c\.yaml:6:\d+: The change to `{EXPIRED}` fails .*\[inherited\]", refusal.err)
    retire(project, EXPIRED)
    assert blamed(project) == []
    assert "stands signed by Desk" in cli("seal", "fines", "c", "--by", "Desk").out


def test_despite_signs_with_the_reservation(project, cli):
    amend(project, REMOVAL, 20, "")
    assert cli("seal", "fines", "c", "--by", "Desk", "--despite", "Urgent").code == 0
    assert any("inherited" in path.read_text() for path in (project.folder / "rules/fines/seals").glob("*.yaml"))


def test_retiring_one_cause_does_not_hide_another(project):
    amend(project, CAP + REMOVAL, 27, "")
    assert sorted(blamed(project)) == ["parameters.cap", EXPIRED]
    retire(project, "parameters.cap")
    assert blamed(project) == [EXPIRED]


def test_a_later_revision_answers_for_a_scenario_that_an_earlier_one_retired(project):
    amend(project, CAP, 27, "expired")
    retire(project, "parameters.cap")
    project.write("features/fines/c.feature", "")
    later = HEADING.replace("n: c", "n: d").replace("s: b", "s: c").replace("2024", "2025")
    project.write("rules/fines/revisions/d.yaml", later + REMOVAL)
    assert blamed(project, "d") == [EXPIRED]


def test_a_formula_is_blamed_and_not_the_figures_that_come_and_go_with_it(project):
    figures = "parameters: {cap: removed, ceiling: {cites: act/2, value: 30 EUR}}\n"
    amend(
        project, figures + "rules: {loans: {fine: {value: 'min(late * tariff_day.price, ceiling)'}}}\n", 30, "expired"
    )
    assert blamed(project) == ["rules.loans.fine"]


def test_a_scenario_that_spans_the_change_is_played_as_written(project):
    amend(project, CAP, 27, "expired")
    retire(project, "parameters.cap")
    project.edit("features/fines/c.feature", "400  |", "400  |\n| 2023-12-31 | 400 |")
    project.edit("features/fines/c.feature", "| expired |", "| expired |\n| 20 | expired |")
    assert blamed(project) == []
    assert "c.feature: 1 passed" in project.cli("test", "--revision", "c").out


def test_wrong_turns(project, cli):
    amend(project, CAP, 27, "expired")
    assert "[unknown-revision]" in cli("test", "--revision", "cc").err
    printed = cli("test", "--revision", "c").out
    project.write(RETIRED, printed[printed.index("format: 1") :].partition("\n\n")[0])
    assert (
        "retired-c.yaml:3:5: An item takes a `revision`, an `entry` and a `why`." in cli("test", "--revision", "c").err
    )
    retire(project, "parameters.cap", "parameters.cup")
    outcome = cli("test", "--revision", "c")
    assert (outcome.code, "`c` does not change `parameters.cup`" in outcome.out) == (1, True)
    assert cli("test", "--revision", "a", "--tag", "act/2", "--tag", "REQ-7").code == 1


def test_junit_has_times_tags_clauses_and_retirements(project, cli):
    amend(project, CAP, 27, "expired")
    retire(project, "parameters.cap")
    assert cli("test", "--revision", "c", "--tag", "REQ-7", "--junit", "j.xml").code == 0
    retired, own = ElementTree.parse("j.xml").iter("testcase")
    assert retired.find("skipped").get("message") == "The Act says so."
    assert [tuple(each.attrib.values()) for each in own.iter("property")] == [("clause", "act/1"), ("tag", "REQ-7")]
    assert float(own.get("time")) > 0


def test_coverage_counts_only_what_holds_under_the_revision(project, cli):
    amend(project, REMOVAL, 20, "")
    [found] = json.loads(cli("coverage", "--revision", "c", "--format", "json").out)["rulesets"]
    assert (found["revision"], found["complete"]) == ("c", False)
    assert [each["title"] for each in found["failing"]] == ["<b>A claim</b> of 2022-03-01"]
    assert "A delay of 6 days" in [each["title"] for each in found["retired"]]
    reached = {(each["entry"], each["outcome"]): each["reached"] for each in found["branches"]}
    assert reached["refusals.early", "applies"]
    assert (EXPIRED, "applies") not in reached


def test_inherited_scenarios_notice_the_mutants_of_a_revision(project, cli):
    """Only a scenario of `a` tries a delay of -1, and `c` has no scenario of its own."""
    project.write(C, HEADING + "refusals: {early: {cites: act/1, when: late <= -1}}\n")
    found = json.loads(cli("mutate", "fines", "--revision", "c", "--only", "refusals.", "--format", "json").out)
    assert {each["file"] for each in found["mutants"]} == {C}
    assert "Too early is no delay" in {each["by"] for each in found["mutants"]}
    assert found["failing"] == []


def test_the_matrix_as_a_workbook_and_a_page(project, cli):
    amend(project, REMOVAL, 20, "")
    project.edit(FEATURE, "@act/annex", "")
    for name in ("m.xlsx", "m.html"):
        assert cli("coverage", "fines", "--revision", "c", "--out", name).code == 0
    book = load_workbook("m.xlsx")
    assert [(row[1], row[4], *row[6:9]) for row in book["matrix"].iter_rows(2, values_only=True)] == [
        ("act/1", "failing", "<b>A claim</b> of 2022-03-01", "REQ-7", "failed"),
        ("act/1", "failing", "<b>A claim</b> of 2024-03-01", "REQ-7", "passed"),
        ("act/1", "failing", "A delay of 4 days [late=4, fine=8]", None, "passed"),
        ("act/1", "failing", "A delay of 6 days [late=6, fine=10]", None, "retired"),
        ("act/2", "tested", "A delay of 4 days [late=4, fine=8]", None, "passed"),
        ("act/2", "tested", "A delay of 6 days [late=6, fine=10]", None, "retired"),
        ("act/annex", "not tested", None, None, None),
    ]
    assert [row[1::3] for row in book["not_encoded"].iter_rows(2, values_only=True)] == [
        ("act/3", "They are heard in person.")
    ]
    for words in ("&lt;b&gt;A claim", "@REQ-7", "They are heard in person.", "1 scenario fails.", "parameters.cap"):
        assert words in project.read("m.html")
    assert "[unknown-format]" in cli("coverage", "--out", "m.pdf").err


def test_the_matrix_keeps_a_clause_that_the_revision_no_longer_cites(project, cli):
    project.edit("rules/fines/clauses.yaml", "  act/3:", "  act/old: {place: §9, says: The first cap.}\n  act/3:")
    project.edit("rules/fines/revisions/a.yaml", "cap: {cites: act/2", "cap: {cites: act/old")
    assert cli("coverage", "fines", "--revision", "b", "--out", "m.xlsx").code == 0
    absent = [row[1::3] for row in load_workbook("m.xlsx")["not_encoded"].iter_rows(2, values_only=True)]
    assert ("act/old", "No rule here cites it. It is cited in fines a.") in absent


@pytest.mark.parametrize(
    ("change", "fine", "waiver"),
    [
        (CAP, 27, "expired"),
        (REMOVAL, 20, None),
        ("rules: {loans: {fine: {value: 'cap * 0.5'}}}\n", 10, "expired"),
    ],
)
def test_a_scenario_that_is_played_again_takes_no_value_that_a_change_reaches(project, change, fine, waiver):
    project.write(C, HEADING + change)
    library = open_library()
    revisions = library.ruleset("fines").revisions
    [example] = read_features([project.folder / "features/fines/b.feature"])
    edited = EditedLibrary(library, revisions=[replace(revisions["b"], text=revisions["c"].text)])
    [run] = play_again(edited, play(library, example)).scenario.runs
    assert run.tables["loans"].select("fine", "waiver").rows() == [(fine, waiver)]


def test_signing_reports_each_stage_from_its_start_to_its_end(project):
    project.write(C, HEADING + CAP)
    reports = []
    seal("fines", "c", by="Risk", despite="Made up.", progress=lambda *report: reports.append(report))
    stages = {what: total for what, _, total in reports}
    assert list(stages) == ["checking revisions", "own scenarios", "changes put back", "scenarios"]
    assert reports == [(what, done, total) for what, total in stages.items() for done in range(total + 1)]

"""`pack` writes scenarios as cases, and `reconcile --pack` reads another system's answers to them."""

import json
import shutil
from pathlib import Path

import pytest
from defusedxml import ElementTree

from tests.toy.project import FEATURE, A

FOUR, SIX, LONGEST = "A delay of 4 days", "A delay of 6 days", "The longest delay finds no pardon"
MORE = """
  Scenario: {title}
    Given {step}
    And the table "loans":
      | late |
      | 2    |
    When the rules run
    Then "loans" has 1 rows
"""


def packed(project, *flags):
    """Each case's folder, by its scenario's title."""
    outcome = project.cli("pack", "fines", "--out", "pack", *flags)
    assert outcome.code == 0, outcome.err
    folders = [Path("pack", name) for name in json.loads(project.read("pack/pack.json"))["cases"]]
    return {described(folder)["title"].partition(" [")[0]: folder for folder in folders}


def described(folder):
    return json.loads((folder / "case.json").read_text())


def add_scenarios(project, **steps):
    project.write(FEATURE, project.read(FEATURE) + "".join(MORE.format(title=t, step=s) for t, s in steps.items()))


@pytest.fixture
def answered(project):
    cases = packed(project)
    for folder in cases.values():
        shutil.copytree(folder / "expected", folder / "actual")
    return cases


def statuses(project, *flags):
    outcome = project.cli("reconcile", "fines", "--pack", "pack", "--format", "json", *flags)
    found = [each["status"] for each in json.loads(outcome.out)["cases"]]
    assert outcome.code == (set(found) != {"passed"})
    return found


def test_a_case_holds_public_tables_and_its_clauses(project):
    folder = packed(project)[SIX]
    assert project.read(folder / "input/loans.csv") == "day,late\n2021-12-31,6\n"
    assert project.read(folder / "expected/loans.csv") == "day,fine,band\n2021-12-31,10,\n"
    assert sorted(each.name for each in (folder / "expected").iterdir()) == ["loans.csv", "pardons.csv"]
    case = described(folder)
    assert (case["format"], case["at"], case["clauses"], case["depends_on"]) == (1, None, ["act/1", "act/2"], [])
    assert packed(project)[SIX] == folder


def test_what_is_left_out_and_what_is_marked(project):
    reading = "readings:\n  grace: {cites: act/1, says: Grace., default: none, choices: {none: None., some: Two.}}\n"
    project.edit(A, "parameters:", reading + "parameters:")
    project.edit(A, "value: min(late", 'value: if grace = "some" and late <= 2 then 0 EUR else min(late')
    project.edit(A, "      admit:", "      reading: The shortest come first.\n      admit:")
    add_scenarios(
        project,
        Named='the revision "a"',
        Forced='the revision "b"',
        Switched='the reading "grace" is "some"',
        Invented='another revision was in force on "2021-12-31"',
    )
    marks = {title: [each["name"] for each in described(at)["depends_on"]] for title, at in packed(project).items()}
    assert marks == {FOUR: [], SIX: [], LONGEST: ["rules.loans.pardoned"], "Named": ["grace"]}
    left_out = json.loads(project.read("pack/pack.json"))["left_out"]
    assert left_out == {"refused": 2, "forced_revision": 2, "forced_reading": 1}
    assert "[no-scenario]" in project.cli("pack", "fines", "--revision", "b", "--out", "other").err


def test_no_pack_is_made_while_a_scenario_fails(project, cli):
    project.edit(FEATURE, "| 6    | 10   |", "| 6    | 11   |")
    assert "[bad-pack]" in cli("pack", "fines", "--out", "pack").err
    assert not Path("pack").exists()


def test_a_wrong_value_and_a_case_with_no_answer_fail_their_clauses(project, cli, answered):
    assert statuses(project) == ["passed"] * 3
    project.write(answered[SIX] / "actual/loans.csv", "day;fine;band\n31/12/2021;12;\n")
    shutil.rmtree(answered[LONGEST] / "actual")
    outcome = cli("reconcile", "fines", "--pack", "pack", "--junit", "j.xml")
    assert outcome.code == 1
    for words in ("actual 12.00, expected 10.00", "1 passed, 1 with differences, 1 with no answer", LONGEST):
        assert words in outcome.out
    suites = {
        each.get("name"): (each.get("tests"), each.get("failures")) for each in ElementTree.parse("j.xml").getroot()
    }
    assert suites == {"act/1": ("2", "1"), "act/2": ("2", "1"), "act/annex": ("1", "1")}


@pytest.mark.parametrize(
    ("text", "status"),
    [
        (None, "incomplete"),
        ("day,fine\n2021-12-31,8\n", "incomplete"),
        ("day,fine,band\n2021-12-31,,mild\n", "incomplete"),
        ("day,fine,band\n2021-12-31,eight,mild\n", "incomplete"),
        ("day,fine,band\n", "differs"),
    ],
)
def test_part_of_an_answer_is_no_pass(project, answered, text, status):
    (answered[FOUR] / "actual/loans.csv").unlink()
    if text:
        project.write(answered[FOUR] / "actual/loans.csv", text)
    assert statuses(project) == [status, "passed", "passed"]


def test_only_narrows_what_must_be_answered(project, cli, answered):
    project.write(answered[FOUR] / "actual/loans.csv", "day,fine\n2021-12-31,8\n")
    (answered[SIX] / "actual/pardons.csv").unlink()
    assert statuses(project, "--only", "loans.fine") == ["passed"] * 3
    assert "Did you mean `loans.fine`?" in cli("reconcile", "fines", "--pack", "pack", "--only", "loans.fin").err


def test_a_pack_that_the_rules_have_left_behind_does_not_pass(project, answered):
    project.edit(A, "10 EUR", "11 EUR")
    assert statuses(project) == ["passed", "incomplete", "passed"]


def test_wrong_turns_leave_no_green_report(project, cli, answered):
    assert cli("reconcile", "fines", "--pack", "pack", "--junit", "j.xml").code == 0
    assert "is for fines" in cli("reconcile", "tariff", "--pack", "pack").err
    assert "--at" in cli("reconcile", "fines", "--pack", "pack", "--at", "2021-01-01").err
    assert "--pack" in cli("reconcile", "fines", "data", "--against", "data", "--junit", "k.xml").err
    assert "--against" in cli("reconcile", "fines", "data").err
    project.edit(answered[SIX] / "case.json", '"format": 1', '"format": 2')
    assert "later release" in cli("reconcile", "fines", "--pack", "pack").err
    shutil.rmtree(answered[FOUR])
    assert "[bad-pack]" in cli("reconcile", "fines", "--pack", "pack", "--junit", "j.xml").err
    assert list(ElementTree.parse("j.xml").iter("error"))


def test_the_cases_of_a_draft_can_be_answered(project, cli, answered):
    assert cli("seal", "fines", "b").code == 0
    assert statuses(project) == ["passed"] * 3


def test_a_folder_with_only_notes_is_no_answer(project, answered):
    shutil.rmtree(answered[FOUR] / "actual")
    project.write(answered[FOUR] / "actual/README.md", "To do.")
    assert statuses(project) == ["no_answer", "passed", "passed"]


@pytest.fixture
def warned(project):
    """Two loans of the third case get one warning each."""
    project.edit(
        A, "refusals:", "warnings:\n  brief: {cites: act/1, each: loans, when: late < 4, message: '{late}.'}\nrefusals:"
    )


def test_a_case_expects_each_code_of_its_warnings_once(project, warned):
    cases = packed(project)
    assert project.read(cases[LONGEST] / "expected/warnings.csv") == "code\nbrief\n"
    assert project.read(cases[SIX] / "expected/warnings.csv") == "code\n"
    assert described(cases[SIX])["keys"]["warnings"] == ["code"]


def test_warnings_are_compared_by_their_codes(project, cli, warned, answered):
    project.write(answered[LONGEST] / "actual/warnings.csv", "code;text\nbrief;A\nbrief;B\nour_own;C\n")
    assert statuses(project) == ["passed"] * 3
    project.write(answered[LONGEST] / "actual/warnings.csv", "code\n")
    project.write(answered[SIX] / "actual/warnings.csv", "code\nbrief\n")
    assert statuses(project) == ["passed", "differs", "differs"]
    out = cli("reconcile", "fines", "--pack", "pack").out
    assert ("code=brief: no such row is expected" in out, "code=brief: this row is missing" in out) == (True, True)


def test_a_warning_counts_in_capitals_too_and_an_undeclared_one_is_named(project, cli, warned, answered):
    project.write(answered[LONGEST] / "actual/warnings.csv", "code\nBrief\nour_own\n")
    project.write(answered[SIX] / "actual/warnings.csv", "code\nBRIEF\n")
    out = cli("reconcile", "fines", "--pack", "pack").out
    assert "code=brief: no such row is expected" in out
    assert "the rules do not declare them: our_own." in out
    assert "2 passed, 1 with differences" in out.splitlines()[-1]


def test_a_system_that_gives_no_warnings_passes_only_the_tables_that_it_names(project, warned, answered):
    for folder in answered.values():
        (folder / "actual/warnings.csv").unlink()
    assert statuses(project) == statuses(project, "--only", "warnings") == ["incomplete"] * 3
    assert statuses(project, "--only", "loans", "--only", "pardons") == ["passed"] * 3


def test_answers_are_reported_in_english_whatever_the_language(project, answered, monkeypatch):
    project.write(answered[SIX] / "actual/loans.csv", "day,fine,band\n2021-12-31,1234,\n")
    project.write(answered[FOUR] / "actual/loans.csv", "day,fine,band\n2021-12-31,much,\n")
    commands = [("reconcile", "fines", "--pack", folder) for folder in ("pack", "nowhere")]
    english = [project.cli(*words) for words in commands]
    assert "1 with differences, 1 incomplete" in english[0].out
    assert "Cannot read this" in english[1].err
    monkeypatch.setenv("CONGRUO_LANG", "it")
    assert [project.cli(*words) for words in commands] == english
    assert [project.cli(*words, "--lang", "it") for words in commands] == english


def test_a_case_that_another_reading_would_refuse_is_marked(project):
    reading = "readings:\n  long: {cites: act/1, says: Long., default: fined, choices: {fined: Yes., barred: No.}}\n"
    refusal = '  barred: {cites: act/1, each: loans, when: long = "barred" and late = 6, message: No.}\n'
    project.edit(A, "parameters:", reading + "parameters:")
    project.edit(A, "refusals:\n", "refusals:\n" + refusal)
    cases = packed(project)
    assert [[each["name"] for each in described(cases[title])["depends_on"]] for title in (FOUR, SIX)] == [[], ["long"]]

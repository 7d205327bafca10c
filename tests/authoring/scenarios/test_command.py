"""`congruo test`."""

import json
import os
import re
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from defusedxml import ElementTree

import congruo
from congruo.authoring.scenarios.scenario import STEPS
from congruo.operations.proving import run_features
from tests.toy.project import FEATURE, FILES, A


def last_line(outcome):
    return outcome.code, outcome.out.splitlines()[-1]


def test_a_failure_shows_its_step_both_values_and_the_trace(project, cli):
    project.edit(A, "10 EUR", "9 EUR")
    outcome = cli("test")
    assert last_line(outcome) == (1, "4 passed, 1 failed")
    assert f'FAILED {FEATURE}:21: A delay of 6 days [late=6, fine=10]\n  {FEATURE}:14: Then "loans"' in outcome.out
    assert "expected | 10\n    actual   | 9 <--" in outcome.out
    assert "min(late * tariff_day.price, cap)" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        (["fines"], 5),
        ([FEATURE, "features"], 5),
        (["--name", "of 6 DAYS"], 1),
        (["--tag", "@act/annex"], 1),
        (["--tag", "act"], 3),
        (["--tag", "act", "--name", "4 days", "--name", "of 4"], 1),
    ],
)
def test_scenarios_are_picked_by_path_title_and_tag(project, cli, arguments, count):
    assert last_line(cli("test", *arguments)) == (0, f"{count} passed, 0 failed")


def test_no_scenario_is_a_failure(project, cli):
    assert last_line(cli("test", "--tag", "ac")) == (
        1,
        "No scenario with that title or tag was found in features: `ac`.",
    )
    assert cli("test", "--name", "4 days", "--name", "mistyped").code == 1
    (project.folder / FEATURE).write_text("")
    outcome = cli("test")
    assert (outcome.code, "No scenario was found in features." in outcome.out) == (1, True)


def test_broken_rules_and_a_missing_path_exit_2(project, cli):
    assert cli("test", "nowhere").code == 2
    project.edit(A, "min(late", "min(ltae")
    outcome = cli("test")
    assert (outcome.code, outcome.out, outcome.err.count("Did you mean `late`?")) == (2, "", 1)


@pytest.mark.parametrize(
    ("steps", "words"),
    [("Given trace", "`trace` is not a step."), ('Given the table "loans" is empty', "This scenario checks nothing")],
)
def test_a_scenario_with_an_unknown_step_or_no_check_fails_whatever_its_tags(project, cli, steps, words):
    (project.folder / FEATURE).write_text(f"{FILES[FEATURE]}\n  @skip @xfail\n  Scenario: Odd\n    {steps}\n")
    outcome = cli("test", "--name", "odd")
    assert (last_line(outcome), words in outcome.out) == ((1, "0 passed, 1 failed"), True)


def test_features_go_with_the_rules_of_their_project_from_anywhere(project, cli, monkeypatch, tmp_path_factory):
    monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))
    for arguments in ([project.folder / FEATURE], ["--rules", project.folder / "rules"]):
        assert last_line(cli("test", *arguments, "--name", "too early")) == (0, "1 passed, 0 failed")


def test_junit_holds_each_scenario_and_keeps_text_as_text(project, cli):
    project.edit(A, "10 EUR", "9 EUR")
    project.edit(FEATURE, "Too early is no delay", "Too early & <b>no</b> delay\x1b")
    cli("test", "--junit", "out/results.xml")
    root = ElementTree.parse(project.folder / "out/results.xml").getroot()
    assert (root.get("tests"), root.get("failures")) == ("5", "1")
    cases = root.findall("testsuite/testcase")
    assert cases[3].get("name").startswith("Too early & <b>no</b> delay")
    assert "9 <--" in cases[1].find("failure").text


def test_junit_overwrites_no_feature(project, cli):
    assert cli("test", "--name", "too early", "--junit", FEATURE).code == 2
    assert (project.folder / FEATURE).read_text() == FILES[FEATURE]


def test_pytest_settings_around_it_change_nothing_and_it_leaves_nothing(project):
    (project.folder / FEATURE).write_bytes(FILES[FEATURE].replace("\n", "\r\n").encode("utf-16"))
    (project.folder / "scratch").mkdir()
    (project.folder / "pytest.ini").write_text("[pytest]\naddopts = --no-such-option\n")
    (project.folder / "conftest.py").write_text("raise SystemExit(7)\n")
    before = set(project.folder.rglob("*"))
    settings = {"PYTEST_ADDOPTS": "-k nothing", "PYTEST_PLUGINS": "absent", "TMPDIR": str(project.folder / "scratch")}
    settings["PYTHONPATH"] = str(Path(congruo.__file__).parents[1])
    done = subprocess.run(
        [sys.executable, "-m", "congruo", "test"], env=os.environ | settings, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.splitlines()[-1], done.stderr) == (0, "5 passed, 0 failed", "")
    assert set(project.folder.rglob("*")) == before


def test_the_manual_lists_every_step_and_its_example_passes(cli, tmp_path):
    manual = (Path(__file__).parents[3] / "docs/reference/features.md").read_text(encoding="utf-8")
    for wording, *_ in STEPS:
        assert re.search(f"`{re.sub('<[a-z]+>', '[A-Z]+', wording)}`", manual), wording
    (tmp_path / "a.feature").write_text(manual.partition("```gherkin\n")[2].partition("```")[0])
    assert last_line(cli("test", tmp_path)) == (0, "1 passed, 0 failed")


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        (["--tag", "@act and not @act/annex"], 2),
        (["--tag", "not (act/1 or act/annex)"], 2),
        (["--tag", "act/1 and act/2", "--tag", "act/annex"], 3),
        ([f"{FEATURE}:9"], 2),
        ([f"{FEATURE}:21"], 1),
        (["fines/loans.feature:20:43"], 2),
        ([f"{FEATURE}:21", "fines"], 5),
    ],
)
def test_scenarios_are_picked_by_tag_expression_and_line(project, cli, arguments, count):
    assert last_line(cli("test", *arguments)) == (0, f"{count} passed, 0 failed")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([f"{FEATURE}:21:999"], "Line 999 is in no scenario."),
        (["--tag", "@act and"], "is not a tag expression"),
        (["--tag", "(@a or @b"], "is not a tag expression"),
        (["--tag", "@a @b"], "is not a tag expression"),
        (["--junit", "out", "--cucumber-json", "out"], "name the same file"),
    ],
)
def test_a_wrong_line_expression_or_report_exits_2(project, cli, arguments, words):
    outcome = cli("test", *arguments)
    assert (outcome.code, words in outcome.err) == (2, True)


@pytest.mark.parametrize("keyword", ["And", "But", "*"])
def test_any_keyword_may_start_a_scenario(project, cli, keyword):
    project.edit(FEATURE, "Given the rule set", f"{keyword} the rule set")
    assert last_line(cli("test")) == (0, "5 passed, 0 failed")


def test_one_title_under_two_rules_is_two_scenarios(project, cli):
    project.edit(FEATURE, "  Scenario: Too early is no delay", "  Rule: Time\n  Scenario: Refused")
    project.edit(FEATURE, "  Scenario: A revision must exist", "  Rule: Place\n  Scenario: Refused")
    project.edit(FEATURE, '"early"', '"something else"')
    assert last_line(cli("test", "--name", "refused")) == (1, "1 passed, 1 failed")


@pytest.mark.parametrize("tag", ["@slow", "@ticket(12)", "@team/north"])
def test_a_tag_need_not_be_a_clause(project, cli, tag):
    project.edit(FEATURE, "@act/annex", f"@act/annex {tag}")
    assert last_line(cli("test", "--tag", tag)) == (0, "1 passed, 0 failed")
    assert cli("lint").code == 0


def test_lint_finds_a_tag_whose_document_is_misspelt(project, cli):
    project.edit(FEATURE, "@act/annex", "@atc/annex")
    assert "Did you mean `act/annex`?" in cli("lint").out


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ('Given the table "loans" is empty\nThen the run is refused with "no-revision"', "have not run since"),
        ('Given the table "loans" is empty', "checks nothing after its last Given"),
        ('Then the run is refused with ""', "Any refusal would do"),
    ],
)
def test_a_check_that_proves_nothing_fails(project, cli, steps, words):
    (project.folder / FEATURE).write_text(f"{FILES[FEATURE]}{steps}\n")
    outcome = cli("test", "--name", "must exist")
    assert (last_line(outcome), words in outcome.out) == ((1, "0 passed, 1 failed"), True)


def test_cucumber_json_gives_each_step_its_status(project, cli):
    project.edit(FEATURE, "| 4    | false    |", "| 4    | true     |")
    cli("test", "--cucumber-json", "results.json", "--junit", "results.xml")
    (feature,) = json.loads((project.folder / "results.json").read_text())
    assert (feature["uri"], feature["name"]) == (FEATURE, "Loans")
    assert [each["line"] for each in feature["elements"]] == [20, 21, 24, 38, 45]
    failed = feature["elements"][2]
    assert failed["tags"] == [{"name": "@act/annex", "line": 23}]
    assert [step["result"]["status"] for step in failed["steps"]] == ["passed"] * 4 + ["failed", "skipped"]
    assert "is not as expected" in failed["steps"][4]["result"]["error_message"]
    assert (project.folder / "results.xml").exists()


def test_features_run_from_two_threads_and_leave_the_environment_alone(project, monkeypatch):
    monkeypatch.setenv("PYTEST_ADDOPTS", "-k nothing")
    before = dict(os.environ)
    together = threading.Barrier(2, timeout=60)

    def after_each_scenario(*_):
        together.wait()
        assert dict(os.environ) == before

    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(run_features, progress=after_each_scenario) for _ in range(2)]
    for run in runs:
        assert [outcome.failure for outcome in run.result().outcomes] == [None] * 5


def test_junit_cases_have_distinct_names_and_an_error_replaces_a_green_file(project, cli):
    project.write(FEATURE, re.sub("Scenario: (.*)", r"Rule: \1\nScenario: Same", project.read(FEATURE)))
    assert cli("test", FEATURE, "--junit", "j.xml").code == 0
    names = [case.get("name") for case in ElementTree.parse("j.xml").iter("testcase")]
    assert len(set(names)) == len(names) == 5
    assert cli("test", "nowhere", "--junit", "j.xml").code == 2
    assert list(ElementTree.parse("j.xml").iter("error"))


@pytest.mark.parametrize(
    ("name", "text", "code"),
    [
        ("other.feature", "Feature: F\n  Scenaro: S\n    When the rules run\n", 1),
        ("OTHER.FEATURE", "Feature: F\n  Scenario: S\n    Given x\n", 1),
        ("bom.feature", "\ufeff{own}", 0),
    ],
)
def test_pytest_drops_no_feature_file(project, name, text, code):
    project.write(f"features/fines/{name}", text.format(own=project.read(FEATURE)))
    project.write("test_rules.py", 'from pytest_bdd import scenarios\n\nscenarios("features")\n')
    done = subprocess.run(
        [sys.executable, "-m", "pytest", "-p", "congruo.testing", "test_rules.py"], capture_output=True
    )
    assert bool(done.returncode) == bool(code), done.stdout

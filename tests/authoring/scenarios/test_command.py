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
from congruo.authoring.scenarios.suite import run_features
from tests.parking import FEATURE, FILES, RULES, CarPark


@pytest.fixture
def park(tmp_path, monkeypatch):
    return CarPark(tmp_path, monkeypatch)


def last_line(outcome):
    return outcome.code, outcome.out.splitlines()[-1]


def test_a_failure_shows_its_step_both_values_and_the_trace(park, cli):
    park.edit(RULES, "9 EUR", "7 EUR")
    outcome = cli("test")
    assert last_line(outcome) == (1, "4 passed, 1 failed")
    assert f'FAILED {FEATURE}:24: A stay of 5 hours [hours=5, fee=9]\n  {FEATURE}:17: Then "stays"' in outcome.out
    assert "expected | 9\n    actual   | 7 <--" in outcome.out
    assert "if hours > 4 then cap" in outcome.out


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        (["parking"], 5),
        ([FEATURE, "features"], 5),
        (["--name", "of 5 HOURS"], 1),
        (["--tag", "@bylaw/2"], 1),
        (["--tag", "bylaw"], 3),
        (["--tag", "bylaw", "--name", "4 hours", "--name", "time"], 1),
    ],
)
def test_scenarios_are_picked_by_path_title_and_tag(park, cli, arguments, count):
    assert last_line(cli("test", *arguments)) == (0, f"{count} passed, 0 failed")


def test_no_scenario_is_a_failure(park, cli):
    assert last_line(cli("test", "--tag", "byl")) == (1, "0 passed, 0 failed")
    (park.folder / FEATURE).write_text("")
    outcome = cli("test")
    assert (outcome.code, "No scenario was found in features." in outcome.out) == (1, True)


def test_broken_rules_and_a_missing_path_exit_2(park, cli):
    assert cli("test", "nowhere").code == 2
    park.edit(RULES, "hours > 4", "huors > 4")
    outcome = cli("test")
    assert (outcome.code, outcome.out, outcome.err.count("Did you mean `hours`?")) == (2, "", 1)


@pytest.mark.parametrize(
    ("steps", "words"),
    [("Given trace", "`trace` is not a step."), ('Given the table "stays" is empty', "This scenario checks nothing")],
)
def test_a_scenario_with_an_unknown_step_or_no_check_fails_whatever_its_tags(park, cli, steps, words):
    (park.folder / FEATURE).write_text(f"{FILES[FEATURE]}\n  @skip @xfail\n  Scenario: Odd\n    {steps}\n")
    outcome = cli("test", "--name", "odd")
    assert (last_line(outcome), words in outcome.out) == ((1, "0 passed, 1 failed"), True)


def test_features_go_with_the_rules_of_their_project_from_anywhere(park, cli, monkeypatch, tmp_path_factory):
    monkeypatch.chdir(tmp_path_factory.mktemp("elsewhere"))
    for arguments in ([park.folder / FEATURE], ["--rules", park.folder / "rules"]):
        assert last_line(cli("test", *arguments, "--name", "no time")) == (0, "1 passed, 0 failed")


def test_junit_holds_each_scenario_and_keeps_text_as_text(park, cli):
    park.edit(RULES, "9 EUR", "7 EUR")
    park.edit(FEATURE, "No time is no stay", "No time & <b>no</b> stay\x1b")
    cli("test", "--junit", "out/results.xml")
    root = ElementTree.parse(park.folder / "out/results.xml").getroot()
    assert (root.get("tests"), root.get("failures")) == ("5", "1")
    cases = root.findall("testsuite/testcase")
    assert cases[3].get("name").startswith("No time & <b>no</b> stay")
    assert "7 <--" in cases[1].find("failure").text


def test_junit_overwrites_no_feature(park, cli):
    assert cli("test", "--name", "no time", "--junit", FEATURE).code == 2
    assert (park.folder / FEATURE).read_text() == FILES[FEATURE]


def test_pytest_settings_around_it_change_nothing_and_it_leaves_nothing(park):
    (park.folder / FEATURE).write_bytes(FILES[FEATURE].replace("\n", "\r\n").encode("utf-16"))
    (park.folder / "scratch").mkdir()
    (park.folder / "pytest.ini").write_text("[pytest]\naddopts = --no-such-option\n")
    (park.folder / "conftest.py").write_text("raise SystemExit(7)\n")
    before = set(park.folder.rglob("*"))
    settings = {"PYTEST_ADDOPTS": "-k nothing", "PYTEST_PLUGINS": "absent", "TMPDIR": str(park.folder / "scratch")}
    settings["PYTHONPATH"] = str(Path(congruo.__file__).parents[1])
    done = subprocess.run(
        [sys.executable, "-m", "congruo", "test"], env=os.environ | settings, capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.splitlines()[-1], done.stderr) == (0, "5 passed, 0 failed", "")
    assert set(park.folder.rglob("*")) == before


def test_the_manual_lists_every_step_and_its_example_passes(cli, tmp_path):
    manual = (Path(__file__).parents[3] / "docs/features.md").read_text(encoding="utf-8")
    for wording, *_ in STEPS:
        assert re.search(f"`{re.sub('<[a-z]+>', '[A-Z]+', wording)}`", manual), wording
    (tmp_path / "a.feature").write_text(manual.partition("```gherkin\n")[2].partition("```")[0])
    assert last_line(cli("test", tmp_path)) == (0, "1 passed, 0 failed")


@pytest.mark.parametrize(
    ("arguments", "count"),
    [
        (["--tag", "@bylaw and not @bylaw/2"], 2),
        (["--tag", "not (bylaw/1 or bylaw/2)"], 2),
        (["--tag", "bylaw/1 and bylaw/3", "--tag", "bylaw/2"], 3),
        ([f"{FEATURE}:12"], 2),
        ([f"{FEATURE}:24"], 1),
        (["parking/stays.feature:23:46"], 2),
        ([f"{FEATURE}:24", "parking"], 5),
    ],
)
def test_scenarios_are_picked_by_tag_expression_and_line(park, cli, arguments, count):
    assert last_line(cli("test", *arguments)) == (0, f"{count} passed, 0 failed")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([f"{FEATURE}:24:999"], "Line 999 is in no scenario."),
        (["--tag", "@bylaw and"], "is not a tag expression"),
        (["--tag", "(@a or @b"], "is not a tag expression"),
        (["--tag", "@a @b"], "is not a tag expression"),
        (["--junit", "out", "--cucumber-json", "out"], "name the same file"),
    ],
)
def test_a_wrong_line_expression_or_report_exits_2(park, cli, arguments, words):
    outcome = cli("test", *arguments)
    assert (outcome.code, words in outcome.err) == (2, True)


@pytest.mark.parametrize("keyword", ["And", "But", "*"])
def test_any_keyword_may_start_a_scenario(park, cli, keyword):
    park.edit(FEATURE, "Given the rule set", f"{keyword} the rule set")
    assert last_line(cli("test")) == (0, "5 passed, 0 failed")


def test_one_title_under_two_rules_is_two_scenarios(park, cli):
    park.edit(FEATURE, "  Scenario: No time is no stay", "  Rule: Time\n  Scenario: Refused")
    park.edit(FEATURE, "  Scenario: A lot must exist", "  Rule: Place\n  Scenario: Refused")
    park.edit(FEATURE, '"no_time"', '"something else"')
    assert last_line(cli("test", "--name", "refused")) == (1, "1 passed, 1 failed")


@pytest.mark.parametrize("tag", ["@slow", "@ticket(12)", "@team/north"])
def test_a_tag_need_not_be_a_clause(park, cli, tag):
    park.edit(FEATURE, "@bylaw/2", f"@bylaw/2 {tag}")
    assert last_line(cli("test", "--tag", tag)) == (0, "1 passed, 0 failed")
    assert cli("lint").code == 0


def test_lint_finds_a_tag_whose_document_is_misspelt(park, cli):
    park.edit(FEATURE, "@bylaw/2", "@bylwa/2")
    assert "Did you mean `bylaw/2`?" in cli("lint").out


@pytest.mark.parametrize(
    ("steps", "words"),
    [
        ('Given the table "stays" is empty\nThen the run is refused with "dangling"', "have not run since"),
        ('Given the table "stays" is empty', "checks nothing after its last Given"),
        ('Then the run is refused with ""', "Any refusal would do"),
    ],
)
def test_a_check_that_proves_nothing_fails(park, cli, steps, words):
    (park.folder / FEATURE).write_text(f"{FILES[FEATURE]}{steps}\n")
    outcome = cli("test", "--name", "must exist")
    assert (last_line(outcome), words in outcome.out) == ((1, "0 passed, 1 failed"), True)


def test_cucumber_json_gives_each_step_its_status(park, cli):
    park.edit(FEATURE, "| 3     | false  |", "| 3     | true   |")
    cli("test", "--cucumber-json", "results.json", "--junit", "results.xml")
    (feature,) = json.loads((park.folder / "results.json").read_text())
    assert (feature["uri"], feature["name"]) == (FEATURE, "Stays")
    assert [each["line"] for each in feature["elements"]] == [23, 24, 27, 41, 48]
    failed = feature["elements"][2]
    assert failed["tags"] == [{"name": "@bylaw/2", "line": 26}]
    assert [step["result"]["status"] for step in failed["steps"]] == ["passed"] * 5 + ["failed", "skipped"]
    assert "is not as expected" in failed["steps"][5]["result"]["error_message"]
    assert (park.folder / "results.xml").exists()


def test_features_run_from_two_threads_and_leave_the_environment_alone(park, monkeypatch):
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

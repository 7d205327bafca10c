"""`congruo test`."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from defusedxml import ElementTree

import congruo
from congruo.review.scenarios.scenario import STEPS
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

"""`pytest -p congruo.testing`, started as a team would start it."""

import os
import subprocess
import sys
from pathlib import Path

import congruo
from tests.toy.project import FEATURE, FILES

MANUAL = (Path(__file__).parents[3] / "docs/reference/features.md").read_text(encoding="utf-8")


def manual_example(language):
    return MANUAL.partition(f"```{language}\n")[2].partition("```")[0]


def run_pytest(folder, *flags):
    """The manual's test module on the features in this folder. Gives what pytest prints."""
    (folder / "test_rules.py").write_text(manual_example("python"))
    environment = os.environ | {"PYTHONPATH": str(Path(congruo.__file__).parents[1])}
    command = [sys.executable, "-m", "pytest", "-q", "--strict-markers", "-p", "congruo.testing", *flags]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    return done.stderr + done.stdout


def test_outside_a_project_the_bundled_rules_run_beside_a_step_of_the_team(tmp_path):
    (tmp_path / "features").mkdir()
    own_step = '    And "schedules" has no empty "quantity"\n'
    (tmp_path / "features/a.feature").write_text(manual_example("gherkin") + own_step)
    assert run_pytest(tmp_path).splitlines()[-1].startswith("1 passed in")


def test_the_rules_of_the_project_run_and_nothing_passes_falsely(project, tmp_path):
    project.edit(FEATURE, "| 6    | 10   |", "| 6    | 11   |")
    background = FILES[FEATURE].partition("\n\n")[0]
    scenario = 'Scenario: One\nGiven the table "loans" is empty\nWhen the rules run\n'
    checked = f'{scenario}Then "loans" is empty\n'
    faulty = {
        "unchecked": scenario,
        "unclosed": f'{scenario}Then "loans" is exactly:\n| fine | late\n',
        "twice": f"Rule: A\n{checked}Rule: B\n{checked}",
    }
    for name, text in faulty.items():
        (tmp_path / f"features/{name}.feature").write_text(f"{background}\n{text}")
    printed = run_pytest(tmp_path)
    assert printed.splitlines()[-1].startswith("4 failed, 4 passed in")
    for words in ("loans.feature:14:", "10 <--", "checks nothing", "no closing bar", "runs only the last scenario"):
        assert words in printed


def test_a_clause_picks_scenarios_and_any_tag_passes_strict_markers(project, tmp_path):
    project.edit(FEATURE, "      | 6    | 10   |", "@act/3/appeal @ticket(12)\nExamples:\n| late | fine |\n| 6 | 10 |")
    project.edit(FEATURE, "@act/annex", "@act/annex @REQ-7")
    printed = run_pytest(tmp_path, "--clause", "act/3", "--clause", "act/annex", "--junitxml", "j.xml")
    assert printed.splitlines()[-1].startswith("2 passed, 3 deselected in")
    for words in ('name="clause" value="act/annex"', 'name="tag" value="REQ-7"'):
        assert words in project.read("j.xml")
    assert "No scenario has the tag of act/9." in run_pytest(tmp_path, "--clause", "act/1", "--clause", "act/9")

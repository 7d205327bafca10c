"""From a fresh `init`."""

import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from congruo.rulesets.loading.schema import schema_file

NOMINATION = {
    "units": "unit,portfolio\nA,P\n",
    "nominations": "unit,flow_day,period,quantity,registered_at\nA,2025-03-12,1,10,2025-03-11T23:10\n",
    "margins": "unit,flow_day,period,step_up,step_down\nA,2025-03-12,1,200,200\n",
    "positions": "portfolio,flow_day,period,position\nP,2025-03-12,1,-10\n",
}


@pytest.fixture
def own(tmp_path, cli):
    assert cli("init", tmp_path / "own").code == 0
    return tmp_path / "own"


def replace(folder, old, new):
    """Wherever it stands among a rule set's revisions. Returns the files that held it."""
    files = [file for file in sorted(folder.rglob("*.yaml")) if old in file.read_text(encoding="utf-8")]
    for file in files:
        file.write_text(file.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    return files


def test_lint_is_clean_and_commands_use_the_folder_from_anywhere_inside_it(own, cli, monkeypatch):
    monkeypatch.chdir(own / "features")
    outcome = cli("lint")
    assert (outcome.code, outcome.out.splitlines()[-1]) == (0, f"Rules of {own / 'rules'}.")


def test_a_shorter_lead_in_the_timetable_lets_a_late_nomination_in_and_fails_the_scenarios(own, cli, tmp_path):
    """Period 1 starts at midnight: 57 minutes before is 23:03, and 27 minutes before is 23:33."""
    (snapshot := tmp_path / "late").mkdir()
    for name, text in NOMINATION.items():
        (snapshot / f"{name}.csv").write_text(text)

    def outcome():
        result = json.loads(cli("run", "dtf22", snapshot, "--rules", own / "rules", "--drafts", "--format", "json").out)
        [row] = result.get("tables", result)["registrations"]
        return row["outcome"], row["reason"]

    assert outcome() == ("rejected", "gate_closed")
    assert replace(own / "rules/dtf03", "57 min", "27 min")
    assert outcome() == ("accepted", None)
    failed = subprocess.run(
        [sys.executable, "-m", "congruo", "test", "features/dtf03"], cwd=own, capture_output=True, text=True
    )
    assert (failed.returncode, "23:33" in failed.stdout) == (1, True)


def test_a_typo_in_a_formula_is_located_with_the_name_that_was_meant(own, cli):
    [file] = replace(own / "rules/dtf03", "starts_at + period_length", "starts_at + period_lenght")
    findings = json.loads(cli("lint", "--rules", own, "--format", "json").out)["findings"]
    [typo] = [finding for finding in findings if finding["code"] != "broken-seal"]
    line = file.read_text(encoding="utf-8").splitlines()[typo["line"] - 1]
    assert (Path(typo["file"]), line[typo["column"] - 1 :]) == (file, "period_lenght")
    assert typo["hint"] == "Did you mean `period_length`?"


def test_the_editor_is_given_the_schema_for_every_rule_file(own):
    [(schema, patterns)] = json.loads((own / ".vscode/settings.json").read_text())["yaml.schemas"].items()
    assert (own / schema).read_bytes() == schema_file()
    rule_files = {
        file for file in own.glob("rules/**/*.yaml") if not re.search("seals|example", str(file.relative_to(own)))
    }
    assert {file for pattern in patterns for file in own.glob(pattern)} == rule_files


def test_nothing_of_the_user_is_overwritten(tmp_path, cli):
    (tmp_path / ".vscode").mkdir()
    (tmp_path / ".vscode/settings.json").write_text("mine")
    assert "was kept" in cli("init", tmp_path).out
    (tmp_path / "rules/dtf03/ruleset.yaml").write_text("mine too")
    again = cli("init", tmp_path)
    assert (again.code, "[overwrite]" in again.err) == (2, True)
    assert (tmp_path / ".vscode/settings.json").read_text() == "mine"
    assert (tmp_path / "rules/dtf03/ruleset.yaml").read_text() == "mine too"

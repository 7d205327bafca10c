"""A project folder of release 0.1.0 works unchanged."""

import json
import subprocess
import sys

import pytest

import congruo
from tests.released import unpack_project

EXAMPLES = {"dtf03": None, "dtf22": None, "mi-xbid": None, "pce-dtf4": "2025-03-11T12:00"}


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(unpack_project(tmp_path))
    return tmp_path


def test_it_lints_clean(project, cli):
    outcome = cli("lint", "--format", "json")
    assert (outcome.code, json.loads(outcome.out)["findings"]) == (0, [])


def test_its_seals_still_guard_its_rules(project, cli):
    file = project / "rules/dtf03/revisions/2021.yaml"
    file.write_bytes(file.read_bytes().replace(b"57 min", b"27 min"))
    findings = json.loads(cli("lint", "--format", "json").out)["findings"]
    assert {finding["code"] for finding in findings} == {"broken-seal"}


@pytest.mark.parametrize(("ruleset", "at"), EXAMPLES.items())
def test_its_examples_run_under_unbroken_seals(project, ruleset, at):
    result = congruo.run(ruleset, project / "rules" / ruleset / "example", at=at)
    assert "broken_seal" not in result.tables["warnings"]["code"]
    assert any(len(table) for name, table in result.tables.items() if name != "warnings")


def test_its_features_pass(project):
    done = subprocess.run([sys.executable, "-m", "congruo", "test"], capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr

"""Two made-up rule sets that show a carry, a pro rata share and bands, through the commands that authors use."""

import shutil
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).with_name("examples")


@pytest.fixture
def project(tmp_path, monkeypatch):
    (tmp_path / "congruo.yaml").write_text("format: 1\n")
    for folder in ("rules/ramp", "rules/cuts", "features/ramp", "features/cuts"):
        shutil.copytree(EXAMPLES / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    return tmp_path


def edit(project, name, old, new):
    file = project / f"rules/{name}/revisions/one.yaml"
    text = file.read_text(encoding="utf-8")
    assert old in text
    file.write_text(text.replace(old, new, 1), encoding="utf-8")


@pytest.mark.parametrize("command", ["lint", "test", "coverage --strict"])
def test_the_examples_are_sound(project, cli, command):
    outcome = cli(*command.split())
    assert outcome.code == 0, outcome.out + outcome.err


def test_coverage_finds_a_band_that_no_scenario_reaches(project, cli):
    edit(
        project,
        "cuts",
        "{at_least: 20 MW,",
        "{at_least: 900 MW, value: 30 EUR/MWh}\n        big: {at_least: 20 MW, below: 900 MW,",
    )
    outcome = cli("coverage", "--strict")
    assert outcome.code == 1
    assert "large" in outcome.out


@pytest.mark.parametrize("name", ["ramp", "cuts"])
def test_the_scenarios_notice_every_mutant(project, cli, name):
    outcome = cli("mutate", name, "--strict")
    assert outcome.code == 0, outcome.out + outcome.err


@pytest.mark.parametrize(
    ("name", "old", "new", "holds"),
    [
        ("ramp", "previous - plant.ramp", "(previous-plant.ramp)", True),
        ("ramp", "within: [unit, flow_day]", "within: unit, flow_day", True),
        ("cuts", "{at_most: 5 MW, value: 0 EUR/MWh,", "{value: 0 EUR/MWh, at_most: 5.0MW,", True),
        ("ramp", "within: [unit, flow_day]", "within: unit", False),
        ("ramp", "start: plant.at_midnight", "start: wanted", False),
        ("cuts", "value: 12 EUR", "value: 13 EUR", False),
        ("cuts", "largest_fractions", "first_in_order", False),
    ],
)
def test_a_seal_follows_meaning_and_not_spelling(project, cli, name, old, new, holds):
    assert cli("seal", name, "one").code == 0
    edit(project, name, old, new)
    assert ("broken-seal" not in cli("lint").out) == holds


def test_an_amendment_changes_one_band_and_the_pages_show_it(project, cli):
    header = "format: 1\nrevision: two\namends: one\nin_force: on_request\nsourced: proposal\n"
    amendment = "rules: {requests: {rate: {bands: {large: {value: 45 EUR/MWh}}}}}\n"
    (project / "rules/cuts/revisions/two.yaml").write_text(header + amendment)
    difference = cli("diff", "cuts", "one", "two").out
    assert "bands.large.value" in difference
    assert "45 EUR/MWh" in difference
    assert "medium" not in difference
    shown = cli("show", "cuts", "--revision", "two").out
    assert "medium: {above: 5 MW, below: 20 MW, value: 12 EUR/MWh}" in shown
    assert cli("book", "--out", "book.html").code == 0
    book = (project / "book.html").read_text(encoding="utf-8")
    assert "requests.rate: small" in book
    assert "clamp(wanted, previous - plant.ramp, previous + plant.ramp)" in book

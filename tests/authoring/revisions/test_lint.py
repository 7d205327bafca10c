import json

import pytest

from tests.toy.project import T1, A, B

T2 = "format: 1\nrevision: t2\namends: t1\nin_force: {from: 2023-01-01}\nsourced: published\n"


def test_sound_rules_have_no_findings(project, cli):
    outcome = cli("lint")
    assert (outcome.code, outcome.out.splitlines()[0]) == (0, "No findings in 3 revisions of fines, tariff.")


def test_an_inherited_typo_is_listed_once_with_the_name_that_was_meant(project, cli):
    project.edit(A, "price, cap)", "price, capp)")
    outcome = cli("lint")
    assert outcome.code == 1
    assert outcome.out.splitlines()[:5] == [
        f"{A}:23:43: `loans` has no column or parameter `capp`. [unknown-name]",
        "          value: min(late * tariff_day.price, capp)",
        "                                              ^^^^",
        "    Did you mean `cap`?",
        "1 finding in 3 revisions of fines, tariff.",
    ]


def test_json_gives_an_editor_the_place_code_and_hint(project, cli):
    project.edit(A, "price, cap)", "price, capp)")
    assert json.loads(cli("lint", "--format", "json").out)["findings"] == [
        {
            "file": A,
            "line": 23,
            "column": 43,
            "length": 4,
            "code": "unknown-name",
            "message": "`loans` has no column or parameter `capp`.",
            "hint": "Did you mean `cap`?",
        }
    ]


def test_a_mistake_in_a_used_rule_set_is_listed_once(project):
    project.edit(T1, "value: rate", "value: rat")
    assert project.findings() == ["t1.yaml:13:37 unknown-name"]


def test_an_amendment_that_breaks_an_inherited_rule_is_named(project, cli):
    project.edit(B, "20 EUR", "20 min")
    assert project.findings() == ["a.yaml:23:14 unit"]
    assert "It shows in fines b with tariff t1." in cli("lint").out


def test_a_revision_is_checked_against_each_revision_that_it_uses_during_its_dates(project, cli):
    project.edit(T1, "2020-01-01}", "2020-01-01, to: 2022-12-31}")
    project.write("rules/tariff/revisions/t2.yaml", T2 + "parameters:\n  rate: {cites: tariff/1, value: 2 min}\n")
    assert project.findings() == ["a.yaml:23:14 unit"]
    assert "It shows in fines b with tariff t2." in cli("lint").out


def test_a_used_rule_set_that_ends_too_soon_is_a_gap(project):
    project.edit(T1, "2020-01-01}", "2020-01-01, to: 2022-12-31}")
    assert project.findings() == ["a.yaml:7:21 gap"]


def test_an_unreadable_rule_set_does_not_hide_the_mistakes_of_another(project):
    project.edit(A, "units:", "\tunits:")
    project.edit(B, "parameters:", "parameter:")
    project.edit(T1, "value: rate", "value: rat")
    assert project.findings() == ["a.yaml:5:1 yaml", "b.yaml:6:1 schema", "t1.yaml:13:37 unknown-name"]


def test_an_unreadable_register_does_not_hide_the_mistakes_of_another_rule_set(project):
    project.edit("rules/fines/clauses.yaml", "name: Act\n", "")
    project.edit(T1, "value: rate", "value: rate + 1 min")
    assert project.findings() == ["clauses.yaml:1:1 schema", "t1.yaml:13:37 unit"]


@pytest.mark.parametrize(
    ("path", "old", "new", "finding"),
    [
        (A, "parameters:\n", "parameters:\n  spare: {cites: act/1, value: 1}\n", "a.yaml:9:3 unused"),
        (A, "[day, fine, band]", "[day, fine]", "a.yaml:24:5 unused"),
        (B, "2022-01-01", "2022-01-02", "b.yaml:4:18 gap"),
        (B, "2022-01-01", "2021-12-31", "b.yaml:4:1 overlap"),
        (A, "[act/1, act/2]", "[act/1, act/3]", "a.yaml:21:22 not-encoded"),
        ("rules/fines/clauses.yaml", ", not_encoded: They are heard in person.", "", "clauses.yaml:8:3 uncited-clause"),
    ],
)
def test_each_kind_of_finding_is_located(project, path, old, new, finding):
    project.edit(path, old, new)
    assert project.findings() == [finding]


def test_what_an_amendment_leaves_unused_can_be_removed_there(project, cli):
    uncapped = "rules: {loans: {fine: {value: late * tariff_day.price, cites: act/1, says: No cap.}}}"
    project.edit(B, "parameters:\n  cap: {cites: act/2, value: 20 EUR}", uncapped)
    assert "No result of fines b depends on `cap`." in (out := cli("lint").out)
    assert "`cap: removed`" in out
    project.edit(B, "rules:", "parameters: {cap: removed}\nrules:")
    assert project.findings() == []


def test_a_rule_that_only_another_rule_set_needs_is_used(project):
    project.edit(T1, "[day, price]", "[day]")
    assert project.findings() == []


def test_a_scenario_may_only_carry_clauses_that_exist(project):
    scenario = 'Feature: F\n  @act/1 @act/9 @slow\n  Scenario: S\n    Given the rule set "fines"\n'
    project.write("features/fines/good.feature", scenario)
    project.write("features/fines/bad.feature", "Scenario: S\n")
    assert project.findings() == ["good.feature:2:10 unknown-clause", "bad.feature:1:1 feature"]


@pytest.mark.parametrize("path", ["fines/c.yaml", "fines/revisions/c.yaml.txt", "other/revisions/c.yaml"])
def test_a_revision_saved_where_it_is_never_read_is_found(project, path):
    project.write(f"rules/{path}", T2)
    assert project.findings() == [f"{path.rpartition('/')[2]}:1:1 stray-file"]

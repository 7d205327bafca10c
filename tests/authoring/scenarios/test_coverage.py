import json

import pytest

from tests.toy.project import FEATURE, A


@pytest.fixture
def project(project):
    """The fine has two branches, and only one of them reads the cap."""
    project.edit(A, "[act/1, act/2]", "act/1")
    project.edit(A, "min(late * tariff_day.price, cap)", "if late > 4 then cap else late * tariff_day.price")
    return project


@pytest.fixture
def measured(project, cli):
    return lambda: json.loads(cli("coverage", "--format", "json").out)["rulesets"][0]


def missed(coverage):
    return [(each["line"], each["outcome"]) for each in coverage["branches"] if not each["reached"]]


def test_full_coverage_counts_a_branch_once_however_many_revisions_have_it(project, cli):
    """Two sides each of a sum's `where`, two `if`s, two codes, a queue, a refusal and a finding; one required link."""
    project.add_readers()
    outcome = cli("coverage", "fines", "--strict")
    assert outcome.code == 0
    assert outcome.out.endswith("fines: 3 of 3 clauses and 17 of 17 branches reached by 6 scenarios\n")


def test_a_missed_branch_is_named_at_its_line_and_fails_only_a_strict_run(project, cli):
    project.edit(FEATURE, "      | 4    | 8    |\n", "")
    project.drop_scenario("The longest delay")
    outcome = cli("coverage")
    assert f"{A}:23:17: rules.loans.fine: no scenario where `late > 4` leads to `else`" in outcome.out
    assert (outcome.code, cli("coverage", "--strict").code) == (0, 1)


def test_a_branch_that_only_a_rejected_item_takes_depends_on_that_scenario(project, measured):
    project.drop_scenario("The longest delay")
    only_it_is_on_time = (27, "applies")
    rejected = [(31, "turns away"), (38, "leads to `then`"), (45, "applies")]
    assert sorted(missed(measured())) == [only_it_is_on_time, *rejected]


def test_refused_runs_reach_the_refusals(project, measured):
    project.add_readers()
    project.drop_scenario("Too early")
    project.drop_scenario("A reader must exist")
    assert sorted(missed(measured())) == [(16, "finds no row and refuses the run"), (42, "applies")]


def test_an_inner_branch_is_reached_only_by_rows_that_get_to_it(project, measured):
    project.edit(A, "then cap else", "then (if late > 2 then cap else 0) else")
    assert missed(measured()) == [(23, "leads to `else`")]


def test_a_later_code_is_not_tried_on_rows_that_an_earlier_one_took(project, measured):
    project.edit(A, "mild: {when: late < 5}", "tiny: {when: late < 2}")
    project.edit(A, "none: {when: late = 0}", "short: {when: late < 5}")
    assert [each["formula"] for each in measured()["branches"] if not each["reached"]] == ["late < 2"]


def test_a_rule_that_no_result_needs_is_not_reached(project, measured):
    project.edit(A, "refusals:", "    long: {cites: act/1, value: late > 3}\nrefusals:")
    assert missed(measured()) == [(39, "is yes"), (39, "is no")]


def test_a_tag_alone_does_not_reach_a_clause(project, cli):
    project.edit(FEATURE, "      | 6    | 10   |\n", "")
    assert f"act/2: {FEATURE}:20 has its tag, but evaluates nothing that cites it" in cli("coverage").out


def test_a_clause_leads_to_its_rules_and_its_scenarios(measured):
    clause = next(each for each in measured()["clauses"] if each["id"] == "act/2")
    assert [rule["entry"] for rule in clause["rules"]] == ["parameters.cap"]
    assert [(each["line"], each["title"]) for each in clause["scenarios"]] == [(21, "A delay of 6 days")]


def test_an_encoded_clause_that_nothing_cites_is_a_gap(project, cli):
    project.edit("rules/fines/clauses.yaml", ", not_encoded: They are heard in person.", "")
    assert "act/3: no rule cites it" in cli("coverage").out


def test_a_failing_scenario_reaches_nothing(project, measured):
    project.edit(FEATURE, "| 6    | 10   |", "| 6    | 11   |")
    coverage = measured()
    assert [each["line"] for each in coverage["failing"]] == [21]
    assert missed(coverage) == [(23, "leads to `then`"), (28, "does not apply")]

import json

import pytest

from tests.parking import FEATURE, RULES, CarPark


@pytest.fixture
def park(tmp_path, monkeypatch):
    return CarPark(tmp_path, monkeypatch)


@pytest.fixture
def measured(park, cli):
    return lambda: json.loads(cli("coverage", "--format", "json").out)["rulesets"][0]


def missed(coverage):
    return [(each["line"], each["outcome"]) for each in coverage["branches"] if not each["reached"]]


def test_full_coverage_counts_a_branch_once_however_many_revisions_have_it(park, cli):
    """Two sides each of a sum's `where`, two `if`s, a queue, a refusal and a finding, and one required link."""
    outcome = cli("coverage", "parking", "--strict")
    assert outcome.code == 0
    assert outcome.out.endswith("parking: 3 of 3 clauses and 13 of 13 branches reached by 5 scenarios\n")


def test_a_missed_branch_is_named_at_its_line_and_fails_only_a_strict_run(park, cli):
    park.edit(FEATURE, "      | 4     | 8   |\n", "")
    park.drop_scenario("The longest stay")
    outcome = cli("coverage")
    assert f"{RULES}:33:17: rules.stays.fee: no scenario where `hours > 4` leads to `else`" in outcome.out
    assert (outcome.code, cli("coverage", "--strict").code) == (0, 1)


def test_a_branch_that_only_a_rejected_item_takes_depends_on_that_scenario(park, measured):
    park.drop_scenario("The longest stay")
    assert sorted(missed(measured())) == [(25, "leads to `then`"), (29, "turns away"), (43, "applies")]


def test_refused_runs_reach_the_refusals(park, measured):
    park.drop_scenario("No time")
    park.drop_scenario("A lot must exist")
    assert sorted(missed(measured())) == [(17, "finds no row and refuses the run"), (38, "applies")]


def test_an_inner_branch_is_reached_only_by_rows_that_get_to_it(park, measured):
    park.edit(RULES, "then cap else", "then (if hours > 2 then cap else 0) else")
    assert missed(measured()) == [(33, "leads to `else`")]


def test_a_later_code_is_not_tried_on_rows_that_an_earlier_one_took(park, measured):
    band = "    band:\n      cites: bylaw/1\n      first: {short: {when: hours < 5}, tiny: {when: hours < 2}}\n"
    park.edit(RULES, "refusals:", band + "refusals:")
    park.edit(RULES, "enters, fee]", "enters, fee, band]")
    assert [each["formula"] for each in measured()["branches"] if not each["reached"]] == ["hours < 2"]


def test_a_rule_that_no_result_needs_is_not_reached(park, measured):
    park.edit(RULES, "refusals:", "    long: {cites: bylaw/1, value: hours > 3}\nrefusals:")
    assert missed(measured()) == [(34, "is yes"), (34, "is no")]


def test_a_tag_alone_does_not_reach_a_clause(park, cli):
    park.edit(FEATURE, "      | 5     | 9   |\n", "")
    assert f"bylaw/3: {FEATURE}:23 has its tag, but evaluates nothing that cites it" in cli("coverage").out


def test_a_clause_leads_to_its_rules_and_its_scenarios(measured):
    clause = next(each for each in measured()["clauses"] if each["id"] == "bylaw/3")
    assert [rule["entry"] for rule in clause["rules"]] == ["parameters.cap"]
    assert [(each["line"], each["title"]) for each in clause["scenarios"]] == [(24, "A stay of 5 hours")]


def test_an_encoded_clause_that_nothing_cites_is_a_gap(park, cli):
    park.edit("rules/parking/clauses.yaml", ", not_encoded: They are heard in person.", "")
    assert "bylaw/4: no rule cites it" in cli("coverage").out


def test_a_failing_scenario_reaches_nothing(park, measured):
    park.edit(FEATURE, "| 5     | 9   |", "| 5     | 10  |")
    coverage = measured()
    assert ([each["line"] for each in coverage["failing"]], missed(coverage)) == ([24], [(33, "leads to `then`")])

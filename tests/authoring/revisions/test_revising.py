import json

import pytest

import congruo
from tests.toy.project import FILES, A, B

C = "rules/fines/revisions/c.yaml"


def dates(cli):
    fines = json.loads(cli("list", "--format", "json").out)["rulesets"][0]
    return [(each["revision"], each["amends"], each["from"], each["to"]) for each in fines["revisions"]]


def test_a_new_revision_amends_and_closes_the_one_before_and_changes_nothing_yet(project, cli):
    assert cli("revise", "fines", "c", "--from", "2024-03-01").code == 0
    assert dates(cli)[1:] == [("b", "a", "2022-01-01", "2024-02-29"), ("c", "b", "2024-03-01", None)]
    assert project.findings() == []
    assert json.loads(cli("diff", "fines", "b", "c", "--format", "json").out)["changes"] == []


def fines_on(project, *days):
    """A book that is 30 days late, at 2 EUR a day, is fined the cap."""
    project.write("data/loans.csv", "day,late\n" + "".join(f"{day},30\n" for day in days))
    return [fine for _, fine in sorted(congruo.run("fines", "data").tables["loans"].select("day", "fine").rows())]


def add_cap(project, id, cap):
    file = project.folder / f"rules/fines/revisions/{id}.yaml"
    file.write_text(file.read_text() + f"parameters:\n  cap: {{cites: act/2, value: {cap} EUR}}\n")


@pytest.mark.parametrize("days", [("--from", "2024-01-01"), ("--from", "2021-07-01", "--to", "2021-07-03")])
def test_a_revision_is_one_new_file(project, cli, days):
    before = project.contents()
    assert cli("revise", "fines", "c", *days).code == 0
    assert {path for path, data in project.contents().items() if before.get(path) != data} == {project.folder / C}


@pytest.mark.parametrize("day", ["2024-02-01", "01/02/2024", "1.2.2024", "20240201"])
def test_dates_are_read_as_in_a_snapshot(project, cli, day):
    assert "from 2024-02-01 to 2024-02-01" in cli("revise", "fines", "c", "--from", day, "--to", day).out


def test_the_earlier_revision_resumes_after_a_few_days(project, cli):
    assert "b resumes on 2024-03-04" in cli("revise", "fines", "c", "--from", "2024-03-01", "--to", "2024-03-03").out
    add_cap(project, "c", 5)
    assert fines_on(project, "2024-02-29", "2024-03-01", "2024-03-03", "2024-03-04") == [20, 5, 5, 20]
    assert project.findings() == []
    assert "except 2024-03-01 to 2024-03-03" in cli("list").out
    assert "fines b" in cli("show", "fines").out.splitlines()[0]


def test_a_lasting_revision_after_a_short_one_amends_the_one_that_resumed(project, cli):
    cli("revise", "fines", "c", "--from", "2022-01-01", "--to", "2022-01-02")
    add_cap(project, "c", 5)
    assert "it amends b" in cli("revise", "fines", "d", "--from", "2024-01-01").out
    assert fines_on(project, "2021-12-31", "2022-01-01", "2022-01-03", "2024-01-01") == [10, 5, 20, 20]
    assert project.findings() == []


def test_a_lasting_revision_inside_a_short_one_does_not_end_with_it_unasked(project, cli):
    cli("revise", "fines", "c", "--from", "2024-03-01", "--to", "2024-03-03")
    add_cap(project, "c", 5)
    before = project.contents()
    outcome = cli("revise", "fines", "d", "--from", "2024-03-02")
    assert (outcome.code, "start on 2024-03-04" in outcome.err, project.contents()) == (2, True, before)
    assert "it amends b from 2024-03-04," in cli("revise", "fines", "d", "--from", "2024-03-04").out
    assert "it amends c" in cli("revise", "fines", "e", "--from", "2024-03-02", "--to", "2024-03-03").out
    assert fines_on(project, "2024-03-02", "2024-03-04") == [5, 20]


def test_a_rule_set_follows_a_short_revision_of_one_that_it_uses(project, cli):
    cli("revise", "tariff", "t2", "--from", "2024-03-01", "--to", "2024-03-01")
    file = project.folder / "rules/tariff/revisions/t2.yaml"
    file.write_text(file.read_text() + "parameters:\n  rate: {value: 0 EUR}\n")
    assert fines_on(project, "2024-02-29", "2024-03-01", "2024-03-02") == [20, 0, 20]


@pytest.mark.parametrize(("last", "code"), [("2021-06-30", "usage"), ("2022-01-01", "overlap"), ("soon", "usage")])
def test_a_short_revision_cannot_end_before_its_start_or_reach_into_another(project, cli, last, code):
    outcome = cli("revise", "fines", "c", "--from", "2021-07-01", "--to", last)
    assert (outcome.code, f"[{code}]" in outcome.err, (project.folder / C).exists()) == (2, True, False)


def test_later_revisions_are_not_advised_to_inherit_a_change_for_a_few_days(project, cli):
    outcome = cli("revise", "fines", "c", "--from", "2021-07-01", "--to", "2021-07-02")
    assert ("a resumes on 2021-07-03" in outcome.out, "inherit" in outcome.out) == (True, False)


def test_a_revision_in_the_middle_takes_the_rest_of_the_days_and_says_who_does_not_inherit(project, cli):
    assert "b comes later and does not inherit from c" in cli("revise", "fines", "c", "--from", "2021-07-01").out
    assert dates(cli)[:2] == [("a", None, "2021-01-01", "2021-06-30"), ("c", "a", "2021-07-01", "2021-12-31")]
    assert project.findings() == []


def test_a_revision_for_any_day_can_be_closed_and_stays_sealed(project, cli):
    (project.folder / B).unlink()
    project.edit(A, "{from: 2021-01-01, to: 2021-12-31}", "always")
    cli("seal", "fines", "a")
    assert cli("revise", "fines", "c", "--from", "2024-01-01").code == 0
    assert dates(cli) == [("a", None, None, "2023-12-31"), ("c", "a", "2024-01-01", None)]
    assert project.findings() == []


def test_a_revision_that_is_already_closed_is_left_alone(project, cli):
    (project.folder / B).unlink()
    assert "[gap]" in cli("revise", "fines", "c", "--from", "2022-01-02").err
    assert cli("revise", "fines", "c", "--from", "2022-01-01").code == 0
    assert (project.folder / A).read_text(encoding="utf-8") == FILES[A]


@pytest.mark.parametrize(
    ("id", "day", "code"),
    [
        ("B", "2024-01-01", "duplicate"),
        ("rev 13", "2024-01-01", "usage"),
        ("c/d", "2024-01-01", "usage"),
        ("c", "02/13/2024", "usage"),
        ("c", "2022-01-01", "overlap"),
        ("c", "2020-01-01", "no-revision"),
    ],
)
def test_a_bad_request_writes_nothing(project, cli, id, day, code):
    before = project.contents()
    outcome = cli("revise", "fines", id, "--from", day)
    assert (outcome.code, f"[{code}]" in outcome.err, project.contents()) == (2, True, before)


@pytest.mark.parametrize("words", [("revise", "dtf03", "x", "--from", "2030-01-01"), ("seal", "dtf03", "rev12")])
def test_the_bundled_rules_are_not_changed_by_accident(cli, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    outcome = cli(*words)
    assert (outcome.code, "congruo init" in outcome.err) == (2, True)

"""Whether a record's rules are those of a release, here a made-up one; and `verify --digest`."""

import json
from html import unescape

import pytest

import congruo
from congruo.rulesets import releases
from congruo.rulesets.releases import Release
from tests.authoring.revisions.test_signing import SCENARIO
from tests.released import unpack_project
from tests.toy.project import FILES, T1, A, B, Project

CLAUSES = "rules/fines/clauses.yaml"


@pytest.fixture
def project(tmp_path, cli, monkeypatch):
    release = Release("1.0", {path: text.encode() for path, text in FILES.items()})
    monkeypatch.setattr(releases, "installed", lambda: release)
    return Project(tmp_path, cli, monkeypatch)


def verified(cli, *flags):
    assert cli("run", "fines", "data", "--record", "run.zip", "--overwrite", "--drafts").code == 0
    outcome = cli("verify", "run.zip", "--format", "json", *flags)
    return outcome.code, json.loads(outcome.out)


def test_layout_and_a_revision_that_judged_nothing_leave_the_rules_as_shipped(project, cli):
    project.write(A, "# A remark.\n" + FILES[A].replace("late * tariff", "late*tariff"))
    cli("revise", "fines", "c", "--from", "2030-01-01")
    code, found = verified(cli)
    assert (code, found["as_shipped"], found["rules"]["release"]) == (0, True, "1.0")
    assert found["rules"]["other_files"] == ["fines/revisions/a.yaml"]


@pytest.mark.parametrize(
    ("path", "old", "new", "difference"),
    [
        (B, "20 EUR", "0 EUR", "fines b: parameters.cap is changed from ours (value: 20 EUR -> 0 EUR)."),
        (T1, "2 EUR", "3 EUR", "tariff t1: parameters.rate is changed from ours (value: 2 EUR -> 3 EUR)."),
        (B, "published", "proposal", "fines b is changed from ours (sourced: published -> proposal)."),
        (CLAUSES, "Appeals.", "Pleas.", "Clause act/3 is changed from ours (says: Appeals. -> Pleas.)."),
    ],
)
def test_an_edit_is_named_though_it_is_sealed_and_the_record_verifies(project, cli, path, old, new, difference):
    project.edit(path, old, new)
    cli("seal", "fines", "b")
    code, found = verified(cli)
    assert (code, found["as_shipped"], found["rules"]["differences"]) == (0, False, [difference])


def test_a_revision_that_is_stretched_over_anothers_days_is_not_as_shipped(project, cli):
    (project.folder / B).unlink()
    project.edit(A, ", to: 2021-12-31", "")
    assert verified(cli)[1]["rules"]["differences"] == [
        "fines a is in force from 2021-01-01, and ours 2021-01-01 to 2021-12-31."
    ]


def test_verify_and_the_report_say_what_differs_who_signed_and_the_digest(project, cli):
    cli("revise", "fines", "c", "--from", "2022-02-01")
    project.edit("rules/fines/revisions/c.yaml", "# parameters:", "parameters: {cap: {cites: act/2, value: 7 EUR}}")
    project.write("features/c.feature", SCENARIO.format(day="2022-03-01", fine=7))
    project.write(
        "features/fines/retired-c.yaml", "format: 1\nretired: [{revision: c, entry: parameters.cap, why: Lower}]"
    )
    assert cli("seal", "fines", "c", "--by", "Compliance desk").code == 0
    digest = verified(cli)[1]["digest"]
    assert cli("report", "run.zip").code == 0
    page = (project.folder / "report.html").read_text(encoding="utf-8")
    for text in (cli("verify", "run.zip").out, unescape(page)):
        for words in ("NOT the rules", "value: 20 EUR -> 7 EUR", "fines c: signed by Compliance desk", digest):
            assert words in text


def test_another_digest_fails(project, cli):
    digest = verified(cli)[1]["digest"]
    assert cli("verify", "run.zip", "--digest", digest.upper()).code == 0
    assert cli("verify", "run.zip", "--digest", "").code == 2
    project.write("data/loans.csv", "day,late\n2022-03-01,1\n")
    code, found = verified(cli, "--digest", digest)
    assert (code, found["passed"], found["verdict"]) == (1, False, "other_digest")


@pytest.mark.parametrize("is_earlier", [False, True])
def test_the_real_rules_of_each_release_are_known(tmp_path, is_earlier):
    rules = unpack_project(tmp_path) / "rules" if is_earlier else None
    (data := tmp_path / "data").mkdir()
    (data / "days.csv").write_text("flow_day\n2025-03-12\n")
    congruo.run("dtf03", data, rules=rules).write_record(tmp_path / "run.zip")
    found = congruo.verify(tmp_path / "run.zip").to_dict()
    assert (found["as_shipped"], found["rules"]["release"]) == (True, releases.known()[-1 if is_earlier else 0].version)

"""Errata, rebases and signatures in the toy project, where revision b caps a fine at 20 EUR from 2022."""

import json

import pytest

import congruo
from tests.toy.project import B

C, FIX = "rules/fines/revisions/c.yaml", "rules/fines/revisions/b2.yaml"
CAP = "parameters:\n  cap: {{cites: act/2, value: {} EUR}}\n"
SIGN = ("--despite", "Tested elsewhere.", "--by")


@pytest.fixture
def project(project, cli):
    for ruleset, revision in [("tariff", "t1"), ("fines", "a"), ("fines", "b")]:
        assert cli("seal", ruleset, revision).code == 0
    project.write("data/loans.csv", "day,late\n2022-06-01,40\n")
    project.write("later/loans.csv", "day,late\n2030-06-01,40\n")
    return project


def fine(data="data", **options):
    """Forty days at 2 EUR are over every cap here, so the fine is the cap."""
    return congruo.run("fines", data, **options).tables["loans"]["fine"].item()


def revise(project, id, *flags, text=""):
    assert project.cli("revise", "fines", id, *flags).code == 0
    path = f"rules/fines/revisions/{id}.yaml"
    project.write(path, project.read(path) + text)


def listed(cli):
    rulesets = json.loads(cli("list", "--format", "json").out)["rulesets"]
    return {each["revision"]: each for ruleset in rulesets for each in ruleset["revisions"]}


def test_an_erratum_takes_the_place_of_its_revision_only_once_it_is_sealed(project, cli):
    revise(project, "b2", "--corrects", "b", text=CAP.format(25))
    assert (fine(), fine(drafts=True), fine(revision="b2"), listed(cli)["b"]["corrected_by"]) == (20, 25, 25, None)
    assert cli("seal", "fines", "b2").code == 0
    assert (fine(), fine(revision="b"), project.findings()) == (25, 20, [])
    assert (listed(cli)["b"]["seal"], listed(cli)["b"]["corrected_by"]["revision"]) == ("sealed", "b2")
    project.edit(FIX, "25 EUR", "26 EUR")
    assert "b2 has changed since it was sealed" in cli("run", "fines", "data").err


@pytest.mark.parametrize(
    ("flags", "refusal"),
    [
        (["--corrects", "c"], "`c` is not sealed"),
        (["--corrects", "b"], "already has the erratum `b2`"),
        (["--corrects", "a", "--from", "2021-01-01"], "Leave the dates out"),
        (["--corrects", "z"], "no revision `z`"),
        ([], "Give --from DATE, or for an erratum --corrects OLD"),
    ],
)
def test_an_erratum_that_makes_no_sense_is_refused(project, cli, flags, refusal):
    revise(project, "c", "--from", "2030-01-01")
    revise(project, "b2", "--corrects", "b")
    before, refused = project.contents(), cli("revise", "fines", "x", *flags)
    assert (refused.code, refusal in refused.err, project.contents()) == (2, True, before)


def test_an_erratum_cannot_have_other_days(project):
    revise(project, "b2", "--corrects", "b")
    project.edit(FIX, "2022-01-01", "2022-01-02")
    assert "b2.yaml:5:1 overlap" in project.findings()


def test_what_builds_on_a_corrected_revision_is_refused_until_it_is_rebased_and_sealed(project, cli):
    for id, day in (("c", "2030-01-01"), ("d", "2031-01-01")):
        revise(project, id, "--from", day)
        cli("seal", "fines", id)
    project.write(C, project.read(C).replace("\n", "\r\n").encode("utf-16"))
    revise(project, "b2", "--corrects", "b", text=CAP.format(25))
    assert fine("later") == 20
    assert "congruo rebase fines c" in cli("seal", "fines", "b2").out
    assert (fine(), "congruo rebase fines c" in cli("run", "fines", "later").err) == (25, True)
    assert "`c` comes before `d`" in cli("rebase", "fines", "d").err
    rebased = cli("rebase", "fines", "c").out
    assert all(text in rebased for text in ("value: 20 EUR -> 25 EUR", "seal fines c --by", "seal fines d --by"))
    assert "amends: b2\r\n" in (project.folder / C).read_bytes().decode("utf-16").replace('"', "")
    assert "a rebase changed what it inherits" in cli("run", "fines", "later").err
    assert [cli("seal", "fines", id).code for id in "cd"] == [0, 0]
    assert (fine("later"), project.findings()) == (25, [])
    assert "needs no rebase" in cli("rebase", "fines", "c").out


@pytest.mark.parametrize("cap", [20, 30])
def test_a_rebase_stops_where_both_write_one_entry(project, cli, cap):
    revise(project, "c", "--from", "2030-01-01", text=CAP.format(cap))
    revise(project, "b2", "--corrects", "b", text=CAP.format(25))
    cli("seal", "fines", "b2")
    before, refused = project.contents(), cli("rebase", "fines", "c")
    assert (refused.code, f"25 EUR -> {cap} EUR" in refused.err, project.contents()) == (2, True, before)
    assert cli("rebase", "fines", "c", "--keep", "parameters.capp").code == 2
    assert cli("rebase", "fines", "c", "--keep", "parameters.cap").code == 0
    assert fine("later", drafts=True) == cap


def test_of_two_errata_from_two_branches_neither_is_lost(project, cli):
    revise(project, "b2", "--corrects", "b")
    project.write("rules/fines/revisions/b1.yaml", project.read(FIX).replace('"b2"', '"b1"') + CAP.format(25))
    cli("seal", "fines", "b1")
    assert "`b2` corrects `b`, and would undo `b1`" in cli("seal", "fines", "b2").err
    assert (cli("rebase", "fines", "b2").code, cli("seal", "fines", "b2").code) == (0, 0)
    assert (fine(), listed(cli)["b1"]["corrected_by"]["revision"]) == (25, "b2")


def test_a_signature_adds_one_file_and_one_name_counts_once(project, cli):
    before = project.contents()
    for flags in (["Anna Rossi"], ["ANNA ROSSI", "--note", "Again."], ["Bo"]):
        assert cli("seal", "fines", "b", *SIGN, *flags).code == 0
    after = project.contents()
    assert (before.items() <= after.items(), len(after) - len(before)) == (True, 3)
    assert [each["by"] for each in listed(cli)["b"]["signed"]] == ["ANNA ROSSI", "Bo"]


@pytest.mark.parametrize("pattern", ["a.yaml", "a@*.yaml"])
def test_a_damaged_seal_or_signature_affects_one_revision(project, cli, pattern):
    assert cli("seal", "fines", "a", *SIGN, "Anna").code == 0
    [file] = (project.folder / "rules/fines/seals").glob(pattern)
    file.write_text("<<<<<<< HEAD\n" + file.read_text())
    assert ([listed(cli)[id]["seal"] for id in "ab"], fine()) == (["unreadable", "sealed"], 20)
    assert [finding.partition(":")[0] for finding in project.findings()] == [file.name]
    project.edit(B, "20 EUR", "21 EUR")
    assert "b.yaml:7:3 broken-seal" in project.findings()

"""A folder of each earlier release is brought to the installed release, and its records still open.

revised-VERSION.zip holds the files that its tutorial changed or added: a sealed revision, a clause and a scenario.
"""

import io
import json
import shutil
from zipfile import ZipFile

import pytest

import congruo
from congruo.rulesets import releases
from congruo.version import VERSION
from tests.released import FOLDER


def test_the_package_keeps_what_each_earlier_release_shipped():
    with ZipFile(FOLDER / "project-0.1.0.zip") as project:
        assert releases.earlier()[-1].files == {name: project.read(name) for name in project.namelist()}
    assert all(releases.number(each.version) < releases.number(VERSION) for each in releases.earlier())


def outcomes(folder):
    """Period 1 starts at midnight, so a lead of 27 minutes shuts its gate at 23:33."""
    (data := folder / "data").mkdir(exist_ok=True)
    (data / "days.csv").write_text("flow_day\n")
    rows = [
        "a,PN,2029-12-31,1,2029-12-30T23:32",
        "b,PN,2030-01-01,1,2029-12-31T23:32",
        "c,PN,2030-01-01,1,2029-12-31T23:33",
    ]
    (data / "submissions.csv").write_text("\n".join(["submission,session,flow_day,period,submitted_at", *rows]))
    return congruo.run("dtf03", data).tables["verdicts"].sort("submission")["outcome"].to_list()


def revised_project(folder, version):
    """Since 0.2.0 a folder also keeps the release's own files, as they were received."""
    [release] = (each for each in releases.earlier() if each.version == version)
    ZipFile(io.BytesIO(release.packed())).extractall(folder)
    if version != "0.1.0":
        (folder / ".congruo").mkdir(exist_ok=True)
        (folder / ".congruo/release.zip").write_bytes(release.packed())
    shutil.unpack_archive(FOLDER / f"revised-{version}.zip", folder)
    return folder


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_its_seals_open_unchanged_and_take_a_signature_beside_them(tmp_path, cli, monkeypatch, version):
    monkeypatch.chdir(revised_project(tmp_path, version))
    before = {path: path.read_bytes() for path in tmp_path.glob("rules/**/*.yaml")}
    shutil.rmtree("features")  # a signature would run them
    signed = cli("seal", "dtf03", "rev13", "--by", "Risk desk", "--despite", "Tested earlier.")
    assert signed.code == 0, signed.err
    rulesets = json.loads(cli("list", "--format", "json").out)["rulesets"]
    revisions = {each["revision"]: each for ruleset in rulesets for each in ruleset["revisions"]}
    assert {each["seal"] for each in revisions.values()} == {"sealed"}
    earlier = ["Compliance office"] if version == "0.2.0" else []
    assert [each["by"] for each in revisions["rev13"]["signed"]] == [*earlier, "Risk desk"]
    assert all(path.read_bytes() == data for path, data in before.items())


@pytest.mark.parametrize("ruleset", ["dtf03", "dtf22", "mi-xbid", "pce-dtf4"])
def test_a_record_of_the_second_release_verifies(ruleset):
    check = congruo.verify(FOLDER / f"record-{ruleset}-0.2.0.zip").to_dict()
    assert (check["verdict"], check["rules"]["release"], check["as_shipped"]) == ("verified", "0.2.0", True)


def test_a_warning_that_is_now_a_question_need_no_longer_be_removed(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(revised_project(tmp_path, "0.2.0"))
    heading = 'format: 1\nrevision: own\namends: "2025"\nin_force: {from: 2030-01-01}\nsourced: published\n'
    (tmp_path / "rules/dtf22/revisions/own.yaml").write_text(heading + "warnings:\n  odd_periods: removed\n")
    assert "removed the warning odd_periods" in cli("upgrade").out
    assert (tmp_path / "rules/dtf22/revisions/own.yaml").read_text() == heading


@pytest.mark.parametrize("version", ["0.1.0", "0.2.0"])
def test_our_corrections_arrive_its_own_gate_holds_and_a_later_edit_is_noticed(tmp_path, cli, monkeypatch, version):
    monkeypatch.chdir(revised_project(tmp_path, version))
    assert outcomes(tmp_path) == ["rejected", "accepted", "rejected"]
    assert "congruo upgrade" in cli("list").out

    outcome = cli("upgrade")
    assert (outcome.code, "1 passed, 0 failed" in outcome.out) == (0, True), outcome.out + outcome.err
    assert all((tmp_path / path).read_bytes() == data for path, data in releases.installed().files.items())
    assert cli("seal", "dtf03", "rev13", "--reseal").code == 0
    assert outcomes(tmp_path) == ["rejected", "accepted", "rejected"]

    revision = tmp_path / "rules/dtf03/revisions/rev13.yaml"
    revision.write_bytes(revision.read_bytes().replace(b"27 min", b"20 min"))
    assert "`parameters.nomination_lead` has changed since the sealing of dtf03 rev13." in cli("lint").out

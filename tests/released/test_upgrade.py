"""A folder of release 0.1.0 is brought to the installed release.

revised-0.1.0.zip holds the files that its tutorial changed or added: a sealed revision, a clause and a scenario.
"""

import shutil
from zipfile import ZipFile

import congruo
from congruo.rulesets import releases
from congruo.version import VERSION
from tests.released import FOLDER, unpack_project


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


def test_our_corrections_arrive_its_own_gate_holds_and_a_later_edit_is_noticed(tmp_path, cli, monkeypatch):
    monkeypatch.chdir(unpack_project(tmp_path))
    shutil.unpack_archive(FOLDER / "revised-0.1.0.zip", tmp_path)
    assert "congruo upgrade" in cli("list").out

    outcome = cli("upgrade")
    assert (outcome.code, "1 passed, 0 failed" in outcome.out) == (0, True), outcome.out + outcome.err
    assert all((tmp_path / path).read_bytes() == data for path, data in releases.installed().files.items())
    assert outcomes(tmp_path) == ["rejected", "accepted", "rejected"]

    revision = tmp_path / "rules/dtf03/revisions/rev13.yaml"
    revision.write_bytes(revision.read_bytes().replace(b"27 min", b"20 min"))
    assert "`parameters.nomination_lead` has changed since the sealing of dtf03 rev13." in cli("lint").out

"""A compliance team's year, with real git: two branches, a merge, a rebase, two signers, and an erratum."""

import json
import shutil
import subprocess
from decimal import Decimal
from pathlib import Path

import pytest

import congruo

RULES = Path("rules/pce-dtf4")
REV07 = """
parameters:
  request_cap: {cites: dtf04/rev07/cap, value: 10000 MWh}
rules:
  queue:
    size: {cites: dtf04/rev07/cap, unit: MWh, value: sum(abs(slices.energy))}
    reason:
      first:
        request_too_large: {before: day_closed, cites: dtf04/rev07/cap, says: Too large., when: size > request_cap}
"""
REV08 = "\nparameters:\n  maintenance_margin: {cites: dtf04/rev08/cap, value: 5%}\n"
ERRATUM = "\nparameters:\n  request_cap: {cites: dtf04/rev07a/cap, value: 12000 MWh}\n"
DAY = {
    "accounts": "account,participant,kind\nA_INJ,ALFA,injection",
    "days": "flow_day,minutes,settlement_date,estimated_cct\n2027-04-14,60,2027-04-22,10",
    "guarantees": "participant,kind,amount\nALFA,bank,400000",
    "participants": "participant,pce_share,vat_sale,vat_purchase\nALFA,0.5,0.22,0.22",
    "requests": "request,kind,account,flow_day,period,side,quantity,submitted_at,status\n"
    "R1,transaction,A_INJ,2027-04-14,1,sell,5000,{day} 09:00,submitted\n"
    "R1,transaction,A_INJ,2027-04-14,2,sell,5500,{day} 09:00,submitted",
}


def git(*words):
    identity = ["-c", "user.name=Desk", "-c", "user.email=desk@example.org", "-c", "commit.gpgsign=false"]
    subprocess.run(["git", *identity, *words], check=True, capture_output=True)


def commit():
    git("add", "-A")
    git("commit", "-m", "Work")


def revise(cli, id, flags, text, says):
    assert cli("revise", "pce-dtf4", id, *flags).code == 0
    with (RULES / f"revisions/{id}.yaml").open("a") as file:
        file.write(text)
    (RULES / "clauses").mkdir(exist_ok=True)
    heading = "format: 1\ndocument: dtf04\nname: Made up\nsourced: published\nclauses:\n"
    (RULES / f"clauses/{id}.yaml").write_text(f"{heading}  dtf04/{id}/cap: {{place: one, says: {says}}}\n")


def sign(cli, id, name):
    signed = cli("seal", "pce-dtf4", id, "--by", name, "--despite", "The scenarios follow.")
    assert signed.code == 0, signed.err


def judge(cli, name, day, *flags):
    Path(name).mkdir(exist_ok=True)
    for table, text in DAY.items():
        Path(name, f"{table}.csv").write_text(text.format(day=day) + "\n")
    return cli("run", "pce-dtf4", name, "--at", f"{day}T12:00", *flags)


@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_from_two_branches_to_an_erratum_and_the_past_judged_again(tmp_path, cli, monkeypatch):
    cli("init", tmp_path / "desk")
    monkeypatch.chdir(tmp_path / "desk")
    shutil.rmtree("features")  # each signature would run them
    git("init", "-b", "main")
    commit()
    git("switch", "-c", "april")
    revise(cli, "rev08", ["--from", "2027-04-01"], REV08, "The margin is 5%.")
    sign(cli, "rev08", "Anna")
    commit()
    git("switch", "main")
    revise(cli, "rev07", ["--from", "2027-03-01"], REV07, "A request is at most 10000 MWh.")
    sign(cli, "rev07", "Anna")
    commit()
    git("merge", "april", "-m", "Join")
    assert "would undo `rev07`." in " ".join(cli("list").out.split())
    assert "congruo rebase pce-dtf4 rev08" in judge(cli, "april", "2027-04-02").err

    assert "+ parameters.request_cap" in cli("rebase", "pce-dtf4", "rev08").out
    assert "needs signing again" in judge(cli, "april", "2027-04-02").err
    commit()
    git("switch", "-c", "risk")
    sign(cli, "rev08", "Bruno")
    commit()
    git("switch", "main")
    sign(cli, "rev08", "Anna")
    commit()
    git("merge", "risk", "-m", "Join")
    for name, day in (("march", "2027-03-02"), ("april", "2027-04-02")):
        assert "request_too_large" in judge(cli, name, day, "--record", f"records/{name}.zip").out

    revise(cli, "rev07a", ["--corrects", "rev07"], ERRATUM, "A request is at most 12000 MWh.")
    assert "rev07a is not sealed, and played no part" in cli("impact", "records/march.zip").out
    sign(cli, "rev07a", "Carla")
    rulesets = json.loads(cli("list", "--format", "json").out)["rulesets"]
    listed = {each["revision"]: each for ruleset in rulesets for each in ruleset["revisions"]}
    assert sorted(each["by"] for each in listed["rev08"]["signed"]) == ["Anna", "Bruno"]
    assert (listed["rev07"]["standing"][:6], listed["rev07"]["corrected_by"]["signed"][0]["by"]) == ("signed", "Carla")
    refused = cli("impact", "records")
    assert (refused.code, "1 record was NOT judged again" in refused.out) == (2, True)
    assert cli("rebase", "pce-dtf4", "rev08").code == 0
    sign(cli, "rev08", "Anna")

    again = congruo.Rules().impact_on_records("records")
    found = again.to_dict()
    assert (again.passed, found["changed"]) == (False, 2)
    assert [each["cause"] for each in found["causes"]] == ["pce-dtf4 parameters.request_cap"]
    assert (
        "acknowledgements.outcome request=R1: Reject → Accept" in cli("impact", "records/march.zip", "--limit", "9").out
    )
    exposure = next(each for each in found["totals"] if each["of"] == "capacity.exposure")
    assert (Decimal(exposure["net"]), exposure["unit"]) == (2 * -10500 * 10 * Decimal("1.22"), "EUR")
    nets = {each["of"]: (Decimal(each["net"]), each["unit"]) for each in found["totals"]}
    assert nets["totals.rejected_energy"] == (2 * -10500, "MWh")
    assert "acknowledgements.available_after" not in nets  # a running balance has no sum
    verified = cli("verify", "records/march.zip")
    assert (verified.code, "rev07 has been corrected by rev07a (signed by Carla" in verified.out) == (0, True)
    assert "rev08 now has another text" in cli("verify", "records/april.zip").out

"""A ledger accounts for every day, adds up exactly, and shows what was done to it."""

import errno
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from threading import Barrier
from zipfile import ZipFile

import polars as pl
import pytest

import congruo
from congruo.audit.ledger import filing
from congruo.audit.records.archive import pack
from tests import toy
from tests.audit.ledgers import LOANS, Lender, write_desk


@pytest.fixture
def lender(tmp_path):
    return Lender(tmp_path)


@pytest.fixture
def three_days(lender):
    lender.digests = [lender.file(loan) for loan in ("01,Ada,2,1.50", "02,Bo,0,", "03,Ada,1,0.25")]
    return lender


@pytest.fixture(scope="module")
def rules():
    return congruo.Rules()


def whole_sums(view):
    sums = {(total["name"], ""): total["value"] for total in view["totals"]}
    for total in view["totals"]:
        for column in {"portfolio", "unit"} & total["by"].keys():
            sums |= {(total["name"], name): each["value"] for name, each in total["by"][column].items()}
    return {key: Decimal(value) for key, value in sums.items()}


def test_a_month_day_by_day_has_the_totals_of_one_run_and_of_plain_arithmetic(tmp_path, rules):
    """26 October has 100 periods."""
    days = [date(2025, 10, 1) + timedelta(n) for n in range(31)]
    expected = write_desk(tmp_path / "month", days)
    month = rules.run("dtf22", tmp_path / "month")
    month.write_ledger(tmp_path / "at-once")
    for day in days:
        write_desk(tmp_path / str(day), [day])
        rules.run("dtf22", tmp_path / str(day)).write_ledger(tmp_path / "daily")
    daily, at_once = (congruo.ledger(tmp_path / name).to_dict() for name in ("daily", "at-once"))
    assert whole_sums(daily) == expected
    assert daily["totals"] == at_once["totals"]
    assert [day["status"] for day in daily["days"]] == ["exceptions"] * 31
    assert {(each["name"], ""): Decimal(each["value"]) for each in month.manifest["totals"]}.items() <= expected.items()
    assert f"Value of the imbalances (a proposal): ≈{expected['imbalance_value', '']:,.2f} EUR." in " ".join(
        str(month).split()
    )
    by_clause = daily["totals"][0]["by"]["clauses"]
    assert Decimal(by_clause["dtf22/2/margins"]["value"]) == expected["corrected_energy", ""]


def test_a_missing_price_spoils_only_its_own_day_and_no_total_is_called_whole(tmp_path, rules, cli):
    """30 March has 92 periods. The run also skips 31 March."""
    days = [date(2025, 3, 29), date(2025, 3, 30), date(2025, 4, 1)]
    write_desk(tmp_path / "days", days, unpriced=[(days[1], 92)])
    result = rules.run("dtf22", tmp_path / "days")
    assert "in the 566 of 568 rows that have a value" in " ".join(str(result).split())
    assert [total["value"] for total in result.manifest["totals"]] == [None] * 4
    result.write_ledger(tmp_path / "ledger")
    view = congruo.ledger(tmp_path / "ledger", verify=True).to_dict()
    assert view["verified"]
    assert [(day["status"], day["doubts"]) for day in view["days"]] == [
        ("exceptions", []),
        ("incomplete", ["no_price"]),
        ("missing", []),
        ("exceptions", []),
    ]
    assert [(each["value"], each["lacking_days"]) for each in view["totals"]] == [
        (None, ["2025-03-30", "2025-03-31"])
    ] * 4
    first = json.loads(cli("ledger", tmp_path / "ledger", "--to", "2025-03-29", "--format", "json").out)
    assert whole_sums(first) == write_desk(tmp_path / "first", days[:1])


def test_a_provisional_run_is_incomplete_until_a_final_one_supersedes_it(tmp_path, note_8, rules):
    def day_after(at):
        rules.run("dtf22", note_8, at=at).write_ledger(tmp_path / "ledger")
        [day] = congruo.ledger(tmp_path / "ledger").to_dict()["days"]
        return day["status"], day["doubts"], len(day["superseded"])

    assert day_after("2025-03-11T23:10") == ("incomplete", ["provisional"], 0)
    assert day_after("2025-03-12T23:50") == ("clean", [], 1)


def test_now_is_an_instant_that_the_record_holds(tmp_path, note_8, cli):
    before = datetime.now(UTC).replace(microsecond=0)
    done = cli("run", "dtf22", note_8, "--at", "now", "--ledger", tmp_path / "ledger", "--format", "json")
    filed = json.loads(done.out)["ledger"]
    with ZipFile(tmp_path / "ledger" / filed["record"]) as record:
        at = datetime.fromisoformat(json.loads(record.read("record.json"))["options"]["at"])
    assert before <= at <= datetime.now(UTC)
    assert cli("ledger", tmp_path / "ledger", "--verify", "--strict", "--digest", filed["digest"]).code == 0


def test_a_skipped_day_is_named_and_leaves_every_total_in_part(lender, cli):
    lender.file("01,Ada,2,1.50")
    lender.file("03,Bo,0,")
    assert lender.statuses(None, "2025-03-04") == {1: "exceptions", 2: "missing", 3: "clean", 4: "missing"}
    [total] = lender.view()["totals"]
    assert (total["value"], total["known"], total["by"]["reader"]["Ada"]["value"]) == (None, "1.5", None)
    code, out, _ = cli("ledger", lender.ledger, "--verify")
    assert code == 0
    assert "Never checked: 2025-03-02." in out
    assert "Fines: 1.50 EUR in part" in out
    assert cli("ledger", lender.ledger, "--from", "2025-03-03", "--strict").code == 0
    assert cli("ledger", lender.ledger, "--from", "2025-03-02", "--strict").code == 1


def test_a_later_run_supersedes_only_its_own_days_and_a_repeat_files_nothing(lender, cli):
    first = lender.snapshot("01,Ada,2,1.50", "02,nobody,3,9", "03,Bo,1,2")
    command = ("run", "toy", first, "--rules", lender.rules, "--ledger", lender.ledger)
    assert "Filed as entry 1" in cli(*command).out
    assert lender.statuses() == {1: "exceptions", 2: "incomplete", 3: "exceptions"}
    digest = lender.file("02,Cy,3,4")
    repeat = cli(*command).out
    assert "Already filed, as entry 1" in repeat
    assert "A later run of 2025-03-02 still supersedes it." in repeat
    view = lender.view(verify=True)
    assert (view["digest"], view["verified"], view["totals"][0]["value"]) == (digest, True, "7.5")
    assert [(day["entry"], len(day["superseded"])) for day in view["days"]] == [(1, 0), (2, 1), (1, 0)]


@pytest.fixture
def corrected(lender):
    """Two days are filed, with Ada's fine of 1 March corrected from 1 to 5."""
    toy.folder(lender.rules, LOANS.replace("  loans:\n", "  loans:\n    key: [day, reader]\n", 1))
    (fix := lender.folder / "fix.csv").write_text("day,reader,late,fine\n2025-03-01,Ada,2,5\n")
    lender.file("01,Ada,2,1", "02,Bo,1,2", amend=[fix])
    return lender


def test_a_rerun_that_forgets_a_correction_is_not_filed_unless_it_says_so(corrected, cli, tmp_path):
    command = ("run", "toy", corrected.snapshot("01,Ada,2,1"), "--rules", corrected.rules, "--ledger", corrected.ledger)
    code, _, err = cli(*command, "--out", tmp_path / "out")
    assert (code, "fix.csv, row 2" in err, "--drop-corrections" in err) == (2, True, True)
    assert (corrected.view()["totals"][0]["value"], (tmp_path / "out").exists()) == ("7", False)
    assert cli(*command, "--drop-corrections").code == 0
    assert corrected.view()["totals"][0]["value"] == "3"


def test_a_rerun_needs_only_the_corrections_of_its_own_days_in_any_form(corrected):
    corrected.file("02,Bo,1,3")
    fix = corrected.folder / "fix.csv"
    fix.write_text("day,reader,late,fine\n2025-03-01,Cy,1,10\n")
    with pytest.raises(congruo.UsageError, match="Entry 1 has this correction for 2025-03-01"):
        corrected.file("01,Ada,2,1", amend=[fix])
    corrected.file("01,Ada,2,5", amend=[fix])
    with pytest.raises(congruo.UsageError, match="Entry 3 has this correction"):
        corrected.file("01,Ada,2,5")
    fix.write_text("day,reader,late,fine\n2025-03-01,Cy,1,20\n")
    corrected.file("01,Ada,2,5", amend=[fix])
    assert corrected.view()["totals"][0]["value"] == "28"


def test_two_rule_sets_keep_their_own_days(lender, note_8, rules):
    lender.file("12,Ada,2,1.50")
    rules.run("dtf22", note_8).write_ledger(lender.ledger)
    rules.run("pce-dtf4", Path(__file__).parents[2] / "rules/pce-dtf4/example", at="2025-03-11T12:00").write_ledger(
        lender.ledger
    )
    view = lender.view(verify=True)
    assert view["verified"]
    assert [(day["ruleset"], day["flow_day"], day["status"]) for day in view["days"]] == [
        ("toy", "2025-03-12", "exceptions"),
        ("dtf22", "2025-03-12", "clean"),
        ("pce-dtf4", "2025-03-11", "exceptions"),
    ]


def test_a_what_if_is_refused_and_nothing_is_written(lender, cli, tmp_path):
    snapshot = lender.snapshot("01,Ada,2,1.50")
    (snapshot / "layout.yaml").write_text("format: 1\nloans:\n  what_if:\n    2: {late: 0}\n")
    code, _, err = cli(
        "run", "toy", snapshot, "--rules", lender.rules, "--ledger", lender.ledger, "--out", tmp_path / "out"
    )
    assert (code, "A what-if is not what happened" in err) == (2, True)
    assert not lender.ledger.exists()
    assert not (tmp_path / "out").exists()


def test_only_the_sealed_rules_in_force_make_a_clean_day(lender, cli):
    other = "format: 1\nrevision: two\namends: one\nin_force: on_request\nsourced: proposal\n"
    toy.folder(lender.rules, LOANS, two=other)
    assert cli("seal", "toy", "one", "--rules", lender.rules, "--by", "Rossi", "--despite", "It is a toy.").code == 0
    lender.file("01,Ada,0,")
    lender.file("02,Ada,0,", revision="two")
    view = lender.view(verify=True)
    assert view["verified"]
    assert [day["doubts"] for day in view["days"]] == [[], ["draft", "not_in_force"]]
    assert [(each["days"], each["revisions"][0]["signed_by"]) for each in view["rules"]] == [
        (["2025-03-01"], ["Rossi"]),
        (["2025-03-02"], []),
    ]


def rewritten(record, *, renewing):
    with ZipFile(record) as archive:
        members = {name: archive.read(name).replace(b"Bo,0", b"Bo,5") for name in archive.namelist()}
    if renewing:
        return pack(record, {name: data for name, data in members.items() if name != "SHA256SUMS"})
    with ZipFile(record, "w") as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return None


def edited(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


DAMAGE = {
    "toy_2025-03-02.zip, is missing": lambda record: record.unlink(),
    "was altered in inputs/loans.csv": lambda record: rewritten(record, renewing=False),
    "it was altered or swapped": lambda record: rewritten(record, renewing=True),
    "is not the one that was filed": lambda record: shutil.copy(next(record.parents[1].glob("*1/*.zip")), record),
    "is not a zip file": lambda record: record.write_bytes(b"PK"),
    "entry-000002/entry.json is missing": lambda record: shutil.rmtree(record.parent),
    "was changed or swapped": lambda record: edited(record.with_name("entry.json"), '"rows": 0', '"rows": 1'),
}


@pytest.mark.parametrize("words", DAMAGE)
def test_damage_is_named_with_its_day(three_days, cli, words):
    DAMAGE[words](three_days.record(2))
    code, out, _ = cli("ledger", three_days.ledger, "--verify", "--format", "json")
    view = json.loads(out)
    [damage] = view["damage"]
    assert (code, damage["entry"], damage["days"], words in damage["message"]) == (1, 2, ["2025-03-02"], True)
    assert [day["status"] for day in view["days"]] == ["exceptions", "incomplete", "exceptions"]
    assert view["totals"][0]["value"] is None
    assert cli("ledger", three_days.ledger, "--verify", "--from", "2025-03-03").code == 1


def test_a_lost_last_entry_is_found_and_stays_found(three_days):
    shutil.rmtree(three_days.record(3).parent)
    assert three_days.statuses()[3] == "incomplete"
    three_days.file("03,Ada,1,0.25")
    view = three_days.view()
    assert ([each["entry"] for each in view["damage"]], view["entries"], view["totals"][0]["value"]) == ([3], 4, "1.75")


def test_a_superseded_run_does_not_stand_in_for_a_lost_one(three_days, cli):
    three_days.file("03,Ada,1,9")
    shutil.rmtree(three_days.record(4).parent)
    view = three_days.view()
    day = view["days"][2]
    assert (day["status"], day["entry"], day["exceptions"], len(day["superseded"])) == ("incomplete", None, {}, 1)
    assert view["totals"][0]["known"] == "1.5"
    page = three_days.folder / "month.html"
    assert "The records were not opened" in cli("ledger", three_days.ledger, "--out", page).out
    assert "Superseded: " in page.read_text("utf-8")


def test_lost_entries_whose_days_are_unknown_put_all_earlier_days_in_doubt(three_days):
    three_days.file("04,Bo,0,")
    for number in (2, 3):
        shutil.rmtree(three_days.record(number).parent)
    assert three_days.statuses() == {1: "incomplete", 2: "missing", 3: "incomplete", 4: "clean"}


def test_a_rewritten_end_is_found_by_the_record_and_by_the_kept_digest(three_days):
    (three_days.ledger / "ledger.json").unlink()
    edited(three_days.record(3).with_name("entry.json"), '"0.25"', '"0.05"')
    assert "does not give the figures" in three_days.view(verify=True)["damage"][0]["message"]
    shutil.rmtree(three_days.record(3).parent)
    assert three_days.view(digest=three_days.digests[1])["damage"] == []
    assert "No entry has the digest" in three_days.view(digest=three_days.digests[2])["damage"][0]["message"]


@pytest.mark.parametrize("content", [b"", b"[]", b"\xff\xfe", b'{"format": 1}', b"[" * 100_000])
def test_an_unreadable_entry_is_damage_and_a_later_format_is_refused(lender, cli, content):
    lender.file("01,Ada,2,1.50")
    (lender.ledger / "ledger.json").write_bytes(content)
    (entry := lender.record(1).with_name("entry.json")).write_bytes(content)
    code, out, _ = cli("ledger", lender.ledger, "--verify")
    assert (code, "is not an entry" in out) == (1, True)
    entry.write_text('{"format": 2}')
    code, _, err = cli("ledger", lender.ledger)
    assert (code, "has format 2" in err) == (2, True)


def test_writers_that_meet_each_get_a_number(lender, monkeypatch):
    """All four have read the same ledger, and want the same number. Two of them have the same run."""
    results = [lender.run(f"0{day},Ada,1,1") for day in (1, 2, 3, 3)]
    barrier, took_place = Barrier(4), filing._took_place

    def together(stage, target):
        if target.name == "entry-000001":
            barrier.wait(60)
        return took_place(stage, target)

    monkeypatch.setattr(filing, "_took_place", together)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda result: result.write_ledger(lender.ledger), results))
    view = lender.view(verify=True)
    assert (view["entries"], view["verified"], view["totals"][0]["value"]) == (3, True, "3")


KILLED = """
import os, sys, congruo
from congruo.audit.ledger import filing
write = filing._write
def dying(path, data):
    write(path, data[:50] if (path.name == "entry.json") == (sys.argv[1] == "before") else data)
    if path.stat().st_size == 50:
        os._exit(9)
filing._write = dying
congruo.run("toy", sys.argv[2], rules=sys.argv[3]).write_ledger(sys.argv[4])
"""


@pytest.mark.parametrize(("moment", "entries"), [("before", 1), ("after", 2)])
def test_a_writer_that_dies_leaves_its_entry_whole_or_absent(lender, moment, entries):
    lender.file("01,Ada,2,1.50")
    words = [sys.executable, "-c", KILLED, moment, lender.snapshot("02,Bo,1,1"), lender.rules, lender.ledger]
    assert subprocess.run(words, check=False).returncode == 9
    assert (lender.view(verify=True)["verified"], lender.view()["entries"]) == (True, entries)
    lender.file("02,Bo,1,1")
    assert (lender.view(verify=True)["verified"], lender.view()["entries"]) == (True, 2)


@pytest.mark.parametrize(("writes", "code"), [(0, 2), (1, 2), (2, 0)])
def test_a_full_disk_files_all_or_nothing(lender, cli, monkeypatch, writes, code):
    """The disk fills up at the record, at the entry, or at the head."""
    lender.file("01,Ada,2,1.50")
    room = iter(range(writes))

    def fsync(_):
        if next(room, None) is None:
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", fsync)
    done = cli("run", "toy", lender.snapshot("02,Bo,1,1"), "--rules", lender.rules, "--ledger", lender.ledger)
    assert (done.code, "no space left" in done.err) == (code, bool(code))
    assert (lender.view(verify=True)["verified"], lender.view()["entries"]) == (True, 1 if code else 2)
    assert not list(lender.ledger.glob(".*"))


def test_a_page_and_a_workbook_keep_names_as_text_and_parts_apart_from_wholes(lender, cli, tmp_path):
    lender.file("01,<b>=Ada,2,1.50", "01,Bo,1,")
    for name in ("month.html", "month.xlsx"):
        assert cli("ledger", lender.ledger, "--out", tmp_path / name).code == 0
    page = (tmp_path / "month.html").read_text("utf-8")
    assert "&lt;b&gt;=Ada" in page
    assert "Fines: 1.50 EUR in the 1 of 2 rows that have a value" in page
    totals = pl.read_excel(tmp_path / "month.xlsx", sheet_name="totals")
    assert totals.select("name", "value", "known part").rows() == [
        ("", None, 1.5),
        ("<b>=Ada", 1.5, None),
        ("Bo", None, None),
    ]
    assert (
        "overwrite an input"
        in cli("ledger", lender.ledger, "--out", shutil.copy(tmp_path / "month.html", lender.record(1).parent)).err
    )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (("--from", "2025-03-05", "--to", "2025-03-01"), "--to is earlier than --from"),
        (("--from", "March"), "--from"),
        (("--to", "2205-03-01"), "the most is 3,660"),
        (("--out", "month.csv"), ".html or .xlsx"),
        (("--digest", "abc"), "not a SHA-256 digest"),
    ],
)
def test_wrong_requests_are_refused(lender, cli, words, message):
    assert "cannot be opened" in cli("ledger", lender.ledger).err
    assert "holds no ledger" in cli("ledger", lender.rules).err
    lender.file("01,Ada,2,1.50")
    code, _, err = cli("ledger", lender.ledger, *words)
    assert (code, message in err) == (2, True)


def test_a_ledger_of_format_1_still_opens(tmp_path):
    with ZipFile(Path(__file__).with_name("ledger-format-1.zip")) as kept:
        kept.extractall(tmp_path)
    view = congruo.ledger(tmp_path, verify=True).to_dict()
    assert (view["verified"], view["totals"][0]["value"]) == (True, "1.75")

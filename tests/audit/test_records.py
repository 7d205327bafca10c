import gc
import hashlib
import json
import os
import shutil
import tempfile
import zipfile
from pathlib import Path

import holidays
import polars as pl
import pytest

import congruo
from congruo.audit.records import archive
from congruo.audit.records.keeping import read_record, verify
from congruo.rulesets.loading.folders import bundled
from congruo.running.examples import example
from congruo.snapshots.layout import Conventions

FIRST = Path(__file__).with_name("format-1.zip")
FIRST_DIGEST = "f36afb6730ffa93985521f8bc57198b0a5888f0693eb6b6218987696232e2e0d"


def members(path):
    with zipfile.ZipFile(path) as record:
        return {name: record.read(name) for name in record.namelist()}


def rewrite(path, changes, *, forge=False):
    """A pair replaces text in a member, bytes replace or add one, and None removes it. `forge` renews the digests."""
    found = members(path)
    for name, change in changes.items():
        if isinstance(change, tuple):
            assert change[0].encode() in found[name]
            change = found[name].replace(change[0].encode(), change[1].encode())
        found[name] = change
    found = {name: data for name, data in found.items() if data is not None}
    if forge:
        lines = [f"{hashlib.sha256(data).hexdigest()}  {n}\n" for n, data in found.items() if n != "SHA256SUMS"]
        found["SHA256SUMS"] = "".join(lines).encode()
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as record:
        for name, data in found.items():
            record.writestr(name, data)


@pytest.fixture(scope="module")
def made():
    return []


@pytest.fixture
def record(note_8, tmp_path, made):
    """At 17:00 the sale is 20, so the nomination of 100 is cut to 20. It is made once, and copied."""
    if not made:
        congruo.run("dtf22", note_8, at="2025-03-11T17:00").write_record(tmp_path / "run.zip")
        made.append((tmp_path / "run.zip").read_bytes())
    (tmp_path / "run.zip").write_bytes(made[0])
    return tmp_path / "run.zip"


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    return folder


@pytest.mark.parametrize("name", ["dtf22", "dtf03", "pce-dtf4", "mi-xbid"])
def test_a_record_of_each_example_gives_its_results_back(name, tmp_path):
    folder, at = example(name)
    result = congruo.run(name, folder, at=at)
    result.write_record(tmp_path / "run.zip")
    reopened = congruo.Result(read_record(tmp_path / "run.zip").as_recorded())
    assert all(table.equals(reopened.tables[name]) for name, table in result.tables.items())


def test_inputs_are_kept_exactly_as_given(record, note_8):
    kept = {name: data for name, data in members(record).items() if name.startswith("inputs/")}
    assert kept == {f"inputs/{path.name}": path.read_bytes() for path in note_8.iterdir()}


def test_the_same_run_gives_the_same_bytes_from_other_folders_and_dates(record, note_8, tmp_path):
    data, rules = shutil.copytree(note_8, tmp_path / "a/b"), shutil.copytree(bundled("rules"), tmp_path / "c")
    os.utime(data / "units.csv", (0, 0))
    congruo.run("dtf22", data, at="2025-03-11T16:00Z", rules=rules).write_record(tmp_path / "again.zip")
    assert (tmp_path / "again.zip").read_bytes() == record.read_bytes()
    assert not any(str(tmp_path).encode() in content for content in members(record).values())


def test_verify_reports_both_checks_and_a_digest_that_is_no_signature(record, cli):
    code, out, _ = cli("verify", record)
    assert code == 0
    assert "Digests: all" in out
    assert "Recomputation: all 3 rows come out the same." in out
    assert hashlib.sha256(members(record)["SHA256SUMS"]).hexdigest() in out
    assert "not a signature" in out


def test_one_changed_input_digit_fails_and_changes_the_digest(record, cli):
    digest = verify(record).digest
    rewrite(record, {"inputs/positions.csv": ("-20", "-30")})
    code, out, _ = cli("verify", record)
    assert code == 1
    assert "inputs/positions.csv was changed." in out
    assert "schedules.quantity unit=A flow_day=2025-03-12 period=1: recorded 20, recomputed 30." in out
    assert digest not in out


def test_a_change_that_moves_no_outcome_fails_the_digests_alone(record, cli):
    rewrite(record, {"inputs/margins.csv": ("200,200", "201,200")})
    code, out, _ = cli("verify", record, "--format", "json")
    assert (code, json.loads(out)["digests"]["altered"]) == (1, {"inputs/margins.csv": "changed"})
    assert json.loads(out)["recomputation"]["passed"]


@pytest.mark.parametrize(
    "changes",
    [
        {"inputs/positions.csv": ("-20", "-30")},
        {"inputs/positions.csv": ("-20", "twenty")},
        {"inputs/units.csv": None},
        {"results/schedules.csv": (",20,", ",20.0001,")},
        {"results/schedules.csv": (",quantity,", ",amount,")},
        {"results/balances.csv": None},
        {"results/extra.csv": b"a\n1\n"},
        {"record.json": ("17:00:00", "23:01:00")},
        {"record.json": ('"corrected": 1', '"corrected": 0')},
        {"rules/dtf22/ruleset.yaml": b"ruleset: !!python/name:builtins.print\n"},
    ],
    ids=str,
)
def test_renewed_digests_do_not_hide_a_change(record, changes):
    rewrite(record, changes, forge=True)
    check = verify(record)
    assert not check.alterations
    assert not check.reproduced


def test_results_are_compared_by_value(record):
    table = pl.read_csv(members(record)["results/schedules.csv"], infer_schema=False)
    respelt = table.with_columns(quantity=pl.lit("20.000")).select(reversed(table.columns))
    rewrite(record, {"results/schedules.csv": respelt.write_csv(quote_style="always").encode()}, forge=True)
    assert verify(record).passed


def test_added_and_removed_members_are_named(record, cli):
    rewrite(record, {"notes.txt": b"!", "results/warnings.csv": None, "record.json": b"{"})
    code, out, _ = cli("verify", record)
    assert code == 1
    assert "notes.txt was added.\n  record.json was changed.\n  results/warnings.csv was removed." in out


def test_an_altered_record_does_not_open(record):
    assert (
        congruo.Result(read_record(record).as_recorded()).explain("schedules.quantity", {"unit": "A"}).value == "20 MW"
    )
    rewrite(record, {"inputs/margins.csv": ("200,200", "201,200")})
    with pytest.raises(congruo.InputError, match=r"does not verify\. inputs/margins\.csv was changed"):
        read_record(record).as_recorded()


def test_opening_leaves_nothing_behind(record, scratch):
    verify(record)
    gc.collect()
    assert not list(scratch.iterdir())


@pytest.mark.parametrize("name", ["../out.txt", "inputs/../../out.txt", "inputs\\a.csv", "INPUTS/UNITS.CSV", "nul"])
def test_a_member_that_is_no_plain_new_file_is_refused(record, scratch, cli, name):
    rewrite(record, {name: b"!"}, forge=True)
    code, _, err = cli("verify", record)
    assert (code, "[bad-record]" in err) == (2, True)
    assert not list(scratch.iterdir())


def test_a_member_that_unpacks_out_of_all_proportion_is_refused(record, cli):
    rewrite(record, {"inputs/zeros.csv": bytes(20 << 20)})
    code, _, err = cli("verify", record)
    assert (code, "too large" in err) == (2, True)


def test_an_oversized_record_is_neither_opened_nor_written(record, note_8, monkeypatch):
    monkeypatch.setattr(archive, "MAX_BYTES", record.stat().st_size)
    with pytest.raises(congruo.InputError, match="would unpack to more than"):
        verify(record)
    with pytest.raises(congruo.InputError, match=r"large\.zip: This record is too large"):
        congruo.run("dtf22", note_8).write_record(record.with_name("large.zip"))
    assert not record.with_name("large.zip").exists()


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda path: path.unlink(), "no such file"),
        (lambda path: path.write_bytes(path.read_bytes()[:5000]), "damaged"),
        (lambda path: path.write_bytes(path.read_bytes()[:99] + bytes(50) + path.read_bytes()[149:]), "damaged"),
        (lambda path: rewrite(path, {"SHA256SUMS": None}), "no SHA256SUMS"),
        (lambda path: rewrite(path, {"SHA256SUMS": b"nonsense"}), "line 1"),
        (lambda path: rewrite(path, {"record.json": b"[]"}, forge=True), "record.json is wrong"),
        (lambda path: rewrite(path, {"record.json": ("+01:00", "")}, forge=True), "not a time with an offset"),
        (lambda path: rewrite(path, {"record.json": ('"format": 1', '"format": 2')}, forge=True), "later release"),
    ],
)
def test_an_unreadable_record_exits_2(record, cli, damage, message):
    damage(record)
    code, out, err = cli("verify", record)
    assert (code, out) == (2, "")
    assert message in err


def test_a_file_that_changed_after_it_was_read_is_not_recorded(note_8, tmp_path):
    result = congruo.run("dtf22", note_8)
    (note_8 / "positions.csv").write_text("portfolio,flow_day,period,position\nP,2025-03-12,1,-5\n")
    with pytest.raises(congruo.UsageError, match="cannot be recorded"):
        result.write_record(tmp_path / "run.zip")
    assert not (tmp_path / "run.zip").exists()


def test_a_run_from_frames_is_refused(note_8, tmp_path):
    result = congruo.run("dtf22", {path.stem: pl.read_csv(path) for path in note_8.iterdir()})
    with pytest.raises(congruo.UsageError, match="made from frames"):
        result.write_record(tmp_path / "run.zip")


def test_a_record_never_replaces_an_input(note_8):
    with pytest.raises(congruo.UsageError, match="overwrite"):
        congruo.run("dtf22", note_8).write_record(note_8 / "units.csv")


def test_one_document_and_the_flags_for_reading_it_are_kept(tmp_path):
    (tmp_path / "my days.yaml").write_bytes("# è\ndays:\n  - {flow_day: 2025-03-12}\n".encode("cp850"))
    congruo.run("dtf03", tmp_path / "my days.yaml", encoding="cp850", decimal="comma").write_record(tmp_path / "r.zip")
    assert "inputs/my days.yaml" in members(tmp_path / "r.zip")
    assert read_record(tmp_path / "r.zip").as_recorded().snapshot.conventions == Conventions("comma", "cp850")


def test_price_files_are_kept_even_when_two_have_one_name(tmp_path):
    data, at = example("pce-dtf4")
    data = shutil.copytree(data, tmp_path / "data")
    prices, files = pl.read_csv(data / "prices.csv", infer_schema=False), []
    (data / "prices.csv").unlink()
    for (zone,), rows in prices.group_by("zone", maintain_order=True):
        files.append(tmp_path / zone / "mgp.csv")
        files[-1].parent.mkdir()
        day = pl.col("flow_day").str.replace_all("-", "")
        rows.select("zone", "price", flowdate=day, hour="period", market=pl.lit("MGP"), period=0).write_csv(files[-1])
    congruo.run("pce-dtf4", data, at=at, prices=files).write_record(tmp_path / "run.zip")
    kept = {name: content for name, content in members(tmp_path / "run.zip").items() if name.startswith("prices/")}
    assert kept == {"prices/1/mgp.csv": files[0].read_bytes(), "prices/2/mgp.csv": files[1].read_bytes()}


def test_the_commands_make_a_record_and_refuse_it_once_altered(note_8, tmp_path, cli):
    record = tmp_path / "run.zip"
    printed = cli("run", "dtf22", note_8, "--at", "2025-03-11T17:00", "--record", record).out
    assert verify(record).digest in printed
    assert "= 20 MW" in cli("explain", record, "schedules.quantity", "unit=A").out
    rewrite(record, {"inputs/positions.csv": ("-20", "-30")})
    assert cli("explain", record, "schedules.quantity", "unit=A").code == 2
    assert cli("report", record, "--out", tmp_path / "report.html").code == 2
    assert not (tmp_path / "report.html").exists()


def test_a_name_like_a_formula_stays_text(note_8, tmp_path):
    for path in note_8.iterdir():
        path.write_text(path.read_text().replace("\nA,", "\n=SUM(A1),"))
    congruo.run("dtf22", note_8).write_record(tmp_path / "run.zip")
    assert b"\n'=SUM(A1)," in members(tmp_path / "run.zip")["results/schedules.csv"]


def test_the_record_of_the_first_release_still_verifies():
    """Never make this file again: if it fails, the release has broken its users' records.

    It was made by `congruo run pce-dtf4 rules/pce-dtf4/example --at 2025-03-11T12:00 --record format-1.zip`.
    """
    check = verify(FIRST)
    assert (check.alterations, check.faults, check.differences) == ({}, [], [])
    assert check.digest == FIRST_DIGEST


def test_recorded_days_prevail_over_a_later_list_of_holidays(monkeypatch):
    monkeypatch.setattr(holidays.HolidayBase, "is_working_day", lambda self, day: day.isoweekday() not in (3, 6, 7))
    check = verify(FIRST)
    assert check.passed
    assert "disagrees on 2025-03-12 (working)" in check.notes[-1]


def test_recorded_days_do_not_hide_a_new_closing_day(tmp_path):
    record = shutil.copy(FIRST, tmp_path)
    rewrite(
        record, {"inputs/closing_days.csv": members(record)["inputs/closing_days.csv"] + b"2025-03-12\n"}, forge=True
    )
    assert [change.column for each in verify(record).differences for change in each.changes(9)] == ["deadline"]

"""No answer is green over a gap."""

import json
import random
import shutil

import pytest

import congruo
from congruo.running.examples import example
from tests import toy
from tests.audit.test_records import members, rewrite
from tests.snapshots.desks import books

DAYS = ("2025-03-10", "2025-03-11", "2025-03-12")
UNITS = {"A": "P", "B": "P", "C": "Q"}
PERIODS = range(1, 7)


def whole():
    """Each unit nominates 10, against a position that is 1 smaller than the sum of its portfolio."""
    slots = [(day, period) for day in DAYS for period in PERIODS]
    by_unit = [(unit, day, period) for day in DAYS for unit in UNITS for period in PERIODS]
    return {
        "units": [("unit", "portfolio"), *UNITS.items()],
        "nominations": [
            ("unit", "flow_day", "period", "quantity", "registered_at"),
            *((*key, 10, f"2025-03-{int(key[1][-2:]) - 1:02}T16:00") for key in by_unit),
        ],
        "margins": [("unit", "flow_day", "period", "step_up", "step_down"), *((*key, 50, 50) for key in by_unit)],
        "positions": [
            ("portfolio", "flow_day", "period", "position"),
            *((name, *slot, position) for name, position in (("P", -19), ("Q", -9)) for slot in slots),
        ],
    }


def saved(folder, tables):
    folder.mkdir(parents=True)
    for name, rows in tables.items():
        (folder / f"{name}.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return folder


def without_day(tables, day, *names):
    return tables | {name: [row for row in tables[name] if day not in row] for name in names}


def gaps(result):
    return {gap["code"]: gap["count"] for gap in result.scope["gaps"]}


@pytest.mark.parametrize("name", ["dtf22", "dtf03", "pce-dtf4", "mi-xbid"])
def test_an_example_raises_no_false_alarm(name):
    folder, at = example(name)
    assert congruo.run(name, folder, at=at).scope["complete"]


def test_the_scope_counts_what_was_judged(tmp_path):
    scope = congruo.run("dtf22", saved(tmp_path / "days", whole())).scope
    assert (scope["complete"], scope["days"], scope["periods"]) == (True, list(DAYS), 18)
    assert scope["rows"] == {"registrations": 54, "schedules": 54, "balances": 36}


@pytest.mark.parametrize("seed", range(24))
def test_a_loss_changes_no_outcome_or_is_refused_or_incomplete(seed, tmp_path):
    """A whole first or last day leaves no trace, so the answer's days are what shows its loss."""
    draw, tables = random.Random(seed), whole()
    name = draw.choice(sorted(tables))
    losses = [
        {each: rows for each, rows in tables.items() if each != name},
        without_day(tables, draw.choice(DAYS), draw.choice(["nominations", "margins", "positions"])),
        without_day(tables, DAYS[1], "nominations", "margins", "positions"),
        tables | {name: tables[name][: draw.randrange(1, len(tables[name]))]},
        tables | {"nominations": tables["nominations"][: -draw.randrange(1, 20)]},
        {"Foglio1" if each == name else each: rows for each, rows in tables.items()},
    ]
    expected = congruo.run("dtf22", saved(tmp_path / "whole", tables)).tables
    try:
        result = congruo.run("dtf22", books.workbook(tmp_path / "lossy.xlsx", **losses[seed % len(losses)]))
    except congruo.InputError:
        return
    assert not result.scope["complete"] or all(result.tables[each].equals(expected[each]) for each in expected)


def test_every_front_calls_a_gap_incomplete(tmp_path, cli):
    tables = whole() | {
        "positions": [(*row[:3], row[3] - 1) if row[3] != "position" else row for row in whole()["positions"]]
    }
    folder = saved(tmp_path / "days", without_day(tables, DAYS[1], "nominations", "margins", "positions"))
    result = congruo.run("dtf22", folder)
    assert result.manifest["findings"]["corrected"] == 0
    assert not result.passed
    for command in ("run", "check", "replay"):
        code, out, _ = cli(command, "dtf22", folder, "--strict")
        assert code == 1
        assert "\nIncomplete: " in out
        assert "nothing for that day" in " ".join(out.split())
    result.write_report(tmp_path / "page.html")
    assert "<h2>Incomplete</h2>" in (tmp_path / "page.html").read_text("utf-8")
    rules = congruo.Rules()
    assert not rules.impact(rules, "dtf22", folder).passed


def test_a_day_that_is_not_over_may_still_get_its_data(tmp_path):
    tables = whole()
    tables["margins"] = [row for row in tables["margins"] if row[:2] != ("B", DAYS[2])]
    tables["nominations"] = [row for row in tables["nominations"] if row[:2] != ("B", DAYS[2])]
    folder = saved(tmp_path / "days", tables)
    assert gaps(congruo.run("dtf22", folder, at="2025-03-11T20:00")) == {}
    assert gaps(congruo.run("dtf22", folder, at="2025-03-13T00:00")) == {"missing_margins": 1, "missing_nominations": 1}


def test_a_day_is_missed_between_two_revisions(tmp_path):
    rows = [("A", day, 1, 5, 5) for day in ("2024-12-30", "2025-01-02")]
    tables = {name: rows[:1] for name, rows in whole().items()} | {"units": whole()["units"]}
    folder = saved(tmp_path / "days", tables | {"margins": [*tables["margins"], *rows]})
    assert gaps(congruo.run("dtf22", folder)) == {"missing_day": 2, "only_margins": 2}


def test_data_that_is_not_read_is_a_gap_and_what_is_no_data_is_none(note_8):
    congruo.run("dtf22", note_8).write(note_8 / "out")
    congruo.run("dtf22", note_8).write_record(note_8 / "run.zip")
    (note_8 / "memo.txt").write_text("Dear all, the files are here.\nRegards, the desk\n")
    (note_8 / "scan.pdf").write_bytes(b"%PDF")
    (note_8 / "empty.csv").write_text("")
    (note_8 / "pictures").mkdir()
    (note_8 / "pictures" / "readme.txt").write_text("Photographs of the plant")
    (note_8 / "note.csv").write_text("Data;Ora;Autore;Nota\n12/03/2025;10:00;Desk;Tutto bene\n")
    books.workbook(note_8 / "Istruzioni.xlsx", Foglio1=[["a", "b"], [1, 2]])
    books.workbook(note_8 / "blank.xlsx", Foglio1=[], Foglio2=[["A title"]])
    assert congruo.run("dtf22", note_8).scope["unused"] == []

    (note_8 / "later").mkdir()
    shutil.copy(note_8 / "nominations.csv", note_8 / "later")
    (note_8 / "export.csv").write_text("x;y\n1;2\n")
    books.workbook(note_8 / "extra.xlsx", Uno=[["Titolo"], [], ["x", "y"], [1, 2]], Due=[])
    result = congruo.run("dtf22", note_8)
    assert [(each["kind"], each["name"]) for each in result.scope["unused"]] == [
        ("file", "`export.csv`"),
        ("sheet", "`Uno` (extra.xlsx)"),
        ("subfolder", "`later`"),
    ]
    assert gaps(result) == {"not_read": 3}
    assert congruo.run("dtf22", note_8, layout={"ignore": ["later", "ex*"]}).passed


def test_an_instant_before_every_nomination_is_no_all_clear(note_8):
    result = congruo.run("dtf22", note_8, at="2025-03-11T16:00")
    assert (result.passed, gaps(result)) == (False, {"all_rows_later": 2})  # the positions are later too
    assert "Incomplete" in str(result)
    layout = {"expected_gaps": {"all_rows_later": "We look at the day before it opens."}}
    assert congruo.run("dtf22", note_8, at="2025-03-11T16:00", layout=layout).scope["complete"]


def test_an_instant_before_every_offer_is_no_all_clear_though_offers_are_optional():
    result = congruo.run("mi-xbid", example("mi-xbid")[0], at="2025-03-01T09:00")
    assert (result.passed, gaps(result)) == (False, {"all_rows_later": 1})


@pytest.mark.parametrize("name", ["note sera.csv", "n. 2 export.csv", "info.csv", "sera/nomine.txt"])
def test_a_table_is_data_whatever_its_name(name, note_8):
    (note_8 / "sera").mkdir()
    (note_8 / name).write_text("Impianto;Consegna;Q;MW\nA;12/03/2025;1;4\n")
    assert gaps(congruo.run("dtf22", note_8)) == {"not_read": 1}


def test_an_outcome_that_is_not_judged_is_a_gap_in_any_rule_set():
    rules = """
        inputs:
          cases: {columns: {size: integer}}
        rules:
          cases:
            outcome: {value: 'if size > 1 then "not_judged" else "fine"'}
        outputs:
          cases: {columns: [size, outcome]}
    """
    assert gaps(toy.run(rules, at="2025-01-01T00:00", cases={"size": [1, 2, 3]})) == {"not_judged": 2}
    assert gaps(toy.run(rules, at="2025-01-01T00:00", cases={"size": []})) == {"nothing_judged": 1}
    assert toy.run(rules, at="2025-01-01T00:00", cases={"size": [1]}).passed


def test_a_layout_expects_only_the_gap_that_it_names_and_the_record_keeps_why(tmp_path, cli):
    folder = saved(tmp_path / "days", without_day(whole(), DAYS[1], "nominations"))
    expected = "expected_gaps:\n  no_nominations:\n    - {portfolio: q, flow_day: 11/03/2025, because: Outage}\n"
    (folder / "layout.yaml").write_text(expected + "  missing_nominations: Units rest\n")
    result = congruo.run("dtf22", folder)
    assert result.scope["gaps"][0]["messages"] == [
        "Portfolio P has positions for 2025-03-11, and no nomination at all."
    ]
    assert [(gap["because"], gap["count"]) for gap in result.scope["expected"]] == [("Outage", 1), ("Units rest", 3)]
    result.write_record(tmp_path / "run.zip")
    assert "since: Outage" in cli("verify", tmp_path / "run.zip").out


@pytest.mark.parametrize(
    ("entry", "told"),
    [
        ("cutoff: Why", "Did you mean `cut_off`?"),
        ("cut_off: yes", "needs a reason"),
        ("no_nominations: {portfoglio: P, because: Why}", "Did you mean `portfolio`?"),
    ],
)
def test_a_mistaken_expected_gap_is_refused(entry, told, tmp_path, cli):
    folder = saved(tmp_path / "days", without_day(whole(), DAYS[1], "nominations"))
    (folder / "layout.yaml").write_text(f"expected_gaps:\n  {entry}\n")
    code, _, err = cli("run", "dtf22", folder)
    assert code == 2
    assert "layout.yaml:2" in err
    assert told in err


@pytest.fixture
def record(note_8, tmp_path):
    (note_8 / "export.csv").write_text("x,y\nsecret,2\n")
    congruo.run("dtf22", note_8, at="2025-03-13T10:00").write_record(tmp_path / "run.zip")
    return tmp_path / "run.zip"


def test_a_record_names_what_was_not_read_and_holds_none_of_it(record, tmp_path, cli):
    code, out, _ = cli("verify", record)
    assert code == 0
    assert "A record of dtf22 for 2025-03-12, judged at 2025-03-13T10:00:00+01:00" in out
    assert "Incomplete" in out
    assert "`export.csv`" in out
    assert cli("report", record, "--out", tmp_path / "page.html", "--strict").code == 1
    assert "export.csv" in (tmp_path / "page.html").read_text("utf-8")
    assert not any(b"secret" in data for data in members(record).values())


def test_a_record_fails_if_a_warning_or_a_gap_is_removed_or_invented(record, tmp_path):
    description = json.loads(members(record)["record.json"])
    warnings = members(record)["results/warnings.csv"]
    scope = description["scope"]
    whole = json.dumps(description | {"scope": scope | {"complete": True, "gaps": [], "unused": []}}).encode()
    forgeries = [
        {"results/warnings.csv": b"code,message,clauses\n", "record.json": whole},
        {"unread.json": None},
        {"unread.json": b'[{"kind": "cat"}]'},
        {"record.json": json.dumps(description | {"scope": scope | {"unused_rows": {"units": {"note": 1}}}}).encode()},
        {"results/warnings.csv": b"code,message,clauses\n"},
        {"results/warnings.csv": warnings + b"same_instant,Invented.,\n"},
        {"record.json": json.dumps(description | {"scope": description["scope"] | {"gaps": []}}).encode()},
        {"record.json": json.dumps(description | {"scope": description["scope"] | {"unused": []}}).encode()},
        {"record.json": json.dumps({key: value for key, value in description.items() if key != "scope"}).encode()},
    ]
    for number, changes in enumerate(forgeries):
        forged = shutil.copy(record, tmp_path / f"{number}.zip")
        rewrite(forged, changes, forge=True)
        assert congruo.verify(forged).to_dict()["verdict"] == "inconsistent"


def test_a_record_fails_if_an_unread_file_is_invented_in_its_scope_and_its_warnings(record, note_8, tmp_path):
    (note_8 / "export.csv").unlink()
    congruo.run("dtf22", note_8, at="2025-03-13T10:00").write_record(whole := tmp_path / "whole.zip")
    rewrite(whole, {name: members(record)[name] for name in ("record.json", "results/warnings.csv")}, forge=True)
    assert congruo.verify(whole).to_dict()["verdict"] == "inconsistent"


def test_a_record_with_no_scope_says_so_and_must_be_of_an_early_release(record):
    description = json.loads(members(record)["record.json"])
    del description["scope"]
    for release, passed in (("0.2.0", True), ("0.3.1", False)):
        description["versions"]["congruo"] = release
        rewrite(record, {"record.json": json.dumps(description).encode()}, forge=True)
        answer = congruo.verify(record)
        assert (answer.passed, "does not say whether its run was given" in str(answer)) == (passed, True)


def test_verify_takes_many_records_and_goes_on_past_a_bad_one(record, tmp_path, cli):
    (tmp_path / "broken.zip").write_text("no zip")
    code, out, _ = cli("verify", tmp_path / "broken.zip", record, "--format", "json")
    assert code == 1
    assert [each["verdict"] for each in json.loads(out)["records"]] == ["unreadable", "verified"]
    assert "1 of 2 records verify." in cli("verify", tmp_path).out

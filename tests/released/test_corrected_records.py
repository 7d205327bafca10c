"""A record of release 0.1.0 opens, though its result is corrected or its run refused.

Each was made by `congruo run house data --rules rules --at 2025-06-02T12:00 --record FILE`.
"""

import json
import shutil

import pytest

import congruo
from congruo.audit.records.keeping import read_record, verify
from congruo.version import VERSION
from tests.audit.test_records import rewrite
from tests.released import FOLDER

POOLED = FOLDER / "record-pooled-0.1.0.zip"
"""Two sittings of 40 seats, each booked by a group of 30. Release 0.1.0 pooled them, and seated 10 of the second."""
UNCHECKED = FOLDER / "record-unchecked-0.1.0.zip"
"""Its rules read a value that is missing before the first offer. The second offer's fee is 27 - 20."""
SPANNING = FOLDER / "record-spanning-0.1.0.zip"
"""A credit of 50 was spent under each of two revisions, leaving both 50 - 41 and 50 - 43."""

DIFFERENCE = "seating.seated group=B: recorded 10, recomputed 30."


@pytest.fixture
def page(cli, tmp_path):
    def written(record):
        assert cli("report", record, "--out", tmp_path / "page.html").code == 0
        return (tmp_path / "page.html").read_text("utf-8")

    return written


def test_explain_gives_the_recorded_value_and_traces_the_corrected_one(cli):
    code, out, _ = cli("explain", POOLED, "seating.seated", "group=B")
    recorded, computed = out.split(f"Computed by congruo {VERSION}:")
    assert code == 0
    assert DIFFERENCE in recorded
    assert "Recorded by congruo 0.1.0:\n  seating.seated = 10" in recorded
    assert "= 30" in computed.splitlines()[1]


def test_explain_as_json_holds_both_sides(cli):
    told = json.loads(cli("explain", POOLED, "seating.seated", "group=B", "--format", "json").out)
    assert [row["seated"] for row in told["recorded"]] == ["10"]
    assert (told["verification"]["verdict"], told["verification"]["made_by"]) == ("other_release", "0.1.0")


def test_a_row_that_only_the_record_has_is_shown_and_too_few_keys_are_refused(cli, tmp_path):
    record = shutil.copy(POOLED, tmp_path)
    rewrite(record, {"inputs/groups.csv": ("B,hall", "C,hall")}, forge=True)
    assert "seating.seated = 10" in cli("explain", record, "seating.seated", "group=B").out
    assert "hold no value" in cli("explain", record, "seating.seated", "group=C").out
    assert cli("explain", record, "seating.seated").code == 2


def test_the_report_says_what_differs_and_who_recorded_it(page):
    text = page(POOLED)
    assert DIFFERENCE in text
    assert "made by congruo 0.1.0" in text
    assert "<td>B</td><td>2</td><td>30</td><td>10</td>" in text


def test_other_results_are_never_taken_for_the_recorded_ones():
    with pytest.raises(congruo.InputError, match="does not give the results that congruo"):
        read_record(POOLED).as_recorded()
    with pytest.raises(congruo.InputError, match="this release refuses its run"):
        read_record(UNCHECKED).as_recorded()


@pytest.mark.parametrize(
    ("record", "words", "values", "cells"),
    [
        (UNCHECKED, ["fees.fee", "offer=B"], ["7"], "<td>&lt;b&gt;A</td><td>20</td><td>50</td>"),
        (SPANNING, ["balances.left", "card=C"], ["9", "7"], "<td>C</td><td>9</td>"),
    ],
    ids=["unchecked", "spanning"],
)
def test_a_refused_run_shows_its_recorded_values_and_the_reason(cli, page, record, words, values, cells):
    code, out, _ = cli("explain", record, *words)
    assert code == 0
    assert "cannot be computed again" in out
    assert verify(record).refusal[:100] in out
    assert all(f"{words[0]} = {value} " in out for value in values)
    assert cells in page(record)
    code, out, _ = cli("verify", record)
    assert code == 1
    assert f"made by congruo 0.1.0, and {VERSION} refuses its run" in out
    assert f"={values[0]}" in out


def test_a_value_that_a_refused_record_lacks_is_an_error(cli):
    code, _, err = cli("explain", UNCHECKED, "fees.fee", "offer=Z")
    assert code == 2
    assert "no such row" in err


@pytest.mark.parametrize("record", [POOLED, UNCHECKED], ids=["pooled", "unchecked"])
def test_a_strict_report_fails(cli, tmp_path, record):
    assert cli("report", record, "--out", tmp_path / "page.html", "--strict").code == 1


@pytest.mark.parametrize("original", [POOLED, UNCHECKED], ids=["pooled", "unchecked"])
@pytest.mark.parametrize(
    ("changes", "forge", "verdict"),
    [
        ({"results/warnings.csv": b"code,message,clauses\na,b,c\n"}, False, "altered"),
        ({"record.json": ('"0.1.0"', f'"{VERSION}"')}, True, "inconsistent"),
        ({"results/warnings.csv": None}, True, "inconsistent"),
        ({"results/warnings.csv": b""}, True, "inconsistent"),
    ],
)
def test_what_no_correction_explains_is_refused(cli, tmp_path, original, changes, forge, verdict):
    record = shutil.copy(original, tmp_path)
    rewrite(record, changes, forge=forge)
    assert verify(record).verdict == verdict
    assert cli("report", record, "--out", tmp_path / "page.html").code == 2


def test_verify_does_not_vouch_for_a_record_that_names_another_release(cli):
    code, out, _ = cli("verify", POOLED)
    assert code == 1
    assert "So would an alteration with renewed digests" in out

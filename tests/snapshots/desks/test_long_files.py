"""A long file is read in blocks. Each block is held to what the file states, and may leave that in doubt."""

from datetime import UTC, datetime

import pytest

from congruo.snapshots.readers import delimited
from tests.snapshots.desks.books import HEADER, asked, refused, saved, values

TIMED = HEADER.strip() + ",sent_at"
WINTER = "A,2025-03-12,1,5,2025-03-11T16:00\n" * 60
SUMMER = "A,2025-07-01,1,5,2025-06-30T22:30\n"
ENDS = [f"A,2025-03-12,{minutes // 60:02}:{minutes % 60:02},5\n" for minutes in range(15, 1441, 15)]


@pytest.fixture(params=[delimited.BLOCK, 500], autouse=True)
def _block(request, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK", request.param)


@pytest.mark.parametrize("rows", [WINTER + SUMMER, WINTER + SUMMER + WINTER, SUMMER + WINTER])
def test_cet_is_in_doubt_wherever_the_summer_row_stands(tmp_path, rows):
    saved(tmp_path, f"{TIMED} (CET)\n{rows}")
    assert asked(tmp_path) == ["other_zone"]
    times = values(tmp_path, "sent_at", layout={"orders": {"time_zone": "Europe/Rome"}})
    assert max(times) == datetime(2025, 6, 30, 20, 30, tzinfo=UTC)


def test_cet_is_in_no_doubt_in_winter(tmp_path):
    saved(tmp_path, f"{TIMED} (CET)\n{WINTER}")
    assert set(values(tmp_path, "sent_at")) == {datetime(2025, 3, 11, 15, tzinfo=UTC)}


def with_column(*stretches):
    """Winter rows with one more column, which has each of these cells for 60 rows."""
    return f"{TIMED},Fuso\n" + "".join(WINTER.replace("\n", f",{cell}\n") for cell in stretches)


@pytest.mark.parametrize("cells", [("UTC", "CET"), ("UTC", "-", "CET", "-")])
def test_a_column_that_names_another_zone_far_down(tmp_path, cells):
    assert asked(saved(tmp_path, with_column(*cells))) == ["other_zone"]


def test_a_column_of_names_is_none_of_zones(tmp_path):
    saved(tmp_path, with_column("ENEL", "BST"))
    assert set(values(tmp_path, "sent_at")) == {datetime(2025, 3, 11, 15, tzinfo=UTC)}


def test_a_zone_that_is_first_named_in_a_later_block_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK", 500)
    assert "too far down" in refused(saved(tmp_path, with_column("", "UTC")))


def test_the_24_00_that_shows_ends_may_be_the_last_row(tmp_path):
    assert values(saved(tmp_path, HEADER + "".join(ENDS)), "period") == list(range(1, 97))


def test_a_00_00_in_the_last_row_shows_that_24_00_is_a_slip(tmp_path):
    saved(tmp_path, HEADER + "".join(reversed(ENDS)) + "A,2025-03-12,00:00,5\n")
    assert "`24:00` is the end of the day" in refused(tmp_path)

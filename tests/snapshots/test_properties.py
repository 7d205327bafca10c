from datetime import UTC, datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from congruo.errors import InputError
from congruo.snapshots.cells import instants, plain_numbers, read_number
from tests.snapshots.tables import CLEAN, FIELDS, ZONE, column, load, saved
from tests.snapshots.test_documents import JSON, YAML

PIECES = [bytes([byte]) for byte in b'\0\n\r\t ",;.-:019e%#&*[]{}\xe0\xff'] + [b"sep=", b"unit", b"9" * 40, b""]
EDITS = st.lists(st.tuples(st.integers(0, 300), st.integers(0, 8), st.sampled_from(PIECES)), max_size=4)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("tables")


@pytest.mark.parametrize(("name", "text"), [("orders.csv", CLEAN), ("day.yaml", YAML), ("day.json", JSON)])
@given(edits=EDITS)
def test_any_damage_gives_a_table_or_one_of_our_errors(folder, name, text, edits):
    data = text.encode()
    for at, length, piece in edits:
        data = data[: at % len(text)] + piece + data[at % len(text) + length :]
    saved(folder, data, name)
    try:
        outcome = load(folder if name.endswith("csv") else folder / name)["quantity"].null_count() == 0
    except InputError as failure:
        outcome = all(problem.place and problem.hint for problem in failure.problems)
    assert outcome


@settings(max_examples=60)
@given(st.lists(st.integers(-(10**10), 10**10), min_size=1, max_size=4), st.booleans(), st.booleans())
def test_numbers_in_either_convention_are_read_exactly_or_refused_as_in_doubt(folder, thousandths, italian, grouped):
    values = [Decimal(each) / 1000 for each in thousandths]
    cells = [format(value, ",f" if grouped else "f") for value in values]
    column(folder, "quantity", *(cell.translate({44: 46, 46: 44}) if italian else cell for cell in cells))
    assert load(folder, decimal="comma" if italian else "point")["quantity"].to_list() == values


@given(st.lists(st.text("0129.,-+e% \0", min_size=1, max_size=9), min_size=1), st.sampled_from(["point", "comma"]))
def test_the_quick_way_to_read_numbers_agrees_with_the_careful_way(cells, mark):
    for field in FIELDS[2:4]:
        for cell, value in zip(cells, plain_numbers(pl.Series(cells), field, mark), strict=True):
            assert value is None or value == read_number(cell, field, mark)


@given(st.lists(st.datetimes(datetime(2025, 3, 1), datetime(2025, 4, 5)), min_size=1, max_size=3))
def test_local_times_agree_with_the_zone(times):
    read = instants(pl.Series([each.isoformat() for each in times]), ZONE)
    for each, value in zip(times, read, strict=True):
        is_skipped = (each.month, each.day, each.hour) == (3, 30, 2)
        assert value == (None if is_skipped else each.replace(tzinfo=ZoneInfo(ZONE)).astimezone(UTC))

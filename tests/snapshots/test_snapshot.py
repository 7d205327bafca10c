import hashlib
from datetime import date
from decimal import Decimal

import polars as pl
import pytest

from congruo.errors import Cell, InputError
from congruo.language.types import Type
from congruo.rulesets.model import Field, Input
from congruo.snapshots.joining import Supplement
from congruo.snapshots.readers.frames import frame_grid
from congruo.snapshots.snapshot import Snapshot
from tests.snapshots.tables import CLEAN, ORDERS, REQUESTS, ROWS, ZONE, column, refused, rows, saved


@pytest.mark.parametrize(
    "name", ["request.csv", "Reqeusts.xlsx", "requests (1).csv", "request.txt", "requests.xlsb", "requests.csv.gz"]
)
def test_a_file_that_may_be_an_optional_table_is_not_ignored(tmp_path, name):
    assert refused(saved(saved(tmp_path, CLEAN), CLEAN, name)).startswith(f"{name}: This file is not read")


def test_a_misspelt_file_is_named_when_its_table_is_missing(tmp_path):
    assert "Rename `order.csv` to orders.csv" in refused(saved(tmp_path, CLEAN, "order.csv"))


def test_two_files_for_one_table_are_refused(tmp_path):
    assert "both hold the table `orders`" in refused(saved(saved(tmp_path, CLEAN), CLEAN, "Ordini.txt"))


def test_an_ordinary_folder_is_read_with_an_account_of_what_was_not_used(tmp_path):
    saved(tmp_path, CLEAN.replace("\n", ",remark\n"))
    saved(tmp_path, '{"rows": {"request_lines": 2}}', "run.json")
    for name in ("README.txt", "request.pdf", ".DS_Store", "request.txt", "about requests.csv"):
        saved(tmp_path, "Some words.", name)
    snapshot = Snapshot(saved(tmp_path, CLEAN, "request_lines.csv"))
    assert not snapshot.load([ORDERS, REQUESTS], ZONE)["requests"].given
    assert snapshot.unread([ORDERS, REQUESTS], snapshot.accounts) == [("column", "`remark` (orders.csv)")]
    assert snapshot.files == [tmp_path / "orders.csv"]


def test_twenty_faults_are_listed_and_the_rest_counted_over_all_tables(tmp_path):
    column(tmp_path, "quantity", *["x"] * 25)
    saved(tmp_path, (tmp_path / "orders.csv").read_text(), "requests.csv")
    message = refused(tmp_path)
    assert message.count("[unreadable]") == 20
    assert message.endswith("... and 30 more.")


def test_reading_again_gives_what_was_first_read(tmp_path):
    snapshot = Snapshot(saved(tmp_path, CLEAN))
    first = snapshot.load([ORDERS], ZONE)["orders"].frame
    saved(tmp_path, "changed")
    assert snapshot.load([ORDERS], ZONE)["orders"].frame.equals(first)
    assert snapshot.digests() == {"orders.csv": hashlib.sha256(CLEAN.encode()).hexdigest()}


def test_a_readers_rows_keep_their_own_place_and_decimal_mark(tmp_path):
    column(tmp_path, "quantity", "1,5")
    row = {"unit": "X", "flow_day": date(2025, 3, 13), "period": 1, "quantity": Decimal("1.234")}
    frame = pl.DataFrame([row | {"_file": "more.xml", "_place": "record 7"}])

    class Reader:
        table, option, files = "orders", "more", [saved(tmp_path, "a", "more.xml") / "more.xml"]

        def read(self, snapshot):
            return Supplement([frame_grid(frame, "more.xml")], self.files)

    snapshot = Snapshot(tmp_path, [Reader()])
    orders = snapshot.load([ORDERS], ZONE)["orders"]
    assert orders.frame["quantity"].to_list() == [Decimal("1.5"), Decimal("1.234")]
    assert [orders.cell(0), orders.cell(1)] == [Cell("orders.csv", 2), Cell("more.xml", "record 7")]
    assert list(snapshot.days([ORDERS], "flow_day", ZONE)) == [date(2025, 3, 12), date(2025, 3, 13)]
    assert list(snapshot.digests()) == ["orders.csv", "more.xml"]
    assert snapshot.beside == {"more": Reader.files}


def test_a_path_that_is_no_snapshot_is_refused(tmp_path):
    assert rows(saved(tmp_path, CLEAN)) == ROWS
    assert "Name the folder that holds this file" in refused(tmp_path / "orders.csv")
    with pytest.raises(InputError, match="no such file"):
        Snapshot(tmp_path / "nowhere")


@pytest.mark.parametrize("places", [0, 3])
@pytest.mark.parametrize("cells", [{}, {"size": [None]}])
def test_a_default_takes_the_type_of_its_column(places, cells):
    size = Field("size", "number", Type("number", places=places), may_be_absent=True, default=Decimal(1))
    spec = Input("orders", (ORDERS.fields[0], size), (), optional=False)
    values = Snapshot({"orders": pl.DataFrame({"unit": ["A"], **cells})}).load([spec], ZONE)["orders"].frame["size"]
    assert (values.to_list(), values.dtype) == ([1], size.type.dtype)

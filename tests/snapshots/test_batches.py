import gc
import shutil
import tempfile
from datetime import date

import polars as pl
import pytest

import congruo
from congruo.errors import InputError
from congruo.evaluation.runs import planning
from congruo.running.examples import example
from congruo.snapshots import table
from congruo.snapshots.readers import delimited
from tests.benchmarks.national import write_national
from tests.snapshots.desks import books


@pytest.fixture
def history(tmp_path):
    """Three days, with the nominations in order of unit."""
    folder = write_national(tmp_path / "history", days=3, units=4)
    path = folder / "nominations.csv"
    pl.read_csv(path, infer_schema=False).sort("unit", maintain_order=True).write_csv(path)
    return folder


def shrink(monkeypatch, rows):
    monkeypatch.setattr(planning, "BATCH_ROWS", rows)
    monkeypatch.setattr(table, "HELD_ROWS", 500)
    monkeypatch.setattr(delimited, "BLOCK", 20_000)


def test_a_history_in_batches_gives_what_it_gives_whole(history, tmp_path, monkeypatch):
    whole, reports = congruo.run("dtf22", history), []
    shrink(monkeypatch, 1000)
    (spool := tmp_path / "spool").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(spool))
    split = congruo.run("dtf22", history, progress=lambda *report: reports.append(report))
    assert [report[1:] for report in reports if report[0] == "Days"] == [(0, 3), (1, 3), (2, 3), (3, 3)]
    for name, frame in whole.tables.items():
        assert split.tables[name].sort(pl.all()).equals(frame.sort(pl.all()))
    assert str(split) == str(whole)
    keys = {"unit": "UP_000002", "flow_day": "2025-03-10", "period": 7}
    assert str(split.explain("schedules.quantity", keys)) == str(whole.explain("schedules.quantity", keys))
    index = pl.Series([900, 3, 400, 3], dtype=pl.UInt32)
    assert split._run.tables.take("schedules", index).equals(split.tables["schedules"][index])
    assert list(spool.iterdir())
    del split
    gc.collect()
    assert not list(spool.iterdir())


def test_faults_are_gathered_from_every_batch(history, monkeypatch):
    shrink(monkeypatch, 1000)
    with (history / "nominations.csv").open("a") as file:
        file.write("A,2025-03-10,1,x,2025-03-09T14:00\nA,2025-03-12,1,y,2025-03-09T14:00\nA,z,1,1,2025-03-09T14:00\n")
    with pytest.raises(InputError) as failure:
        congruo.run("dtf22", history)
    assert sorted(problem.place.row for problem in failure.value.problems) == [1154, 1155, 1156]


def test_rules_that_look_across_days_are_never_split(tmp_path, monkeypatch):
    shrink(monkeypatch, 1)
    source, at = example("mi-xbid", None)
    folder = shutil.copytree(source, tmp_path / "two-days")
    limits = pl.read_csv(folder / "limits.csv", infer_schema=False)
    pl.concat([limits, limits.with_columns(flow_day=pl.lit("2025-03-14"))]).write_csv(folder / "limits.csv")
    with pytest.raises(InputError, match="several_days"):
        congruo.run("mi-xbid", folder, at=at, revision="consultation-2020")


def test_a_large_folder_is_read_side_by_side_with_the_same_results_and_faults(note_8, monkeypatch):
    def outcome():
        try:
            result = congruo.run("dtf22", note_8)
        except congruo.InputError as failure:
            return str(failure)
        return str(result), result.manifest["inputs"]

    def both_ways():
        in_turn = outcome()
        with monkeypatch.context() as patch:
            patch.setattr("congruo.snapshots.sources._LARGE_BYTES", 0)
            assert outcome() == in_turn
        return in_turn

    assert "0 of 1 schedules corrected" in both_ways()[0]
    for name in ("margins.csv", "positions.csv"):
        (note_8 / name).write_text((note_8 / name).read_text().replace(",1,", ",one,"))
    assert both_ways().count("`one` is not a number") == 3
    (note_8 / "units.csv").unlink()
    assert "The table `units` is missing" in both_ways()


def test_a_table_that_kept_only_its_text_is_typed_anew_when_the_file_is_gone(tmp_path, monkeypatch):
    monkeypatch.setattr(table, "_MANY_ROWS", 0)
    text = "Orari in UTC\nunit;flow_day;period;quantity;sent_at\nA;12/03/2025;1;1,5;11/03/2025 16:00\n"
    tables = books.snapshot(books.saved(tmp_path, text + "B;13/03/2025;2;2;12/03/2025 17:00\n"))
    first = tables.load([books.ORDERS], books.ZONE)["orders"].frame
    (tmp_path / "orders.csv").unlink()
    assert first.select("row", "quantity", pl.col("sent_at").dt.hour()).rows() == [(3, 1.5, 16), (4, 2, 17)]
    for spec in (books.ORDERS, books.KEYED, books.ORDERS):
        assert tables.load([spec], books.ZONE)["orders"].frame.equals(first)
    one_day = tables.load([books.ORDERS], books.ZONE, ("flow_day", [date(2025, 3, 13)]))
    assert one_day["orders"].frame.equals(first[1:])


def test_a_huge_file_gives_the_same_tables_and_the_same_fault(history, monkeypatch):
    usual = congruo.run("dtf22", history).tables
    monkeypatch.setattr(delimited, "BLOCK", 20_000)
    monkeypatch.setattr(delimited, "HUGE_BYTES", 0)
    monkeypatch.setattr("congruo.snapshots.sources.HUGE_BYTES", 0)
    monkeypatch.setattr("congruo.snapshots.sources._LARGE_BYTES", 0)
    assert all(table.equals(usual[name]) for name, table in congruo.run("dtf22", history).tables.items())
    with (history / "nominations.csv").open("a") as file:
        file.write("A,2025-03-10\n")
    with pytest.raises(InputError, match=r"row 1154.*has 2 cells"):
        congruo.run("dtf22", history)

"""A national day of dtf22, files to files, against the hand-written script; then its replay against one run."""

import sys
from pathlib import Path

import polars as pl
from polars.testing import assert_frame_equal

from tests.benchmarks.harness import CONGRUO, Figure, cost, medians, ratio
from tests.benchmarks.national import write_national

BY_HAND = Path(__file__).with_name("by_hand_nominations.py")

OUTSIDE_SCRIPT = Path(__file__).parents[3] / "shared/by_hand.py"
"""A second hand-written script, which makes its own day. It is measured where it is present."""


def assert_same_tables(ours, theirs):
    decimals = dict.fromkeys(["requested", "quantity", "position", "nominated", "imbalance"], pl.Decimal(38, 3))
    for path in theirs.iterdir():
        tables = [pl.read_csv(folder / path.name, infer_schema=False) for folder in (theirs, ours)]
        expected, actual = (t.cast({c: decimals[c] for c in t.columns if c in decimals}) for t in tables)
        assert_frame_equal(actual[expected.columns], expected)


def measure(folder):
    day = write_national(folder / "day")
    ours, theirs = medians(
        (*CONGRUO, "run", "dtf22", day, "--out", folder / "ours"),
        (sys.executable, BY_HAND, day, folder / "theirs"),
        rounds=9,
    )
    assert_same_tables(folder / "ours", folder / "theirs")
    yield ratio("national day / hand-written Polars", ours, theirs, 1.2)
    yield Figure("national day, peak GiB", ours.mib / 1024, 1.5)
    if OUTSIDE_SCRIPT.is_file():
        (other := folder / "other").mkdir()
        cost(sys.executable, OUTSIDE_SCRIPT, "make", other, 5000)
        costs = medians(
            (*CONGRUO, "run", "dtf22", other, "--out", folder / "ours"),
            (sys.executable, OUTSIDE_SCRIPT, "run", other, folder / "theirs"),
            rounds=15,
        )
        yield ratio("another national day / its own hand-written script", *costs, 1.2)
    replay = cost(*CONGRUO, "replay", "dtf22", day, "--out", folder / "history")
    yield ratio("replay of the national day / one run", replay, ours, 15)
    yield Figure("replay of the national day, peak GiB", replay.mib / 1024, 3)

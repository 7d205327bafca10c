"""congruo as a guest in another program's process."""

import decimal
import gc
import subprocess
import sys
import weakref
from pathlib import Path

import polars as pl
import pytest

import congruo
from congruo.snapshots.loaded import LoadedTable
from congruo.snapshots.table import FileTable

SMALL_STACK = """
import sys, threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
limit = sys.getrecursionlimit()
import congruo
from tests import toy
from tests.snapshots.tables import refused, saved

RULES = '''
inputs: {t: {key: [x], columns: {x: integer, y: {type: integer, optional: yes}}}}
rules: {t: {z: {cites: act/1, value: '%s'}}}
outputs: {t: {columns: [x, z]}}
'''
# Each reaches the 60 levels or the 4,000 characters allowed, and is 1 where x is 1.
DEEPEST = [
    "(" * 59 + "x" + ")" * 59,
    "x" + " + 0" * 59,
    "abs(" * 59 + "x" + ")" * 59,
    "round(" * 59 + "x" + ', 0, "up")' * 59,
    "if x = 0 then 0 else " * 58 + "x",
    "y otherwise " * 59 + "x",
    "if " + "not " * 56 + "(x = 1) then 1 else 0",
    ("max(" + "0, " * 1330 + "x)").ljust(4000),
    "if x in (" + "2, " * 1320 + "1) then 1 else 0",
]

def work():
    for formula in DEEPEST:
        result = toy.run(RULES % formula, t={"x": [1], "y": [None]})
        assert result.tables["t"]["z"].to_list() == [1], formula
        assert "z" in str(result.explain("t.z", {"x": 1}, full=True))
    steps = (f"r{n}: {{cites: act/1, value: {'abs(' * 59}r{n + 1}{')' * 59}}}, " for n in range(8))
    chain = (RULES % "r0").replace("{z:", "{" + "".join(steps) + "r8: {cites: act/1, value: x}, z:")
    result = toy.run(chain, t={"x": [-1], "y": [None]})
    assert result.tables["t"]["z"].to_list() == [1]
    assert "r8" in str(result.explain("t.z", {"x": -1}, full=True))
    for formula, words in [
        ("abs(" * 60 + "x" + ")" * 60, "60 levels"),
        ("-" * 3999 + "x", "60 levels"),
        ("x + " + "0" * 3997, "4000 characters"),
    ]:
        try:
            toy.run(RULES % formula, t={"x": [1], "y": [None]})
        except congruo.RuleError as failure:
            assert words in str(failure) and "one.yaml:7" in str(failure), failure
        else:
            raise AssertionError(formula)
    for name, levels in [("day.json", 200), ("day.yaml", 20)]:
        message = refused(saved(Path(sys.argv[1]), '{"orders":\\n' + " [" * 100_000, name) / name)
        assert f"{levels} levels deep" in message and "line 2" in message, message

threading.stack_size(2 << 20)
ThreadPoolExecutor(1).submit(work).result()
assert sys.getrecursionlimit() == limit
"""


def test_deep_formulas_and_documents_on_a_small_stack(tmp_path):
    command = [sys.executable, "-c", SMALL_STACK, str(tmp_path)]
    done = subprocess.run(
        command, cwd=Path(__file__).parents[1], capture_output=True, text=True, check=False, timeout=300
    )
    assert done.returncode == 0, done.stderr[-2000:]


def alive():
    gc.collect()
    return [each for each in gc.get_objects() if type(each) in (FileTable, LoadedTable)]


@pytest.mark.parametrize("as_frames", [False, True])
def test_no_table_outlives_its_result(tmp_path, as_frames):
    paths = congruo.template("dtf22", tmp_path)
    frames = {path.stem: pl.read_csv(path, infer_schema=False) for path in paths if path.suffix == ".csv"}
    earlier = alive()
    known = set(map(id, earlier))
    result = congruo.run("dtf22", frames if as_frames else tmp_path, at="2025-03-11T17:00")
    result.explain("schedules.quantity", {"unit": "UP_GAS_1", "period": 73})
    tables = [weakref.ref(each) for each in alive() if id(each) not in known]
    assert tables
    tables += map(weakref.ref, frames.values())
    del result, frames
    gc.collect()
    assert [table() for table in tables if table() is not None] == []


def test_the_hosts_decimal_context_changes_no_trace_and_no_chart(tmp_path):
    congruo.template("pce-dtf4", tmp_path / "day")

    def report(name):
        congruo.run("pce-dtf4", tmp_path / "day", at="2025-03-11T12:00").write_report(tmp_path / name)
        return (tmp_path / name).read_bytes()

    with decimal.localcontext(prec=2, traps=[decimal.Inexact]):
        under_the_hosts = report("host.html")
    assert under_the_hosts == report("plain.html")

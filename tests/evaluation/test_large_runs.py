"""A large run shares its work between threads and works a slice at a time. Neither changes what it says."""

import gc
import shutil
import weakref

import pytest
from polars.testing import assert_frame_equal

import congruo
from congruo.evaluation import columnwise, interpreter
from congruo.running.examples import example

RULES = congruo.Rules()


def as_if_large(monkeypatch):
    monkeypatch.setattr(columnwise, "STREAMED_ROWS", 0)
    monkeypatch.setattr(interpreter, "SHARED_ROWS", 0)


@pytest.mark.parametrize("ruleset", ["dtf22", "pce-dtf4"])
def test_the_tables_are_the_same(ruleset, monkeypatch):
    snapshot, at = example(ruleset)
    small = RULES.run(ruleset, snapshot, at=at).tables
    as_if_large(monkeypatch)
    for name, table in RULES.run(ruleset, snapshot, at=at).tables.items():
        assert_frame_equal(table, small[name])


def test_the_refusal_is_the_same(monkeypatch, tmp_path):
    snapshot = shutil.copytree(example("dtf22")[0], tmp_path / "day")
    units = (snapshot / "units.csv").read_text().splitlines()
    (snapshot / "units.csv").write_text("\n".join(units[:-1]))

    def refusal():
        with pytest.raises(congruo.InputError) as failure:
            RULES.run("dtf22", snapshot)
        return str(failure.value)

    small = refusal()
    as_if_large(monkeypatch)
    assert refusal() == small
    assert "[dangling-name]" in small


def test_the_report_is_the_same_in_the_language_that_was_asked_for(cli, monkeypatch, note_8, tmp_path):
    def page():
        assert cli("report", "dtf22", note_8, "--lang", "it", "--out", tmp_path / "page.html").code == 0
        return (tmp_path / "page.html").read_text(encoding="utf-8")

    small = page()
    as_if_large(monkeypatch)
    assert page() == small


def test_a_dropped_result_frees_its_columns_without_the_collector(note_8):
    gc.disable()
    try:
        run = RULES.run("dtf22", note_8)._run
        evaluation = weakref.ref(run.evaluation(run.batches[0]))
        del run
        assert evaluation() is None
    finally:
        gc.enable()

import errno
import json
import os
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from congruo.errors import UsageError
from congruo.output.publishing import publish, publish_all, publish_file, single, text_writer, with_listing

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals, links and locks")


def output(text, *names):
    return with_listing({name: text_writer(text) for name in names}, "run.json", {"text": text})


def contents(folder):
    return {str(path.relative_to(folder)): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def failing(error):
    def write(path):
        path.write_text("half")
        raise error

    return write


@pytest.fixture
def earlier(tmp_path):
    folder = tmp_path / "out"
    publish(folder, output("old", "a.csv", "b.csv"))
    (folder / "a.json").write_text("mine")
    return folder


def test_earlier_output_goes_whatever_its_format_and_other_files_stay(earlier):
    publish(earlier, output("new", "a.parquet"))
    assert sorted(contents(earlier)) == ["a.json", "a.parquet", "run.json"]
    assert json.loads((earlier / "run.json").read_text())["congruo_files"] == ["a.parquet"]


@pytest.mark.parametrize("name", ["a.csv", "b.csv", "run.json"])
def test_a_file_of_ours_that_was_changed_since_is_neither_replaced_nor_removed(earlier, name):
    (earlier / name).write_text((earlier / name).read_text() + " ")
    before = contents(earlier)
    with pytest.raises(UsageError, match=f"{name}: This file would be lost"):
        publish(earlier, output("new", "a.csv"))
    assert contents(earlier) == before
    publish(earlier, output("new", "a.csv"), overwrite=True)
    assert (earlier / "a.csv").read_text() == "new"


def test_a_file_that_we_never_wrote_is_not_replaced(earlier):
    with pytest.raises(UsageError, match=r"a\.json: This file would be lost"):
        publish(earlier, output("new", "a.json"))
    assert (earlier / "a.json").read_text() == "mine"


@pytest.mark.parametrize(
    "listing",
    [
        '{"congruo_files": ["../kept", "sub", "", 3, "\\u0000"]}',
        '{"congruo_files": 3}',
        "[]",
        "{",
        '{"files": ["b.csv"]}',
    ],
)
def test_a_damaged_or_foreign_listing_removes_nothing(earlier, listing):
    (earlier.parent / "kept").write_text("mine")
    (earlier / "sub").mkdir()
    (earlier / "run.json").write_text(listing)
    publish(earlier, output("new", "a.csv"), overwrite=True)
    assert sorted(contents(earlier)) == ["a.csv", "a.json", "b.csv", "run.json", "sub"]
    assert (earlier.parent / "kept").exists()


@pytest.mark.parametrize("error", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failure_at_the_last_destination_changes_none(earlier, tmp_path, error):
    before = contents(tmp_path)
    destinations = [(earlier, output("new", "a.csv")), (tmp_path / "x" / "y", output("new", "c.xml"))]
    with pytest.raises((UsageError, KeyboardInterrupt)) as caught:
        publish_all([*destinations, single(tmp_path / "record.zip", failing(error))])
    assert caught.value is error or "record.zip: Cannot write here: no space left on device" in str(caught.value)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("error", [PermissionError(errno.EACCES, "Open in Excel"), KeyboardInterrupt()])
@pytest.mark.parametrize("step", range(7))
def test_a_failure_at_any_move_puts_everything_back(earlier, tmp_path, monkeypatch, step, error):
    before, rename, moves = contents(tmp_path), Path.replace, iter(range(99))

    def unreliable(source, target):
        if next(moves) == step:
            raise error
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", unreliable)
    with pytest.raises((UsageError, KeyboardInterrupt)):
        publish_all([(earlier, output("new", "a.csv", "c.csv")), (tmp_path / "x" / "y", output("new", "d.xml"))])
    assert contents(tmp_path) == before


def test_a_lone_workbook_is_written_on_the_thread_that_ctrl_c_reaches(tmp_path):
    def write(path):
        path.write_text(threading.current_thread().name)

    publish(tmp_path, with_listing({"results.xlsx": write}, "run.json", {}))
    assert (tmp_path / "results.xlsx").read_text() == threading.current_thread().name


def test_old_and_new_are_never_side_by_side_and_a_listing_means_complete(earlier, monkeypatch):
    rename, seen = Path.replace, []

    def watched(source, target):
        rename(source, target)
        seen.append({path.name: path.read_text() for path in earlier.glob("*.csv")})
        assert not (earlier / "run.json").exists() or seen[-1] == {"a.csv": "new", "c.csv": "new"}

    monkeypatch.setattr(Path, "replace", watched)
    publish(earlier, output("new", "a.csv", "c.csv"))
    assert len(seen) == 6
    assert all(len(set(state.values())) <= 1 for state in seen)


KILLED = """
import os, sys
from pathlib import Path
from congruo.output.publishing import with_listing, publish, text_writer

folder, number, step = Path(sys.argv[1]), int(sys.argv[2]), int(sys.argv[3])
steps, rename = iter(range(99)), Path.replace

def tick():
    if next(steps) == step:
        os.kill(os.getpid(), number)

Path.replace = lambda source, target: tick() or rename(source, target)
writers = {"a.csv": text_writer("new"), "c.csv": lambda path: tick() or path.touch()}
publish(folder, with_listing(writers, "run.json", {}))
"""


def kill(folder, name, step):
    arguments = [sys.executable, "-c", KILLED, folder, str(int(getattr(signal, name))), str(step)]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    assert subprocess.run(arguments, env=environment, capture_output=True).returncode


@posix
@pytest.mark.parametrize(("name", "step"), [("SIGTERM", 0), ("SIGTERM", 5), ("SIGINT", 5)])
def test_a_signal_that_can_be_caught_leaves_no_trace(earlier, name, step):
    before = contents(earlier)
    kill(earlier, name, step)
    assert contents(earlier) == before


@posix
def test_a_hard_kill_while_files_are_made_leaves_earlier_output(earlier):
    before = contents(earlier)
    kill(earlier, "SIGKILL", 0)
    assert contents(earlier).items() > before.items()


@posix
def test_a_hard_kill_between_moves_leaves_no_listing_and_loses_no_file(earlier):
    kill(earlier, "SIGKILL", 5)
    assert not (earlier / "run.json").exists()
    assert [path.read_text() for path in earlier.glob(".congruo-unfinished-*/old/*.csv")] == ["old", "old"]
    publish(earlier, output("new", "a.csv"))
    assert (earlier / "run.json").exists()


def test_destinations_may_lie_inside_one_another(tmp_path):
    out = tmp_path / "new" / "out"
    for text in ("one", "two"):
        record = single(out / "record.zip", text_writer("the same"))
        publish_all([(out, output(text, "a.csv")), (out / "acks", output(text, f"{text}.xml")), record])
    assert sorted(contents(out)) == ["a.csv", "acks", "acks/run.json", "acks/two.xml", "record.zip", "run.json"]


@posix
@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_an_input_is_protected_under_any_name(earlier, tmp_path, link):
    link(tmp_path / "input.csv", earlier / "a.csv")
    before = contents(tmp_path)
    for names in (["a.csv"], ["a.parquet"]):
        with pytest.raises(UsageError, match=r"a\.csv: .*input.*\[overwrite\]"):
            publish(earlier, output("new", *names), [tmp_path / "input.csv"])
    assert contents(tmp_path) == before


@posix
def test_what_is_not_an_ordinary_file_is_never_replaced(tmp_path):
    (tmp_path / "folder").mkdir()
    os.mkfifo(tmp_path / "pipe")
    for name in ("folder", "pipe"):
        with pytest.raises(UsageError, match="not an ordinary file"):
            publish_file(tmp_path / name, text_writer("x"))


@pytest.mark.parametrize(
    ("folder", "name", "cause"),
    [("a.csv/sub", "x", "a folder is needed"), (".", "../x", "not the name of a file"), (".", "c.csv", "Two outputs")],
)
def test_an_impossible_destination_is_refused(earlier, tmp_path, folder, name, cause):
    before = contents(tmp_path)
    with pytest.raises(UsageError, match=cause):
        publish_all([(earlier, output("new", "c.csv")), (earlier / folder, {name: text_writer("x")})])
    assert contents(tmp_path) == before


@posix
def test_a_replaced_file_keeps_its_permissions(earlier):
    (earlier / "a.csv").chmod(0o600)
    publish(earlier, output("new", "a.csv"))
    assert (earlier / "a.csv").stat().st_mode & 0o777 == 0o600

"""No failure exits 1, which means that something was found."""

import errno
import os
import subprocess
import sys

import pytest
from polars.exceptions import PanicException


@pytest.fixture
def failing_demo(cli, monkeypatch):
    monkeypatch.delenv("CONGRUO_TRACEBACK", raising=False)

    def call(error, *arguments):
        def fail(*_, **__):
            raise error

        monkeypatch.setattr("congruo.running.request.run", fail)
        return cli(*arguments or ["demo"])

    return call


def congruo_process(*arguments, **streams):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    return subprocess.run([sys.executable, "-m", "congruo", *arguments], env=environment, **streams)


@pytest.mark.parametrize(
    "error",
    [
        IndexError("odd"),
        PanicException("odd"),
        RecursionError("odd"),
        EOFError("odd"),
        OSError("odd"),
        ValueError("odd\n" * 500),
    ],
)
def test_a_fault_of_ours_exits_3_with_a_short_message(failing_demo, error):
    code, out, err = failing_demo(error)
    assert (code, out) == (3, "")
    assert f"{type(error).__name__}: odd" in err
    assert "--traceback" in err
    assert len(err.strip().splitlines()) <= 4


@pytest.mark.parametrize("arguments", [["--traceback", "demo"], ["demo", "--traceback"]])
def test_a_flag_asks_for_the_traceback(failing_demo, arguments):
    code, _, err = failing_demo(IndexError("odd"), *arguments)
    assert code == 3
    assert "Traceback (most recent call last)" in err


def test_a_variable_asks_for_the_traceback(failing_demo, monkeypatch):
    monkeypatch.setenv("CONGRUO_TRACEBACK", "1")
    assert "Traceback (most recent call last)" in failing_demo(IndexError("odd")).err


def test_a_lack_of_memory_is_named(failing_demo):
    code, _, err = failing_demo(MemoryError())
    assert code == 3
    assert "out of memory" in err


def test_a_forbidden_file_is_not_our_fault(failing_demo):
    code, _, err = failing_demo(PermissionError(errno.EACCES, "Permission denied", "theirs"))
    assert code == 2
    assert err.startswith("theirs: This cannot be opened")


def test_ctrl_c_exits_130_quietly(failing_demo):
    assert failing_demo(KeyboardInterrupt()) == (130, "", "")


def test_ctrl_c_while_a_command_loads_exits_130(cli, monkeypatch):
    def interrupted(_):
        raise KeyboardInterrupt

    monkeypatch.setattr("congruo.cli.import_module", interrupted)
    assert cli("list") == (130, "", "")


@pytest.mark.parametrize("arguments", [["list"], ["list", "--help"]])
def test_a_closed_pipe_exits_141_quietly(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    ended = congruo_process(*arguments, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (ended.returncode, ended.stderr) == (141, b"")


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [["--version"], ["timetable", "2025-03-12", "--format", "ics"]])
def test_output_to_a_full_disk_exits_2(arguments):
    with open("/dev/full", "wb") as full:  # noqa: PTH123
        ended = congruo_process(*arguments, stdout=full, stderr=subprocess.PIPE)
    assert ended.returncode == 2
    assert ended.stderr == b"Cannot print the output: no space left on device. [unwritable]\n"

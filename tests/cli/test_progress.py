"""The bar that a terminal shows during long work."""

import io
import time

import pytest

from congruo.cli import console


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def shown(monkeypatch):
    """Runs some work on a terminal, and gives what it showed."""

    def run(work):
        monkeypatch.setenv("TERM", "xterm")
        monkeypatch.setattr("sys.stderr", terminal := Terminal())
        with console.progress_bar() as progress:
            work(progress, terminal)
        return terminal.getvalue()

    return run


def test_quick_work_shows_nothing(shown, monkeypatch):
    monkeypatch.setattr(console, "QUIET_SECONDS", 600)
    assert shown(lambda progress, terminal: None) == ""


def test_long_work_shows_a_bar_though_it_counts_nothing(shown, monkeypatch):
    def work(progress, terminal):
        give_up = time.monotonic() + 30
        while "Working" not in terminal.getvalue() and time.monotonic() < give_up:
            time.sleep(0.01)

    monkeypatch.setattr(console, "QUIET_SECONDS", 0)
    assert "Working" in shown(work)


def test_a_count_is_shown_only_until_it_is_complete(shown):
    assert "2/3" in shown(lambda progress, terminal: progress("Days", 2, 3))
    finished = shown(lambda progress, terminal: progress("Days", 3, 3))
    assert "Working" in finished
    assert "3/3" not in finished

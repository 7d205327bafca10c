"""Printing, and progress on a terminal."""

from __future__ import annotations

import codecs
import errno
import json
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from textwrap import wrap
from threading import Timer
from typing import TYPE_CHECKING, Any, Protocol

import click

from congruo import system
from congruo.errors import Problem, UsageError
from congruo.messages import Option, PeoplesPhrasing, say
from congruo.output.terminal import Line
from congruo.system import shell
from congruo.system.files import reason
from congruo.trace.tree import Trace, printed_lines

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Progress

QUIET_SECONDS = 1.5
"""How long work that reports no progress goes on before a bar appears all the same."""

_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "heading": {"bold": True},
    "warning": {"fg": "yellow", "bold": True},
    "quiet": {"dim": True},
}


class _FlagPhrasing(PeoplesPhrasing):
    """The phrasing of the command line, which calls an option by its flag."""

    def option(self, option: Option) -> str:
        return f"--{option.name} {option.value}".rstrip()


WITH_FLAGS = _FlagPhrasing()


def configure_streams() -> None:
    """Print UTF-8 unless PYTHONIOENCODING asks for another encoding. What that cannot hold is escaped."""
    encoding, _, errors = os.environ.get("PYTHONIOENCODING", "").partition(":")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(encoding=encoding or "utf-8", errors=errors or "backslashreplace")


def echo(text: str) -> None:
    with _printing():
        # Left to find the stream itself, Click would swap ASCII for UTF-8.
        click.echo(WITH_FLAGS.text(text), file=sys.stdout)


def echo_bytes(data: bytes) -> None:
    """Print a file's exact bytes, whatever the encoding and the line ends of the stream."""
    with _printing():
        click.echo(data, nl=False)


def warn(text: str) -> None:
    with _printing():
        click.echo(WITH_FLAGS.text(text), file=sys.stderr)


@contextmanager
def _printing() -> Iterator[None]:
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as cause:
        if system.is_windows() and cause.errno == errno.EINVAL:  # how Windows reports a closed pipe
            raise BrokenPipeError from cause
        raise UsageError(
            Problem("unwritable", say("Cannot print the output: {reason}.", reason=reason(cause)))
        ) from None


def show(lines: Iterable[Line]) -> None:
    for line in lines:
        for text in line.printed(WITH_FLAGS):
            echo(click.style(text, **_STYLES[line.style]))


def show_trace(trace: Trace) -> None:
    """On a terminal, long lines wrap inside the tree and each step's value stands out."""
    if not sys.stdout.isatty():
        echo(str(trace))
        return
    width = shutil.get_terminal_size().columns
    for branch, indent, text, bold_length in printed_lines(trace):
        first, *rest = wrap(text, max(40, width - len(indent)), break_on_hyphens=False) or [""]
        echo(click.style(branch, dim=True) + click.style(first[:bold_length], bold=True) + first[bold_length:])
        for line in rest:
            echo(click.style(indent, dim=True) + line)


def show_json(data: object) -> None:
    """In an encoding other than UTF-8, JSON's own escapes keep every character."""
    encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
    echo(json.dumps(data, indent=2, ensure_ascii=codecs.lookup(encoding).name != "utf-8"))


class Answer(Protocol):
    """Whatever an operation gives that can be printed as data or in words."""

    def to_dict(self) -> Mapping[str, object]: ...

    def lines(self) -> list[Line]: ...


def present(answer: Answer, format: str | None) -> None:
    if format == "json":
        show_json(answer.to_dict())
    else:
        show(answer.lines())


def command_line(*words: object) -> str:
    """A command to suggest, quoted for the user's shell."""
    return shell.join(["congruo", *words])


def option(name: str, value: object) -> list[str]:
    """An option's words in a suggested command: none if it has no value."""
    return [name, str(value)] if value else []


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """Show a bar on stderr until the block ends, if that is a terminal. Where nothing is counted, it only moves."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    columns = [
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.TaskProgressColumn("{task.completed}/{task.total}"),
    ]
    bar = progress.Progress(
        *columns, progress.TimeRemainingColumn(), console=console.Console(stderr=True), transient=True
    )
    working = bar.add_task(WITH_FLAGS.text(say("Working")), total=None)
    counted = bar.add_task("", visible=False)

    def report(what: str, done: int, total: int) -> None:
        bar.update(counted, description=WITH_FLAGS.text(what), completed=done, total=total, visible=done < total)
        bar.update(working, visible=done >= total)
        bar.start()

    timer = Timer(QUIET_SECONDS, bar.start)
    timer.start()
    try:
        yield report
    finally:
        timer.cancel()
        timer.join()
        if bar.live.is_started:
            bar.stop()

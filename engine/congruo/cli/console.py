"""Printing, and progress on a terminal."""

import json
import shlex
import shutil
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from textwrap import wrap
from typing import Any

import typer

from congruo.evaluation.interpreter import Progress
from congruo.reports.terminal import Line
from congruo.trace import Trace

_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "heading": {"bold": True},
    "warning": {"fg": "yellow", "bold": True},
    "quiet": {"dim": True},
}


def show(lines: Iterable[Line]) -> None:
    for line in lines:
        typer.secho(line.text, **_STYLES[line.style])


def show_trace(trace: Trace) -> None:
    """On a terminal, long lines wrap inside the tree and each step's value stands out."""
    if not sys.stdout.isatty():
        typer.echo(trace)
        return
    width = shutil.get_terminal_size().columns
    for branch, indent, text, is_step in trace._lines():
        head = text.partition("  ·  ")[0] if is_step else ""
        for n, line in enumerate(wrap(text, max(40, width - len(indent)), break_on_hyphens=False) or [""]):
            bold = "" if n else line[: len(head)]
            typer.echo(
                typer.style(indent if n else branch, dim=True) + typer.style(bold, bold=True) + line[len(bold) :]
            )


def show_json(data: object) -> None:
    typer.echo(json.dumps(data, indent=2, ensure_ascii=False))


def command_line(*words: object) -> str:
    return shlex.join(["congruo", *map(str, words)])


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A bar on stderr that appears at the first report and goes when done. Off a terminal, nothing."""
    if not sys.stderr.isatty():
        yield None
        return
    from rich import console, progress

    columns = [
        progress.TextColumn("{task.description}", markup=False),
        progress.BarColumn(),
        progress.MofNCompleteColumn(),
    ]
    bar = progress.Progress(
        *columns, progress.TimeRemainingColumn(), console=console.Console(stderr=True), transient=True
    )
    task = bar.add_task("")

    def report(what: str, done: int, total: int) -> None:
        bar.update(task, description=what, completed=done, total=total)
        bar.start()

    try:
        yield report
    finally:
        if bar.live.is_started:
            bar.stop()

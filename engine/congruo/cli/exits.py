"""How a command ends. Exit 1 means that something was found, so no failure may end that way."""

import os
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from enum import IntEnum
from textwrap import shorten
from typing import TextIO

import click

from congruo.cli.console import WITH_FLAGS
from congruo.errors import Cell, CongruoError, Problem
from congruo.messages import listed, printable, say
from congruo.system.files import reason
from congruo.version import VERSION

TRACEBACK_FLAG = "--traceback"
TRACEBACK_VARIABLE = "CONGRUO_TRACEBACK"


class ExitCode(IntEnum):
    """The status with which a command ends. The last two are what a shell reports for SIGINT and SIGPIPE."""

    DONE = 0
    FOUND = 1
    REFUSED = 2
    FAULT = 3
    INTERRUPTED = 130
    OUTPUT_CLOSED = 141


def exit_if_found(found: bool) -> None:
    if found:
        sys.exit(ExitCode.FOUND.value)


@contextmanager
def exit_codes(with_traceback: bool) -> Iterator[None]:
    """Turn whatever a command raises into a message and an exit code."""
    try:
        yield
    except SystemExit:
        raise
    except click.exceptions.Exit as stop:
        sys.exit(stop.exit_code)
    except click.ClickException as misuse:
        misuse.show()
        sys.exit(ExitCode.REFUSED.value)
    except BaseException as error:  # a panic in Polars is not an Exception
        sys.exit(_report(error, with_traceback).value)
    sys.exit(ExitCode.DONE.value)


def _report(error: BaseException, with_traceback: bool) -> ExitCode:
    _flush_or_discard(sys.stdout)
    if isinstance(error, KeyboardInterrupt):
        return ExitCode.INTERRUPTED
    if isinstance(error, BrokenPipeError):
        return ExitCode.OUTPUT_CLOSED
    if isinstance(error, CongruoError):
        _print_error(error.worded(WITH_FLAGS))
        return ExitCode.REFUSED
    if isinstance(error, PermissionError) and error.filename:
        message = say("This cannot be opened: {reason}.", reason=reason(error))
        _print_error(Problem("unreadable", message, Cell(str(error.filename))).worded(WITH_FLAGS))
        return ExitCode.REFUSED
    if with_traceback:
        _print_error("".join(traceback.format_exception(error)))
    _print_error(WITH_FLAGS.text(_fault_message(error, with_traceback)))
    return ExitCode.FAULT


def _fault_message(error: BaseException, with_traceback: bool) -> str:
    if isinstance(error, MemoryError):
        return say("congruo ran out of memory, and has no result to give. Try fewer days at a time.")
    summary = traceback.format_exception_only(error)[0].partition("\n")[0]
    if with_traceback:
        advice = say("Please report it, with the lines above.")
    else:
        advice = say("Please report it, with what the same command prints when you add {flag}.", flag=TRACEBACK_FLAG)
    opening = say(
        "congruo {version} failed through a fault of its own. This is no finding about your data.", version=VERSION
    )
    return listed([opening, shorten(summary, 200, placeholder=" ..."), advice], "\n    ")


def _print_error(text: str) -> None:
    with suppress(OSError):
        for line in text.split("\n"):
            print(printable(line), file=sys.stderr)
    _flush_or_discard(sys.stderr)


def _flush_or_discard(stream: TextIO | None) -> None:
    """Python would try the unwritten text again as it ends, complain, and change the exit code to 120."""
    if stream is None:
        return
    try:
        stream.flush()
    except OSError:
        with suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())

"""A lock that other processes respect, also on Windows and on a shared drive."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from filelock import SoftFileLock, Timeout

from congruo.errors import Cell, Problem, UsageError
from congruo.messages import say
from congruo.system.files import reason

PATIENCE_SECONDS = 120


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Hold the lock that this file stands for. The file exists only while the lock is held."""
    with ExitStack() as stack:
        try:
            stack.enter_context(SoftFileLock(path, timeout=PATIENCE_SECONDS))
        except Timeout:
            hint = "Try again when it has finished. If nobody is writing there, delete this file."
            raise UsageError(Problem("busy", "Another congruo is writing here.", Cell(str(path)), hint)) from None
        except OSError as cause:
            message = say("Cannot write here: {reason}.", reason=reason(cause))
            raise UsageError(Problem("unwritable", message, Cell(str(path.parent)))) from None
        yield

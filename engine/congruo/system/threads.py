"""Work that is shared between two cores. Polars and file access let other threads run."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")

_WORKERS = 2
"""Each holds a table's worth of memory, so there are few."""


def side_by_side(steps: Sequence[Callable[[], T]]) -> list[Callable[[], T]]:
    """Does the steps, two at a time. What it gives for each returns that step's result, or raises its error."""
    pool = ThreadPoolExecutor(_WORKERS)
    try:
        futures = [pool.submit(step) for step in steps]
        pool.shutdown()
    finally:
        pool.shutdown(cancel_futures=True)  # after Ctrl+C, begin no more
    return [future.result for future in futures]

"""Threads, for work that two cores can share and for deep recursion."""

import sys
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextvars import copy_context
from typing import TypeVar, TypeVarTuple

T = TypeVar("T")
Ts = TypeVarTuple("Ts")

_WORKERS = 2
"""Each holds a table's worth of memory, so there are few."""


def side_by_side(steps: Sequence[Callable[[], T]]) -> list[Callable[[], T]]:
    """Does the steps, two at a time. What it gives for each returns that step's result, or raises its error.

    A lone step is left for the caller to do, on its own thread, where Ctrl+C reaches it.
    """
    if len(steps) < 2:
        return list(steps)
    pool = ThreadPoolExecutor(_WORKERS)
    try:
        futures = [pool.submit(copy_context().run, step) for step in steps]
        pool.shutdown()
    finally:
        pool.shutdown(cancel_futures=True)  # after Ctrl+C, begin no more
    return [future.result for future in futures]


def one_ahead(items: Iterator[T]) -> Iterator[T]:
    """Yield the items, none of which may be None, while another thread makes the next one."""
    context = copy_context()

    def make_next() -> T | None:
        return context.run(lambda: next(items, None))

    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(make_next)
        while (item := coming.result()) is not None:
            coming = pool.submit(make_next)
            yield item


_ROOM = 650
"""Frames that one step may need: a formula at the deepest nesting allowed, and the library calls under it."""


def with_stack_room(step: Callable[[*Ts], T], *arguments: *Ts) -> T:
    """Call `step`, on a new thread if this one is near the recursion limit, which each thread has to itself.

    Rules are checked, evaluated and traced by following what they need, a dozen calls for each rule in a chain.
    """
    try:
        sys._getframe(max(sys.getrecursionlimit() - _ROOM, 100))
    except ValueError:  # the stack is not that deep
        return step(*arguments)
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(copy_context().run, lambda: step(*arguments)).result()

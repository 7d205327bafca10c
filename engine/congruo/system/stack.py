"""Deep recursion that leaves the process's recursion limit alone."""

import sys
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

_ROOM = 650
"""Frames that one step may need: a formula at the deepest nesting allowed, and the library calls under it."""


def with_stack_room(step: Callable[[], T]) -> T:
    """Call `step`, on a new thread if this one is near the recursion limit, which each thread has to itself.

    Rules are checked, evaluated and traced by following what they need, a dozen calls for each rule in a chain.
    """
    try:
        sys._getframe(max(sys.getrecursionlimit() - _ROOM, 100))
    except ValueError:  # the stack is not that deep
        return step()
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(1) as pool:
        return pool.submit(step).result()

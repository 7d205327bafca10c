"""Where the `congruo` command starts, and tunes the interpreter for its own process."""

import atexit
import gc
import os

_ALLOCATOR = "_RJEM_MALLOC_CONF"


def main() -> None:
    """A command makes many objects that last until it ends, so the collector is told to look for garbage less often."""
    gc.freeze()  # it also starts the collector's counts afresh, which puts off a pass over everything
    gc.set_threshold(300_000)
    atexit.register(gc.freeze)
    _share_free_memory()
    try:
        from congruo import cli
    except KeyboardInterrupt:  # once it is loaded, the command line sees to Ctrl+C itself
        raise SystemExit(130) from None
    cli.main()


def _share_free_memory() -> None:
    """Polars' allocator keeps four pools for each core, and the columns that one thread frees are of no use to another.

    With fewer pools, a large run takes a tenth less memory from the system. On Windows, Polars has another allocator.
    """
    pools = f"narenas:{max(1, (os.cpu_count() or 1) // 2)}"
    os.environ[_ALLOCATOR] = ",".join(filter(None, [pools, os.environ.get(_ALLOCATOR)]))  # a later setting wins


# CPython takes room for its calls from the system in small blocks, and gives a block back as soon as it is empty.
# Following a chain of rules does that thousands of times a second. A large first frame gets one block for all.
main.__code__ = main.__code__.replace(co_stacksize=70_000)

if __name__ == "__main__":
    main()

"""Where the `congruo` command starts. It does what must come before the imports; `cli/startup.py` does the rest."""

import gc
import os


def main() -> None:
    gc.disable()  # importing makes many objects and frees none; `prepare_process` turns the collector on again
    _share_freed_memory()
    from congruo import cli

    cli.main()


def _share_freed_memory() -> None:
    """Polars' allocator keeps each thread's memory apart, and large columns apart again.

    With fewer arenas, a new column takes the room of a freed one, which is quicker than asking the system for more.
    """
    arenas = max(1, (os.cpu_count() or 1) // 2)
    os.environ.setdefault("_RJEM_MALLOC_CONF", f"narenas:{arenas},oversize_threshold:0")


if __name__ == "__main__":
    main()

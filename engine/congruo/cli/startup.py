"""What a command may do to start sooner, since the process is its own. A program that imports congruo gets none."""

import atexit
import gc
import sys
from decimal import Decimal

import polars as pl


def prepare_process() -> None:
    gc.freeze()  # the modules stay to the end, so the collector need not look at them again
    gc.set_threshold(100_000)  # loading rules makes many objects and frees none
    gc.enable()
    atexit.register(gc.freeze)  # nor need the last collection take a large result apart
    _spare_polars_numpy()


def _spare_polars_numpy() -> None:
    """On its first decimal, Polars imports NumPy if it can, which takes a third as long as importing Polars.

    It looks only once, and no command gives it a NumPy value.
    """
    if "numpy" not in sys.modules:
        sys.modules["numpy"] = None  # type: ignore[assignment]
        try:
            pl.lit(Decimal(1))
        finally:
            del sys.modules["numpy"]

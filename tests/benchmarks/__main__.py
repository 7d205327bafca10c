"""`make benchmark [ONLY=name]`: runs `measure(folder)` of each bench_NAME.py, and exits 1 on a missed target."""

import compileall
import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path


def measured(name):
    with tempfile.TemporaryDirectory() as folder:
        return list(import_module(f"tests.benchmarks.bench_{name}").measure(Path(folder)))


if __name__ == "__main__":
    compileall.compile_dir(Path(__file__).parents[2] / "engine", quiet=1)  # as an installed package is
    os.environ["XDG_CACHE_HOME"] = (cache := tempfile.TemporaryDirectory()).name
    missed = False
    for name in sys.argv[1:] or sorted(path.stem[6:] for path in Path(__file__).parent.glob("bench_*.py")):
        for what, value, limit, detail in measured(name):
            missed |= value > limit
            print(
                f"{'ok' if value <= limit else 'MISSED':<7}{what:<64}{value:>8.2f} of {limit:<6g}{detail}", flush=True
            )
    sys.exit(missed)

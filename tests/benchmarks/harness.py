"""Times whole commands, start-up included, and measures their peak memory."""

import subprocess
import sys
from typing import NamedTuple

CONGRUO = (sys.executable, "-m", "congruo")
IMPORT_POLARS = (sys.executable, "-c", "import polars")


class Cost(NamedTuple):
    seconds: float
    mib: float
    cpu_seconds: float


class Figure(NamedTuple):
    """A ratio or a peak, the most that it may be, and the measurements behind it."""

    what: str
    value: float
    limit: float
    detail: str = ""


# A child's peak memory starts from its parent's, so a small go-between starts each command.
GO_BETWEEN = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(time.perf_counter() - start, usage.ru_maxrss / 1024, usage.ru_utime + usage.ru_stime)
"""


def cost(*command, cwd=None):
    words = [sys.executable, "-c", GO_BETWEEN, *map(str, command)]
    return Cost(*map(float, subprocess.run(words, stdout=subprocess.PIPE, check=True, cwd=cwd).stdout.split()))


def medians(*commands, rounds=3, cwd=None):
    """The median of some rounds for each command. They take turns, so that all meet the same machine."""
    costs = [[cost(*command, cwd=cwd) for command in commands] for _ in range(rounds)]
    return [sorted(each)[rounds // 2] for each in zip(*costs, strict=True)]


def ratio(what, ours, theirs, limit):
    return Figure(what, ours.seconds / theirs.seconds, limit, f"{ours.seconds:.2f} s / {theirs.seconds:.2f} s")

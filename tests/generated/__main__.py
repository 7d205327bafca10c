"""A long round of generated rule sets: `python -m tests.generated --minutes 10`. It exits 1 if any fails."""

import argparse
import shutil
import sys
import tempfile
import time
import traceback
from collections import Counter
from itertools import count
from pathlib import Path

from tests.generated.properties import PROPERTIES


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--minutes", type=float, default=0, help="how long to go on; by default, one seed")
    parser.add_argument("--seed", type=int, default=1000, help="the first seed")
    parser.add_argument("--only", choices=[each.__name__ for each in PROPERTIES], help="one property")
    options = parser.parse_args()
    seeds = {each: count(options.seed) for each in PROPERTIES if options.only in (None, each.__name__)}
    spent, endings = dict.fromkeys(seeds, 0.0), Counter()
    while sum(spent.values()) < options.minutes * 60 or not all(spent.values()):
        check = min(spent, key=spent.get)  # each property gets the same time
        start = time.perf_counter()
        endings[check.__name__, _ending(check, next(seeds[check]))] += 1
        spent[check] += time.perf_counter() - start
    for (name, ending), number in sorted(endings.items()):
        print(f"{number:6} {name}: {ending}")
    print(f"{endings.total():6} in all")
    sys.exit(any(ending == "FAILED" for _, ending in endings))


def _ending(check, seed):
    """The files of a case that fails are kept."""
    folder = Path(tempfile.mkdtemp(prefix=f"congruo-{seed}-"))
    try:
        ending = check(seed, folder)
    except Exception:
        print(f"FAILED --only {check.__name__} --seed {seed}, with its files in {folder}")
        print(traceback.format_exc(limit=-3, chain=False), flush=True)
        return "FAILED"
    shutil.rmtree(folder)
    return ending


if __name__ == "__main__":
    main()

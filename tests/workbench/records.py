"""Records of the small day, and GME's made-up outcomes for it."""

import zipfile
from pathlib import Path

import congruo
from tests.workbench.days import TABLES, write

RELEASED = Path(__file__).parents[1] / "released"

# We give 30 and 20.
ACTUAL = {"schedules.csv": "unit,period,quantity\nUP_A,1,25\nUP_A,2,20\n"}


def record(folder, **options):
    """Its path, and its digest."""
    path = folder / "record.zip"
    return path, congruo.run("dtf22", write(folder / "day", TABLES), **options).write_record(path)


def altered(path):
    """A copy which claims that the nomination of 50 was not cut."""
    copy = path.with_name("altered.zip")
    with zipfile.ZipFile(path) as old, zipfile.ZipFile(copy, "w") as new:
        for name in old.namelist():
            content = old.read(name)
            new.writestr(name, content.replace(b",30,", b",50,") if name == "results/schedules.csv" else content)
    return copy

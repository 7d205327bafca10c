"""What a desk's own forms cost: periods across the columns, more rows of them, and more files."""

import polars as pl

from tests.benchmarks.harness import CONGRUO, medians, ratio
from tests.benchmarks.national import national_tables

UNITS = 5000
VALUES = {"nominations": "quantity", "positions": "position"}


def write_day(folder, units=UNITS, *, wide=True, files=1):
    """The national day, with one time of registration for each unit. `files` share out its nominations."""
    folder.mkdir()
    for name, table in national_tables(units=units).items():
        if name == "nominations":
            table = table.with_columns(pl.col("registered_at").first().over("unit"))
        if wide and name in VALUES:
            table = table.pivot("period", values=VALUES[name])
        if name == "nominations" and files > 1:
            for number, part in enumerate(table.iter_slices(len(table) // files)):
                part.write_csv(folder / f"{name}_2025-03-10 {number:04}.csv")
        else:
            table.write_csv(folder / f"{name}.csv")
    return folder


def measure(folder):
    def run(name, *arguments, **options):
        snapshot = write_day(folder / f"desks-{name}", *arguments, **options)
        return (*CONGRUO, "run", "dtf22", snapshot, "--out", folder / f"desks-{name}-out")

    clean, wide, tenth, some_files, most_files = medians(
        run("clean", wide=False),
        run("wide"),
        run("tenth", UNITS // 10),
        run("100", UNITS // 10, files=100),
        run("1000", files=1000),
    )
    for path in (folder / "desks-clean-out").glob("*.csv"):
        for other in ("wide", "1000"):
            assert path.read_bytes() == (folder / f"desks-{other}-out" / path.name).read_bytes()
    yield ratio("A national day with periods across the columns, against clean CSV", wide, clean, 1.5)
    yield ratio("The same, against a tenth of its rows", wide, tenth, 12)
    yield ratio("The same in 1,000 files, against 100 such files", most_files, some_files, 12)

"""What it costs to file a desk's day, to see a month and a year of such days, and to look ahead at a guarantee."""

import shutil
from datetime import date, timedelta

import polars as pl
from msgspec.structs import replace

import congruo
from congruo.audit.ledger.entries import ENTRY, FORMAT, HEAD, Head, encoded, folder_name, link_to, read_chain
from congruo.running.examples import example
from tests.benchmarks.harness import CONGRUO, cost, medians, ratio
from tests.benchmarks.national import national_tables

UNITS, FIRST = 50, date(2025, 1, 1)


def write_day(folder, day):
    folder.mkdir()
    tables = national_tables(day, UNITS)
    tables["imbalance_prices"] = tables["positions"].drop("position").with_columns(price=80 + pl.col("period"))
    for name, table in tables.items():
        table.write_csv(folder / f"{name}.csv")
    return folder


def repeated(one_day, folder, days):
    """A ledger with one day's entry on each of many days. A view opens no record, so it costs what a real one does."""
    [model], link = read_chain(one_day).entries, None
    for number in range(1, days + 1):
        filed = replace(model.days[0], day=FIRST + timedelta(number - 1))
        entry = replace(model, number=number, previous=link, days=[filed])
        (folder / folder_name(number)).mkdir(parents=True)
        (folder / folder_name(number) / ENTRY).write_bytes(data := encoded(entry))
        shutil.copy(one_day / model.record_path, folder / entry.record_path)
        link = link_to(entry, data)
    (folder / HEAD).write_bytes(encoded(Head(FORMAT, link)))
    return folder


def measure(folder):
    congruo.run("dtf22", write_day(folder / "first", FIRST)).write_ledger(folder / "one")
    month, year = repeated(folder / "one", folder / "month", 31), repeated(folder / "one", folder / "year", 365)
    pce, at = example("pce-dtf4")
    demo, of_month, of_year, guarantee, outlook = medians(
        (*CONGRUO, "run", "dtf22", example("dtf22")[0]),
        (*CONGRUO, "ledger", month),
        (*CONGRUO, "ledger", year),
        (*CONGRUO, "run", "pce-dtf4", pce, "--at", at),
        (*CONGRUO, "outlook", "pce-dtf4", pce, "--at", at),
    )
    yield ratio("A ledger's month of 31 desk days / a run of the example", of_month, demo, 2)
    yield ratio("A ledger's year / a run of the example", of_year, demo, 6)
    runs = [(*CONGRUO, "run", "dtf22", write_day(folder / f"day-{n}", date(2025, 2, n))) for n in (1, 2, 3)]
    plain, filed = zip(*((cost(*run), cost(*run, "--ledger", month)) for run in runs), strict=True)
    yield ratio("A desk day, run and filed / only run", sorted(filed)[1], sorted(plain)[1], 2)
    yield ratio("The outlook of the example of pce-dtf4 / its run", outlook, guarantee, 2)

"""A goal seek and a trace in the queue of pce-dtf4, against one run: on the example, and on a long queue."""

import polars as pl

from congruo.running.examples import example
from tests.benchmarks.bench_queues import AT, OWNERS, guarantee_snapshot
from tests.benchmarks.harness import CONGRUO, Figure, cost, medians, ratio

QUESTION = ("--vary", "requests.quantity", "--until", "acknowledgements.outcome=Accept")
REQUESTS, ROWS = 5000, 24


def long_queue(folder):
    """Each request is spread over 24 periods. All are one participant's, so the last depends on every earlier one."""
    path = guarantee_snapshot(folder, REQUESTS) / "requests.csv"
    spread = pl.read_csv(path).drop("period").join(pl.DataFrame({"period": range(1, ROWS + 1)}), how="cross")
    account = pl.col("account").str.replace("^[^_]+", OWNERS[0])
    spread.with_columns(account, (pl.col("quantity") / ROWS).round(3)).write_csv(path)
    deposits = pl.read_csv(folder / "guarantees.csv")
    deposits.with_columns(pl.col("amount") * len(OWNERS)).write_csv(folder / "guarantees.csv")
    (folder / "layout.yaml").write_text("requests: {period_minutes: 15}\n")
    return folder


def measure(folder):
    snapshot, at = example("pce-dtf4")
    subject = ("pce-dtf4", snapshot, "--at", at)
    seek, run = medians((*CONGRUO, "seek", *subject, *QUESTION, "request=T-105"), (*CONGRUO, "run", *subject))
    yield ratio("seek on the example / its run", seek, run, 6)
    subject, last = ("pce-dtf4", long_queue(folder / "queue"), "--at", AT), f"request=R{REQUESTS - 1}"
    explain, run = medians(
        (*CONGRUO, "explain", *subject, "acknowledgements.outcome", last), (*CONGRUO, "run", *subject)
    )
    yield ratio("explain of the last of 5,000 requests of 24 rows / a run", explain, run, 3)
    seek = cost(*CONGRUO, "seek", *subject, *QUESTION, last)
    detail = f"{seek.mib:.0f} MiB / {run.mib:.0f} MiB"
    yield Figure("seek's peak memory on those requests / a run's", seek.mib / run.mib, 2, detail)

"""Rules that a program keeps loaded: corrections on frames against hand-written Polars, and the cost of one edit."""

import itertools
import statistics
import time
from datetime import date
from decimal import Decimal

import polars as pl

import congruo
from congruo.rulesets.loading.folders import bundled
from tests import toy
from tests.benchmarks.harness import IMPORT_POLARS, Figure, medians

POOLS, MEMBERS = 48_000, 10
POWER = pl.Decimal(38, 3)
CORRECTIONS = """
columns:
  power: {type: number, places: 3}
inputs:
  pools:
    key: pool
    columns: {pool: integer, day: date, position: {like: power}}
    links: {members: {all: members}}
  members:
    columns: {pool: integer, asked: {like: power}, rise: {like: power}, fall: {like: power}}
    links: {owner: {one: pools, required: yes}}
rules:
  pools:
    total: {value: sum(members.bounded)}
    covered: {value: if sign(position) = -sign(total) then abs(position) else 0}
    excess: {value: "max(abs(total) - covered, 0)"}
  members:
    bounded: {value: "clamp(asked, min(-fall, 0), max(rise, 0))"}
    cut:
      cites: act/1
      allocate: owner.excess
      among: sign(bounded) = sign(owner.total)
      up_to: abs(bounded)
      order: row
    granted: {value: "clamp(bounded - sign(bounded) * cut, -fall, rise)"}
outputs:
  members: {columns: [row, granted]}
"""


def power(low, high, seed):
    steps = pl.int_range(pl.len()).hash(seed) % ((high - low) * 1000)
    return (steps.cast(pl.Int64) + low * 1000).cast(POWER) / 1000


def by_hand(members):
    """`members` already holds each pool's position, and is in the order of the cuts."""
    asked, rise, fall, position, bounded, total, room = map(
        pl.col, ["asked", "rise", "fall", "position", "bounded", "total", "room"]
    )
    zero = pl.lit(Decimal(0), POWER)
    covered = pl.when(position.sign() == -total.sign()).then(position.abs()).otherwise(zero)
    left = total.abs() - covered - (room.cum_sum().over("pool") - room)
    cut = left.clip(zero, room)
    return (
        members.lazy()
        .with_columns(bounded=asked.clip(pl.min_horizontal(-fall, zero), pl.max_horizontal(rise, zero)))
        .with_columns(total=bounded.sum().over("pool"))
        .with_columns(room=pl.when(bounded.sign() == total.sign()).then(bounded.abs()).otherwise(zero))
        .select(granted=(bounded - bounded.sign() * cut).clip(-fall, rise))
        .collect()["granted"]
    )


def median_seconds(*steps, rounds=7):
    def seconds(step):
        start = time.perf_counter()
        step()
        return time.perf_counter() - start

    times = [[seconds(step) for step in steps] for _ in range(rounds)]
    return [statistics.median(each) for each in zip(*times, strict=True)]


def corrections(folder):
    pools = pl.select(pool=pl.int_range(POOLS)).with_columns(day=date(2025, 3, 12), position=power(-900, 200, 1))
    members = pl.select(pool=pl.int_range(POOLS * MEMBERS) // MEMBERS)
    members = members.with_columns(asked=power(-60, 200, 2), rise=power(20, 250, 3), fall=power(-10, 80, 4))
    joined = members.join(pools, "pool", maintain_order="left")
    rules = congruo.Rules(toy.folder(folder, CORRECTIONS))

    def by_rules():
        return rules.run("toy", {"pools": pools, "members": members}).tables["members"]["granted"]

    assert (by_rules() == by_hand(joined)).all()
    ours, theirs = median_seconds(by_rules, lambda: by_hand(joined))
    return Figure("corrections on frames / hand-written Polars", ours / theirs, 1.4, f"{ours:.2f} s / {theirs:.2f} s")


def one_edit():
    """The gate's lead stands in the earliest timetable, so most of the other revisions depend on it."""
    rules, folder, leads = congruo.Rules(), bundled("rules"), itertools.count(1)
    texts = {path: path.read_text(encoding="utf-8") for path in folder.glob("dtf03/revisions/2021/*.yaml")}
    [path] = [path for path, text in texts.items() if "value: 57 min" in text]
    rules.lint()

    def edit():
        text = texts[path].replace("value: 57 min", f"value: {next(leads)} min")
        edited = rules.with_files({path.relative_to(folder).as_posix(): text})
        edited.lint()
        edited.run("dtf22", folder / "dtf22/example")

    [ours], [polars] = median_seconds(edit), medians(IMPORT_POLARS, rounds=7)
    detail = f"{ours:.2f} s / {polars.seconds:.2f} s"
    return Figure("an edited figure, lint and the example's run / import polars", ours / polars.seconds, 1.5, detail)


def measure(folder):
    yield corrections(folder)
    yield one_edit()

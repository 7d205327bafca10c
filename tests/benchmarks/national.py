"""A made-up national day: 5,000 units in 500 portfolios by 96 periods, the same on every run."""

from datetime import date, datetime, time, timedelta

import polars as pl

FIRST_DAY = date(2025, 3, 10)


def _random(seed, low, high):
    """A whole number from `low` to `high` for each row."""
    return (pl.int_range(pl.len()).hash(seed) % (high - low + 1)).cast(pl.Int64) + low


def _thousandths(column):
    return (column.cast(pl.Decimal(38, 3)) / 1000).cast(pl.Decimal(38, 3))


def _when(day, seed):
    """Mostly before the first checks; one in five at any time until the gate closes."""
    opening = datetime.combine(day - timedelta(1), time(13))
    window = 3600 * 10 + (pl.col("period") - 1) * 900
    seconds = pl.when(_random(seed, 0, 4) == 0).then(_random(seed + 1, 0, 10**9) % window)
    return (opening + pl.duration(seconds=seconds.otherwise(_random(seed + 1, 0, 4 * 3600)))).dt.to_string("%FT%T")


def national_tables(day=FIRST_DAY, units=5000):
    seed = 100 * day.toordinal()
    names = pl.select(
        unit=pl.format("UP_{}", pl.int_range(units).cast(pl.String).str.zfill(6)),
        portfolio=pl.format("PZ_{}", (pl.int_range(units) // 10).cast(pl.String).str.zfill(4)),
    )
    periods = pl.select(flow_day=day, period=pl.int_range(1, 97))
    slots = names.join(periods, how="cross", maintain_order="left_right").with_columns(
        quantity=_random(seed, -40_000, 110_000)
    )
    must_run = _random(seed + 1, 0, 49) == 0
    totals = slots.group_by("portfolio", "flow_day", "period", maintain_order=True).agg(pl.sum("quantity"))
    gap = pl.when(_random(seed + 2, 0, 3) == 0).then(_random(seed + 3, -100_000, 500_000)).otherwise(0)
    key = ("unit", "flow_day", "period")
    return {
        "units": names,
        "nominations": slots.select(*key, _thousandths(pl.col("quantity")), registered_at=_when(day, seed + 4)),
        "margins": slots.select(
            *key,
            step_up=_thousandths(_random(seed + 6, 90_000, 200_000)),
            step_down=_thousandths(
                pl.when(must_run).then(_random(seed + 7, -50_000, -1)).otherwise(_random(seed + 8, 30_000, 90_000))
            ),
        ),
        "positions": totals.select("portfolio", "flow_day", "period", position=_thousandths(gap - pl.col("quantity"))),
    }


def write_national(folder, days=1, units=5000, first=FIRST_DAY):
    folder.mkdir(parents=True)
    for n in range(days):
        for name, table in national_tables(first + timedelta(n), units).items():
            if not n or name != "units":
                with (folder / f"{name}.csv").open("ab") as file:
                    table.write_csv(file, include_header=not n)
    return folder

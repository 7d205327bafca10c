"""The yardstick for dtf22: its corrections as a plain Polars script, files to files. Usage: SNAPSHOT OUT.

It knows one ordinary day of the 2025 revision, and only what the national day holds: no revokes, no `as_of`.
"""

import sys
from pathlib import Path

import polars as pl

snapshot, out = map(Path, sys.argv[1:])
MW, col = pl.Decimal(38, 3), pl.col
KEY, BALANCE = ["flow_day", "unit", "period"], ["flow_day", "portfolio", "period"]


def read(name, **types):
    return pl.read_csv(snapshot / f"{name}.csv", schema_overrides={"flow_day": pl.Date, **types})


def cut(frame, source, amount):
    """Take `amount` from the side of the total, newest first. The frame is in that order."""
    total = col(source).sum().over(BALANCE)
    frame = frame.with_columns(total=total).with_columns(
        amount=amount, cap=pl.when(col(source).sign() == col("total").sign()).then(col(source).abs()).otherwise(0)
    )
    ahead = col("cap").cum_sum().over(BALANCE) - col("cap")
    return frame.select(col(source) - col(source).sign() * (col("amount") - ahead).clip(0, col("cap"))).to_series()


units, margins = read("units"), read("margins", step_up=MW, step_down=MW)
positions = read("positions", position=MW)
midnight = col("flow_day").cast(pl.Datetime).dt.replace_time_zone("Europe/Rome")
registrations = (
    read("nominations", quantity=MW, registered_at=pl.Datetime)
    .with_row_index("row", 2)
    .with_columns(col("registered_at").dt.replace_time_zone("Europe/Rome"))
    .join(units, "unit", "left", maintain_order="left")
    .with_columns(
        reason=pl.when(col("portfolio").is_null())
        .then(pl.lit("unknown_unit"))
        .when(~col("period").is_between(1, 96))
        .then(pl.lit("no_such_period"))
        .when(col("registered_at") < midnight - pl.duration(hours=11))
        .then(pl.lit("gate_not_open"))
        .when(col("registered_at") >= midnight + pl.duration(minutes=(col("period") - 1) * 15 - 57))
        .then(pl.lit("gate_closed"))
    )
)
in_force = registrations.filter(col("reason").is_null()).sort("registered_at", "row").unique(KEY, keep="last")
frame = (
    margins.join(units, "unit")
    .join(in_force.select(*KEY, "quantity", "registered_at", "row"), KEY, "left")
    .join(positions, BALANCE, "left")
    .with_columns(col("position").fill_null(0), requested=col("quantity").fill_null(0))
    .with_columns(held=col("requested").clip((-col("step_down")).clip(None, 0), col("step_up").clip(0)))
    .sort("registered_at", "row", descending=True, nulls_last=True)
)
wrong_way = (col("position") == 0) | (col("position").sign() == col("total").sign())
frame = frame.with_columns(signed=cut(frame, "held", pl.when(wrong_way).then(col("total").abs()).otherwise(0)))
frame = frame.with_columns(sized=cut(frame, "signed", (col("total").abs() - col("position").abs()).clip(0)))
frame = frame.with_columns(quantity=col("sized").clip(-col("step_down"), col("step_up")))
steps = {"margin": "requested held", "sign": "held signed", "size": "signed sized", "stretch": "sized quantity"}
changed = [pl.when(col(pair.split()[0]) != col(pair.split()[1])).then(pl.lit(name)) for name, pair in steps.items()]
schedules = frame.select(
    *KEY,
    "requested",
    "quantity",
    status=pl.lit("definitive"),
    corrected_by=pl.concat_str(changed, separator=";", ignore_nulls=True).replace("", None),
).sort(KEY)
balances = (
    frame.group_by(BALANCE)
    .agg(pl.first("position"), nominated=pl.sum("quantity"))
    .with_columns(imbalance=col("position") + col("nominated"))
    .with_columns(side=col("imbalance").sign().cast(pl.Int8).replace_strict({1: "sale", -1: "purchase", 0: "none"}))
    .sort(BALANCE)
)
outcome = pl.when(col("reason").is_null()).then(pl.lit("accepted")).otherwise(pl.lit("rejected"))
out.mkdir(exist_ok=True)
registrations.select("row", *KEY, outcome.alias("outcome"), "reason").write_csv(out / "registrations.csv")
schedules.write_csv(out / "schedules.csv")
balances.write_csv(out / "balances.csv")

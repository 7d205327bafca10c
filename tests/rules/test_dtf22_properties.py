"""What holds for any nominations, on seeded random snapshots."""

from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from random import Random

import polars as pl
import pytest
from polars import col
from polars.testing import assert_frame_equal

import congruo

VARIANTS = [
    ("2021", "zero"),
    ("2021", "feasibility"),
    ("2025", "zero"),
    ("2025", "feasibility"),
    ("consultation-2020", None),
]
each_variant = pytest.mark.parametrize("variant", VARIANTS, ids=str)


@cache
def snapshot():
    """Two hundred units in forty portfolios, for twenty periods. No two nominations have the same time."""
    random, day = Random(22), date(2025, 3, 12)

    def amount(least, most):
        return Decimal(random.randint(least * 1000, most * 1000)).scaleb(-3)

    units = [{"unit": f"U{n}", "portfolio": f"P{random.randrange(40)}"} for n in range(200)]
    keys = [{"unit": unit["unit"], "flow_day": day, "period": period} for unit in units for period in range(1, 21)]
    seconds = random.sample(range(30_000), len(keys))
    return {
        "units": pl.DataFrame(units),
        "margins": pl.DataFrame(
            key | {"step_up": (up := amount(-10, 100)), "step_down": max(amount(-10, 100), -up)} for key in keys
        ),
        "nominations": pl.DataFrame(
            key | {"quantity": amount(-80, 80), "registered_at": datetime(2025, 3, 11, 13) + timedelta(seconds=second)}
            for key, second in zip(keys, seconds, strict=True)
            if random.random() < 0.9
        ),
        "positions": pl.DataFrame(
            {"portfolio": portfolio, "flow_day": day, "period": period}
            | {"position": amount(-100, 100) * random.choice([0, 1, 1, 1])}
            for portfolio in sorted({unit["portfolio"] for unit in units})
            for period in range(1, 21)
        ),
    }


def run(variant, **changed):
    revision, floor = variant
    readings = {"cut_floor": floor} if floor else {}
    return congruo.run("dtf22", snapshot() | changed, revision=revision, readings=readings).tables


@cache
def outcome(variant):
    return run(variant)


def schedules(variant):
    joined = outcome(variant)["schedules"].join(snapshot()["margins"], on=["unit", "flow_day", "period"])
    assert len(joined) == 4000
    return joined.join(snapshot()["units"], on="unit").with_columns(
        stretched=col("corrected_by").str.contains("stretch").fill_null(False),
        bound=((col("step_down") < 0) & (col("quantity") == -col("step_down")))
        | ((col("step_up") < 0) & (col("quantity") == col("step_up"))),
    )


@each_variant
def test_quantities_stay_within_the_printed_inequality_and_meet_a_negative_margin(variant):
    rows = schedules(variant)
    least, most = pl.min_horizontal(-col("step_down"), 0), pl.max_horizontal("step_up", 0)
    assert rows.filter(~col("quantity").is_between(least, most)).is_empty()
    assert rows.filter(~col("quantity").is_between(-col("step_down"), col("step_up"))).is_empty()


@each_variant
def test_only_a_stretch_enlarges_a_nomination_or_turns_its_sign(variant):
    grown = (col("quantity").abs() > col("requested").abs()) | (col("quantity").sign() * col("requested").sign() < 0)
    assert set(schedules(variant).filter(grown)["stretched"]) == {True}


@each_variant
def test_a_total_exceeds_its_position_or_shares_its_sign_only_where_a_negative_margin_binds(variant):
    totals = schedules(variant).group_by("portfolio", "period").agg(col("quantity").sum(), col("bound").any())
    balances = outcome(variant)["balances"].join(totals, on=["portfolio", "period"])
    assert balances["nominated"].to_list() == balances["quantity"].to_list()
    unfit = (col("nominated").abs() > col("position").abs()) | (col("nominated").sign() * col("position").sign() > 0)
    assert set(balances.filter(unfit)["bound"]) == {True}


@each_variant
def test_without_ties_the_order_of_rows_changes_nothing(variant):
    shuffled = run(
        variant, **{name: rows.sample(fraction=1, shuffle=True, seed=1) for name, rows in snapshot().items()}
    )
    for name in ("schedules", "balances"):
        assert_frame_equal(shuffled[name], outcome(variant)[name])


@each_variant
def test_with_ties_the_order_of_rows_changes_who_is_cut_and_not_how_much(variant):
    tied = snapshot()["nominations"].with_columns(registered_at=datetime(2025, 3, 11, 16))
    margins = snapshot()["margins"].with_columns(col("step_up", "step_down").abs())
    one, other = (run(variant, nominations=rows, margins=margins) for rows in (tied, tied.reverse()))
    assert_frame_equal(one["balances"], other["balances"])
    assert not one["schedules"].equals(other["schedules"])


@each_variant
def test_nominations_that_pass_every_check_come_out_unchanged(variant):
    failing = ~col("requested").is_between(-col("step_down"), col("step_up"))
    totals = (
        schedules(variant)
        .group_by("portfolio", "period")
        .agg(col("requested").sum(), failing.any().alias("failing"), col("corrected_by").is_not_null().any())
    )
    totals = totals.join(snapshot()["positions"], on=["portfolio", "period"])
    fits = col("requested").is_between(pl.min_horizontal(-col("position"), 0), pl.max_horizontal(-col("position"), 0))
    passing = totals.select(passes=fits & ~col("failing"), corrected="corrected_by")
    assert set(passing.rows()) == {(True, False), (False, True)}
    assert schedules(variant).filter(col("corrected_by").is_null(), col("quantity") != col("requested")).is_empty()

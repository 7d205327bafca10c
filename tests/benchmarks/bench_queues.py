"""The queues of pce-dtf4 and mi-xbid: how they grow, and the first against a hand-written loop."""

import csv
import sys
from datetime import date, datetime, timedelta
from decimal import Decimal
from pathlib import Path
from random import Random

from tests.benchmarks.harness import CONGRUO, medians, ratio

BY_HAND = Path(__file__).with_name("by_hand_guarantee.py")
AT = "2025-03-10T12:00"
OWNERS = [f"OP{n:02}" for n in range(50)]


def write(folder, **tables):
    folder.mkdir()
    for name, (header, rows) in tables.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows([header.split(), *rows])
    return folder


def guarantee_snapshot(folder, count):
    """The deposits grow with the queue, so that about half of it is rejected."""
    random, start = Random(1), datetime(2025, 3, 1)
    days = [date(2025, 4, 1) + timedelta(n) for n in range(28)]
    accounts = [(f"{owner}_{kind}", owner, kind) for owner in OWNERS for kind in ("injection", "storage")]
    requests = [
        (
            f"R{n}",
            random.choice(["transaction", "confirmation"]),
            random.choice(accounts)[0],
            random.choice(days),
            random.randint(1, 96),
            "buy" if random.random() < 0.1 else "sell",
            random.randint(1000, 99_999) / 1000,
            (start + timedelta(seconds=n)).isoformat(),
        )
        for n in range(count)
    ]
    return write(
        folder,
        participants=("participant pce_share vat_sale vat_purchase", [(owner, 0.5, 0.22, 0.1) for owner in OWNERS]),
        guarantees=("participant kind amount", [(owner, "deposit", count) for owner in OWNERS]),
        accounts=("account participant kind", accounts),
        days=(
            "flow_day minutes settlement_date estimated_cct",
            [(day, 15, day + timedelta(17 - day.weekday()), 5.25) for day in days],
        ),
        requests=("request kind account flow_day period side quantity submitted_at", requests),
    )


def offers_snapshot(folder, count):
    """Half of all offers are one participant's, for one hour, and none of them cross: the worst case for pairing."""
    random, start, day = Random(2), datetime(2025, 3, 11, 16), date(2025, 3, 12)
    offers = []
    for n in range(count):
        owner, period = (OWNERS[0], 1) if n % 2 else (random.choice(OWNERS), random.randint(1, 24))
        side = random.choice(["sell", "buy"])
        price = random.randint(101, 200) if side == "sell" else random.randint(1, 100)
        offers.append((f"O{n}", owner, "NORD", day, period, side, 1, price, start + timedelta(seconds=n % 10_000)))
    return write(
        folder,
        units=("unit kind zone dispatching_user", [(f"U_{owner}", "UMPP", "NORD", owner) for owner in OWNERS]),
        limits=(
            "unit flow_day period step_up step_down",
            [(f"U_{owner}", day, period, count // 5, count // 5) for owner in OWNERS for period in range(1, 25)],
        ),
        participants=("participant guarantee vat", [(owner, 20 * count, 0.22) for owner in OWNERS]),
        offers=("offer participant zone flow_day period side quantity price submitted_at", offers),
    )


def answers(folder):
    with (folder / "acknowledgements.csv").open(newline="") as file:
        return {row["request"]: (row["outcome"], Decimal(row["available_after"])) for row in csv.DictReader(file)}


def measure(folder):
    few, many = (guarantee_snapshot(folder / f"pce{count}", count) for count in (10_000, 100_000))
    small, large, by_hand = medians(
        *((*CONGRUO, "run", "pce-dtf4", each, "--at", AT, "--out", folder / "ours") for each in (few, many)),
        (sys.executable, BY_HAND, many, folder / "theirs"),
    )
    expected = answers(folder / "theirs")
    assert answers(folder / "ours") == expected
    assert 0.45 < sum(outcome == "Reject" for outcome, _ in expected.values()) / len(expected) < 0.55
    yield ratio("100,000 requests / 10,000", large, small, 12)
    yield ratio("100,000 requests / hand-written loop", large, by_hand, 5)
    few, many = (offers_snapshot(folder / f"xbid{count}", count) for count in (10_000, 100_000))
    small, large = medians(*((*CONGRUO, "run", "mi-xbid", each, "--out", folder / "offers") for each in (few, many)))
    yield ratio("100,000 offers / 10,000", large, small, 12)

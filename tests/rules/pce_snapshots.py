"""Seeded snapshots for DTF 4 PCE, around the day of 25 hours. They are small and crowded, so that ties are common."""

from datetime import date, timedelta
from decimal import Decimal
from random import Random

from tests.rules.plain_rows import Row, hours_in, local

AT = local(date(2025, 10, 24), 14)
BEGUN, ACTUAL, LONG, *LATER = DAYS = [date(2025, 10, 24) + timedelta(days=n) for n in (0, 1, 2, 3, 4)]
NAMES = ["ALFA", "BETA", "GAMMA", "DELTA", "EPSILON"]
KINDS = ["injection", "storage", "withdrawal"]


def snapshot(seed):
    random = Random(seed)
    pick = random.choice

    def figure(low, high, places=2):
        return Decimal(random.randint(low * 10**places, high * 10**places)).scaleb(-places)

    days = {
        day: Row(
            flow_day=day,
            minutes=pick([15, 30, 60]),
            settlement_date=date(2025, 10, 30) if day <= LONG else date(2025, 11, 6),
            estimated_cct=figure(0, 9, 5),
        )
        for day in DAYS
    }
    dates = [date(2025, 10, 23), date(2025, 10, 30), date(2025, 11, 6)]

    def line(name, day):
        minutes = pick([None, None, 60])
        last = hours_in(day) * 60 // (minutes or days[day].minutes)
        return {
            "account": f"{name}_{pick(KINDS)}",
            "flow_day": day,
            "period": pick([1, 1, 2, 4, last]),
            "minutes": minutes,
            "side": pick(["sell", "buy"]),
            "quantity": pick([Decimal(50), Decimal(100), figure(1, 300, 3)]),
            "step_down_only": random.random() < 0.7,
        }

    requests = []
    for n in random.sample(range(1000), 90):
        name, status = pick(NAMES), pick(["submitted"] * 6 + ["registered", "cancelled"])
        whole = {
            "request": f"R{n}",
            "kind": pick(["transaction", "confirmation", "cet_bid"]),
            "status": status,
            "submitted_at": AT - timedelta(hours=pick([-1, 0, 1, 2, 14, 15, 30])),
            "counterparty": pick([None, *NAMES]),
        }
        for _ in range(pick([1, 1, 2, 3])):
            row = line(name, pick([BEGUN, ACTUAL, *[LONG, *LATER] * 5])) | {"priority": pick([None, 1, 2])}
            if status == "submitted" and random.random() < 0.1:
                faults = [("account", "OTHER"), ("flow_day", date(2025, 12, 1)), ("period", pick([0, 101]))]
                row.update([pick([*faults, ("quantity", Decimal(pick([0, -1])))])])
            requests.append(Row(**whole, **row))
    random.shuffle(requests)

    ends = [None, None, None, None, BEGUN - timedelta(days=1), BEGUN, ACTUAL]
    adjustments = [Row(participant=name, settlement_date=pick(dates), amount=figure(-900, 400)) for name in NAMES]
    return Row(
        participants=[
            Row(
                participant=name,
                pce_share=pick([Decimal(0), Decimal(1), Decimal(1), figure(0, 1, 4), Decimal("0.5")]),
                vat_sale=pick([Decimal(0), Decimal("0.22")]),
                vat_purchase=pick([Decimal("0.1"), Decimal("0.22")]),
                public_administration=random.random() < 0.2,
            )
            for name in NAMES
        ],
        guarantees=[
            Row(participant=name, kind=kind, amount=figure(0, 3000), valid_from=pick(ends), valid_to=pick(ends))
            for name in NAMES
            for kind in ("bank", "deposit")
        ],
        accounts=[Row(account=f"{name}_{kind}", participant=name, kind=kind) for name in NAMES for kind in KINDS],
        days=list(days.values()),
        requests=requests,
        schedules=[Row(**line(pick(NAMES), pick([ACTUAL, ACTUAL, LONG])), zone="SUD") for _ in range(20)],
        prices=[
            Row(flow_day=day, period=period + 1, zone=zone, price=figure(95, 105, 6))
            for day in (ACTUAL, LONG)
            for period in range(hours_in(day) * 60 // days[day].minutes)
            for zone in ("PUN", "SUD")
        ],
        adjustments=adjustments,
        payments=[
            Row(participant=a.participant, settlement_date=a.settlement_date, amount=abs(a.amount) - less)
            for a in adjustments
            for less in [pick([0, Decimal("0.01")])]
        ],
        notices=[
            Row(
                participant=pick(NAMES),
                received_at=AT - timedelta(hours=random.randint(-10, 200)),
                cured_at=pick([None, None, AT, AT + timedelta(hours=1)]),
            )
            for _ in range(8)
        ],
        closing_days=[Row(day=BEGUN - timedelta(days=random.randint(0, 6)))],
    )

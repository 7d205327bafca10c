"""Seeded snapshots for MI-XBID, on days of 23, 24 and 25 hours. They are small and crowded, so that ties are common."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import permutations
from random import Random

from tests.rules.plain_rows import Row, hours_in, local

NAMES = ["ALFA", "BETA", "GAMMA"]
ZONES = ["NORD", "SUD", "SICI"]


def snapshot(seed):
    random = Random(seed)
    pick = random.choice

    def figure(low, high, places=3):
        return Decimal(random.randint(low * 10**places, high * 10**places)).scaleb(-places)

    day = [date(2025, 3, 30), date(2025, 6, 11), date(2025, 10, 26)][seed % 3]
    eve, hours = day - timedelta(days=1), [1, 13, hours_in(day)]
    edges = [
        local(eve, 15, 30),
        local(eve, 21, 45),
        local(eve, 22, 30),
        local(eve, 23),
        local(day, 9, 45),
        local(day, 10, 30),
    ]
    times = [edge - timedelta(seconds=early) for edge in edges for early in (0, 1)] + [
        local(eve, 16),
        local(eve, 17),
    ] * 8
    units = [
        Row(
            unit=f"U{n}",
            kind=pick(["UP", "UMPP", "UPV", "UCV", "UC", "UC"]),
            zone=pick(ZONES[:2]),
            dispatching_user=pick(NAMES),
            proxy=pick([None, None, *NAMES]),
        )
        for n in range(12)
    ]
    offers = []
    for n in random.sample(range(1000), 200):
        unit, status = pick(units), pick(["submitted"] * 10 + ["resting", "matched"])
        offer = {
            "offer": f"O{n}",
            "participant": unit.proxy or unit.dispatching_user,
            "zone": unit.zone,
            "unit": unit.unit if unit.kind == "UC" else pick([unit.unit, None]),
            "flow_day": day,
            "period": pick(hours),
            "side": pick(["sell", "buy"]),
            "quantity": pick([Decimal(10), Decimal(50), figure(1, 80)]),
            "price": pick([Decimal(0), Decimal(40), figure(-30, 120, 2)]),
            "submitted_at": pick(times),
            "status": status,
            "fee": pick([None, figure(-5, 60, 6)]),
        }
        if status == "submitted" and random.random() < 0.2:
            faults = {
                "participant": [*NAMES, "OTHER"],
                "zone": ZONES,
                "unit": [None, "OTHER"],
                "period": [0, hours[-1] + 1],
                "quantity": [Decimal(0), Decimal(-1)],
                "price": [Decimal(9999), Decimal(-9999), Decimal("9999.01"), Decimal(-10000)],
            }
            offer.update((column, pick(faults[column])) for column in random.sample(list(faults), pick([1, 2])))
        offers.append(Row(**offer))

    def routes():
        pairs = [(start, end, hour) for start, end in permutations(ZONES, 2) for hour in hours]
        return [
            Row(from_zone=start, to_zone=end, flow_day=day, period=hour, quantity=pick([Decimal(0), figure(0, 60)]))
            for start, end, hour in random.sample(pairs, 10)
        ]

    portfolios = sorted({(u.proxy or u.dispatching_user, u.zone) for u in units if u.kind != "UC"})
    imbalances = [
        Row(participant=name, zone=zone, flow_day=day, period=hour, imbalance=size, price=figure(-80, 150, 2))
        for name, zone in portfolios
        for hour in hours
        for size in [pick([Decimal(0), figure(-3, 1), figure(-60, 20), figure(20, 200)])]
    ]
    random.shuffle(imbalances)
    return Row(
        units=units,
        limits=[
            Row(
                unit=unit.unit,
                flow_day=day,
                period=hour,
                step_up=pick([Decimal(100), figure(0, 200)]),
                step_down=pick([Decimal(0), Decimal(100)]),
                scheduled=pick([Decimal(0), figure(-30, 80)]),
                feasible_min=pick([None, None, figure(-120, 30)]),
                feasible_max=pick([None, None, figure(30, 150)]),
            )
            for unit in units
            for hour in hours
            if random.random() < 0.9
        ],
        participants=[Row(participant=name, guarantee=figure(0, 30000, 2), vat=figure(0, 1, 2)) for name in NAMES],
        offers=offers,
        capacities=routes(),
        flows=routes(),
        imbalances=imbalances,
    )

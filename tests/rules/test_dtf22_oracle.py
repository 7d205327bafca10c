"""DTF 22 against a second, plain-Python statement of the same rules, on seeded random snapshots.

The oracle shares nothing with the engine or the YAML. Its quantities are whole thousandths.
"""

from collections import defaultdict
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from random import Random
from zoneinfo import ZoneInfo

import polars as pl
import pytest

import congruo

ROME = ZoneInfo("Europe/Rome")
EARLIEST = datetime.min.replace(tzinfo=UTC)
DAYS = {
    "2021": [date(2024, 3, 31), date(2024, 10, 27)],
    "2025": [date(2025, 3, 30), date(2025, 10, 26)],
    "consultation-2020": [date(2020, 3, 29), date(2020, 6, 10)],
}
VARIANTS = [
    ("2021", "zero"),
    ("2021", "feasibility"),
    ("2025", "zero"),
    ("2025", "feasibility"),
    ("consultation-2020", None),
]


def wall(day, hour):
    return datetime.combine(day, time(hour), ROME).astimezone(UTC)


def closes(day, revision):
    """When each period's gate closes."""
    length, midnight = timedelta(minutes=15 if revision == "2025" else 60), wall(day, 0)
    count = (wall(day + timedelta(1), 0) - midnight) // length
    return {n + 1: midnight + n * length - timedelta(minutes=57) for n in range(count)}


def reason(row, unit, close, revision):
    hourly, own = revision != "2025", row["action"] != "implicit"
    if unit is None:
        return "unknown_unit"
    if close is None:
        return "no_such_period"
    if not own:
        return "no_implicit" if hourly else None
    if len({row["participant"], unit["participant"]} - {None}) == 2:
        return "not_entitled"
    if hourly and unit["kind"] == "UC":
        return "consumption_unit"
    if not hourly and row["registered_at"] < wall(row["flow_day"] - timedelta(1), 13):
        return "gate_not_open"
    return "gate_closed" if row["registered_at"] >= close else None


def in_force(rows, check):
    """Plays the valid requests in the order that they came."""
    own = implicit = None
    for row in sorted(rows, key=lambda row: (row["registered_at"], row["row"])):
        if row["action"] == "revoke":
            own = implicit = None
        elif row["action"] == "register":
            own = row
        elif row["registered_at"] <= check:
            implicit = row
    return own or implicit


def known(rows, check):
    dated = {row["as_of"] or EARLIEST: row for row in rows}
    return dated.get(max((as_of for as_of in dated if as_of <= check), default=None))


def correct(units, position, revision, floor):
    """Each unit has its `quantity` and `by` changed in place. They come in the order of registration."""
    proposal = revision == "consultation-2020"

    def move(unit, quantity, name):
        if quantity != unit["quantity"]:
            unit["quantity"] = quantity
            unit["by"].append(name)

    def stretch():
        for unit in units:
            if unit["step_down"] < 0 and unit["quantity"] < -unit["step_down"]:
                move(unit, -unit["step_down"], "stretch")
            if unit["step_up"] < 0 and unit["quantity"] > unit["step_up"]:
                move(unit, unit["step_up"], "stretch")

    def total():
        return sum(unit["quantity"] for unit in units)

    def cut(down_to, name):
        side = 1 if total() > 0 else -1
        for unit in units if proposal else reversed(units):
            must_run = max(0, -unit["step_down" if side > 0 else "step_up"]) if floor != "zero" else 0
            taken = min(side * unit["quantity"] - must_run, side * total() - down_to)
            if taken > 0:
                move(unit, unit["quantity"] - side * taken, name)

    for unit in units:
        move(unit, sorted([min(-unit["step_down"], 0), unit["quantity"], max(unit["step_up"], 0)])[1], "margin")
    if proposal:
        stretch()
    if position * total() >= 0:
        cut(0, "sign")
    cut(abs(position), "size")
    if not proposal:
        stretch()


def oracle(tables, revision, floor, at):
    units = {unit["unit"]: unit for unit in tables["units"]}
    gates = {(day, period): close for day in DAYS[revision] for period, close in closes(day, revision).items()}
    prices = {(row["portfolio"], row["flow_day"], row["period"]): row["price"] for row in tables["imbalance_prices"]}
    result = {name: set() for name in ("registrations", "schedules", "balances", "values")} | {"warnings": []}
    valid, margins, positions, members = defaultdict(list), defaultdict(list), defaultdict(list), defaultdict(list)
    for number, row in enumerate(tables["nominations"], 2):
        if at is None or row["registered_at"] <= at:
            why = reason(row, units.get(row["unit"]), gates.get((row["flow_day"], row["period"])), revision)
            result["registrations"].add((number, "rejected" if why else "accepted", why))
            valid[row["unit"], row["flow_day"], row["period"]] += [] if why else [row | {"row": number}]
    for row in tables["margins"]:
        margins[row["unit"], row["flow_day"], row["period"]].append(row)
    for row in tables["positions"]:
        positions[row["portfolio"], row["flow_day"], row["period"]].append(row)
    for unit in units.values():
        members[unit["portfolio"]].append(unit["unit"])

    for (key, close), (portfolio, names) in ((gate, each) for gate in gates.items() for each in members.items()):
        check = min(at or close, close)
        facts = {n: (in_force(valid[n, *key], check), known(margins[n, *key], check)) for n in names}
        if any(nomination and not margin for nomination, margin in facts.values()):
            result["warnings"].append("late_margins")
            continue
        unset = {"quantity": 0, "registered_at": EARLIEST, "row": 0}
        rows = [(nomination or unset) | margin | {"by": []} for nomination, margin in facts.values() if margin]
        rows.sort(key=lambda row: (row["registered_at"], row["row"]))
        requested, traded = [row["quantity"] for row in rows], known(positions[portfolio, *key], check)
        position = traded["position"] if traded else 0
        correct(rows, position, revision, floor)
        status = "definitive" if check == close else "provisional"
        for row, asked in zip(rows, requested, strict=True):
            result["schedules"].add((row["unit"], *key, asked, row["quantity"], status, ";".join(row["by"]) or None))
        if rows or traded:
            left = position + (nominated := sum(row["quantity"] for row in rows))
            side = "sale" if left > 0 else "purchase" if left < 0 else "none"
            result["balances"].add((portfolio, *key, position, nominated, left, side))
            energy = Decimal(left).scaleb(-3) / (4 if revision == "2025" else 1)
            price = prices.get((portfolio, *key))
            result["values"].add((portfolio, *key, energy, None if price is None else energy * price))
        if not traded and any("sign" in row["by"] for row in rows):
            result["warnings"].append("no_position")
    return result


def snapshot(revision, seed):
    """Round figures and a few shared instants make ties and exact limits common."""
    pick = Random(f"{revision} {seed}").choice

    def amount():
        return pick(range(-6, 7)) * 10_000 + pick([0, 0, 0, 0, 1, -1, 4_321])

    units = [
        {"unit": f"U{n}", "portfolio": f"P{pick(range(5))}", "kind": pick([None, "UP", "UP", "UP", "UC"])}
        | {"participant": pick([None, "Alfa"])}
        for n in range(16)
    ]
    tables = {"units": units, "nominations": [], "margins": [], "positions": []}
    for day in DAYS[revision]:
        gates, opening, second = closes(day, revision), wall(day - timedelta(1), 13), timedelta(seconds=1)
        for period in (*range(1, 15), len(gates)):
            key, close = {"flow_day": day, "period": period}, gates[period]
            usual = [opening + timedelta(hours=hours) for hours in (0, 3, 4, 9)]
            times = [*usual * 3, opening - second, close - second, close, close + second]
            for unit in units:
                if pick(range(12)) == 0:
                    continue
                for as_of in dict.fromkeys([pick([None] * 8 + times[-4:] + times[-1:]), pick([None, *times])]):
                    up = amount() + 50_000
                    down = max(amount() + 40_000, -up)
                    tables["margins"].append(
                        key | {"unit": unit["unit"], "step_up": up, "step_down": down, "as_of": as_of}
                    )
                for _ in range(pick([0, 1, 2, 2, 3, 4])):
                    action = pick(["register"] * 4 + ["revoke", "implicit", "implicit"])
                    row = {"unit": unit["unit"], "quantity": None if action == "revoke" else amount(), "action": action}
                    row |= {"registered_at": pick(times), "participant": pick([None, "Alfa"] * 5 + ["Beta"])}
                    tables["nominations"].append(
                        key | row | pick([{}] * 40 + [{"unit": "X"}, {"period": len(gates) + 1}])
                    )
            for portfolio in sorted({unit["portfolio"] for unit in units}):
                for as_of in dict.fromkeys(pick([None, None, *times]) for _ in range(pick([0, 1, 2, 3]))):
                    tables["positions"].append(key | {"portfolio": portfolio, "position": amount(), "as_of": as_of})
    priced = dict.fromkeys((row["portfolio"], row["flow_day"], row["period"]) for row in tables["positions"][::2])
    tables["imbalance_prices"] = [
        {"portfolio": portfolio, "flow_day": day, "period": period, "price": Decimal(amount()).scaleb(-2)}
        for portfolio, day, period in priced
    ]
    for rows in tables.values():
        Random(seed).shuffle(rows)
    return tables


def run(tables, revision, floor, at=None):
    def text(column, value):
        figure = column in ("quantity", "step_up", "step_down", "position")
        return None if value is None else str(Decimal(value).scaleb(-3) if figure else value)

    frames = {
        name: pl.DataFrame({column: [text(column, row[column]) for row in rows] for column in rows[0]})
        for name, rows in tables.items()
    }
    forced = None if floor else revision
    return congruo.run("dtf22", frames, at=at, revision=forced, readings={"cut_floor": floor} if floor else {}).tables


def rows(table, *columns):
    found = [tuple(int(v * 1000) if isinstance(v, Decimal) else v for v in row) for row in table[list(columns)].rows()]
    assert len(found) == len(set(found))
    return set(found)


KEY = ("flow_day", "period")
SCHEDULE = ("unit", *KEY, "requested", "quantity", "status", "corrected_by")
BALANCE = ("portfolio", *KEY, "position", "nominated", "imbalance", "side")


@pytest.mark.parametrize(("revision", "floor"), VARIANTS)
@pytest.mark.parametrize("seed", range(4))
def test_the_rules_agree_with_the_oracle(revision, floor, seed):
    day = DAYS[revision][1]
    at = [None, None, wall(day - timedelta(1), 17), closes(day, revision)[9]][seed]
    tables = snapshot(revision, seed)
    actual, expected = run(tables, revision, floor, at), oracle(tables, revision, floor, at)
    assert rows(actual["registrations"], "row", "outcome", "reason") == expected["registrations"]
    assert rows(actual["schedules"], *SCHEDULE) == expected["schedules"]
    assert rows(actual["balances"], *BALANCE) == expected["balances"]
    assert set(actual["balances"]["portfolio", *KEY, "energy", "value"].rows()) == expected["values"]
    raised = [code for code in actual["warnings"]["code"] if code in ("late_margins", "no_position")]
    assert sorted(raised) == sorted(expected["warnings"])


@pytest.mark.parametrize(("revision", "floor"), VARIANTS)
def test_the_random_snapshots_reach_every_reason_correction_and_warning(revision, floor):
    expected = oracle(snapshot(revision, 0), revision, floor, None)
    own = {"gate_not_open"} if revision == "2025" else {"no_implicit", "consumption_unit"}
    reasons = {None, "unknown_unit", "no_such_period", "not_entitled", "gate_closed", *own}
    assert {row[-1] for row in expected["registrations"]} == reasons
    corrections = {name for row in expected["schedules"] if row[-1] for name in row[-1].split(";")}
    assert corrections == {"margin", "sign", "size", "stretch"}
    assert set(expected["warnings"]) == {"late_margins", "no_position"}

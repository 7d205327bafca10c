"""The yardstick for pce-dtf4: its queue as a plain loop on decimals, files to files. Usage: SNAPSHOT OUT.

It knows only what the benchmark holds: valid one-row transactions and confirmations, on estimated days.
"""

import csv
import sys
from collections import defaultdict
from datetime import datetime
from decimal import Decimal
from pathlib import Path

snapshot, out = map(Path, sys.argv[1:])
ZERO = Decimal(0)


def read(name):
    with (snapshot / f"{name}.csv").open(newline="") as file:
        return list(csv.DictReader(file))


participants = {row["participant"]: row for row in read("participants")}
accounts = {row["account"]: row for row in read("accounts")}
days = {row["flow_day"]: row for row in read("days")}
available = defaultdict(Decimal)
for row in read("guarantees"):
    share = Decimal(participants[row["participant"]]["pce_share"])
    available[row["participant"]] += Decimal(row["amount"]) * share * Decimal("0.97")

positions = defaultdict(lambda: (ZERO, ZERO, ZERO, ZERO, ZERO))
settlements = defaultdict(Decimal)
answers = []
for row in sorted(read("requests"), key=lambda row: datetime.fromisoformat(row["submitted_at"])):
    account, day = accounts[row["account"]], days[row["flow_day"]]
    owner, key = account["participant"], (row["account"], row["flow_day"])
    firm, sales, purchases, was_exposed, was_amount = positions[key]
    energy = Decimal(row["quantity"]) * Decimal(day["minutes"]) / 60
    if row["kind"] == "confirmation":
        firm += energy if row["side"] == "sell" else -energy
    elif row["side"] == "sell":
        sales += energy
    else:
        purchases += energy
    exposed, vat = max(firm + sales, ZERO), "vat_sale"
    if account["kind"] == "storage" and purchases - firm > firm + sales:
        exposed, vat = purchases - firm, "vat_purchase"
    amount = -exposed * Decimal(day["estimated_cct"]) * (1 + Decimal(participants[owner][vat]))
    before = settlements[owner, day["settlement_date"]]
    after = before + amount - was_amount
    room = available[owner] + min(after, ZERO) - min(before, ZERO)
    if exposed > was_exposed and room < 0:
        answers.append((row["request"], "Reject", "guarantee_insufficient", owner, available[owner]))
    else:
        positions[key] = (firm, sales, purchases, exposed, amount)
        settlements[owner, day["settlement_date"]], available[owner] = after, room
        answers.append((row["request"], "Accept", "", owner, room))

out.mkdir(exist_ok=True)
with (out / "acknowledgements.csv").open("w", newline="") as file:
    csv.writer(file).writerows([("request", "outcome", "reason", "notify", "available_after"), *answers])

"""A small rule set with reasons and assumptions: orders against a customer's vouchers."""

import polars as pl

from congruo.rulesets.loading.library import Library
from tests import toy

BECAUSE = """
      too_dear: "{order} costs {price} and {customer} has {credit | bare}."
      lapsed:
        for: too_dear
        each: buyer.vouchers
        when: vouchers.until < day
        says: A voucher of {vouchers.amount} ran out on {vouchers.until}.
      otherwise: "{order} is refused: {refused | words}."
"""
RULES = """\
units: {EUR: base}
inputs:
  customers:
    key: customer
    columns: {customer: text}
    links: {vouchers: {all: vouchers}}
  vouchers:
    columns: {customer: text, amount: {type: number, unit: EUR, places: 2}, until: date}
  orders:
    key: order
    columns: {order: text, customer: text, day: date, price: {type: number, unit: EUR, places: 2}}
    links: {buyer: {one: customers, required: yes}}
rules:
  orders:
    credit: {cites: act/2, value: sum(buyer.vouchers.amount where buyer.vouchers.until >= day)}
    refused:
      cites: act/1
      first:
        too_late: {cites: act/assumption/late, when: day > 2025-03-31}
        too_dear: {when: price > credit}
refusals:
  negative: {cites: act/assumption/prices, each: orders, when: price < 0, message: It is negative.}
warnings:
  large: {cites: act/assumption/prices, each: orders, when: price > 25000 EUR, message: "{price} is a lot."}
outputs:
  orders: {columns: [order, price, refused], clauses: refused}
findings:
  refused:
    says: orders refused
    output: orders
    when: refused is known
    why: refused
    size: price
    show: [order, price, refused]
    explain: refused
    strict: yes
"""
ASSUMPTIONS = """\
  act/assumption/late: {sourced: assumption, place: no orders after March, says: The Act sets no last day.}
  act/assumption/prices: {sourced: assumption, place: no negative prices, says: The Act does not limit prices.}
"""
TABLES = {
    "customers": {"customer": ["Ann"]},
    "vouchers": {"customer": ["Ann", "Ann"], "amount": ["10710.5", "20000"], "until": ["2025-12-31", "2025-02-28"]},
    "orders": {
        "order": ["A", "B", "C"],
        "customer": ["Ann"] * 3,
        "day": ["2025-03-12", "2025-03-12", "2025-04-01"],
        "price": ["5", "26352", "999.5"],
    },
}


def library(because=BECAUSE):
    files = toy.library(f"{RULES}    because: {because}\n").files
    files["toy/clauses.yaml"] += ASSUMPTIONS.encode()
    return Library(files, "rules")


def run(because=BECAUSE, **tables):
    return toy.run(library(because), **(TABLES | tables))


def on_disk(folder):
    """Writes the rules and the snapshot, and gives the words that name them to a command."""
    for name, content in library().files.items():
        (folder / "rules" / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / "rules" / name).write_bytes(content)
    (folder / "data").mkdir()
    for name, columns in TABLES.items():
        pl.DataFrame(columns).write_csv(folder / "data" / f"{name}.csv")
    return ["--rules", folder / "rules", "toy", folder / "data"]

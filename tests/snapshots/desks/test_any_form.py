"""Any snapshot, written in any mix of the forms that desks use, gives the same table as the plain one."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple
from zoneinfo import ZoneInfo

from hypothesis import given, settings
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from tests.snapshots.desks.books import ZONE, load, workbook

ROME = ZoneInfo(ZONE)
PERIODS = {date(2025, 3, 12): 96, date(2025, 3, 30): 92, date(2025, 10, 26): 100, date(2025, 12, 3): 96}
UNITS = ["A", "Forlì 2", "Total Energy"]
MONTHS = {"Italian": {3: "marzo", 10: "ott", 12: "Dicembre"}, "English": {3: "Mar", 10: "October", 12: "DEC"}}
OWN_NAMES = {"unit": "Impianto", "flow_day": "Consegna", "period": "Intervallo", "quantity": "Valore"}


class Order(NamedTuple):
    unit: str
    flow_day: date
    period: int
    quantity: Decimal
    sent_at: datetime


@dataclass
class Form:
    """`across` is the column that runs across, and `periods` how a period is written."""

    across: str | None
    periods: str
    split_time: bool
    units_row: bool
    footer: bool
    own_names: bool
    dates: str
    negatives: str
    reversed_kilowatts: bool
    suffix: str

    @property
    def is_workbook(self):
        return self.suffix != ".csv"


@st.composite
def snapshots(draw):
    """In order of day, unit and period. On the long day, each series has its repeated hour whole."""
    orders = []
    for day in sorted(draw(st.sets(st.sampled_from(list(PERIODS)), min_size=1, max_size=3))):
        sent_at = datetime.combine(day - timedelta(1), draw(st.times()).replace(second=0, microsecond=0, fold=0))
        for unit in sorted(draw(st.sets(st.sampled_from(UNITS), min_size=1))):
            periods = draw(st.sets(st.integers(1, PERIODS[day]), min_size=1, max_size=4))
            if PERIODS[day] == 100 and periods & {*range(9, 17)}:
                periods |= {*range(9, 17)}
            amounts = st.integers(-(10**7), 10**7).map(lambda n: Decimal(n).scaleb(-3))
            orders += [Order(unit, day, period, draw(amounts), sent_at) for period in sorted(periods)]
    return orders


forms = st.builds(
    Form,
    across=st.sampled_from([None, "period", "unit"]),
    periods=st.sampled_from(["number", "start", "end", "range", "offset", "quarter"]),
    dates=st.sampled_from(["plain", "month first", "Italian", "English"]),
    negatives=st.sampled_from(["plain", "({})", "{}-"]),
    suffix=st.sampled_from([".csv", ".xlsx", ".xls", ".ods"]),
)


def start(day, period):
    midnight = datetime.combine(day, time(), ROME).astimezone(UTC)
    return (midnight + timedelta(minutes=15 * (period - 1))).astimezone(ROME)


def period_cell(day, period, form):
    begins, ends = start(day, period), start(day, period + 1)
    match form.periods:
        case "start":
            return begins.time().replace(fold=0) if form.is_workbook else f"{begins:%H:%M}"
        case "end":
            on_the_clock = timedelta(hours=begins.hour, minutes=begins.minute + 15)
            return on_the_clock if form.is_workbook else f"{datetime.min + on_the_clock:%H:%M}"
        case "range":
            return f"{begins:%H:%M}-{ends:%H:%M}"
        case "offset":
            return begins.isoformat()
    return period


def record(order, form):
    """One order's cells by header."""
    cells = order._asdict()
    day = order.flow_day
    if form.dates == "month first":
        cells["flow_day"] = f"{day:%m/%d/%Y}"
    elif form.dates in MONTHS:
        cells["flow_day"] = f"{day.day} {MONTHS[form.dates][day.month]} {day.year}"
    if form.reversed_kilowatts:
        cells["quantity"] = -order.quantity.scaleb(3)
    if form.negatives != "plain" and cells["quantity"] < 0:
        cells["quantity"] = form.negatives.format(f"{-cells['quantity']:.4f}")  # three places could be thousands
    if form.periods == "quarter" and form.across != "period":
        cells["Ora"], cells["period"] = (order.period + 3) // 4, (order.period - 1) % 4 + 1
    elif form.across != "period":
        cells["period"] = period_cell(order.flow_day, order.period, form)
    if form.split_time:
        del cells["sent_at"]
        cells |= {"Data invio": order.sent_at.date(), "Ora invio": order.sent_at.time()}
    return cells


def sheet(day, orders, form):
    """One day's rows, header first."""
    records = [record(order, form) for order in orders]
    names = [name for name in records[0] if not form.across or name not in (form.across, "quantity")]
    header = [OWN_NAMES.get(name, name) if form.own_names else name for name in names]
    run = {"period": range(1, PERIODS[day] + 1), "unit": UNITS, None: []}[form.across]
    header += [period_cell(day, each, form) if form.across == "period" else each for each in run]
    rows = {}
    for order, cells in zip(orders, records, strict=True):
        key = {"period": order.unit, "unit": order.period, None: len(rows)}[form.across]
        row = rows.setdefault(key, [cells[name] for name in names] + [None] * len(run))
        if form.across:
            row[len(names) + run.index(getattr(order, form.across))] = cells["quantity"]
    amounts = [name == "quantity" for name in names] + [True] * len(run)
    body = [rows[key] for key in sorted(rows)]
    if form.units_row:
        body.insert(0, [("kW" if form.reversed_kilowatts else "MW") if is_amount else None for is_amount in amounts])
    if form.footer:
        sums = (total(row[n] for row in rows.values()) if is_amount else None for n, is_amount in enumerate(amounts))
        body.append(["Totale", *list(sums)[1:]])
        body.append(["Fonte: sala controllo", *[None] * (len(header) - 1)])
    return [header, *body]


def total(cells):
    """A negative figure may be text, as accountants write it."""
    return sum(-Decimal(cell.strip("()-")) if isinstance(cell, str) else cell or 0 for cell in cells)


def layout(form):
    entry, columns = {"stops_early": "yes", "period_minutes": 15, "time_of_day": {"sent_at": "00:00"}}, {}
    if form.own_names:
        entry["from"] = "Programmi *"
        columns = {
            n: header for n, header in OWN_NAMES.items() if not form.across or n not in (form.across, "quantity")
        }
    if form.periods == "quarter" and form.across != "period":
        columns["period"] = {"hour": "Ora", "quarter": columns.get("period", "period")}
    if columns:
        entry["columns"] = columns
    if form.across == "unit":
        entry["across"] = {"headers": "unit", "cells": "quantity"}
    entry["period_times"] = "ends" if form.periods == "end" else "starts"
    if form.dates == "month first":
        entry["month_first"] = ["flow_day"]
    if form.reversed_kilowatts:
        entry |= {"reverse_sign": ["quantity"], "scale": {"quantity": "0.001"}}
    return {"orders": entry}


def write_text(path, rows):
    lines = (",".join("" if cell is None else str(cell) for cell in row) for row in rows)
    path.write_text("\n".join(lines), encoding="utf-8")


@settings(max_examples=200)
@given(snapshots(), forms)
def test_any_form_gives_the_plain_table(tmp_path_factory, orders, form):
    plain, desk = tmp_path_factory.mktemp("plain"), tmp_path_factory.mktemp("desk")
    if form.across == "unit":
        orders = sorted(orders, key=lambda order: (order.flow_day, order.period, order.unit))
    write_text(plain / "orders.csv", [Order._fields, *orders])
    name = "Programmi" if form.own_names else "orders"
    sheets = {f"{name} {day}": sheet(day, list(own), form) for day, own in groupby(orders, lambda o: o.flow_day)}
    if form.is_workbook:
        desk = workbook(desk / f"desk{form.suffix}", **sheets)
    else:
        for title, rows in sheets.items():
            write_text(desk / f"{title}.csv", rows)
    expected, found = load(plain).frame, load(desk, layout(form)).frame
    assert_frame_equal(found.select(Order._fields), expected.select(Order._fields))
    assert found["row"].is_sorted()
    assert found["row"].is_unique().all()

"""A table with a column of each type, and ways to read it."""

from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from congruo.errors import InputError
from congruo.language.types import CLOCK, DATE, FLAG, TEXT, TIME, WHOLE, Type
from congruo.rulesets.model import Field, Input
from congruo.snapshots.layout import Conventions
from congruo.snapshots.snapshot import Snapshot

ZONE = "Europe/Rome"
SIDES = Type("text", codes=frozenset({"sell", "buy"}))
FIELDS = (
    Field("unit", "text", TEXT, aliases=("unità",)),
    Field("flow_day", "date", DATE, aliases=("giorno",)),
    Field("period", "integer", WHOLE, aliases=("periodo",)),
    Field("quantity", "number", Type("number", places=3), aliases=("quantità",)),
    Field("sent_at", "time", TIME.maybe(), may_be_absent=True),
    Field("action", "text", SIDES, may_be_absent=True, default="sell", spellings=(("acquisto", "buy"),)),
    Field("vat", "fraction", Type("number", places=4, optional=True), may_be_absent=True),
    Field("firm", "yes/no", FLAG.maybe(), may_be_absent=True),
    Field("opens", "clock", CLOCK.maybe(), may_be_absent=True),
)
ORDERS = Input("orders", FIELDS, ("unit", "flow_day", "period"), optional=False, aliases=("ordini",))
REQUESTS = Input("requests", FIELDS[:4], (), optional=True)

CLEAN = """unit,flow_day,period,quantity,sent_at
Forlì,2025-03-12,1,1234.5,2025-03-11T16:30
B,2025-03-12,2,-0.125,
"""
ROWS = [
    ("Forlì", date(2025, 3, 12), 1, Decimal("1234.5"), datetime(2025, 3, 11, 15, 30, tzinfo=UTC)),
    ("B", date(2025, 3, 12), 2, Decimal("-0.125"), None),
]


def load(source, **flags):
    return Snapshot(source, (), Conventions(**flags)).load([ORDERS, REQUESTS], ZONE)["orders"].frame


def rows(source, **flags):
    return load(source, **flags).select("unit", "flow_day", "period", "quantity", "sent_at").rows()


def refused(source, **flags):
    with pytest.raises(InputError) as failure:
        load(source, **flags)
    return str(failure.value)


def saved(folder, content, name="orders.csv"):
    """The folder, with this file in it."""
    (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return folder


def column(folder, name, *cells, separator=";"):
    """A file whose rows differ in one column."""
    usual = {"unit": "A", "flow_day": "2025-03-12", "period": "1", "quantity": "1"}
    records = [usual | {"unit": f"U{n}", name: cell} for n, cell in enumerate(cells)]
    lines = [records[0].keys(), *(record.values() for record in records)]
    return saved(folder, "".join(separator.join(line) + "\n" for line in lines))

"""A small rule set's inputs, with periods, and ways to write and read them."""

from dataclasses import replace
from decimal import Decimal

import pytest
import xlsxwriter

from congruo.errors import InputError
from congruo.language.source import Text
from congruo.language.types import DATE, TEXT, TIME, WHOLE, Type
from congruo.language.units import Units
from congruo.rulesets.model import Field, Input, Periods
from congruo.snapshots import Snapshot
from congruo.snapshots.layouts.layout import NO_LAYOUT
from congruo.snapshots.layouts.reading import read_layout

ZONE = "Europe/Rome"
_UNITS = Units()
_UNITS.declare(Text.loose("MW"), Text.loose("base"))
FIELDS = (
    Field("unit", "text", TEXT),
    Field("flow_day", "date", DATE),
    Field("period", "integer", WHOLE, periods=Periods("flow_day", (15,))),
    Field("quantity", "number", Type("number", _UNITS.parse(Text.loose("MW")), 3)),
    Field("sent_at", "time", TIME.maybe(), may_be_absent=True, aliases=("data invio",)),
)
ORDERS = Input("orders", FIELDS, (), optional=False, aliases=("ordini",))
KEYED = replace(ORDERS, key=("unit", "flow_day", "period"))
HOURLY = replace(ORDERS, fields=(*FIELDS[:2], replace(FIELDS[2], periods=Periods("flow_day", (60,))), *FIELDS[3:]))
HEADER = "unit,flow_day,period,quantity\n"


def snapshot(source, layout=None, spec=ORDERS):
    types = {spec.name: {field.name: field.kind for field in spec.fields}}
    return Snapshot(source, layout=NO_LAYOUT if layout is None else read_layout(layout, types))


def load(source, layout=None, spec=ORDERS):
    return snapshot(source, layout, spec).load([spec], ZONE)[spec.name]


def values(source, *columns, layout=None, spec=ORDERS):
    """Rows as tuples, or one column as a list. Numbers come as text, without trailing zeros."""
    frame = load(source, layout, spec).frame.select(columns)
    rows = [tuple(f"{v.normalize():f}" if isinstance(v, Decimal) else v for v in row) for row in frame.rows()]
    return rows if len(columns) > 1 else [value for (value,) in rows]


def refused(source, layout=None, spec=ORDERS):
    with pytest.raises(InputError) as failure:
        load(source, layout, spec)
    return str(failure.value)


def warned(source, layout=None, spec=ORDERS):
    """The codes of the doubts."""
    tables = snapshot(source, layout, spec)
    tables.load([spec], ZONE)
    return [doubt.code for doubt in tables.doubts([spec])]


def saved(folder, text, name="orders.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder


def workbook(path, **sheets):
    """Each cell is stored in the type that it has here."""
    formats = {"date": "dd/mm/yyyy", "datetime": "dd/mm/yyyy hh:mm", "time": "hh:mm", "timedelta": "[h]:mm"}
    with xlsxwriter.Workbook(path) as book:
        styles = {name: book.add_format({"num_format": format}) for name, format in formats.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell, styles.get(type(cell).__name__))
    return path

"""A small rule set's inputs, with periods, and ways to write and read them."""

import zipfile
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from decimal import Decimal

import pytest
import xlsxwriter
import xlwt

from congruo.errors import InputError
from congruo.language.source import Text
from congruo.language.types import DATE, TEXT, TIME, WHOLE, Type, Units
from congruo.rulesets.model import Field, Input, Periods
from congruo.snapshots.faults import Question
from congruo.snapshots.layout import NO_LAYOUT
from congruo.snapshots.layout_file import read_layout
from congruo.snapshots.snapshot import Snapshot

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
CELL_FORMATS = {date: "dd/mm/yyyy", datetime: "dd/mm/yyyy hh:mm", time: "hh:mm", timedelta: "[h]:mm"}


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


def asked(source, layout=None, spec=ORDERS):
    """The codes of the questions."""
    tables = snapshot(source, layout, spec)
    try:
        tables.load([spec], ZONE)
        tables.ask(tables.strays([spec]))
    except InputError as refusal:
        if not all(isinstance(each, Question) for each in refusal.problems):
            raise
        return [each.code for each in refusal.problems]
    return []


def saved(folder, text, name="orders.csv"):
    (folder / name).write_text(text, encoding="utf-8")
    return folder


def workbook(path, **sheets):
    """An .xlsx, .xls or .ods file, in which each cell is stored in the type that it has here."""
    {".xlsx": _write_xlsx, ".xls": _write_xls, ".ods": _write_ods}[path.suffix](path, sheets)
    return path


def _write_xlsx(path, sheets):
    with xlsxwriter.Workbook(path) as book:
        styles = {kind: book.add_format({"num_format": format}) for kind, format in CELL_FORMATS.items()}
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for r, row in enumerate(rows):
                for c, cell in enumerate(row):
                    sheet.write(r, c, cell, styles.get(type(cell)))


def _write_xls(path, sheets):
    book = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                style = xlwt.easyxf(num_format_str=CELL_FORMATS.get(type(cell), "General"))
                sheet.write(r, c, cell / timedelta(1) if isinstance(cell, timedelta) else cell, style)
    book.save(path)


def _write_ods(path, sheets):
    def table(name, rows):
        body = "".join(f"<t:table-row>{''.join(map(_ods_cell, row))}</t:table-row>" for row in rows)
        return f'<t:table t:name="{name}">{body}</t:table>'

    write_ods_tables(path, "".join(table(name, rows) for name, rows in sheets.items()))


def _ods_cell(cell):
    match cell:
        case None:
            return "<t:table-cell/>"
        case str():
            return f'<t:table-cell o:value-type="string"><x:p>{cell}</x:p></t:table-cell>'
        case date():
            return f'<t:table-cell o:value-type="date" o:date-value="{cell.isoformat()}"/>'
        case time():
            return _ods_cell(timedelta(hours=cell.hour, minutes=cell.minute))
        case timedelta():
            hours, minutes = divmod(cell // timedelta(minutes=1), 60)
            return f'<t:table-cell o:value-type="time" o:time-value="PT{hours}H{minutes}M00S"/>'
    return f'<t:table-cell o:value-type="float" o:value="{cell}"/>'


def write_ods_tables(path, tables):
    """`tables` is XML in which the prefixes `o`, `t` and `x` stand for office, table and text."""
    spaces = {"o": "office", "t": "table", "x": "text"}
    declared = " ".join(f'xmlns:{k}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for k, name in spaces.items())
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("content.xml", f"<o:document-content {declared}>{tables}</o:document-content>")

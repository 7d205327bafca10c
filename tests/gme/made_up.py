"""Price files in GME's layouts, with made-up values."""

import json
import zipfile
from decimal import Decimal

import xlsxwriter

ZONES = {"PUN": Decimal("50.123456"), "NAT": Decimal(70), "NORD": Decimal("-3.5"), "SUD": Decimal("40.25")}


def price(zone, period):
    return ZONES[zone] + period


def periods(minutes, hours):
    return [(period, (period - 1) * minutes // 60 + 1) for period in range(1, hours * 60 // minutes + 1)]


def xml(day="20251112", minutes=60, hours=24, market="MGP", zones=ZONES):
    tag = "Prezzi" if minutes == 60 else "Prezzi15"
    lines = ['<?xml version="1.0" standalone="yes"?>', "<NewDataSet>"]
    lines.append('  <xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="Prezzi"/></xs:schema>')
    for period, hour in periods(minutes, hours):
        fields = {"Data": day, "Mercato": market}
        fields |= {"Ora": hour} if minutes == 60 else {"Periodo": period, "Granularity": "PT15"}
        fields |= {zone: f"{price(zone, period):.6f}".replace(".", ",") for zone in zones}
        lines += [f"  <{tag}>", *(f"    <{name}>{value}</{name}>" for name, value in fields.items()), f"  </{tag}>"]
    return "\n".join([*lines, "</NewDataSet>"])


def answers(day="20251112", minutes=60, hours=24, market="MGP", zones=ZONES):
    return [
        (day, hour, market, zone, f"{price(zone, period):.6f}", 0 if minutes == 60 else period)
        for zone in zones
        for period, hour in periods(minutes, hours)
    ]


def csv(**options):
    rows = [("flowdate", "hour", "market", "zone", "price", "period"), *answers(**options)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def api_json(**options):
    names = ("FlowDate", "Hour", "Market", "Zone", "Price", "Period")
    rows = [dict(zip(names, row, strict=True)) for row in answers(**options)]
    return json.dumps([row | {"Price": float(row["Price"])} for row in rows], indent=1)


def workbook(path, minutes=60, hours=24, day="20251112"):
    """Another day comes first, and another sheet of the same shape."""
    with xlsxwriter.Workbook(path) as book:
        for name, factor in [("Acquisti-Purchases", 2), ("Prezzi-Prices", 1)]:
            sheet, has_period = book.add_worksheet(name), minutes != 60
            keys = ["   Data/Date\n(YYYYMMDD)", "Ora\n/Hour", *["Periodo\n/Period"] * has_period]
            sheet.write_row(0, 0, [*keys, "PUN INDEX GME", *list(ZONES)[1:]])
            rows = [(int(each), *when) for each in ("20250101", day) for when in periods(minutes, hours)]
            for n, (each, period, hour) in enumerate(rows, 1):
                prices = [float(price(zone, period)) * factor for zone in ZONES]
                sheet.write_row(n, 0, [each, hour, *[str(period)] * has_period, *prices])
            sheet.write_blank(len(rows) + 5, 0, None, book.add_format({"bold": True}))
    return path


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return path

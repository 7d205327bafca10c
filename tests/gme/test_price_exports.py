"""Prices as GME's site exports them and as its API answers. The figures are made up."""

import base64
import io
import json
import zipfile
from decimal import Decimal

import openpyxl
import polars as pl
import pytest

import congruo
from congruo.errors import InputError

EXPOSURE = 10 * (Decimal("98.5") - 100) * Decimal("1.22")


def export(folder, sheet, price):
    book = openpyxl.Workbook()
    book.active.title = sheet
    for row in [("Data", "Ora", "€/MWh"), *(("01/09/2025", str(hour), price) for hour in range(1, 25))]:
        book.active.append(row)
    book.save(folder / f"{sheet}.xlsx")
    return folder / f"{sheet}.xlsx"


def exposure(*paths, own_index=None):
    day = "2025-09-01"
    tables = {
        "participants": {"participant": "P", "pce_share": "1", "vat_sale": "0.22", "vat_purchase": "0.22"},
        "guarantees": {"participant": "P", "kind": "deposit", "amount": 10000},
        "accounts": {"account": "A", "participant": "P", "kind": "injection"},
        "days": {"flow_day": day, "minutes": 60, "settlement_date": "2025-09-18", "estimated_cct": 5},
        "schedules": {"account": "A", "flow_day": day, "period": 2, "zone": "NORD", "side": "sell", "quantity": 10},
    }
    if own_index:
        tables["prices"] = {"flow_day": day, "period": range(1, 25), "zone": "PUN", "price": own_index}
    frames = {name: pl.DataFrame(each) for name, each in tables.items()}
    return congruo.run("pce-dtf4", frames, at="2025-09-02T12:00", prices=paths).tables["capacity"]["exposure"][0]


def test_the_zone_and_the_market_are_in_the_sheets_name(tmp_path):
    index = export(tmp_path, "MGP-PUNPUN", "100,000")
    assert exposure(index, export(tmp_path, "MGP-PrezziZonali-NORD", "98,50")) == EXPOSURE
    with pytest.raises(InputError, match="prices of `MI-A1`"):
        exposure(index, export(tmp_path, "MI-A1-PrezziZonali-NORD", "98,50"))
    with pytest.raises(InputError, match="does not say which market and zone"):
        exposure(index, export(tmp_path, "Foglio1", "98,50"))


def test_prices_may_repeat_the_snapshots_own_where_they_agree(tmp_path):
    index, zonal = export(tmp_path, "MGP-PUNPUN", "100,00"), export(tmp_path, "MGP-PrezziZonali-NORD", "98,50")
    assert exposure(index, zonal, own_index=100) == exposure(zonal, own_index=100) == EXPOSURE
    with pytest.raises(InputError, match="duplicate-key"):
        exposure(index, zonal, own_index=101)


def test_the_answer_of_the_api(tmp_path):
    rows = [
        {"FlowDate": "20250901", "Hour": hour, "Market": "MGP", "Zone": zone, "Price": price, "Period": 0}
        for hour in range(1, 25)
        for zone, price in (("PUN", "100"), ("NORD", "98.5"))
    ]
    packed, path = io.BytesIO(), tmp_path / "answer.json"
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("prices.json", json.dumps(rows))
    content = base64.b64encode(packed.getvalue()).decode()
    path.write_text(json.dumps({"FormatType": ".json.zip", "ContentResponse": content}))
    assert exposure(path) == EXPOSURE
    for broken, words in ((content[:101], "not base64"), (content[:100], "cut short"), (None, "no prices: `No data`")):
        path.write_text(json.dumps({"ResultRequest": "No data", "ContentResponse": broken}))
        with pytest.raises(InputError, match=words):
            exposure(path)

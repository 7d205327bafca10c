"""A sheet exported from GME's site. It has one column of prices, and only its name says whose they are."""

import re
from dataclasses import replace

import polars as pl

from congruo.errors import Cell
from congruo.gme.price_layout import INDEX, OTHER
from congruo.snapshots.faults import quoted, refusal
from congruo.snapshots.names import folded
from congruo.snapshots.readers.grid import Grid

_SHEET = re.compile(r"(?P<market>.+?)[-_ ]+(?:PUN.*|(?:Prezzi ?Zonali|Zonal ?Prices)[-_ ]+(?P<zone>.+))", re.IGNORECASE)
_ZONES = {"centronord": "CNOR", "centrosud": "CSUD", "calabria": "CALA", "sicilia": "SICI", "sardegna": "SARD"}
_PRICE_HEADERS = ("€/mwh", "eur/mwh")


def is_export(sheet: str) -> bool:
    """As `MGP-PUNPUN` or `MGP-PrezziZonali-NORD`."""
    return bool(_SHEET.fullmatch(sheet))


def with_zone(grid: Grid, sheet: str) -> Grid:
    """With columns for the market and the zone that the sheet's name gives, if it has a lone column of prices."""
    headers = ["price" if header.replace(" ", "").lower() in _PRICE_HEADERS else header for header in grid.headers]
    if headers == list(grid.headers):
        return grid
    if not (name := _SHEET.fullmatch(sheet)):
        message = f"The sheet's name, {quoted(sheet)}, does not say which market and zone these prices are of."
        raise refusal(OTHER, message, Cell(grid.label), "Keep GME's name, such as MGP-PrezziZonali-NORD or MGP-PUNPUN.")
    zone = _ZONES.get(folded(name["zone"]), name["zone"]) if name["zone"] else INDEX
    added = {str(len(headers)): pl.lit(name["market"]), str(len(headers) + 1): pl.lit(zone)}
    chunks = [chunk.with_columns(**added) for chunk in grid.chunks]
    return replace(grid, headers=[*headers, "market", "zone"], chunks=chunks, habit="comma")

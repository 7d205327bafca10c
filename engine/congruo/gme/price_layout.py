"""The columns of GME's price files. Each file is brought to one layout: a row for each period and zone."""

import re

import polars as pl

from congruo.language.types import Type
from congruo.rulesets.model import Field, Input
from congruo.snapshots.loaded import FILE, PLACE, ROW
from congruo.snapshots.names import by_spelling, folded
from congruo.snapshots.readers.grid import Grid, Habit

INDEX = "PUN"
OTHER = "other-prices"
"""The code for a sound file that holds something other than the day-ahead market's prices by period."""

_ORDINAL, _TEXT = Type("number", optional=True), Type("text", optional=True)
_DAY = ("data", "date", "flow date", "data/date", "data/date (yyyymmdd)")

LAYOUT = Input(
    "prices",
    (
        Field("flow_day", "date", Type("date"), aliases=_DAY),
        Field("market", "text", _TEXT, may_be_absent=True, aliases=("mercato",)),
        Field("hour", "integer", _ORDINAL, may_be_absent=True, aliases=("ora", "ora/hour")),
        Field("period", "integer", _ORDINAL, may_be_absent=True, aliases=("periodo", "periodo/period")),
        Field("granularity", "text", _TEXT, may_be_absent=True, aliases=("granularità",)),
        Field("zone", "text", Type("text"), aliases=("zona",)),
        Field("price", "number", Type("number", places=8), aliases=("prezzo",)),
    ),
    key=(),
    optional=False,
)
KEYS = ("flow_day", "market", "hour", "period", "granularity")

_SPELLINGS = by_spelling(LAYOUT.fields)


def key_named(header: str) -> str | None:
    return _SPELLINGS.get(folded(header))


def zone_named(header: str) -> str | None:
    """Zones come and go, so any short code is one."""
    if folded(header) in ("pun", "punindexgme"):
        return INDEX
    return header.upper() if re.fullmatch("[A-Za-z][A-Za-z0-9]{1,5}", header) and not key_named(header) else None


def long_grid(label: str, form: str, rows: pl.DataFrame, habit: Habit) -> Grid:
    """From a frame whose columns have the layout's names, with `row` and a place for each price."""
    headers = [field.name for field in LAYOUT.fields if field.name in rows.columns]
    cells = [pl.col(name).alias(str(n)) for n, name in enumerate(headers)]
    chunk = rows.select(*cells, pl.col(ROW).cast(pl.Int64), PLACE, pl.lit(label).alias(FILE))
    return Grid(label, form, headers, [chunk], habit)

"""Terna's imbalance prices, as they are downloaded: a row for each macrozone and quarter-hour."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path

import polars as pl

from congruo.errors import Cell, InputError
from congruo.gme.price_files import MAX_MIB, OTHER
from congruo.language.source import Text
from congruo.language.types import Type
from congruo.language.zones import time_zone
from congruo.messages import say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells import A_DAY, typed
from congruo.snapshots.faults import Faults, quoted, refusal
from congruo.snapshots.headers import match_columns
from congruo.snapshots.joining import Supplement, Surroundings
from congruo.snapshots.layout import STARTS, ColumnSource, TableLayout
from congruo.snapshots.loaded import ROW
from congruo.snapshots.readers.delimited import read_delimited
from congruo.snapshots.readers.grid import Grid, shown
from congruo.snapshots.readers.sheets import open_workbook
from congruo.snapshots.sources import TEXTS, WORKBOOKS

_HEADERS = {"start": "Data Riferimento", "macrozone": "Macrozona", "price": "Prezzo di sbilanciamento"}
_FIELDS = tuple(Field(name, "text", Type("text"), aliases=(header,)) for name, header in _HEADERS.items())
_FILE = Input("prices", _FIELDS, key=(), optional=False)
_LAYOUT = TableLayout(
    columns={name: ColumnSource(Text.loose(_HEADERS[name])) for name in ("macrozone", "price")}, period_times=STARTS
)
_START = r"^(?<day>.+?)(?:[ T]+(?<hour>[0-9]{1,2})[:.](?<minute>[0-9]{2})(?:[:.]00(?:\.0+)?)?)?$"
_AGAIN = "Download the day's quarter-hour prices again."


@dataclass(eq=False)
class ImbalancePrices:
    """Reads Terna's files as prices by macrozone. Only the days that the snapshot has must be whole."""

    files: Sequence[Path]
    table: str = "macrozone_prices"
    option: str = "prices"

    def read(self, snapshot: Surroundings) -> Supplement:
        faults, grids, days = Faults(), list[Grid](), snapshot.days("flow_day")
        for path in self.files:
            with faults.gathering():
                grids += [_by_period(grid, days, snapshot.zone) for grid in _grids(path, snapshot.conventions.encoding)]
        faults.refuse()
        return Supplement(grids, self.files, layout=_LAYOUT)


def _grids(path: Path, encoding: str | None) -> list[Grid]:
    """Return the file's table of prices, or each such sheet of a workbook."""
    if path.stat().st_size > MAX_MIB << 20:
        message = say("A price file may hold {max_mib} MiB.", max_mib=MAX_MIB)
        raise refusal("limit", message, Cell(path.name), "Use one for fewer days.")
    grids = [grid for grid in _tables(path, encoding) if len(_positions(grid)) == len(_FIELDS)]
    if not grids:
        hint = say(
            "Use Terna's workbook or CSV file with the columns `{start}`, `{macrozone}` and `{price}`.", **_HEADERS
        )
        raise refusal(OTHER, "This is not a file of Terna's imbalance prices.", Cell(path.name), hint)
    return grids


def _tables(path: Path, encoding: str | None) -> Iterator[Grid]:
    suffix = path.suffix.lower()
    if not path.is_file() or suffix not in (*TEXTS, *WORKBOOKS):
        return
    book = open_workbook(path) if suffix in WORKBOOKS else None
    for sheet in book.sheets if book else [""]:
        try:
            yield book.grid(sheet, _FILE) if book else read_delimited(path, _FILE, encoding)
        except InputError as failure:
            if failure.problems[0].code != "missing-column":
                raise


def _positions(grid: Grid) -> dict[str, int]:
    return match_columns(grid, _FILE.name, _FIELDS, ()).positions


def _by_period(grid: Grid, days: Collection[date], zone: str) -> Grid:
    """Split each start into a day and a time of day. A time that occurs twice gets A and B, in the file's order."""
    positions = _positions(grid)
    chunks = [chunk.select(ROW, **{name: str(n) for name, n in positions.items()}) for chunk in grid.chunks]
    if not any(map(len, chunks)):
        raise refusal(OTHER, "This file holds no prices.", Cell(grid.label), _AGAIN)
    rows = pl.concat(chunks)
    start = shown(rows["start"]).str.extract_groups(_START).struct.unnest()
    clock = start["hour"].fill_null("0").str.zfill(2) + ":" + start["minute"].fill_null("00")
    rows = rows.with_columns(pl.col("macrozone").str.to_uppercase(), day=typed(start["day"], A_DAY, zone), clock=clock)
    rows = rows.filter(pl.any_horizontal(pl.col("day", "macrozone", "price").is_not_null()))  # but for blanks and notes
    for row in rows.filter(pl.col("day").is_null() | pl.col("macrozone").is_null()).head(1).rows(named=True):
        message = "This row has no macrozone, or no date and time that can be read."
        raise refusal("unreadable", message, Cell(grid.label, row[ROW]), _AGAIN)
    for (day, macrozone), same in rows.group_by("day", "macrozone", maintain_order=True):
        if day in days:
            _refuse_odd_times(same, _quarter_hours(day, zone), day, macrozone, grid.label)
    moment = ("day", "macrozone", "clock")
    turn = pl.when(pl.int_range(pl.len()).over(moment) == 0).then(pl.lit("A")).otherwise(pl.lit("B"))
    period = pl.when(pl.len().over(moment) > 1).then(pl.col("clock") + turn).otherwise("clock")
    priced = rows.with_columns(period=period).drop_nulls("price")
    grid.ledger.leave_out("with no price", len(rows) - len(priced))
    headers = {"macrozone": _HEADERS["macrozone"], "day": "flow_day", "period": "period"}
    headers["price"] = grid.headers[positions["price"]]
    chunk = priced.select(ROW, *(pl.col(name).alias(str(n)) for n, name in enumerate(headers)))
    return replace(grid, headers=list(headers.values()), chunks=[chunk])


def _quarter_hours(day: date, zone: str) -> Counter[str]:
    """Count how often a quarter-hour of the day starts at each time on the clock."""
    midnight = datetime.combine(day, time(), time_zone(zone)).astimezone(UTC)
    starts = ((midnight + timedelta(minutes=15 * n)).astimezone(time_zone(zone)) for n in range(100))
    return Counter(f"{start:%H:%M}" for start in starts if start.date() == day)


def _refuse_odd_times(rows: pl.DataFrame, wanted: Counter[str], day: date, macrozone: str, label: str) -> None:
    given = Counter(rows["clock"])
    values = {"day": day, "periods": wanted.total(), "macrozone": quoted(macrozone), "rows": len(rows)}
    if extra := given - wanted:
        template = "{day} has {periods} quarter-hours, and {macrozone} has {rows} rows, with one too many for {clock}."
        place = Cell(label, rows.filter(clock=min(extra))[ROW][-1])
        raise refusal("price-periods", say(template, **values, clock=min(extra)), place, _AGAIN)
    if lacking := wanted - given:
        template = "{day} has {periods} quarter-hours, and {macrozone} has {rows} rows, with one too few for {clock}."
        raise refusal("missing-price", say(template, **values, clock=min(lacking)), Cell(label), _AGAIN)

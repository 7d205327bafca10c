"""Price files as the rows of a table, in whole days: GME's day-ahead prices, and Terna's imbalance prices."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell, InputError
from congruo.gme.price_files import INDEX, OTHER, PriceFile, PriceRequest, open_prices, refuse_large
from congruo.language.source import Text
from congruo.language.types import Type
from congruo.language.values import plain
from congruo.messages import Notation, Option, plural, say
from congruo.rulesets.model import Field, Input
from congruo.snapshots.cells import A_DAY, typed
from congruo.snapshots.faults import Faults, quoted, refusal
from congruo.snapshots.headers import match_columns
from congruo.snapshots.joining import Supplement, Surroundings
from congruo.snapshots.layout import STARTS, ColumnSource, Conventions, TableLayout
from congruo.snapshots.loaded import FILE, PLACE, ROW, place_in_words
from congruo.snapshots.readers.delimited import read_delimited
from congruo.snapshots.readers.frames import frame_grid
from congruo.snapshots.readers.grid import Grid, shown
from congruo.snapshots.readers.sheets import open_workbook
from congruo.snapshots.shaping.periods import minutes_in
from congruo.snapshots.sources import TEXTS, WORKBOOKS
from congruo.time_zones import time_zone

LENGTHS = (60, 30, 15)

_KEY = ["flow_day", "period", "zone"]
_COLUMNS = [*_KEY, "price", FILE, PLACE]
_AGAIN = say("Download the whole day again.")


class Prices(NamedTuple):
    """The prices of a snapshot's days, joined from all the files that were given.

    `unused` are the files that hold none of the days.
    """

    rows: pl.DataFrame
    unused: list[Path]


class _Day(NamedTuple):
    """One file's prices for one day, in periods of one length."""

    file: PriceFile
    day: date
    minutes: int
    rows: pl.DataFrame


@dataclass(eq=False)
class DayAheadPrices:
    """Reads GME's price files for the days of a snapshot's `days`, but for the prices that the snapshot has itself."""

    files: Sequence[Path]
    table: str = "prices"
    option: str = "prices"

    def read(self, snapshot: Surroundings) -> Supplement:
        days, own = snapshot.rows("days").select("flow_day", "minutes").drop_nulls(), snapshot.rows(self.table)
        indexed = set(own.filter(zone=INDEX)["flow_day"])
        prices = read_prices(self.files, dict(days.rows()), snapshot.zone, snapshot.conventions, indexed)
        same = own.select(pl.col(name).cast(prices.rows.schema[name], strict=False) for name in [*_KEY, "price"])
        added = prices.rows.join(same, same.columns, "anti", maintain_order="left")
        notes = [say("{path} has no prices for the snapshot's days.", path=path.name) for path in prices.unused]
        if agreeing := len(prices.rows) - len(added):
            template = "The snapshot already has {count:,} of the prices from {prices}, and they agree."
            notes.insert(0, say(template, count=agreeing, prices=Option("prices")))
        return Supplement([frame_grid(added, self.table)], self.files, notes)


def read_prices(
    paths: Iterable[Path], days: Mapping[date, int], zone: str, conventions: Conventions, indexed: Collection[date] = ()
) -> Prices:
    """Read the prices of some days from at least one file.

    `days` gives the length of each day's periods in minutes. The days that are `indexed` have their PUN already.
    """
    faults, frames, unused = Faults(), [], []
    found: dict[date, list[_Day]] = {}
    for path in paths:
        with faults.gathering():
            files = open_prices(path, PriceRequest(days, zone, conventions))
            frames.append(files[0].rows.select(_COLUMNS).clear())
            if all(file.rows.is_empty() for file in files):
                unused.append(path)
            for each in (each for file in files for each in _days(file, zone)):
                found.setdefault(each.day, []).append(each)
    faults.refuse()
    for day, offered in sorted(found.items()):
        with faults.gathering():
            rows = _chosen(offered, days[day], minutes_in(day, zone))
            if INDEX not in rows["zone"] and day not in indexed:
                message = say(
                    "There is no {index} for {day}, so its exposure could not become actual.", index=INDEX, day=day
                )
                hint = say(
                    "Add a file with the day's {index} to {prices}, or download the whole day again.",
                    index=INDEX,
                    prices=Option("prices"),
                )
                raise refusal("missing-price", message, Cell(rows[FILE][0]), hint)
            frames.append(rows)
    faults.refuse()
    return Prices(pl.concat(frames), unused)


def _days(file: PriceFile, zone: str) -> Iterator[_Day]:
    """The API gives hourly prices a period of 0, or none."""
    is_hourly = (pl.col("period").fill_null(0) == 0).alias("is_hourly")
    for (day, stated, by_hour), rows in file.rows.group_by("flow_day", "granularity", is_hourly, maintain_order=True):
        rows = rows.with_columns(period=pl.col("hour" if by_hour else "period"))
        for index in rows["period"].is_null().arg_true().head(1):
            raise refusal("unreadable", say("This price has no hour or period."), _cell(rows, index), _AGAIN)
        yield _Day(file, day, _length(rows, stated, minutes_in(day, zone)), rows)


def _length(rows: pl.DataFrame, stated: str | None, day_minutes: int) -> int:
    """Return the periods' length: what the file states, or what its hours show, or else the longest that fits."""
    named = [each for each in LENGTHS if not stated or re.fullmatch(f"PT{each}M?", stated.upper())]
    if not named:
        message = say("{stated} is not a period length.", stated=quoted(stated))
        raise refusal("unreadable", message, _cell(rows, 0), say("GME writes PT15, PT30 or PT60."))
    misfits = {each: (((rows["period"] - 1) * each // 60 + 1) != rows["hour"]).arg_true() for each in named}
    fitting = [each for each in named if misfits[each].is_empty()]
    if not fitting:
        index = min(misfits.values(), key=len)[0]
        message = say(
            "Period {period} is not in hour {hour}: the file is cut or damaged.",
            period=rows["period"][index],
            hour=rows["hour"][index],
        )
        raise refusal("unreadable", message, _cell(rows, index), _AGAIN)
    return next((each for each in fitting if max(rows["period"]) * each <= day_minutes), fitting[-1])


def _chosen(offered: list[_Day], minutes: int, day_minutes: int) -> pl.DataFrame:
    first, fitting = offered[0], [each for each in offered if each.minutes == minutes]
    if not fitting:
        message = say(
            "The prices for {day} have periods of {minutes} minutes, and `days` says {wanted}.",
            day=first.day,
            minutes=first.minutes,
            wanted=minutes,
        )
        hint = say("Use GME's file for the day's period length, or correct its minutes.")
        raise refusal("price-periods", message, Cell(first.file.name), hint)
    for each in fitting:
        _check_whole(each, day_minutes // minutes)
    rows = pl.concat(each.rows.select(_COLUMNS) for each in fitting).unique(
        [*_KEY, "price"], keep="first", maintain_order=True
    )
    for _, twins in rows.filter(rows.select(_KEY).is_duplicated()).group_by(_KEY, maintain_order=True):
        (_, period, zone, one, *_), (_, _, _, other, *_) = twins.head(2).rows()
        message = say(
            "{zone} costs {other} in period {period}, and {one} in {cell}.",
            zone=zone,
            other=Notation(plain(other, "")),
            period=period,
            one=Notation(plain(one, "")),
            cell=_cell(twins, 0),
        )
        raise refusal("duplicate-key", message, _cell(twins, 1), say("Give only the file that is right."))
    return rows


def _check_whole(prices: _Day, count: int) -> None:
    """A gap in another zone than the index is for the rules to refuse, if they need that price."""
    rows, day = prices.rows, {"day": prices.day, "periods": count, "minutes": prices.minutes}
    for index in (~rows["period"].is_between(1, count)).arg_true().head(1):
        template = "{day} has {periods} periods of {minutes} minutes, and this is period {period}."
        raise refusal("price-periods", say(template, **day, period=rows["period"][index]), _cell(rows, index), _AGAIN)
    checked = rows if prices.file.may_be_cut else rows.filter(zone=INDEX)
    for zone, periods in checked.group_by("zone", maintain_order=True).agg("period").rows():
        if missing := sorted(set(range(1, count + 1)) - set(periods)):
            message = plural(
                len(missing),
                "{day} has {periods} periods of {minutes} minutes, and {zone} has no price for period {first}: "
                "the file may be cut short.",
                "{day} has {periods} periods of {minutes} minutes, and {zone} has no price for period {first} "
                "and {more} more: the file may be cut short.",
                **day,
                zone=zone,
                first=missing[0],
                more=len(missing) - 1,
            )
            raise refusal("missing-price", message, Cell(prices.file.name), _AGAIN)


def _cell(rows: pl.DataFrame, index: int) -> Cell:
    return Cell(rows[FILE][index], place_in_words(rows[PLACE][index]))


_HEADERS = {"start": "Data Riferimento", "macrozone": "Macrozona", "price": "Prezzo di sbilanciamento"}
_FIELDS = tuple(Field(name, "text", Type("text"), aliases=(header,)) for name, header in _HEADERS.items())
_FILE = Input("prices", _FIELDS, key=(), optional=False)
_LAYOUT = TableLayout(
    columns={name: ColumnSource(Text.loose(_HEADERS[name])) for name in ("macrozone", "price")}, period_times=STARTS
)
_START = r"^(?<day>.+?)(?:[ T]+(?<hour>[0-9]{1,2})[:.](?<minute>[0-9]{2})(?:[:.]00(?:\.0+)?)?)?$"
_TERNA_AGAIN = say("Download the day's quarter-hour prices again.")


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
    refuse_large(path)
    grids = [grid for grid in _tables(path, encoding) if len(_positions(grid)) == len(_FIELDS)]
    if not grids:
        hint = say(
            "Use Terna's workbook or CSV file with the columns `{start}`, `{macrozone}` and `{price}`.", **_HEADERS
        )
        raise refusal(OTHER, say("This is not a file of Terna's imbalance prices."), Cell(path.name), hint)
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
        raise refusal(OTHER, say("This file holds no prices."), Cell(grid.label), _TERNA_AGAIN)
    rows = pl.concat(chunks)
    start = shown(rows["start"]).str.extract_groups(_START).struct.unnest()
    clock = start["hour"].fill_null("0").str.zfill(2) + ":" + start["minute"].fill_null("00")
    rows = rows.with_columns(pl.col("macrozone").str.to_uppercase(), day=typed(start["day"], A_DAY, zone), clock=clock)
    rows = rows.filter(pl.any_horizontal(pl.col("day", "macrozone", "price").is_not_null()))  # but for blanks and notes
    for row in rows.filter(pl.col("day").is_null() | pl.col("macrozone").is_null()).head(1).rows(named=True):
        message = say("This row has no macrozone, or no date and time that can be read.")
        raise refusal("unreadable", message, Cell(grid.label, row[ROW]), _TERNA_AGAIN)
    for (day, macrozone), same in rows.group_by("day", "macrozone", maintain_order=True):
        if day in days:
            _refuse_odd_times(same, _quarter_hours(day, zone), day, macrozone, grid.label)
    moment = ("day", "macrozone", "clock")
    turn = pl.when(pl.int_range(pl.len()).over(moment) == 0).then(pl.lit("A")).otherwise(pl.lit("B"))
    period = pl.when(pl.len().over(moment) > 1).then(pl.col("clock") + turn).otherwise("clock")
    priced = rows.with_columns(period=period).drop_nulls("price")
    grid.ledger.leave_out(say("with no price"), len(rows) - len(priced))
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
        raise refusal("price-periods", say(template, **values, clock=min(extra)), place, _TERNA_AGAIN)
    if lacking := wanted - given:
        template = "{day} has {periods} quarter-hours, and {macrozone} has {rows} rows, with one too few for {clock}."
        raise refusal("missing-price", say(template, **values, clock=min(lacking)), Cell(label), _TERNA_AGAIN)

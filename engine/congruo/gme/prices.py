"""GME's price files as the rows of a `prices` table: whole days, in each day's own period length."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from pathlib import Path
from typing import NamedTuple

import polars as pl

from congruo.errors import Cell
from congruo.gme.price_files import INDEX, PriceFile, PriceRequest, open_prices
from congruo.language.values import plain
from congruo.language.zones import time_zone
from congruo.messages import Option, plural, say
from congruo.snapshots.faults import Faults, quoted, refusal
from congruo.snapshots.joining import Supplement, Surroundings
from congruo.snapshots.layout import Conventions
from congruo.snapshots.loaded import FILE, PLACE
from congruo.snapshots.readers.frames import frame_grid

LENGTHS = (60, 30, 15)

_KEY = ["flow_day", "period", "zone"]
_COLUMNS = [*_KEY, "price", FILE, PLACE]
_AGAIN = "Download the whole day again."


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
            rows = _chosen(offered, days[day], _minutes_in(day, zone))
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
            raise refusal("unreadable", "This price has no hour or period.", _cell(rows, index), _AGAIN)
        yield _Day(file, day, _length(rows, stated, _minutes_in(day, zone)), rows)


def _length(rows: pl.DataFrame, stated: str | None, day_minutes: int) -> int:
    """Return the periods' length: what the file states, or what its hours show, or else the longest that fits."""
    named = [each for each in LENGTHS if not stated or re.fullmatch(f"PT{each}M?", stated.upper())]
    if not named:
        message = say("{stated} is not a period length.", stated=quoted(stated))
        raise refusal("unreadable", message, _cell(rows, 0), "GME writes PT15, PT30 or PT60.")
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
        hint = "Use GME's file for the day's period length, or correct its minutes."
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
            other=plain(other, ""),
            period=period,
            one=plain(one, ""),
            cell=_cell(twins, 0),
        )
        raise refusal("duplicate-key", message, _cell(twins, 1), "Give only the file that is right.")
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


def _minutes_in(day: date, zone: str) -> int:
    start, end = (datetime.combine(day + timedelta(n), time(), time_zone(zone)).astimezone(UTC) for n in (0, 1))
    return (end - start) // timedelta(minutes=1)


def _cell(rows: pl.DataFrame, index: int) -> Cell:
    return Cell(rows[FILE][index], rows[PLACE][index])

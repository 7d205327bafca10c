"""Whole columns between UTC and local time. Polars has an older zone database of its own, which is never asked."""

import re
from bisect import bisect_left
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from importlib.resources import files

import polars as pl

from congruo.time_zones import time_zone

_SECOND = 1_000_000
_DAY_SECONDS = 86_400
_DAY = _DAY_SECONDS * _SECOND
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_EARLIEST, _LATEST = (int(datetime(*day, tzinfo=UTC).timestamp()) for day in [(1, 1, 3), (9999, 12, 29)])
_FEW_DAYS = 400
"""Up to this span it is quicker to look at every day than to find those that occur."""

_WALL = pl.Datetime("us")
_ISO = "%Y-%m-%dT%H:%M:%S%.f"


def wall_times(instants: pl.Series, zone: str) -> pl.Series:
    """What the zone's clocks show at these instants."""
    micros = _micros(instants)
    return (micros + _offsets(micros, zone)).cast(_WALL)


def instants_of(wall: pl.Series, zone: str) -> pl.Series:
    """When the zone's clocks show these times. Null for one that they show twice or never."""
    micros = _micros(wall)
    before, after = _offsets(micros - _DAY, zone), _offsets(micros + _DAY, zone)
    early, late = micros - before, micros - after
    if not (before == after).all():
        is_early, is_late = _offsets(early, zone) == before, _offsets(late, zone) == after
        is_single = (is_early != is_late) | (before == after)
        early = pl.select(pl.when(is_single).then(early.zip_with(is_early, late))).to_series()
    return early.cast(pl.Datetime("us", "UTC")).alias(wall.name)


def iso_times(instants: pl.Series, zone: str) -> pl.Series:
    """Local times with their offsets, as `2025-03-11T17:00:00+01:00`."""
    micros = _micros(instants)
    offsets = _offsets(micros, zone)
    wall = (micros + offsets).cast(_WALL)
    texts = {offset: _offset_text(offset) for offset in offsets.drop_nulls().unique()}
    if len(texts) <= 1:
        return wall.dt.to_string(_ISO + "".join(texts.values()))
    return wall.dt.to_string(_ISO) + offsets.replace_strict(texts, default=None, return_dtype=pl.String)


def _micros(times: pl.Series) -> pl.Series:
    return times.dt.epoch("us")


def _offset_text(micros: int) -> str:
    minutes, seconds = divmod(abs(micros) // _SECOND, 60)
    text = f"{'-' if micros < 0 else '+'}{minutes // 60:02}:{minutes % 60:02}"
    return f"{text}:{seconds:02}" if seconds else text


def _offsets(micros: pl.Series, zone: str) -> pl.Series:
    """The offset from UTC at each instant, in microseconds. Where all have the same, it is given once."""
    low, high = micros.min(), micros.max()
    if not (isinstance(low, int) and isinstance(high, int)):
        return pl.Series([0])
    days: Iterable[int] = range(low // _DAY, high // _DAY + 1)
    if high - low > _FEW_DAYS * _DAY:
        days = (micros.drop_nulls() // _DAY).unique().sort()
    changes = _changes(days, zone)
    offsets = pl.Series(list(changes.values())) * _SECOND
    if len(changes) == 1:
        return offsets
    starts = pl.Series(list(changes)[1:]) * _SECOND
    return offsets.gather(starts.search_sorted(micros.fill_null(low), side="right"))


def _changes(days: Iterable[int], zone: str) -> dict[int, int]:
    """Each offset of these days by the second from which it holds. No zone changes its clocks twice in a day."""

    def offset(second: int) -> int:
        moment = _EPOCH + timedelta(seconds=min(max(second, _EARLIEST), _LATEST))
        return int((moment.astimezone(time_zone(zone)).utcoffset() or timedelta()).total_seconds())

    changes, current = {}, None
    for day in days:
        seconds = range(day * _DAY_SECONDS, (day + 1) * _DAY_SECONDS)
        if (opening := offset(seconds[0])) != current:
            changes[seconds[0]] = opening
        if (current := offset(seconds[-1])) != opening:
            changes[seconds[bisect_left(seconds, True, key=lambda second: offset(second) != opening)]] = current
    return changes


def zone_named(name: str) -> str | None:
    """The database's name for a zone as people write it: `Europe/Paris`, `UTC`, or `UTC+1` for whole hours."""
    if offset := re.fullmatch(r"(?:UTC|GMT)([-+])([01]?[0-9])(?:[:.]?00)?", name):
        name = f"Etc/GMT{'-' if offset[1] == '+' else '+'}{int(offset[2])}"  # the database reverses the sign
    is_name = re.fullmatch(r"[A-Za-z_]+(?:/[\w+-]+){0,2}", name)
    return name if is_name and files("tzdata.zoneinfo").joinpath(name).is_file() else None

"""Snapshots and results as lists of plain rows, for the oracles of the guarantee rules."""

from datetime import UTC, datetime, time, timedelta
from types import SimpleNamespace as Row
from zoneinfo import ZoneInfo

import polars as pl

ROME = ZoneInfo("Europe/Rome")
HOUR = timedelta(hours=1)


def local(day, hour=0, minute=0):
    return datetime.combine(day, time(hour, minute), ROME).astimezone(UTC)


def hours_in(day):
    return (local(day + timedelta(days=1)) - local(day)) // HOUR


def changed(row, **changes):
    return Row(**vars(row) | changes)


def frames(snapshot):
    """Every cell as text, as a file would give it. A table with no rows is left out."""
    return {
        name: pl.DataFrame(
            {c: pl.Series([_text(vars(row)[c]) for row in rows], dtype=pl.String) for c in vars(rows[0])}
        )
        for name, rows in vars(snapshot).items()
        if rows
    }


def table(result, name, key, values):
    """An output as `{key: values}`, with times in UTC."""
    frame = result.tables[name].with_columns(pl.selectors.datetime().dt.convert_time_zone("UTC"))
    found = dict(zip(frame[key.split()].rows(), frame[values.split()].rows(), strict=True))
    assert len(found) == len(frame), f"{name} has a key twice"
    return found


def _text(value):
    if isinstance(value, bool):
        return "yes" if value else "no"
    return None if value is None else value.isoformat() if isinstance(value, datetime) else str(value)

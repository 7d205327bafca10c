"""Asks about rows that may last longer than the rules' periods, and spreads such a row over its periods."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, date, datetime, time, timedelta

import polars as pl

from congruo.codes import Code
from congruo.errors import Cell
from congruo.language.zones import time_zone
from congruo.messages import listed, say
from congruo.rulesets.model import Field, Input, LengthColumn, Periods
from congruo.snapshots.faults import refusal
from congruo.snapshots.layouts.layout import TableLayout
from congruo.snapshots.loaded import OWN_ROW, ROW, WRITTEN, LoadedTable
from congruo.snapshots.questions import Meaning, Question, question
from congruo.snapshots.shaping.periods import Lookup

HOURS_IN_A_DAY = (23, 24, 25)
_USUAL_MINUTES = 15
"""Row numbers leave room for periods this short, so that they are the same whichever days are judged together."""


def own_lengths(periods: Periods, rows: pl.DataFrame) -> pl.Series:
    """Return how many minutes each row says that it lasts."""
    own = [each for each in periods.lengths if isinstance(each, LengthColumn) and not each.table]
    return _first_known(own, rows, None)


def lengths_of(periods: Periods, rows: pl.DataFrame, lookup: Lookup | None, stated: int | None = None) -> pl.Series:
    """Return how many minutes each row lasts: as it says itself, as a layout has `stated`, or as the rules have it."""
    return own_lengths(periods, rows).fill_null(stated) if stated else _first_known(list(periods.lengths), rows, lookup)


def _first_known(
    sources: list[int | LengthColumn] | list[LengthColumn], rows: pl.DataFrame, lookup: Lookup | None
) -> pl.Series:
    lengths = pl.repeat(None, len(rows), dtype=pl.Int64, eager=True)
    for length in sources:
        if not isinstance(length, LengthColumn):
            lengths = lengths.fill_null(length)
        elif not length.table:
            lengths = lengths.fill_null(rows[length.column])
        elif lookup and lengths.has_nulls():
            theirs = lookup(length.table).select(*length.key, _length=length.column)
            lengths = lengths.fill_null(rows.join(theirs, length.key, "left", maintain_order="left")["_length"])
    return lengths


def longer_periods(code: Code, sign: str, place: Cell, table: str, longer: int, length: int) -> Question:
    """Ask whether rows last `longer` minutes or the rules' `length`. `sign` is a sentence that says why they may."""
    message = listed([sign, say("The rules' periods last {length} minutes.", length=length)], " ")
    fills = say(
        "If each row lasts {minutes} minutes, and so fills {count} periods", minutes=longer, count=longer // length
    )
    is_one = say("If each row is one period of {minutes} minutes", minutes=length)
    meanings = (
        Meaning(says, {table: {"period_minutes": str(minutes)}})
        for says, minutes in ((fills, longer), (is_one, length))
    )
    return question(code, message, place, *meanings)


def odd_periods(
    table: LoadedTable, spec: Input, field: Field, layout: TableLayout, lookup: Lookup, zone: str
) -> Iterator[Question]:
    """Ask about a day whose periods run from 1, with no gap, to just where another kind of day would end."""
    assert field.periods
    frame, day = table.frame, field.periods.day
    rows = pl.DataFrame({"day": frame[day], "own": own_lengths(field.periods, frame), "period": frame[field.name]})
    rows = rows.with_row_index().drop_nulls(["day", "period"])
    runs = rows.group_by("day", "own", maintain_order=True)
    ends = runs.agg(pl.col("index").first(), pl.col("period").max())
    for when, own, index, count in ends.filter(pl.col("period") >= HOURS_IN_A_DAY[0]).rows():
        length = lengths_of(field.periods, frame[index], lookup, layout.period_minutes)[0]
        if not length or length < 0 or count * length >= (minutes := _minutes_in(when, zone)):
            continue
        same = rows.filter(pl.col("day") == when, pl.col("own").eq_missing(own))
        if same["period"].n_unique() != count:
            continue
        place = table.cell(same.filter(period=count)["index"][0], field.name)
        if count in HOURS_IN_A_DAY and length < 60 and not (own or layout.period_minutes):
            sign = say("The periods of {day} run from 1 to {count}, as hours would.", day=when, count=count)
            yield longer_periods("odd_periods", sign, place, spec.name, 60, length)
        elif count * length / 60 in HOURS_IN_A_DAY and not layout.stops_early:
            yield question(
                "odd_periods",
                say(
                    "The periods of {day} run from 1 to {count}, as on a day of {hours} hours,"
                    " and this day has {actual}.",
                    day=when,
                    count=count,
                    hours=count * length // 60,
                    actual=minutes // 60,
                ),
                place,
                Meaning("If the day's last periods simply have no rows", {spec.name: {"stops_early": "yes"}}),
                Meaning("If the rows were numbered for another day, number them by the time elapsed since midnight."),
            )


def filled(table: LoadedTable, spec: Input, field: Field, minutes: int, lookup: Lookup) -> LoadedTable:
    """Each row of so many `minutes` becomes one for every period in that time, with the same values.

    Where a key leaves the period out, a row cannot be repeated, and stands for its first period.
    """
    assert field.periods
    frame = table.frame
    lengths = lengths_of(field.periods, frame, lookup)
    lasting = lengths_of(field.periods, frame, lookup, minutes)
    for index in ((lengths <= 0) | (lasting % lengths != 0)).arg_true().head(1):
        message = say(
            "The layout says that a row lasts {minutes} minutes, and a period here lasts {length}.",
            minutes=minutes,
            length=lengths[index],
        )
        raise refusal("layout", message, table.cell(index, field.name), "Correct `period_minutes`.")
    counts = (lasting // lengths).fill_null(1)
    if (counts == 1).all():
        return table
    written = frame.get_column(WRITTEN + field.name, default=frame[field.name].cast(pl.String))
    frame = frame.with_columns(
        ((frame[field.name] - 1) * counts + 1).alias(field.name), written.alias(WRITTEN + field.name)
    )
    step = say("the layout says that it lasts {minutes} minutes", minutes=minutes)
    parts = [replace(part, steps={**part.steps, field.name: step}) for part in table.parts]
    if spec.key and field.name not in spec.key:
        return replace(table, frame=frame, parts=tuple(parts))
    stride = max(minutes // _USUAL_MINUTES, counts.top_k(1)[0])
    shifts = pl.Series([part.shift for part in parts])
    own_rows = frame[ROW] - shifts.gather(shifts.search_sorted(frame[ROW] - 1, side="left") - 1)
    frame = frame.with_columns(
        frame.get_column(OWN_ROW, default=own_rows).fill_null(own_rows).alias(OWN_ROW), _nth=pl.int_ranges(counts)
    )
    frame = frame.explode("_nth").with_columns(
        pl.col(field.name) + pl.col("_nth"), (pl.col(ROW) - 2) * stride + 2 + pl.col("_nth")
    )
    return replace(
        table, frame=frame.drop("_nth"), parts=tuple(replace(part, shift=part.shift * stride) for part in parts)
    )


def _minutes_in(day: date, zone: str) -> int:
    start, end = (
        datetime.combine(each, time(), time_zone(zone))
        for each in (day, min(day, date.max - timedelta(1)) + timedelta(1))
    )
    return (end.astimezone(UTC) - start.astimezone(UTC)) // timedelta(minutes=1)

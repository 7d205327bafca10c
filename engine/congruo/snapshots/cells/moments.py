"""Reads dates, instants and clock times. The day comes before the month, and a year has four digits."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta

import polars as pl

from congruo.language.types import TIME
from congruo.language.zones import instants_of, time_zone
from congruo.messages import say
from congruo.snapshots.faults import CellError, quoted
from congruo.snapshots.readers.grid import only_where

FIRST_YEAR, LAST_YEAR = 1900, 9998
"""The years of a time. A date may be in 9999 too, which business systems write for no end."""

DATE_ALONE = r"[-0-9/.]{8,10}|[0-9]{1,2}[-/ ][^\W\d]{3,9}\.?[-/ ][0-9]{4}"

_DATES = {
    **{rf"[0-9]{{4}}{re.escape(s)}[0-9]{{1,2}}{re.escape(s)}[0-9]{{1,2}}": f"%Y{s}%m{s}%d" for s in "-/."},
    **{rf"[0-9]{{1,2}}{re.escape(s)}[0-9]{{1,2}}{re.escape(s)}[0-9]{{4}}": f"%d{s}%m{s}%Y" for s in "/-."},
    "[0-9]{8}": "%Y%m%d",
}
_CLOCKS = {
    **{rf"[0-9]{{1,2}}[{s}][0-9]{{2}}[{s}][0-5][0-9]": f"%H{s}%M{s}%S" for s in ":."},
    **{rf"[0-9]{{1,2}}[{s}][0-9]{{2}}": f"%H{s}%M" for s in ":."},
    r"[0-9]{1,2}:[0-9]{2}:[0-5][0-9]\.[0-9]{1,6}0{0,3}": "%H:%M:%S%.f",
    "[0-9]{4}[0-5][0-9]": "%H%M%S",
}
_GAPS = {gap: gap for gap in ("T", " ", "  ", ", ")}
_OFFSETS = {"": "", "Z": "%#z", "[-+][01][0-9](?::?[0-5][0-9])?": "%#z", " [-+][01][0-9]:?[0-5][0-9]": " %#z"}
_PARTS = (_DATES, _GAPS, _CLOCKS, _OFFSETS)
_ANY = "".join(f"({'|'.join(part)})" for part in _PARTS)


_ITALIAN_MONTHS = "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre"
ENGLISH_MONTHS = "january february march april may june july august september october november december"
MONTHS = {"sept": 9, "sett": 9} | {
    spelling: number
    for language in (_ITALIAN_MONTHS, ENGLISH_MONTHS)
    for number, name in enumerate(language.split(), 1)
    for spelling in (name, name[:3])
}
_WEEKDAY = r"(?:(?:lun|mar|mer|gio|ven|sab|dom|mon|tue|wed|thu|fri|sat|sun)[a-zì']*\.?,? )??"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|°|º)?"
_MONTH = rf"(?P<month>{'|'.join(MONTHS)})\.?"
_YEAR = r"(?P<year>[0-9]{4})"
_NAMED = [
    re.compile(rf"{_WEEKDAY}{first}[-/ .]?{second},?[-/ .]?{third}(?P<rest>[ ,T].*)?", re.IGNORECASE)
    for first, second, third in [(_DAY, _MONTH, _YEAR), (_MONTH, f"{_DAY}(?![0-9])", _YEAR), (_YEAR, _MONTH, _DAY)]
]
_FRACTION = re.compile(r"([ T][0-9]{1,2})[:.]([0-9]{2})[:.]([0-9]{2}),(?=[0-9])")
_END_OF_DAY = re.compile(
    r"([0-9]{1,4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,4})(?:T|,? +)24[:.]00(?:[:.]00(?:\.0+)?)?(Z| ?[-+][0-9:]+)?"
)


def _form(text: str) -> tuple[str, str] | None:
    """Return the pattern that a text fits, and its format. Polars alone would take `25-3-1` for the year 25."""
    if not (found := re.fullmatch(_ANY, text)):
        return None
    pieces = zip(_PARTS, found.groups(), strict=True)
    chosen = [next(pair for pair in part.items() if re.fullmatch(pair[0], piece)) for part, piece in pieces]
    return f"^{''.join(pattern for pattern, _ in chosen)}$", "".join(format for _, format in chosen)


def instants(cells: pl.Series, zone: str) -> pl.Series:
    """Read a column of times as instants. A cell that cannot be read becomes null."""
    values = _numeric_instants(cells, zone)
    if values.null_count() > cells.null_count():
        where = (values.is_null() & cells.is_not_null()).arg_true()
        rest = cells.gather(where)
        distinct = rest.unique()
        respelt = rest.replace_strict(distinct, [in_figures(text) for text in distinct])
        values = values.scatter(where, _numeric_instants(respelt, zone))
    return values


def _numeric_instants(cells: pl.Series, zone: str) -> pl.Series:
    """Read times that are written in figures. The first cell's form is tried first, since most columns have one."""
    values = pl.Series(cells.name, dtype=TIME.dtype).extend_constant(None, len(cells))
    first = cells.drop_nulls().first()
    if form := _form(str(first)):
        values = _in_form(cells, *form, zone)
    if values.null_count() > cells.null_count():
        where = (values.is_null() & cells.str.contains(f"^{_ANY}$")).arg_true()
        rest = cells.gather(where)
        read = values.gather(where)
        for other in {_form(shape) for shape in rest.str.replace_all("[0-9]", "0").unique()} - {form}:
            read = read.fill_null(_in_form(rest, *other, zone)) if other else read
        values = values.scatter(where, read) if len(where) else values
    return values


def _in_form(cells: pl.Series, pattern: str, format: str, zone: str) -> pl.Series:
    return in_utc(_parsed(only_where(cells, cells.str.contains(pattern)), format), zone)


def _parsed(cells: pl.Series, format: str) -> pl.Series:
    """Polars takes six times as long over a format with an offset, so one that all cells share is applied apart."""
    offset = re.search("[-+][0-9]{2}:[0-9]{2}$", str(cells.drop_nulls().first()))
    if not (offset and format.endswith("%#z") and cells.str.ends_with(offset[0]).all()):
        return cells.str.to_datetime(format, time_unit="us", strict=False, cache=False)
    local = _parsed(cells.str.strip_suffix(offset[0]), format.removesuffix("%#z"))
    ahead = datetime.strptime(offset[0], "%z").utcoffset() or timedelta()
    return (local.to_physical() - ahead // timedelta(microseconds=1)).cast(TIME.dtype)


def in_utc(values: pl.Series, zone: str) -> pl.Series:
    """Convert times to UTC, taking those with no zone as local.

    A time that occurs twice or never, or in no plausible year, becomes null.
    """
    micros = values.dt.cast_time_unit("us").to_physical()
    bounds = [
        (datetime(year, 1, 1) - datetime(1970, 1, 1)) // timedelta(microseconds=1)
        for year in (FIRST_YEAR, LAST_YEAR + 1)
    ]
    micros = only_where(micros, micros.is_between(bounds[0], bounds[1]))
    if getattr(values.dtype, "time_zone", None) or micros.null_count() == len(micros):
        return micros.cast(TIME.dtype)
    return instants_of(micros.cast(pl.Datetime("us")), zone)


def _written(text: str) -> datetime | None:
    """Return a text's own date and time, with its offset if it has one."""
    text = in_figures(text)
    format = next((format for pattern, format in _DATES.items() if re.fullmatch(pattern, text)), None)
    if form := _form(text):
        format = form[1].replace("%#z", "%z").replace("%.f", ".%f")
        text = re.sub(r"(?<=\.[0-9]{6})0+", "", text) + ("00" if "%z" in format and text[-3] in "+-" else "")
    try:
        moment = datetime.strptime(text, format) if format else None
    except ValueError:
        return None
    return moment if moment and FIRST_YEAR <= moment.year <= LAST_YEAR + (not moment.tzinfo) else None


def day(text: str, zone: str) -> date:
    """Read one cell as a date. A time may follow the date if it is midnight, as written or in the zone."""
    if not (moment := _written(text)):
        raise CellError(say("{text} is not a date.", text=quoted(text)))
    if moment.time() != time() and moment.tzinfo:
        moment = moment.astimezone(time_zone(zone))
    if moment.time() != time() or ends_a_day(text):
        raise CellError(say("{text} has a time of day, and this column takes a date.", text=quoted(text)))
    return moment.date()


def why_not_instant(text: str, zone: str) -> tuple[str, str]:
    """Say what is wrong with a time that could not be read, and what to do about it."""
    hint = "Write it as 2025-03-11T17:00 or 11/03/2025 17:00, with the day before the month."
    cell = quoted(text)
    if (moment := _written(text)) and not moment.tzinfo and moment.year <= LAST_YEAR:
        if not _form(in_figures(text)):
            return say("{text} has no time of day.", text=cell), hint
        first, second = (moment.replace(tzinfo=time_zone(zone), fold=fold) for fold in (0, 1))
        if first.astimezone(UTC) < second.astimezone(UTC):
            message = say("{text} occurs twice in {zone}, as the clocks go back.", text=cell, zone=zone)
            return message, say("Write {first} or {second}.", first=first.isoformat(), second=second.isoformat())
        if first.astimezone(UTC) > second.astimezone(UTC):
            message = say("{text} does not exist in {zone}, as the clocks go forward.", text=cell, zone=zone)
            return message, "Correct it, or add its offset from UTC."
    return say("{text} is not a date and time.", text=cell), hint


def clock(text: str) -> timedelta:
    """Read one cell as a time of day. A workbook puts such a time on its day zero, and so 24:00 on the next day."""
    if re.fullmatch(r"24[:.]00(?:[:.]00)?|1900-01-01 00:00:00", text):
        return timedelta(hours=24)
    if not (found := re.fullmatch(r"(?:1899-12-3[01] )?([01]?[0-9]|2[0-3])[:.]([0-5][0-9])(?:[:.]00)?", text)):
        raise CellError(say("{text} is not a time of day.", text=quoted(text)))
    return timedelta(hours=int(found[1]), minutes=int(found[2]))


def in_figures(text: str) -> str:
    """Rewrite a month's name, a decimal comma in the seconds, or 24:00 in the usual figures. Other text is kept."""
    if len(text) > 80:
        return text
    if found := next(filter(None, (pattern.fullmatch(text) for pattern in _NAMED)), None):
        text = f"{found['year']}-{MONTHS.get(found['month'].lower())}-{found['day']}{found['rest'] or ''}"
    text = _FRACTION.sub(r"\1:\2:\3.", text)
    if found := _END_OF_DAY.fullmatch(text):
        year, month, day = found.group(1, 2, 3) if len(found[1]) == 4 else found.group(3, 2, 1)
        with suppress(ValueError, OverflowError):
            return f"{date(int(year), int(month), int(day)) + timedelta(1)}T00:00{found[4] or ''}"
    return text


def ends_a_day(text: str) -> bool:
    """Whether a text has the time 24:00, so that its date could be meant as that day or the next."""
    return bool(re.search(r"[ T]24[:.]00", text))

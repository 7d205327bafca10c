"""Reads cells as numbers, dates, times, codes and texts. A cell that cannot be read becomes null.

Nothing is rounded but the noise of floats. The day comes before the month, and a year has four digits.
"""

import math
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta
from decimal import Context, Decimal
from functools import lru_cache

import polars as pl

from congruo.errors import Problem, UsageError
from congruo.language.types import DATE, DIGITS, TIME, WHOLE_DIGITS, Type
from congruo.language.values import Value
from congruo.language.zones import instants_of
from congruo.messages import listed, say
from congruo.rulesets.model import Field
from congruo.snapshots.faults import CellError, quoted
from congruo.snapshots.layout import MARKS
from congruo.snapshots.names import MONTHS, folded
from congruo.snapshots.readers.grid import NATIVE, as_text, only_where
from congruo.time_zones import time_zone

UNCALCULATED, TEXT_LOST = "#UNCALCULATED!", "#TEXTLOST!"
MERGED, MERGED_ACROSS, NESTED = "#MERGED!", "#MERGEDACROSS!", "#NESTED!"
"""What a reader puts in place of a cell that has no value to give."""

A_DAY = Field("day", "date", DATE)
"""A column by which to read any cell as a date."""

_FLAWS = {
    UNCALCULATED: (
        say("This cell's formula was never calculated."),
        say(
            "Open the workbook, recalculate all of it (Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice), "
            "and save it."
        ),
    ),
    TEXT_LOST: (
        say(
            "This formula can give a text, for which LibreOffice stores 0 in an .xls file, so its 0 cannot be trusted."
        ),
        say("Recalculate the workbook, and save it as .xlsx or .ods."),
    ),
    MERGED_ACROSS: (
        say("This cell is merged with the one to its left."),
        say("Unmerge them, and give each its own value."),
    ),
    MERGED: (say("This cell is merged with the one above it."), say("Unmerge them, and give each row its own value.")),
    NESTED: (say("This cell holds more than a single value."), say("Write one number, date or text.")),
}
_ERROR = r"^#(?:N/[AD]|[A-Z][A-Z/0]+[!?]|#+|Float32 .*)$"
_YES = dict.fromkeys(["yes", "y", "true", "1", "1.0", "sì", "si", "si'", "sí", "s", "vero"], True)
_FLAGS = _YES | dict.fromkeys(["no", "n", "false", "0", "0.0", "falso"], False)


def is_needed(field: Field) -> bool:
    """Whether every row must fill this column."""
    return not field.type.optional and field.default is None


def typed(cells: pl.Series, field: Field, zone: str, mark: str = "point") -> pl.Series:
    """Read a column of cells as the field's values. A cell that cannot be read becomes null."""
    kind = field.type.kind
    if cells.dtype != pl.String:
        if kind == "time" and cells.dtype == pl.Datetime:
            return in_utc(cells, zone)
        if kind == "date" and cells.dtype == pl.Date:
            return _each_distinct(cells.cast(pl.Int32), lambda days: _day_number(days, zone), field)
        if kind == "number" and fit_as_they_are(cells, field):
            return cells.cast(field.type.dtype)
        cells, mark = as_text(cells, zone), "point"
    if kind == "number":
        values = plain_numbers(cells, field, mark)
        if values.null_count() == cells.null_count():
            return values
        rest = only_where(cells, values.is_null())
        return values.fill_null(_each_distinct(rest, lambda text: _value(text, field, zone, mark), field))
    if kind == "time":
        return instants(cells, zone)
    if kind == "text" and field.type.codes is None:
        return _texts(cells)
    return _each_distinct(cells, lambda text: _value(text, field, zone, mark), field)


def complaint(text: str | None, field: Field, zone: str, mark: str) -> tuple[str, str]:
    """Say what is wrong with a cell that `typed` could not read, and what to do about it."""
    if text is None:
        return say("This cell is empty."), _expected(field, mark)
    if text in _FLAWS:
        return _FLAWS[text]
    if is_too_coarse(text, field):
        cell = quoted(text.removeprefix(FLOAT32))
        message = say("{text} is a Float32, which may have lost some of its digits.", text=cell)
        return message, say("Export the column again as Float64, as a decimal or as text.")
    text = text.replace(FLOAT32, NATIVE)
    if re.match(_ERROR, text):
        return say("{text} is a spreadsheet's error, not a value.", text=quoted(text)), say(
            "Mend the formula behind it."
        )
    if field.type.kind == "time":
        return why_not_instant(text.lstrip(NATIVE), zone)
    with suppress(ValueError):
        try:
            _value(text, field, zone, mark)
        except CellError as cause:
            return cause.message, _expected(field, mark)
    return say("{text} cannot be read.", text=quoted(text.lstrip(NATIVE))), _expected(field, mark)


@lru_cache(maxsize=1024)
def read_value(text: str, type: Type, zone: str, name: str) -> Value:
    """Read one value that a user typed as an argument."""
    field = Field(name, "fraction" if type.places > 1 else type.kind, type)
    text = text.strip().encode(errors="replace").decode()
    is_doubtful = type.kind == "number" and re.fullmatch("[^.]*,[^.]*", text)
    value = None if is_doubtful else typed(pl.Series([text]), field, zone)[0]
    if value is None:
        message, hint = complaint(text, field, zone, "point")
        raise UsageError(Problem("unreadable", say("{name}: {problem}", name=name, problem=message), hint=hint))
    return value.astimezone(UTC) if type.kind == "time" else value


def _value(text: str, field: Field, zone: str, mark: str) -> Value:
    if is_too_coarse(text, field):
        raise ValueError  # `complaint` looks for this first, and has the words
    if field.type.kind == "number":
        return read_number(text.replace(FLOAT32, NATIVE), field, mark)
    text = text.lstrip(NATIVE)
    match field.type.kind:
        case "date":
            return read_day(text, zone)
        case "clock":
            return read_clock(text)
        case "yes/no":
            if text.lower() not in _FLAGS:
                raise CellError(say("{text} is neither yes nor no.", text=quoted(text)))
            return _FLAGS[text.lower()]
    spellings = dict(field.spellings) | {code: code for code in field.type.codes or ()}
    alike = {code for spelling, code in spellings.items() if _loosely(spelling) == _loosely(text)}
    if text not in spellings and len(alike) != 1:
        raise CellError(say("{text} is not one of the codes.", text=quoted(text)))
    return spellings.get(text) or alike.pop()


def _loosely(code: str) -> tuple[str, str]:
    """Case, accents and spacing do not tell codes apart, but a sign may: `A+` is not `A`."""
    return folded(code), re.sub(r"(?<=\w)-(?=\w)|[\w\s'\u0300-\u036f]", "", code)


def _day_number(days: int, zone: str) -> Value:
    return read_day(pl.Series([days]).cast(pl.Date).cast(pl.String)[0] if abs(days) < 10**7 else "", zone)


def _each_distinct(cells: pl.Series, read: Callable[[Value], Value], field: Field) -> pl.Series:
    def attempt(cell: Value) -> Value:
        try:
            return read(cell)
        except ValueError:
            return None

    if len(cells) and not cells.has_nulls() and (cells == cells[0]).all():
        return pl.Series([attempt(cells[0])], dtype=field.type.dtype).new_from_index(0, len(cells))
    distinct = cells.drop_nulls().unique()
    values = pl.Series([attempt(cell) for cell in distinct.to_list()], dtype=field.type.dtype)
    if distinct.is_empty():
        return values.extend_constant(None, len(cells))
    return cells.replace_strict(distinct, values, default=None, return_dtype=field.type.dtype)


def _texts(cells: pl.Series) -> pl.Series:
    """Clean a column of text. A CSV file writes `="007"` to keep a spreadsheet from taking the text for a number."""
    together = cells.str.join().item()
    if together.isascii() and not any(mark in together for mark in (NATIVE, "#", "=")):
        return cells
    text = pl.lit(cells).str.strip_prefix(NATIVE).str.replace(r'^="([^"]+)"$', "$1").str.normalize("NFC")
    text = text.str.replace_all("[\u00a0\u202f]", " ")
    return pl.select(pl.when(~text.str.contains(_ERROR)).then(text)).to_series()


def _expected(field: Field, mark: str) -> str:
    if field.type.codes:
        return say("Write one of: {codes}.", codes=listed(sorted(field.type.codes)))
    if field.type.kind == "number" and field.type.places:
        example = "1234,5" if mark == "comma" else "1234.5"
        return say(
            "Write a number such as {example}, with at most {places} decimal places: none is rounded.",
            example=example,
            places=field.type.places,
        )
    return {
        "number": say("Write a whole number."),
        "date": say("Write it as 2025-03-12 or 12/03/2025, with the day before the month."),
        "time": say("Write it as 2025-03-11T17:00 or 11/03/2025 17:00."),
        "yes/no": say("Write yes or no."),
        "clock": say("Write it as 12:55."),
    }.get(field.type.kind, say("Fill it in, or remove the row."))


WHOLE = WHOLE_DIGITS - 3
EXACT = Context(prec=120)
_DOUBLE = Context(prec=15)
_NOISE_BELOW = 10**12
"""In a larger number, the sixteenth digit may be one that matters."""

OTHER_MARK = {"point": "comma", "comma": "point"}
_SPACES = " \u00a0\u2009\u202f'\u2019"
_NEGATIVE = re.compile(r"(€?)\s?(?:\(\s?([^()]+?)\s?\)|([^-]+?)\s?-)\s?(€?)")
"""As accountants write it: `(20)` or `20-`."""

FLOAT32 = "#Float32 "
"""Starts a cell that was a Float32, which keeps about seven digits. It is safe only in a column with few places."""

_BITS, _SAFE_DIGITS = 24, 6


def digits_pattern(name: str) -> str:
    mark, group = re.escape(MARKS[name]), MARKS[OTHER_MARK[name]] + _SPACES
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}][0-9]{{3}})+)"
    return rf"(?:{whole}(?:{mark}[0-9]*)?|{mark}[0-9]+)(?:[eE][-+]?[0-9]{{1,3}})?"


_NUMBER = {name: rf"([-+]?)({digits_pattern(name)})( ?%)?" for name in MARKS}


def fit_as_they_are(cells: pl.Series, field: Field) -> bool:
    """Whether a column of integers or decimals has no more whole digits, and no more places, than a cell may."""
    places = cells.dtype.scale if isinstance(cells.dtype, pl.Decimal) else 0
    if not (cells.dtype.is_integer() or cells.dtype.is_decimal()) or places > field.type.places:
        return False
    return all(abs(Decimal(str(end or 0))) < 10**WHOLE for end in (cells.min(), cells.max()))


def plain_numbers(cells: pl.Series, field: Field, mark: str) -> pl.Series:
    """Read the plainly written cells of a whole column at once.

    The other cells become null, and are left to `read_number`.
    """
    places, point = field.type.places, re.escape(MARKS[mark])
    if not places and (whole := cells.cast(pl.Int64, strict=False)).null_count() == cells.null_count():
        return only_where(whole, whole.is_between(-(10**WHOLE), 10**WHOLE, closed="none"))
    grouped = rf"|[1-9][0-9]{{0,2}}(?:{re.escape(MARKS[OTHER_MARK[mark]])}[0-9]{{3}}){{1,4}}"
    decimals = rf"(?:{point}[0-9]{{0,{places}}}0{{0,9}})?$"
    fits = cells.str.contains(rf"^[-+]?[0-9]{{1,{WHOLE}}}{decimals}")
    if not fits.all():
        native = cells.str.contains(rf"^\x00-?[0-9]{{1,{WHOLE}}}(?:\.[0-9]{{0,{places}}})?$")
        fits = cells.str.contains(rf"^[-+]?(?:[0-9]{{1,{WHOLE}}}{grouped}){decimals}")
        bare = only_where(cells, fits).str.replace_all(MARKS[OTHER_MARK[mark]], "", literal=True)
        cells = cells.str.strip_prefix(NATIVE).zip_with(native, bare) if native.any() else bare
    if mark == "comma":
        cells = cells.str.replace(",", ".", literal=True)
    return cells.cast(pl.Decimal(DIGITS, places), strict=False).cast(field.type.dtype)


def read_number(text: str, field: Field, mark: str) -> Decimal | int:
    """Read one cell as a number for this column, or raise a CellError that says why it is none."""
    mark, text = "point" if text.startswith(NATIVE) else mark, text.lstrip(NATIVE)
    bare = text.replace("\u2212", "-")
    if len(bare) <= 100 and (negative := _NEGATIVE.fullmatch(bare)):
        bare = "-" + "".join(filter(None, negative.groups()))
    if field.type.symbol.startswith("EUR"):
        bare = re.sub(r"^([-+]?)€\s?|\s?€$", r"\1", bare, count=1)
    if len(bare) > 100 or not (parts := re.fullmatch(_NUMBER[mark], bare.replace("\u00a0", " "))):
        raise CellError(say("{text} is not a number.", text=quoted(text)))
    sign, digits, percent = parts.groups()
    if percent and field.kind != "fraction":
        raise CellError(say("{text} is a percentage, and this column takes none.", text=quoted(text)))
    digits = re.sub(f"[{MARKS[OTHER_MARK[mark]]}{_SPACES}]", "", digits).replace(",", ".")
    value = EXACT.scaleb(Decimal(sign + digits), -2 if percent else 0)
    if value.copy_abs() >= 10**WHOLE:
        raise CellError(say("{text} has more than {limit} whole digits.", text=quoted(text), limit=WHOLE))
    for each in with_and_without_noise(value):
        if (fitted := EXACT.quantize(each, Decimal((0, (1,), -field.type.places)))) == each:
            return fitted if field.type.places else int(fitted)
    if not field.type.places:
        raise CellError(say("{text} is not whole.", text=quoted(text)))
    raise CellError(say("{text} has more than {limit} decimal places.", text=quoted(text), limit=field.type.places))


def with_and_without_noise(value: Decimal) -> list[Decimal]:
    """Return a number, and then the same to 15 digits if the rest can only be the noise of a float."""
    return [value, _DOUBLE.plus(value)] if value.copy_abs() < _NOISE_BELOW else [value]


def single_texts(column: pl.Series) -> pl.Series:
    """Write each Float32 as the shortest text that stands for it, and mark those that may have lost digits."""
    texts = column.cast(pl.String).str.strip_suffix(".0")
    digits = texts.str.replace_all(r"e.*|[-.]", "").str.strip_chars("0").str.len_bytes()
    is_exact = texts.cast(pl.Float64) == column.cast(pl.Float64)
    is_safe = ((digits <= _SAFE_DIGITS) | is_exact) & (column.abs() < 2**_BITS)
    return (NATIVE + texts).zip_with(is_safe.fill_null(True), FLOAT32 + texts)


def is_too_coarse(text: str, field: Field) -> bool:
    """Whether two values that the column tells apart could both have become this Float32."""
    if not text.startswith(FLOAT32):
        return False
    _, exponent = math.frexp(float(text.removeprefix(FLOAT32)))
    return field.type.kind != "number" or bool(2.0 ** (exponent - _BITS) > 10.0**-field.type.places)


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


_WEEKDAY = r"(?:(?:lun|mar|mer|gio|ven|sab|dom|mon|tue|wed|thu|fri|sat|sun)[a-zì']*\.?,? )??"
_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th|°|º)?"
_MONTH = rf"(?P<month>{'|'.join(MONTHS)})\.?"
_YEAR = r"(?P<year>[0-9]{4})"
_NAMED = [
    rf"(?i){_WEEKDAY}{first}[-/ .]?{second},?[-/ .]?{third}(?P<rest>[ ,T].*)?"
    for first, second, third in [(_DAY, _MONTH, _YEAR), (_MONTH, f"{_DAY}(?![0-9])", _YEAR), (_YEAR, _MONTH, _DAY)]
]
_FRACTION = re.compile(r"([ T][0-9]{1,2})[:.]([0-9]{2})[:.]([0-9]{2}),(?=[0-9])")
_ZONE_IN_PROSE = re.compile(r" \(UTC([-+][0-9:]+)?\)$")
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
    local = _parsed(cells, format.removesuffix("%#z") + offset[0])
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


def read_day(text: str, zone: str) -> date:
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
    hint = say("Write it as 2025-03-11T17:00 or 11/03/2025 17:00, with the day before the month.")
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
            return message, say("Correct it, or add its offset from UTC.")
    return say("{text} is not a date and time.", text=cell), hint


def read_clock(text: str) -> timedelta:
    """Read one cell as a time of day. A workbook puts such a time on its day zero, and so 24:00 on the next day."""
    if re.fullmatch(r"24[:.]00(?:[:.]00)?|1900-01-01 00:00:00", text):
        return timedelta(hours=24)
    if not (found := re.fullmatch(r"(?:1899-12-3[01] )?([01]?[0-9]|2[0-3])[:.]([0-5][0-9])(?:[:.]00)?", text)):
        raise CellError(say("{text} is not a time of day.", text=quoted(text)))
    return timedelta(hours=int(found[1]), minutes=int(found[2]))


def in_figures(text: str) -> str:
    """Rewrite a month's name, an Italian time or 24:00 in the usual figures. Other text is kept."""
    if len(text) > 80:
        return text
    has_word = re.search("(?i)[a-z]{3}", text)  # most files need not wait for these patterns to be compiled
    if has_word and (found := next(filter(None, (re.fullmatch(pattern, text) for pattern in _NAMED)), None)):
        text = f"{found['year']}-{MONTHS.get(found['month'].lower())}-{found['day']}{found['rest'] or ''}"
    text = _ZONE_IN_PROSE.sub(lambda zone: zone[1] or "Z", text.replace(" ore ", " "))
    text = _FRACTION.sub(r"\1:\2:\3.", text)
    if found := _END_OF_DAY.fullmatch(text):
        year, month, day = found.group(1, 2, 3) if len(found[1]) == 4 else found.group(3, 2, 1)
        with suppress(ValueError, OverflowError):
            return f"{date(int(year), int(month), int(day)) + timedelta(1)}T00:00{found[4] or ''}"
    return text


def ends_a_day(text: str) -> bool:
    """Whether a text has the time 24:00, so that its date could be meant as that day or the next."""
    return bool(re.search(r"[ T]24[:.]00", text))

"""Dates and times as people write them, respelt in figures: month names, 24:00, and a comma in the seconds."""

import re
from contextlib import suppress
from datetime import date, timedelta

_ITALIAN = "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre dicembre"
_ENGLISH = "january february march april may june july august september october november december"
MONTHS = {"sept": 9, "sett": 9} | {
    spelling: number
    for language in (_ITALIAN, _ENGLISH)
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


def in_figures(text: str) -> str:
    """Text in none of these forms stays as it is."""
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
    """Whether it has the time 24:00, so that its date could be meant as that day or the next."""
    return bool(re.search(r"[ T]24[:.]00", text))

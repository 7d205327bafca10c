"""Single values, whole columns and amounts of money as the text that people read."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime, timedelta
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import lru_cache
from typing import Any, TypeAlias

import polars as pl

from congruo.language.types import Type
from congruo.language.zones import iso_times
from congruo.messages import Message, Notation, Phrasing, say
from congruo.messages.languages import ENGLISH, Language
from congruo.time_zones import time_zone

Value: TypeAlias = Any
"""A Decimal or int, str, bool, date, datetime in UTC, timedelta from midnight (a clock time), or None."""


def plain(value: Value, zone: str) -> str:
    """Write a value with no unit or quotes. Missing is empty."""
    match value:
        case None:
            return ""
        case bool():
            return "yes" if value else "no"
        case Decimal():
            text = f"{value:f}" if value else "0"
            return text.rstrip("0").rstrip(".") if "." in text else text
        case datetime():
            return value.astimezone(time_zone(zone)).isoformat()
        case date():
            return value.isoformat()
        case timedelta(days=1, seconds=0):
            return "24:00"
        case timedelta():
            day = f"D{value.days:+} " if value.days else ""
            clock = (datetime.min + value % timedelta(days=1)).time()
            return day + clock.isoformat("auto" if clock.second or clock.microsecond else "minutes")
    return str(value)


class FormulaText(Message):
    """A formula or a value, as a rule file writes it. Its commas part values, and never thousands."""

    def worded(self, phrasing: Phrasing) -> str:
        return str(self) if (language := phrasing.language) is ENGLISH else _in_notation(str(self), language)


@lru_cache(maxsize=4096)  # a trace shows the same pieces of formulas, and the same values, again and again
def _in_notation(formula: str, language: Language) -> str:
    spaced = re.sub(r'("[^"]*")|, ?', lambda found: found[1] or ", ", formula)
    return language.notation(with_exact_money(spaced))


def written(value: Value, type: Type, zone: str) -> str:
    """Write a value as a formula would write it."""
    if value is None:
        return MISSING
    if type.kind == "text":
        return f'"{value}"'
    text = plain(value, zone)
    return _ANSWERS.get(text) or FormulaText(f"{text} {type.symbol}".rstrip())


EMPTY, MISSING, YES, NO = say("(empty)"), say("missing"), say("yes"), say("no")
_ANSWERS: dict[str, str] = {"yes": YES, "no": NO}


def for_people(text: str, type: Type) -> str:
    """Mark a value that is written plainly, so that each language gives it its own notation. A text stays as it is."""
    return text if type.kind == "text" else _ANSWERS.get(text) or Notation(text)


def plain_column(column: pl.Series, zone: str) -> pl.Series:
    """Do what `plain` does for a whole column. Missing stays null."""
    if column.dtype == pl.Datetime:
        return iso_times(column, zone)
    if column.dtype in (pl.Boolean, pl.Duration):
        texts = {value: plain(value, zone) for value in column.drop_nulls().unique()}
        return column.replace_strict(texts, default=None, return_dtype=pl.String)
    text = column.cast(pl.String)
    has_places = isinstance(column.dtype, pl.Decimal) and column.dtype.scale
    return text.str.strip_chars_end("0").str.strip_chars_end(".") if has_places else text


def runs(column: pl.Expr) -> pl.Expr:
    """Keep one value of each stretch of equal ones. In a sorted table, these are far fewer to work on."""
    return column.rle().struct.field("value")


def naturally_ranked(column: pl.Series) -> pl.Series:
    """Return a column that sorts as people expect this one to: digits within a text count as a number."""
    if column.dtype != pl.String:
        return column
    stretches = pl.select(runs(pl.lit(column))).to_series()
    texts = stretches.unique().drop_nulls().sort()
    padded = texts.str.replace_all("[0-9]+", "0" * 20 + "${0}").str.replace_all("0*([0-9]{20})", "${1}")
    ranked = texts.to_frame().sort(padded, maintain_order=True).to_series()
    return stretches.cast(pl.Enum(ranked)).to_physical()[column.rle_id()].alias(column.name)


def naturally_sorted(texts: Iterable[str]) -> list[str]:
    column = pl.Series(list(texts), dtype=pl.String)
    return column[naturally_ranked(column).arg_sort()].to_list()


CURRENCIES = frozenset(
    """
    AED AFN ALL AMD ANG AOA ARS AUD AWG AZN BAM BBD BDT BGN BHD BIF BMD BND BOB BRL BSD BTN BWP BYN BZD CAD CDF CHF CLP
    CNY COP CRC CUP CVE CZK DJF DKK DOP DZD EGP ERN ETB EUR FJD FKP GBP GEL GHS GIP GMD GNF GTQ GYD HKD HNL HTG HUF IDR
    ILS INR IQD IRR ISK JMD JOD JPY KES KGS KHR KMF KPW KRW KWD KYD KZT LAK LBP LKR LRD LSL LYD MAD MDL MGA MKD MMK MNT
    MOP MRU MUR MVR MWK MXN MYR MZN NAD NGN NIO NOK NPR NZD OMR PAB PEN PGK PHP PKR PLN PYG QAR RON RSD RUB RWF SAR SBD
    SCR SDG SEK SGD SHP SLE SOS SRD SSP STN SVC SYP SZL THB TJS TMT TND TOP TRY TTD TWD TZS UAH UGX USD UYU UZS VED VES
    VND VUV WST XAF XCD XCG XOF XPF YER ZAR ZMW ZWG
    """.split()  # noqa: SIM905
)
"""The currency codes of ISO 4217."""

ROUNDED = "≈"
_CENT, _HALF_UP = Decimal("0.01"), Context(prec=100, rounding=ROUND_HALF_UP)

_QUOTED_OR_AMOUNT = re.compile(
    r'"[^"]*"|(?<![\w.])(?<!\d,)(?P<number>-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?) (?P<unit>[A-Z]{3}(?![\w*])/?)'
)
_MAY_BE_AMOUNT = re.compile(" [A-Z]{3}")


def is_money(unit: str) -> bool:
    """Whether a unit is a currency, or a price such as EUR/kg."""
    return unit.partition("/")[0] in CURRENCIES


def is_amount(unit: str) -> bool:
    """Whether a unit is a currency. A price is not an amount, and keeps all its digits."""
    return unit in CURRENCIES


def exact_figure(number: str, unit: str) -> str:
    """A number in plain digits, with the separators of money and every digit: `-1234.5` in EUR is `-1,234.50`."""
    if not number or not is_money(unit):
        return number
    whole, _, fraction = number.partition(".")
    separated = re.sub(r"(?<=[0-9])(?=([0-9]{3})+$)", ",", whole)
    return f"{separated}.{fraction:0<2}"


def figure(number: str, unit: str) -> str:
    """A number as people read it: `-7.625` in EUR is `≈-7.63`. An amount that would round to nothing stays exact."""
    if number and is_amount(unit):
        cents = _HALF_UP.quantize(Decimal(number), _CENT)
        if cents == Decimal(number):
            return exact_figure(f"{cents:f}", unit)
        if cents:
            return ROUNDED + exact_figure(f"{cents:f}", unit)
    return exact_figure(number, unit)


def with_money(text: str, shown: Callable[[str, str], str] = figure) -> str:
    """A formula or a message with each amount of money as it is `shown`. What stands in quotes is left alone."""

    def rewritten(found: re.Match[str]) -> str:
        if not found["number"]:
            return found[0]
        return f"{shown(found['number'], found['unit'])} {found['unit']}"

    return _QUOTED_OR_AMOUNT.sub(rewritten, text) if _MAY_BE_AMOUNT.search(text) else str(text)


def with_exact_money(text: str) -> str:
    return with_money(text, exact_figure)


def rounded_and_exact(value: str) -> str:
    """Show what `written` gave as a trace does: `≈-7.63 EUR (exactly -7.625 EUR)`."""
    if not isinstance(value, FormulaText) or not is_money(value.partition(" ")[2]):
        return value
    rounded, exact = Notation(with_money(value)), Notation(with_exact_money(value))
    return exact if rounded == exact else say("{rounded} (exactly {exact})", rounded=rounded, exact=exact)

"""Money as people read it: with separators, to the cent, and with a sign where that is rounded."""

import re
from collections.abc import Callable
from decimal import ROUND_HALF_UP, Context, Decimal

from congruo.messages import say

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

    return _QUOTED_OR_AMOUNT.sub(rewritten, text)


def with_exact_money(text: str) -> str:
    return with_money(text, exact_figure)


def rounded_and_exact(value: str) -> str:
    """A value with its unit, as a trace shows it: `≈-7.63 EUR (exactly -7.625 EUR)`."""
    rounded, exact = with_money(value), with_exact_money(value)
    return exact if rounded == exact else say("{rounded} (exactly {exact})", rounded=rounded, exact=exact)

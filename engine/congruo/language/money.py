"""Money as people read it: with separators and at least two decimals, and never rounded."""

import re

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

_QUOTED_OR_AMOUNT = re.compile(
    r'"[^"]*"|(?<![\w.])(?<!\d,)(?P<number>(?:0|[1-9][0-9]*)(?:\.[0-9]+)?) (?P<unit>[A-Z]{3})(?![\w*])'
)


def is_money(unit: str) -> bool:
    """Whether a unit is a currency, or a price such as EUR/kg."""
    return unit.partition("/")[0] in CURRENCIES


def figure(number: str, unit: str) -> str:
    """A number in plain digits, as people read it in this unit: `-1234.5` in EUR is `-1,234.50`."""
    if not number or not is_money(unit):
        return number
    whole, _, fraction = number.partition(".")
    separated = re.sub(r"(?<=[0-9])(?=([0-9]{3})+$)", ",", whole)
    return f"{separated}.{fraction:0<2}"


def with_money(text: str) -> str:
    """A formula or a message with each amount of money as people read it. What stands in quotes is left alone."""

    def rewritten(found: re.Match[str]) -> str:
        if not found["number"]:
            return found[0]
        return f"{figure(found['number'], found['unit'])} {found['unit']}"

    return _QUOTED_OR_AMOUNT.sub(rewritten, text)

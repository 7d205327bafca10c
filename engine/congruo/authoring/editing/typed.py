"""A figure as somebody typed or pasted it, such as `1.234,5` or `VERO`, put as a rule file writes it, and back."""

import re
from contextlib import suppress
from typing import Literal, NamedTuple

from congruo.errors import CongruoError, Problem, UsageError
from congruo.language.types import DATE, FLAG, Type
from congruo.language.values import for_people, plain
from congruo.messages import Notation, say
from congruo.rulesets.model import Field
from congruo.snapshots.cells import read_number, read_value

Mark = Literal["point", "comma"]

_ANY_NUMBER = Field("figure", "number", Type("number", places=12))
_NUMBER = re.compile(r"(?P<digits>[-+\u2212(]*[0-9.,][0-9.,'\u2019\s]*?[-)]?)\s*(?P<unit>%|[^\W\d][\w/]*)?")
_CLOCK = re.compile(r"(?P<day>D(?:[-+][0-9]+)? +)?(?P<hours>[0-9]{1,2})[:.](?P<minutes>[0-9]{2})(?:[:.]00)?")
_DATE = re.compile(r"[0-9]+([-/.])[0-9]+\1[0-9]+")
_FLAGS = ("yes", "no")
_SPELT_OUT = {"minutes": "min", "minuti": "min", "minuto": "min", "hours": "h", "ore": "h", "ora": "h"}
_NOT_THE_MARK = {
    "point": "`{text}` does not have a decimal point, as the other numbers do.",
    "comma": "`{text}` does not have a decimal comma, as the other numbers do.",
}


class Expected(NamedTuple):
    """What a cell holds. `kind` is a column's type, and a number that is given bare takes the `unit`.

    `day` is that of the time that the cell holds now, such as `D-1`.
    """

    kind: str
    unit: str = ""
    day: str = ""

    @classmethod
    def like(cls, figure: str) -> "Expected":
        """Tell what a parameter holds from its present figure, since it declares no type."""
        if ":" in figure and _CLOCK.fullmatch(figure):
            return cls("clock", day=day_of(figure))
        if _DATE.fullmatch(figure):
            return cls("date")
        if figure in _FLAGS:
            return cls("yes/no")
        parts = _NUMBER.fullmatch(figure)
        return cls("number", (parts and parts["unit"]) or "")


def as_written(text: str, expected: Expected, mark: Mark | None = None) -> str:
    """Put a typed value as a rule file writes it. Any other text is left to be checked as a formula."""
    text = text.replace("\u00a0", " ").strip()
    if expected.kind == "clock":
        return _clock(text, expected.day)
    if expected.kind == "yes/no":
        with suppress(CongruoError):
            return plain(read_value(text, FLAG, "UTC", "figure"), "UTC")
    if expected.kind in ("number", "integer", "fraction") and (figure := _number(text, expected.unit, mark)):
        return figure
    if expected.kind != "text" and _DATE.fullmatch(text):
        return plain(read_value(text, DATE, "UTC", "figure"), "UTC")
    return text


def as_shown(text: str) -> str:
    """Mark a value that is one figure, so that it takes the reader's notation. A formula keeps the rule file's."""
    is_one_figure = text in _FLAGS or _NUMBER.fullmatch(text) or _DATE.fullmatch(text)
    return for_people(text, FLAG) if is_one_figure else text


def is_figure(text: str) -> bool:
    """Whether a text is a number, a time, a date or a yes or no, and so neither a name nor a heading."""
    text = text.replace("€/", "EUR/").replace("€", "").strip()
    return (
        any(form.fullmatch(text) for form in (_NUMBER, _CLOCK, _DATE)) or as_written(text, Expected("yes/no")) in _FLAGS
    )


def day_of(text: str) -> str:
    clock = _CLOCK.fullmatch(text)
    return (clock["day"] or "").strip() if clock else ""


def _clock(text: str, usual_day: str) -> str:
    """Write a clock time. A spreadsheet's time has no day, so it is refused where it would move a gate to day D."""
    if not (clock := _CLOCK.fullmatch(text)):
        return text
    time = f"{clock['hours']:0>2}:{clock['minutes']}"
    if not clock["day"] and usual_day not in ("", "D"):
        message = say(
            "Which day is `{text}` on? The time that it replaces is on {usual_day}.", text=text, usual_day=usual_day
        )
        hint = say("Write `{usual_day} {time}`, or `D {time}`.", usual_day=usual_day, time=time)
        raise UsageError(Problem("usage", message, hint=hint))
    return f"{day_of(text)} {time}".strip()


def _number(text: str, usual_unit: str, mark: Mark | None) -> str | None:
    if usual_unit.startswith("EUR"):
        text = re.sub(r"€\s*", "", text.replace("€/", "EUR/")).strip()
    if not (parts := _NUMBER.fullmatch(text)):
        return None
    is_exponent = re.fullmatch(r"[eE][0-9]+", parts["unit"] or "")
    digits, unit = (text, None) if is_exponent else (parts["digits"], parts["unit"])
    values = {}
    for each in ("point", "comma"):
        with suppress(ValueError):
            values[each] = plain(read_number(digits, _ANY_NUMBER, each), "UTC")
    if not values:
        return None
    if mark and mark not in values:
        message = say(_NOT_THE_MARK[mark], text=text)
        raise UsageError(Problem("mixed-decimals", message, hint=say("Write all the numbers in one way.")))
    if not mark and len(set(values.values())) > 1:
        message = say(
            "`{text}` is {comma} with a decimal comma, and {point} with a decimal point.",
            text=text,
            comma=Notation(values["comma"]),
            point=Notation(values["point"]),
        )
        raise UsageError(Problem("ambiguous-number", message))
    value = values[mark] if mark else next(iter(values.values()))
    if usual_unit == "%" and not unit:
        message = say("This figure is a percentage, and `{text}` has no `%`.", text=text)
        raise UsageError(Problem("unit", message, hint=say("Add it.")))
    unit = _SPELT_OUT.get(unit or "", unit) or usual_unit
    return f"{value}%" if unit == "%" else f"{value} {unit}".strip()

"""Sentences for people, which stay data until a front words them, in the reader's language.

A `Message` is made by `say` from a whole template, which is also its key in the catalogues. Code never builds a
sentence from fragments, and never reads one back: it looks at the values, or at a problem's code. A plain string is
a name, a code or a user's own text, and is never translated.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from types import MappingProxyType
from typing import Any, Self

from congruo.messages.languages import ENGLISH, Language, speaking, spoken_language


class Message(str):
    """A whole sentence or phrase with named values. As a string, it is the English that a program would be given."""

    template: str = ""
    values: Mapping[str, Any] = MappingProxyType({})

    @classmethod
    def filled(cls, template: str, values: Mapping[str, Any]) -> Self:
        """Make the message that a template gives with these values."""
        message = cls(template.format_map(values))
        message.template, message.values = template, values
        return message

    @classmethod
    def holding(cls, english: str, /, **values: object) -> Self:
        """Make a message that has no template, with the values from which its class words it."""
        message = cls(english)
        message.values = values
        return message

    def worded(self, phrasing: "Phrasing") -> str:
        return phrasing.filled(phrasing.language.catalogue.gettext(self.template), self.values)


def say(template: str, /, **values: object) -> Message:
    """Make a message from a template in the manner of `str.format`. The catalogue must be able to list the template."""
    return Message.filled(template, values)


class _Plural(Message):
    forms: tuple[str, str]

    def worded(self, phrasing: "Phrasing") -> str:
        return phrasing.filled(phrasing.language.catalogue.ngettext(*self.forms, self.values["count"]), self.values)


def plural(count: int, one: str, several: str, /, **values: object) -> Message:
    """Make a message from the template that suits a count. Both templates may name `{count}`."""
    message = _Plural.filled(one if count == 1 else several, {"count": count, **values})
    message.forms = (one, several)
    return message


def counted(count: int, noun: str) -> Message:
    """Count things whose English plural ends in `s`, as in `1,200 rows`."""
    return plural(count, f"{{count:,}} {noun}", f"{{count:,}} {noun}s")


class _List(Message):
    def worded(self, phrasing: "Phrasing") -> str:
        items = (format(phrasing.value(each)) for each in self.values["items"])
        return phrasing.text(self.values["between"]).join(items)


def listed(items: Iterable[object], between: str = ", ") -> Message:
    """Set names, phrases or whole sentences one after another. Empty texts are passed over."""
    kept = [item for item in items if item != ""]
    return _List.holding(between.join(map(format, kept)), items=kept, between=between)


AND, OR = say(" and "), say(" or ")


class _Fitted(Message):
    def worded(self, phrasing: "Phrasing") -> str:
        return str(self.values["fit"](phrasing.text(self.values["text"])))


def fitted(text: str, fit: Callable[[str], str]) -> Message:
    """Clip, pad or escape a text once it has been worded, since its length depends on the language."""
    return _Fitted.holding(fit(text), text=text, fit=fit)


class InEnglish(Message):
    """A message that stays wholly English among translated ones, even if the catalogue knows a part of it."""

    original: str

    @classmethod
    def of(cls, text: str) -> Self:
        message = cls(text)
        message.original = text
        if isinstance(text, Message):
            message.template, message.values = text.template, text.values
        return message

    def worded(self, phrasing: "Phrasing") -> str:
        with speaking(ENGLISH.code):
            return phrasing.text(self.original)


class Notation(Message):
    """Numbers, dates and times as a formula writes them, which each language writes in its own way."""

    def worded(self, phrasing: "Phrasing") -> str:
        return phrasing.language.notation(str(self))


class Described(ABC):
    """A thing that can stand in a sentence, such as a cell of a table."""

    @abstractmethod
    def described(self) -> str:
        """Return the message that names it."""

    def __str__(self) -> str:
        return str(self.described())


@dataclass(frozen=True)
class Option:
    """An operation's option that a sentence mentions, perhaps with a value. Each front has its own name for it."""

    name: str
    value: str = ""

    def __str__(self) -> str:
        return f"`{self.name}={self.value}`" if self.value else f"`{self.name}`"


@dataclass
class _Quantity:
    """A number or a date, which takes its template's format first and its language's notation then."""

    value: object
    language: Language

    def __format__(self, format_spec: str) -> str:
        return self.language.notation(format(self.value, format_spec))


class Phrasing:
    """How messages are put into words. This one serves programs and stored files, so it always speaks English."""

    @property
    def language(self) -> Language:
        return ENGLISH

    def option(self, option: Option) -> str:
        return str(option)

    def text(self, text: str) -> str:
        return text.worded(self) if isinstance(text, Message) else text

    def value(self, value: object) -> object:
        """Word one value of a sentence."""
        match value:
            case str():
                return self.text(value)
            case Option():
                return self.text(self.option(value))
            case Described():
                return self.text(value.described())
            case int() | float() | Decimal() | date():
                return _Quantity(value, self.language)
        return value

    def filled(self, template: str, values: Mapping[str, object]) -> str:
        return template.format_map({name: self.value(value) for name, value in values.items()})


class PeoplesPhrasing(Phrasing):
    """Speaks the language that the reader chose. Each front's own phrasing adds what it calls an option."""

    @property
    def language(self) -> Language:
        return spoken_language()


FOR_PROGRAMS, FOR_PEOPLE = Phrasing(), PeoplesPhrasing()


def printable(text: str) -> str:
    """Escape the characters in a user's text that would steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda odd: ascii(odd[0])[1:-1], text)

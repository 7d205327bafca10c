"""Sentences for people, which stay data until a front words them.

A sentence with no values is a plain string. One with values is a `Message`, made by `say` from a whole template. Code
never builds a sentence from fragments, and never reads one back: it looks at the values, or at a problem's code.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Self


class Message(str):
    """A whole sentence or phrase with named values. As a string, it is worded for no front in particular."""

    template: str
    values: Mapping[str, object]

    def __new__(cls, template: str, values: Mapping[str, object]) -> Self:
        message = super().__new__(cls, template.format_map(values))
        message.template, message.values = template, values
        return message

    def __reduce__(self) -> tuple[type[Self], tuple[str, Mapping[str, object]]]:
        return type(self), (self.template, self.values)


def say(template: str, /, **values: object) -> Message:
    """Make a message from a template in the manner of `str.format`."""
    return Message(template, values)


def plural(count: int, one: str, several: str, /, **values: object) -> Message:
    """Make a message from the template that suits a count. Both templates may name `{count}`."""
    return Message(one if count == 1 else several, {"count": count, **values})


def counted(count: int, noun: str) -> Message:
    """Count things whose English plural ends in `s`, as in `1,200 rows`."""
    return plural(count, f"{{count:,}} {noun}", f"{{count:,}} {noun}s")


def listed(items: Iterable[object], between: str = ", ") -> Message:
    """Set names, phrases or whole sentences one after another. Empty texts are passed over."""
    values = {f"item{number}": item for number, item in enumerate(items) if item != ""}
    return Message(between.join(f"{{{name}}}" for name in values), values)


@dataclass(frozen=True)
class Option:
    """An operation's option that a sentence mentions, perhaps with a value. Each front has its own name for it."""

    name: str
    value: str = ""

    def __str__(self) -> str:
        return f"`{self.name}={self.value}`" if self.value else f"`{self.name}`"


class Phrasing:
    """How a front words messages. This one serves programs, and a front for people overrides what it says otherwise."""

    def option(self, option: Option) -> str:
        return str(option)

    def value(self, value: object) -> object:
        if isinstance(value, Option):
            return self.option(value)
        return self.text(value) if isinstance(value, Message) else value

    def text(self, text: str) -> str:
        if not isinstance(text, Message):
            return text
        return text.template.format_map({name: self.value(value) for name, value in text.values.items()})


FOR_PROGRAMS = Phrasing()


def printable(text: str) -> str:
    """Escape the characters in a user's text that would steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda odd: ascii(odd[0])[1:-1], text)

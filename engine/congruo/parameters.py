"""How a request declares its parameters, once for the command line, the HTTP API and Python.

A request is a `TypedDict`. Each of its keys that a person can give is annotated with a `Parameter`.
"""

from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple, get_args, get_type_hints

from congruo.errors import Problem, UsageError
from congruo.messages import Option, say

Form = Literal["text", "switch", "texts", "pairs", "path", "paths", "number"]


class Parameter(NamedTuple):
    """One option of an operation, as a front offers it.

    `looks_like` stands for the value in help. `spelt` is its name on a command line or in a query, where that is not
    its key: each `--reading` gives one of the `readings`. `least` and `most` bound a whole number.
    """

    says: str
    looks_like: str = ""
    form: Form = "text"
    spelt: str = ""
    choices: tuple[str, ...] = ()
    is_required: bool = False
    least: int | None = None
    most: int | None = None

    @property
    def is_repeatable(self) -> bool:
        return self.form in ("texts", "pairs", "paths")


def parameters_of(request: type) -> Iterator[tuple[str, Parameter]]:
    """Yield each key of a request that has a parameter, with that parameter."""
    for key, hint in get_type_hints(request, include_extras=True).items():
        if parameter := _parameter_in(hint):
            yield key, parameter._replace(spelt=parameter.spelt or key)


def _parameter_in(hint: object) -> Parameter | None:
    if isinstance(hint, Parameter):
        return hint
    return next(filter(None, map(_parameter_in, get_args(hint))), None)


def assignments(words: Iterable[str]) -> dict[str, str]:
    """Turn `NAME=VALUE` words into a mapping."""
    found: dict[str, str] = {}
    for word in words:
        name, sign, value = word.partition("=")
        if not sign or found.setdefault(name, value) != value:
            message = say("Cannot use `{word}`.", word=word)
            raise UsageError(Problem("usage", message, hint=say("Write NAME=VALUE, once for each name.")))
    return found


def one_line(text: str, option: str, most: int) -> str:
    """Put an option's text on one line. One that is empty, too long or not printable is refused."""
    line = " ".join(text.split())
    if not line or len(line) > most or not line.isprintable():
        message = say("{option} takes 1 to {most} printable characters.", option=Option(option), most=most)
        raise UsageError(Problem("usage", message))
    return line

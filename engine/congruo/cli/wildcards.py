"""`*` and `?` in arguments, which Windows shells leave to the program."""

import glob
from collections.abc import Container, Sequence

from congruo.errors import Problem, UsageError
from congruo.messages import say

_MANY_INPUTS = ("--prices", "--amend")
_ONE_INPUT = ("--rules", "--old-rules", "--against")


def expand_wildcards(words: Sequence[str], options_with_values: Container[str]) -> list[str]:
    """Expand the arguments, and the options that name inputs. An output's name and a text to look for stay as typed."""
    expanded = []
    remaining = iter(words)
    for word in remaining:
        option, equals, attached = word.partition("=")
        if option not in options_with_values:
            expanded += _matches(word)
            continue
        value = attached if equals else next(remaining, None)
        if value is None:
            expanded.append(option)
            continue
        for each in _values(option, value):
            expanded += [option, each]
    return expanded


def _values(option: str, value: str) -> list[str]:
    if option not in (*_MANY_INPUTS, *_ONE_INPUT):
        return [value]
    paths = _matches(value)
    if len(paths) > 1 and option in _ONE_INPUT:
        message = say(
            "`{value}` matches {count} names, and {option} takes one.", value=value, count=len(paths), option=option
        )
        raise UsageError(Problem("usage", message, hint=say("Write the name in full.")))
    return paths


def _matches(word: str) -> list[str]:
    """The paths that match, or else the word itself. Brackets are ordinary characters in a Windows name."""
    if "*" not in word and "?" not in word:
        return [word]
    return sorted(glob.glob(word.replace("[", "[[]"))) or [word]  # noqa: PTH207 (the pattern may be absolute)

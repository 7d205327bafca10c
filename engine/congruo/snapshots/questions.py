"""Asks about whatever could be read in two ways. A question is a refusal that gives a layout line for each meaning."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from congruo.codes import Code
from congruo.errors import SHOWN, Cell, InputError, Place, Problem
from congruo.messages import listed, say

NEXT_LINE = "\n    "
"""Stands between the lines of a hint."""


class Meaning(NamedTuple):
    """One way to read something.

    A meaning with layout `entries` has a label in `says`, which heads their lines. A meaning that no layout can state
    has a whole sentence there, which tells how to mend the file.
    """

    says: str
    entries: Mapping[str, Any] | None = None

    @property
    def lines(self) -> list[str]:
        return [f"{key}: {as_yaml(value)}" for key, value in (self.entries or {}).items()]


@dataclass(frozen=True)
class Question(Problem):
    """A problem that the user settles by choosing one of its `meanings`."""

    meanings: tuple[Meaning, ...] = field(default=(), compare=False)


def question(code: Code, message: str, place: Cell | Place, *meanings: Meaning) -> Question:
    lines: list[str] = []
    for each in meanings:
        lines.append(say("{meaning}:", meaning=each.says) if each.entries else each.says)
        lines += [f"  {line}" for line in each.lines]
    return Question(code, message, place, listed(lines, NEXT_LINE), meanings)


@contextmanager
def saying_where(advice: str) -> Iterator[None]:
    """End a refusal's last question with `advice`, a sentence that says where to put a layout line."""
    try:
        yield
    except InputError as failure:
        problems = list(failure.problems)
        asked = [n for n, each in enumerate(problems[:SHOWN]) if has_lines(each)]
        if not asked:
            raise
        last, closing = problems[asked[-1]], listed([say("Copy each line that is true."), advice], " ")
        problems[asked[-1]] = replace(last, hint=listed([last.hint, closing], NEXT_LINE))
        raise InputError(*problems, omitted=failure.omitted) from None


def has_lines(problem: Problem) -> bool:
    return isinstance(problem, Question) and any(each.entries for each in problem.meanings)


def as_yaml(value: Any) -> str:
    """Write a user's text, or a list or mapping of texts, as YAML on one line."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_yaml, value))}]"
    is_plain = re.fullmatch(r"\w[\w .()/'*+-]*", value) and not value.endswith(" ")
    return str(value) if is_plain else json.dumps(value, ensure_ascii=not value.isprintable())

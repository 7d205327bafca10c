"""What could be read in two ways is a question: a refusal that names each meaning, and the layout line for it."""

import json
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from congruo.codes import Code
from congruo.errors import SHOWN, Cell, InputError, Place, Problem


class Meaning(NamedTuple):
    """One way to read something. `entries` say so in a layout. With none, only mending the file can."""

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
    lines = []
    for each in meanings:
        lines += [f"{each.says}:" if each.entries else f"{each.says}.", *(f"  {line}" for line in each.lines)]
    return Question(code, message, place, "\n    ".join(lines), meanings)


@contextmanager
def saying_where(advice: str) -> Iterator[None]:
    """Ends a refusal's last question with what to do with a layout line. `advice` names the layout."""
    try:
        yield
    except InputError as failure:
        problems = list(failure.problems)
        asked = [n for n, each in enumerate(problems[:SHOWN]) if has_lines(each)]
        if not asked:
            raise
        hint = f"{problems[asked[-1]].hint}\n    Copy each line that is true, and {advice}."
        problems[asked[-1]] = replace(problems[asked[-1]], hint=hint)
        raise InputError(*problems, omitted=failure.omitted) from None


def has_lines(problem: Problem) -> bool:
    return isinstance(problem, Question) and any(each.entries for each in problem.meanings)


def as_yaml(value: Any) -> str:
    """A user's text, or a list or mapping of such, on one line."""
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{as_yaml(key)}: {as_yaml(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(as_yaml, value))}]"
    is_plain = re.fullmatch(r"\w[\w .()/'*+-]*", value) and not value.endswith(" ")
    return str(value) if is_plain else json.dumps(value, ensure_ascii=not value.isprintable())

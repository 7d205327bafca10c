"""What a user can do through more than one front. Each module takes a typed request and gives an answer.

The command line, the Python API, the HTTP API and the workbench translate to and from these. An operation that looks
into a run, as `explain` and `seek` do, takes the run itself, since the workbench and a `Result` already hold one.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from congruo.output.terminal import Line, as_plain_text


class Assessment:
    """What a comparison, a check or a search found. It prints as its command does."""

    def __init__(
        self, passed: bool, data: Callable[[], Mapping[str, Any]], lines: Callable[[], Iterable[Line]]
    ) -> None:
        self.passed, self._data, self._lines = passed, data, lines

    def to_dict(self) -> dict[str, Any]:
        """The findings as plain data."""
        return dict(self._data())

    def lines(self) -> list[Line]:
        """The findings in words, each line with its style."""
        return list(self._lines())

    def __str__(self) -> str:
        return as_plain_text(self.lines())

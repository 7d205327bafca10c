"""What a user says about their files where the files cannot tell."""

import codecs
from dataclasses import dataclass

from congruo.errors import Problem, UsageError

MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Conventions:
    """What the user says about how all of a snapshot's files are written.

    `decimal` is `point` or `comma`; `encoding` is a name such as `cp850`. None leaves it to each file's evidence.
    """

    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, *MARKS):
            hint = "Write `point` for 1,234.5 or `comma` for 1.234,5."
            raise UsageError(Problem("usage", f"`{self.decimal}` is not a decimal mark.", hint=hint))
        try:
            "".encode(codecs.lookup("utf-8" if self.encoding is None else self.encoding).name)
        except (LookupError, ValueError):
            hint = "Name one such as utf-8, utf-16, cp1252, cp850 or mac-roman."
            raise UsageError(Problem("usage", f"`{self.encoding}` is not an encoding.", hint=hint)) from None

"""The query parameters of each call. They are the flags of the command of the same name."""

from collections import Counter
from typing import Literal

from fastapi import Request
from pydantic import BaseModel, ConfigDict, Field

from congruo.errors import Problem, UsageError
from congruo.running.assignments import assignments
from congruo.running.request import RunChoices

_REPEATABLE = ("reading", "key", "session")
_TIME = "With no offset it is the rule set's local time. Write a `+` as `%2B`."


class Parameters(BaseModel):
    """One that is not known is refused: were it ignored, a misspelt option would give a wrong answer."""

    model_config = ConfigDict(extra="forbid")

    format: Literal["json"] = Field("json", description="Every answer is JSON.")


class RevisionParameters(Parameters):
    revision: str | None = Field(None, description="Use this revision for every day.")


class SnapshotParameters(RevisionParameters):
    at: str | None = Field(None, description=f"The instant to judge at, as 2025-03-11T17:00. {_TIME}")
    reading: list[str] = Field([], description="Switch a reading, as NAME=CHOICE.")
    decimal: Literal["point", "comma"] | None = Field(None, description="The mark, where a file's numbers cannot tell.")
    encoding: str | None = Field(None, description="The encoding of text files that do not mark theirs.")

    def choices(self) -> RunChoices:
        return RunChoices(
            at=self.at,
            revision=self.revision,
            readings=assignments(self.reading),
            decimal=self.decimal,
            encoding=self.encoding,
        )


class RunParameters(SnapshotParameters):
    sensitivity: bool = Field(False, description="Say what each other reading would change.")


class ExplainParameters(SnapshotParameters):
    target: str = Field(description="The value to explain, as TABLE.COLUMN.")
    key: list[str] = Field([], description="Picks its row, as COLUMN=VALUE.")
    full: bool = Field(False, description="Open the steps that changed nothing.")


class SeekParameters(SnapshotParameters):
    vary: str = Field(description="The input to vary, as TABLE.COLUMN.")
    until: str = Field(description="The outcome wanted, as TABLE.COLUMN=VALUE.")
    key: list[str] = Field([], description="Picks the rows of either table, as COLUMN=VALUE.")


class TimetableParameters(RevisionParameters):
    at: str | None = Field(None, description=f"Also list what is open at this instant, or `now`. {_TIME}")
    session: list[str] = Field([], description="Only this session, or all that start so.")


async def refuse_repeats(request: Request) -> None:
    """Of two values for one option, FastAPI would take the last without a word."""
    for name, count in Counter(name for name, _ in request.query_params.multi_items()).items():
        if count > 1 and name not in _REPEATABLE:
            raise UsageError(Problem("usage", f"The parameter `{name}` is given twice.", hint="Keep one."))

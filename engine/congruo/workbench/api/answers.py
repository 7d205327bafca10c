"""For the OpenAPI document, the shapes of the answers that have fields which come and go."""

from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel, ConfigDict

from congruo.audit.comparison.sensitivity import OtherReading
from congruo.audit.seek.answer import Answer
from congruo.errors import Cell, Place
from congruo.output.manifest import Manifest
from congruo.trace.tree import Kind

Row = dict[str, str | int | None]


class ProblemEntry(BaseModel):
    """One thing that is wrong. `place` is a cell of a table or a place in a text, and `where` is that in words."""

    code: str
    message: str
    hint: str
    place: Cell | Place | None
    where: str


class Refusal(BaseModel):
    """Why there is no answer. `omitted` counts the problems that were found but are not listed."""

    format: Literal[1]
    problems: list[ProblemEntry]
    omitted: int


class RunAnswer(BaseModel):
    """A run's manifest and tables.

    `run`, and each of the rule set's output tables by its name. Quantities, amounts, dates and times are text.
    """

    model_config = ConfigDict(extra="allow")
    __pydantic_extra__: dict[str, list[Row]]

    run: Manifest
    warnings: list[Row]
    sensitivity: list[OtherReading] = []


class Citation(BaseModel):
    """A clause that a step rests on."""

    id: str
    citation: str
    sourced: str


class TraceStep(BaseModel):
    """One step behind a value, with the steps under it. A field that is empty is left out."""

    kind: Kind
    name: str = ""
    value: str = ""
    because: str = ""
    key: dict[str, str] = {}
    formula: str = ""
    worked: str = ""
    remark: str = ""
    says: str = ""
    reading: str = ""
    clauses: list[Citation] = []
    source: str = ""
    folded: bool = False
    repeated: bool = False
    revisions: list[str] = []
    children: list["TraceStep"] = []


@dataclass(frozen=True)
class SeekAnswer(Answer):
    """What a search found.

    `value` is null if none was found. `is_certain` means that every nearer value was tried.
    """

    format: Literal[1]

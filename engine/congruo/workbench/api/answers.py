"""The shape of each answer, for the OpenAPI document. The answers themselves come from the commands' own code."""

from dataclasses import dataclass
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from congruo.audit.seek.answer import Answer
from congruo.errors import Cell, Place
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


class RevisionStanding(BaseModel):
    """A revision: how it is sourced, and whether it is still as it was shipped or signed off."""

    revision: str
    sourced: str
    seal: str | None
    standing: str
    shipped_in: str | None
    signed: list[dict[str, str | None]]
    signed_earlier: list[dict[str, str | None]]


class UsedRevision(RevisionStanding):
    """A revision that a run used, with the days that it judged."""

    ruleset: str
    days: list[str]


class ReadRows(BaseModel):
    """How many rows of a table were read, and how many played no part, by reason."""

    read: int
    left_out: dict[str, int]


class Manifest(BaseModel):
    """What a run rests on, as in `run.json`. `rules` and `inputs` hold the SHA-256 of each file."""

    format: Literal[1]
    ruleset: str
    at: str | None
    forced_revision: str | None
    revisions: list[UsedRevision]
    readings: dict[str, str]
    conventions: dict[str, str | None]
    calendars: dict[str, Any]
    notes: list[str]
    row_counts: dict[str, ReadRows]
    rows: dict[str, int]
    units: dict[str, dict[str, str]]
    findings: dict[str, int]
    versions: dict[str, str]
    rules_from: str
    rules: dict[str, str]
    inputs: dict[str, str]


class OtherReading(BaseModel):
    """What would change if one reading had another choice."""

    reading: str
    used: str
    choice: str
    says: str
    refusal: str | None
    rows: int
    tables: dict[str, dict[str, Any]]


class RunAnswer(BaseModel):
    """`run`, and each of the rule set's output tables by its name. Quantities, amounts, dates and times are text."""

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
    """`value` is null if none was found. `is_certain` means that every nearer value was tried."""

    format: Literal[1]


class Closing(BaseModel):
    """Consecutive periods whose gates close together."""

    at: str
    first_period: int
    last_period: int


class Opening(BaseModel):
    """Consecutive periods of a session that open together."""

    session: str
    opens_at: str | None
    closes: list[Closing]
    takes_bids: bool
    clauses: str


class TimetableAnswer(BaseModel):
    """A flow day's gates. `at` and `open` are there if `at` was given."""

    format: Literal[1]
    flow_day: str
    revision: str
    sourced: str
    periods: int
    windows: list[Opening]
    events: list[Row]
    checks: list[Row]
    at: str = ""
    open: list[Opening] = []
    warnings: list[Row]


class ListedRevision(RevisionStanding):
    """A revision, with the days on which it is in force."""

    amends: str | None
    on_request: bool
    first_day: str | None = Field(alias="from")
    last_day: str | None = Field(alias="to")
    breaks: list[dict[str, str | None]] = Field(alias="except")
    says: str | None


class ListedRuleSet(BaseModel):
    """A rule set. `ruleset` is the name to use in a call's path."""

    ruleset: str
    title: str
    says: str | None
    time_zone: str
    revisions: list[ListedRevision]


class RuleSetList(BaseModel):
    """The server's rule sets. `upgrade` says so if a later release has other rules than the project's."""

    format: Literal[1]
    rules_from: str
    upgrade: str | None
    rulesets: list[ListedRuleSet]

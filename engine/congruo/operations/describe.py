"""What programs are told beforehand: a rule set's tables and example, and the answers whose fields come and go."""

from contextlib import suppress
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Annotated, Any, Literal, Unpack, get_type_hints

from pydantic import BaseModel, ConfigDict, create_model
from typing_extensions import TypedDict

from congruo.audit.seek.answer import Answer
from congruo.audit.sensitivity import OtherReading
from congruo.errors import CongruoError
from congruo.evaluation.runs.planning import plan
from congruo.language.tree import Ref
from congruo.language.types import TEXT, Type
from congruo.language.values import plain
from congruo.output.files import Manifest, as_text
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import Library
from congruo.rulesets.model import Input, Program
from congruo.rulesets.programs import declared_inputs, usual_program
from congruo.running.examples import example
from congruo.running.request import request
from congruo.trace.tree import Trace


class DescribeRequest(TypedDict, total=False):
    """Which revision to describe."""

    revision: Annotated[str | None, Parameter("Describe this revision, and not the latest.", "ID")]


class DescribedColumn(TypedDict):
    """A column. `places` is the most decimal places of a number, and `codes` lists all that a text can be, if known."""

    name: str
    says: str
    type: str
    unit: str | None
    places: int | None
    codes: list[str] | None
    may_be_empty: bool


class DescribedInputColumn(DescribedColumn):
    """A column of a snapshot. `default` stands in for an empty cell, and `aliases` are its other names."""

    may_be_absent: bool
    default: str | None
    aliases: list[str]


class DescribedInput(TypedDict):
    """A table of a snapshot. No two of its rows may agree in all the columns of its `key`."""

    name: str
    says: str
    may_be_absent: bool
    key: list[str]
    aliases: list[str]
    columns: list[DescribedInputColumn]


class DescribedOutput(TypedDict):
    """A table of a run's answer."""

    name: str
    says: str
    columns: list[DescribedColumn]


class Description(TypedDict):
    """What one revision of a rule set reads and writes. With `needs_at`, a run must be given its instant."""

    format: Literal[1]
    ruleset: str
    revision: str
    time_zone: str
    needs_at: bool
    inputs: list[DescribedInput]
    outputs: list[DescribedOutput]


class ExampleSnapshot(TypedDict):
    """A rule set's example as a JSON document of tables, with the instant that suits it."""

    at: str | None
    snapshot: dict[str, list[dict[str, str | int | None]]]


def describe(ruleset: str, library: Library, **asked: Unpack[DescribeRequest]) -> Description:
    rules, wanted = library.ruleset(ruleset), asked.get("revision")
    revision = rules.revision(wanted) if wanted else rules.latest
    program = usual_program(library, revision)
    return {
        "format": 1,
        "ruleset": rules.name,
        "revision": revision.id,
        "time_zone": rules.zone,
        "needs_at": rules.judged_by == "now",
        "inputs": [_input(program, spec) for spec in declared_inputs(program).values()],
        "outputs": [*(_output(program, name) for name in program.outputs), _warnings()],
    }


def example_snapshot(ruleset: str, library: Library) -> ExampleSnapshot:
    rules, (folder, at) = library.ruleset(ruleset), example(ruleset, library)
    _, snapshot, options = request(ruleset, folder, rules=library, at=at)
    inputs = declared_inputs(plan(library, rules, snapshot, options)[0].program)
    tables = {name: table for name, table in snapshot.load(inputs.values(), rules.zone).items() if table.given}
    rows = {name: as_text(table.frame.select(table.columns), rules.zone).to_dicts() for name, table in tables.items()}
    return {"at": at, "snapshot": rows}


@lru_cache(maxsize=1)
def example_snapshots(library: Library) -> dict[str, ExampleSnapshot]:
    """A rule set that has no example, or has a mistake, does not hide the others."""
    found = {}
    for name in library.names:
        with suppress(CongruoError):
            found[name] = example_snapshot(name, library)
    return found


def _input(program: Program, spec: Input) -> DescribedInput:
    return {
        "name": spec.name,
        "says": program.tables[spec.name].note.says,
        "may_be_absent": spec.optional,
        "key": list(spec.key),
        "aliases": list(spec.aliases),
        "columns": [
            {
                **_column(field.name, field.says, field.type),
                "may_be_empty": field.type.optional or field.default is not None,
                "may_be_absent": field.may_be_absent,
                "default": None if field.default is None else plain(field.default, program.zone),
                "aliases": list(field.aliases),
            }
            for field in spec.fields
        ],
    }


def _output(program: Program, name: str) -> DescribedOutput:
    output = program.outputs[name]
    columns = []
    for column, node in output.columns.items():
        says = program.columns[node.table, str(node.column)].note.says if isinstance(node, Ref) else ""
        columns.append(_column(column, says, node.type))
    if output.clauses:
        columns.append(_clauses())
    return {"name": name, "says": output.note.says, "columns": columns}


def _warnings() -> DescribedOutput:
    columns = [_column("code", "The kind of warning.", TEXT), _column("message", "The warning in words.", TEXT)]
    return {"name": "warnings", "says": "What was assumed, or looks wrong.", "columns": [*columns, _clauses()]}


def _clauses() -> DescribedColumn:
    return _column("clauses", "The ids of the clauses that decided the row, with `;` between.", TEXT.maybe())


def _column(name: str, says: str, type: Type) -> DescribedColumn:
    is_number = type.kind == "number"
    return {
        "name": name,
        "says": says,
        "type": "integer" if is_number and not type.places else type.kind,
        "unit": type.symbol or None,
        "places": type.places if is_number else None,
        "codes": sorted(type.codes) if type.codes else None,
        "may_be_empty": type.optional,
    }


Row = dict[str, str | int | None]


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


def _step_fields() -> dict[str, Any]:
    """A trace's JSON has the fields that a `Trace` shows, of which only the kind is never empty."""
    hints = get_type_hints(Trace) | {"clauses": list[Citation], "children": "list[TraceStep]"}
    return {each.name: (hints[each.name], ... if each.name == "kind" else None) for each in fields(Trace) if each.repr}


TraceStep = create_model(
    "TraceStep",
    __doc__="One step behind a value, with the steps under it. A field that is empty is left out.",
    __module__=__name__,
    **_step_fields(),
)


@dataclass(frozen=True)
class SeekAnswer(Answer):
    """What a search found.

    `value` is null if none was found. `is_certain` means that every nearer value was tried.
    """

    format: Literal[1]

"""`run.json`: what a run rests on. It holds nothing from the machine's clock, so equal runs give equal bytes."""

from dataclasses import asdict
from importlib.metadata import PackageNotFoundError, version
from typing import Literal

from typing_extensions import TypedDict

from congruo.evaluation.accounting.scope import ScopeData
from congruo.evaluation.runs.run import Run
from congruo.language.values import plain
from congruo.output.totals import TotalData, totals_data
from congruo.rulesets.identity.standing import StandingData, standing_of
from congruo.version import VERSION


class UsedRevision(StandingData):
    """A revision that a run used, with the days that it judged."""

    ruleset: str
    revision: str
    sourced: str
    days: list[str]


class ReadRows(TypedDict):
    """How many rows of a table were read, and how many played no part, by reason."""

    read: int
    left_out: dict[str, int]


class Manifest(TypedDict):
    """What a run rests on, as in `run.json`. `rules` and `inputs` hold the SHA-256 of each file."""

    format: Literal[1]
    ruleset: str
    at: str | None
    forced_revision: str | None
    revisions: list[UsedRevision]
    readings: dict[str, str]
    conventions: dict[str, str | None]
    calendars: dict[str, dict[str, str]]
    notes: list[str]
    scope: ScopeData
    row_counts: dict[str, ReadRows]
    rows: dict[str, int]
    units: dict[str, dict[str, str]]
    findings: dict[str, int]
    totals: list[TotalData]
    versions: dict[str, str]
    rules_from: str
    rules: dict[str, str]
    inputs: dict[str, str]


def manifest(run: Run) -> Manifest:
    libraries = ["congruo", "polars", "tzdata"]
    if run.calendars:
        libraries.append("holidays")
    return {
        "format": 1,
        "ruleset": run.ruleset.name,
        "at": plain(run.options.at, run.ruleset.zone) or None,
        "forced_revision": run.options.revision,
        "revisions": [
            {
                "ruleset": revision.ruleset,
                "revision": str(revision.id),
                "sourced": revision.sourced,
                **standing_of(run.library, revision).to_dict(),
                "days": [str(day) for b in run.batches if revision in b.program.revisions for day in b.days],
            }
            for revision in run.revisions
        ],
        "readings": run.readings,
        "conventions": asdict(run.snapshot.conventions),
        "calendars": run.calendars,
        "notes": run.notes,
        "scope": run.scope.to_dict(),
        "row_counts": {
            name: {"read": count.read, "left_out": count.left_out} for name, count in run.row_counts.items()
        },
        "rows": {name: run.tables.height(name) for name in run.tables},
        "units": _units(run),
        "findings": {name: len(rows) for name, rows in run.found.items()},
        "totals": totals_data(run),
        "versions": {name: installed(name) for name in libraries},
        "rules_from": run.library.rules_from,
        "rules": run.library.digests(),
        "inputs": run.snapshot.digests(),
    }


def _units(run: Run) -> dict[str, dict[str, str]]:
    """The unit of each output column that has one. Where the revisions of a run differ, each, with `;` between."""
    symbols: dict[str, dict[str, dict[str, None]]] = {}
    for batch in run.batches:
        for table, output in batch.program.outputs.items():
            for column, node in output.columns.items():
                if node.type.symbol:
                    symbols.setdefault(table, {}).setdefault(column, {})[node.type.symbol] = None
    return {table: {column: ";".join(each) for column, each in columns.items()} for table, columns in symbols.items()}


def installed(name: str) -> str:
    """A package's version. Our own comes from the code that is running, since a checkout's metadata can be stale."""
    if name == "congruo":
        return VERSION
    try:
        return version(name)
    except PackageNotFoundError:
        return "unknown"

"""Format 1 of a record: how a run is described, and how its results are stored and checked.

Records outlive releases, so nothing here leans on the writers of `--out`, which are free to change.
"""

import json
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from decimal import Decimal, InvalidOperation
from pathlib import Path
from typing import Any, Literal

import msgspec
import polars as pl
from msgspec import UNSET, Struct, UnsetType

from congruo.audit.comparison import Difference, compare_tables, declared_warnings, keys_of
from congruo.audit.records.archive import Archive, malformed, small_file
from congruo.errors import Cell, Problem, UsageError, suggest
from congruo.evaluation.accounting.scope import ScopeData
from congruo.evaluation.runs.run import Run
from congruo.language.zones import iso_times
from congruo.messages import listed, say
from congruo.snapshots.faults import refusal
from congruo.snapshots.unused import Unused, UnusedKind
from congruo.version import VERSION

FORMAT = 1
DESCRIPTION, UNREAD = "record.json", "unread.json"
LIBRARIES = ("polars", "tzdata", "holidays")
"""The libraries that bear on results."""

_CITED_OTHERWISE = (
    "The `clauses` of {table} are not verified, since congruo 0.2.0 also cited branches that were not taken. "
    "They come out otherwise now, and every other value is the same."
)
_BEFORE_SCOPES = ("0.0.", "0.1.", "0.2.", "unknown")
"""How the versions start of the releases that recorded no scope. Run from a clone, 0.1.0 did not know its own."""
_TIME = "%Y-%m-%dT%H:%M:%S%.f%:z"


class _Options(Struct, forbid_unknown_fields=True):
    """The options of a run, as they were given. Only the record of an amended snapshot has `amend`."""

    at: str | None
    revision: str | None
    readings: dict[str, str]
    prices: list[str]
    decimal: str | None
    encoding: str | None
    amend: list[str] | UnsetType = UNSET


class _Description(Struct, forbid_unknown_fields=True):
    """The shape of `record.json`. Records from before 0.3.0 have no `scope`."""

    format: Literal[1]
    ruleset: str
    snapshot: str | None
    options: _Options
    calendars: dict[str, dict[str, Literal["working", "weekend", "holiday", "closed"]]]
    revisions: list[str]
    readings: dict[str, str]
    findings: dict[str, int]
    versions: dict[str, str]
    scope: ScopeData | UnsetType = UNSET


class _Unread(Struct):
    kind: UnusedKind
    name: str


def encoded(document: object) -> bytes:
    return (json.dumps(document, indent=2, ensure_ascii=False) + "\n").encode()


def made_by(description: Mapping[str, Any]) -> str:
    """Return the release that a record names as its maker."""
    return str(description.get("versions", {}).get("congruo", "unknown"))


def claims(run: Run) -> dict[str, Any]:
    """Return what a description says of its run, all of which must come out the same again."""
    return {
        "revisions": [f"{revision.ruleset} {revision.id} ({revision.sourced})" for revision in run.revisions],
        "readings": run.readings,
        "findings": {name: len(rows) for name, rows in run.found.items()},
    }


def named_revisions(description: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Return the rule set and the id of each revision that a description claims."""
    return [name.partition(" ")[::2] for name, _ in sourced_revisions(description)]


def sourced_revisions(description: Mapping[str, Any]) -> list[tuple[str, str]]:
    """Return the name of each revision that a description claims, and the code for how it is sourced."""
    return [label.removesuffix(")").partition(" (")[::2] for label in description["revisions"]]


def scope_faults(run: Run, description: Mapping[str, Any]) -> list[str]:
    """Say where the recorded scope is not the run's. Another release may word a gap otherwise, or record no scope."""
    ours, recorded = dict(run.scope.to_dict()), description.get("scope")
    if recorded is None:
        is_early = made_by(description).startswith(_BEFORE_SCOPES)
        return [] if is_early else [say("record.json does not give the run's scope.")]
    if made_by(description) != VERSION:
        ours, recorded = (
            scope | {part: [gap | {"messages": []} for gap in scope[part]] for part in ("gaps", "expected")}
            for scope in (dict[str, Any](ours), recorded)
        )
    template = "record.json does not give the run's scope as it comes out: `{part}` differs."
    return [say(template, part=part) for part in ours if ours[part] != recorded[part]]


def read_description(archive: Archive) -> dict[str, Any]:
    if DESCRIPTION not in archive.actual:
        raise malformed(archive.path, say("it has no record.json"))
    try:
        description = json.loads(small_file(archive.path, archive.folder / DESCRIPTION))
    except (ValueError, RecursionError):
        raise malformed(archive.path, say("record.json is not JSON")) from None
    if isinstance(description, dict) and isinstance(format := description.get("format"), int) and format > FORMAT:
        template = "This record has format {format}, and this release reads up to {known}."
        message = say(template, format=format, known=FORMAT)
        raise refusal("bad-record", message, Cell(str(archive.path)), say("Use a later release of congruo."))
    try:
        msgspec.convert(description, _Description)
    except ValueError as fault:
        raise malformed(archive.path, say("record.json is wrong: {fault}", fault=str(fault)[:200])) from None
    return dict(description)


def read_unread(archive: Archive) -> list[Unused]:
    """Return what the run was given and did not read. This list is an input, from which `not_read` is computed."""
    data = small_file(archive.path, archive.folder / UNREAD) if UNREAD in archive.actual else b"[]"
    try:
        return [Unused(each.kind, each.name) for each in msgspec.json.decode(data, type=list[_Unread])]
    except (ValueError, RecursionError):
        raise malformed(archive.path, say("unread.json is not a list of what was not read")) from None


def result_files(run: Run) -> dict[str, bytes]:
    """Write each result as CSV. An apostrophe guards text that starts with one, or that starts as a formula does."""
    guarded = pl.col(pl.String).str.replace(r"^([-=+@'\t\r])", "'$1")
    return {
        f"{n}.csv": stored_texts(table.with_columns(guarded)).write_csv().encode() for n, table in run.tables.items()
    }


def stray_results(run: Run, files: Mapping[str, Path]) -> list[str]:
    """Name the results that the rules declare and the record lacks, and those that only the record has."""
    expected = [f"{name}.csv" for name in run.tables]
    extra: list[str] = [
        say("results/{file} is not one of the results.", file=file) for file in files if file not in expected
    ]
    return extra + [say("results/{file} is missing.", file=file) for file in expected if file not in files]


def missing_members(archive: Archive, description: Mapping[str, Any]) -> list[str]:
    """Name the members that every release puts in a record with this description, and that this one lacks."""
    needed = [f"rules/{description['ruleset']}/ruleset.yaml", "results/warnings.csv", *description["options"]["prices"]]
    needed += description["options"].get("amend", ())
    if description["snapshot"] is not None:
        needed.append(f"inputs/{description['snapshot']}")
    return [say("{name} is missing.", name=name) for name in needed if name not in archive.actual]


def check_results(
    run: Run, files: Mapping[str, Path], description: Mapping[str, Any]
) -> tuple[list[Difference], list[str], list[str]]:
    """Return how a run differs from the stored results: in values, in any other way, and in ways that are no fault."""
    differences, faults, notes = list[Difference](), list[str](), list[str]()
    for name, table in run.tables.items():
        try:
            stored = pl.read_csv(files[f"{name}.csv"].read_bytes(), infer_schema=False)
        except KeyError:  # `stray_results` names it
            continue
        except pl.exceptions.PolarsError:
            faults.append(say("results/{name}.csv is unreadable.", name=name))
            continue
        if odd := set(stored.columns) ^ set(table.columns):
            template = "results/{name}.csv has other columns than the result: {columns}."
            faults.append(say(template, name=name, columns=listed(sorted(odd))))
            continue
        if name == "warnings" and made_by(description) != VERSION:  # the engine's own warnings change with it
            stored, table = declared_warnings(run, stored), declared_warnings(run, table)
        old, new = pl.DataFrame(list(_respelt(stored, table.schema))), stored_texts(table)
        keys, zone = keys_of(run, name), run.ruleset.zone
        difference = compare_tables(name, old, new, keys, zone, {})
        if difference.rows and name != "warnings" and "clauses" in table and _cites_otherwise(run, description):
            difference = compare_tables(name, old.drop("clauses"), new.drop("clauses"), keys, zone, {})
            notes += [] if difference.rows else [say(_CITED_OTHERWISE, table=name)]
        figures = [column.name for column in table if column.dtype != pl.String]
        differences.append(replace(difference, written_out=figures))
    return [difference for difference in differences if difference.rows], faults, notes


def _cites_otherwise(run: Run, description: Mapping[str, Any]) -> bool:
    """Release 0.2.0 counted every branch in a queue among what decided, and the lists of codes that a row passed."""
    return made_by(description) == "0.2.0" and any(each.cites_what_decided for each in run.revisions)


def stored_texts(table: pl.DataFrame) -> pl.DataFrame:
    return pl.DataFrame([_text(column).alias(column.name) for column in table])


def _text(column: pl.Series) -> pl.Series:
    """Give each value its one spelling. A clock time is its minutes from the day's midnight, then any seconds."""
    if isinstance(column.dtype, pl.Datetime):
        return iso_times(column, column.dtype.time_zone or "UTC")
    if column.dtype == pl.Boolean:
        return column.replace_strict({True: "yes", False: "no"}, default=None, return_dtype=pl.String)
    if column.dtype == pl.Duration:
        minutes, micros = column.dt.total_minutes(), column.dt.total_microseconds()
        seconds = (micros - minutes * 60_000_000).cast(pl.Decimal(14, 6)) / 1_000_000
        return minutes.cast(pl.String) + (":" + _trimmed(seconds.cast(pl.String))).replace(":0", "")
    text = column.cast(pl.String)
    return _trimmed(text) if column.dtype.is_decimal() else text.replace("", None)


def _trimmed(numbers: pl.Series) -> pl.Series:
    trimmed = numbers.str.strip_chars_end("0").str.strip_suffix(".")
    return trimmed.zip_with(numbers.str.contains(".", literal=True).fill_null(False), numbers)


def _respelt(stored: pl.DataFrame, schema: pl.Schema) -> Iterator[pl.Series]:
    """Give stored cells the one spelling of their values. A cell that is no value of its type stays, and so differs."""
    for name, dtype in schema.items():
        cells = stored[name].replace("", None)
        if dtype.is_numeric():
            cells = _trimmed(cells)
        elif dtype == pl.String:
            cells = cells.str.strip_prefix("'")
        elif isinstance(dtype, pl.Datetime):
            times = cells.str.to_datetime(_TIME, time_unit="us", time_zone="UTC", strict=False)
            cells = _text(times.dt.convert_time_zone(dtype.time_zone or "UTC")).fill_null(cells)
        yield cells.alias(name)


def stored_tables(archive: Archive) -> dict[str, pl.DataFrame]:
    """Return each result that can be read, as text, without the apostrophes that guard it in a spreadsheet."""
    tables = {}
    for file, path in archive.under("results").items():
        with suppress(pl.exceptions.PolarsError):
            table = pl.read_csv(path.read_bytes(), infer_schema=False)
            tables[file.removesuffix(".csv")] = table.select(pl.all().fill_null("").str.strip_prefix("'"))
    return tables


def stored_rows(tables: Mapping[str, pl.DataFrame], target: str, keys: Mapping[str, str]) -> pl.DataFrame:
    """Return the stored rows that hold `table.column` and have these keys."""
    name, _, column = target.partition(".")
    if name not in tables:
        message = say("The record has no result `{name}`.", name=name)
        raise UsageError(Problem("unknown-name", message, hint=suggest(name, tables)))
    rows = tables[name]
    for wanted in (column, *keys):
        if wanted not in rows.columns:
            message = say("The record's `{name}` has no column `{wanted}`.", name=name, wanted=wanted)
            raise UsageError(Problem("unknown-name", message, hint=suggest(wanted, rows.columns)))
    for key, given in keys.items():
        cells = rows[key].drop_nulls().unique().to_list()
        matching = [given] if given in cells else [cell for cell in cells if _is_spelling(given, cell)]
        rows = rows.filter(pl.col(key).is_in(matching))
    if rows.is_empty():
        hint = say("`congruo report` shows the recorded rows.")
        raise UsageError(Problem("unknown-row", say("The record's `{name}` has no such row.", name=name), hint=hint))
    return rows


def _is_spelling(given: str, cell: str) -> bool:
    """Whether a key is the stored time without its seconds or offset, or the stored number with other zeros."""
    if ":" in given:
        return cell.startswith(given.replace(" ", "T"))
    try:
        return "." in given and Decimal(given) == Decimal(cell)
    except InvalidOperation:
        return False

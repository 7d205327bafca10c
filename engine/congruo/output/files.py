"""Result tables as CSV, JSON, Parquet or a workbook, and the `run.json` that says what they rest on.

`run.json` holds nothing from the machine's clock, so equal runs give equal bytes.
"""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal

import polars as pl
import tzdata  # type: ignore[import-untyped]
from typing_extensions import TypedDict

from congruo.errors import Problem, UsageError, suggest
from congruo.evaluation.accounting.scope import ScopeData
from congruo.evaluation.runs.outputs import Tables
from congruo.evaluation.runs.run import Run
from congruo.language.values import plain, plain_column, runs
from congruo.messages import say
from congruo.output.findings import TotalData, totals_data
from congruo.output.publishing import Writer, with_listing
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
    """Return a package's version. Metadata is slow to find and can be stale, so loaded code gives its own."""
    running = {"congruo": VERSION, "polars": pl.__version__, "tzdata": tzdata.__version__}
    return running.get(name) or version(name)


FORMATS = ("csv", "json", "parquet", "xlsx")
WORKBOOK = "results.xlsx"

_DIALECTS: dict[str | None, dict[str, Any]] = {
    None: {},
    "it": {"separator": ";", "line_terminator": "\r\n"},
}
_FORMULA = r"""^([ '"]*[-=+@])|(SEPARATOR|[\t\r\n])(['"]*[-=+@])"""
"""A formula's first sign where a cell could start, also in a spreadsheet that splits lines at another separator."""
_NUMBER = r"^[-+]?[0-9]+([.,][0-9]+)?$"


def as_text(table: pl.DataFrame, zone: str) -> pl.DataFrame:
    """Decimals and times become text, so that no reader turns them into floats."""
    kept = (pl.Int64, pl.String)
    return pl.DataFrame([column if column.dtype in kept else plain_column(column, zone) for column in table])


def as_json(run: Run) -> dict[str, Any]:
    tables = {name: as_text(table, run.ruleset.zone).to_dicts() for name, table in run.tables.items()}
    return {"run": manifest(run), **tables}


def check_format(format: str, locale: str | None = None) -> None:
    if format not in FORMATS:
        message = say("`{format}` is not a format.", format=format)
        raise UsageError(Problem("unknown-format", message, hint=suggest(format, FORMATS)))
    if locale not in _DIALECTS:
        hint = say("Write `it` for Italian Excel, or leave it out.")
        raise UsageError(Problem("unknown-format", say("`{locale}` is not a locale.", locale=locale), hint=hint))
    if locale and format in ("json", "parquet"):
        message = say("A locale applies to CSV, not to {format}.", format=format)
        raise UsageError(Problem("usage", message, hint=say("Leave one of them out.")))


def table_writers(
    tables: Mapping[str, pl.DataFrame], zone: str, format: str, locale: str | None = None
) -> dict[str, Writer]:
    """A file for each table, or one workbook for all."""
    check_format(format, locale)
    source = tables if isinstance(tables, Tables) else Tables(tables)
    if format == "xlsx":
        from congruo.output.workbook import workbook_writer

        return {WORKBOOK: workbook_writer(source, zone)}

    def write(name: str, path: Path) -> None:
        try:
            if format == "parquet":
                source.scan(name).sink_parquet(path)
            elif format == "json":
                _write_json(source.parts(name), zone, path)
            else:
                _write_csv(source.parts(name), zone, locale, path)
        except pl.exceptions.ComputeError as cause:  # how Polars reports a full disk under Parquet
            raise OSError(str(cause).splitlines()[0].rpartition("IO error: ")[2]) from None

    return {f"{name}.{format}": partial(write, name) for name in source}


def run_writers(run: Run, format: str, locale: str | None = None) -> dict[str, Writer]:
    """The tables, then `run.json`."""
    check_format(format, locale)
    if format == "xlsx":
        from congruo.output.workbook import run_workbook_writer

        return with_listing({WORKBOOK: run_workbook_writer(run)}, "run.json", manifest(run))
    return with_listing(table_writers(run.tables, run.ruleset.zone, format, locale), "run.json", manifest(run))


def _write_json(parts: Iterable[pl.DataFrame], zone: str, path: Path) -> None:
    with path.open("wb") as file:
        file.write(b"[")
        for n, rows in enumerate(piece for part in parts for piece in part.iter_slices(100_000)):
            file.write((b"," if n else b"") + as_text(rows, zone).write_json()[1:-1].encode())
        file.write(b"]")


def _write_csv(parts: Iterable[pl.DataFrame], zone: str, locale: str | None, path: Path) -> None:
    with path.open("wb") as file:
        for n, part in enumerate(parts):
            cells = _defused(part, locale).with_columns(_cells(column, zone, locale) for column in part)
            cells.sink_csv(file, include_header=not n, include_bom=bool(locale) and not n, **_DIALECTS[locale])


def _cells(column: pl.Series, zone: str, locale: str | None) -> pl.Expr | pl.Series:
    """What Polars would not write as we want it. The rest is left alone, since this is most of a large run's cost."""
    cells = pl.col(column.name)
    if isinstance(column.dtype, pl.Decimal) and column.dtype.scale:
        text = cells.cast(pl.String).str.strip_chars_end("0").str.strip_suffix(".")
        return text.str.replace(".", ",", literal=True) if locale else text
    if column.dtype in (pl.Datetime, pl.Boolean, pl.Duration):
        return plain_column(column, zone)
    if column.dtype == pl.Date:  # a day fills many rows on end, and is written out once for them
        days = runs(cells).cast(pl.String).gather(cells.rle_id()).alias(column.name)
        return column.to_frame().select(days).to_series()
    return cells


def _defused(part: pl.DataFrame, locale: str | None) -> pl.LazyFrame:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""
    formula, table = _FORMULA.replace("SEPARATOR", "," if locale else ";"), part.lazy()
    texts = {column.name: runs(pl.col(column.name)).unique() for column in part if column.dtype == pl.String}
    for has_formula in part.select(each.str.contains(formula).any().alias(name) for name, each in texts.items()):
        if has_formula.item():
            cells = pl.col(has_formula.name)
            defused = cells.str.replace_all(formula, "${2}'${1}${3}")
            table = table.with_columns(pl.when(cells.str.contains(_NUMBER)).then(cells).otherwise(defused))
    return table

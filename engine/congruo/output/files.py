"""Result tables as CSV, JSON, Parquet or a workbook."""

from collections.abc import Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from congruo.errors import Problem, UsageError, suggest
from congruo.evaluation.runs.results import Tables
from congruo.evaluation.runs.run import Run
from congruo.language.values import plain_column
from congruo.messages import say
from congruo.output.manifest import manifest
from congruo.output.publishing import Writer, with_listing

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
        hint = "Write `it` for Italian Excel, or leave it out."
        raise UsageError(Problem("unknown-format", say("`{locale}` is not a locale.", locale=locale), hint=hint))
    if locale and format in ("json", "parquet"):
        message = say("A locale applies to CSV, not to {format}.", format=format)
        raise UsageError(Problem("usage", message, hint="Leave one of them out."))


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
    return cells


def _defused(part: pl.DataFrame, locale: str | None) -> pl.LazyFrame:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""
    formula, table = _FORMULA.replace("SEPARATOR", "," if locale else ";"), part.lazy()
    for has_formula in part.select(pl.selectors.string().unique().str.contains(formula).any()):
        if has_formula.item():
            cells = pl.col(has_formula.name)
            defused = cells.str.replace_all(formula, "${2}'${1}${3}")
            table = table.with_columns(pl.when(cells.str.contains(_NUMBER)).then(cells).otherwise(defused))
    return table

"""Result tables as CSV, JSON or Parquet."""

import json
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from congruo.errors import Problem, UsageError, suggest
from congruo.evaluation.run import Run
from congruo.language.values import plain_column
from congruo.reports.manifest import manifest
from congruo.reports.publishing import Writer, text_writer


def as_text(table: pl.DataFrame, zone: str) -> pl.DataFrame:
    """Decimals and times become text, so that no reader turns them into floats."""
    kept = (pl.Int64, pl.String)
    return pl.DataFrame([column if column.dtype in kept else plain_column(column, zone) for column in table])


def as_json(run: Run) -> dict[str, Any]:
    tables = {name: as_text(table, run.ruleset.zone).to_dicts() for name, table in run.tables.items()}
    return {"run": manifest(run), **tables}


def table_writers(tables: Mapping[str, pl.DataFrame], zone: str, format: str) -> dict[str, Writer]:
    def write(table: pl.DataFrame, path: Path) -> None:
        if format == "parquet":
            table.write_parquet(path)
        else:
            getattr(as_text(table, zone), f"write_{format}")(path)

    if format not in (formats := ("csv", "json", "parquet")):
        raise UsageError(Problem("unknown-format", f"`{format}` is not a format.", hint=suggest(format, formats)))
    return {f"{name}.{format}": partial(write, table) for name, table in tables.items()}


def run_writers(run: Run, format: str) -> dict[str, Writer]:
    described = text_writer(json.dumps(manifest(run), indent=2) + "\n")
    return table_writers(run.tables, run.ruleset.zone, format) | {"run.json": described}

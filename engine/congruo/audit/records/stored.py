"""A record's results as they were stored, read without its rules."""

from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal, InvalidOperation

import polars as pl

from congruo.audit.records.archive import Archive
from congruo.errors import Problem, UsageError, suggest


def stored_tables(archive: Archive) -> dict[str, pl.DataFrame]:
    """Each result that can be read, as text, without the apostrophes that guard it in a spreadsheet."""
    tables = {}
    for file, path in archive.under("results").items():
        with suppress(pl.exceptions.PolarsError):
            table = pl.read_csv(path.read_bytes(), infer_schema=False)
            tables[file.removesuffix(".csv")] = table.select(pl.all().fill_null("").str.strip_prefix("'"))
    return tables


def stored_rows(tables: Mapping[str, pl.DataFrame], target: str, keys: Mapping[str, str]) -> pl.DataFrame:
    """The rows that hold `table.column` and have these keys."""
    name, _, column = target.partition(".")
    if name not in tables:
        raise UsageError(Problem("unknown-name", f"The record has no result `{name}`.", hint=suggest(name, tables)))
    rows = tables[name]
    for wanted in (column, *keys):
        if wanted not in rows.columns:
            message = f"The record's `{name}` has no column `{wanted}`."
            raise UsageError(Problem("unknown-name", message, hint=suggest(wanted, rows.columns)))
    for key, given in keys.items():
        cells = rows[key].drop_nulls().unique().to_list()
        matching = [given] if given in cells else [cell for cell in cells if _is_spelling(given, cell)]
        rows = rows.filter(pl.col(key).is_in(matching))
    if rows.is_empty():
        hint = "`congruo report` shows the recorded rows."
        raise UsageError(Problem("unknown-row", f"The record's `{name}` has no such row.", hint=hint))
    return rows


def _is_spelling(given: str, cell: str) -> bool:
    """Whether a key is the stored time without its seconds or offset, or the stored number with other zeros."""
    if ":" in given:
        return cell.startswith(given.replace(" ", "T"))
    try:
        return "." in given and Decimal(given) == Decimal(cell)
    except InvalidOperation:
        return False

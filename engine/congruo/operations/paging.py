"""Which rows of a table a search, its filters and a sort pick out. Unlike the report's, the search reads no reasons."""

import operator
import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Annotated, NamedTuple, NotRequired

import polars as pl
from pydantic import BaseModel, Field
from typing_extensions import TypedDict

from congruo.audit.comparison import alike
from congruo.evaluation.runs.run import Run
from congruo.language.values import NO, ROUNDED, YES, exact_figure, figure, is_money, naturally_ranked, plain_column
from congruo.messages import FOR_PEOPLE

_NUMBER, _ORDER = "number", "order"
_DAY = r"^(\d{4})-(\d\d)-(\d\d)"
_MOST_CODES = 100
"""A column with more distinct texts holds names, which have no labels."""
_IN_A_FIGURE = frozenset(f"0123456789-., {ROUNDED}")
_COMPARISON = re.compile(r"([<>]=?|=)?\s*(-?[0-9]{1,15}(?:[.,][0-9]{0,12})?)")
_OPERATORS = {"<": operator.lt, "<=": operator.le, "=": operator.eq, ">=": operator.ge, ">": operator.gt}


class Sort(BaseModel):
    column: Annotated[int, Field(ge=0)]
    direction: int


class Query(BaseModel):
    """The rows of a table that a page asks for, and their order. `filters` has one text for each column."""

    subset: str = ""
    search: str = ""
    filters: list[str] = []
    sort: Sort | None = None
    first: Annotated[int, Field(ge=0, lt=2**32)] = 0
    size: Annotated[int, Field(ge=1, le=200)] = 20


class ShownRow(TypedDict):
    """A row of a table as text. A result's row may have a reason, and an input's row cells that a what-if `changed`."""

    number: int
    cells: list[str]
    findings: list[str]
    because: NotRequired[str]
    changed: NotRequired[list[str]]


class ShownRows(TypedDict):
    """One page of rows, out of the `total` that match."""

    rows: list[ShownRow]
    total: int


class Page(NamedTuple):
    """The numbers of one page's rows, out of the `total` that match."""

    numbers: pl.Series
    total: int


def page_of(
    run: Run, parts: Iterable[pl.DataFrame], units: Mapping[str, str], query: Query, among: pl.Series | None = None
) -> Page:
    """`among` are the numbers of the only rows to look at, in the order that they keep unless sorted."""
    found, passed = [], 0
    for part in parts:
        order = part.to_series(query.sort.column) if query.sort and query.sort.column < part.width else None
        rows = pl.select(pl.int_range(passed, passed + len(part), dtype=pl.UInt32).alias(_NUMBER))
        found.append(rows.with_columns(pl.lit(order).alias(_ORDER)).filter(_matches(run, part, units, query)))
        passed += len(part)
    rows = pl.concat(found)
    if among is not None:
        rows = among.cast(pl.UInt32).to_frame(_NUMBER).join(rows, _NUMBER, maintain_order="left")
    if query.sort:
        rows = rows.sort(
            naturally_ranked(rows[_ORDER]), descending=query.sort.direction < 0, nulls_last=True, maintain_order=True
        )
    return Page(rows[_NUMBER].slice(query.first, query.size), len(rows))


def _matches(run: Run, table: pl.DataFrame, units: Mapping[str, str], query: Query) -> pl.Series:
    mask = pl.repeat(True, len(table), eager=True)
    kind, _, clause = query.subset.partition("/")
    if kind == "clause" and "clauses" in table.columns:
        mask &= table["clauses"].str.split(";").list.contains(clause)
    for term in query.search.lower().split():
        holding = (_holding(run, column, units.get(column.name, ""), term) for column in table)
        mask &= pl.select(pl.any_horizontal(holding)).to_series()
    for column, typed in zip(table, query.filters, strict=False):
        if wanted := typed.strip().lower():
            mask &= _filtered(run, column, units.get(column.name, ""), wanted)
    return mask.fill_null(False)


def _filtered(run: Run, column: pl.Series, unit: str, wanted: str) -> pl.Series:
    """A number column takes `7`, `>7` or `<=-0.5`; any other, text that the cell must hold."""
    if not (column.dtype.is_numeric() and (parts := _COMPARISON.fullmatch(wanted))):
        return _holding(run, column, unit, wanted)
    cells, typed = alike(column, pl.Series([Decimal(parts[2].replace(",", "."))]), run.ruleset.zone)
    mask: pl.Series = _OPERATORS[parts[1] or "="](cells, typed)
    if not parts[1]:
        mask |= _holding(run, column, unit, f" {wanted} ")
    return mask


def _holding(run: Run, column: pl.Series, unit: str, term: str) -> pl.Series:
    """Each distinct value is put into words once, as programs write it and as an Italian page shows it."""
    if column.dtype.is_numeric() and not _IN_A_FIGURE.issuperset(term):
        return pl.repeat(False, len(column), eager=True)
    values = column.drop_nulls().unique()
    texts = plain_column(values, run.ruleset.zone)
    if column.dtype == pl.Datetime:
        texts = texts.str.replace("T", " ") + texts.str.replace(f"{_DAY}T", " $3/$2/$1 ore ")
    elif column.dtype == pl.Date:
        texts += texts.str.replace(_DAY, " $3/$2/$1")
    elif column.dtype == pl.Boolean:
        texts = pl.Series([f"{text} {FOR_PEOPLE.text(YES if text == YES else NO)}" for text in texts], dtype=pl.String)
    elif column.dtype.is_numeric():
        texts = _spellings(texts, values.cast(pl.String), unit)
    elif column.name == "clauses":
        texts = pl.Series([_with_citations(run, ids) for ids in texts], dtype=pl.String)
    elif len(texts) <= _MOST_CODES:
        texts = pl.Series([_with_labels(run, codes) for codes in texts], dtype=pl.String)
    return column.is_in(values.filter(texts.str.to_lowercase().str.contains(term, literal=True)).implode())


def _spellings(shortest: pl.Series, padded: pl.Series, unit: str) -> pl.Series:
    """Each figure in full and as it is shown, with and without its thousands, as English and Italian write it."""
    english = shortest + " " + padded
    if is_money(unit):
        shown = [f"{exact_figure(each, unit)} {figure(each, unit)}" for each in shortest]
        separated = pl.Series(shown, dtype=pl.String)
        separated += " " + separated.str.replace_all(ROUNDED, "")
        english += " " + separated + " " + separated.str.replace_all(",", "")
    return " " + english + " " + english.str.replace_many([".", ","], [",", "."]) + " "


def _with_labels(run: Run, codes: str) -> str:
    return " ".join([codes, *(FOR_PEOPLE.text(run.ruleset.called(code)) for code in codes.split(";"))])


def _with_citations(run: Run, ids: str) -> str:
    clauses = run.library.clauses
    return " ".join([ids, *(FOR_PEOPLE.text(clauses[id].citation) for id in ids.split(";") if id in clauses)])

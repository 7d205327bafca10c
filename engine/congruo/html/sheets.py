"""The rows of each result table that a page holds: every exception first, then the rest, as far as there is room."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from itertools import accumulate, chain, zip_longest
from typing import TypeVar

import polars as pl
from typing_extensions import TypedDict

from congruo.evaluation.runs.outputs import INDEX, SIZE
from congruo.evaluation.runs.planning import Batch
from congruo.evaluation.runs.run import Run
from congruo.html.page import ON_A_PAGE, as_data
from congruo.language.values import NO, YES, exact_figure, is_amount, is_money, plain_column
from congruo.messages import OR, Notation, listed, say
from congruo.output.findings import column_units
from congruo.rulesets.loading.library import RuleSet
from congruo.rulesets.model import Program
from congruo.system import shell
from congruo.trace.reasons import Reasons

ROWS, BYTES = 10_000, 3_000_000
"""The most rows of one table, and the most bytes of all tables' cells."""

T = TypeVar("T")


class SheetColumn(TypedDict):
    """How a page heads and shows a column. A value in one that is `derived` leads to its trace.

    Its cells are the same in every language. `codes` has the reader's word for each code, where that is not the code.
    """

    name: str
    label: str
    codes: dict[str, str]
    kind: str
    unit: str
    is_amount: bool
    derived: bool


class SheetFinding(TypedDict):
    name: str
    says: str
    strict: bool
    explain: str
    total: int


class SheetData(TypedDict):
    """A table as a page's scripts get it, without its rows. `clauses` counts the rows that each clause decided."""

    name: str
    label: str
    says: str
    total: int
    columns: list[SheetColumn]
    lead: str | None
    findings: list[SheetFinding]
    clauses: dict[str, int]


@dataclass
class Sheet:
    """The part of one result table that a page holds.

    `rows`, `keys` and `reasons` go by a row's number in the whole table. `keys` are as `explain` takes them.

    `lead` is the column whose trace best explains a row.
    """

    name: str
    says: str
    total: int
    columns: list[SheetColumn]
    lead: str | None
    rows: dict[int, list[str]]
    keys: dict[int, str] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)

    def place(self, run: Run, batch: Batch) -> dict[int, int]:
        """Take in a batch. Gives, for each row that is kept from it, the row of the table behind the output."""
        if not (places := run.rows_behind(batch, self.name, self.rows)):
            return {}
        evaluation, output, zone = run.evaluation(batch), batch.program.outputs[self.name], run.ruleset.zone
        index = pl.Series(places.values(), dtype=pl.UInt32)
        rows, keys = evaluation.rows(output.table).take(index), evaluation.program.keys[output.table]
        words = [(f"{name}=" + plain_column(rows.evaluate(key), zone).fill_null("")) for name, key in keys.items()]
        quoted = (map(cache(shell.quote), column.to_list()) for column in words)
        self.keys |= {number: " ".join(each) for number, *each in zip(places, *quoted, strict=True)}
        reasons = Reasons(evaluation, output.table, self.name).of_many(index)
        self.reasons |= {number: ON_A_PAGE.text(reasons[row]) for number, row in places.items() if row in reasons}
        return places


def ranking(run: Run, finding: str) -> list[int]:
    """A finding's rows in its output, the largest first."""
    found = run.found[finding]
    if found[SIZE].dtype != pl.Null:
        found = found.lazy().sort(SIZE, INDEX, descending=[True, False], nulls_last=True).head(ROWS).collect()
    return found[INDEX].head(ROWS).to_list()


def rankings(run: Run) -> dict[str, list[int]]:
    """Those of every finding, the exceptions first."""
    return {name: ranking(run, name) for name in sorted(run.found, key=lambda name: not run.findings[name].strict)}


def in_turns(lists: Iterable[Iterable[T]]) -> Iterator[T]:
    """The first of each, then the second of each, so that a long list does not crowd out a short one."""
    return (item for item in chain.from_iterable(zip_longest(*lists)) if item is not None)


def sheets(run: Run, rankings: dict[str, list[int]], most_rows: int | None = None) -> dict[str, Sheet]:
    most_rows = most_rows or ROWS
    found, room = {}, BYTES
    for left, name in enumerate(sorted(run.tables, key=run.tables.height)):
        exceptions = in_turns(rows for finding, rows in rankings.items() if run.findings[finding].output == name)
        wanted = list(dict.fromkeys([*exceptions, *range(min(run.tables.height(name), most_rows))]))[:most_rows]
        table = run.tables.take(name, pl.Series(wanted, dtype=pl.UInt32))
        cells = _as_many_as_fit(result_texts(run, name, table), room // (len(run.tables) - left))
        rows, room = dict(zip(wanted, cells, strict=False)), room - _size(cells)
        outputs = [batch.program.outputs[name] for batch in run.batches if name in batch.program.outputs]
        says = outputs[-1].note.says if outputs else say("What was assumed, or looks wrong.")
        described = columns(run, name, table)
        leads = [finding.explain for finding in run.findings.values() if finding.output == name]
        leads += [column["name"] for column in reversed(described) if column["derived"]]
        leads += list(outputs[-1].columns)[-1:] if outputs else []
        lead = next(iter(leads), None)
        found[name] = Sheet(name, says, run.tables.height(name), described, lead, dict(sorted(rows.items())))
    return {name: found[name] for name in run.tables}


def _as_many_as_fit(rows: list[list[str]], room: int) -> list[list[str]]:
    if _size(rows) <= room:
        return rows
    return rows[: bisect_right(list(accumulate(len(as_data(cells)) for cells in rows)), room)]


def _size(rows: list[list[str]]) -> int:
    """Add up the lengths of some rows as JSON, where a cell has two quotes and a comma, and a row one more mark."""
    return len(as_data("".join(map("".join, rows)))) - 2 + 3 * sum(map(len, rows)) + len(rows)


def columns(run: Run, output: str, table: pl.DataFrame) -> list[SheetColumn]:
    """A column is `derived` if a rule gives it. Days of different revisions can bring it more than one unit."""
    programs = [batch.program for batch in run.batches if output in batch.program.outputs]
    found: list[SheetColumn] = []
    for name, dtype in table.schema.items():
        refs = [(each, each.outputs[output].columns.get(name)) for each in programs]
        units = dict.fromkeys(ref.type.symbol for _, ref in refs if ref)
        unit = listed(map(Notation, units), OR)
        if len(units) > 1:
            unit = say("{units}, by revision", units=unit)
        codes = {code for program, ref in refs if ref for code in program.codes_of(ref)}
        derived = any(_is_derived(program, output, name) for program, ref in refs if ref)
        found.append(sheet_column(run.ruleset, name, dtype, unit, codes, derived) | {"is_amount": is_amount(unit)})
    return found


def sheet_column(
    ruleset: RuleSet, name: str, dtype: pl.DataType, unit: str, codes: Iterable[str], derived: bool
) -> SheetColumn:
    """Describe a column in the reader's language. Its figures are shown with all their digits."""
    words = {code: ON_A_PAGE.text(ruleset.called(code)) for code in sorted(codes)}
    if dtype == pl.Boolean:
        words = {str(each): ON_A_PAGE.text(each) for each in (YES, NO)}
    return {
        "name": name,
        "label": ON_A_PAGE.text(ruleset.label(name)),
        "codes": {code: word for code, word in words.items() if word != code},
        "kind": "clauses" if name == "clauses" else _kind_of(dtype),
        "unit": ON_A_PAGE.text(unit),
        "is_amount": False,
        "derived": derived,
    }


def _kind_of(dtype: pl.DataType) -> str:
    """How a page aligns, filters and sorts a column."""
    if dtype.is_numeric():
        return "number"
    return "time" if dtype == pl.Datetime else "date" if dtype == pl.Date else "text"


def shown_cell(column: SheetColumn, cell: str) -> str:
    """Show a cell in the reader's language, as the scripts' `exactCell` does."""
    if column["codes"]:
        return "; ".join(column["codes"].get(code, code) for code in cell.split(";"))
    return cell if column["kind"] in ("text", "clauses") else Notation(cell)


def result_texts(run: Run, name: str, rows: pl.DataFrame) -> list[list[str]]:
    """Return the cells of some rows of a result. Only a warning's message depends on the reader's language."""
    if name == "warnings":
        worded = [ON_A_PAGE.text(run.said(text)) for text in rows["message"]]
        rows = rows.with_columns(message=pl.Series(worded, dtype=pl.String))
    return texts(rows, run.ruleset.zone, column_units(run, name))


def texts(table: pl.DataFrame, zone: str, units: Mapping[str, str]) -> list[list[str]]:
    """Exact text. The numbers of a column get as many places as the longest needs, so that they line up."""
    shown = []
    for column in table:
        text = plain_column(column, zone)
        if column.dtype == pl.Decimal:
            places = max((len(each.partition(".")[2]) for each in text.drop_nulls()), default=0)
            text = column.cast(pl.Decimal(38, places)).cast(pl.String)
        if is_money(unit := units.get(column.name, "")):
            text = pl.Series([exact_figure(each or "", unit) for each in text], dtype=pl.String)
        shown.append((text.str.replace("T", " ") if column.dtype == pl.Datetime else text).fill_null(""))
    return [list(row) for row in zip(*(column.to_list() for column in shown), strict=True)]


def _is_derived(program: Program, output: str, name: str) -> bool:
    table = program.outputs[output].table
    ref = program.visible(table)[name]
    return name not in program.keys[table] and program.columns[ref.table, str(ref.column)].body is not None

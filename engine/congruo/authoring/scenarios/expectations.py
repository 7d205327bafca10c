"""Expected rows against a run's table. A failure shows both, and the trace of the first wrong value."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from datetime import UTC, datetime
from decimal import Decimal, InvalidOperation
from functools import cached_property
from typing import TypeVar

import polars as pl

from congruo.authoring.coverage.sites import kept_rows
from congruo.errors import CongruoError, suggest
from congruo.evaluation.columnwise import Rows
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.replays.outlook import Posting, forecasts
from congruo.evaluation.runs.deciding import finder_of, own_clauses
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Node
from congruo.language.types import TIME
from congruo.language.values import plain, plain_column
from congruo.messages import listed, say
from congruo.messages.languages import ENGLISH, speaking
from congruo.output.findings import reasons_by_row
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.model import Program
from congruo.snapshots.cells import read_value
from congruo.trace.lookup import explain

Row = dict[str, str]
Entry = TypeVar("Entry")
BECAUSE = "because"


def compare(run: Run, name: str, expected: list[Row], *, exactly: bool, table: pl.DataFrame | None = None) -> None:
    """Check the listed columns of an output or another `table`, in any order of rows. An empty cell expects none."""
    columns, zone = list(expected[0]) if expected else [], run.ruleset.zone
    table = _output(run, name) if table is None else table
    _check_columns(name, columns, table.columns)
    columns = columns or table.columns
    wanted = Counter(tuple(_normal(row[c], table[c].dtype, zone) for c in columns) for row in expected)
    actual = Counter(_texts(table[columns], zone).rows())
    missing = list(wanted - actual)
    extra = list(actual - wanted) if exactly else []
    if missing or extra:
        raise AssertionError(_Failure(lambda: _describe(run, name, table, columns, missing, extra)))


def compare_reasons(run: Run, name: str, expected: list[Row], *, whole: bool) -> None:
    """Check that each picked row's reason holds the words in `because`, or if they are `whole`, no others."""
    assert BECAUSE in expected[0], say(
        'This table needs a column "{because}", with words of each reason.', because=BECAUSE
    )
    columns = [column for column in expected[0] if column != BECAUSE]
    table, zone = _output(run, name), run.ruleset.zone
    _check_columns(name, columns, table.columns)
    rows = _texts(table, zone).to_dicts()
    reasons = reasons_by_row(run).get(name, {})
    for wanted in expected:
        cells = {column: _normal(wanted[column], table[column].dtype, zone) for column in columns}
        picked = [number for number, row in enumerate(rows) if cells.items() <= row.items()]
        keys = [f"{column}={wanted[column]}" for column in columns]
        assert picked, say('"{name}" has no row {keys}.', name=name, keys=listed(keys, " "))
        words = wanted[BECAUSE]
        for number in picked:
            reason = reasons.get(number, "")
            assert reason == words if whole else _says(reason, words), say(
                "The reason of {row} is not as expected:\n  expected | {expected}\n  actual   | {actual}",
                row=listed([f'"{name}"', *keys], " "),
                expected=words or "(no reason)",
                actual=reason or "(no reason)",
            )


def _says(reason: str, words: str) -> bool:
    """Whether a reason holds these whole words: `5 MW` is not in `25 MW`, `0.5 MW`, `-5 MW` or `5 MWh`."""
    if not words:
        return not reason
    pattern = re.escape(words)
    if words[0].isalnum():
        pattern = rf"(?<![\w-])(?<!\d[.,]){pattern}"
    if words[-1].isalnum():
        pattern = rf"{pattern}(?!\w|[.,]\d)"
    return re.search(pattern, reason) is not None


def _output(run: Run, name: str) -> pl.DataFrame:
    assert name in run.tables, say(
        'There is no output "{name}". {suggestion}', name=name, suggestion=suggest(name, run.tables)
    )
    return run.tables[name]


def _check_columns(name: str, columns: Iterable[str], known: Collection[str]) -> None:
    for column in columns:
        assert column in known, say(
            '"{name}" has no column "{column}". {suggestion}',
            name=name,
            column=column,
            suggestion=suggest(column, known),
        )


def rows_citing(run: Run, rule: str, clause: str, columns: list[str]) -> pl.DataFrame:
    """Return some columns, or else the keys, of the rows on which the rule `TABLE.RULE` itself cites a clause."""
    parts = []
    for evaluation, column in _declared(run, rule, lambda p: {".".join(key): each for key, each in p.columns.items()}):
        program, finder = evaluation.program, finder_of(evaluation)
        excluded, known = finder.excluded(column), program.visible(column.table)
        _check_columns(column.table, columns, known)
        cites = [
            clause in own_clauses(program, column, row if column.is_written else value)
            and (excluded is None or clause not in finder.sets.clauses(excluded[row]))
            for row, value in enumerate(evaluation.column(column.table, column.name))
        ]
        rows = evaluation.rows(column.table).take(pl.Series(cites, dtype=pl.Boolean).arg_true())
        parts.append(_evaluated(rows, {name: known[name] for name in columns} or program.keys[column.table]))
    return pl.concat(parts, how="diagonal_relaxed")


def terms_of_total(run: Run, name: str) -> pl.DataFrame:
    """Return each `amount` that a total adds up, with the columns by which a ledger splits it."""
    parts = []
    for evaluation, total in _declared(run, name, lambda program: program.totals):
        program = evaluation.program
        rows = kept_rows(program.table_of(total.finding), program.findings[total.finding].when, evaluation)
        parts.append(_evaluated(rows, {**total.by, "amount": total.term}))
    return pl.concat(parts, how="diagonal_relaxed")


def points_of_chart(run: Run, name: str) -> pl.DataFrame:
    parts = [
        _evaluated(evaluation.rows(chart.table), {**chart.for_each, str(chart.along.span): chart.along, **chart.series})
        for evaluation, chart in _declared(run, name, lambda program: program.charts)
    ]
    return pl.concat(parts, how="diagonal_relaxed")


def postings_of_outlook(run: Run, name: str) -> pl.DataFrame:
    """Return a line for each amount that a row must post, or one line if it need post none."""
    found = {str(each.declared.note.name): each for each in forecasts(run)}
    assert name in found, say('This run has no outlook "{name}". It needs a time, and one revision.', name=name)
    forecast = found[name]
    lines = [
        {
            **course.key,
            "first_short": course.first_short,
            "post": amount,
            "by": None if isinstance(by, datetime) else by,
            "deadline": by.astimezone(UTC) if isinstance(by, datetime) else None,
            "last_day": forecast.last,
            "gaps": ";".join(forecast.gaps),
        }
        for course in forecast.courses.values()
        for amount, by in course.postings or [Posting(None, None)]
    ]
    return pl.DataFrame(lines, infer_schema_length=None)


def _declared(
    run: Run, name: str, entries: Callable[[Program], Mapping[str, Entry]]
) -> Iterator[tuple[Evaluation, Entry]]:
    """Yield the entry of this name for each batch of days whose rules have one."""
    known = {each for batch in run.batches for each in entries(batch.program)}
    assert name in known, listed([say('These rules have no "{name}".', name=name), suggest(name, known)], " ")
    for batch in run.batches:
        if name in (own := entries(batch.program)):
            yield run.evaluation(batch), own[name]


def _evaluated(rows: Rows, formulas: Mapping[str, Node]) -> pl.DataFrame:
    return pl.DataFrame({name: rows.evaluate(node) for name, node in formulas.items()})


class _Failure:
    """A message that is worked out only if someone reads it."""

    def __init__(self, describe: Callable[[], str]) -> None:
        self._describe = describe

    @cached_property
    def _text(self) -> str:
        with speaking(ENGLISH.code):
            return self._describe()

    def __str__(self) -> str:
        return self._text


def _texts(table: pl.DataFrame, zone: str) -> pl.DataFrame:
    return pl.DataFrame([plain_column(column, zone).fill_null("") for column in table])


def _normal(cell: str, dtype: pl.DataType, zone: str) -> str:
    if dtype == pl.Boolean:
        return {"true": "yes", "false": "no"}.get(cell.lower(), cell.lower())
    if cell and dtype == pl.Datetime:
        return plain(read_value(cell, TIME, zone, "the expected time"), zone)
    try:
        return plain(Decimal(cell), zone) if dtype.is_numeric() else cell
    except InvalidOperation:
        return cell


def _describe(
    run: Run,
    name: str,
    table: pl.DataFrame,
    columns: list[str],
    missing: list[tuple[str, ...]],
    extra: list[tuple[str, ...]],
) -> str:
    rows = _texts(table, run.ruleset.zone).to_dicts()
    program = run.batches[0].program
    key = list(program.keys[program.outputs[name].table]) if name in program.outputs else ["code"]
    lines, wrong = [["", *columns]], []
    for cells in missing[:10]:
        wanted = dict(zip(columns, cells, strict=True))
        lines.append(["expected", *cells])
        if nearest := _row_meant(rows, wanted, key):
            shown = tuple(nearest[column] for column in columns)
            lines.append(["actual", *(f"{a} <--" if a != w else a for a, w in zip(shown, cells, strict=True))])
            wrong += [
                (column, nearest) for column in columns if nearest[column] != wanted[column] and column != "clauses"
            ]
            extra = [each for each in extra if each != shown]
        else:
            blanks = [""] * (len(columns) - 1)
            lines.append(["actual", "(no such row)", *blanks])
    lines += [["unexpected", *cells] for cells in extra[:10]]
    paragraphs: list[str] = [say('"{name}" is not as expected:\n{rows}', name=name, rows=_aligned(lines))]
    if wrong and name in program.outputs:
        column, row = wrong[0]
        try:
            trace = explain(run, f"{name}.{column}", {k: row[k] for k in key if k in row})
            if isinstance(run.library, EditedLibrary):  # a revision's name may stand for another's text here
                trace.revisions = []
            paragraphs.append(str(trace))
        except CongruoError as failure:
            paragraphs.append(say("No trace: {reason}", reason=str(failure)))
    return listed(paragraphs, "\n\n")


def _row_meant(rows: list[Row], wanted: Row, key: list[str]) -> Row | None:
    """Return the row that is most like the wanted one, among those that have its key."""
    given = {column: wanted[column] for column in key if column in wanted}
    candidates = [row for row in rows if given.items() <= row.items()]
    return max(candidates, key=lambda row: len(row.items() & wanted.items()), default=None)


def _aligned(lines: list[list[str]]) -> str:
    widths = [max(map(len, cells)) for cells in zip(*lines, strict=True)]
    return "\n".join("  " + " | ".join(map(str.ljust, line, widths)).rstrip() for line in lines)

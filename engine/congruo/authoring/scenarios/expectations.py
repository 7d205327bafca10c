"""Expected rows against a run's table. A failure shows both, and the trace of the first wrong value."""

import re
from collections import Counter
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from functools import cached_property

import polars as pl

from congruo.errors import CongruoError, suggest
from congruo.evaluation.runs.run import Run
from congruo.language.types import TIME
from congruo.language.values import plain, plain_column
from congruo.messages import listed, say
from congruo.output.findings import reasons_by_row
from congruo.rulesets.edited import EditedLibrary
from congruo.snapshots.cells import read_value
from congruo.trace.lookup import explain

Row = dict[str, str]
BECAUSE = "because"


def compare(run: Run, name: str, expected: list[Row], *, exactly: bool) -> None:
    """Check the listed columns of an output, in any order of rows. An empty cell expects a missing value."""
    columns = list(expected[0]) if expected else []
    table, zone = _output(run, name, columns), run.ruleset.zone
    columns = columns or table.columns
    wanted = Counter(tuple(_normal(row[c], table[c].dtype, zone) for c in columns) for row in expected)
    actual = Counter(_texts(table[columns], zone).rows())
    missing = list(wanted - actual)
    extra = list(actual - wanted) if exactly else []
    if missing or extra:
        raise AssertionError(_Failure(lambda: _describe(run, name, columns, missing, extra)))


def compare_reasons(run: Run, name: str, expected: list[Row]) -> None:
    """Check that each picked row's reason holds the words in `because`. An empty cell expects no reason."""
    assert BECAUSE in expected[0], say(
        'This table needs a column "{because}", with words of each reason.', because=BECAUSE
    )
    columns = [column for column in expected[0] if column != BECAUSE]
    table, zone = _output(run, name, columns), run.ruleset.zone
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
            assert _says(reason, words), say(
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


def _output(run: Run, name: str, columns: list[str]) -> pl.DataFrame:
    """Return an output of the run, which must have these columns."""
    assert name in run.tables, say(
        'There is no output "{name}". {suggestion}', name=name, suggestion=suggest(name, run.tables)
    )
    table = run.tables[name]
    for column in columns:
        assert column in table.columns, say(
            '"{name}" has no column "{column}". {suggestion}',
            name=name,
            column=column,
            suggestion=suggest(column, table.columns),
        )
    return table


class _Failure:
    """A message that is worked out only if someone reads it."""

    def __init__(self, describe: Callable[[], str]) -> None:
        self._describe = describe

    @cached_property
    def _text(self) -> str:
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
    run: Run, name: str, columns: list[str], missing: list[tuple[str, ...]], extra: list[tuple[str, ...]]
) -> str:
    rows = _texts(run.tables[name], run.ruleset.zone).to_dicts()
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

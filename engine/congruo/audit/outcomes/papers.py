"""An auditor's working papers: each outcome with its input cells, steps and clauses, and room for marks."""

import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from typing import Any

import polars as pl

from congruo.audit.outcomes import wording
from congruo.audit.outcomes.listing import Listing, Outcome
from congruo.audit.records.keeping import OpenedRecord, examine
from congruo.audit.records.record import stored_texts
from congruo.audit.records.wording import whose_rules
from congruo.errors import Cell, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.outputs import Tables
from congruo.evaluation.runs.run import Run
from congruo.language.values import written
from congruo.messages import FOR_PEOPLE, Option, listed, say
from congruo.output.publishing import publish_file
from congruo.output.workbook import workbook_writer
from congruo.rulesets.identity.standing import sourcing_text
from congruo.trace.reasons import Reasons
from congruo.trace.tracer import Tracer
from congruo.trace.tree import Trace, cited
from congruo.version import VERSION

MOST_ITEMS = 500

_ITEM, _RECORD, _KIND, _OUTCOMES, _CLAUSES = say("item"), say("record"), say("kind"), say("outcomes"), say("clauses")
_VALUE = say("value"), say("as a number")
_MARKS = say("auditor's mark"), say("auditor's remarks and references")
_SHEETS = {
    say("cover"): (say("subject"), say("statement")),
    say("records"): (
        _RECORD,
        say("digest"),
        _OUTCOMES,
        say("scope"),
        say("computed again"),
        say("whose rules"),
        *_MARKS,
    ),
    say("population"): (_KIND, _OUTCOMES, say("items")),
    say("items"): (_ITEM, _RECORD, _KIND, say("recorded values"), say("reason"), _CLAUSES, say("trace"), *_MARKS),
    say("inputs"): (_ITEM, say("input"), say("place"), *_VALUE, *_MARKS),
    say("steps"): (
        *(_ITEM, say("step"), say("row"), *_VALUE),
        *(say("formula"), say("with its values"), say("remark"), _CLAUSES, *_MARKS),
    ),
    _CLAUSES: (_ITEM, say("clause"), say("citation"), say("summary"), say("sourced"), *_MARKS),
}
"""The headings of each sheet."""
_Rows = dict[str, list[tuple[object, ...]]]

_VERDICTS = {
    None: say("no"),
    "verified": say("verified"),
    "inconsistent": say("inconsistent"),
    "other_release": say("other results under this release"),
}
_NUMBER = re.compile(r"(-?\d{1,15}(?:\.\d{1,15})?)(?: \D*)?")
"""A value that is one number, perhaps with a unit."""


def write_papers(listing: Listing, out: Path, overwrite: bool, progress: Progress | None) -> None:
    """Only the records that hold an item are computed again. They are told their verdicts."""
    _refuse_unfit(listing, out)
    sheets: _Rows = {name: [] for name in _SHEETS}
    items, rules = listing.outcomes(), {}
    for record, own in groupby(enumerate(items, 1), lambda item: item[1].record):
        opened = examine(record.path, digest=record.digest)
        record.verdict, rules[record] = opened.check.verdict, whose_rules(opened.check.rules)
        for item, outcome in own:
            if progress:
                progress(say("items"), item, len(items))
            _add_item(sheets, item, outcome, opened)
    for record in listing.records:
        checks = _VERDICTS.get(record.verdict, record.verdict), rules.get(record)
        sheets["records"].append((record.name, record.digest, record.count, wording.scope_text(record), *checks))
    kinds: list[str] = [outcome.kind for outcome in items]
    sheets["population"] = [(kind, count, kinds.count(kind)) for kind, count in listing.kinds.items()]
    sheets["cover"] = list(_cover(listing))
    tables = Tables({FOR_PEOPLE.text(name): _sheet(headings, sheets[name]) for name, headings in _SHEETS.items()})
    publish_file(out, workbook_writer(tables, "UTC"), [record.path for record in listing.records], overwrite)
    listing.papers = out


def number_in(run: Run, table: str, keys: dict[str, str], stored_at: int) -> int | None:
    """Return the number of a stored row in the result that this release computes, whose order may be another."""
    if table not in run.tables or not set(keys) <= set(run.tables[table].columns):
        return None
    matches = pl.repeat(True, run.tables.height(table), eager=True)
    for column in stored_texts(run.tables[table].select(*keys)):
        matches &= column.fill_null("") == keys[column.name]
    numbers = matches.arg_true().to_list()
    return stored_at if stored_at in numbers else numbers[0] if len(numbers) == 1 else None


def _refuse_unfit(listing: Listing, out: Path) -> None:
    if out.suffix.lower() != ".xlsx":
        raise UsageError(Problem("unknown-format", say("Working papers are written as .xlsx."), Cell(str(out))))
    if listing.size > MOST_ITEMS:
        message = say("Working papers hold {most} items, and there are {count:,}.", most=MOST_ITEMS, count=listing.size)
        raise UsageError(Problem("too-large", message, hint=say("Draw fewer with {option}.", option=Option("sample"))))


def _cover(listing: Listing) -> Iterator[tuple[str, str]]:
    written_by = say("Written by congruo {release}. GME has not checked these results.", release=VERSION)
    yield say("working papers"), written_by
    yield say("population"), wording.headline(listing)
    yield say("items"), say("{count:,}, from the population that the sheet `population` counts.", count=listing.size)
    yield from ((say("fault"), text) for text in wording.faults(listing))
    yield from ((say("clause"), text) for text in wording.uses(listing))
    yield from ((say("method"), text) for text in wording.method(listing))
    yield from ((say("note"), text) for text in wording.notes(listing))
    yield from ((say("digest"), f"{record.digest}  {record.name}") for record in listing.records)
    for label in say("prepared by"), say("prepared on"), say("reviewed by"), say("reviewed on"), say("conclusion"):
        yield label, ""


def _add_item(sheets: _Rows, item: int, outcome: Outcome, opened: OpenedRecord) -> None:
    run = opened.result if opened.check.verdict in ("verified", "other_release") else None
    number = number_in(run, outcome.table, outcome.keys, outcome.number) if run and outcome.column else None
    reason: str = ""
    status: str = say("There is no trace, since this row does not come out again.")
    if outcome.table == "warnings":
        reason, status = run.said(outcome.values["message"]) if run else "", say("A warning has no trace.")
    elif run and number is not None:
        reason = _add_trace(sheets, item, outcome, run, number)
        doubt = say("The steps are this release's, and may give other values.")
        status = outcome.command if opened.check.passed else doubt
    register = opened.result.library.clauses if opened.result else {}
    for id in dict.fromkeys([*outcome.clauses, *outcome.record.traced]):
        clause = register.get(id)
        sheets["clauses"].append(
            (item, id, *((clause.citation, clause.says, sourcing_text(clause.sourced)) if clause else ()))
        )
    recorded = outcome.record.name, outcome.kind, wording.row_text(outcome)
    sheets["items"].append((item, *recorded, reason, "; ".join(outcome.clauses), status))


def _add_trace(sheets: _Rows, item: int, outcome: Outcome, run: Run, number: int) -> str:
    """Add the steps of the outcome's own column and of the rules that fill its `clauses`. Return the row's reason."""
    [(batch, row)] = [
        (each, row) for each in run.batches for row in run.rows_behind(each, outcome.table, [number]).values()
    ]
    evaluation, output = run.evaluation(batch), batch.program.outputs[outcome.table]
    lead = [ref for name, ref in batch.program.visible(output.table).items() if name == outcome.column]
    tracer = Tracer(evaluation)
    for ref in {ref.fact: ref for ref in (*lead, *output.clauses)}.values():
        if not (trace := tracer.trace(ref, row)).repeated:
            sheets["steps"] += ((item, *step) for step in _steps(trace, 0))
    for place, cells in tracer.cells.items():
        for table, position, column in sorted(cells):
            type, value = batch.program.columns[table, column].type, evaluation.column(table, column)[position]
            shown = written(value, type, run.ruleset.zone)
            sheets["inputs"].append((item, f"{table}.{column}", place, shown, _number(shown)))
    return Reasons(evaluation, output.table, outcome.table).of(row)


def _steps(step: Trace, depth: int) -> Iterator[tuple[object, ...]]:
    name, row = listed(["· " * depth, step.name], ""), listed((listed(key, "=") for key in step.key.items()), " ")
    remark = step.source if step.kind == "input" else step.remark or (say("see above") if step.repeated else "")
    remark = "" if remark in (step.formula, step.worked) else remark
    yield name, row, step.value, _number(step.value), step.formula, step.worked, remark, cited(step.clauses)
    for child in step.children:
        yield from _steps(child, depth + 1)


def _number(value: str) -> Decimal | None:
    """Give a value that a formula writes as one number, so that Excel can reckon with it."""
    found = _NUMBER.fullmatch(value)
    return Decimal(found[1]) if found else None


def _sheet(headings: Sequence[str], rows: list[tuple[object, ...]]) -> pl.DataFrame:
    """Word a sheet for its reader. The columns that the rows do not reach are left empty, for the auditor."""

    def worded(cells: Sequence[Any]) -> list[Any]:
        padded = [*cells, *[None] * (len(headings) - len(cells))]
        return [FOR_PEOPLE.text(cell) if isinstance(cell, str) else cell for cell in padded]

    frame = pl.DataFrame(list(map(worded, rows)), worded(headings), orient="row", infer_schema_length=None)
    return frame.cast({pl.Null: pl.String})

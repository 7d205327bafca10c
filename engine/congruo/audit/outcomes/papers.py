"""An auditor's working papers: each outcome with its input cells, steps and clauses, and room for marks."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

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
from congruo.messages import Option, say
from congruo.output.publishing import publish_file
from congruo.output.workbook import workbook_writer
from congruo.trace.reasons import Reasons
from congruo.trace.tracer import Tracer
from congruo.trace.tree import Trace, cited
from congruo.version import VERSION

MOST_ITEMS = 500

_MARKS = ("auditor's mark", "auditor's remarks and references")
_SHEETS = {
    "cover": ("item", "value"),
    "records": ("record", "digest", "outcomes", "scope", "computed again", "whose rules", *_MARKS),
    "population": ("kind", "outcomes", "items"),
    "items": ("item", "record", "kind", "recorded values", "reason", "clauses", "trace", *_MARKS),
    "inputs": ("item", "input", "place", "value", *_MARKS),
    "steps": ("item", "step", "row", "value", "formula", "with its values", "remark", "clauses", *_MARKS),
    "clauses": ("item", "clause", "citation", "summary", "sourced", *_MARKS),
}
_Rows = dict[str, list[tuple[object, ...]]]


def write_papers(listing: Listing, out: Path, overwrite: bool, progress: Progress | None) -> None:
    """Only the records that hold an item are computed again. The listing is told their verdicts."""
    _refuse_unfit(listing, out)
    sheets: _Rows = {name: [] for name in _SHEETS}
    items, rules = listing.outcomes(), {}
    for record, own in groupby(enumerate(items, 1), lambda item: item[1].record):
        opened = examine(record.path, digest=record.digest)
        listing.recomputed[record], rules[record] = opened.check.verdict, whose_rules(opened.check.rules)
        for item, outcome in own:
            if progress:
                progress("items", item, len(items))
            _add_item(sheets, item, outcome, opened)
    for record in listing.records:
        checks = listing.recomputed.get(record, "no"), rules.get(record)
        sheets["records"].append((record.name, record.digest, record.count, wording.scope_text(record), *checks))
    kinds = [outcome.kind for outcome in items]
    sheets["population"] = [(kind, count, kinds.count(kind)) for kind, count in listing.kinds.items()]
    sheets["cover"] = list(_cover(listing))
    tables = Tables({name: _sheet(name, rows) for name, rows in sheets.items()})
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
        raise UsageError(Problem("unknown-format", "Working papers are written as .xlsx.", Cell(str(out))))
    if listing.size > MOST_ITEMS:
        message = say("Working papers hold {most} items, and there are {count:,}.", most=MOST_ITEMS, count=listing.size)
        raise UsageError(Problem("too-large", message, hint=say("Draw fewer with {option}.", option=Option("sample"))))


def _cover(listing: Listing) -> Iterator[tuple[str, str]]:
    yield "working papers", say("Written by congruo {release}. GME has not checked these results.", release=VERSION)
    yield "population", wording.headline(listing)
    yield "items", say("{count:,}, from the population that the sheet `population` counts.", count=listing.size)
    yield from (("fault", text) for text in wording.faults(listing))
    yield from (("method", text) for text in wording.method(listing))
    yield from (("note", text) for text in wording.notes(listing))
    yield from (("digest", f"{record.digest}  {record.name}") for record in listing.records)
    yield from ((label, "") for label in ("prepared by", "prepared on", "reviewed by", "reviewed on", "conclusion"))


def _add_item(sheets: _Rows, item: int, outcome: Outcome, opened: OpenedRecord) -> None:
    run = opened.result if opened.check.verdict in ("verified", "other_release") else None
    number = number_in(run, outcome.table, outcome.keys, outcome.number) if run and outcome.column else None
    reason, status = "", "There is no trace, since this row does not come out again."
    if run and number is not None:
        reason = _add_trace(sheets, item, outcome, run, number)
        status = outcome.command if opened.check.passed else "The steps are this release's, and may give other values."
    register = opened.result.library.clauses if opened.result else {}
    for id in outcome.clauses:
        clause = register.get(id)
        sheets["clauses"].append((item, id, *((clause.citation, clause.says, clause.sourced) if clause else ())))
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
            sheets["inputs"].append((item, f"{table}.{column}", place, written(value, type, run.ruleset.zone)))
    return Reasons(evaluation, output.table, outcome.table).of(row)


def _steps(step: Trace, depth: int) -> Iterator[tuple[str, ...]]:
    row = " ".join(f"{name}={value}" for name, value in step.key.items())
    remark = step.source if step.kind == "input" else step.remark or ("see above" if step.repeated else "")
    remark = "" if remark in (step.formula, step.worked) else remark
    yield "· " * depth + step.name, row, step.value, step.formula, step.worked, remark, cited(step.clauses)
    for child in step.children:
        yield from _steps(child, depth + 1)


def _sheet(name: str, rows: list[tuple[object, ...]]) -> pl.DataFrame:
    """The columns that the rows do not reach are left empty, for the auditor."""
    columns = _SHEETS[name]
    filled = [(*row, *[None] * (len(columns) - len(row))) for row in rows]
    return pl.DataFrame(filled, columns, orient="row", infer_schema_length=None).cast({pl.Null: pl.String})

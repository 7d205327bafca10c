"""What the summary, the report and the workbook all say about a run's findings and totals.

A sum that lacks a part is never given as the whole.
"""

from collections.abc import Iterable
from decimal import Decimal

import polars as pl
from typing_extensions import TypedDict

from congruo.evaluation.runs.outputs import INDEX, Tally
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Ref
from congruo.language.values import figure, plain
from congruo.messages import Notation, say
from congruo.rulesets.dependencies import on_rows
from congruo.rulesets.loading.library import INTERNAL, Clause
from congruo.rulesets.model import Finding, Program
from congruo.trace.reasons import Reasons


def column_units(run: Run, output: str) -> dict[str, str]:
    """The unit of each column of an output, where all the run's revisions give it the same one."""
    found: dict[str, set[str]] = {}
    for batch in run.batches:
        if declared := batch.program.outputs.get(output):
            for name, node in declared.columns.items():
                found.setdefault(name, set()).add(node.type.symbol)
    return {name: symbols.pop() for name, symbols in found.items() if len(symbols) == 1}


def grounds_of(run: Run, finding: Finding) -> list[Clause]:
    """The clauses of the rule that gives a finding's outcome."""
    ids: list[str] = []
    for program in (batch.program for batch in run.batches if finding.output in batch.program.outputs):
        if program.adds("outputs", finding.output):
            ids += _policy_behind(program, finding)
        elif isinstance(ref := program.outputs[finding.output].columns.get(finding.explain), Ref):
            ids += program.columns[ref.table, str(ref.column)].note.cites
    return [run.library.clauses[id] for id in dict.fromkeys(ids)]


def _policy_behind(program: Program, finding: Finding) -> list[str]:
    """The internal clauses of the rules and figures that pick the rows of an extension's finding."""
    graph, output = program.dependencies, program.outputs[finding.output]
    behind = graph.behind(graph.reads(on_rows(output.table, finding.when, output.columns[finding.explain])))
    notes = [program.columns[table, name].note for kind, table, name in behind if kind == "column"]
    notes += [program.parameters[name].note for kind, _, name in behind if kind == "parameter"]
    return [id for note in notes for id in note.cites if program.library.clauses[id].sourced == INTERNAL]


def caveat(run: Run, finding: Finding) -> str:
    """What a finding rests on, if that is no text in force and the run's revisions do not already say so."""
    sourcings = {clause.sourced for clause in grounds_of(run, finding)}
    if sourcings == {INTERNAL} or any(batch.program.adds("outputs", finding.output) for batch in run.batches):
        return say("an internal policy")
    if sourcings == {"assumption"}:
        return say("our assumption")
    if not sourcings or not sourcings <= {"proposal", "assumption"}:
        return ""
    return "" if any(revision.sourced == "proposal" for revision in run.revisions) else say("a proposal")


def marked(run: Run, code: str, ids: list[str]) -> str:
    """A code where there is no room for its clauses, with a mark if any of them is an assumption."""
    assumed = [run.library.clauses[id].is_assumption for id in ids if id in run.library.clauses]
    if not any(assumed):
        return code
    return say("{code} (our assumption)" if all(assumed) else "{code} (partly our assumption)", code=code)


def reasons_by_row(run: Run) -> dict[str, dict[int, str]]:
    """For each output whose findings have a `because`, the reasons by the rows' numbers in it."""
    reasons: dict[str, dict[int, str]] = {}
    for batch in run.batches:
        for name, output in batch.program.outputs.items():
            if found := [rows[INDEX] for each, rows in run.found.items() if _tells(run.findings[each], name)]:
                rows = run.rows_behind(batch, name, pl.concat(found).unique())
                told = Reasons(run.evaluation(batch), output.table, name)
                reasons.setdefault(name, {}).update({number: told.of(row) for number, row in rows.items()})
    return reasons


def _tells(finding: Finding, output: str) -> bool:
    return finding.output == output and bool(finding.because)


class TallyData(TypedDict):
    """A sum. `value` is null unless it is whole, and `known` is the sum of the parts that there are."""

    value: str | None
    known: str
    rows: int
    rows_without_value: int


class TotalData(TallyData):
    """One of the totals that the rules declare."""

    name: str
    unit: str


def tally_data(tally: Tally, is_complete: bool) -> TallyData:
    """`is_complete` says whether all the rows that belong in the sum were judged."""
    known = plain(tally.known, "UTC")
    value = known if is_complete and not tally.unvalued else None
    return {"value": value, "known": known, "rows": tally.rows, "rows_without_value": tally.unvalued}


def totals_data(run: Run) -> list[TotalData]:
    return [
        {"name": name, "unit": unit, **tally_data(tally, _is_complete(run, name, unit))}
        for (name, unit), tally in run.totals.items()
    ]


def amount_text(amount: Decimal | int, unit: str) -> str:
    return Notation(f"{figure(plain(amount, 'UTC'), unit)} {unit}".rstrip())


def tally_text(tally: Tally, unit: str, is_complete: bool) -> str:
    if tally.is_unknown:
        return say("not known")
    amount = amount_text(tally.known, unit)
    if tally.unvalued:
        template = "{amount} in the {valued:,} of {rows:,} rows that have a value"
        return say(template, amount=amount, valued=tally.rows - tally.unvalued, rows=tally.rows)
    return amount if is_complete else say("{amount} in part", amount=amount)


def totals_texts(run: Run) -> list[str]:
    """Give the totals in which any row has a value. The total of a finding's sizes is in its headline already."""
    declared = {name: total for batch in run.batches for name, total in batch.program.totals.items()}
    return [
        say(
            "{label}: {sum}.",
            label=declared[name].note.says,
            sum=tally_text(tally, unit, _is_complete(run, name, unit)),
        )
        for (name, unit), tally in run.totals.items()
        if declared[name].column and tally.rows > tally.unvalued
    ]


def _is_complete(run: Run, name: str, unit: str) -> bool:
    """Whether the run has no gap, and each of its revisions has this total in this unit."""
    totals = (batch.program.totals.get(name) for batch in run.batches)
    return run.scope.is_complete and all(total and total.term.type.symbol == unit for total in totals)


def decimals(amounts: Iterable[Decimal | int | None]) -> pl.Series:
    """Make a column that has as many places as the longest amount needs."""
    texts = [plain(amount, "UTC") or None for amount in amounts]
    places = max((len(text.partition(".")[2]) for text in texts if text), default=0)
    return pl.Series(texts, dtype=pl.String).cast(pl.Decimal(38, places))

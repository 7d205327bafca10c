"""What the summary, the report and the workbook all say about a run's findings."""

import polars as pl

from congruo.evaluation.runs.outputs import INDEX
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Ref
from congruo.messages import say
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
        return "an internal policy"
    if sourcings == {"assumption"}:
        return "our assumption"
    if not sourcings or not sourcings <= {"proposal", "assumption"}:
        return ""
    return "" if any(revision.sourced == "proposal" for revision in run.revisions) else "a proposal"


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

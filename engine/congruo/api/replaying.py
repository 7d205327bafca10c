"""A snapshot's outcome at every check that its rule set declares."""

from dataclasses import replace
from typing import Unpack

import polars as pl

from congruo.api.running import Result, RunOptions, execute, request
from congruo.errors import Problem, UsageError
from congruo.evaluation.replay import CHECK, checks_of, history
from congruo.evaluation.results import Tables
from congruo.evaluation.run import prepare
from congruo.snapshots import Sources


def replay(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Result:
    """Takes `run`'s options, and stops at `at`. The result's tables are `history` and `warnings`."""
    library, tables, chosen = request(ruleset, snapshot, **options)
    planned, parts, last = prepare(library, ruleset, tables, chosen), [], None
    warnings: list[pl.DataFrame] = []
    for batch in planned.batches:
        if not (plan := batch.program.replay):
            hint = "A revision declares them under `replay:`."
            raise UsageError(Problem("usage", f"{ruleset} has no checks to replay.", hint=hint))
        evaluation = planned.evaluation(batch)
        part, raised = history(evaluation, plan)
        parts.append(part)
        warnings.append(raised)
        last = max(filter(None, [last, *checks_of(evaluation, plan)[CHECK].tail(1)]), default=None)
    del planned
    run = execute(library, ruleset, tables, replace(chosen, at=last or chosen.at, progress=None))._run
    changes = pl.concat(parts).sort(CHECK, maintain_order=True)
    raised = pl.concat([run.tables["warnings"], *warnings]).unique(maintain_order=True)
    run.tables = Tables({"history": changes, "warnings": raised})
    run.found = {}
    return Result(run)

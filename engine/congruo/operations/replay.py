"""A snapshot's outcome at every check that its rule set declares."""

from dataclasses import replace
from typing import Unpack

import polars as pl

from congruo.errors import Problem, UsageError
from congruo.evaluation.replays.history import CHECK, checks_of, history
from congruo.evaluation.replays.visits import ReplayCheck
from congruo.evaluation.runs.execution import execute
from congruo.evaluation.runs.planning import Batch, plan
from congruo.evaluation.runs.results import Tables
from congruo.evaluation.runs.run import Run, prepare
from congruo.messages import Option, say
from congruo.rulesets.model import Replay
from congruo.running.request import RunOptions, request
from congruo.snapshots.sources import Sources


def replay(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Run:
    """Takes `run`'s options, and stops at `at`. The result's tables are `history` and `warnings`.

    The result has `passed` if a run at the last check has.
    """
    library, tables, chosen = request(ruleset, snapshot, **options)
    checks = _checks(prepare(library, ruleset, tables, replace(chosen, progress=None)))
    last = max((check.at for of_batch in checks for check in of_batch), default=chosen.at)
    run = execute(library, ruleset, tables, replace(chosen, at=last, progress=None))
    warnings, run.tables, run.found = run.tables["warnings"], Tables(), {}
    run.is_replay, run.totals = True, {}
    histories = [
        history(run.evaluation(batch), _declared(run, batch), of_batch, chosen.progress)
        for batch, of_batch in zip(run.batches, checks, strict=True)
    ]
    changes = pl.concat([each.changes for each in histories], how="diagonal_relaxed")
    run.tables.add("history", changes.sort(CHECK, maintain_order=True))
    warnings = pl.concat([warnings, *(each.warnings for each in histories)])
    run.tables.add("warnings", warnings.unique(maintain_order=True))
    return run


def _declared(run: Run, batch: Batch) -> Replay:
    if not batch.program.replay:
        hint = "A revision declares them under `replay:`."
        message = say("{ruleset} has no checks to replay.", ruleset=run.ruleset.name)
        raise UsageError(Problem("usage", message, hint=hint))
    return batch.program.replay


def _checks(run: Run) -> list[list[ReplayCheck]]:
    """The checks of each batch."""
    checks = [checks_of(run.evaluation(batch), _declared(run, batch)) for batch in run.batches]
    if run.ruleset.judged_by == "now":
        for check in checks[0]:
            [then] = plan(run.library, run.ruleset, run.snapshot, replace(run.options, at=check.at))
            if then.program is not run.batches[0].program:
                message = say("The checks fall under more than one revision of {ruleset}.", ruleset=run.ruleset.name)
                hint = say("Choose one for all of them with {option}.", option=Option("revision"))
                raise UsageError(Problem("across-revisions", message, hint=hint))
    return checks

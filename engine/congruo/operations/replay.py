"""Following a snapshot through time: `replay` goes over its past checks, and `outlook` into its future."""

from dataclasses import replace
from datetime import date
from typing import Annotated, Any, TypedDict, Unpack

import polars as pl

from congruo.errors import Problem, UsageError
from congruo.evaluation.replays.history import checks_of, history
from congruo.evaluation.replays.parts import CHECK, ReplayCheck
from congruo.evaluation.runs.outputs import Tables
from congruo.evaluation.runs.planning import Batch, plan
from congruo.evaluation.runs.run import Run, execute, prepare
from congruo.language.types import DATE
from congruo.language.values import plain
from congruo.messages import Notation, Option, listed, say
from congruo.operations import Assessment
from congruo.output.files import manifest
from congruo.output.terminal import Line, with_readings
from congruo.parameters import Parameter
from congruo.rulesets.model import Replay
from congruo.running.request import RunOptions, request
from congruo.snapshots.cells import read_value
from congruo.snapshots.sources import Sources
from congruo.time_zones import time_zone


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
        hint = say("A revision declares them under `replay:`.")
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


class OutlookRequest(TypedDict, total=False):
    """How far to look."""

    until: Annotated[str | date | None, Parameter("The last day, in place of the one that the rules find.", "DAY")]


def outlook(run: Run, **request: Unpack[OutlookRequest]) -> Assessment:
    """Follow each outlook that the rules declare. It has `passed` if it is complete, and no row is ever short."""
    from congruo.evaluation.replays.outlook import forecasts
    from congruo.output.outlook import outlook_data, outlook_lines

    name, asked = run.ruleset.name, request.get("until")
    if not run.batches[0].program.outlooks:
        hint = say("A revision declares one under `outlooks:`.")
        raise UsageError(Problem("usage", say("{ruleset} has no outlook.", ruleset=name), hint=hint))
    if not run.options.at:
        message = say("An outlook needs {at}, the instant that it starts from.", at=Option("at"))
        raise UsageError(Problem("missing-option", message))
    if len(run.batches) > 1:
        why = say("An outlook needs a snapshot whose days are judged together.")
        raise UsageError(Problem("across-revisions", why, hint=say("Give it fewer days.")))
    until = read_value(str(asked), DATE, run.ruleset.zone, listed([Option("until")])) if asked else None
    if until and until < run.options.at.astimezone(time_zone(run.ruleset.zone)).date():
        raise UsageError(Problem("usage", say("{until} is earlier than {at}.", until=Option("until"), at=Option("at"))))
    found = forecasts(run, until)
    passed = all(each.passed for each in found)

    def data() -> dict[str, Any]:
        return {"format": 1, "passed": passed, "outlooks": list(map(outlook_data, found)), "run": manifest(run)}

    def lines() -> list[Line]:
        at, rules = plain(run.options.at, run.ruleset.zone), with_readings(run.labels, run.readings)
        basis = say("Seen from {at}, when the rules are {rules}.", at=Notation(at), rules=rules)
        return [*(line for each in found for line in outlook_lines(each)), Line(basis, "quiet", fit="wrap")]

    return Assessment(passed, data, lines)

"""The run that a user sees: the rules' own results, and a warning for each broken seal."""

from datetime import datetime

import polars as pl

from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.run import Run, run
from congruo.language.types import TIME
from congruo.rulesets.identity.seals import seal_warnings
from congruo.rulesets.loading.library import Library, RuleSet
from congruo.snapshots import Snapshot, read_value


def execute(library: Library, ruleset: str, snapshot: Snapshot, options: Options) -> Run:
    done = run(library, ruleset, snapshot, options)
    if rows := [("broken_seal", message, None) for message in seal_warnings(library, done.revisions)]:
        done.tables["warnings"] = pl.concat([pl.DataFrame(rows, alerts.COLUMNS, orient="row"), done.tables["warnings"]])
    return done


def instant(at: str | datetime | None, ruleset: RuleSet) -> datetime | None:
    """`--at`, which is the rule set's local time if it has no offset."""
    if at is None:
        return None
    moment: datetime = read_value(at if isinstance(at, str) else at.isoformat(), TIME, ruleset.zone, "--at")
    return moment

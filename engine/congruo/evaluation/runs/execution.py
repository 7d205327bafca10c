"""The run that a user sees: the rules' own results, the account of the rows, and the engine's own warnings."""

from datetime import datetime

import polars as pl

from congruo.evaluation.accounting.reckoning import Reckoning
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.run import Run, complete, prepare
from congruo.language.types import TIME
from congruo.rulesets.identity.seals import seal_warnings
from congruo.rulesets.loading.library import Library, RuleSet
from congruo.snapshots import Snapshot, read_value


def execute(library: Library, ruleset: str, snapshot: Snapshot, options: Options) -> Run:
    reckoning = Reckoning(snapshot, library.ruleset(ruleset).judged_by)
    done = complete(prepare(library, ruleset, snapshot, options), reckoning)
    done.row_counts = reckoning.row_counts
    rows = [("broken_seal", message, None) for message in seal_warnings(library, done.revisions)]
    rows += [(doubt.code, doubt.message, None) for doubt in reckoning.doubts]
    if rows:
        done.tables["warnings"] = pl.concat([pl.DataFrame(rows, alerts.COLUMNS, orient="row"), done.tables["warnings"]])
    return done


def instant(at: str | datetime | None, ruleset: RuleSet) -> datetime | None:
    """`--at`, which is the rule set's local time if it has no offset."""
    if at is None:
        return None
    moment: datetime = read_value(at if isinstance(at, str) else at.isoformat(), TIME, ruleset.zone, "--at")
    return moment

"""The run that a user sees: the rules' own results, the account of the rows, and the engine's own warnings."""

from datetime import datetime

import polars as pl

from congruo.errors import InputError, Problem
from congruo.evaluation.accounting.reckoning import Reckoning
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.run import Run, complete, prepare
from congruo.language.types import TIME
from congruo.rulesets.identity.seal_files import recorded
from congruo.rulesets.identity.seals import seal_warnings
from congruo.rulesets.identity.standing import is_draft, standing_of
from congruo.rulesets.loading.library import Library, RuleSet
from congruo.snapshots.cells.parsing import read_value
from congruo.snapshots.snapshot import Snapshot


def execute(library: Library, ruleset: str, snapshot: Snapshot, options: Options) -> Run:
    reckoning = Reckoning(snapshot, library.ruleset(ruleset).judged_by)
    planned = prepare(library, ruleset, snapshot, options)
    drafts = drafts_asked_for(planned)
    done = complete(planned, reckoning)
    done.row_counts = reckoning.row_counts
    rows = [("broken_seal", message, None) for message in seal_warnings(library, done.revisions)]
    rows += [("draft", f"{name} is a draft, and judged these days on request.", None) for name in drafts]
    rows += [(doubt.code, doubt.message, None) for doubt in reckoning.doubts]
    if rows:
        done.tables["warnings"] = pl.concat([pl.DataFrame(rows, alerts.COLUMNS, orient="row"), done.tables["warnings"]])
    return done


def drafts_asked_for(run: Run) -> list[str]:
    """The names of the drafts that judge a run's days, or that its formulas look back at.

    Once a rule set has any seal, a draft or an edit under a broken seal judges nothing unless it is asked for.
    """
    library, options, names = run.library, run.options, []
    for revision in (each for each in (*run.revisions, *run.past_revisions) if is_draft(library, each)):
        name, standing = f"{revision.ruleset} {revision.id}", standing_of(library, revision)
        if not standing.is_alarming and not recorded(library, revision.ruleset):
            continue
        is_own = revision.ruleset == run.ruleset.name and revision in run.revisions
        if not options.drafts and not (is_own and options.revision):
            why = next(iter(seal_warnings(library, [revision])), f"{name} is a draft: it has not been sealed.")
            sealing = f"congruo seal {name}" + (" --reseal" if standing.seal == "broken" else "")
            asking = f"--drafts or --revision {revision.id}" if is_own else "--drafts"
            hint = f"Seal it, with `{sealing} --by NAME`; or ask for it as it is, with {asking}."
            role = "It would judge these days." if revision in run.revisions else "A formula looks back at its figures."
            raise InputError(Problem("draft", f"{why} {role}", revision.id.place, hint))
        names.append(name)
    return names


def instant(at: str | datetime | None, ruleset: RuleSet) -> datetime | None:
    """`--at`, which is the rule set's local time if it has no offset."""
    if at is None:
        return None
    moment: datetime = read_value(at if isinstance(at, str) else at.isoformat(), TIME, ruleset.zone, "--at")
    return moment

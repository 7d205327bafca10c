"""The run that a user sees: the rules' own results, the account of the rows, and the engine's own warnings."""

from datetime import UTC, datetime

import polars as pl

from congruo.errors import InputError, Problem
from congruo.evaluation.accounting.reckoning import Reckoning
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.run import Run, complete, prepare
from congruo.language.types import TIME
from congruo.messages import Option, listed, say
from congruo.rulesets.identity.seal_files import recorded
from congruo.rulesets.identity.seals import seal_warnings
from congruo.rulesets.identity.standing import is_draft, standing_of
from congruo.rulesets.loading.library import Library, RuleSet
from congruo.snapshots.cells.parsing import read_value
from congruo.snapshots.ledger import Doubt
from congruo.snapshots.snapshot import Snapshot


def execute(library: Library, ruleset: str, snapshot: Snapshot, options: Options) -> Run:
    reckoning = Reckoning(snapshot, library, ruleset)
    planned = prepare(library, ruleset, snapshot, options)
    drafts = drafts_asked_for(planned)
    done = complete(planned, reckoning)
    done.row_counts, done.accounts = reckoning.row_counts, list(reckoning.accounts.values())
    done.scope = reckoning.scope({batch.program: None for batch in done.batches}, done.tables, done.days)
    broken = [Doubt("broken_seal", message) for message in seal_warnings(library, done.revisions)]
    if rows := [(*doubt, None) for doubt in (*broken, *drafts, *reckoning.doubts)]:
        done.tables["warnings"] = pl.concat([pl.DataFrame(rows, alerts.COLUMNS, orient="row"), done.tables["warnings"]])
    return done


def drafts_asked_for(run: Run) -> list[Doubt]:
    """Return a warning for each draft that judges a run's days, or that its formulas look back at.

    Once a rule set has any seal, a draft or an edit under a broken seal is refused unless it is asked for.
    """
    library, options, warnings = run.library, run.options, []
    for revision in (each for each in (*run.revisions, *run.past_revisions) if is_draft(library, each)):
        name, judges = f"{revision.ruleset} {revision.id}", revision in run.revisions
        if not standing_of(library, revision).is_alarming and not recorded(library, revision.ruleset):
            continue
        is_own = revision.ruleset == run.ruleset.name and judges
        if not options.drafts and not (is_own and options.revision):
            why = seal_warnings(library, [revision]) or [say("{name} is a draft: it has not been sealed.", name=name)]
            role = "It would judge these days." if judges else "A formula looks back at its figures."
            ways = listed([Option("drafts"), Option("revision", revision.id) if is_own else ""], " or ")
            standing = standing_of(library, revision)
            is_edited = standing.seal == "broken" and not (standing.upgrade or standing.is_rebased)
            template = "Have it signed, with `congruo seal {words}`; or ask for it as it is, with {ways}."
            words = listed([name, Option("by", "NAME"), Option("reseal") if is_edited else ""], " ")
            hint = say(template, words=words, ways=ways)
            raise InputError(Problem("draft", listed([why[0], role], " "), revision.id.place, hint))
        if judges:
            warnings.append(Doubt("draft", say("{name} is a draft, and judged these days on request.", name=name)))
        else:
            warnings.append(
                Doubt("draft", say("{name} is a draft, and a formula looks back at its figures.", name=name))
            )
    return warnings


def instant(at: str | datetime | None, ruleset: RuleSet) -> datetime | None:
    """Read the instant to judge at, which is the rule set's local time if it has no offset. `now` reads the clock."""
    if at is None:
        return None
    text = at if isinstance(at, str) else at.isoformat()
    if text.strip().lower() == "now":
        return datetime.now(UTC).replace(microsecond=0)
    moment: datetime = read_value(text, TIME, ruleset.zone, say("{option}", option=Option("at")))
    return moment

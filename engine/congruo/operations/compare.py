"""Our outcomes set against others: those of changed rules, GME's actual ones, and those that a record holds."""

from typing import Unpack

from congruo.audit.impact.sides import Side, impact_between
from congruo.audit.impact.wording import impact_lines
from congruo.audit.reconcile import reconciling
from congruo.audit.reconcile.wording import reconciliation_lines
from congruo.audit.records import keeping
from congruo.audit.records.wording import verification_lines
from congruo.evaluation.interpreter import Progress
from congruo.operations import Assessment
from congruo.rulesets.loading.locations import Location
from congruo.running.request import RunOptions
from congruo.snapshots.sources import Sources


def impact(ruleset: str, snapshot: Sources, old: Side, new: Side, limit: int | None = None) -> Assessment:
    """The answer has `passed` if no outcome changes. `limit` is how many outcomes it lists for each table."""
    found = impact_between(ruleset, snapshot, old, new)
    in_data, in_words = (1000, 3) if limit is None else (limit, limit)
    return Assessment(not found.differences, lambda: found.to_dict(in_data), lambda: impact_lines(found, in_words))


def reconcile(
    ruleset: str,
    snapshot: Sources,
    against: Sources,
    complete: bool = False,
    limit: int | None = None,
    **options: Unpack[RunOptions],
) -> Assessment:
    """The answer has `passed` if nothing differs. `limit` is how many differences it lists and traces."""
    found = reconciling.reconcile(ruleset, snapshot, against, complete=complete, **options)
    in_data, in_words = (100, 10) if limit is None else (limit, limit)
    return Assessment(found.passed, lambda: found.to_dict(in_data), lambda: reconciliation_lines(found, in_words))


def verify(record: Location, digest: str | None = None, progress: Progress | None = None) -> Assessment:
    """The answer has `passed` if the record's digests hold, and its own rules and inputs give its results."""
    check = keeping.verify(record, digest=digest, progress=progress)
    return Assessment(check.passed, check.to_dict, lambda: verification_lines(check))

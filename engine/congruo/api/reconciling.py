"""What really happened, against what the rules say."""

from typing import Unpack

from congruo.api.running import RunOptions, run
from congruo.review.outcomes import reconciliation
from congruo.snapshots import Snapshot, Sources


def reconcile(
    ruleset: str, snapshot: Sources, against: Sources, *, complete: bool = False, **options: Unpack[RunOptions]
) -> reconciliation.Reconciliation:
    """`against` holds actual outcomes in any of the output tables and columns, and is read as a snapshot is.

    Our rows that it leaves out are differences only if it is `complete`.
    """
    ours = run(ruleset, snapshot, **options)._run
    return reconciliation.reconcile(ours, Snapshot(against, conventions=ours.snapshot.conventions), complete=complete)

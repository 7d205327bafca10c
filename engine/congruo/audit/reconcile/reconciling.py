"""What really happened, against what the rules say."""

from typing import Unpack

from congruo.audit.reconcile import reconciliation
from congruo.audit.reconcile.actuals import actual_snapshot
from congruo.running.request import RunOptions, run
from congruo.snapshots.sources import Sources


def reconcile(
    ruleset: str, snapshot: Sources, against: Sources, *, complete: bool = False, **options: Unpack[RunOptions]
) -> reconciliation.Reconciliation:
    """`against` holds actual outcomes in any of the output tables and columns, and is read as a snapshot is.

    Our rows that it leaves out are differences only if it is `complete`.
    """
    ours = run(ruleset, snapshot, **options)
    return reconciliation.reconcile(ours, actual_snapshot(ours, against), complete=complete)

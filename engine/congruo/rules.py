"""Running rule sets from a program."""

from typing import Unpack

from congruo.result import Result
from congruo.running import replaying, request
from congruo.running.request import RunOptions
from congruo.snapshots import Sources


def run(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Result:
    """Run a rule set on a path, or on frames by table name."""
    return Result(request.run(ruleset, snapshot, **options))


def replay(ruleset: str, snapshot: Sources, **options: Unpack[RunOptions]) -> Result:
    """Takes `run`'s options, and stops at `at`. The result's tables are `history` and `warnings`."""
    return Result(replaying.replay(ruleset, snapshot, **options))

"""One flow day's timetable, with no snapshot."""

from dataclasses import replace
from datetime import UTC, datetime

import polars as pl

from congruo.errors import InputError, UsageError
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs.execution import execute, instant
from congruo.gme.timetable import RULESET, Timetable
from congruo.language.types import DATE
from congruo.rulesets.loading.locations import RulesSource, open_library
from congruo.snapshots import Snapshot, read_value


def timetable(day: str, *, revision: str | None = None, rules: RulesSource = None) -> Timetable:
    flow_day = read_value(day, DATE, "UTC", "DAY")
    days = {"days": pl.DataFrame({"flow_day": [flow_day]})}
    library = open_library(rules)
    try:
        return Timetable.of(execute(library, RULESET, Snapshot(days), Options(revision=revision)), flow_day)
    except InputError as refusal:  # the table is ours, so a place in it would tell the user nothing
        raise UsageError(*(replace(problem, place=None) for problem in refusal.problems)) from None


def moment(at: str | None, timetable: Timetable) -> datetime | None:
    """`now` reads the machine's clock, and nothing else does."""
    if at is not None and at.lower() == "now":
        return datetime.now(UTC).replace(microsecond=0)
    return instant(at, timetable.run.ruleset)

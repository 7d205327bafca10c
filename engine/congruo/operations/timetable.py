"""One flow day's timetable, with no snapshot."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Annotated, Unpack

import polars as pl

from congruo.errors import InputError, UsageError
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs.run import execute, instant
from congruo.gme.timetable import RULESET, Timetable
from congruo.language.types import DATE
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import open_library
from congruo.running.request import RevisionChoices, WhichRules
from congruo.snapshots.cells import read_value
from congruo.snapshots.snapshot import Snapshot


class TimetableRequest(RevisionChoices, WhichRules, total=False):
    """Which part of a day's timetable to give."""

    at: Annotated[str | None, Parameter("Also list what is open at this instant: 2025-03-11T17:00, or now.", "TIME")]
    sessions: Annotated[
        Sequence[str], Parameter("Only this session, or all that start so.", "NAME", "texts", "session")
    ]


def timetable(day: str, **request: Unpack[TimetableRequest]) -> tuple[Timetable, datetime | None]:
    """The day's timetable, and the instant that was asked about."""
    flow_day = read_value(day, DATE, "UTC", "DAY")
    days = Snapshot({"days": pl.DataFrame({"flow_day": [flow_day]})})
    library = open_library(request.get("rules"))
    options = Options(revision=request.get("revision"), drafts=request.get("drafts", False))
    try:
        times = Timetable.of(
            execute(library if options.drafts else library.without_draft_errata, RULESET, days, options), flow_day
        )
    except InputError as refusal:  # the table is ours, so a place in it would tell the user nothing
        raise UsageError(*(replace(problem, place=None) for problem in refusal.problems)) from None
    sessions = request.get("sessions")
    return times.only(sessions) if sessions else times, instant(request.get("at"), times.run.ruleset)

"""One flow day's timetable, with no snapshot."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Annotated, Unpack

import polars as pl

from congruo.errors import InputError, UsageError
from congruo.evaluation.interpreter import Options
from congruo.evaluation.runs.run import execute, instant
from congruo.gme.agenda import TimetableAnswer, agenda, agenda_json, basis, warnings
from congruo.gme.timetable import RULESET, Timetable
from congruo.language.types import DATE
from congruo.messages import Phrasing, say
from congruo.output.publishing import bytes_writer, publish_file
from congruo.output.terminal import Line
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


@dataclass(frozen=True)
class DayTimetable:
    """A flow day's times, and the instant that was asked about, if any. It `is_part` if only some sessions were."""

    times: Timetable
    at: datetime | None
    is_part: bool

    def to_dict(self) -> TimetableAnswer:
        return agenda_json(self.times, self.at)

    def drawing(self, width: int, phrasing: Phrasing) -> list[Line]:
        return agenda(self.times, self.at, width, phrasing)

    def html(self) -> str:
        from congruo.html.timetable import timetable_fragment

        return timetable_fragment(self.times, self.at)

    def calendar(self) -> bytes:
        from congruo.gme.ics import calendar

        return calendar(self.times, each_close=self.is_part)

    def warnings(self) -> list[Line]:
        return warnings(self.times)

    def write_calendar(self, path: Path, overwrite: bool) -> list[Line]:
        """Write the calendar, and return what there is to say of it."""
        publish_file(path, bytes_writer(self.calendar()), overwrite=overwrite)
        return [Line(say("Wrote {file}.", file=path)), *self.warnings(), Line(basis(self.times), "quiet")]


def timetable(day: str, **request: Unpack[TimetableRequest]) -> DayTimetable:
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
    sessions, at = request.get("sessions"), instant(request.get("at"), times.run.ruleset)
    return DayTimetable(times.only(sessions) if sessions else times, at, bool(sessions))

"""A day's timetable as part of a page."""

from datetime import datetime

from congruo.gme.agenda import basis, listings, title, warnings
from congruo.gme.timetable import Timetable
from congruo.html.charts import Galleries
from congruo.html.overview import pictures
from congruo.html.page import fragment


def timetable_fragment(timetable: Timetable, at: datetime | None) -> str:
    run, galleries = timetable.run, Galleries()
    galleries.add(run, run.evaluation(run.batches[0]))
    return fragment(
        "timetable.html",
        run.library,
        run=run,
        opening=[*title(timetable), *warnings(timetable)],
        parts=[each for part in listings(timetable, at) for each in part],
        at=at,
        galleries=pictures(run, galleries),
        basis=basis(timetable),
    )

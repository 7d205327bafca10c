"""A run's outlooks as a page shows them."""

from typing import NamedTuple

from congruo.evaluation.replays.outlook import forecasts
from congruo.evaluation.runs.run import Run
from congruo.html.charts import PANELS, by_day
from congruo.html.drawing import POINTS, Picture, draw
from congruo.output.outlook import SHOWN, assumptions, course_text, name_of, ranked, title
from congruo.output.scope import incomplete_text

MOST_ROWS = 1_000_000
"""How many input rows an outlook may go through for a page, over all the instants that it evaluates."""


class ShownOutlook(NamedTuple):
    """An outlook's sentences and pictures. Each of `rows` says whether it is ever short, and `more` are left out."""

    title: str
    level: str
    unit: str
    gaps: list[str]
    rows: list[tuple[bool, str]]
    more: int
    pictures: list[Picture]
    assumptions: list[str]


def shown_outlooks(run: Run) -> list[ShownOutlook]:
    shown = []
    for forecast in forecasts(run, most_rows=MOST_ROWS):
        courses, level = ranked(forecast), forecast.declared.level
        name, unit = str(level.span), level.type.symbol
        panels = (
            by_day(name_of(course), {name: {day: each.value for day, each in course.days.items()}})
            for course in courses[:PANELS]
        )
        gaps = [] if run.scope.is_complete else [incomplete_text(run.scope)]
        shown.append(
            ShownOutlook(
                title(forecast),
                name,
                unit,
                [*gaps, *forecast.gaps.values()],
                [(bool(course.first_short), course_text(forecast, course)) for course in courses[:SHOWN]],
                max(len(courses) - SHOWN, 0),
                [draw("bars" if len(each.points) <= POINTS["bars"] else "lines", each, unit, "UTC") for each in panels],
                assumptions(forecast),
            )
        )
    return shown

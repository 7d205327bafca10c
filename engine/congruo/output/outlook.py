"""An outlook in words and as data."""

from datetime import date
from itertools import groupby
from typing import Any

from congruo.evaluation.replays.outlook import Course, Forecast, Posting
from congruo.language.values import for_people, plain
from congruo.messages import Notation, listed, say
from congruo.output.findings import amount_text
from congruo.output.scope import gap_lines, span_text
from congruo.output.terminal import Line, and_more

SHOWN = 20


def ranked(forecast: Forecast) -> list[Course]:
    """Return the rows, with those that are short soonest first."""
    return sorted(forecast.courses.values(), key=lambda course: course.first_short or date.max)


def name_of(forecast: Forecast, course: Course) -> str:
    program = forecast.run.batches[0].program
    keys = program.keys[program.table_of(forecast.declared.finding)]
    return listed((for_people(text, keys[name].type) for name, text in course.key.items()), " ")


def title(forecast: Forecast) -> str:
    return say("{title}, {days}", title=forecast.declared.note.says, days=span_text(forecast.first, forecast.last))


def course_text(forecast: Forecast, course: Course) -> str:
    """Say when a row is first short, and what it must post by when."""
    if day := course.first_short:
        template = "{name} is first short on {day}, at {level}."
        opening = say(template, name=name_of(forecast, course), day=day, level=_level(forecast, course, day))
        postings = (_posting_text(forecast, each, is_first=not n) for n, each in enumerate(course.postings))
        return listed([opening, *postings], " ")
    day = min(course.days, key=lambda day: course.days[day].value or 0)
    template = "{name} is never short. Its lowest level is {level}, on {day}."
    if not forecast.is_complete:
        template = "{name} is not short in what was judged. Its lowest level there is {level}, on {day}."
    return say(template, name=name_of(forecast, course), day=day, level=_level(forecast, course, day))


def assumptions(forecast: Forecast) -> list[str]:
    return [
        say("Nothing happens but what the snapshot holds. Only the clock moves."),
        say("Each day has the worse of its levels at its start and at its end. A dip between the two is not seen.")
        if forecast.is_sampled
        else say("Each day has the worst level that it reaches at any time."),
        *forecast.declared.assumes,
    ]


def outlook_lines(forecast: Forecast) -> list[Line]:
    lines = [Line(title(forecast), "heading"), *gap_lines(forecast.run.scope)]
    lines += [Line(say("Incomplete. {gap}", gap=text), "warning", fit="wrap") for text in forecast.gaps.values()]
    for course in ranked(forecast)[:SHOWN]:
        lines.append(Line(course_text(forecast, course), "warning" if course.first_short else "plain", fit="wrap"))
        for (_, is_short), same in groupby(course.days.items(), lambda item: item[1][:2]):
            days = [day for day, _ in same]
            template = "{days:<24} {level:>20}  short" if is_short else "{days:<24} {level:>20}"
            text = say(template, days=span_text(days[0], days[-1]), level=_level(forecast, course, days[0]))
            lines.append(Line(text, depth=2))
    lines += [*and_more(len(forecast.courses) - SHOWN, 0), Line(say("This assumes:"), "heading")]
    return lines + [Line(text, depth=1, fit="wrap") for text in assumptions(forecast)]


def outlook_data(forecast: Forecast) -> dict[str, Any]:
    def text(value: object) -> str | None:
        return plain(value, forecast.run.ruleset.zone) or None

    return {
        "name": str(forecast.declared.note.name),
        "unit": forecast.declared.level.type.symbol,
        "from": text(forecast.first),
        "to": text(forecast.last),
        "complete": forecast.is_complete,
        "gaps": [{"code": code, "message": message} for code, message in forecast.gaps.items()],
        "assumes": assumptions(forecast),
        "rows": [
            {
                "key": course.key,
                "first_short": text(course.first_short),
                "post": [{"amount": text(each.amount), "by": text(each.by)} for each in course.postings],
                "days": [
                    {"day": text(day), "level": text(level.value), "short": level.is_short}
                    for day, level in course.days.items()
                ],
            }
            for course in ranked(forecast)
        ],
    }


def _level(forecast: Forecast, course: Course, day: date) -> str:
    value = course.days[day].value
    return say("not known") if value is None else amount_text(value, forecast.declared.level.type.symbol)


def _posting_text(forecast: Forecast, posting: Posting, *, is_first: bool) -> str:
    if posting.amount is None or not forecast.declared.post:
        return say("No amount would cover it.")
    if is_first:
        template = "Post {amount} by {by}." if posting.by else "Post {amount} at once."
    else:
        template = "Bring that to {amount} by {by}." if posting.by else "Bring that to {amount} at once."
    amount = amount_text(posting.amount, forecast.declared.post.type.symbol)
    return say(template, amount=amount, by=Notation(plain(posting.by, forecast.run.ruleset.zone)))

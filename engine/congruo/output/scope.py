"""An answer's scope in words, which every front shows beside its verdict."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby

from congruo.evaluation.accounting.scope import Gap, RunScope
from congruo.evaluation.sayings import readable
from congruo.messages import Message, Notation, counted, listed, plural, say
from congruo.output.terminal import Line

SHOWN = 3
"""How many messages of one kind of gap are listed."""

_KINDS = {
    "file": "the file {name}",
    "subfolder": "the subfolder {name}",
    "sheet": "the sheet {name}",
    "table": "the table {name}",
    "column": "the column {name}",
    "message": "the message {name}",
}


def incomplete_text(scope: RunScope) -> Message:
    one, several = (
        "Incomplete: this answer has a gap ({codes}).",
        "Incomplete: this answer has {count:,} gaps ({codes}).",
    )
    return plural(sum(gap.times for gap in scope.gaps), one, several, codes=listed(gap.code for gap in scope.gaps))


def gap_lines(scope: RunScope) -> list[Line]:
    """Return the headline of an incomplete answer and its gaps, or no line for a complete one."""
    if scope.is_complete:
        return []
    texts = (text for gap in scope.gaps for text in gap_texts(gap))
    return [Line(incomplete_text(scope), "warning"), *(Line(text, "warning", 1, "wrap") for text in texts)]


def gap_texts(gap: Gap) -> list[str]:
    texts: list[str] = [readable(message) for message in gap.messages[:SHOWN]]
    if len(gap.messages) > SHOWN:
        texts.append(say("... and {count:,} more of {code}.", count=gap.times - SHOWN, code=gap.code))
    return texts


def extent_texts(scope: RunScope) -> list[str]:
    """Say what was judged, which gaps the layout expects, and what was given and not used."""
    extent = [days_text(scope.days), counted(scope.periods, "period") if scope.periods else ""]
    rows = listed(say("{table} {count:,}", table=name, count=count) for name, count in scope.rows.items() if count)
    template = "Judged: {extent}. Result rows: {rows}." if any(extent) else "Result rows: {rows}."
    texts: list[str] = [say(template, extent=listed(extent), rows=rows)] if rows else []
    for gap in scope.expected:
        template = "The layout expects {gaps} ({code}), since: {because}"
        texts.append(say(template, gaps=counted(gap.times, "gap"), code=gap.code, because=gap.because))
    if scope.unused:
        names = [say(_KINDS[each.kind], name=each.name) for each in scope.unused[:8]]
        names += [say("and {count:,} more", count=len(scope.unused) - 8)] if scope.unused[8:] else []
        texts.append(say("Given and not used: {names}.", names=listed(names)))
    return texts


def extent_lines(scope: RunScope) -> list[Line]:
    return [Line(text, "quiet", fit="wrap") for text in extent_texts(scope)]


def days_text(days: Sequence[date]) -> str:
    if len(days) < 2:
        return Notation(str(days[0])) if days else ""
    first, last = Notation(str(days[0])), Notation(str(days[-1]))
    return say("{count:,} days from {first} to {last}", count=len(days), first=first, last=last)


def span_text(first: date, last: date) -> str:
    return Notation(str(first)) if first == last else say("{first} to {last}", first=first, last=last)


def spans_text(days: Iterable[date]) -> str:
    """Name some days, with each stretch of consecutive ones as its first and last."""
    stretches = groupby(enumerate(sorted(days)), lambda item: item[1].toordinal() - item[0])
    return listed(span_text(each[0][1], each[-1][1]) for each in (list(stretch) for _, stretch in stretches))

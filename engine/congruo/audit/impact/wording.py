"""The impact of a change of rules, in words."""

from collections.abc import Iterable

from congruo.audit.comparison import NEW, amount, basis, change_text, engine_warnings, movement_text, table_text
from congruo.audit.impact.causes import Cause, Share, title_of
from congruo.audit.impact.impact import Impact, LoneColumn, total_lines
from congruo.authoring.places import near
from congruo.messages import Message, Option, counted, listed, plural, say
from congruo.output.scope import extent_lines, gap_lines
from congruo.output.terminal import Line
from congruo.rulesets.loading.library import Revision

EDITS = 4


def impact_lines(impact: Impact, shown: int) -> list[Line]:
    """Word an impact, listing `shown` outcomes for each cause and table."""
    return [
        Line(say("Old: {rules}", rules=basis(impact.old)), "quiet"),
        Line(say("New: {rules}", rules=basis(impact.new)), "quiet"),
        *as_if_lines(impact.as_if),
        Line(""),
        *outcome_lines(impact, shown),
        *total_lines(impact.totals, impact.old.scope.is_complete and impact.new.scope.is_complete),
        Line(""),
        *(Line(sentence, fit="wrap") for sentence in _closing(impact)),
        *extent_lines(impact.new.scope),
    ]


def as_if_lines(revisions: Iterable[Revision]) -> list[Line]:
    template = "Judged as if {ruleset} {id} were in force on these days. It is in force {days}."
    return [Line(say(template, ruleset=each.ruleset, id=each.id, days=each.in_force)) for each in revisions]


def pending_lines(revisions: Iterable[Revision]) -> list[Line]:
    template = "{ruleset} {id} is not in force on these days, but {days}. {option} judges them as if it were."
    return [
        Line(say(template, ruleset=each.ruleset, id=each.id, days=each.in_force, option=Option("as-if")), "warning")
        for each in revisions
    ]


def outcome_lines(impact: Impact, shown: int) -> list[Line]:
    """Say which outcomes change, and why. That none does is no news while a new revision is not in force."""
    lines = [*gap_lines(impact.new.scope), *pending_lines(impact.pending)]
    if impact.differences or not impact.pending:
        lines.append(Line(_verdict(impact), "heading"))
    for difference in impact.differences:
        lines.append(Line(table_text(difference), depth=1))
        lines += [Line(movement_text(movement), depth=2) for movement in difference.movements]
    for share in impact.shares:
        lines += _share_lines(impact, share, shown)
    for column in impact.lone:
        lines += [Line(""), Line(lone_text(column), "heading")]
        lines += [Line(say("from {cause}", cause=title_of(name)), depth=1) for name in column.makers]
    return lines


def lone_text(column: LoneColumn) -> Message:
    template = (
        "New column {table}.{column}: {values}" if column.side == NEW else "Dropped column {table}.{column}: {values}"
    )
    text = say(template, table=column.table, column=column.column, values=counted(column.values, "value"))
    return listed([text, say("{total} in all", total=amount(column.total, column.unit))]) if column.total else text


def share_text(count: int, cause: str) -> Message:
    return plural(count, "{count:,} outcome from {cause}", "{count:,} outcomes from {cause}", cause=cause)


def _verdict(impact: Impact) -> str:
    rows = sum(difference.rows for difference in impact.differences)
    if rows:
        return plural(rows, "{count:,} row differs.", "{count:,} rows differ.")
    return say("No outcome changes in the columns that both sides give." if impact.lone else "No outcome changes.")


def _share_lines(impact: Impact, share: Share, shown: int) -> list[Line]:
    """A change's edits stand under the first share that names it."""
    lines = [Line(""), Line(share_text(share.count, share.title), "heading", fit="wrap")]
    for cause in share.causes:
        if share is next(each for each in impact.shares if cause in each.causes):
            lines += _edits(cause)
    for effect in impact.effects(share):
        for line in effect.foremost(shown):
            lines.append(Line(change_text(effect.change(line)), depth=2))
            lines += [Line(part, "quiet", 3) for part in impact.parts(share, effect, line)]
        if (rest := len(effect.cells) - shown) > 0:
            lines.append(
                Line(say("... and {count:,} more in {table}", count=rest, table=effect.called(effect.name)), depth=2)
            )
    return lines


def _edits(cause: Cause) -> list[Line]:
    texts: list[str] = [{"added": say("It is new."), "removed": say("It is removed.")}.get(cause.kind, "")]
    texts += [edit.text for edit in cause.edits[:EDITS]]
    if len(cause.edits) > EDITS:
        rest = len(cause.edits) - EDITS
        texts.append(plural(rest, "... and {count:,} more field", "... and {count:,} more fields"))
    return [Line(text, "quiet", 1) for text in [cause.place and near(cause.place), *texts] if text]


def _closing(impact: Impact) -> list[str]:
    sentences: list[str] = []
    if impact.idle:
        titles = listed((cause.title for cause in impact.idle), "; ")
        sentences.append(say("Changed, with no effect on this snapshot: {entries}.", entries=titles))
    sentences += impact.notes
    if not (impact.differences or sentences or impact.pending):
        sentences.append(say("Nothing that decides an outcome differs between the two."))
    for run in (impact.old, impact.new):
        sentences += [say("WARNING: {message}", message=message) for message in engine_warnings(run)]
    return list(dict.fromkeys(sentences))

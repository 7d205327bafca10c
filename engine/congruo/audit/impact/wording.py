"""The impact of a change of rules, in words."""

from textwrap import wrap

from congruo.audit.comparison.differences import NEW, engine_warnings
from congruo.audit.comparison.wording import amount, basis, change_text, indented, movement_text, table_text
from congruo.audit.impact.causes import Cause, title_of
from congruo.audit.impact.impact import Impact
from congruo.audit.impact.lone_columns import LoneColumn
from congruo.messages import counted, say
from congruo.output.terminal import Line, clipped

EDITS = 4


def impact_lines(impact: Impact, shown: int) -> list[Line]:
    """`shown` is the number of outcomes listed for each cause and table."""
    lines = [
        Line(clipped(f"Old: {basis(impact.old)}", 400), "quiet"),
        Line(clipped(f"New: {basis(impact.new)}", 400), "quiet"),
        Line(""),
        Line(_verdict(impact), "heading"),
    ]
    for difference in impact.differences:
        lines.append(indented(1, table_text(difference)))
        lines += [indented(2, movement_text(movement)) for movement in difference.movements]
    for cause in impact.causes:
        if cause.count:
            lines += _cause_lines(impact, cause, shown)
    for column in impact.lone:
        lines += [Line(""), Line(clipped(lone_text(column), 400), "heading")]
        lines += [indented(1, f"from {title_of(name)}") for name in column.makers]
    if closing := _closing(impact):
        lines.append(Line(""))
        for sentence in closing:
            lines += map(Line, wrap(clipped(sentence, 4000), 100, subsequent_indent="  ", break_on_hyphens=False))
    return lines


def lone_text(column: LoneColumn) -> str:
    word = "New" if column.side == NEW else "Dropped"
    text = f"{word} column {column.table}.{column.column}: {counted(column.values, 'value')}"
    return f"{text}, {amount(column.total, column.unit)} in all" if column.total else text


def _verdict(impact: Impact) -> str:
    rows = sum(difference.rows for difference in impact.differences)
    if rows:
        return f"{counted(rows, 'row')} {'differs' if rows == 1 else 'differ'}."
    return "No outcome changes in the columns that both sides give." if impact.lone else "No outcome changes."


def _cause_lines(impact: Impact, cause: Cause, shown: int) -> list[Line]:
    heading = f"{counted(cause.count, 'outcome')} from {cause.title}"
    lines = [Line(""), Line(clipped(heading, 400), "heading"), *_edits(cause)]
    for effect in impact.effects(cause):
        lines += [indented(2, change_text(change)) for change in effect.changes(shown)]
        if (rest := len(effect.cells) - shown) > 0:
            lines.append(indented(2, f"... and {rest:,} more in {effect.name}"))
    return lines


def _edits(cause: Cause) -> list[Line]:
    texts: list[str] = {"added": ["It is new."], "removed": ["It is removed."]}.get(cause.kind, [])
    texts += [edit.text for edit in cause.edits[:EDITS]]
    if len(cause.edits) > EDITS:
        texts.append(say("... and {fields}", fields=counted(len(cause.edits) - EDITS, "more field")))
    return [Line(indented(1, text, 300).text, "quiet") for text in [cause.place, *texts] if text]


def _closing(impact: Impact) -> list[str]:
    sentences = []
    if impact.idle:
        titles = "; ".join(cause.title for cause in impact.idle)
        sentences.append(f"Changed, with no effect on this snapshot: {titles}.")
    sentences += impact.notes
    if not impact.differences and not sentences:
        sentences.append("Nothing that decides an outcome differs between the two.")
    for run in (impact.old, impact.new):
        sentences += [f"WARNING: {message}" for message in engine_warnings(run)]
    return list(dict.fromkeys(sentences))

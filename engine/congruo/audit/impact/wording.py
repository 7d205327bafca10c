"""The impact of a change of rules, in words."""

from textwrap import wrap

from congruo.audit.comparison.differences import engine_warnings
from congruo.audit.comparison.wording import basis, change_text, indented, movement_text, table_text
from congruo.audit.impact.causes import Cause
from congruo.audit.impact.impact import Impact
from congruo.output.terminal import Line, clipped, counted

EDITS = 4


def impact_lines(impact: Impact, shown: int) -> list[Line]:
    """`shown` is the number of outcomes listed for each cause and table."""
    lines = [
        Line(clipped(f"{word}: {basis(run)}", 400), "quiet") for word, run in (("Old", impact.old), ("New", impact.new))
    ]
    rows = sum(difference.rows for difference in impact.differences)
    verdict = f"{counted(rows, 'row')} {'differs' if rows == 1 else 'differ'}." if rows else "No outcome changes."
    lines += [Line(""), Line(verdict, "heading")]
    for difference in impact.differences:
        lines += [indented(1, table_text(difference)), *(indented(2, movement_text(m)) for m in difference.movements)]
    for cause in (cause for cause in impact.causes if cause.count):
        lines += [Line(""), Line(clipped(f"{counted(cause.count, 'outcome')} from {cause.title}", 400), "heading")]
        lines += _edits(cause)
        for effect in impact.effects(cause):
            lines += [indented(2, change_text(change)) for change in effect.changes(shown)]
            if (rest := len(effect.cells) - shown) > 0:
                lines.append(indented(2, f"... and {rest:,} more in {effect.name}"))
    idle = "; ".join(cause.title for cause in impact.causes if not cause.count)
    closing = [f"Changed, with no effect on this snapshot: {idle}."] * bool(idle) + impact.notes
    closing += ["Nothing that decides an outcome differs between the two."] * (not rows and not closing)
    for run in (impact.old, impact.new):
        closing += [f"WARNING: {message}" for message in engine_warnings(run)]
    texts = [
        text
        for each in dict.fromkeys(closing)
        for text in wrap(clipped(each, 4000), 100, subsequent_indent="  ", break_on_hyphens=False)
    ]
    return lines + [Line("")] * bool(texts) + [Line(text) for text in texts]


def _edits(cause: Cause) -> list[Line]:
    texts = [f"{name}: {old or '(none)'} → {new or '(none)'}" for name, old, new in cause.edits[:EDITS]]
    texts += [f"... and {counted(len(cause.edits) - EDITS, 'more field')}"] * (len(cause.edits) > EDITS)
    if cause.kind != "changed":
        texts = [f"{cause.kind}: " + ", ".join(f"{name} {old or new}" for name, old, new in cause.edits)]
    return [Line(indented(1, text, 300).text, "quiet") for text in filter(None, [cause.place, *texts])]

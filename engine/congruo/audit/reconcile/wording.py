"""A reconciliation in words. The traces are long, so they come first and the verdict last."""

from dataclasses import replace

from congruo.audit.comparison.wording import OURS_AND_ACTUAL, basis, change_text
from congruo.audit.reconcile.reconciliation import Candidate, Mismatch, Reconciliation
from congruo.messages import Message, Option, counted, listed, say
from congruo.output.scope import extent_lines, gap_texts
from congruo.output.terminal import Line


def reconciliation_lines(found: Reconciliation, limit: int) -> list[Line]:
    lines, mismatches = [], found.mismatches(limit)
    for number, each in enumerate(mismatches, 1):
        if each.trace:
            lines.append(Line(_mismatch(number, each), "heading"))
            lines += [Line(f"   {text}", fit="whole") for text in str(replace(each.trace, revisions=[])).split("\n")]
            lines.append(Line(""))
    lines.append(Line(verdict_text(found), "heading" if found.count or found.passed else "warning"))
    lines += [Line(text, "warning", 1) for text in missing_texts(found)]
    for number, each in enumerate(mismatches, 1):
        lines.append(Line(_mismatch(number, each), depth=1))
        if options := listed((candidate.option for candidate in each.explained_by), " or "):
            lines.append(Line(say("explained by {options}", options=options), depth=3))
    if (rest := found.count - len(mismatches)) > 0:
        text = say(
            "... and {count:,} more. {limit} shows them, and {out} writes them all.",
            count=rest,
            limit=Option("limit"),
            out=Option("out"),
        )
        lines.append(Line(text, depth=1))
    if found.count:
        helps = any(each.explains for each in found.candidates)
        title = "Other readings and revisions:" if helps else "No other reading or revision explains any of this."
        lines += [
            Line(title, "heading"),
            *(Line(candidate_text(each, found.count), depth=1) for each in found.candidates),
        ]
    lines += [Line("Compared:", "heading"), *(Line(text, depth=1) for text in compared_texts(found))]
    lines += [Line(say("Note: {note}", note=note), "warning") for note in found.notes]
    return [*lines, Line(say("Ours: {rules}", rules=basis(found.run)), "quiet"), *extent_lines(found.run.scope)]


def verdict_text(found: Reconciliation) -> Message:
    """Give the verdict together with how much of our result it rests on."""
    counts = found.compared
    extent = say("{rows:,} of our {our_rows:,} rows, and {cells:,} of our {our_cells:,} cells", **counts)
    if found.count:
        template = "{differences} between the actual outcomes and ours, in what was compared: {extent}."
    elif not found.passed:
        template = "Incomplete: nothing differs in {extent}, but there are gaps."
    elif counts["rows"] < counts["our_rows"]:
        template = "No difference in what was compared: {extent}. {rows} of ours went uncompared."
    else:
        template = "No difference in what was compared: {extent}."
    rows = counted(counts["our_rows"] - counts["rows"], "row")
    return say(template, differences=counted(found.count, "difference"), extent=extent, rows=rows)


def missing_texts(found: Reconciliation) -> list[str]:
    """Say what could not be compared, and what our own run lacks."""
    ours = (text for gap in found.run.scope.gaps for text in gap_texts(gap))
    return [*found.gaps, *(say("In our own run: {gap}", gap=text) for text in ours)]


def _mismatch(number: int, mismatch: Mismatch) -> Message:
    text = listed([change_text(mismatch.change, OURS_AND_ACTUAL), mismatch.source], "  ·  ")
    return listed([f"{number}.", text], " ")


def candidate_text(candidate: Candidate, count: int) -> Message:
    brought = candidate.left - (count - candidate.explains)
    if candidate.not_tried:
        template = "{option} was not tried. {why}"
    elif not candidate.left:
        template = "{option} explains every difference."
    else:
        template = (
            "{option} explains {some}, and brings {brought:,} more." if brought > 0 else "{option} explains {some}."
        )
    some = say("{part:,} of {whole:,}", part=candidate.explains, whole=count) if candidate.explains else "none"
    return say(template, option=candidate.option, why=candidate.not_tried, some=some, brought=brought)


def compared_texts(found: Reconciliation) -> list[str]:
    texts: list[str] = []
    for table in found.tables:
        actual, unlisted = table.actual, table.unlisted - table.difference.lost
        template = "{files}: {columns} in {rows}."
        if unlisted:
            template = "{files}: {columns} in {rows}; it leaves out {count:,} of ours, which {option} would count."
        columns, rows = listed(actual.columns) or "the keys", counted(len(table.met), "row")
        texts.append(
            say(template, files=actual.files, columns=columns, rows=rows, count=unlisted, option=Option("complete"))
        )
    given = {table.actual.name for table in found.tables}
    if absent := listed(name for name, rows in found.run.scope.rows.items() if rows and name not in given):
        texts.append(say("No actual outcomes were given for: {tables}.", tables=absent))
    return texts

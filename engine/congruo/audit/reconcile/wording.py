"""A reconciliation in words. The traces are long, so they come first and the verdict last."""

from dataclasses import replace

from congruo.audit.comparison.wording import bare, basis, indented, signed, subject
from congruo.audit.reconcile.reconciliation import Candidate, Mismatch, Reconciliation, TableTally
from congruo.messages import counted
from congruo.output.terminal import Line, clipped


def reconciliation_lines(found: Reconciliation, limit: int) -> list[Line]:
    lines, mismatches = [], found.mismatches(limit)
    for number, each in enumerate(mismatches, 1):
        if each.trace:
            lines += [Line(clipped(f"{number}. {_mismatch(each)}", 400), "heading")]
            lines += [*(Line(f"   {text}") for text in str(replace(each.trace, revisions=[])).split("\n")), Line("")]
    lines.append(Line(verdict_text(found), "heading"))
    for number, each in enumerate(mismatches, 1):
        lines.append(indented(1, f"{number}. {_mismatch(each)}", 400))
        if each.explained_by:
            lines.append(indented(3, f"explained by {' or '.join(each.explained_by)}"))
    if (rest := found.count - len(mismatches)) > 0:
        lines.append(indented(1, f"... and {rest:,} more. --limit shows them."))
    if found.count:
        helps = any(each.explains for each in found.candidates)
        title = "Other readings and revisions:" if helps else "No other reading or revision explains any of this."
        lines += [
            Line(title, "heading"),
            *(indented(1, candidate_text(each, found.count)) for each in found.candidates),
        ]
    lines += [Line("Compared:", "heading"), *(indented(1, compared_text(each), 400) for each in found.tables)]
    lines += [Line(clipped(f"Note: {note}", 400), "warning") for note in found.notes]
    return [*lines, Line(clipped(f"Ours: {basis(found.run)}", 400), "quiet")]


def verdict_text(found: Reconciliation) -> str:
    values = counted(sum(each.values for each in found.tables), "value")
    verdict = counted(found.count, "difference") if found.count else "No difference"
    return f"{verdict} between the actual outcomes and ours, with {values} compared."


def _mismatch(mismatch: Mismatch) -> str:
    change = mismatch.change
    if change.column:
        by = f" ({signed(change.by, change.unit)})" if change.by else ""
        text = f"actual {bare(change.new, change.unit)}, ours {bare(change.old, change.unit)}{by}"
    else:
        text = "we have no such row" if change.old is None else "only we have this row"
    return f"{subject(change)}: {text}" + (f"  ·  {mismatch.source}" if mismatch.source else "")


def candidate_text(candidate: Candidate, count: int) -> str:
    if candidate.not_tried:
        return f"{candidate.flag} was not tried. {candidate.not_tried}"
    if not candidate.left:
        return f"{candidate.flag} explains every difference."
    brought = candidate.left - (count - candidate.explains)
    explains = f"{candidate.explains:,} of {count:,}" if candidate.explains else "none"
    return f"{candidate.flag} explains {explains}" + (f", and brings {brought:,} more" if brought > 0 else "") + "."


def compared_text(table: TableTally, option: str = "--complete") -> str:
    """`option` is what the reader would use to count the rows that the actual outcomes leave out."""
    actual = table.actual
    text = f"{actual.source.file}: {', '.join(actual.columns) or 'the keys'} in {counted(len(actual.frame), 'row')}"
    unlisted = table.unlisted - table.difference.lost
    return text + (f"; it leaves out {unlisted:,} of ours, which {option} would count" if unlisted else "") + "."

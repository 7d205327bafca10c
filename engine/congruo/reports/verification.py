"""A record's verification, in words."""

from typing import Any

from congruo.reports.comparison import amount, indented, subject
from congruo.reports.terminal import Line, clipped, counted
from congruo.review.outcomes.comparison import Change
from congruo.review.records.verification import Verification

SHOWN = 5


def verification_lines(check: Verification) -> list[Line]:
    lines = _title(check.description) if check.description else []
    if check.alterations:
        lines += [Line("Digests: FAILED.", "warning"), *(indented(1, text, 400) for text in _altered(check))]
    else:
        lines.append(Line(f"Digests: all {counted(check.members, 'file')} match.", "heading"))
    if check.reproduced:
        lines.append(Line(f"Recomputation: all {counted(check.rows, 'row')} come out the same.", "heading"))
    else:
        lines += [Line("Recomputation: FAILED.", "warning"), *(indented(1, text, 400) for text in _recomputed(check))]
    return lines + [Line(clipped(f"Note: {note}", 400)) for note in check.notes] + digest_lines(check.digest)


def digest_lines(digest: str) -> list[Line]:
    return [
        Line(f"Record digest (SHA-256): {digest}"),
        Line("Keep this digest elsewhere, and compare it later. It is not a signature:", "quiet"),
        Line("whoever can change a record can also make a new one that verifies, under another digest.", "quiet"),
    ]


def faults(check: Verification) -> list[str]:
    return _altered(check) + _recomputed(check)


def _title(described: dict[str, Any]) -> list[Line]:
    at, version = described["options"]["at"], described["versions"].get("congruo", "unknown")
    title = f"A record of {described['ruleset']}{f' at {at}' * bool(at)}, made by congruo {version}."
    readings = "".join(f"; {name}={choice}" for name, choice in described["readings"].items())
    return [Line(clipped(t, 300), "quiet") for t in (title, f"Rules: {', '.join(described['revisions'])}{readings}.")]


def _altered(check: Verification) -> list[str]:
    return [f"{name} was {how}." for name, how in check.alterations.items()]


def _recomputed(check: Verification) -> list[str]:
    texts: list[str] = []
    for difference in check.differences:
        texts += map(_change, difference.changes(SHOWN))
        if (rest := len(difference.cells) - SHOWN) > 0:
            texts.append(f"... and {rest:,} more in {difference.name}.")
    return texts + check.faults


def _change(change: Change) -> str:
    if not change.column:
        return f"{subject(change)}: this row is {'not recorded' if change.old is None else 'not recomputed'}."
    return f"{subject(change)}: recorded {amount(change.old, '')}, recomputed {amount(change.new, '')}."

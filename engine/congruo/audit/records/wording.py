"""A record's verification, in words."""

from typing import Any

import polars as pl

from congruo.audit.comparison.differences import ValueChange
from congruo.audit.comparison.wording import amount, indented, subject
from congruo.audit.records.provenance import Provenance
from congruo.audit.records.record import LIBRARIES
from congruo.audit.records.verification import Verification
from congruo.messages import counted
from congruo.output.manifest import installed
from congruo.output.terminal import Line, clipped
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE
from congruo.version import VERSION

SHOWN = 5


def verification_lines(check: Verification) -> list[Line]:
    lines = [Line(clipped(text, 300), "quiet") for text in title(check.description)]
    if check.alterations:
        lines += [Line("Digests: FAILED.", "warning"), *(indented(1, text, 400) for text in _altered(check))]
    else:
        lines.append(Line(f"Digests: all {counted(check.members, 'file')} match.", "heading"))
    if check.reproduced:
        lines.append(Line(f"Recomputation: all {counted(check.rows, 'row')} come out the same.", "heading"))
    else:
        lines += [Line("Recomputation: FAILED.", "warning"), *(indented(1, text, 400) for text in recomputed(check))]
    if check.refusal and check.verdict == "other_release":
        for name, table in check.stored.items():
            lines += _stored_lines(name, table, SHOWN)
    lines += [Line(clipped(sentence, 400)) for sentence in cause(check)]
    lines += _rules_lines(check.rules)
    if check.expected and check.is_expected:
        lines.append(Line("Its digest is the one that you gave.", "heading"))
    elif check.expected:
        lines.append(Line(f"Digest: FAILED. You gave {check.expected}, and this record has another.", "warning"))
    return lines + [Line(clipped(f"Note: {note}", 400)) for note in check.notes] + digest_lines(check.digest)


def cause(check: Verification) -> list[str]:
    """Why a record does not verify, as far as the record itself can show."""
    if check.verdict == "verified":
        return []
    if check.verdict == "altered":
        return ["The record was altered after it was made."]
    if check.verdict == "other_digest":
        return ["This is not the record whose digest you gave. That digest is of SHA256SUMS, not of the zip file."]
    if check.damage:
        return ["No release writes such a record: it was altered, and its digests were renewed."]
    if check.verdict == "inconsistent":
        ruled_out = f"The record names this same release, {VERSION}, so no correction explains this."
        if libraries := _other_libraries(check):
            return [ruled_out, f"It was altered and its digests renewed, or other libraries matter: {libraries}."]
        return [ruled_out, "It was most likely altered, and its digests renewed."]
    outcome = "refuses its run" if check.refusal else "gives other results from its rules and inputs"
    return [
        f"The record's files match their digests. It was made by congruo {check.made_by}, and {VERSION} {outcome}.",
        "A correction between the two releases would explain this. So would an alteration with renewed digests.",
        f"To rule that out, compare the record's digest with the one you kept, or verify it with {check.made_by}.",
    ]


def whose_rules(rules: Provenance) -> str:
    if rules.as_shipped:
        return f"The rules that judged this run are exactly those that congruo {rules.release} shipped."
    if not rules.release:
        return "The rules cannot be compared with those that congruo ships."
    return f"These are NOT the rules that congruo shipped. The nearest release is {rules.release}."


def _rules_lines(rules: Provenance, shown: int = 20) -> list[Line]:
    lines = [Line(whose_rules(rules), "heading" if rules.as_shipped else "warning")]
    lines += [indented(1, text, 400) for text in rules.differences[:shown]]
    if rules.differences[shown:]:
        lines.append(indented(1, f"... and {len(rules.differences) - shown:,} more, which --format json lists."))
    is_signed = any(standing.signers for standing in rules.standings.values())
    if is_signed or not rules.as_shipped:
        lines += [Line(clipped(f"{name}: {standing}.", 400)) for name, standing in rules.standings.items()]
    if is_signed:
        lines.append(Line(NOT_A_SIGNATURE, "quiet"))
    if rules.other_files:
        note = f"Note: some files differ in ways that do not bear on this run: {', '.join(rules.other_files)}."
        lines.append(Line(clipped(note, 400)))
    return lines


def notice_lines(check: Verification) -> list[Line]:
    """What stands above anything shown from a record that this release does not reproduce."""
    heading = "cannot be computed again" if check.refusal else "come out differently"
    return [
        Line(f"This record's results {heading}.", "warning"),
        *(indented(1, text, 400) for text in recomputed(check)),
        *(Line(clipped(sentence, 400)) for sentence in cause(check)),
        Line(f"Record digest (SHA-256): {check.digest}", "quiet"),
    ]


def recorded_value_lines(check: Verification, target: str, rows: pl.DataFrame | None, shown: int = 20) -> list[Line]:
    """The stored value of `table.column` in each of these rows, beside the rest of its row."""
    if rows is None:
        return [Line("The record's results hold no value under this name and these keys.")]
    column = target.partition(".")[2]
    lines = [Line(clipped(f"Recorded by congruo {check.made_by}:", 200), "heading")]
    for row in rows.head(shown).to_dicts():
        value = amount(row.pop(column), "")
        lines.append(indented(1, f"{target} = {value}  ·  {_row(row)}", 1000))
    if len(rows) > shown:
        lines.append(indented(1, f"... and {len(rows) - shown:,} more. Give more keys."))
    return lines


def digest_lines(digest: str) -> list[Line]:
    return [
        Line(f"Record digest (SHA-256): {digest}"),
        Line("Keep this digest elsewhere, and compare it later. It is not a signature:", "quiet"),
        Line("whoever can change a record can also make a new one that verifies, under another digest.", "quiet"),
    ]


def faults(check: Verification) -> list[str]:
    return _altered(check) + recomputed(check)


def title(described: dict[str, Any]) -> list[str]:
    if not described:
        return []
    at, version = described["options"]["at"], described["versions"].get("congruo", "unknown")
    when = f" at {at}" if at else ""
    readings = "".join(f"; {name}={choice}" for name, choice in described["readings"].items())
    return [
        f"A record of {described['ruleset']}{when}, made by congruo {version}.",
        f"Rules: {', '.join(described['revisions'])}{readings}.",
    ]


def _other_libraries(check: Verification) -> str:
    recorded = check.description["versions"]
    return ", ".join(
        f"{name} was {recorded[name]} and is {installed(name)}"
        for name in LIBRARIES
        if name in recorded and recorded[name] != installed(name)
    )


def _stored_lines(name: str, table: pl.DataFrame, shown: int) -> list[Line]:
    lines = [Line(clipped(f"Recorded in {name}: {counted(len(table), 'row')}.", 200), "heading")]
    lines += [indented(1, _row(row), 400) for row in table.head(shown).to_dicts()]
    if len(table) > shown:
        lines.append(indented(1, f"... and {len(table) - shown:,} more, which `congruo report` shows."))
    return lines


def _row(row: dict[str, str]) -> str:
    return " ".join(f"{name}={value}" for name, value in row.items() if value)


def _altered(check: Verification) -> list[str]:
    return [f"{name} was {how}." for name, how in check.alterations.items()]


def recomputed(check: Verification, shown: int = SHOWN) -> list[str]:
    texts: list[str] = []
    for difference in check.differences:
        texts += map(change_text, difference.changes(shown))
        if (rest := len(difference.cells) - shown) > 0:
            texts.append(f"... and {rest:,} more in {difference.name}.")
    return texts + check.faults


def change_text(change: ValueChange) -> str:
    if not change.column:
        return f"{subject(change)}: this row is {'not recorded' if change.old is None else 'not recomputed'}."
    return f"{subject(change)}: recorded {amount(change.old, '')}, recomputed {amount(change.new, '')}."

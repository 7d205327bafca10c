"""Puts a record's verification into words."""

import re
from datetime import date
from typing import Any

import polars as pl

from congruo.audit.comparison import RECORDED_AND_RECOMPUTED, change_text
from congruo.audit.records.record import LIBRARIES, sourced_revisions
from congruo.audit.records.verification import Provenance, Verification
from congruo.messages import Notation, Option, counted, listed, plural, say
from congruo.output.files import installed
from congruo.output.scope import days_text, extent_lines, gap_lines
from congruo.output.terminal import Line, with_readings
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE, sourcing_text
from congruo.version import VERSION

SHOWN = 5
_NUMBER_OR_DATE = re.compile(r"-?[0-9]+\.[0-9]+|[0-9]{4}-[0-9]{2}-[0-9]{2}(?:T[-+:.0-9]+)?")
_ALTERATIONS = {"added": "{name} was added.", "removed": "{name} was removed.", "changed": "{name} was changed."}


def verification_lines(check: Verification) -> list[Line]:
    lines = [Line(text, "quiet") for text in title(check)]
    if check.alterations:
        lines += [Line(say("Digests: FAILED."), "warning"), *(Line(text, depth=1) for text in _altered(check))]
    else:
        lines.append(
            Line(say("Digests: all {files} match.", files=counted(len(check.archive.listed), "file")), "heading")
        )
    if check.reproduced:
        rows = counted(check.rows, "row")
        lines.append(Line(say("Recomputation: all {rows} come out the same.", rows=rows), "heading"))
    else:
        lines += [Line(say("Recomputation: FAILED."), "warning"), *(Line(text, depth=1) for text in recomputed(check))]
    if check.refusal and check.verdict == "other_release":
        for name, table in check.stored.items():
            lines += _stored_lines(name, table)
    lines += [Line(sentence) for sentence in cause(check)]
    lines += [*run_lines(check), *_rules_lines(check.rules)]
    if check.expected and check.is_expected:
        lines.append(Line(say("Its digest is the one that you gave."), "heading"))
    elif check.expected:
        text = say("Digest: FAILED. You gave {digest}, and this record has another.", digest=check.expected)
        lines.append(Line(text, "warning"))
    return lines + [Line(say("Note: {note}", note=note)) for note in check.notes] + digest_lines(check.digest)


def run_lines(check: Verification) -> list[Line]:
    """Give the scope and the warnings of the run that a record holds."""
    if not check.scope:
        return []
    lines, gaps = gap_lines(check.scope), {gap.code for gap in check.scope.gaps}
    for (code,), rows in check.warnings.group_by("code", maintain_order=True):
        if code not in gaps:
            one, several = "WARNING {code}: {message}", "WARNING {code} ({count:,} times): {message}"
            message = check.sayings.of(rows["message"][0])
            lines.append(Line(plural(len(rows), one, several, code=code, message=message), "warning"))
    return [*lines, *extent_lines(check.scope)]


def cause(check: Verification) -> list[str]:
    """Say why a record does not verify, as far as the record itself can show."""
    match check.verdict:
        case "verified":
            return []
        case "altered":
            return [say("The record was altered after it was made.")]
        case "other_digest":
            return [
                say("This is not the record whose digest you gave. That digest is of SHA256SUMS, not of the zip file.")
            ]
        case "inconsistent" if check.damage:
            return [say("No release writes such a record: it was altered, and its digests were renewed.")]
        case "inconsistent":
            same = say(
                "The record names this same release, {version}, so no correction explains this.", version=VERSION
            )
            if libraries := _other_libraries(check):
                template = "It was altered and its digests renewed, or other libraries matter: {libraries}."
                return [same, say(template, libraries=libraries)]
            return [same, say("It was most likely altered, and its digests renewed.")]
    outcome = "It was made by congruo {made_by}, and {version} gives other results from its rules and inputs."
    if check.refusal:
        outcome = "It was made by congruo {made_by}, and {version} refuses its run."
    advice = "To rule that out, compare the record's digest with the one you kept, or verify it with {made_by}."
    return [
        say("The record's files match their digests."),
        say(outcome, made_by=check.made_by, version=VERSION),
        say("A correction between the two releases would explain this. So would an alteration with renewed digests."),
        say(advice, made_by=check.made_by),
    ]


def whose_rules(rules: Provenance) -> str:
    if not rules.release:
        return say("The rules cannot be compared with those that congruo ships.")
    template = "These are NOT the rules that congruo shipped. The nearest release is {release}."
    if rules.as_shipped:
        template = "The rules that judged this run are exactly those that congruo {release} shipped."
    return say(template, release=rules.release)


def _rules_lines(rules: Provenance, shown: int = 20) -> list[Line]:
    lines = [Line(whose_rules(rules), "heading" if rules.as_shipped else "warning")]
    lines += [Line(text, depth=1) for text in rules.differences[:shown]]
    if (rest := len(rules.differences) - shown) > 0:
        text = say("... and {count:,} more, which {option} lists.", count=rest, option=Option("format", "json"))
        lines.append(Line(text, depth=1))
    is_signed = any(standing.signers for standing in rules.standings.values())
    if is_signed or not rules.as_shipped:
        lines += [
            Line(say("{name}: {standing}.", name=name, standing=each.text)) for name, each in rules.standings.items()
        ]
    for sign_off in (sign_off for each in rules.standings.values() for sign_off in each.reserved):
        text = say("{by} signed despite reservations: {reason}", by=sign_off.by, reason=sign_off.despite)
        lines.append(Line(text, depth=1))
    if is_signed:
        lines.append(Line(NOT_A_SIGNATURE, "quiet"))
    if rules.other_files:
        template = "Note: some files differ in ways that do not bear on this run: {files}."
        lines.append(Line(say(template, files=listed(rules.other_files))))
    return lines


def notice_lines(check: Verification) -> list[Line]:
    """Return what stands above anything shown from a record that this release does not reproduce."""
    heading = say("This record's results come out differently.")
    if check.refusal:
        heading = say("This record's results cannot be computed again.")
    return [
        Line(heading, "warning"),
        *(Line(text, depth=1) for text in recomputed(check)),
        *(Line(sentence) for sentence in cause(check)),
        digest_lines(check.digest)[0],
    ]


def recorded_value_lines(check: Verification, target: str, rows: pl.DataFrame | None, shown: int = 20) -> list[Line]:
    """Give the stored value of `table.column` in each of these rows, beside the rest of its row."""
    if rows is None:
        return [Line(say("The record's results hold no value under this name and these keys."))]
    column = target.partition(".")[2]
    lines = [Line(say("Recorded by congruo {release}:", release=check.made_by), "heading")]
    for row in rows.head(shown).to_dicts():
        value = listed([target, _stored(row.pop(column)) or say("empty")], " = ")
        lines.append(Line(listed([value, _row(row)], "  ·  "), depth=1))
    if len(rows) > shown:
        lines.append(Line(say("... and {count:,} more. Give more keys.", count=len(rows) - shown), depth=1))
    return lines


def digest_lines(digest: str) -> list[Line]:
    caution = say(
        "Keep this digest elsewhere, and compare it later. It is not a signature: "
        "whoever can change a record can also make a new one that verifies, under another digest."
    )
    return [Line(say("Record digest (SHA-256): {digest}", digest=digest)), Line(caution, "quiet", fit="wrap")]


def faults(check: Verification) -> list[str]:
    return _altered(check) + recomputed(check)


def title(check: Verification) -> list[str]:
    """Say what the record is of: its rule set, its days, the instant judged, and its rules."""
    if not (described := check.description):
        return []
    days = days_text(check.scope.days if check.scope else recorded_days(described))
    subject = say("{ruleset} for {days}", ruleset=described["ruleset"], days=days) if days else described["ruleset"]
    template = "A record of {subject}, with no instant given, made by congruo {release}."
    if described["options"]["at"]:
        template = "A record of {subject}, judged at {at}, made by congruo {release}."
    return [
        say(template, subject=subject, at=Notation(described["options"]["at"] or ""), release=check.made_by),
        say("Rules: {rules}.", rules=with_readings(revision_labels(described), described["readings"])),
    ]


def revision_labels(description: dict[str, Any]) -> list[str]:
    """Name each revision that a record claims, with how it is sourced."""
    revisions = sourced_revisions(description)
    return [say("{name} ({source})", name=name, source=sourcing_text(code)) for name, code in revisions]


def recorded_days(description: dict[str, Any]) -> list[date]:
    """Return the days that a record says it judged, or none if one of them is no date."""
    try:
        return [date.fromisoformat(day) for day in description.get("scope", {}).get("days", [])]
    except ValueError:
        return []


def _other_libraries(check: Verification) -> str:
    recorded = check.description["versions"]
    return listed(
        say("{library} was {old} and is {new}", library=name, old=recorded[name], new=installed(name))
        for name in LIBRARIES
        if name in recorded and recorded[name] != installed(name)
    )


def _stored_lines(name: str, table: pl.DataFrame) -> list[Line]:
    lines = [Line(say("Recorded in {table}: {rows}.", table=name, rows=counted(len(table), "row")), "heading")]
    lines += [Line(_row(row), depth=1) for row in table.head(SHOWN).to_dicts()]
    if (rest := len(table) - SHOWN) > 0:
        lines.append(Line(say("... and {count:,} more, which `congruo report` shows.", count=rest), depth=1))
    return lines


def _row(row: dict[str, str]) -> str:
    return listed((listed([name, _stored(value)], "=") for name, value in row.items() if value), " ")


def _stored(cell: str) -> str:
    """A stored result has no types, so a cell counts as a number or a date if it is written as one."""
    return Notation(cell) if _NUMBER_OR_DATE.fullmatch(cell) else cell


def _altered(check: Verification) -> list[str]:
    return [say(_ALTERATIONS[how], name=name) for name, how in check.alterations.items()]


def recomputed(check: Verification, shown: int = SHOWN) -> list[str]:
    texts: list[str] = []
    for difference in check.differences:
        texts += [change_text(change, RECORDED_AND_RECOMPUTED) for change in difference.changes(shown)]
        if (rest := len(difference.cells) - shown) > 0:
            texts.append(say("... and {count:,} more in {table}.", count=rest, table=difference.name))
    return texts + check.faults

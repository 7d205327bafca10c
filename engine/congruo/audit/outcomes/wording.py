"""A listing of outcomes, in words."""

from congruo.audit.outcomes.listing import Listing, Outcome, StoredRecord
from congruo.audit.outcomes.reach import Reach
from congruo.audit.records.wording import recorded_days, revision_labels
from congruo.messages import OR, Message, Notation, counted, listed, plural, say
from congruo.output.scope import days_text
from congruo.output.terminal import Line, and_more
from congruo.rulesets.model import Program


def listing_lines(listing: Listing, limit: int | None) -> list[Line]:
    lines = [Line(headline(listing), "heading" if listing.passed else "warning")]
    lines += [Line(text, "warning", 1, "wrap") for text in faults(listing)]
    lines += [Line(text, depth=1, fit="wrap") for text in uses(listing)]
    sampled = listing.sampled_kinds
    for kind, count in listing.kinds.items():
        drawn = say("({count:,} in the sample)", count=sampled[kind]) if listing.sample else ""
        lines.append(Line(listed([Notation(f"{count:>7,}"), kind, drawn], " ")))
    if shown := listing.outcomes(limit):
        lines += [Line(""), Line(say("The sample:" if listing.sample else "The outcomes:"), "heading")]
    for outcome in shown:
        lines += [Line(row_text(outcome, with_table=True), depth=1, fit="wrap")]
        lines += [Line(outcome.command or outcome.record.name, "quiet", 2, "whole")]
    lines += [*and_more(listing.size - len(shown), 1), Line(""), Line(say("The records:"), "heading")]
    for record in listing.records:
        holds = say("{file}: {outcomes}.", file=record.name, outcomes=counted(record.count, "outcome"))
        lines.append(Line(holds, depth=1))
        lines.append(Line(scope_text(record), "quiet", 2, "wrap"))
    lines += [Line(""), *(Line(text, fit="wrap") for text in method(listing))]
    lines += [Line(say("Note: {note}", note=note), fit="wrap") for note in notes(listing)]
    return lines + ([Line(say("Wrote {file}.", file=listing.papers))] if listing.papers else [])


def headline(listing: Listing) -> str:
    if listing.clause is None:
        one, several = "{count:,} outcome in {records}.", "{count:,} outcomes in {records}."
    elif any(not reach.cited_in for _, _, reach in listing.reaches):
        one = "{count:,} outcome in {records} rests on {clause}."
        several = "{count:,} outcomes in {records} rest on {clause}."
    else:
        one = "{count:,} outcome in {records} cites {clause}."
        several = "{count:,} outcomes in {records} cite {clause}."
    text = plural(listing.count, one, several, records=counted(len(listing.records), "record"), clause=listing.clause)
    return text if listing.is_complete else listed([text, say("The list is incomplete.")], " ")


def faults(listing: Listing) -> list[str]:
    texts: list[str] = [say("{file} is left out. {why}", file=name, why=why) for name, why in listing.left_out.items()]
    for record in listing.records:
        if record.is_complete is False:
            texts.append(say("{file} holds an incomplete answer.", file=record.name))
        if record.unlisted:
            template = (
                "The rows of {file} that rest on {clauses}, and do not cite it, are not listed. "
                "They can be found only in a record that verifies."
            )
            texts.append(say(template, file=record.name, clauses=listed(record.unlisted)))
        if record.verdict not in (None, "verified"):
            texts.append(say("{file} does NOT verify: its stored results do not come out again.", file=record.name))
    return list(dict.fromkeys(texts))


def uses(listing: Listing) -> list[str]:
    """Say what a clause does besides standing in the column `clauses`."""
    texts: list[str] = []
    if traced := sorted({id for record in listing.records for id in record.traced}):
        template = (
            "No row cites {clauses}, so the results were computed again. A row is listed if an entry that cites it "
            "lies on the way to one of the row's values, even where it changed nothing. "
            "What lies behind a table, a link, an order or a calendar counts for every row that uses it."
        )
        texts.append(say(template, clauses=listed(traced, OR)))
    for program, id, reach in listing.reaches:
        rules = f"{program.revisions[0].ruleset} {program.revisions[0].id}"
        if not reach.decides_rows:
            heading = say("In {rules}, {clause} decides no row of the result tables.", rules=rules, clause=id)
            texts.append(listed([heading, *_other_uses(program, id, reach)], " "))
        elif reach.missed_in and reach.cited_in:
            template = "In {rules}, {clause} may also stand in the traces of rows of {tables} that do not cite it."
            texts.append(say(template, rules=rules, clause=id, tables=listed(reach.missed_in)))
    return list(dict.fromkeys(texts))


def _other_uses(program: Program, id: str, reach: Reach) -> list[Message]:
    templates = {
        "warnings": "It gives warnings, which are listed as its outcomes: {names}.",
        "refusals": "It refuses input, and a refused run has no record: {names}.",
        "notes": "It gives notes, which stand in a run's summary: {names}.",
        "totals": "It bears on totals, which stand in a run's summary: {names}.",
    }
    if texts := [say(templates[use], names=listed(getattr(reach, use))) for use in templates if getattr(reach, use)]:
        return texts
    if any(id in revision.cited for revision in program.revisions):
        return [say("It is cited only by entries that no result table reads.")]
    if reason := program.library.clauses[id].not_encoded:
        return [say("It is not encoded: {reason}", reason=reason)]
    return [say("No rule there cites it.")]


def row_text(outcome: Outcome, *, with_table: bool = False) -> str:
    return outcome.shape.cells({name: value for name, value in outcome.values.items() if value}, with_name=with_table)


def scope_text(record: StoredRecord) -> str:
    """Say what a record's run covered, as the record states it."""
    described, scope = record.description, record.description.get("scope")
    texts = [say("Rules: {rules}.", rules=listed(revision_labels(described)))]
    if at := described["options"]["at"]:
        texts.append(say("Judged at {at}.", at=Notation(at)))
    if not scope:
        return listed([*texts, say("congruo {release} recorded no scope.", release=record.made_by)], " ")
    days = days_text(recorded_days(described))
    if extent := listed([days, counted(scope["periods"], "period") if scope["periods"] else ""]):
        texts.append(say("Judged: {extent}.", extent=extent))
    templates = {"gaps": "Incomplete, with gaps: {gaps}.", "expected": "Expected gaps: {gaps}."}
    for part in templates:
        if gaps := listed(listed([gap["code"], Notation(f"{gap['count']:,}")], " ") for gap in scope[part]):
            texts.append(say(templates[part], gaps=gaps))
    return listed(texts, " ")


def method(listing: Listing) -> list[str]:
    """Say what was checked, and how the sample was drawn."""
    texts: list[str] = [say("The outcomes are the records' stored results, and each record's files match its digests.")]
    if recomputed := sum(record.verdict is not None for record in listing.records):
        one = "The record's results were computed again, for their traces."
        several = "The results of {recomputed:,} of {count:,} records were computed again, for their traces."
        texts.append(plural(len(listing.records), one, several, recomputed=recomputed))
    else:
        texts.append(say("Nothing was computed again: verifying a record, or opening a trace, does that."))
    if listing.sample:
        template = (
            "The sample of {size:,} was drawn with seed {seed}. Each outcome is ranked by the SHA-256 of the seed, "
            "its record's digest, its table and its number. "
            "The first of each kind is taken, and then the first of the rest."
        )
        texts.append(say(template, size=listing.size, seed=str(listing.sample.seed)))
    return texts


def notes(listing: Listing) -> list[str]:
    texts: list[str] = [
        say("{file} is a copy of another record, and is not counted.", file=name) for name in listing.copies
    ]
    for record in listing.records:
        name, programs = record.description["ruleset"], record.rules.programs
        if record.uncited:
            template = "These tables of {ruleset} have no `clauses`, and are not listed: {tables}."
            texts.append(say(template, ruleset=name, tables=listed(record.uncited)))
        if not programs:
            texts.append(
                say("This release refuses the rules in {file}, so its outcomes have no trace.", file=record.name)
            )
        if record.made_by == "0.2.0":
            texts.append(say("The records of congruo 0.2.0 may cite branches that were not taken."))
    return list(dict.fromkeys(texts))

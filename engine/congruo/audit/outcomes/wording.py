"""A listing of outcomes, in words."""

from congruo.audit.outcomes.listing import Listing, Outcome, StoredRecord, clauses_under
from congruo.audit.outcomes.reach import reach_of
from congruo.messages import counted, listed, plural, say
from congruo.output.scope import days_text
from congruo.output.terminal import Line, and_more


def listing_lines(listing: Listing, limit: int | None) -> list[Line]:
    lines = [Line(headline(listing), "heading" if listing.passed else "warning")]
    lines += [Line(text, "warning", 1, "wrap") for text in faults(listing)]
    template = "{count:>7,} {kind} ({sampled:,} in the sample)" if listing.sample else "{count:>7,} {kind}"
    sampled = listing.sampled_kinds
    lines += [Line(say(template, count=n, kind=kind, sampled=sampled[kind])) for kind, n in listing.kinds.items()]
    if shown := listing.outcomes(limit):
        lines += [Line(""), Line("The sample:" if listing.sample else "The outcomes:", "heading")]
    for outcome in shown:
        lines += [Line(f"{outcome.table} {row_text(outcome)}", depth=1, fit="wrap")]
        lines += [Line(outcome.command or outcome.record.name, "quiet", 2, "whole")]
    lines += [*and_more(listing.size - len(shown), 1), Line(""), Line("The records:", "heading")]
    for record in listing.records:
        lines.append(
            Line(say("{file}: {outcomes}.", file=record.name, outcomes=counted(record.count, "outcome")), depth=1)
        )
        lines.append(Line(scope_text(record), "quiet", 2, "wrap"))
    lines += [Line(""), *(Line(text, fit="wrap") for text in method(listing))]
    lines += [Line(say("Note: {note}", note=note), fit="wrap") for note in notes(listing)]
    return lines + ([Line(say("Wrote {file}.", file=listing.papers))] if listing.papers else [])


def headline(listing: Listing) -> str:
    if listing.clause is None:
        one, several = "{count:,} outcome in {records}.", "{count:,} outcomes in {records}."
    else:
        one, several = (
            "{count:,} outcome in {records} cites {clause}.",
            "{count:,} outcomes in {records} cite {clause}.",
        )
    text = plural(listing.count, one, several, records=counted(len(listing.records), "record"), clause=listing.clause)
    return text if listing.is_complete else listed([text, "The list is incomplete."], " ")


def faults(listing: Listing) -> list[str]:
    texts: list[str] = [say("{file} is left out. {why}", file=name, why=why) for name, why in listing.left_out.items()]
    for record in listing.records:
        if record.is_complete is False:
            texts.append(say("{file} holds an incomplete answer.", file=record.name))
        if record.unlisted:
            template = (
                "The results of {ruleset} can rest on {clauses}, which the column `clauses` never holds. "
                "Such outcomes are not listed, and only their traces show it."
            )
            texts.append(say(template, ruleset=record.description["ruleset"], clauses=listed(record.unlisted)))
        if listing.recomputed.get(record, "verified") != "verified":
            texts.append(say("{file} does NOT verify: its stored results do not come out again.", file=record.name))
    return list(dict.fromkeys(texts))


def row_text(outcome: Outcome) -> str:
    return " ".join(f"{name}={value}" for name, value in outcome.values.items() if value)


def scope_text(record: StoredRecord) -> str:
    """Say what a record's run covered, as the record states it."""
    described, scope = record.description, record.description.get("scope")
    texts = [say("Rules: {rules}.", rules=listed(described["revisions"]))]
    if at := described["options"]["at"]:
        texts.append(say("Judged at {at}.", at=at))
    if not scope:
        return listed([*texts, say("congruo {release} recorded no scope.", release=record.made_by)], " ")
    if extent := listed([days_text(scope["days"]), counted(scope["periods"], "period") if scope["periods"] else ""]):
        texts.append(say("Judged: {extent}.", extent=extent))
    for part, template in (("gaps", "Incomplete, with gaps: {gaps}."), ("expected", "Expected gaps: {gaps}.")):
        if scope[part]:
            texts.append(say(template, gaps=listed(f"{gap['code']} {gap['count']:,}" for gap in scope[part])))
    return listed(texts, " ")


def method(listing: Listing) -> list[str]:
    """Say what was checked, and how the sample was drawn."""
    texts = ["The outcomes are the records' stored results, and each record's files match its digests."]
    if listing.recomputed:
        template = "The results of {count:,} of {records} were computed again, for the traces in the working papers."
        texts.append(say(template, count=len(listing.recomputed), records=counted(len(listing.records), "record")))
    else:
        texts[0] = listed(
            [texts[0], "Nothing was computed again: verifying a record, or opening a trace, does that."], " "
        )
    if listing.sample:
        template = (
            "The sample of {size:,} was drawn with seed {seed}. Each outcome is ranked by the SHA-256 of the seed, "
            "its record's digest, its table and its number. "
            "The first of each kind is taken, and then the first of the rest."
        )
        texts.append(say(template, size=listing.size, seed=listing.sample.seed))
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
        elif any(clauses_under(listing.clause, each.followed & each.unfollowed) for each in map(reach_of, programs)):
            template = (
                "In {ruleset}, an entry that the column `clauses` does not follow cites this clause too. "
                "So it may also stand in the traces of outcomes that are not listed."
            )
            texts.append(say(template, ruleset=name))
        if record.made_by == "0.2.0":
            texts.append("The records of congruo 0.2.0 may cite branches that were not taken.")
    return list(dict.fromkeys(texts))

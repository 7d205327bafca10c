"""Gives a ledger's period in words, as data and as tables."""

import calendar
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import Any

import polars as pl

from congruo.audit.ledger.entries import CLAUSES, FiledRevision
from congruo.audit.ledger.period import AccountedDay, Daily, Judging, Period, PeriodTotal, RuleSetPeriod, Status
from congruo.evaluation.runs.outputs import Tally, added
from congruo.messages import FOR_PEOPLE, Option, counted, listed, plural, say
from congruo.output.findings import decimals, tally_data, tally_text
from congruo.output.scope import span_text, spans_text
from congruo.output.terminal import Line, and_more, with_readings
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE, sourcing_text
from congruo.snapshots.faults import some_named

MARKS: dict[Status, str] = {"clean": ".", "exceptions": "!", "incomplete": "?", "missing": "-"}
LABELS: dict[Status, str] = {
    "clean": say("clean"),
    "exceptions": say("with exceptions"),
    "incomplete": say("incomplete"),
    "missing": say("never checked"),
}
WEEKDAYS = (say("Mo"), say("Tu"), say("We"), say("Th"), say("Fr"), say("Sa"), say("Su"))
OVERLAP = say("A row counts under each clause that decided it, so these sums overlap.")
SHOWN = 3

_DAY = say("flow day")
_DOUBTS = {
    "provisional": say("judged before it was final"),
    "damaged": say("its entry or record is damaged"),
    "draft": say("judged by a draft"),
    "not_in_force": say("judged by a revision that was not in force"),
}


def heading(period: RuleSetPeriod) -> str:
    counts = (_count_text(len(days), status) for status in LABELS if (days := period.with_status(status)))
    span = span_text(period.days[0].day, period.days[-1].day)
    return say("{ruleset}, {days}: {counts}", ruleset=period.ruleset, days=span, counts=listed(counts))


def _count_text(count: int, status: Status) -> str:
    """Count days. In other languages than English, the words agree with the number."""
    return {
        "clean": plural(count, "{count:,} clean", "{count:,} clean"),
        "exceptions": plural(count, "{count:,} with exceptions", "{count:,} with exceptions"),
        "incomplete": plural(count, "{count:,} incomplete", "{count:,} incomplete"),
        "missing": plural(count, "{count:,} never checked", "{count:,} never checked"),
    }[status]


def months(period: RuleSetPeriod) -> dict[str, list[list[AccountedDay | None]]]:
    """Lay the days out in weeks, month by month. Weeks with no day of the period are left out."""
    found: dict[str, list[list[AccountedDay | None]]] = {}
    for month, own in groupby(period.days, lambda each: each.day.replace(day=1)):
        days = {each.day.day: each for each in own}
        weeks = (
            [days.get(number) for number in week]
            for week in calendar.Calendar().monthdayscalendar(month.year, month.month)
        )
        found[say("{year:04}-{month:02}", year=month.year, month=month.month)] = [week for week in weeks if any(week)]
    return found


def doubts_text(day: AccountedDay) -> str:
    return listed(_DOUBTS.get(code) or say("a gap ({code})", code=code) for code in day.doubts)


def exceptions_text(period: RuleSetPeriod, day: AccountedDay) -> str:
    return listed(
        say("{count:,} {finding}", count=count, finding=period.said(what)) for what, count in day.exceptions.items()
    )


def sum_text(total: PeriodTotal, tally: Tally, day: date | None = None) -> str:
    """Word a sum over the period, or over one `day` of it."""
    return tally_text(tally, total.unit, day not in total.lacking if day else not total.lacking)


def lacking_text(total: PeriodTotal) -> str:
    if not total.lacking:
        return ""
    return say("This is not the whole: it has no complete figure for {days}.", days=spans_text(total.lacking))


def split_label(period: RuleSetPeriod, column: str) -> str:
    return say("clause") if column == CLAUSES else period.label(column)


def name_text(period: RuleSetPeriod, total: PeriodTotal, column: str, name: str) -> str:
    """Word one of the names by which a total is split. The rules' codes have labels, and a user's names have none."""
    return listed(map(period.label, name.split(";")), ";") if column in total.coded else name


def rules_text(judging: Judging) -> str:
    revisions = (
        say(
            "{name} ({sourced}; {standing})",
            name=name,
            sourced=sourcing_text(each.sourced),
            standing=each.standing.text,
        )
        for name, each in judging.revisions.items()
    )
    return with_readings(revisions, judging.readings)


def is_signed(period: Period) -> bool:
    judgings = (judging for each in period.rulesets for judging in each.judgings)
    return any(revision.signed_by for judging in judgings for revision in judging.revisions.values())


def integrity_text(period: Period) -> str:
    if period.damage:
        one, several = "This ledger is DAMAGED in one place.", "This ledger is DAMAGED in {count:,} places."
        found = plural(len(period.damage), one, several)
    elif period.is_verified:
        found = say("The ledger verifies: every digest holds, and this period's records give the figures shown.")
    else:
        found = say("The chain of entries holds.")
    unopened = say("The records were not opened: {option} checks them.", option=Option("verify"))
    return found if period.is_verified else listed([found, unopened], " ")


def strays_text(period: Period) -> str:
    names = period.chain.strays
    return say("In the folder, and no part of the ledger: {names}.", names=some_named(names)) if names else ""


def period_lines(period: Period) -> list[Line]:
    lines = [line for each in period.rulesets for line in _ruleset_lines(each)]
    remarks = (NOT_A_SIGNATURE if is_signed(period) else "", strays_text(period))
    lines += [Line(text, "quiet") for text in remarks if text]
    lines.append(Line(integrity_text(period), "warning" if period.damage else "heading"))
    lines += [Line(each.message, "warning", 1, "wrap") for each in period.damage]
    return lines + (digest_lines(period.chain.last.digest) if period.chain.last else [])


def digest_lines(digest: str) -> list[Line]:
    advice = say("Keep this digest elsewhere. It shows later that no entry up to this one was removed or changed.")
    return [Line(say("Last digest of the ledger: {digest}", digest=digest)), Line(advice, "quiet")]


def _ruleset_lines(period: RuleSetPeriod) -> list[Line]:
    lines = [Line(heading(period), "heading")]
    for month, weeks in months(period).items():
        lines.append(Line(listed([month, *WEEKDAYS], "   "), "quiet", 1))
        for week in weeks:
            cells = (f"{each.day.day:>4}{MARKS[each.status]}" if each else " " * 5 for each in week)
            lines.append(Line((" " * 8 + "".join(cells)).rstrip(), depth=1))
    legend = (listed([MARKS[status], label], " ") for status, label in LABELS.items())
    lines.append(Line(listed(legend, "   "), "quiet", 1))
    if missing := period.with_status("missing"):
        lines.append(Line(say("Never checked: {days}.", days=spans_text(missing)), "warning", fit="wrap"))
    doubted: dict[str, list[date]] = {}
    for each in (each for each in period.days if each.doubts):
        doubted.setdefault(doubts_text(each), []).append(each.day)
    for why, days in doubted.items():
        lines.append(Line(say("Incomplete: {days}: {why}.", days=spans_text(days), why=why), "warning", fit="wrap"))
    if again := [each.day for each in period.days if each.superseded]:
        text = say("Run more than once, of which the last counts: {days}.", days=spans_text(again))
        lines.append(Line(text, fit="wrap"))
    for total in period.totals:
        lines += _total_lines(period, total)
    for judging in period.judgings:
        text = say("Rules for {days}: {rules}.", days=spans_text(judging.days), rules=rules_text(judging))
        lines.append(Line(text, fit="wrap"))
    return [*lines, Line("")]


def _total_lines(period: RuleSetPeriod, total: PeriodTotal) -> list[Line]:
    lines = [Line(say("{label}: {sum}", label=total.says, sum=sum_text(total, total.tally)), "heading")]
    if total.tally.is_unknown:
        return [*lines, Line(say("None of its {rows} has a value.", rows=counted(total.tally.rows, "row")), depth=1)]
    lines += [Line(lacking_text(total), "warning", 1, "wrap")] if total.lacking else []
    for column in total.by:
        if sums := total.largest(column):
            named = ((name_text(period, total, column, name), tally) for name, tally in sums[:SHOWN])
            parts: list[str] = [listed([name or say("(none)"), sum_text(total, tally)], " ") for name, tally in named]
            parts += [line.text for line in and_more(len(sums) - SHOWN, 0)]
            template = "By clause, with overlaps: {sums}" if column == CLAUSES else "By {column}: {sums}"
            text = say(template, column=period.label(column), sums=listed(parts, "; "))
            lines.append(Line(text, depth=1, fit="wrap"))
    return lines


def period_data(period: Period) -> dict[str, Any]:
    last = period.chain.last
    return {
        "format": 1,
        "passed": period.passed,
        "verified": period.is_verified and not period.damage,
        "digest": last and last.digest,
        "entries": last.number if last else 0,
        "damage": [
            {"entry": each.number, "days": list(map(str, each.days)), "message": each.message} for each in period.damage
        ],
        "unused": period.chain.strays,
        "days": [_day_data(each.ruleset, day) for each in period.rulesets for day in each.days],
        "totals": [_total_data(each.ruleset, total) for each in period.rulesets for total in each.totals],
        "rules": [
            {
                "ruleset": each.ruleset,
                "days": list(map(str, judging.days)),
                "readings": judging.readings,
                "revisions": [_revision_data(name, revision) for name, revision in judging.revisions.items()],
            }
            for each in period.rulesets
            for judging in each.judgings
        ],
    }


def _revision_data(name: str, filed: FiledRevision) -> dict[str, Any]:
    return {"revision": name, "sourced": filed.sourced, "standing": filed.standing.text, "signed_by": filed.signed_by}


def _day_data(ruleset: str, day: AccountedDay) -> dict[str, Any]:
    entry = day.entry
    return {
        "flow_day": str(day.day),
        "status": day.status,
        "ruleset": ruleset,
        "doubts": day.doubts,
        "exceptions": day.exceptions,
        "entry": entry and entry.number,
        "record": entry and entry.record_path,
        "record_digest": entry and entry.record,
        "at": entry.at.isoformat() if entry and entry.at else None,
        "filed_at": entry and entry.filed_at.isoformat(),
        "superseded": [each.record_path for each in day.superseded],
    }


def _total_data(ruleset: str, total: PeriodTotal) -> dict[str, Any]:
    lacking = set(total.lacking)

    def figures(days: Daily) -> dict[str, Any]:
        daily = {str(day): tally_data(tally, day not in lacking) for day, tally in days.items()}
        return {**tally_data(added(days.values()), not lacking), "days": daily}

    return {
        "ruleset": ruleset,
        "name": total.name,
        "says": total.says,
        "unit": total.unit,
        "lacking_days": list(map(str, total.lacking)),
        **figures(total.days),
        "by": {column: {name: figures(days) for name, days in names.items()} for column, names in total.by.items()},
    }


def period_tables(period: Period) -> dict[str, pl.DataFrame]:
    """Give the sheets of a workbook, in the reader's language. A sum that is not whole has only a known part."""
    days, rules, sums, daily = [], [], [], []
    for each in period.rulesets:
        for day in each.days:
            record, earlier = day.entry and day.entry.record_path, ", ".join(old.record_path for old in day.superseded)
            found = (LABELS[day.status], doubts_text(day), exceptions_text(each, day))
            days.append((each.ruleset, day.day, *found, record, earlier))
        rules += [(each.ruleset, spans_text(judging.days), rules_text(judging)) for judging in each.judgings]
        records = {day: entry.record_path for day, entry in each.entries.items()}
        for total in each.totals:
            lacking = set(total.lacking)
            splits = [
                (split_label(each, by), name_text(each, total, by, name), own)
                for by, names in total.by.items()
                for name, own in sorted(names.items())
            ]
            for by, name, own in [(say("(whole total)"), "", total.days), *splits]:
                labels = tuple(map(FOR_PEOPLE.text, (each.ruleset, total.says, total.unit, by, name)))
                sums.append(((*labels, spans_text(total.lacking)), added(own.values()), not lacking))
                daily += [((*labels, day, records[day]), tally, day not in lacking) for day, tally in own.items()]
    ruleset, in_record = say("rule set"), say("record")
    of_days = [ruleset, _DAY, say("status"), say("doubts"), say("exceptions"), in_record, say("superseded records")]
    of_sums = [ruleset, say("total"), say("unit of measure"), say("split by"), say("name")]
    about = [(say("ledger"), integrity_text(period)), *((say("damage"), each.message) for each in period.damage)]
    about += [(say("last digest"), period.chain.last.digest if period.chain.last else ""), (say("by clause"), OVERLAP)]
    sheets = {
        say("days"): _table(days, of_days),
        say("totals"): _sums_table(sums, [*of_sums, say("lacking days")]),
        say("totals by day"): _sums_table(daily, [*of_sums, _DAY, in_record]),
        say("rules"): _table(rules, [ruleset, say("days"), say("rules")]),
        say("about the ledger"): _table(about, [say("subject"), say("value")]),
    }
    return {FOR_PEOPLE.text(name): table for name, table in sheets.items()}


def _table(rows: Sequence[tuple[Any, ...]], header: Sequence[str]) -> pl.DataFrame:
    schema = {FOR_PEOPLE.text(name): pl.Date if name == _DAY else pl.String for name in header}
    return pl.DataFrame([tuple(map(FOR_PEOPLE.text, row)) for row in rows], schema, orient="row")


def _sums_table(rows: Sequence[tuple[tuple[Any, ...], Tally, bool]], header: Sequence[str]) -> pl.DataFrame:
    tallies = [(tally, is_complete and not tally.unvalued) for _, tally, is_complete in rows]
    figures = {
        say("value"): decimals(tally.known if is_whole else None for tally, is_whole in tallies),
        say("known part"): decimals(None if whole or tally.is_unknown else tally.known for tally, whole in tallies),
        say("rows"): pl.Series([tally.rows for tally, _ in tallies], dtype=pl.Int64),
        say("rows without a value"): pl.Series([tally.unvalued for tally, _ in tallies], dtype=pl.Int64),
    }
    columns = (column.alias(FOR_PEOPLE.text(name)) for name, column in figures.items())
    return _table([labels for labels, _, _ in rows], header).with_columns(columns)

"""Gives a ledger's period in words, as data and as tables."""

import calendar
from collections.abc import Sequence
from datetime import date
from itertools import groupby
from typing import Any

import polars as pl
from msgspec.structs import asdict

from congruo.audit.ledger.entries import CLAUSES
from congruo.audit.ledger.period import AccountedDay, Daily, Judging, Period, PeriodTotal, RuleSetPeriod, Status
from congruo.evaluation.runs.outputs import Tally, added
from congruo.messages import Option, counted, listed, plural, say
from congruo.output.findings import decimals, tally_data, tally_text
from congruo.output.scope import span_text, spans_text
from congruo.output.terminal import Line, and_more, with_readings
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE
from congruo.snapshots.faults import some_named

MARKS: dict[Status, str] = {"clean": ".", "exceptions": "!", "incomplete": "?", "missing": "-"}
LABELS: dict[Status, str] = {
    "clean": "clean",
    "exceptions": "with exceptions",
    "incomplete": "incomplete",
    "missing": "never checked",
}
WEEKDAYS = ("Mo", "Tu", "We", "Th", "Fr", "Sa", "Su")
OVERLAP = "A row counts under each clause that decided it, so these sums overlap."
SHOWN = 3

_DOUBTS = {
    "provisional": "judged before it was final",
    "damaged": "its entry or record is damaged",
    "draft": "judged by a draft",
    "not_in_force": "judged by a revision that was not in force",
}


def heading(period: RuleSetPeriod) -> str:
    counts = (
        say("{count:,} {status}", count=len(days), status=label)
        for status, label in LABELS.items()
        if (days := period.with_status(status))
    )
    span = span_text(period.days[0].day, period.days[-1].day)
    return say("{ruleset}, {days}: {counts}", ruleset=period.ruleset, days=span, counts=listed(counts))


def months(period: RuleSetPeriod) -> dict[str, list[list[AccountedDay | None]]]:
    """Lay the days out in weeks, month by month. Weeks with no day of the period are left out."""
    found = {}
    for month, own in groupby(period.days, lambda each: each.day.replace(day=1)):
        days = {each.day.day: each for each in own}
        weeks = (
            [days.get(number) for number in week]
            for week in calendar.Calendar().monthdayscalendar(month.year, month.month)
        )
        found[month.isoformat()[:7]] = [week for week in weeks if any(week)]
    return found


def doubts_text(day: AccountedDay) -> str:
    return listed(_DOUBTS.get(code) or say("a gap ({code})", code=code) for code in day.doubts)


def exceptions_text(day: AccountedDay) -> str:
    return listed(say("{count:,} {what}", count=count, what=what) for what, count in day.exceptions.items())


def sum_text(total: PeriodTotal, tally: Tally, day: date | None = None) -> str:
    """Word a sum over the period, or over one `day` of it."""
    return tally_text(tally, total.unit, day not in total.lacking if day else not total.lacking)


def lacking_text(total: PeriodTotal) -> str:
    if not total.lacking:
        return ""
    return say("This is not the whole: it has no complete figure for {days}.", days=spans_text(total.lacking))


def split_label(column: str) -> str:
    return "clause" if column == CLAUSES else column


def rules_text(judging: Judging) -> str:
    revisions = (
        say("{name} ({sourced}; {standing})", name=name, sourced=each.sourced, standing=each.standing)
        for name, each in judging.revisions.items()
    )
    return with_readings(revisions, judging.readings)


def is_signed(period: Period) -> bool:
    judgings = (judging for each in period.rulesets for judging in each.judgings)
    return any(revision.signed_by for judging in judgings for revision in judging.revisions.values())


def integrity_text(period: Period) -> str:
    if period.damage:
        one, several = "This ledger is DAMAGED in one place.", "This ledger is DAMAGED in {count:,} places."
        found: str = plural(len(period.damage), one, several)
    elif period.is_verified:
        found = "The ledger verifies: every digest holds, and this period's records give the figures shown."
    else:
        found = "The chain of entries holds."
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
    advice = "Keep this digest elsewhere. It shows later that no entry up to this one was removed or changed."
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
        lines += _total_lines(total)
    for judging in period.judgings:
        text = say("Rules for {days}: {rules}.", days=spans_text(judging.days), rules=rules_text(judging))
        lines.append(Line(text, fit="wrap"))
    return [*lines, Line("")]


def _total_lines(total: PeriodTotal) -> list[Line]:
    lines = [Line(say("{label}: {sum}", label=total.says, sum=sum_text(total, total.tally)), "heading")]
    if total.tally.is_unknown:
        return [*lines, Line(say("None of its {rows} has a value.", rows=counted(total.tally.rows, "row")), depth=1)]
    lines += [Line(lacking_text(total), "warning", 1, "wrap")] if total.lacking else []
    for column in total.by:
        if sums := total.largest(column):
            parts: list[str] = [listed([name or "(none)", sum_text(total, tally)], " ") for name, tally in sums[:SHOWN]]
            parts += [line.text for line in and_more(len(sums) - SHOWN, 0)]
            template = "By clause, with overlaps: {sums}" if column == CLAUSES else "By {column}: {sums}"
            text = say(template, column=column, sums=listed(parts, "; "))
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
                "revisions": [{"revision": name, **asdict(revision)} for name, revision in judging.revisions.items()],
            }
            for each in period.rulesets
            for judging in each.judgings
        ],
    }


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
    """Give the sheets of a workbook. A sum that is not whole has no `value`, and only a `known_part`."""
    days, rules, sums, daily = [], [], [], []
    for each in period.rulesets:
        for day in each.days:
            record, earlier = day.entry and day.entry.record_path, ", ".join(old.record_path for old in day.superseded)
            days.append((each.ruleset, day.day, day.status, doubts_text(day), exceptions_text(day), record, earlier))
        rules += [(each.ruleset, spans_text(judging.days), rules_text(judging)) for judging in each.judgings]
        records = {day: entry.record_path for day, entry in each.entries.items()}
        for total in each.totals:
            lacking = set(total.lacking)
            splits = [
                (split_label(by), name, own) for by, names in total.by.items() for name, own in sorted(names.items())
            ]
            for by, name, own in [("all", "", total.days), *splits]:
                labels = (each.ruleset, total.says, total.unit, by, name)
                sums.append(((*labels, spans_text(total.lacking)), added(own.values()), not lacking))
                daily += [((*labels, day, records[day]), tally, day not in lacking) for day, tally in own.items()]
    labels_header = ["ruleset", "total", "unit", "by", "name"]
    return {
        "days": _table(days, ["ruleset", "flow_day", "status", "doubts", "exceptions", "record", "superseded"]),
        "totals": _sums_table(sums, [*labels_header, "lacking_days"]),
        "totals by day": _sums_table(daily, [*labels_header, "flow_day", "record"]),
        "rules": _table(rules, ["ruleset", "days", "rules"]),
    }


def _table(rows: Sequence[tuple[object, ...]], header: list[str]) -> pl.DataFrame:
    return pl.DataFrame(rows, {name: pl.Date if name == "flow_day" else pl.String for name in header}, orient="row")


def _sums_table(rows: Sequence[tuple[tuple[object, ...], Tally, bool]], header: list[str]) -> pl.DataFrame:
    tallies = [(tally, is_complete and not tally.unvalued) for _, tally, is_complete in rows]
    return _table([labels for labels, _, _ in rows], header).with_columns(
        value=decimals(tally.known if is_whole else None for tally, is_whole in tallies),
        known_part=decimals(None if is_whole or tally.is_unknown else tally.known for tally, is_whole in tallies),
        rows=pl.Series([tally.rows for tally, _ in tallies], dtype=pl.Int64),
        rows_without_value=pl.Series([tally.unvalued for tally, _ in tallies], dtype=pl.Int64),
    )

"""Works out a run's figures day by day, as its entry in a ledger keeps them."""

from collections.abc import Mapping
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from typing import Any

import polars as pl

from congruo.audit.ledger.entries import CLAUSES, DayTotal, FiledDay, FiledRevision
from congruo.errors import Problem, UsageError
from congruo.evaluation.runs.outputs import INDEX, Tally, widened
from congruo.evaluation.runs.planning import Batch
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Node
from congruo.language.values import plain, plain_column
from congruo.messages import say
from congruo.rulesets.dependencies import NOW
from congruo.rulesets.identity.standing import is_draft, standing_of
from congruo.rulesets.model import Total
from congruo.time_zones import time_zone

NUMBER, DAY, TERM = "_number", "_day", "_term"

DRAFT, NOT_IN_FORCE = "draft", "not_in_force"
"""The doubts about a day's rules, which stand beside the codes of its gaps."""

_NOTHING = Tally(Decimal(0), 0, 0)


def days_of(run: Run, batch: Batch) -> list[date]:
    """A rule set that is judged by the instant gives a state of affairs, which belongs to that instant's day."""
    if run.ruleset.judged_by == "now" and run.options.at:
        return [run.options.at.astimezone(time_zone(run.ruleset.zone)).date()]
    return list(batch.days)


def filed_days(run: Run) -> list[FiledDay]:
    return sorted((day for batch in run.batches for day in _filed_days(run, batch)), key=lambda each: each.day)


def filed_revisions(run: Run) -> dict[str, FiledRevision]:
    return {
        f"{each.ruleset} {each.id}": FiledRevision.of(each.sourced, standing_of(run.library, each))
        for each in run.revisions
    }


def terms_of(run: Run, batch: Batch, total: Total) -> pl.DataFrame:
    """Return the rows of a total, each with its NUMBER in the output, its DAY, its TERM and its names."""
    output = batch.program.findings[total.finding].output
    rows = _found(run, batch, total.finding, {TERM: total.term, **total.by})
    names = [plain_column(rows[name], run.ruleset.zone).fill_null("").alias(name) for name in total.by]
    if batch.program.outputs[output].clauses:
        names.append(run.tables.take(output, rows[NUMBER], [CLAUSES])[CLAUSES].fill_null("").str.split(";"))
    return rows.with_columns(widened(rows[TERM]), *names)


def _found(run: Run, batch: Batch, finding: str, nodes: Mapping[str, Node]) -> pl.DataFrame:
    """Evaluate formulas on a finding's rows. DAY is null in a row that belongs to none of the batch's days."""
    program, days = batch.program, days_of(run, batch)
    behind = run.rows_behind(batch, program.findings[finding].output, run.found[finding][INDEX])
    rows = run.evaluation(batch).rows(program.table_of(finding)).take(pl.Series(behind.values(), dtype=pl.UInt32))
    frame = pl.DataFrame({NUMBER: pl.Series(behind.keys(), dtype=pl.UInt32)})
    day = pl.lit(days[0] if len(days) == 1 else None, pl.Date)
    if len(days) > 1 and (column := program.visible(program.table_of(finding)).get(run.ruleset.judged_by)):
        own = rows.evaluate(column)
        day = pl.when(own.is_in(days)).then(own)
    return frame.with_columns(day.alias(DAY), *(rows.evaluate(node).alias(name) for name, node in nodes.items()))


def _filed_days(run: Run, batch: Batch) -> list[FiledDay]:
    program, finals = batch.program, _final_instants(run, batch)
    revisions = [f"{revision.ruleset} {revision.id}" for revision in program.revisions]
    days = {
        day: FiledDay(day, revisions, _doubts(run, batch, day), {}, finals.get(day), []) for day in days_of(run, batch)
    }
    for name, finding in program.findings.items():
        if finding.strict and days:
            counts = dict(_found(run, batch, name, {})[DAY].value_counts().rows())
            for day, filed in days.items():
                if count := counts.get(day, 0) + counts.get(None, 0):
                    says = str(finding.note.says)
                    filed.exceptions[says] = filed.exceptions.get(says, 0) + count
    for name, total in program.totals.items() if days else ():
        terms = terms_of(run, batch, total)
        if terms[DAY].has_nulls():
            message = say("The total `{name}` has rows that belong to none of this run's days.", name=name)
            raise UsageError(Problem("unrecordable", message, hint=say("File one day at a time.")))
        tallies, columns = _tallies(terms, DAY), [each for each in terms.columns if each not in (NUMBER, DAY, TERM)]
        coded = [str(column) for column, node in total.by.items() if program.codes_of(node)]
        for day, filed in days.items():
            tally, by = tallies.get((day,), _NOTHING), {column: dict[str, Tally]() for column in columns}
            filed.totals.append(DayTotal(name, str(total.note.says), total.term.type.symbol, tally, by, coded))
        for column in columns:
            rows = terms.explode(CLAUSES) if terms[column].dtype == pl.List else terms
            for (day, value), tally in _tallies(rows, DAY, column).items():
                days[day].totals[-1].by[column][value] = tally
    return list(days.values())


def _tallies(terms: pl.DataFrame, *keys: str) -> dict[tuple[Any, ...], Tally]:
    term = pl.col(TERM)
    sums = terms.group_by(keys).agg(term.sum(), pl.len().alias(NUMBER), term.null_count().alias("_unvalued")).sort(keys)
    return {
        tuple(key): Tally(Decimal(plain(known, "UTC")), rows, unvalued) for *key, known, rows, unvalued in sums.rows()
    }


def _doubts(run: Run, batch: Batch, day: date) -> list[str]:
    """A gap about no day of the run is a gap in all of them, unless it only says that another day is absent."""
    own = set(run.days)
    doubts = [
        gap.code
        for gap in run.scope.gaps
        if day in gap.days or (gap.code not in batch.program.every_day and not gap.days <= own)
    ]
    if DRAFT in run.tables["warnings"]["code"] and any(
        is_draft(run.library, each) for each in (*batch.program.revisions, *run.past_revisions)
    ):
        doubts.append(DRAFT)
    if run.options.revision and run.ruleset.on(day) is not batch.program.revisions[0]:
        doubts.append(NOT_IN_FORCE)
    return doubts


def _final_instants(run: Run, batch: Batch) -> dict[date, datetime]:
    """Where the rules follow the clock, a day is final at its last check, or else when it ends."""
    program, zone = batch.program, time_zone(run.ruleset.zone)
    if program.dependencies.built_on([NOW]) == {NOW}:
        return {}
    finals = {day: datetime.combine(day + timedelta(days=1), time(), zone) for day in batch.days if day < date.max}
    if program.replay and (day_of_check := program.replay.checks.apart.get(run.ruleset.judged_by)):
        rows = run.evaluation(batch).rows(program.replay.checks.table)
        checks = pl.DataFrame({DAY: rows.evaluate(day_of_check), TERM: rows.evaluate(program.replay.checks.time)})
        finals |= dict(checks.drop_nulls().group_by(DAY).max().rows())
    return {day: at.astimezone(UTC) for day, at in finals.items()}

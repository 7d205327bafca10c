"""What a ledger says about a period, as an answer and as a file, and the rows behind each of its figures."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Unpack

import polars as pl
from typing_extensions import TypedDict

from congruo.audit.ledger.entries import CLAUSES, HEAD, Chain, Damage, Entry, read_chain
from congruo.audit.ledger.figures import DAY, NUMBER, TERM, days_of, terms_of
from congruo.audit.ledger.period import Period, account
from congruo.audit.ledger.wording import period_data, period_lines, period_tables
from congruo.errors import Cell, InputError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.outputs import Tables
from congruo.evaluation.runs.run import Run
from congruo.language.types import DATE
from congruo.messages import Option, Phrasing, listed, say
from congruo.operations import Assessment
from congruo.output.findings import amount_text
from congruo.output.publishing import publish_file
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import rules_folder
from congruo.snapshots.cells import read_value
from congruo.snapshots.loaded import value_text

SHOWN = 200
"""The most rows that are listed behind one figure."""


class PeriodRequest(TypedDict, total=False):
    """Which days of a ledger to show, and how closely to check it."""

    first: Annotated[str | date | None, Parameter("The first day. By default, the ledger's.", "DAY", spelt="from")]
    last: Annotated[str | date | None, Parameter("The last day. By default, the ledger's.", "DAY", spelt="to")]
    verify: Annotated[bool, Parameter("Check every record, and compute this period's again.", form="switch")]
    digest: Annotated[str | None, Parameter("A last digest that you kept, which must still be in the chain.", "SHA")]


def open_period(folder: Path, progress: Progress | None = None, **request: Unpack[PeriodRequest]) -> Period:
    first, last = _day(request.get("first"), "from"), _day(request.get("last"), "to")
    if first and last and last < first:
        raise UsageError(
            Problem("usage", say("{last} is earlier than {first}.", last=Option("to"), first=Option("from")))
        )
    chain = read_chain(folder)
    if not chain.last:
        hint = say("A run starts one when it is given {option}.", option=Option("ledger"))
        raise InputError(Problem("bad-ledger", say("This folder holds no ledger."), Cell(str(folder)), hint))
    damage = [*chain.damage, *_lost_digest(chain, chain.last.number, request.get("digest"))]
    if is_verified := request.get("verify", False):
        from congruo.audit.ledger.filing import record_damage

        def is_in_period(entry: Entry) -> bool:
            return any((first or day) <= day <= (last or day) for day in entry.dates)

        damage = sorted([*damage, *record_damage(chain, is_in_period, progress)])
    return Period(chain, account(chain, damage, first, last, rules_folder()), damage, is_verified)


def assess_period(period: Period) -> Assessment:
    """It has `passed` if nothing is damaged, and every day is clean."""
    return Assessment(period.passed, lambda: period_data(period), lambda: period_lines(period))


def last_record(period: Period) -> str | None:
    """Return the path, within the ledger, of the record of the period's last sound day."""
    entries = [day.entry for each in period.rulesets for day in each.days if day.entry and not day.is_damaged]
    return entries[-1].record_path if entries else None


def period_html(period: Period, phrasing: Phrasing) -> str:
    from congruo.html.ledger import period_fragment

    return period_fragment(period, phrasing)


def ledgers_under(folder: Path) -> list[str]:
    """Name the ledgers in a folder, and in the two levels under it."""
    heads = (head for pattern in ("", "*/", "*/*/") for head in folder.glob(pattern + HEAD))
    return sorted(head.parent.relative_to(folder).as_posix() for head in heads)


def check_period_file(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".xlsx"):
        message = say("A period is written as a page or a workbook.")
        raise UsageError(Problem("unknown-format", message, Cell(str(path)), say("End the name in .html or .xlsx.")))


def write_period(period: Period, path: Path, overwrite: bool = False) -> None:
    check_period_file(path)
    if path.suffix.lower() == ".html":
        from congruo.html.ledger import period_page
        from congruo.html.page import write_page

        write_page(period_page(period), path, period.chain.files, overwrite)
        return
    from congruo.output.workbook import workbook_writer

    writer = workbook_writer(Tables(period_tables(period)), "UTC")
    publish_file(path, writer, period.chain.files, overwrite)


def _day(given: str | date | None, option: str) -> date | None:
    return read_value(str(given), DATE, "UTC", listed([Option(option)])) if given else None


def _lost_digest(chain: Chain, number: int, kept: str | None) -> list[Damage]:
    if kept is None or kept.strip().lower() in chain.digests:
        return []
    if not re.fullmatch("[0-9a-f]{64}", kept.strip().lower()):
        hint = say("Give all 64 characters, as they were shown.")
        raise UsageError(Problem("usage", say("`{digest}` is not a SHA-256 digest.", digest=kept), hint=hint))
    return [
        Damage(
            number,
            say("No entry has the digest that you kept: entries were removed or rewritten, or this is another ledger."),
        )
    ]


@dataclass(frozen=True)
class AskedFigure:
    """One day's part of a total: all of it, or the rows that have a `name` in the column `by`."""

    day: date
    total: str
    by: str = ""
    name: str = ""


class TermRow(TypedDict):
    """A row behind a figure. `table`, `number` and `column` lead to its trace."""

    table: str
    number: int
    column: str
    key: str
    value: str


class OpenedEntry(TypedDict):
    """An entry's run, with the largest of the `count` rows behind the figure that was asked about."""

    result: str
    record: str
    rows: list[TermRow]
    count: int


def open_entry(
    folder: Path, number: int, figure: AskedFigure | None, hold: Callable[[Run], str], progress: Progress
) -> OpenedEntry:
    """Compute an entry's run again, and list the rows behind one of its figures. `hold` names the run."""
    from congruo.audit.ledger.filing import filed_run

    chain = read_chain(folder)
    if not (entry := next((each for each in chain.entries if each.number == number), None)):
        raise UsageError(Problem("bad-ledger", say("This ledger has no sound entry {number}.", number=number)))
    progress(say("computing its results again"), 0, 1)
    run = filed_run(chain, entry)
    rows, count = _rows_behind(run, figure) if figure else ([], 0)
    return {"result": hold(run), "record": entry.record_path, "rows": rows, "count": count}


def _rows_behind(run: Run, figure: AskedFigure) -> tuple[list[TermRow], int]:
    batch = next((each for each in run.batches if figure.day in days_of(run, each)), None)
    if not batch or not (total := batch.program.totals.get(figure.total)):
        raise UsageError(Problem("unknown-row", say("This entry has no such figure.")))
    terms = terms_of(run, batch, total).filter(pl.col(DAY) == figure.day)
    finding = batch.program.findings[total.finding]
    if figure.by in (*total.by, CLAUSES) and figure.by in terms.columns:
        names = terms[figure.by]
        terms = terms.filter(names.list.contains(figure.name) if names.dtype == pl.List else names == figure.name)
    shown = terms.sort(pl.col(TERM).abs(), descending=True, maintain_order=True).head(SHOWN)
    keys = batch.program.keys[batch.program.table_of(total.finding)]
    outputs = run.tables.take(finding.output, shown[NUMBER])

    def key(index: int) -> str:
        values = (each for each in outputs if each.name in keys)
        ruleset = run.ruleset
        return listed(listed([ruleset.label(each.name), value_text(each, index, ruleset.zone)], " ") for each in values)

    rows: list[TermRow] = [
        {
            "table": finding.output,
            "number": number,
            "column": total.column or finding.explain,
            "key": key(index),
            "value": say("not known") if term is None else amount_text(term, total.term.type.symbol),
        }
        for index, (number, term) in enumerate(shown.select(NUMBER, TERM).rows())
    ]
    return rows, len(terms)

"""What a ledger says about a period, as an answer and as a file."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated, TypedDict, Unpack

from congruo.audit.ledger.entries import Chain, Damage, Entry, read_chain
from congruo.audit.ledger.period import Period, account
from congruo.audit.ledger.wording import OVERLAP, integrity_text, period_data, period_lines, period_tables
from congruo.errors import Cell, InputError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.outputs import Tables
from congruo.language.types import DATE
from congruo.messages import Option, say
from congruo.operations import Assessment
from congruo.output.publishing import publish_file
from congruo.parameters import Parameter
from congruo.snapshots.cells import read_value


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
        raise InputError(Problem("bad-ledger", "This folder holds no ledger.", Cell(str(folder)), hint))
    damage = [*chain.damage, *_lost_digest(chain, chain.last.number, request.get("digest"))]
    if is_verified := request.get("verify", False):
        from congruo.audit.ledger.filing import record_damage

        def is_in_period(entry: Entry) -> bool:
            return any((first or day) <= day <= (last or day) for day in entry.dates)

        damage = sorted([*damage, *record_damage(chain, is_in_period, progress)])
    return Period(chain, account(chain, damage, first, last), damage, is_verified)


def assess_period(period: Period) -> Assessment:
    """It has `passed` if nothing is damaged, and every day is clean."""
    return Assessment(period.passed, lambda: period_data(period), lambda: period_lines(period))


def check_period_file(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".xlsx"):
        message = "A period is written as a page or a workbook."
        raise UsageError(Problem("unknown-format", message, Cell(str(path)), "End the name in .html or .xlsx."))


def write_period(period: Period, path: Path, overwrite: bool = False) -> None:
    check_period_file(path)
    if path.suffix.lower() == ".html":
        from congruo.html.ledger import period_page
        from congruo.html.page import write_page

        write_page(period_page(period), path, period.chain.files, overwrite)
        return
    from congruo.output.workbook import workbook_writer

    facts = [("ledger", integrity_text(period)), *(("damage", each.message) for each in period.damage)]
    facts += [("last digest", period.chain.last.digest if period.chain.last else ""), ("by clause", OVERLAP)]
    writer = workbook_writer(Tables(period_tables(period)), "UTC", facts=facts)
    publish_file(path, writer, period.chain.files, overwrite)


def _day(given: str | date | None, option: str) -> date | None:
    return read_value(str(given), DATE, "UTC", say("{option}", option=Option(option))) if given else None


def _lost_digest(chain: Chain, number: int, kept: str | None) -> list[Damage]:
    if kept is None or kept.strip().lower() in chain.digests:
        return []
    if not re.fullmatch("[0-9a-f]{64}", kept.strip().lower()):
        hint = "Give all 64 characters, as they were shown."
        raise UsageError(Problem("usage", say("`{digest}` is not a SHA-256 digest.", digest=kept), hint=hint))
    return [
        Damage(
            number,
            "No entry has the digest that you kept: entries were removed or rewritten, or this is another ledger.",
        )
    ]

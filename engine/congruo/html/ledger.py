"""A ledger's period as a page, and as the part of one that the workbench shows."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from congruo.audit.ledger import wording
from congruo.audit.ledger.period import Period, PeriodTotal, RuleSetPeriod
from congruo.html.charts import POINTS, Picture, by_day, draw
from congruo.html.page import ON_A_PAGE, fragment, render
from congruo.messages import Notation, Phrasing, say
from congruo.output.scope import spans_text
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE

NAMES = 100
"""The most names of one column that a total shows."""


def period_page(period: Period) -> str:
    return render("ledger.html", None, ["page.css", "report.css", "ledger.css"], [], **_context(period, ON_A_PAGE))


def period_fragment(period: Period, phrasing: Phrasing) -> str:
    return fragment("period.html", None, **_context(period, phrasing))


def _context(period: Period, phrasing: Phrasing) -> dict[str, Any]:
    return {
        "period": period,
        "integrity": phrasing.text(wording.integrity_text(period)),
        "wording": wording,
        "spans_text": spans_text,
        "picture_of": _picture,
        "most_names": NAMES,
        "not_a_signature": NOT_A_SIGNATURE,
    }


def _picture(period: RuleSetPeriod, total: PeriodTotal) -> Picture:
    """Draw a total by day. A day that is only in part has a series of its own, and a day with no figure has nothing."""
    known = {day: tally for day, tally in total.days.items() if not tally.is_unknown}
    partial = {day: tally.known for day, tally in known.items() if tally.unvalued or day in total.lacking}
    whole = {day: tally.known for day, tally in known.items() if day not in partial}
    series: dict[str, Mapping[date, Decimal | None]] = {
        say("whole"): {each.day: whole.get(each.day) for each in period.days}
    }
    panel = by_day(Notation(total.unit), series | ({say("in part"): partial} if partial else {}))
    return draw("bars" if len(period.days) <= POINTS["bars"] else "lines", panel, total.unit, "UTC")

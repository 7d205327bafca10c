"""What a page shows of a record that another release made, and whose results this one does not give."""

from dataclasses import dataclass

from congruo.audit.records.verification import Verification
from congruo.audit.records.wording import cause, recomputed, title
from congruo.html.page import render
from congruo.html.sheets import ROWS


@dataclass(frozen=True)
class RecordSection:
    """The part of a page that sets the recorded results beside what this release makes of them."""

    check: Verification
    limit: int = ROWS

    @property
    def cause(self) -> list[str]:
        return cause(self.check)

    @property
    def title(self) -> list[str]:
        return title(self.check.description)

    @property
    def differences(self) -> list[str]:
        return recomputed(self.check, shown=1000)


def record_page(check: Verification) -> str:
    """The page of a record whose run is refused: all that it holds is what was stored."""
    return render("record.html", None, ["page.css", "report.css"], [], record=RecordSection(check))

"""What a page shows of a record: its digest, whose rules it holds, and any results that this release does not give."""

from dataclasses import dataclass

from congruo.audit.records.verification import Verification
from congruo.audit.records.wording import cause, faults, recomputed, run_lines, title, whose_rules
from congruo.html.page import fragment, render
from congruo.html.sheets import ROWS
from congruo.output.terminal import Line
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE


@dataclass(frozen=True)
class RecordSection:
    """The parts of a page that tell of the record which it was made from."""

    check: Verification
    limit: int = ROWS

    @property
    def whose_rules(self) -> str:
        return whose_rules(self.check.rules)

    @property
    def cause(self) -> list[str]:
        return cause(self.check)

    @property
    def title(self) -> list[str]:
        return title(self.check)

    @property
    def run_lines(self) -> list[Line]:
        return run_lines(self.check)

    @property
    def differences(self) -> list[str]:
        return recomputed(self.check, shown=1000)

    @property
    def faults(self) -> list[str]:
        return faults(self.check)

    @property
    def signed(self) -> bool:
        return any(standing.signers for standing in self.check.rules.standings.values())


def verification_fragment(check: Verification) -> str:
    """The verdict on any record, even an altered one."""
    return fragment("verification.html", None, record=RecordSection(check, limit=200), not_a_signature=NOT_A_SIGNATURE)


def record_page(check: Verification) -> str:
    """The page of a record whose run is refused: all that it holds is what was stored."""
    return render("record.html", None, ["page.css", "report.css"], [], record=RecordSection(check))

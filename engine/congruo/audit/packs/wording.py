"""How a pack was answered, clause by clause: for a terminal, as JSON and as JUnit XML."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypedDict

from congruo.audit.comparison import Contrast, change_text
from congruo.audit.packs.answers import CaseResult, CaseStatus
from congruo.audit.packs.stored import Dependence
from congruo.messages import listed, say
from congruo.output.junit import JUnitCase, junit_xml
from congruo.output.terminal import Line, and_more

NO_CLAUSE = "(no clause)"

_EXPECTED_AND_ACTUAL = Contrast(
    "{subject}: actual {new}, expected {old}{by}",
    "{subject}: no such row is expected",
    "{subject}: this row is missing",
)
_COUNTS: dict[CaseStatus, str] = {
    "passed": "{count} passed",
    "differs": "{count} with differences",
    "incomplete": "{count} incomplete",
    "no_answer": "{count} with no answer",
}
_DETAILS = 3


class DifferenceData(TypedDict):
    """A value that differs. With no `column` it is a whole row, and the side that lacks it is null."""

    table: str
    key: dict[str, str]
    column: str | None
    expected: str | None
    actual: str | None


class CaseResultData(TypedDict):
    """How one case was answered."""

    case: str
    title: str
    status: CaseStatus
    clauses: list[str]
    depends_on: list[Dependence]
    differences: list[DifferenceData]
    gaps: list[str]


class AnsweredPackData(TypedDict):
    """How a pack was answered. `clauses` counts each clause's cases by their status."""

    format: Literal[1]
    ruleset: str
    only: list[str]
    passed: bool
    clauses: dict[str, dict[CaseStatus, int]]
    cases: list[CaseResultData]


@dataclass(frozen=True)
class AnsweredPack:
    """The answer of `reconcile` on a pack. The text details the first `limit` cases that did not pass."""

    ruleset: str
    only: Sequence[str]
    results: list[CaseResult]
    limit: int

    @property
    def passed(self) -> bool:
        return all(each.status == "passed" for each in self.results)

    @property
    def by_clause(self) -> dict[str, list[CaseResult]]:
        """A case stands under each of its clauses."""
        groups: dict[str, list[CaseResult]] = {}
        for result in self.results:
            for clause in result.case["clauses"] or [NO_CLAUSE]:
                groups.setdefault(clause, []).append(result)
        return dict(sorted(groups.items()))

    def to_dict(self) -> AnsweredPackData:
        return {
            "format": 1,
            "ruleset": self.ruleset,
            "only": list(self.only),
            "passed": self.passed,
            "clauses": {clause: dict(_counts(own)) for clause, own in self.by_clause.items()},
            "cases": list(map(_case_data, self.results)),
        }

    def lines(self) -> list[Line]:
        amiss = [each for each in self.results if each.status in ("differs", "incomplete")]
        unanswered = [each for each in self.results if each.status == "no_answer"]
        amiss += unanswered if len(unanswered) < len(self.results) else []
        lines = []
        for result in amiss[: self.limit]:
            texts = _faults(result)
            lines.append(Line(listed([result.name, result.case["title"]], ": "), "warning"))
            lines += [Line(text, depth=1, fit="lines") for text in texts[:_DETAILS]]
            lines += [*and_more(len(texts) - _DETAILS, 1), *(Line(text, "quiet", 1) for text in _marks(result))]
        lines += [*and_more(len(amiss) - self.limit, 0), Line("By clause", "heading")]
        width = max(map(len, self.by_clause))
        for clause, own in self.by_clause.items():
            style: Literal["plain", "warning"] = "plain" if _counts(own).keys() == {"passed"} else "warning"
            lines.append(Line(listed([clause.ljust(width), _tally(own)], "  "), style, 1))
        if self.only:
            lines.append(Line(say("Only these were compared: {names}.", names=listed(self.only)), "warning"))
        total = say("The cases of {ruleset}: {tally}", ruleset=self.ruleset, tally=_tally(self.results))
        return [*lines, Line(total, "heading" if self.passed else "warning")]

    def junit(self) -> str:
        """Each clause is a suite."""
        groups = self.by_clause.items()
        return junit_xml([({"name": id}, [self._junit_case(id, each) for each in own]) for id, own in groups])

    def _junit_case(self, clause: str, result: CaseResult) -> JUnitCase:
        properties = [("clause", id) for id in result.case["clauses"]]
        properties += [("depends_on", each["name"]) for each in result.case["depends_on"]]
        properties += [("only", name) for name in self.only]
        attributes = {"classname": clause, "name": f"{result.case['title']} ({result.name})"}
        case = JUnitCase(attributes, seconds=result.seconds, properties=properties)
        if result.status == "passed":
            return case
        texts = "\n".join([*_faults(result), *_marks(result)]).split("\n")
        return case._replace(outcome="failure", message=texts[0], details=texts)


def _counts(results: Sequence[CaseResult]) -> Counter[CaseStatus]:
    return Counter(each.status for each in results)


def _tally(results: Sequence[CaseResult]) -> str:
    counts = _counts(results)
    return listed(say(template, count=counts[status]) for status, template in _COUNTS.items() if counts[status])


def _faults(result: CaseResult) -> list[str]:
    if result.status == "no_answer":
        return ["This case has no answer in its folder `actual`."]
    return [*result.gaps, *(change_text(each, _EXPECTED_AND_ACTUAL) for each in result.differences)]


def _marks(result: CaseResult) -> list[str]:
    names = listed(each["name"] for each in result.case["depends_on"])
    template = "This case may depend on our readings or assumptions: {names}."
    return [say(template, names=names)] if names and result.differences else []


def _case_data(result: CaseResult) -> CaseResultData:
    return {
        "case": result.name,
        "title": result.case["title"],
        "status": result.status,
        "clauses": result.case["clauses"],
        "depends_on": result.case["depends_on"],
        "differences": [
            {"table": each.table, "key": each.key, "column": each.column, "expected": each.old, "actual": each.new}
            for each in result.differences
        ],
        "gaps": list(result.gaps),
    }

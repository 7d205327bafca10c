"""Coverage, for a terminal and as JSON."""

from dataclasses import dataclass
from typing import Literal, TypedDict

from congruo.authoring.coverage.branches import Branch
from congruo.authoring.coverage.measuring import ClauseCoverage, Coverage
from congruo.authoring.places import ExampleData, PlaceData, at, example_data, failing_section, place_data, section
from congruo.messages import counted, listed, plural, say
from congruo.output.terminal import Line, clipped


def coverage_lines(coverage: Coverage, *, full: bool) -> list[Line]:
    """With `full`, each clause's rules and scenarios are named, and not just counted."""
    clauses, branches = coverage.missed_clauses, coverage.missed_branches
    width, table = max(map(len, coverage.clauses), default=0), list[str]()
    for id, each in coverage.clauses.items():
        if full:
            table.append(f"{id} ({each.clause.citation})")
            for entry, place in each.rules.items():
                table.append(say("  rule      {place}: {entry}", place=at(place), entry=entry))
            for example in each.scenarios:
                table.append(say("  scenario  {place}: {title}", place=at(example), title=example.title))
        else:
            rules, scenarios = counted(len(each.rules), "rule"), counted(len(each.scenarios), "scenario")
            table.append(
                say("{clause} {rules:9} {scenarios}", clause=f"{id:{width}} ", rules=rules, scenarios=scenarios)
            )
    gaps = [listed([at(branch.place), coverage.branches[branch], _unreached(branch)], ": ") for branch in branches]
    return [
        *section(say("Clauses of {ruleset}", ruleset=subject(coverage)), table),
        *section("Clauses not reached", [listed([each.clause.id, why_not(each)], ": ") for each in clauses]),
        *section("Branches not reached", list[str](gaps)),
        *failing_section(coverage.having("failed")),
        *(Line(text, "quiet") for text in uncounted_texts(coverage)),
        Line(total_text(coverage), "heading" if coverage.complete else "warning"),
    ]


def subject(coverage: Coverage) -> str:
    return f"{coverage.ruleset} {coverage.revision.id}" if coverage.revision else coverage.ruleset


def total_text(coverage: Coverage) -> str:
    return say(
        "{ruleset}: {clauses} of {all_clauses} clauses and {branches} of {all_branches} branches "
        "reached by {scenarios}",
        ruleset=subject(coverage),
        clauses=len(coverage.clauses) - len(coverage.missed_clauses),
        all_clauses=len(coverage.clauses),
        branches=len(coverage.branches) - len(coverage.missed_branches),
        all_branches=len(coverage.branches),
        scenarios=counted(len(coverage.having("passed")), "scenario"),
    )


def uncounted_texts(coverage: Coverage) -> list[str]:
    failed, retired = len(coverage.having("failed")), len(coverage.having("retired"))
    texts = [
        (failed, plural(failed, "1 scenario fails.", "{count} scenarios fail.")),
        (retired, plural(retired, "1 inherited scenario is retired.", "{count} inherited scenarios are retired.")),
    ]
    return [text for count, text in texts if count]


def _unreached(branch: Branch) -> str:
    return say(branch.side.unreached, formula=clipped(branch.text, 80))


def why_not(each: ClauseCoverage) -> str:
    if not each.rules:
        return "no rule cites it, and the register does not say why"
    if each.idle:
        return say(
            "{scenario} has its tag, but evaluates nothing that cites it, such as {entry}",
            scenario=at(each.idle[0]),
            entry=next(iter(each.rules)),
        )
    return say("no passing scenario is tagged @{clause}", clause=each.clause.id)


class RuleData(PlaceData):
    """An entry that cites a clause."""

    entry: str


class ClauseData(TypedDict):
    """A clause. The scenarios that are `only_tagged` evaluate none of its rules."""

    id: str
    citation: str
    reached: bool
    rules: list[RuleData]
    scenarios: list[ExampleData]
    only_tagged: list[ExampleData]


class BranchData(RuleData):
    """One `outcome` that a formula can have."""

    formula: str
    outcome: str
    reached: bool


class RuleSetCoverageData(TypedDict):
    """The coverage of one rule set. With no `revision`, it is that of all its revisions."""

    ruleset: str
    revision: str | None
    complete: bool
    scenarios: int
    failing: list[ExampleData]
    retired: list[ExampleData]
    clauses: list[ClauseData]
    branches: list[BranchData]


class CoverageData(TypedDict):
    """The coverage of each rule set that was measured."""

    format: Literal[1]
    rulesets: list[RuleSetCoverageData]


@dataclass(frozen=True)
class Covered:
    """The answer of `coverage`. It has `passed` if no scenario fails and they leave no gap."""

    found: list[Coverage]
    full: bool

    @property
    def passed(self) -> bool:
        return all(each.complete for each in self.found)

    def to_dict(self) -> CoverageData:
        return {"format": 1, "rulesets": list(map(_coverage_data, self.found))}

    def lines(self) -> list[Line]:
        return [line for each in self.found for line in (Line(""), *coverage_lines(each, full=self.full))][1:]


def _coverage_data(coverage: Coverage) -> RuleSetCoverageData:
    return {
        "ruleset": coverage.ruleset,
        "revision": coverage.revision.id if coverage.revision else None,
        "complete": coverage.complete,
        "scenarios": len(coverage.results),
        "failing": list(map(example_data, coverage.having("failed"))),
        "retired": list(map(example_data, coverage.having("retired"))),
        "clauses": [
            {
                "id": id,
                "citation": each.clause.citation,
                "reached": bool(each.scenarios),
                "rules": [{"entry": entry, **place_data(place)} for entry, place in each.rules.items()],
                "scenarios": list(map(example_data, each.scenarios)),
                "only_tagged": list(map(example_data, each.idle)),
            }
            for id, each in coverage.clauses.items()
        ],
        "branches": [
            {
                "entry": entry,
                "formula": branch.text,
                "outcome": branch.side.name,
                "reached": branch in coverage.taken,
                **place_data(branch.place),
            }
            for branch, entry in coverage.branches.items()
        ],
    }

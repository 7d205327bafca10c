"""Coverage, for a terminal and as JSON."""

from typing import Any

from congruo.authoring.coverage.measuring import ClauseCoverage, Coverage
from congruo.authoring.places import at, failing_section, place_json, section
from congruo.messages import counted
from congruo.output.terminal import Line, clipped


def coverage_lines(coverage: Coverage, *, full: bool) -> list[Line]:
    """With `full`, each clause's rules and scenarios are named, and not just counted."""
    clauses, branches, name = coverage.missed_clauses, coverage.missed_branches, coverage.ruleset
    width, table = max(map(len, coverage.clauses), default=0), []
    for id, each in coverage.clauses.items():
        if full:
            table += [f"{id} ({each.clause.citation})"]
            table += [f"  rule      {at(place)}: {entry}" for entry, place in each.rules.items()]
            table += [f"  scenario  {at(example)}: {example.title}" for example in each.scenarios]
        else:
            rules, scenarios = counted(len(each.rules), "rule"), counted(len(each.scenarios), "scenario")
            table += [f"{id:{width}}  {rules:9} {scenarios}"]
    gaps = [
        f"{at(branch.place)}: {coverage.branches[branch]}: "
        f"no scenario where `{clipped(branch.text, 80)}` {branch.outcome}"
        for branch in branches
    ]
    total = (
        f"{name}: {len(coverage.clauses) - len(clauses)} of {len(coverage.clauses)} clauses and "
        f"{len(coverage.branches) - len(branches)} of {len(coverage.branches)} branches reached by "
        + counted(coverage.scenarios - len(coverage.failing), "scenario")
    )
    return [
        *section(f"Clauses of {name}", table),
        *section("Clauses not reached", [f"{each.clause.id}: {_why_not(each)}" for each in clauses]),
        *section("Branches not reached", gaps),
        *failing_section(coverage.failing),
        Line(total, "heading" if coverage.complete else "warning"),
    ]


def _why_not(each: ClauseCoverage) -> str:
    if not each.rules:
        return "no rule cites it, and the register does not say why"
    if each.idle:
        return f"{at(each.idle[0])} has its tag, but evaluates nothing that cites it, such as {next(iter(each.rules))}"
    return f"no passing scenario is tagged @{each.clause.id}"


def coverage_json(coverage: Coverage) -> dict[str, Any]:
    return {
        "ruleset": coverage.ruleset,
        "complete": coverage.complete,
        "scenarios": coverage.scenarios,
        "failing": list(map(place_json, coverage.failing)),
        "clauses": [
            {
                "id": id,
                "citation": each.clause.citation,
                "reached": bool(each.scenarios),
                "rules": [{"entry": entry} | place_json(place) for entry, place in each.rules.items()],
                "scenarios": list(map(place_json, each.scenarios)),
                "only_tagged": list(map(place_json, each.idle)),
            }
            for id, each in coverage.clauses.items()
        ],
        "branches": [
            {"entry": entry, "formula": branch.text, "outcome": branch.outcome, "reached": branch in coverage.taken}
            | place_json(branch.place)
            for branch, entry in coverage.branches.items()
        ],
    }

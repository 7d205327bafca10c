"""Coverage, for a terminal and as JSON."""

from typing import Any

from congruo.authoring.coverage.branches import Branch
from congruo.authoring.coverage.measuring import ClauseCoverage, Coverage
from congruo.authoring.places import at, failing_section, place_json, section
from congruo.messages import counted, listed, say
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
    total = say(
        "{ruleset}: {clauses} of {all_clauses} clauses and {branches} of {all_branches} branches "
        "reached by {scenarios}",
        ruleset=coverage.ruleset,
        clauses=len(coverage.clauses) - len(clauses),
        all_clauses=len(coverage.clauses),
        branches=len(coverage.branches) - len(branches),
        all_branches=len(coverage.branches),
        scenarios=counted(coverage.scenarios - len(coverage.failing), "scenario"),
    )
    return [
        *section(say("Clauses of {ruleset}", ruleset=coverage.ruleset), table),
        *section("Clauses not reached", [listed([each.clause.id, _why_not(each)], ": ") for each in clauses]),
        *section("Branches not reached", list[str](gaps)),
        *failing_section(coverage.failing),
        Line(total, "heading" if coverage.complete else "warning"),
    ]


def _unreached(branch: Branch) -> str:
    return say(branch.side.unreached, formula=clipped(branch.text, 80))


def _why_not(each: ClauseCoverage) -> str:
    if not each.rules:
        return "no rule cites it, and the register does not say why"
    if each.idle:
        return say(
            "{scenario} has its tag, but evaluates nothing that cites it, such as {entry}",
            scenario=at(each.idle[0]),
            entry=next(iter(each.rules)),
        )
    return say("no passing scenario is tagged @{clause}", clause=each.clause.id)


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
            {"entry": entry, "formula": branch.text, "outcome": branch.side.name, "reached": branch in coverage.taken}
            | place_json(branch.place)
            for branch, entry in coverage.branches.items()
        ],
    }

"""The rule sets of a folder, with their revisions' dates, sourcing and seals."""

from datetime import date
from typing import Any

from congruo.errors import RuleError
from congruo.output.terminal import Line, origin
from congruo.rulesets.identity import seals
from congruo.rulesets.loading.library import Library, Revision, RuleSet
from congruo.trace.tree import printable

_SEALS = {"sealed": "sealed", "unsealed": "not sealed", "broken": "SEAL BROKEN", "unreadable": "SEAL UNREADABLE"}


def seal_state(library: Library, revision: Revision) -> str:
    try:
        return seals.state(library, revision)
    except RuleError:
        return "unreadable"


def standing(library: Library, revision: Revision) -> str:
    """A revision on one line: its name, sourcing, dates and seal."""
    return f"{revision.label}, {revision.in_force}, {_SEALS[seal_state(library, revision)]}"


def revision_data(library: Library, revision: Revision) -> dict[str, Any]:
    first, last = revision.days or (date.min, date.max)
    return {
        "revision": revision.id,
        "amends": revision.header.get("amends"),
        "on_request": not revision.days,
        "from": str(first) if first > date.min else None,
        "to": str(last) if last < date.max else None,
        "sourced": revision.sourced,
        "says": revision.header.get("says"),
        "seal": seal_state(library, revision),
    }


def listing_data(library: Library, rulesets: list[RuleSet]) -> dict[str, Any]:
    return {
        "format": 1,
        "rules_from": library.rules_from,
        "rulesets": [
            {
                **{name: ruleset.manifest.get(name) for name in ("ruleset", "title", "says", "time_zone")},
                "revisions": [revision_data(library, revision) for revision in ruleset.revisions.values()],
            }
            for ruleset in rulesets
        ],
    }


def listing(library: Library, rulesets: list[RuleSet]) -> list[Line]:
    rows = {revision: _cells(library, revision) for ruleset in rulesets for revision in ruleset.revisions.values()}
    widths = [max(map(len, column)) for column in zip(*rows.values(), strict=True)]
    lines = []
    for ruleset in rulesets:
        lines.append(Line(printable(f"{ruleset.name}: {ruleset.manifest['title']}"), "heading"))
        lines += [Line(printable(f"  {says}"), "quiet") for says in ruleset.manifest.texts("says")]
        for cells in map(rows.__getitem__, ruleset.revisions.values()):
            text = "    " + "  ".join(map(str.ljust, cells, widths)).rstrip()
            lines.append(Line(text, "warning" if cells[3].isupper() else "plain"))
        lines.append(Line(""))
    return [*lines, Line(f"{origin(library)}.", "quiet")]


def _cells(library: Library, revision: Revision) -> list[str]:
    amends = "".join(f"amends {id}" for id in revision.header.texts("amends"))
    return [revision.id, revision.in_force, revision.sourced, _SEALS[seal_state(library, revision)], amends]

"""The rule sets of a folder, with their revisions' dates, sourcing and standing."""

from datetime import date
from typing import Literal

from typing_extensions import TypedDict

from congruo.authoring.project.folder import upgrade_notice
from congruo.messages import printable
from congruo.output.terminal import Line, origin
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE, StandingData, label_of, sourcing_of, standing_of
from congruo.rulesets.loading.library import Library, Revision, RuleSet

_Days = TypedDict("_Days", {"from": str | None, "to": str | None})
_Tenure = TypedDict("_Tenure", {"from": str | None, "to": str | None, "except": list[_Days]})


class ListedRevision(_Tenure, StandingData):
    """A revision, with the days on which it is in force."""

    revision: str
    amends: str | None
    on_request: bool
    sourced: str
    says: str | None


class ListedRuleSet(TypedDict):
    """A rule set with its revisions. `ruleset` is the name that a command or a call takes."""

    ruleset: str
    title: str
    says: str | None
    time_zone: str
    revisions: list[ListedRevision]


class RuleSetList(TypedDict):
    """The rule sets of a folder. `upgrade` says so if a later release has other rules than the project's."""

    format: Literal[1]
    rules_from: str
    upgrade: str | None
    rulesets: list[ListedRuleSet]


def standing(library: Library, revision: Revision) -> str:
    """A revision on one line: its name, sourcing, dates and standing."""
    return f"{label_of(library, revision)}, {revision.in_force}, {standing_of(library, revision)}"


def revision_data(library: Library, revision: Revision) -> ListedRevision:
    first, last = revision.days or (date.min, date.max)
    return {
        "revision": revision.id,
        "amends": revision.header.get("amends"),
        "on_request": not revision.days,
        "from": str(first) if first > date.min else None,
        "to": str(last) if last < date.max else None,
        "except": [{"from": str(days.first), "to": str(days.last)} for days in revision.breaks],
        "sourced": revision.sourced,
        "says": revision.header.get("says"),
        **standing_of(library, revision).to_dict(),
    }


def listing_data(library: Library, rulesets: list[RuleSet]) -> RuleSetList:
    return {
        "format": 1,
        "rules_from": library.rules_from,
        "upgrade": upgrade_notice(library),
        "rulesets": [
            {
                "ruleset": ruleset.name,
                "title": ruleset.manifest["title"],
                "says": ruleset.manifest.get("says"),
                "time_zone": ruleset.zone,
                "revisions": [revision_data(library, revision) for revision in ruleset.revisions.values()],
            }
            for ruleset in rulesets
        ],
    }


def listing(library: Library, rulesets: list[RuleSet]) -> list[Line]:
    rows = {revision: _cells(library, revision) for ruleset in rulesets for revision in ruleset.revisions.values()}
    standings = {revision: standing_of(library, revision) for revision in rows}
    widths = [max(map(len, column)) for column in zip(*rows.values(), strict=True)]
    lines = []
    for ruleset in rulesets:
        lines.append(Line(printable(f"{ruleset.name}: {ruleset.manifest['title']}"), "heading"))
        lines += [Line(printable(f"  {says}"), "quiet") for says in ruleset.manifest.texts("says")]
        for revision in ruleset.revisions.values():
            text = "    " + "  ".join([*map(str.ljust, rows[revision], widths), str(standings[revision])])
            lines.append(Line(printable(text), "warning" if standings[revision].is_alarming else "plain"))
            if revision.breaks:
                lines.append(Line(f"    {'':{widths[0]}}  except {', '.join(map(str, revision.breaks))}", "quiet"))
        lines.append(Line(""))
    if any(each.signers for each in standings.values()):
        lines.append(Line(NOT_A_SIGNATURE, "quiet"))
    if notice := upgrade_notice(library):
        lines.append(Line(printable(notice)))
    return [*lines, Line(f"{origin(library)}.", "quiet")]


def _cells(library: Library, revision: Revision) -> list[str]:
    amends = "".join(f"amends {id}" for id in revision.header.texts("amends"))
    return [revision.id, str(revision.days or revision.in_force), sourcing_of(library, revision), amends]

"""Showing the rules as they stand: `list`, `show`, `diff`, `book` and `notice`."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Literal, Unpack

from typing_extensions import TypedDict

from congruo.authoring.places import origin_line
from congruo.authoring.project.folder import upgrade_notice
from congruo.authoring.revisions import ComparedRevision, ConsolidatedView, Differences, ListedRevision, revision_data
from congruo.authoring.scenarios.features import examples
from congruo.errors import Problem, RuleError
from congruo.messages import FOR_PEOPLE, fitted, listed, say
from congruo.output.terminal import Line
from congruo.parameters import Parameter
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE, reservations_text, sourcing_of, standing_of
from congruo.rulesets.loading.library import Library, Location, Revision, RuleSet, RulesSource, open_library
from congruo.running.request import WhichRules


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


@dataclass(frozen=True)
class Listing:
    """The rule sets of a folder that can be read, and the `problems` of those that cannot."""

    library: Library
    rulesets: list[RuleSet]
    problems: list[Problem]

    def to_dict(self) -> RuleSetList:
        return {
            "format": 1,
            "rules_from": self.library.rules_from,
            "upgrade": upgrade_notice(self.library),
            "rulesets": [
                {
                    "ruleset": ruleset.name,
                    "title": ruleset.manifest["title"],
                    "says": ruleset.manifest.get("says"),
                    "time_zone": ruleset.zone,
                    "revisions": [revision_data(self.library, revision) for revision in ruleset.revisions.values()],
                }
                for ruleset in self.rulesets
            ],
        }

    def lines(self) -> list[Line]:
        rows = {revision: self._cells(revision) for each in self.rulesets for revision in each.revisions.values()}
        standings = {revision: standing_of(self.library, revision) for revision in rows}
        widths = [max(len(FOR_PEOPLE.text(cell)) for cell in column) for column in zip(*rows.values(), strict=True)]
        lines = []
        for ruleset in self.rulesets:
            lines.append(Line(listed([ruleset.name, ruleset.title], ": "), "heading"))
            lines += [Line(ruleset.says, "quiet", 1)] if ruleset.says else []
            for revision in ruleset.revisions.values():
                standing = standings[revision]
                text = listed([*map(_padded, rows[revision], widths), standing.text], "  ")
                lines.append(Line(text, "warning" if standing.is_alarming or standing.reserved else "plain", 2))
                notes = [say("except {days}", days=listed(revision.breaks))] if revision.breaks else []
                notes += map(reservations_text, standing.reserved)
                lines += [Line(listed([" " * widths[0], note], "  "), "quiet", 2) for note in notes]
                for fault in ruleset.succession.faults(revision.id):
                    note = say("{fault} `congruo lint` says what to do.", fault=fault.message)
                    lines.append(Line(listed([" " * widths[0], note], "  "), "warning", 2))
            lines.append(Line(""))
        if any(each.signers for each in standings.values()):
            lines.append(Line(NOT_A_SIGNATURE, "quiet"))
        if notice := upgrade_notice(self.library):
            lines.append(Line(notice))
        return [*lines, origin_line(self.library)]

    def raise_problems(self) -> None:
        if self.problems:
            raise RuleError(*self.problems)

    def _cells(self, revision: Revision) -> list[str]:
        base = revision.header.get("amends")
        template = "corrects {base}" if "corrects" in revision.header else "amends {base}"
        amends = say(template, base=base) if base else ""
        if revision.extends and not base:
            amends = say("extends {ruleset}", ruleset=revision.extends)
        days = revision.days.described() if revision.days else revision.in_force
        return [revision.id, days, sourcing_of(self.library, revision), amends]


def _padded(cell: str, width: int) -> str:
    return fitted(cell, lambda text: text.ljust(width))


def list_rulesets(**request: Unpack[WhichRules]) -> Listing:
    """List the rule sets with their revisions. One that cannot be read does not hide the others."""
    library = open_library(request.get("rules"))
    readable = []
    problems: list[Problem] = []
    for name in library.names:
        try:
            readable.append(library.ruleset(name))
        except RuleError as failure:
            problems += failure.problems
    return Listing(library, readable, problems)


class ShowRequest(WhichRules, total=False):
    """Which revision to show, and how much of it."""

    revision: Annotated[str | None, Parameter("By default, the last to come into force.", "ID")]
    readings: Annotated[bool, Parameter("Only where the text had to be interpreted.", form="switch")]


def show_revision(ruleset: str, words: Sequence[str] = (), **request: Unpack[ShowRequest]) -> ConsolidatedView:
    """Give a revision with all that it inherits, or only its entries that are named like one of the `words`."""
    library, id = open_library(request.get("rules")), request.get("revision")
    known = library.ruleset(ruleset)
    return ConsolidatedView(library, known.revision(id) if id else known.latest, words, request.get("readings", False))


class DiffRequest(WhichRules, total=False):
    """Where the two revisions come from."""

    old_rules: Annotated[RulesSource, Parameter("Take OLD from this folder of rules.", "DIR", "path", "old-rules")]


def diff(ruleset: str, old: str, new: str, **request: Unpack[DiffRequest]) -> Differences:
    """Compare two revisions by their meaning. Layout and comments do not count."""
    library = open_library(request.get("rules"))
    old_library = open_library(request.get("old_rules") or library)
    return Differences(
        ComparedRevision(old_library, old_library.ruleset(ruleset).revision(old)),
        ComparedRevision(library, library.ruleset(ruleset).revision(new)),
    )


def write_book(path: Location, *, rules: Location | None = None, overwrite: bool = False) -> None:
    """Write the rule sets as one HTML page: each clause beside its formulas, readings, scenarios and history."""
    from congruo.html.book import book
    from congruo.html.page import write_page

    library = open_library(rules)
    page = book(library, examples(rules))
    write_page(page, path, [Path(library.root, name) for name in library.files], overwrite)


def write_notice(
    ruleset: str, id: str, path: Location, *, rules: Location | None = None, overwrite: bool = False
) -> None:
    """Write what one revision changes as one page to print."""
    from congruo.html.book import notice
    from congruo.html.page import write_page

    library = open_library(rules)
    page = notice(library, library.ruleset(ruleset).revision(id))
    write_page(page, path, [Path(library.root, name) for name in library.files], overwrite)

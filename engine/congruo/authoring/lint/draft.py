"""A revision under inspection for slips, beside the one that it amends."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from congruo.authoring.coverage.sites import sites
from congruo.errors import Problem
from congruo.language.source import Text
from congruo.language.tree import Node
from congruo.messages import Message, listed
from congruo.rulesets.constructs import Address
from congruo.rulesets.identity.pairings import checks
from congruo.rulesets.loading.library import Revision
from congruo.rulesets.model import Program

BY_A_READING = "If it is meant, say why in a `reading` beside it."


class Slip(NamedTuple):
    """A finding on text that is sound, and yet unlikely to be meant. `address` leads to that text."""

    address: Address
    problem: Problem


class RevisionNames(NamedTuple):
    """Revisions of one rule set, as a value in a finding's message."""

    ruleset: str
    ids: tuple[str, ...]

    @classmethod
    def of(cls, *revisions: Revision) -> "RevisionNames":
        return cls(revisions[0].ruleset, tuple(str(each.id) for each in revisions))

    def __str__(self) -> str:
        return f"{self.ruleset} {', '.join(self.ids)}"


@dataclass(frozen=True)
class LintedRevision:
    """A revision that compiles, and whose seal is absent or broken."""

    program: Program

    @property
    def revision(self) -> Revision:
        return self.program.revisions[0]

    @cached_property
    def amended(self) -> Revision | None:
        id = self.revision.header.get("amends")
        return self.program.library.ruleset(self.revision.ruleset).revision(id) if id else None

    @cached_property
    def earlier(self) -> Program | None:
        """The program of the amended revision, if there is one and it compiles."""
        checked = checks(self.program.library, self.amended) if self.amended else ()
        return next((each.program for each in checked if each.program), None)

    @cached_property
    def formulas(self) -> dict[Address, Node]:
        return _formulas(self.program)

    @cached_property
    def earlier_formulas(self) -> dict[Address, Node]:
        return _formulas(self.earlier) if self.earlier else {}

    def wrote(self, text: Text) -> bool:
        """Whether a text stands in the revision's own files, and so is not inherited."""
        return text.source.file in self.revision.files

    def is_in_own_folder(self, problem: Problem) -> bool:
        return self.program.library.relative(problem.place).startswith(f"{self.revision.ruleset}/")

    def explains(self, address: Address) -> bool:
        """Whether the revision itself gives the entry at this address a `reading`."""
        entry = self.revision.own_text
        for name in address:
            entry = entry.section(name)
        return bool(entry.get("reading", "removed") != "removed")


def _formulas(program: Program) -> dict[Address, Node]:
    return {address: site.node for address, site in sites(program).items() if site.node}


def unless_meant(advice: str) -> Message:
    """Make a hint that gives some advice, and then the way to keep the text as it is."""
    return listed([advice, BY_A_READING], " ")

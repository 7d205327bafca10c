"""Text that is sound, and yet is unlikely to mean what its author thinks. What was sealed is taken as meant."""

from collections.abc import Collection

from congruo.authoring.lint import clocks, figures, formulas, misspellings, notes, outputs, removals, succession
from congruo.authoring.lint.draft import LintedRevision
from congruo.errors import Problem, RuleError
from congruo.rulesets.constructs import Address
from congruo.rulesets.identity import seals
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.model import Program

_CHECKS = (
    clocks.missing_days,
    clocks.flipped_days,
    clocks.reversed_times,
    figures.thousands,
    figures.leaps,
    formulas.mixed_units,
    formulas.wildcards,
    formulas.same_sides,
    formulas.unreached_codes,
    misspellings.misspelt_rows,
    misspellings.misspelt_codes,
    notes.stale_notes,
    outputs.lost_columns,
    removals.left_behind,
    succession.early_start,
)


def slips(program: Program) -> list[Problem]:
    if _is_sealed(program):
        return []
    draft = LintedRevision(program)
    found = [slip for check in _CHECKS for slip in check(draft)]
    doubted = unsealed(program, [slip.address for slip in found])
    return [slip.problem for slip in found if slip.address in doubted]


def unsealed(program: Program, addresses: Collection[Address]) -> list[Address]:
    """All of a draft's addresses, none of a sealed revision's, and under a broken seal those in edited entries."""
    if not addresses or _is_sealed(program):
        return []
    revision = program.revisions[0]
    breach = seals.breach(program.library, revision)
    if not breach:
        return list(addresses)
    paths = {seals.HEADING, *meaning(revision)}
    as_sealed = paths.difference(breach.edited)
    return [address for address in addresses if _entry(address, paths) not in as_sealed]


def _is_sealed(program: Program) -> bool:
    """Seals that cannot be read are a finding of their own, and are taken to hold."""
    try:
        return seals.state(program.library, program.revisions[0]) == "sealed"
    except RuleError:
        return True


def _entry(address: Address, paths: set[str]) -> str | None:
    """The path of the innermost entry that holds an address."""
    holders = (".".join(address[:length]) for length in range(len(address), 0, -1))
    return next((path for path in holders if path in paths), None)

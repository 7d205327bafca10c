"""Which revision judges which days."""

from dataclasses import dataclass
from datetime import date
from functools import lru_cache

from congruo.errors import Cell, InputError, Problem, UsageError, suggest
from congruo.evaluation.interpreter import Options
from congruo.language.values import time_zone
from congruo.rulesets.compiler import compile_revision
from congruo.rulesets.library import Library, Revision, RuleSet
from congruo.rulesets.model import Program
from congruo.rulesets.uses import modules
from congruo.snapshots import Snapshot


@dataclass(frozen=True)
class Batch:
    """Days that are judged together by one program. With no `days`, it takes the whole snapshot."""

    program: Program
    days: tuple[date, ...] = ()


def program_for(library: Library, revision: Revision, day: date | None = None) -> Program:
    programs = _programs(library)
    key = tuple(module.revision for module in modules(library, revision, day))
    if key not in programs:
        programs[key] = compile_revision(library, revision, day)
    return programs[key]


@lru_cache(maxsize=4)
def _programs(library: Library) -> dict[tuple[Revision, ...], Program]:
    return {}


def plan(library: Library, ruleset: RuleSet, snapshot: Snapshot, options: Options) -> list[Batch]:
    _check_readings(library, ruleset, options)
    forced = ruleset.revision(options.revision) if options.revision else None
    today = options.at.astimezone(time_zone(ruleset.zone)).date() if options.at else None
    if ruleset.judged_by == "now":
        if today is None:
            hint = "Give the instant of the snapshot, as --at 2025-03-11T17:00."
            raise UsageError(Problem("missing-option", f"{ruleset.name} needs --at.", hint=hint))
        return [Batch(program_for(library, forced or _in_force(ruleset, today, None), today))]
    usual = program_for(library, forced or ruleset.latest, today)
    days: dict[Program, list[date]] = {}
    for day, cell in sorted(snapshot.days(usual.inputs.values(), ruleset.judged_by, ruleset.zone).items()):
        days.setdefault(program_for(library, forced or _in_force(ruleset, day, cell), day), []).append(day)
    return [Batch(program, tuple(each)) for program, each in days.items()] or [Batch(usual)]


def _in_force(ruleset: RuleSet, day: date, cell: Cell | None) -> Revision:
    if revision := ruleset.on(day):
        return revision
    covered = "; ".join(f"`{id}` {revision.in_force}" for id, revision in ruleset.revisions.items())
    message = f"No revision of {ruleset.name} is in force on {day}."
    raise InputError(Problem("no-revision", message, cell, f"Its revisions: {covered}. --revision forces one."))


def _check_readings(library: Library, ruleset: RuleSet, options: Options) -> None:
    """A reading must exist in some revision; each revision that has it must know the choice."""
    for name, choice in options.readings.items():
        roots = [modules(library, revision, None)[0] for revision in ruleset.revisions.values()]
        found = [each for root in roots if (each := root.find(name, "readings"))]
        if not found:
            hint = suggest(name, {reading for root in roots for reading in root.declared("readings")})
            raise UsageError(Problem("unknown-reading", f"{ruleset.name} has no reading `{name}`.", hint=hint))
        choices = {c for module, _, key in found for c in module.section("readings").section(key).section("choices")}
        if choice not in choices:
            message = f"`{choice}` is not a choice of `{name}`."
            raise UsageError(Problem("unknown-reading", message, hint=suggest(choice, choices)))

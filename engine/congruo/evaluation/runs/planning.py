"""Which revision judges which days, and how many days are judged at a time."""

from collections.abc import Iterator
from datetime import date

from congruo.errors import Cell, InputError, Problem, UsageError, suggest
from congruo.evaluation.interpreter import Options
from congruo.evaluation.partition import obstacle_to_cutting
from congruo.fixed import fixed
from congruo.messages import Option, listed, say
from congruo.rulesets.compiling.module import extended_ruleset, modules, with_extended
from congruo.rulesets.loading.library import Library, Revision, RuleSet
from congruo.rulesets.model import Input, Program
from congruo.rulesets.programs import program_for, usual_program
from congruo.snapshots.snapshot import Snapshot
from congruo.time_zones import time_zone

BATCH_ROWS = 1_200_000
"""The most input rows that are judged at once, unless one day has more."""


@fixed()
class Batch:
    """Days that are judged together by one program. With no `days`, it takes the whole snapshot.

    `rows` counts the input rows of those days.
    """

    program: Program
    days: tuple[date, ...] = ()
    rows: int = 0


def plan(library: Library, ruleset: RuleSet, snapshot: Snapshot, options: Options) -> list[Batch]:
    _check_readings(library, ruleset, options)
    forced = ruleset.revision(options.revision) if options.revision else None
    extended_ruleset(library, forced or ruleset.latest)  # refuses a `judged_by` that is not the extended one's
    today = options.at.astimezone(time_zone(ruleset.zone)).date() if options.at else None
    if ruleset.judged_by == "now":
        if today is None:
            hint = say("Give the instant of the snapshot, as {at}.", at=Option("at", "2025-03-11T17:00"))
            message = say("{ruleset} needs {at}.", ruleset=ruleset.name, at=Option("at"))
            raise UsageError(Problem("missing-option", message, hint=hint))
        return [Batch(_program_on(library, forced or _in_force(ruleset, today, None), today, None))]
    usual = _usual(library, forced or _latest_on_its_base(ruleset), today)
    days: dict[Program, dict[date, int]] = {}
    inputs: dict[str, Input] = {}
    while new := {name: spec for each in (usual, *days) for name, spec in each.inputs.items() if name not in inputs}:
        inputs |= new  # another revision may have a table of its own, which brings more days
        days = {}
        for day, (cell, rows) in sorted(snapshot.census(inputs.values(), ruleset.judged_by, ruleset.zone).items()):
            program = _program_on(library, forced or _in_force(ruleset, day, cell), day, cell)
            days.setdefault(program, {})[day] = rows
    if len(days) > 1:
        _refuse_unsafe_cut(list(days), ruleset.judged_by)
    batches = [batch for program, each in days.items() for batch in _batches(program, each, ruleset.judged_by)]
    return batches or [Batch(usual)]


def _latest_on_its_base(ruleset: RuleSet) -> Revision:
    """A revision that waits to be rebased has only its own days refused."""
    candidates = (ruleset.latest, *reversed(ruleset.dated))
    sound = (each for each in candidates if all(problem.code != "wrong-base" for problem in each.problems))
    return next(sound, ruleset.latest)


def _program_on(library: Library, revision: Revision, day: date, cell: Cell | None) -> Program:
    """A day that the extended rule set does not cover is a fault of the snapshot, as it is without the extension."""
    if extended := extended_ruleset(library, revision):
        _in_force(extended, day, cell, may_force=False)
    return program_for(library, revision, day)


def _usual(library: Library, revision: Revision, today: date | None) -> Program:
    """Return the program that first reads a snapshot."""
    return usual_program(library, revision) if revision.extends else program_for(library, revision, today)


def _refuse_unsafe_cut(programs: list[Program], column: str) -> None:
    """Each program is about to see only its own days, which must change nothing that it works out."""
    obstacle = next(filter(None, (obstacle_to_cutting(program, column) for program in programs)), None)
    if not obstacle:
        return
    shared = set.intersection(*(set(program.revisions) for program in programs))
    differing = dict.fromkeys(each for program in programs for each in program.revisions if each not in shared)
    names = ", ".join(f"{each.ruleset} `{each.id}`" for each in differing)
    message = say(
        "This snapshot's days fall under different revisions ({names}), and {reason}.",
        names=names,
        reason=obstacle.reason,
    )
    hint = "Choose one revision for all the days with {option}, or give each revision's days a snapshot of their own."
    if programs[0].extended and programs[0].extended not in shared:
        hint = "Give each revision's days a snapshot of their own."
    elif programs[0].revisions[0] in shared:
        hint = "{option} does not choose among a used rule set's revisions: name a `revision` under `uses`."
    raise InputError(Problem("across-revisions", message, obstacle.entry.place, say(hint, option=Option("revision"))))


def _batches(program: Program, days: dict[date, int], column: str) -> Iterator[Batch]:
    """Rules that look from one day to another get all their days at once, however many rows that is."""
    may_split = sum(days.values()) > BATCH_ROWS and not obstacle_to_cutting(program, column)
    taken, size = list[date](), 0
    for day, rows in days.items():
        if may_split and taken and size + rows > BATCH_ROWS:
            yield Batch(program, tuple(taken), size)
            taken, size = [], 0
        taken.append(day)
        size += rows
    yield Batch(program, tuple(taken), size)


def _in_force(ruleset: RuleSet, day: date, cell: Cell | None, *, may_force: bool = True) -> Revision:
    if revision := ruleset.on(day):
        return revision
    covered = listed((listed([f"`{id}`", each.in_force], " ") for id, each in ruleset.revisions.items()), "; ")
    message = say("No revision of {ruleset} is in force on {day}.", ruleset=ruleset.name, day=day)
    forcing = say("{option} forces one.", option=Option("revision")) if may_force else ""
    hint = listed([say("Its revisions: {revisions}.", revisions=covered), forcing], " ")
    raise InputError(Problem("no-revision", message, cell, hint))


def _check_readings(library: Library, ruleset: RuleSet, options: Options) -> None:
    """A reading must exist in some revision; each revision that has it must know the choice."""
    for name, choice in options.readings.items():
        roots = [modules(library, revision, None)[0] for revision in with_extended(library, ruleset)]
        found = [each for root in roots if (each := root.find(name, "readings"))]
        if not found:
            hint = suggest(name, {reading for root in roots for reading in root.declared("readings")})
            message = say("{ruleset} has no reading `{name}`.", ruleset=ruleset.name, name=name)
            raise UsageError(Problem("unknown-reading", message, hint=hint))
        choices = {c for module, _, key in found for c in module.section("readings").section(key).section("choices")}
        if choice not in choices:
            message = say("`{choice}` is not a choice of `{name}`.", choice=choice, name=name)
            raise UsageError(Problem("unknown-reading", message, hint=suggest(choice, choices)))

"""The programs of a revision: one for each mix of the revisions that it uses, each compiled once."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from congruo.errors import Problem, RuleError
from congruo.rulesets.compiling.module import modules, revisions_in
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.loading.tenures import DAY
from congruo.rulesets.model import Input, Program


def program_for(library: Library, revision: Revision, day: date | None = None) -> Program:
    """Return a revision's program. `day` picks the revisions that it uses. Threads that race get the same program."""
    key = revisions_in(modules(library, revision, day))
    if key not in library.programs:
        from congruo.rulesets.compiling.compiler import compile_revision  # a run on cached rules does without it

        library.programs.setdefault(key, compile_revision(library, revision, day))
    return library.programs[key]


def declared_inputs(program: Program) -> dict[str, Input]:
    """Return a program's inputs in the order of the rule file, which is not the order in which rules need them."""
    return {str(name): program.inputs[name] for name in program.text.section("inputs")}


class Checked(NamedTuple):
    """The outcome of compiling a revision with one mix of the revisions that it uses.

    `revisions` are the one that was checked, then those that it uses. There is a program or there are problems.
    """

    revisions: tuple[Revision, ...]
    program: Program | None
    problems: tuple[Problem, ...] = ()


def pairings(library: Library, revision: Revision) -> Iterator[tuple[date | None, tuple[Revision, ...] | RuleError]]:
    """Yield each day on which what the revision uses changes, with the revisions from then on or why there are none."""
    first, last = revision.days or (date.min, date.max)
    waiting: list[date | None] = [first if first > date.min else None]
    days, seen = set(waiting), set()
    while waiting:
        day = waiting.pop(0)
        try:
            revisions = revisions_in(modules(library, revision, day))
        except RuleError as failure:
            # A revision with no start of its own does not promise that what it uses covers every day.
            if first > date.min or day is None or failure.problems[0].code != "gap":
                yield day, failure
            continue
        if revisions not in seen:
            seen.add(revisions)
            yield day, revisions
        turns = {turn for used in revisions[1:] for turn in _turns(library, used.ruleset) if first < turn <= last}
        waiting += sorted(turns - days)
        days |= turns


def checks(library: Library, revision: Revision, involving: Collection[Revision] = ()) -> Iterator[Checked]:
    """Compile the revision with each of its pairings, or only with those `involving` one of some revisions."""
    for day, revisions in pairings(library, revision):
        if involving and set(involving).isdisjoint([revision] if isinstance(revisions, RuleError) else revisions):
            continue
        if isinstance(revisions, RuleError):
            yield Checked((revision,), None, (*revision.problems, *revisions.problems))
            continue
        try:
            yield Checked(revisions, program_for(library, revision, day))
        except RuleError as failure:
            yield Checked(revisions, None, failure.problems)


def usual_program(library: Library, revision: Revision) -> Program:
    """Return a revision's program for no day in particular.

    An extension that fails under the last revision of what it extends takes an earlier one, whose days it still judges.
    """
    try:
        return program_for(library, revision)
    except RuleError:
        others = checks(library, revision) if revision.extends else ()
        if sound := [each.program for each in others if each.program]:
            return sound[-1]
        raise


def broken_by(library: Library, revision: Revision) -> Iterator[Checked]:
    """Yield each failure of another rule set that uses or extends this revision."""
    for name in (name for name in library.names if name != revision.ruleset):
        with suppress(RuleError):  # a rule set that cannot be read is left to lint
            for other in library.ruleset(name).dated:
                yield from (each for each in checks(library, other, [revision]) if each.problems)


def used_by(library: Library, revision: Revision) -> list[Revision]:
    """Return every revision of another rule set that this one uses or extends on some day."""
    found = (each for _, each in pairings(library, revision) if not isinstance(each, RuleError))
    return list(dict.fromkeys(used for revisions in found for used in revisions[1:]))


def _turns(library: Library, ruleset: str) -> Iterator[date]:
    for revision in library.ruleset(ruleset).revisions.values():
        if revision.days:
            yield revision.days[0]
            if revision.days[1] < date.max:
                yield revision.days[1] + DAY

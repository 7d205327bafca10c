"""A revision's scenarios: its own, and those of the revisions that it builds on, played on its text.

An inherited scenario keeps its dates and any revision that it names. The revision that it was written for, its home,
is given the new text. So the scenario fails only because of an entry that has changed, and never because of its dates.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache, cached_property, lru_cache, partial
from itertools import pairwise

from congruo.authoring.scenarios.features import RETIREMENTS, Cause, Example, Excuse, ScenarioResult, features_folder
from congruo.authoring.scenarios.playing import Playthrough, judges_of, play
from congruo.authoring.scenarios.putting_back import Alteration, alterations, place_in, play_again, put_back
from congruo.errors import Problem, RuleError, UsageError, suggest
from congruo.evaluation.interpreter import Progress, tracked
from congruo.language.source import Source, Text
from congruo.messages import listed, say
from congruo.rulesets import releases
from congruo.rulesets.constructs import Address
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.programs import usual_program


def revisions_named(library: Library, rulesets: Iterable[str], id: str) -> list[Revision]:
    """Return the revision of this id from each of these rule sets that has one, or refuse if none has."""
    known = [library.ruleset(name) for name in rulesets]
    if found := [each.revisions[id] for each in known if id in each.revisions]:
        return found
    message = say("There is no revision `{id}` in {rulesets}.", id=id, rulesets=listed(each.name for each in known))
    hint = suggest(id, {id for each in known for id in each.revisions})
    raise UsageError(Problem("unknown-revision", message, hint=hint))


class Inheritance:
    """The scenarios that one revision answers for. `homes` has the revision that each was written for."""

    def __init__(
        self, library: Library, revision: Revision, examples: Sequence[Example], unsaved: Sequence[Source] = ()
    ) -> None:
        """`unsaved` are lists of retirements that are not on disk yet."""
        usual_program(library, revision)  # a mistake is raised once, and does not fail every scenario
        self.library, self.revision, self._unsaved = library, revision, unsaved
        self.lineage = library.ruleset(revision.ruleset).lineage(revision)
        own = (example for example in examples if revision.ruleset in example.rulesets)
        self.homes = {example: home for example in own if (home := self._home(example))}
        self.library_with, self.causes = cache(self._library_with), cache(self._find_causes)
        self._base, self._blame, self.holds = cache(self._find_base), cache(self._new_blame), cache(self._holds)
        self._bases: set[Revision] = set()
        self.play = lru_cache(maxsize=1)(self._play)  # the search for a failure's causes starts from its values

    @property
    def inherited(self) -> list[Example]:
        return [example for example, home in self.homes.items() if home is not self.revision]

    def _play(self, example: Example) -> Playthrough:
        return play(self.library_with(self.homes[example], self.revision), example)

    def _holds(self, example: Example, revision: Revision) -> bool:
        """Whether a scenario passes on the text of an earlier revision."""
        return play_again(self.library_with(self.homes[example], revision), self.play(example)).passed

    def results(self, examples: Sequence[Example], progress: Progress | None = None) -> Iterator[ScenarioResult]:
        for example in tracked(examples, say("scenarios"), progress):
            played = self.play(example)
            if played.passed:
                yield played.result
            elif why := self.why_retired(example):
                yield ScenarioResult(example, None, None, played.seconds, self.causes(example), why)
            else:
                yield played.result._replace(causes=self.causes(example))

    def overriding(self, example: Example) -> Revision | None:
        """Return the revision that we ship, if any, under which a failing scenario ceased to hold."""
        base = self._base(example)
        breaking = base and self.lineage[self.lineage.index(base) - 1]
        return breaking if breaking and releases.originals(breaking) else None

    def why_retired(self, example: Example) -> str:
        """Return why a failing scenario is retired. It is not, unless each of its causes has a reason."""
        if ours := self.overriding(example):
            return _overridden_by(ours)
        causes = self.causes(example)
        return listed((cause.why for cause in causes), " ") if all(cause.why for cause in causes) else ""

    def _find_causes(self, example: Example) -> tuple[Cause, ...]:
        """Return the changed entries that make a scenario fail. It has none if it fails as it was written."""
        base, ours = self._base(example), self.overriding(example)
        if not base or ours not in (None, self.revision):
            return ()
        later = self.lineage[: self.lineage.index(base)]
        entries = self._blame(self.homes[example], base).entries(example)
        return tuple(self._cause(entry, later) for entry in entries)

    def stale(self) -> list[Problem]:
        """Return a problem for each retirement that names no revision, or an entry that its revision leaves alone."""
        problems, revisions = [], self.library.ruleset(self.revision.ruleset).revisions
        changed = {str(each.id): list(map(".".join, entries)) for each, entries in self._changed.items()}
        for (id, entry), _, place in self._retirements.values():
            if id not in revisions:
                message = say("{name} has no revision `{id}`.", name=self.revision.ruleset, id=id)
                problems.append(Problem("unknown-revision", message, place, suggest(id, revisions)))
            elif id in changed and entry not in changed[id]:
                message = say("`{id}` does not change `{entry}`.", id=id, entry=entry)
                problems.append(Problem("unknown-name", message, place, suggest(entry, changed[id])))
        return problems

    @cached_property
    def _retirements(self) -> dict[tuple[str, str], Excuse]:
        return RETIREMENTS.read(features_folder(self.library) / self.revision.ruleset, self._unsaved)

    @cached_property
    def _changed(self) -> dict[Revision, Collection[Address]]:
        return {new: _changed_entries(old, new) for new, old in pairwise(self.lineage)}

    def _cause(self, entry: Address, later: list[Revision]) -> Cause:
        name = ".".join(entry)
        author = next((each for each in later if entry in self._changed[each]), self.revision)
        reasons = (self._retirements[each.id, name].why for each in later if (each.id, name) in self._retirements)
        why = next(reasons, _overridden_by(author) if releases.originals(author) else "")
        return Cause(author.ruleset, str(author.id), name, place_in(author, entry), why)

    def _home(self, example: Example) -> Revision | None:
        """The newest revision that judges a scenario is its home. One whose judges are unknown is played as written."""
        names, is_planned = judges_of(self.library, example)
        judging = (each for each in self.lineage if (each.ruleset, each.id) in names)
        return next(judging, None if is_planned or names else self.revision)

    def _library_with(self, home: Revision, under: Revision) -> Library:
        """Return the rules in which one revision has the text of a later one."""
        if home is under:
            return self.library
        return EditedLibrary(self.library, revisions=[replace(home, text=under.text)])

    def _find_base(self, example: Example) -> Revision | None:
        """Return the earlier revision after which a failing scenario ceased to hold.

        The last one is tried first, and then those after which other scenarios did. Else the line of them is halved.
        """
        home = self.homes[example]
        earlier = self.lineage[1 : self.lineage.index(home) + 1]
        holds = partial(self.holds, example)
        if earlier and (self._blame(home, earlier[0]).likely(example) or holds(earlier[0])):
            return earlier[0]
        for later, base in pairwise(earlier):
            if base in self._bases and holds(base) and not holds(later):
                return base
        if (found := bisect_left(earlier, True, lo=1, key=holds)) >= len(earlier):
            return None
        self._bases.add(earlier[found])
        return earlier[found]

    def _new_blame(self, home: Revision, base: Revision) -> "_Blame":
        return _Blame(self, home, base)


class _Blame:
    """Finds the changed entries that must all be put back for a scenario to pass, and none that need not be."""

    def __init__(self, inheritance: Inheritance, home: Revision, base: Revision) -> None:
        self._inheritance, self._home, self._base = inheritance, home, base
        self._changes = _changed_entries(base, inheritance.revision)
        self._found = Counter[frozenset[Address]]()
        self._unsound: set[frozenset[Address]] = set()
        self._without, self._passes = cache(self._library_without), cache(self._passes_without)

    def likely(self, example: Example) -> frozenset[Address] | None:
        """Return an earlier scenario's causes that explain this one too, since one change tends to fail many."""
        known = sorted(self._found, key=lambda each: (len(each), -self._found[each]))
        return next((each for each in known if self._passes(example, each)), None)

    def entries(self, example: Example) -> list[Address]:
        back = self._narrowed(example, self.likely(example) or frozenset(self._changes))
        self._found[back] += 1
        needed = [entry for entry in self._changes if entry in back]
        return [
            entry for entry in needed if not self._is_lost(entry) or self._compiles(example, back - {entry})
        ] or needed

    def _narrowed(self, example: Example, back: frozenset[Address]) -> frozenset[Address]:
        """Make each change again, and keep it if the scenario still passes. Some compile only after others."""
        waiting = [entry for entry in self._changes if entry in back]
        while entry := next((each for each in waiting if self._compiles(example, back - {each})), None):
            waiting.remove(entry)
            if len(back) > 1 and self._passes(example, back - {entry}):
                back -= {entry}
        entangled = {entry for entry in waiting if not self._is_lost(entry)}
        return back - entangled if entangled and self._passes(example, back - entangled) else back

    def _is_lost(self, entry: Address) -> bool:
        """Whether an entry is a removed definition, which comes back only for the sake of the formulas that name it."""
        return all(each.is_definition and each.new is None for each in self._changes[entry])

    def _compiles(self, example: Example, back: frozenset[Address]) -> bool:
        return not back or self._passes(example, back) or back not in self._unsound

    def _passes_without(self, example: Example, back: frozenset[Address]) -> bool:
        if back in self._unsound:
            return False
        if back == self._changes.keys():
            return self._inheritance.holds(example, self._base)
        played = play_again(self._without(back), self._inheritance.play(example))
        if isinstance(played.error, RuleError):
            self._unsound.add(back)
        return played.passed

    def _library_without(self, back: frozenset[Address]) -> Library:
        """Return the rules with these entries put back, which may not compile."""
        text = self._inheritance.revision.text
        for alteration in (each for entry in self._changes if entry in back for each in self._changes[entry]):
            text = put_back(text, self._base.text, alteration.address)
        rules = Map((table, entries) for table, entries in text.section("rules").items() if entries)
        revision = replace(self._home, text=Map({**text, Text.loose("rules"): rules}))
        return EditedLibrary(self._inheritance.library, revisions=[revision])


def _changed_entries(old: Revision, new: Revision) -> dict[Address, list[Alteration]]:
    found: dict[Address, list[Alteration]] = {}
    for alteration in alterations(old.text, new.text):
        found.setdefault(alteration.entry, []).append(alteration)
    return found


def _overridden_by(revision: Revision) -> str:
    return say("Revision `{id}` comes with congruo, and has scenarios of its own.", id=revision.id)

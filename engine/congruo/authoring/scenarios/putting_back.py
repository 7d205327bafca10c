"""Putting each change of a revision back, one at a time, to see whether any scenario notices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

from congruo.authoring.scenarios.playing import Playthrough, play
from congruo.errors import Place, RuleError
from congruo.evaluation.interpreter import Evaluation, KnownValues, Options
from congruo.evaluation.runs.run import Run, complete, prepare
from congruo.language.source import Text
from congruo.rulesets.constructs import Address
from congruo.rulesets.dependencies import Component, table_component
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.model import Program
from congruo.rulesets.programs import checks
from congruo.snapshots.snapshot import Snapshot


class Alteration(NamedTuple):
    """One of the smallest values that differ between two texts. A text that lacks the value has None."""

    address: Address
    old: Any
    new: Any

    @property
    def entry(self) -> Address:
        """The entry that holds the value. Each code of a rule counts as an entry of its own."""
        match self.address:
            case ("rules", _, _, "first" | "every", _, *_):
                return self.address[:5]
        return _entry_at(self.address)

    @property
    def is_definition(self) -> bool:
        """Whether this is a whole entry that does nothing by itself, and matters only where a formula names it."""
        match self.address:
            case ("rules", _, _) | ("inputs" | "tables", _, "columns" | "links", _):
                return True
            case (section, _):
                return section in ("parameters", "readings", "calendars", "units", "uses", "inputs", "tables")
        return False

    @property
    def decides(self) -> bool:
        """Whether this can be a figure or a formula, and not only the way that a file is read or a result is shown."""
        match self.address:
            case ("outputs", _):
                return self.old is None
            case ("outputs", _, "columns"):
                return bool(_names(self.new) - _names(self.old))
            case ("inputs" | "tables", _, "columns", _, field) | ("readings", _, field):
                return field == "default"
            case ("findings", _, field):
                return field in ("when", "size", "strict")
            case ("tables", _, "rows", *_):
                return True
            case ("totals" | "outlooks", *_):
                return False
            case ("inputs", _, _) | ("charts" | "citations" | "columns" | "left_out" | "outputs" | "units", *_):
                return False
        return not self.is_definition and self.address[-1] not in ("unit", "required")


class PuttingBack:
    """The changes that a revision makes to its `base`, tried against the scenarios that pass under it."""

    def __init__(self, library: Library, revision: Revision, base: Revision) -> None:
        self._library, self._revision, self._base = library, revision, base
        self._alterations = list(alterations(base.text, revision.text))

    def changes(self) -> list[list[Alteration]]:
        """Return each change that can move a result. A row that comes or goes in several tables is one change."""
        found: dict[object, list[Alteration]] = {}
        for each in self._alterations:
            if each.decides and self._affects_results(each.address):
                is_row = each.address[0] == "tables" and each.address[2:-1] == ("rows",)
                found.setdefault(each.address[-1] if is_row else each.address, []).append(each)
        return list(found.values())

    def is_noticed(self, change: list[Alteration], scenarios: Sequence[Playthrough]) -> bool:
        """Whether a scenario fails without the change.

        Half of a change to a written table can have every run refused, which proves nothing, so more is put back then.
        """
        if not scenarios:
            return False
        for library in self._without(change):
            played = (play_again(library, scenario) for scenario in scenarios)
            failure = next((each for each in played if each.error and not isinstance(each.error, RuleError)), None)
            if not (failure and failure.was_refused and change[0].address[0] == "tables"):
                return failure is not None
        return True

    def _without(self, change: list[Alteration]) -> Iterator[Library]:
        """Yield the rules without the change, then without its whole entry, if those compile, and then as they were."""
        alone = [each.address for each in change]
        lost = [each.address for each in self._alterations if each.is_definition and each.new is None]
        for addresses in (alone, [*map(_entry_at, alone), *lost]):
            revision = self._with_old(addresses)
            library = EditedLibrary(self._library, revisions=[revision])
            if all(each.program for each in checks(library, revision)):
                yield library
        yield EditedLibrary(self._library, revisions=[replace(self._revision, text=self._base.text)])

    def _affects_results(self, address: Address) -> bool:
        return any(
            each.affects_results for each in changes(meaning(self._with_old([address])), meaning(self._revision))
        )

    def _with_old(self, addresses: list[Address]) -> Revision:
        text = self._revision.text
        for address in addresses:
            text = put_back(text, self._base.text, address)
        return replace(self._revision, text=text)


def alterations(old: Map, new: Map, parent: Address = ()) -> Iterator[Alteration]:
    for name in {**new, **old}:
        address, before, after = (*parent, str(name)), old.get(name), new.get(name)
        are_maps = isinstance(before, Map) and isinstance(after, Map)
        if are_maps and name in ("first", "every") and _order(before, after) != _order(after, before):
            yield Alteration(address, before, after)
        if are_maps or _holds_entries(address):
            yield from alterations(old.section(name), new.section(name), address)
        elif before != after:
            yield Alteration(address, before, after)


def _holds_entries(address: Address) -> bool:
    match address:
        case ("rules", _) | ("inputs" | "tables", _, "columns" | "links" | "rows"):
            return True
    return len(address) == 1 and address != ("replay",)


def _entry_at(address: Address) -> Address:
    match address:
        case ("inputs" | "tables", _, "columns" | "links" | "rows", _, *_):
            return address[:4]
        case ("rules", *_):
            return address[:3]
    return address[:2]


def _order(codes: Map, others: Map) -> list[str]:
    return [code for code in codes if code in others]


def _names(columns: Any) -> set[str]:
    return set(Map({Text.loose("columns"): columns or []}).names("columns"))


def put_back(new: Map, old: Map, address: Address) -> Map:
    """Copy `new`, with what `old` has at the address. A name that was removed returns to its old place."""
    name, rest = address[0], address[1:]
    value = put_back(new.section(name), old.section(name), rest) if rest else old.get(name)
    keys = [key for key in new if key != name or value is not None]
    if name in old and name not in new:
        following = [key for key in list(old)[list(old).index(old.key(name)) + 1 :] if key in new]
        keys.insert(keys.index(following[0]) if following else len(keys), old.key(name))
    return Map((key, value if key == name else new[key]) for key in keys)


def place_in(revision: Revision, address: Address) -> Place:
    """Return the place of the innermost name on the way to an address that the revision itself writes."""
    key, entry = revision.id, revision.own_text
    for name in address:
        if name not in entry:
            break
        key, entry = entry.key(name), entry.section(name)
    return key.place


def play_again(library: Library, played: Playthrough) -> Playthrough:
    """Play a scenario on other rules. Its runs take from the earlier ones every value that the changes cannot reach."""
    attempts = iter(played.scenario.attempts)

    def rerun(library: Library, name: str, snapshot: Snapshot, options: Options) -> Run:
        planned, attempt = prepare(library, name, snapshot, options), next(attempts, None)
        if attempt and attempt.run and len(attempt.run.batches) == len(planned.batches) == 1:
            [batch], known = planned.batches, attempt.run.evaluation(attempt.run.batches[0])
            if (same := _unaffected(known.program, batch.program)) is not None:
                values = KnownValues(known, same.__contains__)
                planned.start_from(batch, Evaluation(batch.program, known.inputs, options, values))
        return complete(planned)

    return play(library, played.example, rerun)


@lru_cache(maxsize=64)
def _unaffected(old: Program, new: Program) -> set[Component] | None:
    """Return the tables, links and columns that have the same values in both programs, or None if in doubt."""
    if old.inputs != new.inputs or _other_revisions(old) != _other_revisions(new):
        return None
    graph, before = new.dependencies, set(old.dependencies.everything())
    edited = {
        each for each in graph.everything() if each not in before or graph.needs(each) != old.dependencies.needs(each)
    }
    for alteration in alterations(old.text, new.text):
        match alteration.entry:
            case ("parameters", name):
                edited.add(Component("parameter", "", name))
            case ("rules", table, name, *_):
                edited.add(Component("column", table, name))
            case ("tables", table, "rows", _):
                edited.add(table_component(table))
            case (section, *_) if section not in ("refusals", "warnings", "notes", "outputs", "findings"):
                return None
    return {each for each in graph.everything() if each.kind != "calendar"} - graph.built_on(edited)


def _other_revisions(program: Program) -> list[Revision]:
    """Return the revisions that a program uses or looks back at."""
    own, *used = program.revisions
    past = (each for history in program.histories.values() for each in history)
    return [*used, *(each for each in past if (each.ruleset, each.id) != (own.ruleset, own.id))]

"""One revision inside a program: its units, globals and tables, and the revisions that it extends or uses."""

from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property, partial

from congruo.errors import RuleError, suggest
from congruo.language.checker import each
from congruo.language.source import Text, error
from congruo.language.syntax import KEYWORDS
from congruo.language.types import Units
from congruo.messages import listed, say
from congruo.rulesets.loading.document import Map, require_among
from congruo.rulesets.loading.library import Library, Revision, RuleSet
from congruo.rulesets.loading.translations import sentence
from congruo.rulesets.model import Note


@dataclass(eq=False)
class Module:
    """One revision within a program.

    A used rule set's names carry its `prefix`. Its user feeds its inputs with the tables in `feeds`.
    If the revision extends another rule set, the module also has all the entries of the `extended` revision.
    """

    library: Library
    revision: Revision
    prefix: str = ""
    user: "Module | None" = None
    feeds: Map = field(default_factory=Map)
    used: dict[str, "Module"] = field(default_factory=dict)
    units: Units = field(default_factory=Units)
    extended: Revision | None = None

    @cached_property
    def text(self) -> Map:
        return joined(self.extended.text, self.revision.text) if self.extended else self.revision.text

    def writer_of(self, *address: str) -> Revision:
        """Return the revision that has the entry at an address: the extended one, or else the module's own."""
        *holders, name = address
        is_extended = self.extended and name in self.extended.text.at(holders)
        return self.extended if self.extended and is_extended else self.revision

    def added(self, name: str) -> Text | None:
        """Return where an extension declares a figure or a rule of this name. A clash of names is shown there."""
        own = self.revision.text if self.extended else Map()
        holders = [*map(own.section, ("parameters", "readings", "calendars")), *own.section("rules").values()]
        return next((entries.key(name) for entries in holders if name in entries), None)

    @property
    def is_pinned(self) -> bool:
        """Whether its user names this revision, which then counts as always in force."""
        if not self.user:
            return False
        alias = self.prefix.removeprefix(self.user.prefix).removesuffix(".")
        return "revision" in self.user.section("uses").section(alias)

    def section(self, name: str) -> Map:
        return self.text.section(name)

    def find(self, name: str, *sections: str) -> "tuple[Module, str, Text] | None":
        """Return the module, section and key under which `name` or `alias.name` is declared."""
        alias, _, rest = name.partition(".")
        if alias in self.used and rest:
            return self.used[alias].find(rest, *sections)
        for section in sections:
            if key := self._keys.get((section, name)):
                return self, section, key
        return None

    @cached_property
    def _keys(self) -> dict[tuple[str, str], Text]:
        return {(section, name): name for section in self.text for name in self.section(section)}

    def declared(self, *sections: str) -> list[str]:
        own = [str(name) for section in sections for name in self.section(section)]
        return own + [f"{alias}.{n}" for alias, used in self.used.items() for n in used.declared(*sections)]

    def table(self, name: Text) -> str:
        """Return a table's name in the program."""
        if not self.find(name, "inputs", "tables"):
            hint = suggest(name, self.declared("inputs", "tables"))
            raise error(name, "unknown-name", say("There is no table `{name}`.", name=name), hint)
        return self.prefix + name

    def note(self, name: Text, entry: Map, *, cited: bool = False) -> Note:
        if cited and not entry.names("cites"):
            hint = "Add `cites:` with an id from the clause register."
            raise error(name, "no-clause", say("`{name}` cites no clause.", name=name), hint)
        cites = each(*(partial(self._clause, id) for id in entry.names("cites")))
        return Note(name, tuple(cites), *(sentence(entry.get(key, "")) for key in ("says", "reading")))

    def _clause(self, id: Text) -> str:
        require_among(id, self.library.clauses, "`{name}` is in no clause register.", "unknown-clause")
        return str(id)


def shaped(name: Text, entry: Map, kinds: dict[str, list[str]], *common: str) -> str:
    """Return which one of `kinds` an entry is. Each lists its other fields, the optional ones with a `?`."""
    if entry.broken:
        raise RuleError
    if name in KEYWORDS:
        raise error(name, "duplicate", say("`{name}` is a word of the language.", name=name), "Choose another name.")
    found = [kind for kind in kinds if kind in entry]
    if len(found) != 1:
        words = listed(f"`{kind}`" for kind in found or kinds)
        message = (
            say("`{name}` has more than one of {words}.", name=name, words=words)
            if found
            else say("`{name}` has none of {words}.", name=name, words=words)
        )
        raise error(name, "schema", message, "Give it exactly one.")
    fields = [found[0], *kinds[found[0]], *common, "cites?", "says?", "reading?"]
    require(name, entry, *(key for key in fields if not key.endswith("?")))
    for key in entry:
        if key not in fields and f"{key}?" not in fields:
            message = say("`{key}` does not go with `{found}`.", key=key, found=found[0])
            raise error(key, "schema", message, "Remove it.")
    return found[0]


def require(name: Text, entry: Map, *fields: str) -> None:
    if entry.broken:
        raise RuleError
    for key in fields:
        if not entry.get(key) and entry.get(key) != Map():
            message = say("`{name}` has no `{key}`.", name=name, key=key)
            raise error(name, "schema", message, say("Add a line `{key}: ...`.", key=key))


def modules(library: Library, revision: Revision, day: date | None, prefix: str = "") -> list[Module]:
    """Return the revision's own module, then those that it uses, directly or not.

    A revision that is forced on a day outside its dates uses what was in force on the nearest day inside them.
    An extension goes by the revision that it extends, which is always the one in force.
    """
    extended = extended_on(library, revision, day)
    days = (extended or revision).days
    if days and days.first > date.min:
        day = min(max(day or date.min, days.first), days.last)
    everyone = [Module(library, revision, prefix, extended=extended)]
    for module in everyone:
        for alias, entry in module.section("uses").items():
            require(alias, entry, "ruleset")
            used = Module(
                library, _chosen(module, entry, day), f"{module.prefix}{alias}.", module, entry.section("inputs")
            )
            if other := used.revision.extends:
                message = say("`{name}` extends `{other}`, so it cannot be used.", name=entry["ruleset"], other=other)
                raise error(entry["ruleset"], "extends", message, say("Use `{other}`.", other=other))
            _check_feeds(alias, used)
            module.used[alias] = used
            everyone.append(used)
    return everyone


def revisions_in(everyone: list[Module]) -> tuple[Revision, ...]:
    """Return the revision that was asked for, the one that it extends, and those that they use."""
    return tuple(each for module in everyone for each in (module.revision, module.extended) if each)


def _chosen(user: Module, entry: Map, day: date | None) -> Revision:
    name, library = entry["ruleset"], user.library
    require_among(name, library.names, "There is no rule set `{name}`.")
    ruleset = library.ruleset(name)
    if ruleset.zone != library.ruleset(user.revision.ruleset).zone:
        message = say("`{name}` keeps another time zone.", name=name)
        raise error(name, "type", message, "Give both the same `time_zone`.")
    above: Module | None = user
    while above:
        if above.revision.ruleset == name:
            raise error(name, "cycle", "These rule sets use each other in a circle.", "Remove one `uses`.")
        above = above.user
    if id := entry.get("revision"):
        if id not in ruleset.revisions:
            message = say("`{name}` has no revision `{id}`.", name=name, id=id)
            raise error(id, "unknown-name", message, suggest(id, ruleset.revisions))
        return ruleset.revisions[id]
    if revision := ruleset.on(day) if day else ruleset.latest:
        return revision
    message = say("No revision of `{name}` is in force on {day}.", name=name, day=day)
    raise error(name, "gap", message, "Extend one, or name a `revision`.")


def _check_feeds(alias: Text, used: Module) -> None:
    inputs = used.section("inputs")
    for name in used.feeds:
        if name not in inputs:
            message = say("`{ruleset}` has no input `{name}`.", ruleset=used.revision.ruleset, name=name)
            raise error(name, "unknown-name", message, suggest(name, inputs))
    for name in inputs:
        if name not in used.feeds and not inputs.section(name).says_yes("optional"):
            message = say("`{ruleset}` needs its input `{name}`.", ruleset=used.revision.ruleset, name=name)
            hint = say("Add `inputs: {{{name}: your_table}}`, or give that input `optional: yes`.", name=name)
            raise error(alias, "schema", message, hint)


def extended_ruleset(library: Library, revision: Revision) -> RuleSet | None:
    """Return the rule set that a revision extends, if it extends one. Both must pick their revisions alike."""
    if not (name := revision.extends):
        return None
    others = [other for other in library.names if other != revision.ruleset]
    require_among(name, others, "There is no other rule set `{name}`.")
    extended, own = library.ruleset(name), library.ruleset(revision.ruleset).manifest
    for key in ("time_zone", "judged_by"):
        if own[key] != extended.manifest[key]:
            message = say("An extension has the `{key}` of `{name}`.", key=key, name=name)
            raise error(own[key], "extends", message, say("Write `{value}`.", value=extended.manifest[key]))
    return extended


def extended_on(library: Library, revision: Revision, day: date | None) -> Revision | None:
    """Return the extended revision that is in force on a day, which is by default the last of the extension's own."""
    if not (ruleset := extended_ruleset(library, revision)):
        return None
    name = revision.text["extends"]
    found = ruleset.on(day) if day else (revision.days and ruleset.on(revision.days.last)) or ruleset.latest
    if not found:
        message = say("No revision of `{name}` is in force on {day}.", name=name, day=day)
        raise error(name, "gap", message, "Keep this revision within its days, or write `in_force: always`.")
    if found.extends:
        message = say("`{name}` itself extends `{other}`, so it cannot be extended.", name=name, other=found.extends)
        raise error(
            name, "extends", message, say("Extend `{other}`, or revise `{name}`.", name=name, other=found.extends)
        )
    return found


def joined(extended: Map, own: Map, path: tuple[str, ...] = ()) -> Map:
    """Return an extended revision's text with an extension's entries added, and none replaced.

    They come last, but for the findings, which a summary then leads with.
    """
    result = Map({**own, **extended}) if path == ("findings",) else Map(extended)
    for key, value in own.items():
        holds_entries = path == ("rules",) or (not path and key != "replay")
        if key not in extended:
            result[key] = value
        elif holds_entries and isinstance(value, Map):
            result[key] = joined(extended.section(key), value, (*path, key))
    return result


def with_extended(library: Library, ruleset: RuleSet) -> list[Revision]:
    """Return every revision of the rule sets that this one extends, and then its own."""
    own = list(ruleset.revisions.values())
    names = dict.fromkeys(name for revision in own if (name := revision.extends) and name in library.names)
    return [*(revision for name in names for revision in library.ruleset(name).revisions.values()), *own]


def latest_inputs(library: Library, ruleset: RuleSet) -> Map:
    """Return the inputs of a rule set's latest revision. A mistake in its `extends` is left for a run to report."""
    text = ruleset.latest.text
    with suppress(RuleError):
        if extended := extended_on(library, ruleset.latest, None):
            text = joined(extended.text, text)
    return text.section("inputs")

"""Which revisions of other rule sets a revision uses on a given day."""

from datetime import date

from congruo.errors import suggest
from congruo.language.source import Text, error
from congruo.rulesets.compiling.module import Module, require
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision


def modules(library: Library, revision: Revision, day: date | None, prefix: str = "") -> list[Module]:
    """The revision's own module, then those that it uses, directly or not.

    A revision that is forced on a day outside its dates uses what was in force on the nearest day inside them.
    """
    if revision.days and revision.days[0] > date.min:
        day = min(max(day or date.min, revision.days[0]), revision.days[1])
    everyone = [Module(library, revision, prefix)]
    for module in everyone:
        for alias, entry in module.section("uses").items():
            require(alias, entry, "ruleset")
            used = Module(
                library, _chosen(module, entry, day), f"{module.prefix}{alias}.", module, entry.section("inputs")
            )
            _check_feeds(alias, used)
            module.used[alias] = used
            everyone.append(used)
    return everyone


def _chosen(user: Module, entry: Map, day: date | None) -> Revision:
    name, library = entry["ruleset"], user.library
    if name not in library.names:
        raise error(name, "unknown-name", f"There is no rule set `{name}`.", suggest(name, library.names))
    ruleset = library.ruleset(name)
    if ruleset.zone != library.ruleset(user.revision.ruleset).zone:
        raise error(name, "type", f"`{name}` keeps another time zone.", "Give both the same `time_zone`.")
    above: Module | None = user
    while above:
        if above.revision.ruleset == name:
            raise error(name, "cycle", "These rule sets use each other in a circle.", "Remove one `uses`.")
        above = above.user
    if id := entry.get("revision"):
        if id not in ruleset.revisions:
            raise error(id, "unknown-name", f"`{name}` has no revision `{id}`.", suggest(id, ruleset.revisions))
        return ruleset.revisions[id]
    if revision := ruleset.on(day) if day else ruleset.latest:
        return revision
    raise error(name, "gap", f"No revision of `{name}` is in force on {day}.", "Extend one, or name a `revision`.")


def _check_feeds(alias: Text, used: Module) -> None:
    inputs = used.section("inputs")
    for name in used.feeds:
        if name not in inputs:
            raise error(
                name, "unknown-name", f"`{used.revision.ruleset}` has no input `{name}`.", suggest(name, inputs)
            )
    for name in inputs:
        if name not in used.feeds and not inputs.section(name).says_yes("optional"):
            message = f"`{used.revision.ruleset}` needs its input `{name}`."
            hint = f"Add `inputs: {{{name}: your_table}}`, or give that input `optional: yes`."
            raise error(alias, "schema", message, hint)

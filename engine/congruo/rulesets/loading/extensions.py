"""A revision that `extends` another rule set: which revision it builds on, and the text of both together."""

from contextlib import suppress
from datetime import date

from congruo.errors import RuleError, suggest
from congruo.language.source import error
from congruo.messages import say
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision, RuleSet


def extended_ruleset(library: Library, revision: Revision) -> RuleSet | None:
    """Return the rule set that a revision extends, if it extends one. Both must pick their revisions alike."""
    if not (name := revision.extends):
        return None
    others = [other for other in library.names if other != revision.ruleset]
    if name not in others:
        raise error(name, "unknown-name", say("There is no other rule set `{name}`.", name=name), suggest(name, others))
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

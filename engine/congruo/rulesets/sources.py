"""What a project records of the text behind a rule set, and the note on days long after its last check.

The record is a file of the user's own, so that renewing a date edits nothing that we ship or that a seal covers.
"""

from collections.abc import Iterable, Sequence
from datetime import date, timedelta

from congruo.errors import RuleError
from congruo.language.source import error
from congruo.messages import listed, say
from congruo.rulesets.loading import schema
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.loading.translations import sentence

FILE = "sources.yaml"
FRESH_FOR = timedelta(days=90)


def source_record(library: Library, ruleset: str) -> Map:
    """Return the name and digest of the user's copy, the passages that they pointed at, and their last check."""
    if f"{ruleset}/{FILE}" not in library.files:
        return Map()
    record, problems = schema.read(library.source(f"{ruleset}/{FILE}"), "sources")
    if problems:
        raise RuleError(*problems)
    return record


def last_checked(library: Library, ruleset: str) -> date | None:
    """Return the latest day on which someone found that the publisher had no newer edition."""
    days = []
    for text in (*library.register(ruleset).texts("checked"), *source_record(library, ruleset).texts("checked")):
        try:
            days.append(date.fromisoformat(text))
        except ValueError:
            raise error(text, "schema", say("`{text}` is not a date.", text=text), "Write it as 2025-03-12.") from None
    return max(days, default=None)


def stale_notes(library: Library, revisions: Iterable[Revision], days: Sequence[date]) -> list[str]:
    """Return one note for all the texts, or none."""
    stale = []
    for name in dict.fromkeys(revision.ruleset for revision in revisions):
        if name not in library.fresh_from:
            library.fresh_from[name] = _fresh_from(library, name)
        if (known := library.fresh_from[name]) and days and max(days) - known[0] > FRESH_FOR:
            stale.append(known[1])
    template = "These texts may have been replaced, since the last day judged is over {count} days later: {texts}."
    return [say(template, count=FRESH_FOR.days, texts=listed(stale))] if stale else []


def _fresh_from(library: Library, name: str) -> tuple[date, str] | None:
    """Return the day of a text's last check, and words for it. With no check, its newest revision's start serves."""
    register = library.register(name)
    if checked := last_checked(library, name):
        return checked, say("{text} (last checked on {day})", text=sentence(register.get("name", name)), day=checked)
    starts = (each.days.first for each in library.ruleset(name).revisions.values() if each.days)
    newest = max(starts, default=date.min)
    if "available_from" not in register or register["sourced"] == "proposal" or newest == date.min:
        return None
    return newest, say("{text} (no check on record; revised from {day})", text=sentence(register["name"]), day=newest)

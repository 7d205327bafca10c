"""Entries that no result depends on, in their own rule set or in one that uses it."""

from collections.abc import Iterable, Iterator

from congruo.authoring.lint.draft import LintedRevision
from congruo.authoring.lint.slips import unsealed
from congruo.errors import Place, Problem, suggest
from congruo.language.source import Text
from congruo.rulesets.identity.pairings import Checked
from congruo.rulesets.loading.library import Revision
from congruo.rulesets.model import Program


def unused(checked: list[Checked], users: Iterable[Checked]) -> Iterator[Problem]:
    """`users` hold every revision that uses those checked. They are asked for only if something seems unused."""
    found: dict[Place, tuple[Text, dict[Revision, None]]] = {}
    for program in (each.program for each in checked if each.program):
        for name in [*program.unused, *_unused_tables(program)]:
            _, revisions = found.setdefault(name.place, (name, {}))
            revisions[program.revisions[0]] = None
    if not found:
        return
    borrowed: set[Place] = set()
    unknown: set[Revision] = set()  # a revision that uses them does not compile, so its needs are not known
    for user in users:
        if user.program:
            borrowed.update(_borrowed(user.program))
        else:
            unknown.update(user.revisions[1:])
    for place, (name, revisions) in found.items():
        known = [revision for revision in revisions if revision not in unknown]
        if known and place not in borrowed:
            yield Problem("unused", f"No result of {listed(known)} depends on `{name}`.", place, _hint(name, known))


def listed(revisions: Iterable[Revision]) -> str:
    """Revisions of one rule set, as a finding names them."""
    every = list(revisions)
    return f"{every[0].ruleset} {', '.join(revision.id for revision in every)}"


def _unused_tables(program: Program) -> list[Text]:
    """The tables and links that count as slips: not sealed, and not already unused in the amended revision."""
    addresses = unsealed(program, program.unused_tables)
    if not addresses:
        return []
    earlier = LintedRevision(program).earlier
    inherited = {name.place for name in earlier.unused_tables.values()} if earlier else set()
    names = (program.unused_tables[address] for address in addresses)
    return [name for name in names if name.place not in inherited]


def _borrowed(program: Program) -> Iterator[Place]:
    """Where the entries stand that a program needs from the rule sets that it uses."""
    yield from (table.note.name.place for name, table in program.tables.items() if "." in name)
    for parts in (program.columns, program.links):
        yield from (part.note.name.place for (table, _), part in parts.items() if "." in table)
    for section in (program.parameters, program.readings, program.calendars):
        yield from (entry.note.name.place for name, entry in section.items() if "." in name)


def _hint(name: Text, revisions: list[Revision]) -> str:
    if not any(name.place.file in revision.files for revision in revisions):
        return f"Use it, or write `{name}: removed` in the amendment."
    hint = "Use it in a rule or an output, or delete it."
    text = revisions[0].text
    names = list(text.section("parameters"))
    for table, rules in text.section("rules").items():
        if name in rules and rules.key(name) is not name:
            return f"`{table}` has a rule of this name. To change that, write this under `{table}`. {hint}"
        if name in rules:
            names += rules
    if name in text.section("parameters") and text.section("parameters").key(name) is not name:
        return f"To change the parameter of this name, write this under `parameters`. {hint}"
    meant = suggest(name, [other for other in names if other != name])
    return f"{meant} {hint}" if meant.startswith("Did you mean") else hint

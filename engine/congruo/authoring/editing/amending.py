"""Changes to a revision, to the clauses that it brings and to the scenarios that it retires, made in its own files.

The sentences in which findings tell a reason code go when their code is removed, and come back with it.
"""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import count
from textwrap import indent
from typing import Any, Literal

from congruo.authoring.editing.splicing import data_of, holds, text_of, value_at, with_entry
from congruo.authoring.scenarios.features import RETIREMENTS
from congruo.errors import Problem, UsageError
from congruo.language.source import Source
from congruo.language.tree import Ref
from congruo.messages import say
from congruo.rulesets.compiling.results import OTHERWISE
from congruo.rulesets.constructs import Address
from congruo.rulesets.identity.standing import standing_of
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.model import Cases, Finding, Program
from congruo.rulesets.programs import checks

Sourced = Literal["published", "reconstructed", "proposal", "internal", "assumption"]

REMOVED = "removed"
_RETIREMENTS = "# The workbench writes this file anew at each change, so it keeps no other comment.\nformat: 1\n"
NOTES = ("cites", "says", "reading", "message", "hint")


@dataclass(frozen=True)
class Setting:
    """One change to a revision: the `value` that it is to have at an address, or None to have nothing there.

    With `inherit`, the revision goes back to what the amended revision has there.
    """

    address: Address
    value: str | list[str] | dict[str, str] | None = None
    inherit: bool = False


def inherited_text(library: Library, revision: Revision) -> Map:
    amends = revision.header.get("amends")
    return library.ruleset(revision.ruleset).revision(amends).text if amends else Map()


def amended_files(library: Library, revision: Revision, settings: Iterable[Setting]) -> dict[str, str]:
    """Return the new texts of the revision's own files, by their paths under the rules folder."""
    inherited = inherited_text(library, revision)
    texts = {path: library.source(path).content for path in map(library.relative, revision.files)}
    for setting in settings:
        if not setting.address or setting.address[0] in ("format", "revision", "amends", "corrects"):
            raise UsageError(Problem("usage", say("This part of a revision cannot be changed here.")))
        value = _own_value(setting, inherited)
        for path in _homes(texts, setting.address, is_added=value is not None):
            texts[path] = with_entry(texts[path], setting.address, value)
            if value is None:
                texts[path] = _without_empty_parents(texts[path], setting.address, inherited)
    return texts


def why_closed(library: Library, revision: Revision) -> str | None:
    """Say why a revision must not be edited in place, or return None if it may be.

    A rebase opens a sealed revision again, since it may need mending before its new signature.
    """
    ruleset = library.ruleset(revision.ruleset)
    heirs = [each for each in ruleset.revisions.values() if revision in ruleset.lineage(each)[1:]]
    for each in (revision, *heirs):
        standing = standing_of(library, each)
        if (standing.kind != "draft" or standing.seal != "unsealed") and not standing.is_rebased:
            if each is revision:
                return say("{id} is as shipped." if standing.shipped_in else "{id} is sealed.", id=each.id)
            if standing.shipped_in:
                return say("{id} is as shipped, and inherits from it.", id=each.id)
            return say("{id} is sealed, and inherits from it.", id=each.id)
    return None


def refuse_closed(library: Library, revision: Revision) -> None:
    if reason := why_closed(library, revision):
        message = say(
            "{ruleset} {revision} is not edited in place: {reason}",
            ruleset=revision.ruleset,
            revision=revision.id,
            reason=reason,
        )
        raise UsageError(Problem("broken-seal", message, hint=say("Start a new revision, and make the change there.")))


def _own_value(setting: Setting, inherited: Map) -> Any:
    """Return what the amendment must itself write: only what differs, but always a note, since that confirms it."""
    if setting.inherit:
        return None
    if setting.value == REMOVED:
        message = say("`{removed}` is a word of the rule files.", removed=REMOVED)
        raise UsageError(Problem("usage", message, hint=say("Use another.")))
    if setting.value is None:
        return REMOVED if holds(inherited, setting.address) else None
    is_same = setting.value == value_at(inherited, setting.address) and setting.address[-1] not in NOTES
    return None if is_same else setting.value


def _homes(texts: dict[str, str], address: Address, is_added: bool) -> list[str]:
    """Return the file that holds most of the address, or for a deletion all the files of the revision."""
    if len(texts) == 1 or not is_added:
        return list(texts)

    def depth(path: str) -> int:
        data = data_of(texts[path])
        return sum(holds(data, address[: length + 1]) for length in range(len(address)))

    return [max(texts, key=depth)]


def _without_empty_parents(text: str, address: Address, inherited: Map) -> str:
    """Delete the mappings that a deletion left empty. A new row stays even with no cells."""
    while address := address[:-1]:
        is_needless = holds(inherited, address) or len(address) == 1 or address[:-1] == ("rules",)
        if not is_needless or value_at(data_of(text), address) != {}:
            break
        text = with_entry(text, address, None)
    return text


@dataclass(frozen=True)
class ClauseWording:
    """A clause in its reader's words. `name` is the document's."""

    name: str
    place: str
    says: str
    sourced: Sourced


def register_path(revision: Revision) -> str:
    return f"{revision.ruleset}/clauses/{revision.id}.yaml"


def with_clause(library: Library, revision: Revision, clause: ClauseWording, id: str | None = None) -> tuple[str, str]:
    """Add a clause, or reword the one with this `id`. Return its id and the register's new text."""
    name, place, says = (" ".join(text.split()) for text in (clause.name, clause.place, clause.says))
    if not (name and place and says):
        raise UsageError(Problem("usage", say("A clause needs its document, its place, and what it says.")))
    path = register_path(revision)
    text = library.source(path).content if path in library.files else _new_register(library, revision, name)
    register = data_of(text)
    if id and id not in register["clauses"]:
        raise _not_brought(revision, id)
    id = id or _new_id(library, revision, register["document"], clause)
    if not register["clauses"]:
        text = with_entry(text, ("clauses",), {id: {"place": place}})
    for field, value in {"place": place, "says": says, "name": name, "sourced": clause.sourced}.items():
        text = with_entry(text, ("clauses", id, field), None if register.get(field) == value else value)
    return id, text


def without_clause(library: Library, revision: Revision, id: str) -> str:
    """Return the register's text without a clause. A clause that is still cited is refused."""
    path = register_path(revision)
    text = library.source(path).content if path in library.files else ""
    if not text or id not in (clauses := data_of(text)["clauses"]):
        raise _not_brought(revision, id)
    for each in library.ruleset(revision.ruleset).revisions.values():
        if id in each.cited:
            raise UsageError(Problem("usage", say("This clause is kept, since {id} cites it.", id=each.id)))
    return with_entry(text, ("clauses", id), None) if len(clauses) > 1 else with_entry(text, ("clauses",), {})


def _not_brought(revision: Revision, id: str) -> UsageError:
    return UsageError(
        Problem("unknown-clause", say("`{id}` is not a clause that {revision} brought.", id=id, revision=revision.id))
    )


def _new_register(library: Library, revision: Revision, name: str) -> str:
    document = library.register(revision.ruleset).get("document", revision.ruleset)
    text = f"format: 1\ndocument: {document}\nname: ''\nsourced: {revision.sourced}\nclauses: {{}}\n"
    return with_entry(text, ("name",), name)


def _new_id(library: Library, revision: Revision, document: str, clause: ClauseWording) -> str:
    letters = unicodedata.normalize("NFKD", clause.place).encode("ascii", "ignore").decode()
    label = "-".join(re.findall(r"[a-z0-9]+(?:\.[0-9]+)*", letters.lower())) or "clause"
    first = f"{document}/{'assumption' if clause.sourced == 'assumption' else revision.id}/{label}"
    numbered = (f"{first}-{number}" for number in count(2))
    return first if first not in library.clauses else next(id for id in numbered if id not in library.clauses)


@dataclass(frozen=True)
class Telling:
    """The address of a rule with codes, and that of the sentences that a finding has for those codes."""

    rule: Address
    because: Address


def tellings(library: Library, revision: Revision) -> list[Telling]:
    """Find which rule each finding tells. For a revision with a mistake, the nearest sound one under it is read."""
    lineage = library.ruleset(revision.ruleset).lineage(revision)
    program = next((each.program for older in lineage for each in checks(library, older) if each.program), None)
    if not program:
        return []
    return [
        Telling(("rules", str(table), str(rule)), because)
        for name, finding in program.findings.items()
        if isinstance(value_at(revision.text, because := ("findings", str(name), "because")), dict)
        for table, rule in _rules_behind(program, finding)
    ]


def _rules_behind(program: Program, finding: Finding) -> list[tuple[str, str]]:
    """A finding's `why` is a list of codes, or a formula that passes on the codes of several."""
    why = program.outputs[finding.output].columns.get(finding.why or "")
    lists = {key: column.body for key, column in program.columns.items() if isinstance(column.body, Cases)}
    if isinstance(why, Ref) and (why.table, str(why.column)) in lists:
        return [(why.table, str(why.column))]
    codes = (why and why.type.codes) or ()
    return [key for key, body in lists.items() if all(case.note.name in codes for case in body.cases)]


def codes_of(name: str, sentence: Any) -> list[str]:
    """Return the codes for which a sentence is told. It is given as `value_at` gives it."""
    if not isinstance(sentence, dict) or list(sentence) == ["says"]:
        return [] if name == OTHERWISE else [name]
    written = sentence.get("for", [])
    return " ".join(map(str, written) if isinstance(written, list) else [str(written)]).replace(",", " ").split()


def with_sentences(library: Library, revision: Revision, settings: Iterable[Setting]) -> Iterator[Setting]:
    """Yield the settings, and with each that removes a code or brings one back, those that see to its sentences."""
    for setting in settings:
        yield setting
        match setting.address:
            case ("rules", _, _, "first" | "every", code) if setting.value is None:
                inherited, told = inherited_text(library, revision), tellings(library, revision)
                for because in (each.because for each in told if each.rule == setting.address[:3]):
                    present = value_at(revision.text, because)
                    others = (
                        each.rule for each in told if each.because == because and each.rule != setting.address[:3]
                    )
                    if setting.inherit and holds(inherited, setting.address):
                        yield from _restored(because, code, present, value_at(inherited, because))
                    elif not any(
                        holds(revision.text, (*rule, kind, code)) for rule in others for kind in ("first", "every")
                    ):
                        yield from _removed(because, code, present)


def _removed(because: Address, code: str, present: dict[str, Any]) -> Iterator[Setting]:
    for name, sentence in present.items():
        if code in (codes := codes_of(name, sentence)):
            rest = [other for other in codes if other != code]
            yield Setting((*because, name, "for"), rest) if rest else Setting((*because, name))


def _restored(because: Address, code: str, present: dict[str, Any], inherited: Any) -> Iterator[Setting]:
    for name, sentence in inherited.items() if isinstance(inherited, dict) else ():
        earlier, kept = codes_of(name, sentence), codes_of(name, present[name]) if name in present else []
        if code not in earlier or code in kept:
            continue
        if name not in present:
            yield Setting((*because, name), inherit=True)
        yield Setting((*because, name, "for"), [*kept, code], inherit={*kept, code} == set(earlier))


def retirements_path(ruleset: str, id: str) -> str:
    """Return the path, in the project, of the file in which forms keep a revision's reasons to retire scenarios."""
    return f"features/{ruleset}/retired-by-{id}.yaml"


def reasons_in(path: str, text: str) -> dict[tuple[str, str], str]:
    """Read a file of retirements. Each reason stands under its revision and its entry."""
    return {name: each.why for name, each in RETIREMENTS.parse(Source(path, text)).items()}


def retirements_text(reasons: Mapping[tuple[str, str], str]) -> str:
    items = (text_of({"revision": id, "entry": entry, "why": why}) for (id, entry), why in reasons.items())
    written = "".join(f"  - {indent(item, '    ').lstrip()}" for item in items)
    return _RETIREMENTS + (f"retired:\n{written}" if written else "retired: []\n")

"""The sentences in which findings tell a reason code. They go when their code is removed, and come back with it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from congruo.authoring.editing.amending import Setting, inherited_text
from congruo.authoring.editing.splicing import holds, value_at
from congruo.language.tree import Ref
from congruo.rulesets.compiling.results import OTHERWISE
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.model import Cases, Finding, Program
from congruo.rulesets.programs import checks


@dataclass(frozen=True)
class Telling:
    """A rule with codes, and the `because` of a finding that has named sentences for them."""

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

"""What must hold of a revision before a person signs it, and the reservations despite which they may go on.

To add a kind of reservation, write a function from a `Review` to its problems, name it in `_CHECKS`, and list its code
in `codes.py`. The seal and every front then carry it as they do the others.
"""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

from congruo.authoring.lint.amendments import NOTE_LABELS
from congruo.authoring.lint.checks import lint, lint_revision
from congruo.authoring.places import unless_meant
from congruo.authoring.project.figures import Figure, figures_in_formula, figures_in_sentence
from congruo.authoring.scenarios.features import Example, examples
from congruo.authoring.scenarios.inheritance import Inheritance
from congruo.authoring.scenarios.playing import Bearing, Playthrough, Reach, play
from congruo.authoring.scenarios.putting_back import Alteration, PuttingBack, place_in
from congruo.authoring.scenarios.reports import by_cause
from congruo.errors import Place, Problem, UsageError
from congruo.evaluation.interpreter import Progress, tracked
from congruo.language.tree import Ref
from congruo.messages import OR, Message, Option, listed, plural, say
from congruo.output.terminal import clipped
from congruo.rulesets import releases
from congruo.rulesets.constructs import Address
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity import seal_files
from congruo.rulesets.identity.changes import Change, changes
from congruo.rulesets.identity.meaning import EntryField, meaning
from congruo.rulesets.identity.standing import standing_of
from congruo.rulesets.loading import schema
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision, RevisionNames
from congruo.rulesets.loading.tenures import DAY
from congruo.rulesets.model import Cases, Finding, Program
from congruo.rulesets.programs import checks

SEE_WHY_THEY_FAIL = say("`congruo test` says why.")


def examine(
    library: Library, revision: Revision, accepts_reservations: bool, progress: Progress | None
) -> tuple[int, list[Problem]]:
    """Refuse a revision that may not be signed. Return how many scenarios pass under it, and the reservations."""
    _require_clean_lint(library, revision, progress)
    scenarios = _passing_scenarios(library, revision, progress)
    doubts = reservations(Review(library, revision, scenarios, progress))
    if doubts and not accepts_reservations:
        message = plural(
            len(doubts),
            "{name} is not signed, since there is a reservation about it.",
            "{name} is not signed, since there are {count} reservations about it.",
            name=RevisionNames.of(revision),
        )
        despite = Option("despite", "REASON")
        hint = say("Mend what follows, and sign again. To sign with reservations, add {despite}.", despite=despite)
        raise UsageError(Problem("reservations", message, hint=hint), *doubts)
    return len(scenarios), doubts


def _require_clean_lint(library: Library, revision: Revision, progress: Progress | None) -> None:
    """Refuse if lint has a finding on the revision, also one that an earlier seal of the user's would hide.

    An ancestor is not checked again if it was signed, or if nothing that it writes is left in the revision.
    """
    ancestors = library.ruleset(revision.ruleset).lineage(revision)[1:]
    lasting = (each for each in ancestors if _is_left_in(each.own_text, revision.text))
    only = [revision, *(each for each in lasting if standing_of(library, each).kind in ("draft", "sealed"))]
    library = _without_own_seals(library, revision)
    if findings := [finding for finding in lint(library, (), only, progress) if _is_on(finding, library, revision)]:
        message = say(
            "{name} is not signed, since it has the mistakes or slips above.", name=RevisionNames.of(revision)
        )
        refusal = Problem("not-signed", message, hint=say("Mend them, and sign again."))
        raise UsageError(*map(Problem.in_english, findings), refusal)


def _is_left_in(own: Map, text: Map) -> bool:
    return any(
        _is_left_in(value, text.section(key))
        if isinstance(value, Map)
        else value == "removed" or text.get(key) is value
        for key, value in own.items()
    )


def silenced_slips(library: Library, revision: Revision) -> list[Problem]:
    """Return the slips that lint no longer shows, now that the revision is sealed."""
    found = lint_revision(_without_own_seals(library, revision), revision.ruleset, revision.id)
    still_found = lint_revision(library, revision.ruleset, revision.id) if found else []
    return [problem for problem in found if problem not in still_found]


def _without_own_seals(library: Library, revision: Revision) -> Library:
    """Return the rules as if the user had sealed neither this revision nor those that it builds on."""
    lineage = library.ruleset(revision.ruleset).lineage(revision)
    own = {each.id for each in lineage if not standing_of(library, each).shipped_in}
    seals, unsealed = seal_files.recorded(library, revision.ruleset), EditedLibrary(library)
    others = {id: seal for id, seal in seals.written.items() if id not in own}
    unsealed.seals[revision.ruleset] = replace(seals, written=others)
    return unsealed


def _is_on(finding: Problem, library: Library, revision: Revision) -> bool:
    """Whether a finding lies in a file that the revision is read from, and is not said of other revisions alone.

    A broken seal does not count, since signing makes a new one.
    """
    lineage = library.ruleset(revision.ruleset).lineage(revision)
    files = {file for each in lineage for file in each.files}
    files |= {library.clauses[id].id.source.file for id in revision.cited if id.source.file in revision.files}
    if not isinstance(finding.place, Place) or finding.place.file not in files or finding.code == "broken-seal":
        return False
    named = {id for text in (finding.message, finding.hint) for id in _revisions_named(text, revision.ruleset)}
    return not named or any(each.id in named for each in lineage)


def _revisions_named(value: object, ruleset: str) -> Iterator[str]:
    if isinstance(value, RevisionNames) and value.ruleset == ruleset:
        yield from value.ids
    elif isinstance(value, Message):
        for inner in value.values.get("items") or value.values.values():
            yield from _revisions_named(inner, ruleset)


def _passing_scenarios(library: Library, revision: Revision, progress: Progress | None) -> list[Playthrough]:
    """Return the scenarios that run under the revision, or refuse if one fails. Those of other rule sets count too."""
    reach = Reach(library, [(revision.ruleset, str(revision.id))])
    judged, failures = [], []
    for example in tracked(examples(library), say("own scenarios"), progress):
        bearing = reach.bearing_on(example)
        if bearing is Bearing.JUDGED or (bearing is Bearing.UNKNOWN and _may_be_meant(example, revision)):
            played = play(library, example)
            if bearing is Bearing.JUDGED:
                judged.append(played)
            if not played.passed:
                message = say("`{title}` fails.", title=example.title)
                failures.append(Problem("not-signed", message, Place(example.file, example.line, 1)))
    if failures:
        message = say("{name} is not signed, since scenarios that run under it fail.", name=RevisionNames.of(revision))
        raise UsageError(Problem("not-signed", message, hint=SEE_WHY_THEY_FAIL), *failures)
    return judged


def _may_be_meant(example: Example, revision: Revision) -> bool:
    """Whether a scenario whose revisions are unknown is of this rule set, and names no other revision."""
    named = [step.text for step in example.steps if re.fullmatch('the revision "[^"]*"', step.text)]
    return revision.ruleset in example.rulesets and (not named or f'the revision "{revision.id}"' in named)


ADD_A_SENTENCE = "Add a sentence named `{code}` to the `because` of the finding {findings}."
DESCRIBE_THE_CODE = say("Give the code a `says`.")

_WITH_FIGURES = ("parameters", "tables", "rules", "refusals", "warnings", "notes")
_DESCRIPTIONS = ("says", "message", "hint")


class _NewValue(NamedTuple):
    """A figure or formula that a revision brings, with the figures that it gains and loses.

    Under a new clause, all its figures count as `gained`.
    `notes` are the fields beside it, or else those of the rule or table that holds it.
    """

    name: str
    place: Place
    gained: list[Figure]
    lost: list[Figure]
    notes: dict[str, EntryField]


@dataclass(frozen=True)
class Review:
    """A revision that is about to be signed, with the `scenarios` that pass under it."""

    library: Library
    revision: Revision
    scenarios: Sequence[Playthrough]
    progress: Progress | None = None

    @cached_property
    def base(self) -> Revision | None:
        """The text that the revision changes: ours of the same id, or the one that it repeals, amends or follows."""
        revision, ruleset = self.revision, self.library.ruleset(self.revision.ruleset)
        if not self.library.is_bundled and (originals := releases.originals(revision)):
            return min(originals, key=lambda original: len(changes(meaning(original), meaning(revision))))
        if earlier := revision.header.get("repeals") or revision.header.get("amends"):
            return ruleset.revisions.get(earlier)
        return ruleset.on(revision.days.first - DAY) if revision.days and revision.days.first > date.min else None

    @cached_property
    def changes(self) -> list[Change]:
        """What differs from the base. With no base, every entry is new."""
        return changes(meaning(self.base) if self.base else {}, meaning(self.revision))

    @cached_property
    def new_values(self) -> list[_NewValue]:
        """The figures and formulas that are changed, or that stay as they were under another clause."""
        found = []
        for change in (change for change in self.changes if change.path.startswith(_WITH_FIGURES)):
            changed = {field.name: field for field in change.fields if field.new}
            for name, field in change.entry.fields.items():
                part, dot, _ = name.rpartition(".")
                edit, cites = changed.get(name), changed.get(f"{part}{dot}cites")
                if field.aspect == "logic" and name != "places" and (edit or cites):
                    found.append(self._new_value(change, name, edit.old if edit else field, is_cited_anew=bool(cites)))
        return found

    def _new_value(self, change: Change, name: str, before: EntryField | None, is_cited_anew: bool) -> _NewValue:
        fields, part = change.entry.fields, name.rpartition(".")[0]
        old, new = figures_in_formula(before.written if before else ""), figures_in_formula(fields[name].written)
        table, is_row, _ = change.path.partition(".rows.")
        beside = {key.rpartition(".")[2]: each for key, each in fields.items() if key.rpartition(".")[0] == part}
        notes = (meaning(self.revision)[table].fields if is_row else fields) | beside
        place = (notes["cites"] if before is fields[name] else fields[name]).key.place
        gained = new if is_cited_anew else _without(new, old)
        return _NewValue(f"{change.path}.{name}".removesuffix(".value"), place, gained, _without(old, new), notes)


def reservations(review: Review) -> list[Problem]:
    """Return every reservation in order of file and line. A revision that stands as we shipped it has none."""
    if standing_of(review.library, review.revision).shipped_in:
        return []
    return sorted(dict.fromkeys(problem for check in _CHECKS for problem in check(review)), key=schema.position)


def _no_change(review: Review) -> Iterator[Problem]:
    """A new edition of the text may leave every rule as it was. Its own changes are settled one by one."""
    is_edition = "edition" in review.revision.header
    if review.base and review.base.id != review.revision.id and not (review.changes or is_edition):
        message = say(
            "`{revision}` changes nothing: it says what `{base}` says.",
            revision=review.revision.id,
            base=review.base.id,
        )
        hint = say(
            "Write what changes in it. If you have, check that you saved it, and that no `#` starts those lines."
        )
        yield Problem("no-change", message, review.revision.id.place, hint)


def _unsettled(review: Review) -> Iterator[Problem]:
    if "edition" in review.revision.header:
        from congruo.texts.editions import unsettled

        yield from unsettled(review.library, review.revision, [change.path for change in review.changes])


def _untested(review: Review) -> Iterator[Problem]:
    if not review.base:
        return
    trial = PuttingBack(review.library, review.revision, review.base)
    hint = say(
        "Add a scenario that runs under `{revision}`, and whose outcome depends on this change.",
        revision=review.revision.id,
    )
    for change in tracked(trial.changes(), say("changes put back"), review.progress):
        if not trial.is_noticed(change, review.scenarios):
            yield Problem("untested", _unnoticed(change[0]), place_in(review.revision, change[0].address), hint)


def _unnoticed(alteration: Alteration) -> Message:
    address, old, new = alteration
    name = ".".join(address).removesuffix(".value")
    if old is None:
        return say("No scenario notices when `{name}`, which is new, is taken out again.", name=name)
    if new is None:
        return say("No scenario notices when `{name}`, which is removed, is put back.", name=name)
    if not isinstance(old, str) or not isinstance(new, str):
        return say("No scenario notices when `{name}` is put back as it was.", name=name)
    old, new = (clipped(" ".join(text.split()), 80) for text in (old, new))
    return say("No scenario notices when `{name}` is put back from `{new}` to `{old}`.", name=name, new=new, old=old)


def _inherited_failures(review: Review) -> Iterator[Problem]:
    library, revision = review.library, review.revision
    if not library.ruleset(revision.ruleset).lineage(revision)[1:]:
        return
    inheritance = Inheritance(library, revision, examples(library))
    failed = [each for each in inheritance.results(inheritance.inherited, review.progress) if each.status == "failed"]
    for cause, results in by_cause(failed).items():
        if not cause.why:
            message = plural(
                len(results),
                'The change to `{entry}` fails the inherited scenario "{title}".',
                'The change to `{entry}` fails {count} inherited scenarios, such as "{title}".',
                entry=cause.entry,
                title=results[0].example.title,
            )
            hint = say(
                "Undo the change if you did not mean it. If the new text overrides those scenarios, retire them: list "
                "`revision: {revision}` and `entry: {entry}`, with a `why`, in features/{ruleset}/retired.yaml.",
                revision=cause.revision,
                entry=cause.entry,
                ruleset=cause.ruleset,
            )
            yield Problem("inherited", message, cause.place, hint)
    for example in (each.example for each in failed if not each.causes):
        message = say('The inherited scenario "{title}" fails, also under its own revision.', title=example.title)
        yield Problem("inherited", message, Place(example.file, example.line, 1), SEE_WHY_THEY_FAIL)


def _not_as_in_clause(review: Review) -> Iterator[Problem]:
    """Only a reading that the revision itself writes can explain a figure that it brings."""
    for value in review.new_values:
        reading, cites = value.notes.get("reading"), value.notes.get("cites")
        if not cites or (reading and reading.key.source.file in review.revision.files):
            continue
        clauses = [review.library.clauses[id] for id in cites.canonical.split(", ") if id in review.library.clauses]
        stated = [(clause, figure) for clause in clauses for figure in figures_in_sentence(clause.says)]
        for figure in value.gained:
            rivals = [(clause, each) for clause, each in stated if figure.is_comparable(each)]
            if rivals and not figure.is_among([each for _, each in stated]):
                message = say(
                    "`{name}` has `{figure}`, and its clause, {clause}, says {stated}.",
                    name=value.name,
                    figure=figure.written,
                    clause=rivals[0][0].citation,
                    stated=listed(f'"{each.written}"' for clause, each in rivals if clause is rivals[0][0]),
                )
                hint = unless_meant(say("Correct the figure or the clause, or cite the clause that gives this figure."))
                yield Problem("not-as-cited", message, value.place, hint)


def _old_figure_described(review: Review) -> Iterator[Problem]:
    """A description that also gives the new figure is taken to tell of the change."""
    for value in review.new_values:
        for name in (name for name in _DESCRIPTIONS if name in value.notes):
            note = value.notes[name]
            stated = figures_in_sentence(note.written)
            old = [figure for figure in value.lost if figure.is_among(stated)]
            if old and not any(figure.is_among(stated) for figure in value.gained):
                message = say(
                    "The {note} of `{name}` still gives the old figure, `{figure}`.",
                    note=NOTE_LABELS[name],
                    name=value.name,
                    figure=old[0].written,
                )
                yield Problem(
                    "old-figure", message, note.key.place, say("Write it anew, with the figure that holds now.")
                )


def _codes_with_no_sentence(review: Review) -> Iterator[Problem]:
    """A reason code is one that a finding gives as its `why`. If no such finding has sentences, its `says` serves."""
    if not review.base:
        return
    program = next(each.program for each in checks(review.library, review.revision) if each.program)
    for address, case in _new_codes(review.base, review.revision):
        code, place = address[-1], place_in(review.revision, address)
        findings = [each for each in program.findings.values() if code in _codes_of(program, each)]
        sentences = [each for finding in findings for each in finding.because if not each.is_fallback]
        if any(code in each.codes or not (each.codes or each.when) for each in sentences):
            continue
        message = say("The new code `{code}` has no sentence that tells a reader why a row has it.", code=code)
        if worded := [finding.note.name for finding in findings if finding.because]:
            hint = say(ADD_A_SENTENCE, code=code, findings=listed((f"`{name}`" for name in worded), OR))
            yield Problem("no-sentence", message, place, hint)
        elif findings and "says" not in case:
            yield Problem("no-sentence", message, place, DESCRIBE_THE_CODE)


def _new_codes(base: Revision, revision: Revision) -> Iterator[tuple[Address, Map]]:
    for table, rules in revision.text.section("rules").items():
        for name, rule in rules.items():
            before = base.text.section("rules").section(table).section(name)
            known = {*before.section("first"), *before.section("every")}
            for kind in ("first", "every"):
                cases = rule.section(kind)
                yield from ((("rules", table, name, kind, code), cases[code]) for code in cases if code not in known)


def _codes_of(program: Program, finding: Finding) -> Collection[str]:
    why = program.outputs[finding.output].columns.get(finding.why or "")
    body = program.columns[why.table, str(why.column)].body if isinstance(why, Ref) else None
    if isinstance(body, Cases):
        return [case.note.name for case in body.cases]
    return (why and why.type.codes) or ()


def _without(figures: list[Figure], others: list[Figure]) -> list[Figure]:
    return [
        each
        for each in figures
        if all((each.measure, each.values) != (other.measure, other.values) for other in others)
    ]


_CHECKS: tuple[Callable[[Review], Iterator[Problem]], ...] = (
    _no_change,
    _unsettled,
    _untested,
    _inherited_failures,
    _not_as_in_clause,
    _old_figure_described,
    _codes_with_no_sentence,
)

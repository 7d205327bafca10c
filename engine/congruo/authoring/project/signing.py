"""What must hold of a revision before a person signs it."""

from collections.abc import Iterator
from dataclasses import replace

from congruo.authoring.lint.checks import lint, lint_revision
from congruo.authoring.project.reservations import Review, reservations
from congruo.authoring.scenarios.features import Example, examples
from congruo.authoring.scenarios.playing import Bearing, Playthrough, Reach, play
from congruo.errors import Place, Problem, UsageError
from congruo.evaluation.interpreter import Progress, tracked
from congruo.messages import Message, Option, plural, say
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.identity import seal_files
from congruo.rulesets.identity.standing import standing_of
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision, RevisionNames

SEE_WHY_THEY_FAIL = "`congruo test` says why."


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
        raise UsageError(*findings, Problem("not-signed", message, hint="Mend them, and sign again."))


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
    for example in tracked(examples(library), "own scenarios", progress):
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
    named = [step.text for step in example.steps if step.text.startswith('the revision "')]
    return revision.ruleset in example.rulesets and (not named or f'the revision "{revision.id}"' in named)

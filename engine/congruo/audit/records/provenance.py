"""Whose rules judged a run: exactly those of a release of ours, or else what differs and who signed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from congruo.audit.records.record import named_revisions
from congruo.errors import CongruoError
from congruo.messages import say
from congruo.rulesets import releases
from congruo.rulesets.identity.changes import ChangedValue, changed_values, changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.identity.seals import digest_of, heading_of
from congruo.rulesets.identity.standing import Standing, standing_of
from congruo.rulesets.loading.library import Library, Revision


@dataclass(frozen=True)
class Provenance:
    """The rules behind a run, set against the nearest of our releases.

    `other_files` differ from that release's too, in ways that have no bearing on the run.
    `standings` and `digests` are those of the revisions that judged it, each under its rule set and id.
    """

    release: str | None
    differences: list[str]
    standings: dict[str, Standing] = field(default_factory=dict)
    digests: dict[str, str] = field(default_factory=dict)
    other_files: list[str] = field(default_factory=list)

    @property
    def as_shipped(self) -> bool:
        return not self.differences

    def to_dict(self) -> dict[str, Any]:
        return {
            "release": self.release,
            "differences": self.differences,
            "revisions": [{"revision": name, **standing.to_dict()} for name, standing in self.standings.items()],
            "other_files": self.other_files,
        }


UNREADABLE = Provenance(None, ["The rules cannot be read."])


def provenance(library: Library, revisions: Sequence[Revision], made_by: str) -> Provenance:
    """Among releases that are equally near, the one that made the record is named."""
    digests = library.digests()
    found = {}
    for release in sorted(releases.known(), key=lambda release: release.version != made_by):
        is_copy = (
            _of(digests, revisions) == _of(release.library.digests(), revisions)
            and digests.items() <= release.library.digests().items()
        )
        found[release] = [] if is_copy else list(_differences(library, revisions, release.library))
        if not found[release]:
            break
    nearest = min(found, key=lambda release: len(found[release]))
    standings = {f"{each.ruleset} {each.id}": standing_of(library, each) for each in revisions}
    sealed = {f"{each.ruleset} {each.id}": digest_of(library, each) for each in revisions}
    if found[nearest]:
        return Provenance(nearest.version, list(dict.fromkeys(found[nearest])), standings, sealed)
    ours = nearest.library.digests()
    others = sorted(path for path in digests if digests.get(path) != ours.get(path))
    return Provenance(nearest.version, [], standings, sealed, others)


class LaterChange(NamedTuple):
    """A revision that judged a record, and is no longer what a project goes by. An `erratum` may be the reason."""

    revision: str
    erratum: str | None
    message: str


def later_changes(rules: Provenance, project: Library) -> Iterator[LaterChange]:
    """A record's revision is corrected also when an erratum replaces one that it builds on."""
    for name, digest in rules.digests.items():
        folder, _, id = name.rpartition(" ")
        if folder not in project.names or id not in (ruleset := project.ruleset(folder)).revisions:
            continue
        lineage = ruleset.lineage(ruleset.revisions[id])
        corrected = next((each for each in lineage if ruleset.erratum_of(each) not in (None, *lineage)), None)
        if corrected and (correction := standing_of(project, corrected).correction):
            template = "{name} has been {corrected}."
            if corrected is not lineage[0]:
                template = "{name} builds on {base}, which has been {corrected}."
            yield LaterChange(
                name, correction.id, say(template, name=name, base=corrected.id, corrected=correction.text)
            )
        elif digest_of(project, lineage[0]) != digest:
            yield LaterChange(name, None, say("{name} now has another text in this project.", name=name))


def _of(digests: Mapping[str, str], revisions: Sequence[Revision]) -> dict[str, str]:
    """The files of the rule sets that judged."""
    names = {revision.ruleset for revision in revisions}
    return {path: digest for path, digest in digests.items() if path.partition("/")[0] in names}


def claimed_provenance(library: Library, description: Mapping[str, Any]) -> Provenance:
    """For a run that is refused, the revisions are those that its record names."""
    try:
        revisions = [library.ruleset(ruleset).revision(id) for ruleset, id in named_revisions(description)]
        if all(revision.ruleset != description["ruleset"] for revision in revisions):
            return UNREADABLE
        return provenance(library, revisions, description["versions"].get("congruo", ""))
    except CongruoError:
        return UNREADABLE


def _differences(library: Library, revisions: Sequence[Revision], ours: Library) -> Iterator[str]:
    names = dict.fromkeys(revision.ruleset for revision in revisions)
    for revision in revisions:
        if revision.ruleset in ours.names:
            yield from _in_revision(library, revision, ours)
    clause_ids: dict[str, None] = {}
    for name in names:
        if name not in ours.names:
            yield say("{name} is not a rule set of ours.", name=name)
            continue
        yield from _in_fields(f"{name} ruleset.yaml", ours.ruleset(name).manifest, library.ruleset(name).manifest)
        headings = [
            {key: value for key, value in side.register(name).items() if key != "clauses"} for side in (ours, library)
        ]
        yield from _in_fields(f"{name} clauses.yaml", *headings)
        clause_ids |= dict.fromkeys(ours.register(name).section("clauses"))
    clause_ids |= {id: None for revision in revisions if revision.ruleset in ours.names for id in revision.cited}
    for id in clause_ids:
        if id in ours.clauses and id in library.clauses:
            yield from _in_fields(say("Clause {id}", id=id), vars(ours.clauses[id]), vars(library.clauses[id]))
        else:
            yield say("Clause {id} is missing." if id in ours.clauses else "Clause {id} is not one of ours.", id=id)


def _in_revision(library: Library, revision: Revision, ours: Library) -> Iterator[str]:
    """A revision that we never shipped is set against the nearest one of ours that it amends."""
    name, shipped = f"{revision.ruleset} {revision.id}", ours.ruleset(revision.ruleset).revisions
    if original := shipped.get(revision.id):
        yield from _in_fields(name, heading_of(ours, original), heading_of(library, revision))
        if _outlasts(revision, original):
            template = "{name} is in force {days}, and ours {our_days}."
            yield say(template, name=name, days=revision.in_force, our_days=original.in_force)
    else:
        lineage = library.ruleset(revision.ruleset).lineage(revision)
        original = next((shipped[each.id] for each in lineage if each.id in shipped), None)
        if original:
            yield say("{name} is not a revision of ours: it amends our {ours}.", name=name, ours=original.id)
        else:
            yield say("{name} is not a revision of ours.", name=name)
    if original:
        for change in changes(meaning(original), meaning(revision)):
            if change.kind != "changed":
                yield say(
                    "{name}: {path} is added." if change.kind == "added" else "{name}: {path} is removed.",
                    name=name,
                    path=change.path,
                )
                continue
            yield from (_difference(f"{name}: {change.path}", each.shown) for each in change.fields)


def _outlasts(revision: Revision, original: Revision) -> bool:
    """Whether it judges days that ours leaves to another revision."""
    if not (revision.days and original.days):
        return False
    within = [each for each in original.breaks if revision.days.holds(each.first)]
    return revision.days.last > original.days.last or not set(within) <= set(revision.breaks)


def _in_fields(subject: str, ours: Mapping[Any, Any], theirs: Mapping[Any, Any]) -> Iterator[str]:
    return (_difference(subject, value) for value in changed_values(ours, theirs))


def _difference(subject: str, value: ChangedValue) -> str:
    return say("{subject} is changed from ours ({change}).", subject=subject, change=value.text)

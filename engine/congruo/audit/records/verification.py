"""Says what verifying a record found: its digests, its recomputation, and whose rules it holds."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, Literal, NamedTuple, Self

import polars as pl

from congruo.audit.comparison import Difference, declared_warnings
from congruo.audit.records import record
from congruo.audit.records.archive import Archive
from congruo.audit.records.record import named_revisions, stored_tables
from congruo.errors import CongruoError, RuleError
from congruo.evaluation.accounting.scope import RunScope
from congruo.evaluation.calendars import WorkingDays
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.run import Run
from congruo.evaluation.sayings import Sayings
from congruo.language.tree import FaultError
from congruo.messages import Notation, listed, say
from congruo.rulesets import releases
from congruo.rulesets.identity.changes import ChangedValue, changed_values, changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.identity.seals import digest_of, heading_of
from congruo.rulesets.identity.standing import Standing, standing_of
from congruo.rulesets.loading.library import Library, Revision
from congruo.version import VERSION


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


UNREADABLE = Provenance(None, [say("The rules cannot be read.")])


def provenance(library: Library, revisions: Sequence[Revision], made_by: str) -> Provenance:
    """Compare some revisions with our releases. Of several that are equally near, the record's maker is named."""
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
    """Yield a record's revisions that a project has changed since, or whose bases an erratum has replaced."""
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
            message = say(template, name=name, base=corrected.id, corrected=correction.text)
            yield LaterChange(name, correction.id, message)
        elif digest_of(project, lineage[0]) != digest:
            yield LaterChange(name, None, say("{name} now has another text in this project.", name=name))


def _of(digests: Mapping[str, str], revisions: Sequence[Revision]) -> dict[str, str]:
    """Return the digests of the files of the rule sets that judged."""
    names = {revision.ruleset for revision in revisions}
    return {path: digest for path, digest in digests.items() if path.partition("/")[0] in names}


def claimed_provenance(library: Library, description: Mapping[str, Any]) -> Provenance:
    """Return the provenance of a run that is refused, going by the revisions that its record names."""
    try:
        revisions = [library.ruleset(ruleset).revision(id) for ruleset, id in named_revisions(description)]
        if all(revision.ruleset != description["ruleset"] for revision in revisions):
            return UNREADABLE
        return provenance(library, revisions, record.made_by(description))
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
            if change.kind == "changed":
                yield from (_difference(f"{name}: {change.path}", each.shown) for each in change.fields)
            else:
                template = "{name}: {path} is added." if change.kind == "added" else "{name}: {path} is removed."
                yield say(template, name=name, path=change.path)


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


_DAYS_BY_KIND = {"working": "{day} (working)", "weekend": "{day} (weekend)", "holiday": "{day} (holiday)"}

Verdict = Literal["verified", "altered", "inconsistent", "other_release", "other_digest"]


@dataclass(frozen=True)
class Verification:
    """The outcome of checking a record's digests, and of computing its results again.

    The `archive` knows which digests fail. `differences` and `faults` come from recomputing, and `refusal` is
    why that gave no result. `damage` is what no release would have written, and is among the `faults` too.
    `stored` holds the recorded results as text, unless they were reproduced. `rules` says whose rules the record holds.
    `expected` is the digest that the record should have, if one was given. `scope` and `warnings` are as recomputed.
    `sayings` has the sentences behind the warnings. `later` is what a project has corrected in those rules since, which
    has no bearing on the verdict.
    """

    archive: Archive
    description: dict[str, Any]
    differences: list[Difference] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    rows: int = 0
    notes: list[str] = field(default_factory=list)
    refusal: str | None = None
    damage: list[str] = field(default_factory=list)
    stored: dict[str, pl.DataFrame] = field(default_factory=dict)
    rules: Provenance = UNREADABLE
    expected: str | None = None
    scope: RunScope | None = None
    later: list[LaterChange] = field(default_factory=list)
    warnings: pl.DataFrame = field(default_factory=lambda: pl.DataFrame(schema=alerts.COLUMNS))
    sayings: Sayings = field(default_factory=Sayings)

    @classmethod
    def of(cls, archive: Archive, description: dict[str, Any], run: Run) -> Self:
        differences, faults, notes = record.check_results(run, archive.under("results"), description)
        template = "record.json gives its {name} as {recorded}; they come out as {computed}."
        for name, value in record.claims(run).items():
            if description[name] != value:
                faults.append(say(template, name=name, recorded=_listed(description[name]), computed=_listed(value)))
        faults += record.scope_faults(run, description)
        if "scope" not in description:
            notes.append(say("This record does not say whether its run was given other files that it did not read."))
        damage = record.stray_results(run, archive.under("results"))
        check = cls(
            archive,
            description,
            differences,
            damage + faults,
            rows=sum(map(len, run.tables.values())),
            notes=notes + _earlier_warnings(archive, description, run) + _calendar_notes(run),
            scope=run.scope,
            warnings=run.tables["warnings"],
            sayings=run.options.sayings,
            damage=damage,
            rules=provenance(run.library, run.revisions, record.made_by(description)),
        )
        return check if check.reproduced else check._with_stored()

    @classmethod
    def refused(cls, archive: Archive, description: dict[str, Any], why: str, rules: Provenance = UNREADABLE) -> Self:
        damage = record.missing_members(archive, description) if description else []
        faults = [say("The run gives no result: {why}", why=why), *damage]
        return cls(archive, description, faults=faults, refusal=why, damage=damage, rules=rules)._with_stored()

    def beside(self, project: Library | None) -> Self:
        """Add what a project's rules of today say of the record's."""
        try:
            later = list(later_changes(self.rules, project)) if project and not project.is_bundled else []
        except RuleError:
            note = say("This project's rules have a mistake, so no erratum was looked for.")
            return replace(self, notes=[*self.notes, note])
        advice = [say("`congruo impact` with this record shows what today's rules change.")] if later else []
        return replace(self, later=later, notes=[*self.notes, *(each.message for each in later), *advice])

    def _with_stored(self) -> Self:
        stored = stored_tables(self.archive)
        files = (file for file in self.archive.under("results") if file.removesuffix(".csv") not in stored)
        unreadable = [say("results/{file} is unreadable.", file=file) for file in files]
        faults = list(dict.fromkeys(self.faults + unreadable))
        return replace(self, stored=stored, damage=self.damage + unreadable, faults=faults)

    @property
    def digest(self) -> str:
        return self.archive.digest

    @property
    def alterations(self) -> dict[str, str]:
        return self.archive.alterations

    @property
    def made_by(self) -> str:
        """The release that the record names as its maker."""
        return record.made_by(self.description)

    @property
    def verdict(self) -> Verdict:
        """`other_release` is what a corrected result looks like. A forgery that names another release does too."""
        if self.alterations:
            return "altered"
        if not self.is_expected:
            return "other_digest"
        if self.reproduced:
            return "verified"
        if self.damage or self.made_by == VERSION:
            return "inconsistent"
        return "other_release"

    @property
    def reproduced(self) -> bool:
        return not (self.differences or self.faults)

    @property
    def passed(self) -> bool:
        return self.verdict == "verified"

    @property
    def is_expected(self) -> bool:
        return self.expected in (None, self.digest)

    @property
    def as_shipped(self) -> bool:
        """Whether the rules that judged the run are exactly those of a release of ours."""
        return self.rules.as_shipped

    def to_dict(self, shown: int = 20) -> dict[str, Any]:
        return {
            "format": 1,
            "passed": self.passed,
            "verdict": self.verdict,
            "made_by": self.made_by,
            "checked_by": VERSION,
            "digest": self.digest,
            "expected_digest": self.expected,
            "as_shipped": self.as_shipped,
            "rules": self.rules.to_dict(),
            "corrected_since": [each._asdict() for each in self.later],
            "record": {name: value for name, value in self.description.items() if name != "calendars"},
            "digests": {
                "passed": not self.alterations,
                "members": len(self.archive.listed),
                "altered": self.alterations,
            },
            "recomputation": {
                "passed": self.reproduced,
                "rows": self.rows,
                "faults": self.faults,
                "refusal": self.refusal,
                "tables": {each.name: each.to_dict(shown) for each in self.differences},
            },
            "recorded": {
                name: {"rows": len(table), "first": table.head(shown).to_dicts()} for name, table in self.stored.items()
            },
            "scope": self.scope and self.scope.to_dict(),
            "warnings": self.warnings.head(1000).to_dicts(),
            "notes": self.notes,
        }


def _listed(claim: list[str] | dict[str, object]) -> str:
    return listed(claim if isinstance(claim, list) else (f"{k}={v}" for k, v in claim.items())) or say("nothing")


def _earlier_warnings(archive: Archive, description: dict[str, Any], run: Run) -> list[str]:
    """Return what another release's engine warned of, where this one does not. The record may not hold its cause."""
    stored = None if record.made_by(description) == VERSION else stored_tables(archive).get("warnings")
    if stored is None or not {"code", "message"} <= set(stored.columns):
        return []
    ours = pl.concat([declared_warnings(run, stored)["message"], run.tables["warnings"]["message"]])
    gone = stored.filter(~pl.col("message").is_in(ours.implode())).select("code", "message").head(20)
    return [
        say("When it was made, the run warned of {code}: {text}", code=code, text=text) for code, text in gone.rows()
    ]


def _calendar_notes(run: Run) -> list[str]:
    """The recorded days prevail, so say where today's holidays library disagrees with them."""
    notes: list[str] = []
    template = "The record's calendar `{name}` was used. Today's list of holidays disagrees on {days}."
    declared = {name: each for batch in run.batches for name, each in batch.program.calendars.items()}
    for name, used in run.calendars.items():
        today = WorkingDays(declared[name].country, set(), {})
        odd = [
            say(_DAYS_BY_KIND[kind], day=Notation(day))
            for day, kind in used.items()
            if kind not in ("closed", _kind_of(day, today))
        ]
        if odd:
            notes.append(say(template, name=name, days=listed([*odd[:10], "..." if odd[10:] else ""])))
    return notes


def _kind_of(day: str, calendar: WorkingDays) -> str | None:
    try:
        return calendar.country_kind(date.fromisoformat(day))
    except FaultError:
        return None

"""The two runs of an impact: one snapshot under two sets of rules, or a record and the rules of today."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from congruo.audit.comparison import engine_warnings, obstacles
from congruo.audit.impact.impact import Impact, Total, added, impact, total_lines
from congruo.audit.impact.wording import as_if_lines, outcome_lines, pending_lines, share_text
from congruo.audit.records.keeping import read_record
from congruo.authoring.places import origin_line
from congruo.errors import CongruoError, Problem, UsageError, suggest
from congruo.evaluation.runs.run import Run, execute, prepare
from congruo.messages import Option, listed, plural, say
from congruo.output.terminal import Line
from congruo.rulesets.compiling.module import modules, revisions_in
from congruo.rulesets.identity.changes import changes
from congruo.rulesets.identity.meaning import meaning
from congruo.rulesets.loading.library import Library, Revision, open_library
from congruo.running.request import RunOptions, request
from congruo.snapshots.sources import Sources


class Side(NamedTuple):
    """One of the two runs: what messages call it, and its options."""

    name: str
    options: RunOptions


def side_named(ruleset: str, word: str, options: RunOptions) -> Side:
    """`word` is a revision's id, `NAME=CHOICE` or a folder. The `options` hold for both sides."""
    return Side(f"`{word}`", _side(ruleset, word, options))


def impact_between(ruleset: str, snapshot: Sources, old: Side, new: Side, as_if: bool = False) -> Impact:
    """With `as_if`, the last revision of each rule set that the new rules bring or change judges every day."""
    (old_rules, tables, old_options), (new_rules, _, new_options) = (
        request(ruleset, snapshot, **(side.options | RunOptions(drafts=True))) for side in (old, new)
    )
    if old.options.get("at") == new.options.get("at"):  # `now` is one instant for both
        new_options = replace(new_options, at=old_options.at)
    after = prepare(new_rules, ruleset, tables, new_options)
    changed = list(_last_changed(old_rules, after))
    if as_if and changed:
        old_rules = old_rules.as_if(filter(None, (_namesake(old_rules, each) for each in changed)))
        new_rules = new_rules.as_if(changed)
        after = prepare(new_rules, ruleset, tables, new_options)
    pending = [each for each in changed if each not in after.revisions]
    before = prepare(old_rules, ruleset, tables, old_options)
    refuse_incomparable(before, after, old.name, new.name)
    del before, after  # each may hold a whole day's columns
    runs = []
    for side, library, chosen in ((old, old_rules, old_options), (new, new_rules, new_options)):
        try:
            runs.append(execute(library, ruleset, tables, chosen))
        except CongruoError as refusal:
            context = Problem("incomparable", say("There is no result under {side}:", side=side.name))
            raise type(refusal)(context, *refusal.problems, omitted=refusal.omitted) from None
    return impact(runs[0], runs[1], pending)


def refuse_incomparable(old: Run, new: Run, old_name: str, new_name: str) -> None:
    if reasons := obstacles(old, new, (old_name, new_name)):
        template = "The results under {old} and {new} cannot be compared on one snapshot."
        hint = listed([*reasons, say("`congruo diff` shows how their rules differ.")], "\n    ")
        raise UsageError(Problem("incomparable", say(template, old=old_name, new=new_name), hint=hint))


def _last_changed(old: Library, new: Run) -> Iterator[Revision]:
    """For each rule set whose revision goes by date, yield the last revision that the old rules lack as it stands."""
    if old.files == new.library.files:
        return
    for name in dict.fromkeys(each.ruleset for each in new.revisions):
        if name == new.ruleset.name and new.options.revision:
            continue
        for revision in reversed(new.library.ruleset(name).dated):
            was = _namesake(old, revision)
            if not was or changes(meaning(was), meaning(revision)):
                yield revision
                break


def _namesake(library: Library, revision: Revision) -> Revision | None:
    return library.ruleset(revision.ruleset).revisions.get(revision.id) if revision.ruleset in library.names else None


def _side(ruleset: str, word: str, options: RunOptions) -> RunOptions:
    """A revision's id goes before a folder of that name, which can be written `./NAME`.

    A revision of a rule set that this one uses or extends comes last, and can be written `RULESET:ID`.
    """
    revisions: list[str] = []
    with suppress(CongruoError):  # the rule set may be in the named folders only
        revisions += open_library(options.get("rules")).ruleset(ruleset).revisions
    name, sign, choice = word.partition("=")
    if word in revisions:
        return options | {"revision": word}
    if word and Path(word).is_dir():
        return options | {"rules": word}
    if sign:
        return options | {"readings": {**(options.get("readings") or {}), name: choice}}
    library = open_library(options.get("rules"))
    drawn_on = revisions_in(modules(library, library.ruleset(ruleset).latest, None))
    for used in dict.fromkeys(each.ruleset for each in drawn_on):
        if revision := library.ruleset(used).revisions.get(word.removeprefix(f"{used}:")):
            return options | {"rules": library.as_if([revision])}
    message = say(
        "`{word}` is not a revision of {ruleset}, a NAME=CHOICE reading or a folder.", word=word, ruleset=ruleset
    )
    raise UsageError(Problem("unknown-revision", message, hint=suggest(word, revisions)))


def judged_again(recorded: Run, library: Library, drafts: bool, as_if: bool) -> Impact:
    """A revision that the record asked for by name gives way to its erratum."""
    name, asked = recorded.ruleset.name, recorded.options.revision
    asked = asked and library.ruleset(name).succession.current(asked)
    if as_if:
        library, asked = library.as_if(_latest(library, recorded)), None
    today = execute(library, name, recorded.snapshot, replace(recorded.options, revision=asked, drafts=drafts))
    refuse_incomparable(recorded, today, say("the record's rules"), say("today's"))
    return impact(recorded, today)


def _latest(library: Library, run: Run) -> list[Revision]:
    """Return the last revision to come into force, of each rule set that a run drew on."""
    names = dict.fromkeys(each.ruleset for each in run.revisions)
    return [library.ruleset(name).latest for name in names if name in library.names]


class PastImpact:
    """What today's rules change in some records. Only what is shown of each is kept, so there may be many.

    `limit` outcomes are listed for each table of each record.
    """

    def __init__(self, library: Library, drafts: bool, as_if: bool, limit: int | None) -> None:
        self._library = library if drafts else library.without_draft_errata
        self._drafts, self._as_if = drafts, as_if
        self._in_data, self._in_words = (1000, 3) if limit is None else (limit, limit)
        self._records: list[dict[str, Any]] = []
        self._lines: list[Line] = []
        self._totals: list[Total] = []
        self._causes: Counter[str] = Counter()
        self._has_judged: dict[Revision, bool] = {}
        self._changed = self._incomplete = 0
        self._refused: dict[tuple[Problem, ...], list[Path]] = {}

    @property
    def refusals(self) -> list[Problem]:
        """Why some records were not judged. A cause that many share is given once."""
        found: list[Problem] = []
        for problems, paths in self._refused.items():
            one, several = "{file} was not judged again:", "{count:,} records, such as {file}, were not judged again:"
            found += [Problem("incomparable", plural(len(paths), one, several, file=paths[0])), *problems]
        return found

    @property
    def passed(self) -> bool:
        return not (self._changed or self._incomplete or self.refusals)

    def add(self, path: Path) -> None:
        """Judge one record. One that cannot be judged does not stop the others."""
        try:
            found = judged_again(read_record(path).as_recorded(), self._library, self._drafts, self._as_if)
        except CongruoError as refusal:
            self._refused.setdefault(tuple(refusal.problems), []).append(path)
            self._records.append({"file": str(path), "refusal": refusal.problems[0].message})
            self._lines += [Line(str(path), "heading"), Line(refusal.problems[0].message, "warning", 1), Line("")]
            return
        self._changed += bool(found.differences)
        self._incomplete += not (found.old.scope.is_complete and found.new.scope.is_complete)
        self._totals += found.totals
        self._causes.update({cause.title: cause.count for cause in found.causes if cause.count})
        for latest in _latest(self._library, found.new):
            self._has_judged[latest] = self._has_judged.get(latest, False) or latest in found.new.revisions
        self._records.append({"file": str(path), "refusal": None, **found.to_dict(self._in_data)})
        told = [
            Line(
                say("Then: {rules}. Now: {today}.", rules=listed(found.old.labels), today=listed(found.new.labels)),
                "quiet",
            ),
            *as_if_lines(found.as_if),
            *outcome_lines(found, self._in_words),
            *(Line(say("WARNING: {message}", message=each), "warning") for each in engine_warnings(found.new)),
        ]
        self._lines += [Line(str(path), "heading"), *(each._replace(depth=each.depth + 1) for each in told), Line("")]

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "rules_from": self._library.rules_from,
            "complete": not (self._incomplete or self.refusals),
            "changed": self._changed,
            "causes": [{"cause": title, "outcomes": count} for title, count in self._causes.most_common()],
            "totals": [total.to_dict() for total in added(self._totals)],
            "records": self._records,
        }

    def lines(self) -> list[Line]:
        refused = sum(bool(each["refusal"]) for each in self._records)
        one = "Outcomes change in {changed:,} of the {count:,} record judged again."
        several = "Outcomes change in {changed:,} of the {count:,} records judged again."
        verdict = plural(len(self._records) - refused, one, several, changed=self._changed)
        lines = [*self._lines, Line(verdict, "heading")] if refused < len(self._records) else [*self._lines]
        lines += [Line(share_text(count, title), depth=1) for title, count in self._causes.most_common()]
        if refused:
            text = plural(refused, "1 record was NOT judged again.", "{count:,} records were NOT judged again.")
            lines.append(Line(text, "warning"))
        if count := self._incomplete:
            text = plural(count, "1 record has an incomplete answer.", "{count:,} records have incomplete answers.")
            lines.append(Line(text, "warning"))
        lines += total_lines(added(self._totals), not (self._incomplete or refused))
        return [*lines, Line(""), *self._left_aside(), origin_line(self._library)]

    def _left_aside(self) -> list[Line]:
        """Name the revisions that played no part, though the user may have meant them to."""
        idle = (each for each, has_judged in self._has_judged.items() if not has_judged)
        lines = [] if self._refused else pending_lines(idle)  # it may be in force for a refused record
        template = "The erratum {ruleset} {id} is not sealed, and played no part. {option} lets it judge."
        for name in () if self._drafts else dict.fromkeys(each.ruleset for each in self._has_judged):
            for id in self._library.ruleset(name).draft_errata:
                lines.append(Line(say(template, ruleset=name, id=id, option=Option("drafts")), "warning"))
        return lines

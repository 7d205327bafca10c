"""Recorded runs, judged again by the rules of today."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from congruo.audit.comparison.differences import engine_warnings
from congruo.audit.impact.impact import Impact, impact
from congruo.audit.impact.sides import refuse_incomparable
from congruo.audit.impact.totals import Total, added, total_lines
from congruo.audit.impact.wording import as_if_lines, outcome_lines, pending_lines
from congruo.audit.records.keeping import read_record
from congruo.authoring.places import origin_line
from congruo.errors import CongruoError, Problem
from congruo.evaluation.runs.run import Run, execute
from congruo.messages import Option, counted, listed, plural, say
from congruo.output.terminal import Line
from congruo.rulesets.loading.library import Library, Revision


def judged_again(recorded: Run, library: Library, drafts: bool, as_if: bool) -> Impact:
    """A revision that the record asked for by name gives way to its erratum."""
    name, asked = recorded.ruleset.name, recorded.options.revision
    asked = asked and library.ruleset(name).succession.current(asked)
    if as_if:
        library, asked = library.as_if(_latest(library, recorded)), None
    today = execute(library, name, recorded.snapshot, replace(recorded.options, revision=asked, drafts=drafts))
    refuse_incomparable(recorded, today, "the record's rules", "today's")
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
        judged = counted(len(self._records) - refused, "record")
        verdict = say(
            "Outcomes change in {count:,} of the {records} judged again.", count=self._changed, records=judged
        )
        lines = [*self._lines, Line(verdict, "heading")] if refused < len(self._records) else [*self._lines]
        for title, count in self._causes.most_common():
            lines.append(Line(say("{outcomes} from {cause}", outcomes=counted(count, "outcome"), cause=title), depth=1))
        for count, one, several in (
            (refused, "1 record was NOT judged again.", "{count:,} records were NOT judged again."),
            (self._incomplete, "1 record has an incomplete answer.", "{count:,} records have incomplete answers."),
        ):
            lines += [Line(plural(count, one, several), "warning")] if count else []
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

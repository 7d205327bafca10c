"""What the report and the workbench both say of a run: its verdict, warnings, charts, rules and clauses."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import polars as pl

from congruo.audit import comparison
from congruo.audit.comparison import Difference, ValueChange
from congruo.audit.sensitivity import Alternative, tested, untested
from congruo.authoring.scenarios.features import Example
from congruo.evaluation.replays.outlook import forecasts
from congruo.evaluation.runs.outputs import INDEX
from congruo.evaluation.runs.run import Run
from congruo.html.charts import PANELS, POINTS, Galleries, Gallery, Picture, by_day, draw
from congruo.html.page import ON_A_PAGE
from congruo.html.provisions import provisions, wordings
from congruo.html.sheets import Sheet, SheetData, shown_cell
from congruo.language.tree import Ref
from congruo.messages import Notation
from congruo.output.files import manifest
from congruo.output.findings import caveat, grounds_of, totals_texts
from congruo.output.outlook import SHOWN, assumptions, course_text, name_of, ranked, title
from congruo.output.scope import extent_texts, gap_texts, incomplete_text
from congruo.output.summary import headline, reasons_of, rows_read_text
from congruo.rulesets.identity.standing import standing_of, standings_text
from congruo.rulesets.model import Cases, Finding
from congruo.texts.copies import quotations

LISTED = 100
"""The most rows of a finding that stand in the verdict. The screen shows the first few, and paper all."""


class Verdict(NamedTuple):
    """One finding as the verdict tells it. `held` counts those of its rows that the page has."""

    name: str
    finding: Finding
    headline: str
    total: int
    held: int
    reasons: list[tuple[str, int, list[str]]]
    rows: list[int]
    caveat: str
    grounds: list[str]


class Overview:
    """The parts of a page that sum up a run: its verdict, rules, readings and clauses.

    `rankings` orders the findings and their rows. `sheets` hold the rows that the verdict may show,
    and `listed` the scenarios to put beside the clauses.
    """

    def __init__(
        self,
        run: Run,
        rankings: Mapping[str, list[int]],
        sheets: dict[str, Sheet],
        galleries: Galleries,
        listed: Sequence[list[Example]] | None = None,
    ) -> None:
        self._rankings = rankings
        self._run, self._sheets, self._galleries, self._listed = run, sheets, galleries, listed
        self._worded, self._decided = wordings(run.revisions), _decided(run)
        every = provisions(run.library, self._worded, listed or ())
        self._cited = {id: each for id, each in every.items() if each.wordings or each.scenarios}

    def context(self, alternatives: Sequence[Alternative], most_rows: int = LISTED) -> dict[str, Any]:
        """The names that the shared templates use."""
        run = self._run
        return {
            "run": run,
            "standings": {revision: standing_of(run.library, revision) for revision in run.revisions},
            "standings_text": standings_text(run.library, run.revisions),
            "manifest": manifest(run),
            "proposals": [revision for revision in run.revisions if revision.sourced == "proposal"],
            "days": run.days,
            "verdicts": [self._verdict(name, most_rows) for name in self._rankings],
            "gaps": [text for gap in run.scope.gaps for text in gap_texts(gap)],
            "extent": extent_texts(run.scope),
            "rows_read": rows_read_text(run),
            "warnings": _warnings(run),
            "readings": {name: reading for batch in run.batches for name, reading in batch.program.readings.items()},
            "galleries": pictures(run, self._galleries),
            "totals": totals_texts(run),
            "outlooks": shown_outlooks(run),
            "sheets": self._sheets,
            "shown_cell": shown_cell,
            "shown_keys": _shown_keys,
            "alternatives": {(each.reading, each.choice): each for each in alternatives},
            "comparison": comparison,
            "tested": tested,
            "untested": untested,
            "meanings": _meanings(run),
            "interpreted": list(
                {each.entry.reading: each.entry for each in self._worded if each.entry.reading}.values()
            ),
            "provisions": self._cited,
            "quoted": quotations(run.library, run.revisions),
            "decided": self._decided,
            "scenarios": self._listed,
        }

    @property
    def first_sheet(self) -> str:
        """The table to open with: that of the gravest finding."""
        found = (self._run.findings[name].output for name, rows in self._rankings.items() if rows)
        return next(found, next(iter(self._sheets)))

    def held_rows(self, finding: str) -> list[int]:
        """A finding's rows that are in the page, the largest first."""
        sheet, index = self._sheets[self._run.findings[finding].output], self._run.found[finding][INDEX]
        largest = (row for row in self._rankings[finding] if row in sheet.rows)
        return list(dict.fromkeys([*largest, *index.filter(index.is_in(list(sheet.rows)))]))

    def clause_data(self) -> dict[str, list[str]]:
        cited = {id: each.clause for id, each in self._cited.items()}
        return {id: [*map(ON_A_PAGE.text, (each.document, each.place)), each.sourced] for id, each in cited.items()}

    def sheet_data(self, sheet: Sheet) -> SheetData:
        run, decided = self._run, self._decided
        findings = {name: run.findings[name] for name in run.found if run.findings[name].output == sheet.name}
        return {
            "name": sheet.name,
            "label": ON_A_PAGE.text(run.ruleset.called(sheet.name)),
            "says": ON_A_PAGE.text(sheet.says),
            "total": sheet.total,
            "columns": sheet.columns,
            "lead": sheet.lead,
            "findings": [
                {
                    "name": name,
                    "says": ON_A_PAGE.text(finding.note.says),
                    "strict": finding.strict,
                    "explain": finding.explain,
                    "total": len(run.found[name]),
                }
                for name, finding in findings.items()
            ],
            "clauses": {id: decided[id][sheet.name] for id in run.library.clauses if sheet.name in decided.get(id, ())},
        }

    def _verdict(self, name: str, most_rows: int) -> Verdict:
        run, finding, held = self._run, self._run.findings[name], self.held_rows(name)
        return Verdict(
            name=name,
            finding=finding,
            headline=headline(run, name),
            total=len(run.found[name]),
            held=len(held),
            reasons=reasons_of(run, name),
            rows=held[:most_rows],
            caveat=caveat(run, finding),
            grounds=[str(clause.id) for clause in grounds_of(run, finding)],
        )


def pictures(run: Run, galleries: Galleries) -> list[tuple[Gallery, list[Picture]]]:
    return [
        (gallery, [draw(gallery.chart.kind, panel, gallery.unit, run.ruleset.zone) for panel in gallery.panels()])
        for gallery in galleries.values()
    ]


def _warnings(run: Run) -> list[tuple[str, int, list[str], list[str]]]:
    """Each code with a count, its first messages and its clauses. A code stands again where its clauses differ."""
    found = []
    for (code, clauses), rows in run.tables["warnings"].group_by("code", "clauses", maintain_order=True):
        shown = 20 if clauses is None else 3  # the engine's own doubts each say something new
        found.append((code, len(rows), list(map(run.said, rows["message"].head(shown))), (clauses or "").split(";")))
    return found


def _shown_keys(difference: Difference, change: ValueChange) -> list[str]:
    dtypes = difference.new.schema
    return [text if dtypes[name] == pl.String else Notation(text) for name, text in change.key.items()]


def _decided(run: Run) -> dict[str, Counter[str]]:
    """For each clause, how many rows of each table rest on it. Every row counts, in the page or not."""
    counts: dict[str, Counter[str]] = {}
    for name in run.tables:
        for part in (part for part in run.tables.parts(name) if "clauses" in part.columns):
            for ids, count in part["clauses"].drop_nulls().value_counts().rows():
                for id in filter(None, ids.split(";")):
                    counts.setdefault(id, Counter())[name] += count
    return counts


def _meanings(run: Run) -> dict[tuple[str, str], str]:
    """What each code of an output means: in its own words, or in those of a clause that its rule does not share."""
    found: dict[tuple[str, str], str] = {}
    for program in (batch.program for batch in run.batches):
        for name, output in program.outputs.items():
            for ref in (ref for ref in (*output.columns.values(), *output.clauses) if isinstance(ref, Ref)):
                rule = program.columns[ref.table, str(ref.column)]
                for note, _ in rule.body.cases if isinstance(rule.body, Cases) else ():
                    own = (run.library.clauses[id].says for id in note.cites if id not in rule.note.cites)
                    found[name, note.name] = note.says or next(own, "")
    return found


MOST_ROWS = 1_000_000
"""How many input rows an outlook may go through for a page, over all the instants that it evaluates."""


class ShownOutlook(NamedTuple):
    """An outlook's sentences and pictures. Each of `rows` says whether it is ever short, and `more` are left out."""

    title: str
    level: str
    unit: str
    gaps: list[str]
    rows: list[tuple[bool, str]]
    more: int
    pictures: list[Picture]
    assumptions: list[str]


def shown_outlooks(run: Run) -> list[ShownOutlook]:
    shown = []
    for forecast in forecasts(run, most_rows=MOST_ROWS):
        courses, level = ranked(forecast), forecast.declared.level
        name, unit = ON_A_PAGE.text(run.ruleset.called(str(level.span))), level.type.symbol
        panels = (
            by_day(name_of(forecast, course), {name: {day: each.value for day, each in course.days.items()}})
            for course in courses[:PANELS]
        )
        gaps = [] if run.scope.is_complete else [incomplete_text(run.scope)]
        shown.append(
            ShownOutlook(
                title(forecast),
                ON_A_PAGE.text(run.ruleset.label(str(level.span))),
                unit,
                [*gaps, *forecast.gaps.values()],
                [(bool(course.first_short), course_text(forecast, course)) for course in courses[:SHOWN]],
                max(len(courses) - SHOWN, 0),
                [draw("bars" if len(each.points) <= POINTS["bars"] else "lines", each, unit, "UTC") for each in panels],
                assumptions(forecast),
            )
        )
    return shown

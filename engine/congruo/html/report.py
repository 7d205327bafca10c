"""The report of one run."""

from collections import Counter
from collections.abc import Sequence
from typing import Any, NamedTuple

import polars as pl

from congruo.audit.comparison import wording as comparison
from congruo.audit.comparison.sensitivity import sensitivity
from congruo.authoring.scenarios.features import Example
from congruo.evaluation.runs.outputs import INDEX
from congruo.evaluation.runs.run import Run
from congruo.html.charts import Galleries
from congruo.html.drawing import draw
from congruo.html.page import render
from congruo.html.provisions import provisions, scenarios, wordings
from congruo.html.record import RecordSection
from congruo.html.sheets import Sheet, ranking, sheets
from congruo.html.traces import Traces, targets
from congruo.language.tree import Ref
from congruo.output.findings import caveat, grounds_of
from congruo.output.manifest import manifest
from congruo.output.summary import headline, reasons_of
from congruo.rulesets.identity.standing import standing_of, standings_text
from congruo.rulesets.model import Cases, Finding

LISTED = 100
"""The most rows of a finding that stand in the verdict. The screen shows the first few, and paper all."""


class Command(NamedTuple):
    """A shell's words for this run: what follows the command's name, and the flags."""

    subject: str
    flags: str


class Verdict(NamedTuple):
    name: str
    finding: Finding
    headline: str
    total: int
    held: int
    traced: int
    reasons: list[tuple[str, int, list[str]]]
    rows: list[int]
    caveat: str
    grounds: list[str]


def report(run: Run, command: Command, examples: Sequence[Example], record: RecordSection | None = None) -> str:
    rankings = {name: ranking(run, name) for name in sorted(run.found, key=lambda n: not run.findings[n].strict)}
    tables = sheets(run, rankings)
    traces, galleries = Traces(targets(run, tables, rankings)), Galleries()
    for batch in run.batches:
        evaluation = run.evaluation(batch)
        traces.add(evaluation, {name: sheet.place(evaluation) for name, sheet in tables.items()})
        galleries.add(run, evaluation)

    def verdict(name: str) -> Verdict:
        finding = run.findings[name]
        held = _held(run, name, tables[finding.output])
        counts = len(run.found[name]), len(held), len(traces.rows(finding.output, finding.explain).intersection(held))
        grounds = [str(clause.id) for clause in grounds_of(run, finding)]
        codes = reasons_of(run, name)
        return Verdict(name, finding, headline(run, name), *counts, codes, held[:LISTED], caveat(run, finding), grounds)

    used = {revision.ruleset for revision in run.revisions}
    listed = scenarios(example for example in examples if used.intersection(example.rulesets))
    worded = wordings(run.revisions)
    cited = provisions(run.library, worded, listed)
    cited = {id: each for id, each in cited.items() if each.wordings or each.scenarios}
    decided, zone = _decided(run), run.ruleset.zone
    return render(
        "report.html",
        run.library,
        ["page.css", "report.css"],
        ["dom.js", "panel.js", "tables.js", "traces.js"],
        run=run,
        recorded=record,
        record=record if record and not record.check.reproduced else None,
        standings={revision: standing_of(run.library, revision) for revision in run.revisions},
        standings_text=standings_text(run.library, run.revisions),
        manifest=manifest(run),
        command=command,
        proposals=[revision for revision in run.revisions if revision.sourced == "proposal"],
        days=sorted(day for batch in run.batches for day in batch.days),
        verdicts=[verdict(name) for name in rankings],
        warnings=run.tables["warnings"].group_by("code", maintain_order=True).agg(*_WARNINGS).rows(),
        readings={name: reading for batch in run.batches for name, reading in batch.program.readings.items()},
        galleries=[
            (gallery, [draw(gallery.chart.kind, panel, gallery.unit, zone) for panel in gallery.panels()])
            for gallery in galleries.values()
        ],
        sheets=tables,
        traced={name: len(traces.rows(name)) for name in tables},
        complete=traces.complete and all(len(sheet.rows) == sheet.total for sheet in tables.values()),
        alternatives={(each.reading, each.choice): each for each in sensitivity(run)},
        comparison=comparison,
        meanings=_meanings(run),
        interpreted=list({each.entry.reading: each.entry for each in worded if each.entry.reading}.values()),
        provisions=cited,
        decided=decided,
        scenarios=listed,
        data={
            "command": command._asdict(),
            "traces": {"/".join(map(str, target)): step for target, step in traces.roots.items()},
            "first": next((run.findings[name].output for name in rankings if rankings[name]), next(iter(tables))),
            "clauses": {
                id: [each.clause.document, each.clause.place, each.clause.sourced] for id, each in cited.items()
            },
            "sheets": [_sheet_data(run, sheet, decided) for sheet in tables.values()],
        },
        traces=traces.data(),
    )


_SHOWN = pl.when(pl.first("clauses").is_null()).then(20).otherwise(3)  # the engine's own doubts each say something new
_WARNINGS = (pl.len(), pl.col("message").filter(pl.int_range(pl.len()) < _SHOWN), pl.first("clauses").str.split(";"))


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


def _held(run: Run, finding: str, sheet: Sheet) -> list[int]:
    """A finding's rows that are in the page, the largest first."""
    index = run.found[finding][INDEX]
    held = index.filter(index.is_in(list(sheet.rows)))
    return list(dict.fromkeys([*(row for row in ranking(run, finding) if row in sheet.rows), *held]))


def _sheet_data(run: Run, sheet: Sheet, decided: dict[str, Counter[str]]) -> dict[str, Any]:
    findings = {name: run.findings[name] for name in run.found if run.findings[name].output == sheet.name}
    return {
        "name": sheet.name,
        "says": sheet.says,
        "total": sheet.total,
        "columns": sheet.columns,
        "lead": sheet.lead,
        "rows": [[number, sheet.keys.get(number), *cells] for number, cells in sheet.rows.items()],
        "reasons": sheet.reasons,
        "findings": [
            {
                "name": name,
                "says": finding.note.says,
                "strict": finding.strict,
                "explain": finding.explain,
                "total": len(run.found[name]),
                "rows": _held(run, name, sheet),
            }
            for name, finding in findings.items()
        ],
        "clauses": {id: decided[id][sheet.name] for id in run.library.clauses if sheet.name in decided.get(id, ())},
    }

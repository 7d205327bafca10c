"""The report of one run."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from congruo.audit.comparison.sensitivity import sensitivity
from congruo.authoring.scenarios.features import Example
from congruo.evaluation.runs.run import Run
from congruo.html.charts import Galleries
from congruo.html.overview import Overview
from congruo.html.page import render
from congruo.html.provisions import scenarios
from congruo.html.record import RecordSection
from congruo.html.sheets import Sheet, SheetData, rankings, sheets
from congruo.html.traces import Traces, targets


class Command(NamedTuple):
    """A shell's words for this run: what follows the command's name, and the flags."""

    subject: str
    flags: str


def report(run: Run, command: Command, examples: Sequence[Example], record: RecordSection | None = None) -> str:
    ranked = rankings(run)
    tables = sheets(run, ranked)
    traces, galleries = Traces(targets(run, tables, ranked)), Galleries()
    for batch in run.batches:
        evaluation = run.evaluation(batch)
        traces.add(evaluation, {name: sheet.place(run, batch) for name, sheet in tables.items()})
        galleries.add(run, evaluation)
    used = {revision.ruleset for revision in run.revisions}
    listed = scenarios(example for example in examples if used.intersection(example.rulesets))
    overview = Overview(run, tables, galleries, listed)
    held = {name: overview.held_rows(name) for name in ranked}
    return render(
        "report.html",
        run.library,
        ["page.css", "report.css"],
        ["dom.js", "panel.js", "explorer.js", "steps.js", "tables.js", "traces.js"],
        **overview.context(sensitivity(run)),
        recorded=record,
        record=record if record and not record.check.reproduced else None,
        command=command,
        traced={name: len(traces.rows(name)) for name in tables},
        traced_findings={
            name: len(traces.rows(finding.output, finding.explain).intersection(held[name]))
            for name, finding in run.findings.items()
        },
        complete=traces.complete and all(len(sheet.rows) == sheet.total for sheet in tables.values()),
        data={
            "command": command._asdict(),
            "traces": {"/".join(map(str, target)): step for target, step in traces.roots.items()},
            "first": overview.first_sheet,
            "clauses": overview.clause_data(),
            "sheets": [_with_rows(overview.sheet_data(sheet), sheet, held) for sheet in tables.values()],
        },
        traces=traces.data(),
    )


def _with_rows(data: SheetData, sheet: Sheet, held: Mapping[str, list[int]]) -> dict[str, Any]:
    return dict(data) | {
        "rows": [[number, sheet.keys.get(number), *cells] for number, cells in sheet.rows.items()],
        "reasons": sheet.reasons,
        "findings": [finding | {"rows": held[finding["name"]]} for finding in data["findings"]],
    }

"""The report of a run or of a record, as one page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from congruo.audit.records.keeping import OpenedRecord
from congruo.audit.records.verification import Verification
from congruo.audit.records.wording import cause, faults, recomputed, run_lines, title, whose_rules
from congruo.audit.sensitivity import Alternative, sensitivity
from congruo.authoring.scenarios.features import Example, feature_files, features_folder, read_features
from congruo.evaluation.runs.run import Run
from congruo.html.charts import Galleries
from congruo.html.overview import Overview
from congruo.html.page import fragment, render, write_page
from congruo.html.provisions import scenarios
from congruo.html.sheets import ROWS, Sheet, SheetData, rankings, sheets
from congruo.html.traces import Traces, targets
from congruo.language.values import plain
from congruo.messages.languages import speaking, spoken_language
from congruo.output.terminal import Line
from congruo.rulesets.identity.standing import NOT_A_SIGNATURE
from congruo.rulesets.loading.document import read_source
from congruo.rulesets.loading.folders import bundled
from congruo.rulesets.loading.library import Location, open_library
from congruo.snapshots.layout_file import layout_in
from congruo.system import shell


@dataclass(frozen=True)
class RecordSection:
    """The parts of a page that tell of the record which it was made from."""

    check: Verification
    limit: int = ROWS

    @property
    def whose_rules(self) -> str:
        return whose_rules(self.check.rules)

    @property
    def cause(self) -> list[str]:
        return cause(self.check)

    @property
    def title(self) -> list[str]:
        return title(self.check)

    @property
    def run_lines(self) -> list[Line]:
        return run_lines(self.check)

    @property
    def differences(self) -> list[str]:
        return recomputed(self.check, shown=1000)

    @property
    def faults(self) -> list[str]:
        return faults(self.check)

    @property
    def signed(self) -> bool:
        return any(standing.signers for standing in self.check.rules.standings.values())


def verification_fragment(check: Verification) -> str:
    """The verdict on any record, even an altered one."""
    return fragment("verification.html", None, record=RecordSection(check, limit=200), not_a_signature=NOT_A_SIGNATURE)


def record_page(check: Verification) -> str:
    """The page of a record whose run is refused: all that it holds is what was stored."""
    return render("record.html", None, ["page.css", "report.css"], [], record=RecordSection(check))


class Command(NamedTuple):
    """A shell's words for this run: what follows the command's name, and the flags."""

    subject: str
    flags: str


def report(run: Run, command: Command, examples: Sequence[Example], record: RecordSection | None = None) -> str:
    ranked = rankings(run)
    tables = sheets(run, ranked)
    traces, galleries = Traces(targets(run, tables, ranked)), Galleries()

    def explain_rows() -> None:
        for batch in run.batches:
            evaluation = run.evaluation(batch)
            traces.add(evaluation, {name: sheet.place(run, batch) for name, sheet in tables.items()})
            galleries.add(run, evaluation)

    alternatives: list[Alternative] = []
    steps = [explain_rows, lambda: alternatives.extend(sensitivity(run))]
    for step in steps if run.batches[1:] else run.evaluation(run.batches[0]).together(steps):
        step()
    used = {revision.ruleset for revision in run.revisions}
    listed = scenarios(example for example in examples if used.intersection(example.rulesets))
    overview = Overview(run, ranked, tables, galleries, listed)
    held = {name: overview.held_rows(name) for name in ranked}
    return render(
        "report.html",
        run.library,
        ["page.css", "report.css"],
        ["words.js", "dom.js", "panel.js", "explorer.js", "steps.js", "tables.js", "traces.js"],
        **overview.context(alternatives),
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
        traces=traces.json(),
    )


def _with_rows(data: SheetData, sheet: Sheet, held: Mapping[str, list[int]]) -> dict[str, Any]:
    return dict(data) | {
        "rows": [[number, sheet.keys.get(number), *cells] for number, cells in sheet.rows.items()],
        "reasons": sheet.reasons,
        "findings": [finding | {"rows": held[finding["name"]]} for finding in data["findings"]],
    }


def write_report(run: Run, path: Location, *, record: Location | None = None, overwrite: bool = False) -> None:
    """Write a run as one HTML page. `record` is the one that the result was opened from, for its `explain` commands."""
    _write_report(run, path, record, None, overwrite)


def write_record_report(opened: OpenedRecord, path: Location, record: Location, overwrite: bool = False) -> None:
    """Write a record as one HTML page. If this release does not give its results, the page opens with them."""
    if opened.result:
        _write_report(opened.result, path, record, opened.check, overwrite)
    else:
        write_page(record_page(opened.check), path, [Path(record)], overwrite)


def write_copy_report(run: Run, path: Path, layout: str) -> None:
    """The report of a run on temporary copies, whose commands name the files and the `layout` as the user has them."""
    own_rules = None if run.library.is_bundled else run.library.root
    source = run.snapshot.source
    snapshot = source.name if isinstance(source, Path) and source.is_file() else "SNAPSHOT"
    flags = _flags(run, own_rules, layout)
    command = Command(shell.join([run.ruleset.name, snapshot]), shell.join(flags))
    write_page(report(run, command, _examples(run, own_rules)), path, run.files, overwrite=False)


def _write_report(
    run: Run, path: Location, record: Location | None, check: Verification | None, overwrite: bool
) -> None:
    own_rules = None if record or run.library.is_bundled else run.library.root
    if record:
        command = Command(shell.quote(Path(record).name), "")
    else:
        snapshot = run.snapshot.source.absolute().name if isinstance(run.snapshot.source, Path) else "SNAPSHOT"
        flags = _flags(run, own_rules, run.snapshot.layout.path)
        command = Command(shell.join([run.ruleset.name, snapshot]), shell.join(flags))
    section = RecordSection(check) if check else None
    with speaking(spoken_language().code):  # so that the environment is not asked again for each sentence
        page = report(run, command, _examples(run, own_rules), section)
    write_page(page, path, [*run.files, *([Path(record)] if record else [])], overwrite)


def _flags(run: Run, rules: str | None, layout: Location | None) -> list[str]:
    """A report travels, so a file or folder is named without its path."""
    given = [
        ("--at", plain(run.options.at, run.ruleset.zone)),
        ("--revision", run.options.revision),
        *(("--reading", f"{name}={choice}") for name, choice in run.options.readings.items()),
        ("--rules", rules and run.library.rules_from),
        *((f"--{option}", path.name) for option, paths in run.snapshot.beside.items() for path in paths),
        ("--layout", _layout_flag(run, layout)),
        ("--decimal", run.snapshot.conventions.decimal),
        ("--encoding", run.snapshot.conventions.encoding),
    ]
    words = [word for flag, value in given if value for word in (flag, value)]
    return [*words, "--drafts"] if run.options.drafts else words


def _layout_flag(run: Run, layout: Location | None) -> str:
    """The layout in a snapshot's own folder is found with no flag."""
    return Path(layout).name if layout and layout != layout_in(run.snapshot.source) else ""


def _examples(run: Run, rules: Location | None) -> list[Example]:
    """Read the files of scenarios that name one of the run's rule sets.

    A record holds no scenarios, and today's speak for its rules only if those are today's too.
    """
    rules, used = rules or bundled("rules"), {revision.ruleset for revision in run.revisions}
    folder = features_folder(rules)
    if not (folder.is_dir() and run.library.digests().items() <= open_library(rules).digests().items()):
        return []
    texts = {path: read_source(path).content for path in feature_files([folder])}
    return read_features(path for path, text in texts.items() if any(name in text for name in used))

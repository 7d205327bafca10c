"""Each run of a scenario as a case: its input tables, the outcomes that it must give, and what those rest on."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache

import polars as pl

from congruo.audit.comparison import keys_of
from congruo.audit.packs.stored import (
    CODE,
    DESCRIPTION,
    EXPECTED,
    INPUT,
    LISTING,
    WARNINGS,
    CaseData,
    Dependence,
    PackData,
    document,
)
from congruo.audit.sensitivity import choosing, other_choices
from congruo.authoring.coverage.sites import Site, sites
from congruo.authoring.mutation.trials import affected_by, reusing
from congruo.authoring.scenarios.features import Example, examples, features_folder
from congruo.authoring.scenarios.playing import Playthrough, play
from congruo.errors import Cell, InputError, Place, Problem, RuleError, UsageError
from congruo.evaluation.interpreter import Evaluation, Progress
from congruo.evaluation.runs import alerts
from congruo.evaluation.runs.run import Run, complete, prepare
from congruo.language.values import plain
from congruo.messages import counted, plural, say
from congruo.output.files import as_text
from congruo.output.terminal import Line
from congruo.rulesets.constructs import Address
from congruo.rulesets.dependencies import link_component, on_rows
from congruo.rulesets.identity.standing import label_of
from congruo.rulesets.loading.library import Library
from congruo.rulesets.model import Alert, Program
from congruo.snapshots.loaded import ROW

_LEFT_OUT = {
    "refused": "Left out as refused: {runs}.",
    "replayed": "Left out as replayed: {runs}.",
    "forced_reading": "Left out for switching a reading: {runs}.",
    "forced_revision": "Left out for a revision that is not the one in force: {runs}.",
}
_DECIDING = ("parameters", "calendars", "inputs", "tables", "rules", "warnings")
"""The sections whose entries can decide a public table. A switchable reading is tried instead."""


@dataclass
class Pack:
    """The cases of one rule set by the names of their folders, and all the `files` by their paths in the pack."""

    ruleset: str
    revision: str | None
    cases: dict[str, CaseData] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    left_out: Counter[str] = field(default_factory=Counter)

    def to_dict(self) -> PackData:
        return {
            "format": 1,
            "ruleset": self.ruleset,
            "revision": self.revision,
            "cases": list(self.cases),
            "left_out": dict(self.left_out),
        }

    def lines(self) -> list[Line]:
        count = sum(bool(case["depends_on"]) for case in self.cases.values())
        marked = plural(
            count,
            "1 is marked, since it may depend on a reading or an assumption of ours.",
            "{count} are marked, since they may depend on a reading or an assumption of ours.",
        )
        total = say("The pack of {name} has {cases}.", name=self.ruleset, cases=counted(len(self.cases), "case"))
        left_out = (say(_LEFT_OUT[why], runs=counted(runs, "run")) for why, runs in self.left_out.items())
        return [Line(total, "heading"), *([Line(marked)] if count else []), *(Line(text, "quiet") for text in left_out)]


def make_pack(library: Library, ruleset: str, revision: str | None, progress: Progress | None = None) -> Pack:
    """With a `revision`, the pack holds only the runs that this revision judges on its own days."""
    known = library.ruleset(ruleset)
    only, scenarios = known.revision(revision) if revision else None, examples(library, ruleset)
    pack = Pack(ruleset, revision)
    for done, example in enumerate(scenarios, 1):
        played = _passing(library, example)
        for attempt in played.scenario.attempts:
            if attempt.ruleset != ruleset or (only and not (attempt.run and only in attempt.run.revisions)):
                continue
            if why := why_left_out(library, played, attempt.run):
                pack.left_out[why] += 1
            elif attempt.run:
                _add_case(pack, example, attempt.run)
        if progress:
            progress("scenarios", done, len(scenarios))
    if not pack.cases:
        hint = "Write a scenario whose dates fall under the revision, and that switches no reading."
        folder = Cell(str(features_folder(library) / ruleset))
        raise UsageError(Problem("no-scenario", "No scenario here can become a case of this pack.", folder, hint))
    pack.files[LISTING] = document(pack.to_dict())
    return pack


def _passing(library: Library, example: Example) -> Playthrough:
    played = play(library, example, with_clauses=True)
    if isinstance(played.error, RuleError):
        raise played.error
    if not played.passed:
        message = say("`{title}` fails, so no pack is made from these rules.", title=example.title)
        raise UsageError(Problem("bad-pack", message, Place(example.file, example.line, 1), "`congruo test` says why."))
    return played


def why_left_out(library: Library, played: Playthrough, run: Run | None) -> str | None:
    """Return why another system could not be asked for this run's outcomes, if it could not."""
    if run is None:
        return "refused"
    if played.scenario.replayed and "history" in run.tables:
        return "replayed"
    readings = (each for batch in run.batches for each in batch.program.readings.items())
    if any(run.readings[name] != reading.default for name, reading in readings):
        return "forced_reading"
    is_made_up = run.library is not library
    return "forced_revision" if is_made_up or not _is_as_in_force(run) else None


def _is_as_in_force(run: Run) -> bool:
    """Naming the revision that is in force changes nothing, unless a formula looks back at an earlier one."""
    if not run.options.revision:
        return True
    try:
        unforced = prepare(run.library, run.ruleset.name, run.snapshot, replace(run.options, revision=None))
        if [each.program for each in unforced.batches] != [each.program for each in run.batches]:
            return False
        return unforced.past_revisions == run.past_revisions or has_same_outcomes(run, complete(unforced))
    except InputError:
        return False


def public_tables(run: Run) -> dict[str, pl.DataFrame]:
    """Return what any system can give: the outputs without our citations, and the codes of the warnings, each once."""
    tables = {name: run.tables[name].drop("clauses", strict=False) for name in run.tables if name != WARNINGS}
    if declared := warning_codes(batch.program for batch in run.batches):
        tables[WARNINGS] = pl.DataFrame({CODE: sorted(declared.intersection(run.tables[WARNINGS][CODE]))}, {CODE: str})
    return tables


def warning_codes(programs: Iterable[Program]) -> set[str]:
    return {str(code) for program in programs for code in (*program.warnings, *program.every_day)}


def has_same_outcomes(one: Run, other: Run) -> bool:
    """The order of rows does not count."""
    return _rows(one) == _rows(other)


def _rows(run: Run) -> dict[str, Counter[tuple[object, ...]]]:
    return {name: Counter(table.rows()) for name, table in public_tables(run).items()}


def _add_case(pack: Pack, example: Example, run: Run) -> None:
    """A folder's name ends in a digest of its tables, so that no old answer stands for a changed case."""
    zone, outcomes = run.ruleset.zone, public_tables(run)
    files = {
        f"{part}/{name}.csv": as_text(table, zone).write_csv().encode()
        for part, tables in ((INPUT, _input_tables(run)), (EXPECTED, outcomes))
        for name, table in tables.items()
    }
    case: CaseData = {
        "format": 1,
        "ruleset": pack.ruleset,
        "title": example.full_title,
        "scenario": example.place_under(features_folder(run.library)),
        "at": plain(run.options.at, zone) or None,
        "revisions": [_label(run.library, revision) for revision in run.revisions],
        "clauses": [tag for tag in example.tags if tag in run.library.clauses],
        "keys": {name: [CODE] if name == WARNINGS else list(keys_of(run, name)) for name in outcomes},
        "depends_on": [*_switches(run), *_fixed_readings(example, run), *_assumptions(example, run)],
    }
    digest = hashlib.sha256(repr((case["title"], case["at"], sorted(files.items()))).encode()).hexdigest()
    words = "-".join(re.findall("[a-z0-9]+", example.title.lower()))[:40].rstrip("-")
    folder = f"{words or 'case'}-{digest[:8]}"
    pack.cases[folder] = case
    pack.files |= {f"{folder}/{path}": data for path, data in {**files, DESCRIPTION: document(case)}.items()}


_label = lru_cache(maxsize=16)(label_of)


def _input_tables(run: Run) -> dict[str, pl.DataFrame]:
    """Return the tables as the rules read them: with our own codes, and with every default written out."""
    parts: dict[str, list[pl.DataFrame]] = {}
    for batch in run.batches:
        for name, spec in batch.program.inputs.items():
            if (table := run.evaluation(batch).loaded(spec)).given:
                parts.setdefault(name, []).append(table.frame.select(ROW, *(each.name for each in spec.fields)))
    whole = {name: pl.concat(frames, how="diagonal_relaxed") for name, frames in parts.items()}
    return {name: frame.unique(ROW, keep="first").sort(ROW).drop(ROW) for name, frame in whole.items()}


def _switches(run: Run) -> Iterator[Dependence]:
    """Yield each switchable reading under which another choice would give other outcomes."""
    moving = (name for name, choice, _ in other_choices(run) if _moves_outcomes(run, name, choice))
    declared = {name: reading for batch in run.batches for name, reading in batch.program.readings.items()}
    for name in dict.fromkeys(moving):
        yield {"kind": "reading", "name": name, "says": " ".join(declared[name].choices[run.readings[name]].split())}


def _moves_outcomes(run: Run, reading: str, choice: str) -> bool:
    for batch in (batch for batch in run.batches if reading in batch.program.readings):
        true, address = run.evaluation(batch), ("readings", reading)
        other = reusing(batch.program, true, address)
        other.options = choosing(run.options, reading, choice)
        if has_other_outcomes(true, other, address):
            return True
    return False


def has_other_outcomes(true: Evaluation, other: Evaluation, address: Address) -> bool:
    """Say whether a change at `address` moves a public table, or gets the batch refused.

    Only what reads the change is worked out again. The warnings of `every_day` need a whole run, and are not tried.
    """
    program, affected = other.program, affected_by(true.program, address)

    def reached(section: str) -> dict[str, Alert]:
        reads = true.program.dependencies.read_by_alert
        every = getattr(true.program, section).items()
        names = [name for name, each in every if address[:2] == (section, name) or affected.intersection(reads(each))]
        return {name: getattr(program, section)[name] for name in names}

    def rows(evaluation: Evaluation, name: str) -> Counter[tuple[object, ...]]:
        output = evaluation.program.outputs[name]
        return Counter(zip(*map(evaluation.rows(output.table).evaluate, output.columns.values()), strict=True))

    required = [link.step for link in program.links.values() if link.required is not None]
    try:
        for name, output in true.program.outputs.items():
            reads = true.program.dependencies.reads(on_rows(output.table, *output.columns.values()))
            if affected.intersection(reads) and rows(true, name) != rows(other, name):
                return True
        alerts.refuse(other, [step for step in required if link_component(step) in affected], reached("refusals"))
        return any(
            alerts.rows_of(other, warning).is_empty() != alerts.rows_of(true, true.program.warnings[name]).is_empty()
            for name, warning in reached("warnings").items()
        )
    except InputError:
        return True


def _deciding_sites(run: Run) -> list[Site]:
    every = (site for batch in run.batches for site in sites(batch.program).values())
    return [site for site in every if site.address[0] in _DECIDING]


def _fixed_readings(example: Example, run: Run) -> Iterator[Dependence]:
    """Yield the `reading` of each entry that cites a clause which the scenario tests. These have no switch to try."""
    tested = (site for site in _deciding_sites(run) if not example.tags.keys().isdisjoint(site.note.cites))
    found = {site.note.reading: site.entry for site in tested if site.note.reading}
    return ({"kind": "reading", "name": name, "says": says} for says, name in found.items())


def _assumptions(example: Example, run: Run) -> Iterator[Dependence]:
    """Yield the assumptions that the scenario tests, or that the run cites, unless they decide no public table."""
    cells = (cell for table in run.tables.values() if "clauses" in table for cell in table["clauses"].drop_nulls())
    cited = {*example.tags, *(id for cell in set(cells) for id in cell.split(";"))}
    notes = [site.note for site in _deciding_sites(run)]
    notes += [each.note for batch in run.batches for each in batch.program.every_day.values()]
    cited &= {id for note in notes for id in note.cites}
    for id, clause in run.library.clauses.items():
        if clause.is_assumption and id in cited:
            yield {"kind": "assumption", "name": id, "says": " ".join(clause.says.split())}

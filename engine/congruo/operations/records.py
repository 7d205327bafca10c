"""What can be asked of records: whether they verify, and which outcomes they hold."""

import secrets
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import groupby
from operator import itemgetter
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, Unpack

from typing_extensions import TypedDict

from congruo.audit.comparison import NEW, change_text
from congruo.audit.outcomes import wording
from congruo.audit.outcomes.listing import Listing, Outcome, drawn, listing_of
from congruo.audit.outcomes.wording import listing_lines
from congruo.audit.records.keeping import OpenedRecord, examine, read_record, records_at
from congruo.audit.records.verification import Verification
from congruo.audit.records.wording import notice_lines, recorded_value_lines, verification_lines
from congruo.errors import Cell, InputError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.evaluation.runs.run import Run
from congruo.messages import Notation, Option, counted, listed, say
from congruo.operations import Assessment
from congruo.operations.explain import Explained, ExplainRequest, explain
from congruo.operations.run import Reported
from congruo.output.terminal import Line
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import Library, Location, RulesSource, open_library, project
from congruo.version import VERSION

SHOWN, SHOWN_IN_A_TABLE = 20, 500
"""The most outcomes that are listed in words, and in a table that leads to their traces."""
TRACED = 200
"""The most differences of one table that lead to their traces."""


class OutcomesRequest(TypedDict, total=False):
    """Which outcomes to list, and where to write their working papers."""

    clause: Annotated[
        str | None, Parameter("List only the outcomes that rest on this clause, or on one under it.", "ID")
    ]
    sample: Annotated[int | None, Parameter("Draw so many, with each kind of outcome.", "N", "number", least=1)]
    seed: Annotated[int | None, Parameter("The same seed draws the same sample again.", "S", "number")]
    out: Annotated[Location | None, Parameter("Write working papers to this .xlsx file.", "FILE", "path")]
    limit: Annotated[int | None, Parameter("Outcomes to list: 20 in text, all in JSON.", "N", "number", least=0)]
    overwrite: bool
    progress: Progress | None


def listed_outcomes(records: Mapping[Path, str], **request: Unpack[OutcomesRequest]) -> Listing:
    """Each record comes with its name. A sample that is given no seed gets a random one, which the answer states."""
    size, seed, progress = request.get("sample"), request.get("seed"), request.get("progress")
    if seed is not None and size is None:
        hint = say("Give its size with {option}.", option=Option("sample"))
        raise UsageError(Problem("usage", say("A seed is for drawing a sample."), hint=hint))
    if not records:
        raise UsageError(Problem("usage", say("No record is named."), hint=say("Name records, or folders of them.")))
    listing = listing_of(records, request.get("clause"), progress)
    if size is not None:
        listing.sample = drawn(listing, size, secrets.randbelow(1_000_000) if seed is None else seed)
    if out := request.get("out"):
        from congruo.audit.outcomes.papers import write_papers

        write_papers(listing, Path(out), request.get("overwrite", False), progress)
    return listing


def outcomes(records: Location | Iterable[Location], **request: Unpack[OutcomesRequest]) -> Assessment:
    """List the outcomes of records, or of folders of them.

    The answer has `passed` if the list is complete, and each record that was computed again verifies.
    """
    paths = records_at([records] if isinstance(records, str | PathLike) else records)
    listing = listed_outcomes({path: str(path) for path in paths}, **request)
    limit = request.get("limit")
    in_words = SHOWN if limit is None and not listing.sample else limit
    return Assessment(listing.passed, lambda: listing.to_dict(limit), lambda: listing_lines(listing, in_words))


def _project_rules(rules: RulesSource) -> Library | None:
    return open_library(rules) if rules is not None or project() else None


def _examined(record: Location, digest: str | None, progress: Progress | None, rules: RulesSource) -> OpenedRecord:
    opened = examine(record, digest=digest, progress=progress)
    return replace(opened, check=opened.check.beside(_project_rules(rules)))


def verify(
    record: Location, digest: str | None = None, progress: Progress | None = None, rules: RulesSource = None
) -> Assessment:
    """The answer has `passed` if the record's digests hold, and its own rules and inputs give its results.

    Inside a project, or with `rules`, it also says whether the record's rules have been corrected since.
    """
    check = _examined(record, digest, progress, rules).check
    return Assessment(check.passed, check.to_dict, lambda: verification_lines(check))


def verify_all(paths: Sequence[Path], progress: Progress | None = None, rules: RulesSource = None) -> Assessment:
    """Verify records, or folders of them. One that cannot be read fails, and does not stop the others."""
    records = records_at(paths)
    data, lines, failed = list[dict[str, Any]](), list[Line](), list[str]()
    library = _project_rules(rules)
    for done, path in enumerate(records):
        if progress:
            progress(say("Records"), done, len(records))
        try:
            answer = verify(path, rules=library)
            found, told = answer.to_dict(), answer.lines()
        except InputError as refusal:
            found = {"passed": False, "verdict": "unreadable", "refusal": refusal.problems[0].message}
            told = [Line(refusal.problems[0].message, "warning")]
        data.append({"file": str(path), **found})
        lines += [Line(str(path), "heading"), *(line._replace(depth=line.depth + 1) for line in told), Line("")]
        failed += [] if found["passed"] else [str(path)]
    incomplete = [each["file"] for each in data if each.get("scope") and not each["scope"]["complete"]]
    verdict = say("{good:,} of {records} verify.", good=len(data) - len(failed), records=counted(len(data), "record"))
    lines.append(Line(verdict, "warning" if failed else "heading"))
    lines += [Line(say("{file} does NOT verify.", file=file), "warning", 1) for file in failed]
    corrected = [each["file"] for each in data if each.get("corrected_since")]
    lines += [Line(say("The rules of {file} have changed since.", file=file), "warning", 1) for file in corrected]
    lines += [Line(say("{file} holds an incomplete answer.", file=file), "warning", 1) for file in incomplete]
    return Assessment(not failed, lambda: {"format": 1, "passed": not failed, "records": data}, lambda: lines)


def explain_record(record: Location, progress: Progress | None, **request: Unpack[ExplainRequest]) -> Explained:
    """Explain a recorded value. If this release gives other results, the recorded value stands beside its trace."""
    opened = read_record(record, progress=progress)
    check, target = opened.check, request["target"]
    if opened.result and check.reproduced:
        return Explained(explain(opened.result, **request))
    keys = {name: str(value) for name, value in (request.get("keys") or {}).items()}
    rows, trace = opened.explain(target, keys, full=request.get("full", False))
    lead = Line(say("Computed by congruo {version}:", version=VERSION), "heading")
    if not trace:
        lead = Line(say("There is no trace: congruo {version} does not compute this value.", version=VERSION))
    return Explained(
        trace,
        above=[*notice_lines(check), Line(""), *recorded_value_lines(check, target, rows), Line(""), lead],
        more={"recorded": [] if rows is None else rows.to_dicts(), "verification": check.to_dict()},
    )


def report_record(record: Location, path: Location, progress: Progress | None, overwrite: bool) -> Reported:
    """Write a record as one page. It has not `passed` unless this release gives the recorded results."""
    from congruo.html.report import write_record_report

    opened = read_record(record, progress=progress)
    write_record_report(opened, path, record, overwrite)
    run, is_reproduced = opened.result, opened.check.reproduced
    passed = is_reproduced and run is not None and run.passed
    return Reported(passed, run is None or run.has_warnings, [] if is_reproduced else notice_lines(opened.check))


def recorded_run(record: Location, progress: Progress | None) -> Run:
    """Compute a record's run again. One that does not come out as it was recorded is refused."""
    return read_record(record, progress=progress).as_recorded()


class RecordedDifference(TypedDict):
    """A value that comes out otherwise than it was recorded. `number` is that of its row in our result."""

    table: str
    number: int | None
    says: str


class CheckedRecord(TypedDict):
    """The verdict on a record. An altered one has no `result`, whose tables would look like the recorded ones."""

    verdict: str
    passed: bool
    html: str
    made_by: str
    result: str | None
    differences: list[RecordedDifference]


def checked_record(
    path: Path, digest: str | None, rules: Library, hold: Callable[[Run], str], progress: Progress
) -> tuple[CheckedRecord, Run | None]:
    """Verify a copy of a record. If its run may be shown, that is given too, and `hold` names it."""
    from congruo.html.report import verification_fragment

    progress(say("computing its results again"), 0, 1)
    try:
        opened = _examined(path, digest, progress, rules)
    except InputError as refusal:
        raise InputError(*(replace(each, place=Cell(path.name)) for each in refusal.problems)) from None
    check = opened.check
    run = opened.result if check.verdict in ("verified", "other_release") else None
    answer: CheckedRecord = {
        "verdict": check.verdict,
        "passed": check.passed,
        "html": verification_fragment(check),
        "made_by": check.made_by,
        "result": hold(run) if run else None,
        "differences": _differences(check) if run else [],
    }
    return answer, run


def _differences(check: Verification) -> list[RecordedDifference]:
    return [
        {"table": each.name, "number": each.cells[NEW][line], "says": change_text(each.change(line))}
        for each in check.differences
        for line in each.foremost(TRACED)
    ]


class ShownOutcome(TypedDict):
    """A stored row. `label` is what the reader calls its table, and `column` is the one to trace, if it has a trace."""

    record: str
    table: str
    label: str
    number: int
    keys: dict[str, str]
    column: str | None
    values: str
    clauses: list[str]


class ShownListing(TypedDict):
    """Outcomes in words. `clauses` cites those of the records' rules by id, and `more` counts the unlisted outcomes."""

    passed: bool
    headline: str
    faults: list[str]
    method: list[str]
    seed: int | None
    clauses: dict[str, str]
    kinds: list[list[str]]
    records: list[list[str]]
    outcomes: list[ShownOutcome]
    more: int


class LocatedOutcome(TypedDict):
    """A record that was computed again, with the number of a stored row in its result."""

    record: CheckedRecord
    number: int | None


def locate_outcome(
    path: Path, outcome: ShownOutcome, rules: Library, hold: Callable[[Run], str], progress: Progress
) -> LocatedOutcome:
    """Compute an outcome's record again, and find the outcome's row in that run."""
    from congruo.audit.outcomes.papers import number_in

    checked, run = checked_record(path, None, rules, hold, progress)
    number = number_in(run, outcome["table"], outcome["keys"], outcome["number"]) if run else None
    return {"record": checked, "number": number}


def shown_listing(listing: Listing) -> ShownListing:
    outcomes, sampled = listing.outcomes(SHOWN_IN_A_TABLE), listing.sampled_kinds
    cited = {(id, clause.citation) for record in listing.records for id, clause in record.rules.clauses.items()}
    by_id = groupby(sorted(cited), itemgetter(0))  # two records may cite one id in different ways
    return {
        "passed": listing.passed,
        "headline": wording.headline(listing),
        "faults": wording.faults(listing),
        "method": wording.uses(listing) + wording.method(listing) + wording.notes(listing),
        "seed": listing.sample.seed if listing.sample else None,
        "clauses": {id: listed((citation for _, citation in each), " / ") for id, each in by_id},
        "kinds": [[kind, _count(count), _count(sampled[kind])] for kind, count in listing.kinds.items()],
        "records": [[each.name, _count(each.count), wording.scope_text(each), each.digest] for each in listing.records],
        "outcomes": list(map(_outcome, outcomes)),
        "more": listing.size - len(outcomes),
    }


def _count(count: int) -> str:
    return Notation(f"{count:,}")


def _outcome(outcome: Outcome) -> ShownOutcome:
    return {
        "record": outcome.record.name,
        "table": outcome.table,
        "label": outcome.shape.called(outcome.table),
        "number": outcome.number,
        "keys": outcome.keys,
        "column": outcome.column,
        "values": wording.row_text(outcome),
        "clauses": outcome.clauses,
    }

"""What can be asked of records: whether they verify, and which outcomes they hold."""

import secrets
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, TypedDict, Unpack

from congruo.audit.outcomes.listing import Listing, drawn, listing_of
from congruo.audit.outcomes.wording import listing_lines
from congruo.audit.records import keeping
from congruo.audit.records.keeping import records_at
from congruo.audit.records.wording import verification_lines
from congruo.errors import InputError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.messages import Option, counted, say
from congruo.operations import Assessment
from congruo.output.terminal import Line
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import Library, Location, RulesSource, open_library, project

SHOWN = 20


class OutcomesRequest(TypedDict, total=False):
    """Which outcomes to list, and where to write their working papers."""

    clause: Annotated[str | None, Parameter("List only the outcomes that cite this clause, or one under it.", "ID")]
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
        raise UsageError(Problem("usage", "A seed is for drawing a sample.", hint=hint))
    if not records:
        raise UsageError(Problem("usage", "No record is named.", hint="Name records, or folders of them."))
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


def verify(
    record: Location, digest: str | None = None, progress: Progress | None = None, rules: RulesSource = None
) -> Assessment:
    """The answer has `passed` if the record's digests hold, and its own rules and inputs give its results.

    Inside a project, or with `rules`, it also says whether the record's rules have been corrected since.
    """
    check = keeping.verify(record, digest=digest, progress=progress).beside(_project_rules(rules))
    return Assessment(check.passed, check.to_dict, lambda: verification_lines(check))


def verify_all(records: Sequence[Path], progress: Progress | None = None, rules: RulesSource = None) -> Assessment:
    """Verify each record. One that cannot be read fails, and does not stop the others."""
    data, lines, failed = list[dict[str, Any]](), list[Line](), list[str]()
    library = _project_rules(rules)
    for done, path in enumerate(records):
        if progress:
            progress("records", done, len(records))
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

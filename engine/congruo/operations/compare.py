"""Our outcomes set against others: those of changed rules, and those that a record holds."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any, TypedDict, Unpack

from congruo.audit.impact.past import PastImpact
from congruo.audit.impact.sides import Side, impact_between
from congruo.audit.impact.wording import impact_lines
from congruo.audit.records import keeping
from congruo.audit.records.keeping import records_at
from congruo.audit.records.wording import verification_lines
from congruo.errors import InputError, Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.messages import counted, say
from congruo.operations import Assessment
from congruo.output.terminal import Line
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import Library, Location, RulesSource, open_library, project
from congruo.running.request import WhichRules
from congruo.snapshots.sources import Sources


class ImpactRequest(TypedDict, total=False):
    """Which revisions are to judge, and how much is to be listed."""

    as_if: Annotated[
        bool, Parameter("Judge the days as if the newest revision were in force on them.", form="switch", spelt="as-if")
    ]
    limit: Annotated[
        int | None, Parameter("Outcomes to list for each table: 3 in text, 1000 in JSON.", "N", "number", least=0)
    ]


def impact(ruleset: str, snapshot: Sources, old: Side, new: Side, **request: Unpack[ImpactRequest]) -> Assessment:
    """The answer has `passed` if it is complete, the new rules are in force, and no outcome changes."""
    found, limit = impact_between(ruleset, snapshot, old, new, request.get("as_if", False)), request.get("limit")
    in_data, in_words = (1000, 3) if limit is None else (limit, limit)
    passed = not found.differences and not found.pending and found.new.scope.is_complete
    return Assessment(passed, lambda: found.to_dict(in_data), lambda: impact_lines(found, in_words))


class PastRequest(ImpactRequest, WhichRules, total=False):
    """The rules by which records are judged again."""

    drafts: bool
    progress: Progress | None


def impact_on_records(records: Iterable[Location], **request: Unpack[PastRequest]) -> PastImpact:
    """Judge records, or folders of them, by today's rules, each with its own inputs and options."""
    paths, progress = records_at(records), request.get("progress")
    if not paths:
        raise UsageError(Problem("usage", "No record is named."))
    library = open_library(request.get("rules"))
    found = PastImpact(library, request.get("drafts", False), request.get("as_if", False), request.get("limit"))
    for done, path in enumerate(paths):
        if progress:
            progress("records", done, len(paths))
        found.add(path)
    return found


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

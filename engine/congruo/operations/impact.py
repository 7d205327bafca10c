"""Our outcomes set against those of changed rules."""

from collections.abc import Iterable
from typing import Annotated, TypedDict, Unpack

from congruo.audit.impact.sides import PastImpact, Side, impact_between
from congruo.audit.impact.wording import impact_lines
from congruo.audit.records.keeping import records_at
from congruo.errors import Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.operations import Assessment
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import Location, open_library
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

"""The outcomes that records hold, by the clause that decided them."""

import secrets
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, TypedDict, Unpack

from congruo.audit.outcomes.listing import Listing, drawn, listing_of
from congruo.audit.outcomes.wording import listing_lines
from congruo.audit.records.keeping import records_at
from congruo.errors import Problem, UsageError
from congruo.evaluation.interpreter import Progress
from congruo.messages import Option, say
from congruo.operations import Assessment
from congruo.parameters import Parameter
from congruo.rulesets.loading.library import Location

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

"""The tree of rules, clauses and input rows behind one value of a run."""

from collections.abc import Mapping
from typing import Annotated, Required, TypedDict, Unpack

from congruo.evaluation.runs.run import Run
from congruo.language.values import plain
from congruo.parameters import Parameter
from congruo.texts.copies import Quotation, quotations
from congruo.trace import lookup
from congruo.trace.tree import Trace


class ExplainRequest(TypedDict, total=False):
    """Which value to explain, and in how much detail."""

    target: Required[Annotated[str, Parameter("The value to explain.", "TABLE.COLUMN", is_required=True)]]
    keys: Annotated[Mapping[str, object] | None, Parameter("Picks its row.", "KEY=VALUE", "pairs", "key")]
    full: Annotated[bool, Parameter("Open the steps that changed nothing.", form="switch")]


def explain(run: Run, **request: Unpack[ExplainRequest]) -> Trace:
    return lookup.explain(run, request["target"], as_texts(request.get("keys"), run), full=request.get("full", False))


def as_texts(keys: Mapping[str, object] | None, run: Run) -> dict[str, str]:
    """A program may pick a row by a number or a date, where a person types its text."""
    return {name: plain(value, run.ruleset.zone) for name, value in (keys or {}).items()}


def quoted_in(run: Run, traced: Trace) -> dict[str, Quotation]:
    """Return the words of the project's copies for each clause of the steps that are shown in full."""
    quoted = quotations(run.library, run.revisions)
    ids = (str(clause.id) for step in traced.walk() if not step.folded for clause in step.clauses)
    return {id: quoted[id] for id in ids if id in quoted}

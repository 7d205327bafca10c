"""The tree of rules, clauses and input rows behind one value of a run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, Required, TypedDict, Unpack

from congruo.evaluation.runs.run import Run
from congruo.language.values import plain
from congruo.messages import listed
from congruo.output.terminal import Line, and_more
from congruo.parameters import Parameter
from congruo.texts.copies import Quotation, quotations
from congruo.trace import lookup
from congruo.trace.tree import Trace

_PASSAGES = 12


class ExplainRequest(TypedDict, total=False):
    """Which value to explain, and in how much detail."""

    target: Required[Annotated[str, Parameter("The value to explain.", "TABLE.COLUMN", is_required=True)]]
    keys: Annotated[Mapping[str, object] | None, Parameter("Picks its row.", "KEY=VALUE", "pairs", "key")]
    full: Annotated[bool, Parameter("Open the steps that changed nothing.", form="switch")]


@dataclass(frozen=True)
class Explained:
    """A trace, with the lines to print `above` and `below` it. `more` says the same as further fields of its data."""

    trace: Trace | None
    above: Sequence[Line] = ()
    below: Sequence[Line] = ()
    more: Mapping[str, object] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        return {**(self.trace.to_dict() if self.trace else {"format": 1}), **self.more}


def explain(run: Run, **request: Unpack[ExplainRequest]) -> Trace:
    return lookup.explain(run, request["target"], as_texts(request.get("keys"), run), full=request.get("full", False))


def as_texts(keys: Mapping[str, object] | None, run: Run) -> dict[str, str]:
    """A program may pick a row by a number or a date, where a person types its text."""
    return {name: plain(value, run.ruleset.zone) for name, value in (keys or {}).items()}


def explain_with_quotations(run: Run, **request: Unpack[ExplainRequest]) -> Explained:
    """Explain a value, and quote from the project's copies each clause of the steps that are shown in full."""
    traced, known = explain(run, **request), quotations(run.library, run.revisions)
    ids = (str(clause.id) for step in traced.walk() if not step.folded for clause in step.clauses)
    quoted = {id: known[id] for id in ids if id in known}
    return Explained(
        traced,
        below=[line for id, each in quoted.items() for line in _quotation_lines(id, each)],
        more={"quotations": {id: each.to_dict() for id, each in quoted.items()}} if quoted else {},
    )


def _quotation_lines(id: str, quoted: Quotation) -> list[Line]:
    passages = (passage.in_full.replace("\t", " | ") for passage in quoted.passages[:_PASSAGES])
    return [
        Line(""),
        Line(listed([id, quoted.file, quoted.place]), "heading"),
        *([Line(quoted.doubt, "warning", 1, "wrap")] if quoted.doubt else []),
        *(Line(text, depth=1, fit="wrap") for text in passages),
        *and_more(len(quoted.passages) - _PASSAGES, 1),
    ]

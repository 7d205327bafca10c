"""The traces that a page holds. Each text and each subtree is stored once, and a budget decides when to stop."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

import polars as pl
from typing_extensions import TypedDict

from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs.run import Run
from congruo.html.page import ON_A_PAGE, as_data
from congruo.html.sheets import Sheet, in_turns
from congruo.language.values import rounded_and_exact, with_exact_money
from congruo.messages import say
from congruo.messages.languages import ENGLISH, spoken_language
from congruo.trace.tracer import Tracer
from congruo.trace.tree import Trace

TRACES, BYTES = 6_000, 8_000_000

WORK = 60_000
"""Counted in steps and not in seconds, so that the same run gives the same page on any machine."""

COLUMN_ROWS, TURN_ROWS, TERMS = 5_000, 12, 3
"""What costs about as much as one step: input rows read as columns, or again for a queue's turn; terms of a sum."""


class StepTexts(TypedDict):
    """What a page shows of one step of a trace."""

    kind: str
    name: str
    key: str
    value: str
    remark: str
    says: str
    formula: str
    worked: str
    reading: str
    clauses: str
    source: str
    state: str
    revisions: str


FIELDS = tuple(StepTexts.__annotations__)
_KEY = FIELDS.index("key")

Wording = tuple[Callable[[str], str], Callable[[str], str]]


class Target(NamedTuple):
    output: str
    row: int
    column: str


def targets(run: Run, sheets: Mapping[str, Sheet], rankings: Mapping[str, list[int]]) -> list[Target]:
    """In order of need: the largest exceptions, one outcome of every other row, and then the remaining cells."""
    exceptions = []
    for name, rows in rankings.items():
        finding = run.findings[name]
        table = run.tables.take(finding.output, pl.Series(rows, dtype=pl.UInt32))
        reasons = list(table[finding.why].arg_unique()) if finding.why else []
        first = [*rows[:5], *(rows[n] for n in reasons[:20])]
        exceptions.append([Target(finding.output, row, finding.explain) for row in dict.fromkeys([*first, *rows])])
    leading, others = [], []
    for name, sheet in sheets.items():
        derived = [column["name"] for column in sheet.columns if column["derived"]]
        leading.append([Target(name, row, sheet.lead) for row in sheet.rows if sheet.lead])
        others.append([Target(name, row, each) for row in sheet.rows for each in derived])
    wanted = dict.fromkeys([*in_turns(exceptions), *in_turns(leading), *in_turns(others)])
    return [target for target in wanted if target.row in sheets[target.output].rows]


def step_texts(trace: Trace, above: Mapping[str, str], wording: Wording | None = None) -> StepTexts:
    """Word what a page shows of one step, by FIELDS. Keys that stand `above` it are left out."""
    text, exact = wording or _wording()
    return {
        "kind": trace.kind,
        "name": text(trace.name),
        "key": _key_text(trace, above, text),
        "value": text(rounded_and_exact(trace.value)),
        "remark": exact(trace.remark),
        "says": text(trace.says),
        "formula": text(trace.formula),
        "worked": exact(trace.worked),
        "reading": text(trace.reading),
        "clauses": ";".join([clause.id for clause in trace.clauses]),
        "source": text(trace.source),
        "state": "repeated" if trace.repeated else "folded" if trace.folded else "",
        "revisions": "; ".join(map(text, trace.revisions)),
    }


def _wording() -> Wording:
    """Return how to word a step's texts, and its workings. A step names no option, so its English is as it stands."""
    return (str, with_exact_money) if spoken_language() is ENGLISH else (ON_A_PAGE.text, ON_A_PAGE.text)


def _key_text(trace: Trace, above: Mapping[str, str], text: Callable[[str], str]) -> str:
    return ", ".join([f"{name} {text(value)}" for name, value in trace.key.items() if above.get(name, "") != value])


def _cost(trace: Trace, rows: int) -> int:
    """A queue's turn goes through much of the input again, and a long sum through the terms that it does not show."""
    steps = list(trace.walk())
    unshown = sum(step.unlisted for step in steps)
    has_turn = any(step.kind == "turn" for step in steps)
    return len(steps) + rows // (TURN_ROWS if has_turn else COLUMN_ROWS) + unshown // TERMS


class _Numbering(dict[Any, int]):
    """Gives each new item the next number. `size` is the length of all the items as JSON."""

    size = 0

    def __missing__(self, item: object) -> int:
        self.size += len(as_data(item) if isinstance(item, str) else str(item).replace(" ", "")) + 1
        return self.setdefault(item, len(self))


class _Known(NamedTuple):
    """A step that has been stored, with the numbers of its texts, and those of its children under each set of keys."""

    step: Trace
    texts: list[int]
    children: dict[object, list[int]]


class Traces:
    """A report's traces, in which each distinct text and step is stored once.

    A step is the numbers of its texts, in the order of FIELDS, followed by the numbers of its children.
    """

    def __init__(self, wanted: list[Target]) -> None:
        self.roots: dict[Target, int] = {}
        self._wanted, self._waiting = wanted[:TRACES], len(wanted[:TRACES])
        self._all = len(wanted)
        self._texts, self._steps, self._work = _Numbering({"": 0}), _Numbering(), 0
        self._known: dict[int, _Known] = {}
        self._wording = _wording()

    @property
    def _bytes(self) -> int:
        return self._texts.size + self._steps.size

    @property
    def complete(self) -> bool:
        return len(self.roots) == self._all

    def add(self, evaluation: Evaluation, places: Mapping[str, Mapping[int, int]]) -> None:
        """Trace one batch's outcomes, on its share of what is left of the budget."""
        program = evaluation.program
        here = [target for target in self._wanted if target.row in places[target.output]]
        share = len(here) / max(self._waiting, 1)
        work, size = self._work + (WORK - self._work) * share, self._bytes + (BYTES - self._bytes) * share
        self._waiting -= len(here)
        rows, progress = sum(map(evaluation.size, program.inputs)), evaluation.options.progress
        visible = {name: program.visible(output.table) for name, output in program.outputs.items()}
        tracer, self._known = Tracer(evaluation), {}
        for target in here:
            if self._work >= work or self._bytes >= size:
                break
            if ref := visible[target.output].get(target.column):
                tracer.forget()
                trace = tracer.trace(ref, places[target.output][target.row])
                self.roots[target] = self._store(trace, {})
                self._work += _cost(trace, rows)
                if progress and len(self.roots) % 20 == 0:
                    progress(say("traces"), len(self.roots), len(self._wanted))

    def rows(self, output: str, column: str | None = None) -> set[int]:
        """The rows that have a trace: of this column, or of any."""
        return {target.row for target in self.roots if target.output == output and column in (None, target.column)}

    def data(self) -> dict[str, Any]:
        return {"fields": FIELDS, "texts": list(self._texts), "steps": list(self._steps)}

    def _store(self, trace: Trace, above: dict[str, str]) -> int:
        """Trees share their steps. Only the keys that are shown depend on where a step stands."""
        if (known := self._known.get(id(trace))) is None:
            known = self._known[id(trace)] = _Known(trace, [], {})
        below = above | trace.key
        if (children := known.children.get(place := tuple(below.items()))) is None:
            children = known.children[place] = [self._store(child, below) for child in trace.children]
        if known.texts:
            known.texts[_KEY] = self._texts[_key_text(trace, above, self._wording[0])]
        else:
            known.texts.extend(map(self._texts.__getitem__, step_texts(trace, above, self._wording).values()))
        return self._steps[*known.texts, *children]

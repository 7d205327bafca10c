"""The traces that a page holds. Each text and each subtree is stored once, and a budget decides when to stop."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from itertools import chain, count, islice, product, starmap
from operator import attrgetter
from typing import NamedTuple, cast

import polars as pl
from markupsafe import Markup
from typing_extensions import TypedDict

from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.runs.run import Run
from congruo.html.page import ON_A_PAGE, as_data
from congruo.html.sheets import Sheet, in_turns
from congruo.language.values import rounded_and_exact, with_exact_money
from congruo.messages import Message, listed, say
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
_ID = attrgetter("id")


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
        exceptions.append(starmap(Target, product([finding.output], dict.fromkeys([*first, *rows]), [finding.explain])))
    leading, others = [], []
    for name, sheet in sheets.items():
        derived = [column["name"] for column in sheet.columns if column["derived"]]
        leading.append(starmap(Target, product([name], sheet.rows, [sheet.lead] if sheet.lead else [])))
        others.append(starmap(Target, product([name], sheet.rows, derived)))
    wanted: dict[Target, None] = {}
    for target in chain(in_turns(exceptions), in_turns(leading), in_turns(others)):
        if target.row in sheets[target.output].rows:
            wanted[target] = None
        if len(wanted) > TRACES:  # one more than a page may hold shows that it is not complete
            break
    return list(wanted)


def step_texts(trace: Trace, above: Mapping[str, str]) -> StepTexts:
    """Word what a page shows of one step. Keys that stand `above` it are left out."""
    wording = _Wording()
    texts = wording.texts(trace, wording.key(trace.key, above))
    return cast(StepTexts, dict(zip(FIELDS, map(str, texts), strict=True)))


class _Wording:
    """Words steps in the reader's language. A step names no option, so its English is as it stands."""

    def __init__(self) -> None:
        self._is_english = spoken_language() is ENGLISH
        self._text = str if self._is_english else self._translated
        self._known: dict[int, tuple[str, str]] = {}
        self._exact = cache(with_exact_money) if self._is_english else lambda text: text
        self._value = lru_cache(maxsize=None, typed=True)(rounded_and_exact)

    def _translated(self, text: str) -> str:
        """Steps share the very objects of their rules' sentences. Equal English could stand for other messages."""
        if not isinstance(text, Message):
            return text
        if id(text) not in self._known:
            self._known[id(text)] = text, ON_A_PAGE.text(text)
        return self._known[id(text)][1]

    def key(self, key: Mapping[str, str], above: Mapping[str, str]) -> str:
        return ", ".join([f"{name} {self._text(text)}" for name, text in key.items() if above.get(name, "") != text])

    def texts(self, trace: Trace, key: str) -> Iterable[str]:
        """Return a step's texts, in the order of FIELDS."""
        texts = (
            trace.kind,
            trace.name,
            key,
            self._value(trace.value),
            self._exact(trace.remark),
            trace.says,
            trace.formula,
            self._exact(trace.worked),
            trace.reading,
            ";".join(map(_ID, trace.clauses)),
            trace.source,
            "repeated" if trace.repeated else "folded" if trace.folded else "",
            listed(trace.revisions, "; ") if trace.revisions else "",
        )
        return texts if self._is_english else map(self._text, texts)


def _cost(trace: Trace, rows: int) -> int:
    """A queue's turn goes through much of the input again, and a long sum through the terms that it does not show."""
    steps = list(trace.walk())
    unshown = sum(step.unlisted for step in steps)
    has_turn = any(step.kind == "turn" for step in steps)
    return len(steps) + rows // (TURN_ROWS if has_turn else COLUMN_ROWS) + unshown // TERMS


class _Numbering:
    """Gives each new item the next number after the `first` ones, and keeps the items as JSON."""

    def __init__(self, *first: object) -> None:
        self.numbers: dict[object, int] = defaultdict(count(len(first)).__next__, zip(first, count()))
        self._written, self._size, self._parts = len(first), 0, list(map(as_data, first))

    def write_new(self) -> int:
        """Write the items that are new, and return the length of all that were added."""
        if new := list(islice(reversed(self.numbers), len(self.numbers) - self._written)):
            self._parts.append(as_data(new[::-1])[1:-1])
            self._written, self._size = len(self.numbers), self._size + len(self._parts[-1]) + 1
        return self._size

    def json(self) -> str:
        self.write_new()
        return f"[{','.join(self._parts)}]"


class _Above:
    """The keys that stand above some steps, which those leave out. Equal keys share one such object.

    `numbers` has the number of each step that was stored under them, by the step's id.
    """

    def __init__(self, keys: Mapping[str, str], every: dict[object, "_Above"]) -> None:
        self._keys, self._every = keys, every
        self._under: dict[int, tuple[_Above, str]] = {}
        self.numbers: dict[int, int] = {}

    def under(self, key: dict[str, str], wording: _Wording) -> tuple["_Above", str]:
        """Return what stands above the children of a step with this key, and the text of what that step shows."""
        if id(key) not in self._under:
            keys = {**self._keys, **key}
            if (items := tuple(keys.items())) not in self._every:
                self._every[items] = _Above(keys, self._every)
            self._under[id(key)] = self._every[items], wording.key(key, self._keys)
        return self._under[id(key)]


class Traces:
    """A report's traces, in which each distinct text and step is stored once.

    A step is the numbers of its texts, in the order of FIELDS, followed by the numbers of its children.
    """

    def __init__(self, wanted: list[Target]) -> None:
        self.roots: dict[Target, int] = {}
        self._wanted, self._waiting = wanted[:TRACES], len(wanted[:TRACES])
        self._all = len(wanted)
        self._texts, self._steps, self._work = _Numbering(""), _Numbering(), 0
        self._stored: list[Trace] = []
        self._wording = _Wording()

    @property
    def complete(self) -> bool:
        return len(self.roots) == self._all

    def add(self, evaluation: Evaluation, places: Mapping[str, Mapping[int, int]]) -> None:
        """Trace one batch's outcomes, on its share of what is left of the budget."""
        program = evaluation.program
        here = [target for target in self._wanted if target.row in places[target.output]]
        share = len(here) / max(self._waiting, 1)
        work, size = self._work + (WORK - self._work) * share, (used := self._bytes()) + (BYTES - used) * share
        self._waiting -= len(here)
        rows, progress = sum(map(evaluation.size, program.inputs)), evaluation.options.progress
        visible = {name: program.visible(output.table) for name, output in program.outputs.items()}
        tracer, top, self._stored = Tracer(evaluation), _Above({}, {}), []
        for target in here:
            if self._work >= work or self._bytes() >= size:
                break
            if ref := visible[target.output].get(target.column):
                tracer.forget()
                trace = tracer.trace(ref, places[target.output][target.row])
                self.roots[target] = self._store(trace, top)
                self._work += _cost(trace, rows)
                if progress and len(self.roots) % 20 == 0:
                    affordable = len(self.roots) * WORK // self._work
                    progress(say("traces"), len(self.roots), min(len(self._wanted), max(affordable, len(self.roots))))

    def _bytes(self) -> int:
        return self._texts.write_new() + self._steps.write_new()

    def rows(self, output: str, column: str | None = None) -> set[int]:
        """The rows that have a trace: of this column, or of any."""
        return {target.row for target in self.roots if target.output == output and column in (None, target.column)}

    def json(self) -> Markup:
        return Markup(f'{{"fields":{as_data(FIELDS)},"texts":{self._texts.json()},"steps":{self._steps.json()}}}')

    def _store(self, trace: Trace, above: _Above) -> int:
        """Trees share their steps. Only the keys that are shown depend on where a step stands."""
        if (number := above.numbers.get(id(trace))) is None:
            below, key = above.under(trace.key, self._wording) if trace.key else (above, "")
            children = [self._store(child, below) for child in trace.children] if trace.children else ()
            texts = self._wording.texts(trace, key)
            number = self._steps.numbers[*map(self._texts.numbers.__getitem__, texts), *children]
            above.numbers[id(trace)] = number
            self._stored.append(trace)  # so that no other step gets its id
        return number

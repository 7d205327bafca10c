"""What a Gherkin step means. The same few steps serve every rule set."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

import polars as pl

from congruo.errors import InputError, Problem, UsageError
from congruo.evaluation.interpreter import Options
from congruo.evaluation.replay import history
from congruo.evaluation.run import Run, run
from congruo.language.types import TIME
from congruo.review.scenarios.expectations import compare
from congruo.rulesets.library import Library
from congruo.snapshots import Snapshot, read_value

Table = Sequence[Sequence[str]]
Runner = Callable[[Library, str, Snapshot, Options], Run]
Method = TypeVar("Method", bound=Callable[..., None])


class Step(NamedTuple):
    """`wording` has a `<name>` for each argument. A step whose wording ends in `:` also takes a table."""

    wording: str
    pattern: re.Pattern[str]
    action: Callable[..., None]


STEPS: list[Step] = []


def step(wording: str) -> Callable[[Method], Method]:
    def register(action: Method) -> Method:
        STEPS.append(Step(wording, re.compile(re.sub(r"<(\w+)>", r'(?P<\1>[^"]*)', wording)), action))
        return action

    return register


class Attempt(NamedTuple):
    """What a When step asked for, and the run, unless it was refused."""

    ruleset: str
    snapshot: Snapshot
    options: Options
    run: Run | None


@dataclass
class Scenario:
    """The state of one scenario."""

    library: Library
    runner: Runner = run
    ruleset: str = ""
    revision: str | None = None
    readings: dict[str, str] = field(default_factory=dict)
    tables: dict[str, list[dict[str, str]]] = field(default_factory=dict)
    usual: dict[str, str] = field(default_factory=dict)
    attempts: list[Attempt] = field(default_factory=list)
    replayed: bool = False
    _outcome: Run | InputError | None = None
    _checked: bool = False

    def __post_init__(self) -> None:
        if not __debug__:
            hint = "Unset PYTHONOPTIMIZE, and start Python without -O."
            raise UsageError(Problem("usage", "Python is set to skip the checks that scenarios make.", hint=hint))

    @property
    def runs(self) -> list[Run]:
        return [attempt.run for attempt in self.attempts if attempt.run]

    def perform(self, text: str, table: Table | None = None) -> None:
        """Do one step. An expectation that is not met raises AssertionError."""
        for wording, pattern, action in STEPS:
            if (found := pattern.fullmatch(text)) and wording.endswith(":") == (table is not None):
                action(self, **found.groupdict(), **({"rows": _rows(table)} if table else {}))
                return
        hint = "The steps are (a table goes under those that end in a colon):"
        hint += "".join(f"\n      {each.wording}" for each in STEPS)
        raise UsageError(Problem("unknown-step", f"`{text}` is not a step.", hint=hint))

    def finish(self) -> None:
        assert self._checked, "This scenario checks nothing after its last run: add a Then step."

    @step('the rule set "<name>"')
    def _ruleset(self, name: str) -> None:
        self.ruleset = self.library.ruleset(name).name

    @step('the revision "<id>"')
    def _revision(self, id: str) -> None:
        self.revision = id

    @step('the reading "<name>" is "<choice>"')
    def _reading(self, name: str, choice: str) -> None:
        self.readings[name] = choice

    @step("unless a row says otherwise:")
    def _usual(self, rows: list[dict[str, str]]) -> None:
        assert len(rows) == 1, "This step takes a header and one row."
        self.usual |= rows[0]

    @step('the table "<name>":')
    def _table(self, name: str, rows: list[dict[str, str]]) -> None:
        self.tables[name] = rows

    @step('the table "<name>" also has:')
    def _more(self, name: str, rows: list[dict[str, str]]) -> None:
        self.tables[name] = self.tables.get(name, []) + rows

    @step('the table "<name>" is empty')
    def _empty(self, name: str) -> None:
        self.tables[name] = []

    @step("the rules run")
    @step('the rules run at "<at>"')
    def _run(self, at: str = "") -> None:
        assert self.ruleset, 'Start with: Given the rule set "...".'
        assert self._checked or not isinstance(self._outcome, InputError), f"The run was refused:\n{self._outcome}"
        ruleset = self.library.ruleset(self.ruleset)
        options = Options(read_value(at, TIME, ruleset.zone, "at") if at else None, self.revision, dict(self.readings))
        snapshot, completed, self._checked = Snapshot(self._frames()), None, False
        try:
            self._outcome = completed = self.runner(self.library, self.ruleset, snapshot, options)
        except InputError as refusal:
            self._outcome = refusal
        self.attempts.append(Attempt(self.ruleset, snapshot, options, completed))

    @step("the checks are replayed")
    def _replay(self) -> None:
        done = self._completed()
        plans = [(batch, plan) for batch in done.batches if (plan := batch.program.replay)]
        assert len(plans) == len(done.batches), f"{self.ruleset} has no checks to replay."
        done.tables["history"] = pl.concat(history(done.evaluation(batch), plan)[0] for batch, plan in plans)
        self.replayed, self._checked = True, False

    @step('"<name>" includes:')
    def _includes(self, name: str, rows: list[dict[str, str]]) -> None:
        assert rows, "This table has no rows, so it checks nothing."
        compare(self._completed(), name, rows, exactly=False)

    @step('"<name>" is exactly:')
    @step('"<name>" is empty')
    def _exactly(self, name: str, rows: Sequence[dict[str, str]] = ()) -> None:
        compare(self._completed(), name, list(rows), exactly=True)

    @step('"<name>" has <count> rows')
    def _count(self, name: str, count: str) -> None:
        compare(self._completed(), name, [], exactly=False)
        actual = len(self._completed().tables[name])
        assert str(actual) == count, f'"{name}" has {actual} rows, not {count}.'

    @step('the run is refused with "<words>"')
    def _refused(self, words: str) -> None:
        self._checked = True
        assert isinstance(self._outcome, InputError), "The run was not refused."
        assert words in str(self._outcome), f'The refusal does not say "{words}":\n{self._outcome}'

    @step('the summary says "<words>"')
    def _noted(self, words: str) -> None:
        notes = self._completed().notes
        assert any(words in note for note in notes), f'No note says "{words}". The notes: {notes}'

    @step("the summary has no notes")
    def _no_notes(self) -> None:
        assert not self._completed().notes, f"The notes: {self._completed().notes}"

    @step('the run finds <count> "<finding>"')
    def _finds(self, count: str, finding: str) -> None:
        counts = {name: len(rows) for name, rows in self._completed().found.items()}
        assert str(counts.get(finding)) == count, f'Expected {count} "{finding}". The findings: {counts}'

    @step("a strict run would pass")
    def _passes(self) -> None:
        assert not self._objections(), f"It would fail, on: {', '.join(self._objections())}."

    @step("a strict run would fail")
    def _fails(self) -> None:
        assert self._objections(), "It would pass."

    def _objections(self) -> list[str]:
        done = self._completed()
        return [name for name, finding in done.findings.items() if finding.strict and len(done.found[name])]

    def _completed(self) -> Run:
        self._checked = True
        assert self._outcome is not None, "The rules have not run: add a When step."
        assert isinstance(self._outcome, Run), f"The run was refused:\n{self._outcome}"
        return self._outcome

    def _frames(self) -> dict[str, pl.DataFrame]:
        """A misspelt table or column is an error here: a scenario that ignored it would prove nothing."""
        declared: dict[str, dict[str, None]] = {}
        for revision in self.library.ruleset(self.ruleset).revisions.values():
            for title, entry in revision.text.section("inputs").items():
                declared.setdefault(str(title), {}).update(dict.fromkeys(map(str, entry.section("columns"))))
        strays = set(self.usual).difference(*declared.values()) | (self.tables.keys() - declared.keys())
        assert not strays, f"{self.ruleset} has no input named {', '.join(sorted(strays))}."
        frames = {}
        for name, rows in self.tables.items():
            usual = {column: value for column, value in self.usual.items() if column in declared[name]}
            columns = list(
                dict.fromkeys([*usual, *(column for row in rows for column in row)]) if rows else declared[name]
            )
            strays = set(columns) - declared[name].keys()
            assert not strays, f'"{name}" has no column {", ".join(sorted(strays))}.'
            cells = {column: [(usual | row).get(column) or None for row in rows] for column in columns}
            frames[name] = pl.DataFrame(cells, dict.fromkeys(columns, pl.String))
        return frames


def _rows(table: Table) -> list[dict[str, str]]:
    """A cell such as `1..24` stands for one row with each of those numbers."""
    assert len(set(table[0])) == len(table[0]), "This table has a column twice."
    rows = [dict(zip(table[0], cells, strict=True)) for cells in table[1:]]
    for column in table[0]:
        rows = [row | {column: value} for row in rows for value in _values(row[column])]
    return rows


def _values(cell: str) -> list[str]:
    span = re.fullmatch(r"([0-9]{1,3})\.\.([0-9]{1,3})", cell)
    return [str(n) for n in range(int(span[1]), int(span[2]) + 1)] if span and int(span[1]) <= int(span[2]) else [cell]

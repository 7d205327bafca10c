"""What a Gherkin step means. The same few steps serve every rule set."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import NamedTuple, TypeVar

import polars as pl

from congruo.authoring.scenarios.expectations import (
    compare,
    compare_reasons,
    points_of_chart,
    postings_of_outlook,
    rows_citing,
    terms_of_total,
)
from congruo.errors import InputError, Problem, UsageError, suggest
from congruo.evaluation.accounting.idle import IdleRows, Timing
from congruo.evaluation.accounting.scope import RunScope, Survey, declared_gaps_in
from congruo.evaluation.interpreter import Options
from congruo.evaluation.replays.history import checks_of, history
from congruo.evaluation.runs.outputs import SIZE
from congruo.evaluation.runs.run import Run, run
from congruo.language.source import Text
from congruo.language.types import DATE, TIME
from congruo.language.values import plain
from congruo.messages import listed, say
from congruo.messages.languages import ENGLISH, speaking
from congruo.rulesets.compiling.module import with_extended
from congruo.rulesets.edited import EditedLibrary
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library
from congruo.rulesets.loading.tenures import Days
from congruo.snapshots.cells import read_value
from congruo.snapshots.snapshot import Snapshot

DataTable = Sequence[Sequence[str]]
Runner = Callable[[Library, str, Snapshot, Options], Run]
Method = TypeVar("Method", bound=Callable[..., None])


class StepDefinition(NamedTuple):
    """A step that scenarios may use.

    `wording` has a `<name>` for each argument. A step whose wording ends in `:` also takes a table.
    """

    wording: str
    pattern: re.Pattern[str]
    action: Callable[..., None]


STEPS: list[StepDefinition] = []


def step(wording: str) -> Callable[[Method], Method]:
    def register(action: Method) -> Method:
        pattern = re.sub(r"<(\w+)>", r'(?P<\1>[^"]*)', wording)
        STEPS.append(StepDefinition(wording, re.compile(pattern), action))
        return action

    return register


def is_step(text: str) -> bool:
    """Whether this text, which has no keyword, is one of the steps."""
    return any(definition.pattern.fullmatch(text) for definition in STEPS)


class Attempt(NamedTuple):
    """What a When step asked for, and the run, unless it was refused."""

    ruleset: str
    snapshot: Snapshot
    options: Options
    run: Run | None


@dataclass
class Scenario:
    """The state of one scenario: what its steps have given, and what the rules made of that.

    `looked_at` names the parts of the rules, such as `charts`, that a step has asked for and that decide no outcome.
    """

    library: Library
    runner: Runner = run
    with_clauses: bool = True
    ruleset: str = ""
    revision: str | None = None
    readings: dict[str, str] = field(default_factory=dict)
    tables: dict[str, list[dict[str, str]]] = field(default_factory=dict)
    usual: dict[str, str] = field(default_factory=dict)
    attempts: list[Attempt] = field(default_factory=list)
    replayed: bool = False
    looked_at: set[str] = field(default_factory=set)
    _outcome: Run | InputError | None = None
    _checked: bool = False
    _changed_since_run: bool = False

    def __post_init__(self) -> None:
        if not __debug__:
            hint = "Unset PYTHONOPTIMIZE, and start Python without -O."
            raise UsageError(Problem("usage", "Python is set to skip the checks that scenarios make.", hint=hint))

    @property
    def runs(self) -> list[Run]:
        return [attempt.run for attempt in self.attempts if attempt.run]

    def perform(self, text: str, table: DataTable | None = None) -> None:
        """Do one step. An expectation that is not met raises AssertionError. No verdict depends on the language."""
        for definition in STEPS:
            found = definition.pattern.fullmatch(text)
            takes_table = definition.wording.endswith(":")
            if found and takes_table == (table is not None):
                arguments: dict[str, object] = dict(found.groupdict())
                if table is not None:
                    arguments["rows"] = _rows(table)
                with speaking(ENGLISH.code):
                    definition.action(self, **arguments)
                return
        heading = "The steps are (a table goes under those that end in a colon):"
        hint = listed([heading, *(each.wording for each in STEPS)], "\n      ")
        raise UsageError(Problem("unknown-step", say("`{text}` is not a step.", text=text), hint=hint))

    def output(self, name: str) -> pl.DataFrame:
        """An output table of the last run. Asking for it counts as checking that run."""
        tables = self._completed().tables
        assert name in tables, say(
            'There is no output "{name}". {suggestion}', name=name, suggestion=suggest(name, tables)
        )
        return tables[name]

    def finish(self) -> None:
        """Fail unless the scenario has ended with a check."""
        assert self._checked, "This scenario checks nothing after its last run: add a Then step."
        assert not self._changed_since_run, "This scenario checks nothing after its last Given: add a When and a Then."

    @step('the rule set "<name>"')
    def _ruleset(self, name: str) -> None:
        self.ruleset = self.library.ruleset(name).name
        self._changed_since_run = True

    @step('the revision "<id>"')
    def _revision(self, id: str) -> None:
        self.revision = id
        self._changed_since_run = True

    @step('the revision "<id>" of "<name>"')
    def _used_revision(self, id: str, name: str) -> None:
        """The revision of a rule set that ours uses or extends is taken to be in force on every day."""
        self.library = self.library.as_if([self.library.ruleset(name).revision(id)])
        self._changed_since_run = True

    @step('another revision was in force on "<day>"')
    @step('another revision was in force on "<day>", with:')
    def _another_revision(self, day: str, rows: Sequence[dict[str, str]] = ()) -> None:
        """For that day alone, a made-up revision takes over. Its table gives the parameters that it changes."""
        assert self.ruleset, 'Start with: Given the rule set "...".'
        assert len(rows) <= 1, "This step takes a header of parameters and one row."
        ruleset = self.library.ruleset(self.ruleset)
        on = read_value(day, DATE, ruleset.zone, "day")
        base = ruleset.on(on) or ruleset.latest
        parameters = Map(base.text.section("parameters"))
        for name, value in (rows[0] if rows else {}).items():
            assert name in parameters, say(
                'There is no parameter "{name}". {suggestion}', name=name, suggestion=suggest(name, parameters)
            )
            parameters[parameters.key(name)] = Map({**parameters[name], "value": Text.loose(value, name)})
        text = Map({**base.text, Text.loose("parameters"): parameters})
        made_up = replace(base, id=Text.loose(f"of {on}"), days=Days(on, on), breaks=(), text=text)
        self.library = EditedLibrary(self.library, revisions=[made_up])
        self._changed_since_run = True

    @step('the reading "<name>" is "<choice>"')
    def _reading(self, name: str, choice: str) -> None:
        self.readings[name] = choice
        self._changed_since_run = True

    @step("unless a row says otherwise:")
    def _usual(self, rows: list[dict[str, str]]) -> None:
        assert len(rows) == 1, "This step takes a header and one row."
        self.usual |= rows[0]
        self._changed_since_run = True

    @step('the table "<name>":')
    def _table(self, name: str, rows: list[dict[str, str]]) -> None:
        self.tables[name] = rows
        self._changed_since_run = True

    @step('the table "<name>" also has:')
    def _more(self, name: str, rows: list[dict[str, str]]) -> None:
        self.tables[name] = self.tables.get(name, []) + rows
        self._changed_since_run = True

    @step('the table "<name>" is empty')
    def _empty(self, name: str) -> None:
        self.tables[name] = []
        self._changed_since_run = True

    @step("the rules run")
    @step('the rules run at "<at>"')
    def _run(self, at: str = "") -> None:
        assert self.ruleset, 'Start with: Given the rule set "...".'
        assert self._checked or not isinstance(self._outcome, InputError), say(
            "The run was refused:\n{outcome}", outcome=self._outcome
        )
        ruleset = self.library.ruleset(self.ruleset)
        moment = read_value(at, TIME, ruleset.zone, "at") if at else None
        options = Options(moment, self.revision, dict(self.readings), clauses=self.with_clauses)
        snapshot = Snapshot(self._frames(), is_scenario=True)
        self._checked = self._changed_since_run = False
        completed = None
        try:
            self._outcome = completed = self.runner(self.library, self.ruleset, snapshot, options)
        except InputError as refusal:
            self._outcome = refusal
        self.attempts.append(Attempt(self.ruleset, snapshot, options, completed))

    @step("the checks are replayed")
    def _replay(self) -> None:
        done = self._completed()
        plans = [(batch, plan) for batch in done.batches if (plan := batch.program.replay)]
        assert len(plans) == len(done.batches), say("{ruleset} has no checks to replay.", ruleset=self.ruleset)
        histories = []
        for batch, plan in plans:
            evaluation = done.evaluation(batch)
            histories.append(history(evaluation, plan, checks_of(evaluation, plan), None).changes)
        done.tables["history"] = pl.concat(histories, how="diagonal_relaxed")
        self.replayed = True
        self._checked = False

    @step('"<name>" includes:')
    def _includes(self, name: str, rows: list[dict[str, str]]) -> None:
        assert rows, "This table has no rows, so it checks nothing."
        self._compare(name, rows, exactly=False)

    @step('"<name>" is exactly:')
    @step('"<name>" is empty')
    def _exactly(self, name: str, rows: Sequence[dict[str, str]] = ()) -> None:
        self._compare(name, list(rows), exactly=True)

    def _compare(self, name: str, rows: list[dict[str, str]], *, exactly: bool) -> None:
        if rows and "clauses" in rows[0]:
            self.looked_at.add("applies")
        compare(self._completed(), name, rows, exactly=exactly)

    @step('"<name>" has the reasons:')
    def _reasons(self, name: str, rows: list[dict[str, str]], *, whole: bool = False) -> None:
        assert rows, "This table has no rows, so it checks nothing."
        self.looked_at.add("because")
        compare_reasons(self._completed(), name, rows, whole=whole)

    @step('"<name>" has exactly the reasons:')
    def _whole_reasons(self, name: str, rows: list[dict[str, str]]) -> None:
        self._reasons(name, rows, whole=True)

    @step('"<rule>" cites "<clause>" only for:')
    def _cites(self, rule: str, clause: str, rows: list[dict[str, str]]) -> None:
        self._check(
            "applies", clause, rows, rows_citing(self._completed(), rule, clause, list(rows[0]) if rows else [])
        )

    @step('the total "<name>" adds up:')
    def _terms(self, name: str, rows: list[dict[str, str]]) -> None:
        self._check("totals", name, rows, terms_of_total(self._completed(), name))

    @step('the chart "<name>" shows:')
    def _chart(self, name: str, rows: list[dict[str, str]]) -> None:
        self._check("charts", name, rows, points_of_chart(self._completed(), name))

    @step('the outlook "<name>" is:')
    def _outlook(self, name: str, rows: list[dict[str, str]]) -> None:
        self._check("outlooks", name, rows, postings_of_outlook(self._completed(), name))

    def _check(self, section: str, name: str, rows: list[dict[str, str]], table: pl.DataFrame) -> None:
        self.looked_at.add(section)
        compare(self._completed(), f"{section}: {name}", rows, exactly=True, table=table)

    @step('"<name>" has <count> rows')
    def _count(self, name: str, count: str) -> None:
        actual = len(self.output(name))
        assert str(actual) == count, say(
            '"{name}" has {actual} rows, not {count}.', name=name, actual=actual, count=count
        )

    @step('the run is refused with "<words>"')
    def _refused(self, words: str) -> None:
        assert words.strip(), "Any refusal would do for this step: give its code, or some of its words."
        outcome = self._outcome_to_check()
        assert isinstance(outcome, InputError), "The run was not refused."
        assert words in str(outcome), say(
            'The refusal does not say "{words}":\n{outcome}', words=words, outcome=outcome
        )

    @step('the summary says "<words>"')
    def _noted(self, words: str) -> None:
        assert words.strip(), "Any note would do for this step: give some of its words."
        notes = self._completed().notes
        assert any(words in note for note in notes), say(
            'No note says "{words}". The notes: {notes}', words=words, notes=notes
        )

    @step("the summary has no notes")
    def _no_notes(self) -> None:
        assert not self._completed().notes, say("The notes: {notes}", notes=self._completed().notes)

    @step('the run finds <count> "<finding>"')
    def _finds(self, count: str, finding: str) -> None:
        counts = {name: len(rows) for name, rows in self._completed().found.items()}
        assert finding in counts, say(
            'There is no finding "{finding}". {suggestion}', finding=finding, suggestion=suggest(finding, counts)
        )
        assert str(counts[finding]) == count, say(
            'Expected {count} "{finding}". The findings: {counts}', count=count, finding=finding, counts=counts
        )

    @step('the sizes of "<finding>" add up to <total>')
    def _sizes(self, finding: str, total: str) -> None:
        """The total is a bare number, in the unit of the finding's `size`."""
        found = self._completed().found
        assert finding in found, say(
            'There is no finding "{finding}". {suggestion}', finding=finding, suggestion=suggest(finding, found)
        )
        actual = plain(sum(found[finding][SIZE].drop_nulls()), "UTC")
        assert re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", total), "Write the total as a number, with no unit."
        assert Decimal(actual) == Decimal(total), say(
            'Expected the sizes of "{finding}" to add up to {total}, not {actual}.',
            finding=finding,
            total=total,
            actual=actual,
        )

    @step('the total "<name>" comes to <total>, with <count> rows unvalued')
    def _total(self, name: str, total: str, count: str) -> None:
        """The total is a bare number: the sum of the rows that have a value."""
        self.looked_at.add("totals")
        tallies = {each: tally for (each, _), tally in self._completed().totals.items()}
        assert name in tallies, listed([say('There is no total "{name}".', name=name), suggest(name, tallies)], " ")
        assert re.fullmatch(r"-?[0-9]+(\.[0-9]+)? [0-9]+", f"{total} {count}"), "Write bare numbers, with no unit."
        tally = tallies[name]
        assert (tally.known, tally.unvalued) == (Decimal(total), int(count)), say(
            'The total "{name}" comes to {known}, with {unvalued} rows unvalued.',
            name=name,
            known=plain(tally.known, "UTC"),
            unvalued=tally.unvalued,
        )

    @step('the rows left out of "<name>" are:')
    def _left_out(self, name: str, rows: list[dict[str, str]]) -> None:
        """The table has every `reason` for which input rows played no part, with the number of its `rows`."""
        assert all(row.keys() == {"reason", "rows"} for row in rows), "This step takes the columns reason and rows."
        done, counts = self._completed(), Counter[str]()
        inputs = done.batches[0].program.inputs
        assert name in inputs, listed([say('There is no input "{name}".', name=name), suggest(name, inputs)], " ")
        is_dated = any(column.name == done.ruleset.judged_by for column in inputs[name].fields)
        for batch in done.batches if is_dated else done.batches[:1]:  # an undated table comes whole with each batch
            if name in batch.program.inputs:
                counts.update(IdleRows(done.evaluation(batch), batch.program.analysed(Timing), name).counts())
        actual = sorted((str(reason), str(count)) for reason, count in counts.items())
        found = listed(f"{count} {reason}" for reason, count in actual) or "none"
        expected = sorted((row["reason"], row["rows"]) for row in rows)
        assert actual == expected, say('The rows left out of "{name}" are: {rows}.', name=name, rows=found)

    @step("a strict run would pass")
    def _passes(self) -> None:
        assert not self._objections(), say("It would fail, on: {names}.", names=listed(self._objections()))

    @step("a strict run would fail")
    def _fails(self) -> None:
        assert self._objections(), "It would pass."

    @step("the answer is incomplete")
    def _is_incomplete(self) -> None:
        assert self._gaps(), "It is complete."

    @step("the answer is complete")
    def _is_complete(self) -> None:
        assert not self._gaps(), say("It has these gaps: {codes}.", codes=listed(self._gaps()))

    def _gaps(self) -> list[str]:
        done, survey = self._completed(), Survey((), "UTC")
        programs = [batch.program for batch in done.batches]
        survey.add_results(programs, done.tables)
        return [gap.code for gap in survey.completed(RunScope()).gaps] + declared_gaps_in(programs, done.tables)

    def _objections(self) -> list[str]:
        """Name the exceptions, and the gaps that the rules declare."""
        done = self._completed()
        exceptions = [name for name, finding in done.findings.items() if finding.strict and len(done.found[name])]
        return exceptions + declared_gaps_in([batch.program for batch in done.batches], done.tables)

    def _completed(self) -> Run:
        outcome = self._outcome_to_check()
        assert isinstance(outcome, Run), say("The run was refused:\n{outcome}", outcome=outcome)
        return outcome

    def _outcome_to_check(self) -> Run | InputError:
        assert self._outcome is not None, "The rules have not run: add a When step."
        assert not self._changed_since_run, "The rules have not run since the last Given: add a When step."
        self._checked = True
        return self._outcome

    def _frames(self) -> dict[str, pl.DataFrame]:
        """A misspelt table or column is an error here: a scenario that ignored it would prove nothing."""
        declared: dict[str, dict[str, None]] = {}
        for revision in with_extended(self.library, self.library.ruleset(self.ruleset)):
            for title, entry in revision.text.section("inputs").items():
                declared.setdefault(str(title), {}).update(dict.fromkeys(map(str, entry.section("columns"))))
        strays = set(self.usual).difference(*declared.values()) | (self.tables.keys() - declared.keys())
        assert not strays, say(
            "{ruleset} has no input named {names}.", ruleset=self.ruleset, names=listed(sorted(strays))
        )
        frames = {}
        for name, rows in self.tables.items():
            usual = {column: value for column, value in self.usual.items() if column in declared[name]}
            given = [*usual, *(column for row in rows for column in row)]
            columns = list(dict.fromkeys(given) if rows else declared[name])
            strays = set(columns) - declared[name].keys()
            assert not strays, say('"{name}" has no column {names}.', name=name, names=listed(sorted(strays)))
            cells = {column: [(usual | row).get(column) or None for row in rows] for column in columns}
            frames[name] = pl.DataFrame(cells, dict.fromkeys(columns, pl.String))
        return frames


def _rows(table: DataTable) -> list[dict[str, str]]:
    """A cell such as `1..24` stands for one row with each of those numbers."""
    header, *body = table
    assert len(set(header)) == len(header), "This table has a column twice."
    rows = [dict(zip(header, cells, strict=True)) for cells in body]
    for column in header:
        rows = [row | {column: value} for row in rows for value in _values(row[column])]
    return rows


def _values(cell: str) -> list[str]:
    span = re.fullmatch(r"([0-9]{1,3})\.\.([0-9]{1,3})", cell)
    if not span:
        return [cell]
    first, last = int(span[1]), int(span[2])
    return [str(number) for number in range(first, last + 1)] or [cell]

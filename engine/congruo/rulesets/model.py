"""A checked revision, together with the parts of other rule sets that it uses: what the interpreter runs."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeVar, cast

from congruo.fixed import fixed
from congruo.language.source import Span, Text
from congruo.language.tree import Facts, Node, Path, Ref, Step, Turn
from congruo.language.types import Type
from congruo.language.values import Value
from congruo.rulesets.constructs import Link, Origin, Queue, Rule, TableRows
from congruo.rulesets.dependencies import Component, Dependencies, Formula, on_rows
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision

if TYPE_CHECKING:
    from congruo.evaluation.interpreter import Evaluation

T = TypeVar("T")
Key = tuple[str, str]
"""A table's name, and the name of one of its columns or links. A used table is `alias.table`."""


class Note(NamedTuple):
    """What stands beside an entry: its name (with its place), clauses and prose."""

    name: Text
    cites: tuple[str, ...] = ()
    says: str = ""
    reading: str = ""


class Template(tuple[str | Node, ...]):
    """A message's plain texts, and the formulas whose values stand between them. `written` is the whole of it."""

    written: str = ""


class LengthColumn(NamedTuple):
    """The column that holds the length of a period. It is the row's own, unless an input `table` is named.

    The row of that table which shares our row's `key` then has it.
    """

    column: str
    table: str | None = None
    key: tuple[str, ...] = ()


class Periods(NamedTuple):
    """How a time gives a period. They count from 1 at the midnight of the column `day`, in elapsed time.

    The first of `lengths` that has a value for a row is how many minutes its period lasts.
    """

    day: str
    lengths: tuple[int | LengthColumn, ...]


@fixed()
class Field:
    """A column that a snapshot supplies. `spellings` maps each code's other spellings to it."""

    name: str
    kind: str
    type: Type
    may_be_absent: bool = False
    default: Value = None
    aliases: tuple[str, ...] = ()
    spellings: tuple[tuple[str, str], ...] = ()
    says: str = ""
    periods: Periods | None = None


@fixed()
class Input(Origin):
    """A table that a snapshot supplies. `figures` are the formulas that give the lengths of its periods.

    `followed_day` names the column of days, in a table that is read only for the days that the other tables have.
    """

    name: str
    fields: tuple[Field, ...]
    key: tuple[str, ...]
    optional: bool
    aliases: tuple[str, ...] = ()
    figures: tuple[Node, ...] = field(default=(), compare=False, repr=False)
    followed_day: str = ""

    def formulas(self, table: str) -> list[Formula]:
        return on_rows("", *self.figures)

    def make(self, evaluation: "Evaluation", table: str) -> TableRows:
        frame = evaluation.loaded(self).frame
        return TableRows(len(frame), {}, frame.to_dict())


@fixed()
class Written(Origin):
    """A table whose rows stand in the rule file."""

    rows: tuple[Note, ...]

    def make(self, evaluation: "Evaluation", table: str) -> TableRows:
        return TableRows(len(self.rows), {}, {})


class Table(NamedTuple):
    """A table of the program. `facts` are what its `where` proves about every row."""

    name: str
    note: Note
    origin: Origin
    facts: Facts = frozenset()


class Cells(NamedTuple):
    """A column of written rows."""

    nodes: tuple[Node, ...]


class Case(NamedTuple):
    note: Note
    when: Node


class Cases(NamedTuple):
    mode: Literal["first", "every"]
    cases: tuple[Case, ...]


class Band(NamedTuple):
    """A range of values. `words` give its limits as they are written, and `holds` tests them."""

    note: Note
    words: str
    holds: Node
    value: Node


@fixed(eq=False)
class Bands(Rule):
    """The table that a column's formula was made from. `chosen` gives the name of the band that holds `subject`."""

    subject: Ref
    ascending: tuple[Band, ...]
    chosen: Node


class Column(NamedTuple):
    """A column of a table, with the rule that gives its values.

    `body` is None for a column that comes with its table's rows.
    """

    table: str
    name: str
    type: Type
    note: Note
    body: Node | Cells | Cases | Rule | None
    adjusts: Ref | None = None
    implies: Facts = frozenset()
    bands: Bands | None = None

    @property
    def construct(self) -> Rule | None:
        """The kind of rule that made it, if that has a module of its own."""
        return self.body if isinstance(self.body, Rule) else self.bands

    @property
    def component(self) -> Component:
        return Component("column", self.table, self.name)

    @property
    def is_written(self) -> bool:
        return isinstance(self.body, Cells)

    @property
    def deciding(self) -> list[Node]:
        """The formulas that give its value."""
        match self.body:
            case None:
                return []
            case Cells():
                return list(self.body.nodes)
            case Cases():
                return [case.when for case in self.body.cases]
            case Rule():
                return self.body.deciding
        return [self.body]

    @property
    def formulas(self) -> list[Formula]:
        """All its formulas, with those that only group or order the rows, or that only a trace reads."""
        nodes = self.body.formulas if isinstance(self.body, Rule) else self.deciding
        limits = [band.holds for band in self.bands.ascending] if self.bands else []
        return on_rows("" if self.is_written else self.table, *nodes, *limits, self.adjusts)


class TurnSite(NamedTuple):
    """Where a `before` or `after` stands, and the path from there to its item."""

    table: str
    path: Path
    queue: Key


class Parameter(NamedTuple):
    note: Note
    node: Node


class Reading(NamedTuple):
    note: Note
    choices: dict[str, str]
    default: str


class Calendar(NamedTuple):
    note: Note
    country: Text
    closed: tuple[str, Node] | None


class Throughout(NamedTuple):
    """The pattern that an alert is about: it applies once for each `day` on which it fits most rows `among`."""

    among: Node
    day: Node | None


class Omission(NamedTuple):
    """Rows of an input that play no part in the result. The note's `says`, or else its name, is the reason."""

    note: Note
    table: str
    when: Node


class Applicability(NamedTuple):
    """The rows that the note's clauses are about. `conditions` picks them, by the name of their table."""

    note: Note
    conditions: dict[str, Node]


class Alert(NamedTuple):
    """A refusal, a warning or a note. A warning that `is_gap` makes the answer incomplete."""

    note: Note
    table: str
    when: Node
    message: Template
    column: str | None
    hint: str
    throughout: Throughout | None = None
    is_gap: bool = False


class NamedDays(NamedTuple):
    """A table, with the columns of its names and then that of its day."""

    table: str
    columns: dict[str, Ref]


class Daily(NamedTuple):
    """A declaration that a snapshot must have some data for every day.

    The rows of `excusing` show that an absence is no gap.
    """

    note: Note
    expected: NamedDays
    excusing: NamedDays | None
    message: Template
    hint: str


class Output(NamedTuple):
    note: Note
    table: str
    columns: dict[str, Node]
    order: tuple[str, ...]
    clauses: tuple[Ref, ...]


class Figure(NamedTuple):
    """A formula in a sentence's braces, and the `style` in which its value is written."""

    node: Node
    style: str


class Sentence(NamedTuple):
    """Part of a finding's reason, told for the rows that have one of `codes`, if it has any, and pass `when`.

    With `members`, a link to many rows, it is told for each of those, which its formulas reach through `member`.
    """

    name: Text
    written: Text
    parts: tuple[str | Figure, ...]
    codes: frozenset[str] = frozenset()
    when: Node | None = None
    members: Path = ()
    member: Step | None = None
    is_fallback: bool = False

    @property
    def formulas(self) -> list[Node]:
        figures = [part.node for part in self.parts if isinstance(part, Figure)]
        return [self.when, *figures] if self.when else figures


class Finding(NamedTuple):
    note: Note
    output: str
    when: Node
    why: str | None
    size: Node | None
    show: tuple[str, ...]
    explain: str
    strict: bool
    because: tuple[Sentence, ...] = ()


class Chart(NamedTuple):
    note: Note
    kind: str
    table: str
    for_each: dict[str, Node]
    along: Node
    series: dict[str, Node]


class Total(NamedTuple):
    """A number that is added up over a finding's rows. With no `column`, it is the finding's size."""

    note: Note
    finding: str
    column: str | None
    term: Node
    by: dict[str, Node]


class Outlook(NamedTuple):
    """A level that is followed from the instant judged into the future. The rows of `finding` are short of it.

    `until` are columns of dates, each with its table. `keep` are the decisions that are not taken again.
    `expects` are the gaps that time alone brings about, which `assumes` owns up to.
    """

    note: Note
    finding: str
    level: Node
    post: Node | None
    deadline: Node | None
    calendar: Node | None
    until: tuple[tuple[str, Node], ...]
    keep: tuple[Key, ...]
    expects: tuple[str, ...]
    assumes: tuple[str, ...]


class Moments(NamedTuple):
    """A time on each row of a table, with the row's values in the replay's `apart` columns that it has."""

    table: str
    time: Node
    apart: dict[str, Node]


class Replay(NamedTuple):
    """What a revision declares about replaying its checks.

    `inputs` holds, for each input that can be split, its formulas for the `apart` columns.
    `changes` are checked, and otherwise ignored: a replay works out for itself when a part can change.
    """

    note: Note
    checks: Moments
    output: str
    columns: tuple[str, ...]
    apart: tuple[str, ...]
    output_apart: dict[str, Node]
    inputs: dict[str, dict[str, Node]]
    gone: dict[str, str]
    changes: tuple[Moments, ...]


@dataclass(eq=False)
class Program:
    """A checked revision.

    `revisions` starts with the one that was asked for. `text` has its entries, with those of the `extended` one.
    `histories` holds all the revisions of each rule set whose past a formula looks at.
    `fed` are the inputs of used rule sets that this program fills from its own tables.
    `built_in_figures` are the parameters whose values were needed to check it, as the limits of bands are.
    """

    library: Library
    zone: str
    revisions: list[Revision] = field(default_factory=list)
    text: Map = field(default_factory=Map)
    extended: Revision | None = None
    inputs: dict[str, Input] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    keys: dict[str, dict[str, Node]] = field(default_factory=dict)
    links: dict[Key, Link] = field(default_factory=dict)
    columns: dict[Key, Column] = field(default_factory=dict)
    turns: dict[Turn, TurnSite] = field(default_factory=dict)
    parameters: dict[str, Parameter] = field(default_factory=dict)
    readings: dict[str, Reading] = field(default_factory=dict)
    calendars: dict[str, Calendar] = field(default_factory=dict)
    refusals: dict[str, Alert] = field(default_factory=dict)
    warnings: dict[str, Alert] = field(default_factory=dict)
    notes: dict[str, Alert] = field(default_factory=dict)
    every_day: dict[str, Daily] = field(default_factory=dict)
    left_out: dict[str, Omission] = field(default_factory=dict)
    applies: dict[str, Applicability] = field(default_factory=dict)
    outputs: dict[str, Output] = field(default_factory=dict)
    findings: dict[str, Finding] = field(default_factory=dict)
    charts: dict[str, Chart] = field(default_factory=dict)
    totals: dict[str, Total] = field(default_factory=dict)
    outlooks: dict[str, Outlook] = field(default_factory=dict)
    replay: Replay | None = None
    histories: dict[str, tuple[Revision, ...]] = field(default_factory=dict)
    fed: dict[str, Input] = field(default_factory=dict)
    built_in_figures: set[str] = field(default_factory=set)

    @cached_property
    def dependencies(self) -> Dependencies:
        return Dependencies(self)

    @cached_property
    def _analyses(self) -> dict[object, Any]:
        return {}

    def analysed(self, analysis: Callable[["Program"], T]) -> T:
        """Work something out from the formulas alone, once. It is kept with the program, and so in the cache too."""
        if analysis not in self._analyses:
            self._analyses[analysis] = analysis(self)
        return cast(T, self._analyses[analysis])

    @property
    def cites_what_decided(self) -> bool:
        return (self.extended or self.revisions[0]).cites_what_decided

    @property
    def cites_every_rule(self) -> bool:
        return bool((self.extended or self.revisions[0]).text.get("citations") == "traced")

    @cached_property
    def amending_files(self) -> set[str]:
        """The files in which the judging revision changes the one that it amends."""
        judging = filter(None, [self.revisions[0], self.extended])
        return {file for revision in judging if "amends" in revision.header for file in revision.files}

    def adds(self, section: str, name: str) -> bool:
        """Whether an entry is one that an extension adds to the revision that it extends."""
        return bool(self.extended) and name in self.revisions[0].text.section(section)

    @property
    def unused(self) -> list[Text]:
        return self.dependencies.unused()

    @property
    def unused_tables(self) -> dict[tuple[str, ...], Text]:
        return self.dependencies.unused_tables()

    def table_of(self, finding: str) -> str:
        """Return the table that a finding's rows come from."""
        return self.outputs[self.findings[finding].output].table

    def codes_of(self, node: Node) -> frozenset[str]:
        """Return the codes that a formula may give, also where one cell lists several."""
        column = self.columns.get((node.table, str(node.column))) if isinstance(node, Ref) else None
        if column and isinstance(column.body, Cases):
            return frozenset(str(case.note.name) for case in column.body.cases)
        return node.type.codes or frozenset()

    def queue_of(self, turn: Turn) -> Queue:
        queue = self.columns[self.turns[turn].queue].body
        assert isinstance(queue, Queue)
        return queue

    def visible(self, table: str) -> dict[str, Ref]:
        """Return a table's columns: its own, then those that it inherits."""
        found = {
            name: Ref(column.type, Span(column.note.name, 0, len(name)), (), table, name)
            for (owner, name), column in self.columns.items()
            if owner == table
        }
        for (owner, _), link in self.links.items():
            if owner == table and link.kind == "parent":
                for name, ref in self.visible(link.step.target).items():
                    found.setdefault(name, replace(ref, path=(link.step, *ref.path)))
        return found

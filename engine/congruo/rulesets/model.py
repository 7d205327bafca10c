"""A checked revision, together with the parts of other rule sets that it uses: what the interpreter runs."""

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

from congruo.language.source import Span, Text
from congruo.language.tree import Facts, Node, Path, Ref, Step, Turn
from congruo.language.types import Type
from congruo.language.values import Value
from congruo.rulesets.constructs import Construct, Ordering
from congruo.rulesets.loading.library import Library, Revision

Key = tuple[str, str]
"""A table's name, and the name of one of its columns or links. A used table is `alias.table`."""


class Note(NamedTuple):
    """What stands beside an entry: its name (with its place), clauses and prose."""

    name: Text
    cites: tuple[str, ...] = ()
    says: str = ""
    reading: str = ""


Template = tuple[str | Node, ...]
Match = tuple[tuple[Node, Node], ...]
"""Pairs of formulas that must be equal: one on our row, one on theirs."""


class LengthColumn(NamedTuple):
    """A column of minutes: the row's own, or that of the row of the input `table` which shares its `key`."""

    column: str
    table: str | None = None
    key: tuple[str, ...] = ()


class Periods(NamedTuple):
    """How a time gives a period. They count from 1 at the midnight of the column `day`, in elapsed time.

    The first of `lengths` that has a value for a row is how many minutes its period lasts.
    """

    day: str
    lengths: tuple[int | LengthColumn, ...]


@dataclass(frozen=True)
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


@dataclass(frozen=True)
class Input:
    name: str
    fields: tuple[Field, ...]
    key: tuple[str, ...]
    optional: bool
    aliases: tuple[str, ...] = ()


class Written(NamedTuple):
    """Rows that stand in the rule file."""

    rows: tuple[Note, ...]


class Filter(NamedTuple):
    parent: Step
    where: Node | None


class Series(NamedTuple):
    parent: Step
    counter: str
    repeats: Node


class Pair(NamedTuple):
    left: Step
    right: Step
    match: Match
    where: Node | None


class Group(NamedTuple):
    """For each member table, the formulas of the `by` columns."""

    by: tuple[str, ...]
    members: dict[str, tuple[Node, ...]]


Origin = Input | Written | Filter | Series | Pair | Group


class Table(NamedTuple):
    name: str
    note: Note
    origin: Origin
    facts: Facts = frozenset()


class Link(NamedTuple):
    """A `latest` link's `where` and `order` reach each row on offer through `candidate`.

    An `earliest` link is one of these that `takes_first`.
    """

    step: Step
    note: Note
    kind: Literal["parent", "one", "all", "latest"]
    match: Match = ()
    required: Template | None = None
    candidate: Step | None = None
    where: Node | None = None
    order: tuple[Ordering, ...] = ()
    takes_first: bool = False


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


@dataclass(frozen=True)
class Bands(Construct):
    """The table that a column's formula was made from. `chosen` gives the name of the band that holds `subject`."""

    subject: Ref
    ascending: tuple[Band, ...]
    chosen: Node


class Admission(NamedTuple):
    """Marks a queue's column. The rest is in `Program.queues`, since its formulas read this column."""


class Column(NamedTuple):
    """A column of a table, with the rule that gives its values.

    `body` is None for a column that comes with its table's rows.
    """

    table: str
    name: str
    type: Type
    note: Note
    body: Node | Cells | Cases | Construct | Admission | None
    adjusts: Node | None = None
    implies: Facts = frozenset()
    bands: Bands | None = None

    @property
    def construct(self) -> Construct | None:
        """The kind of rule that made it, if that has a module of its own."""
        return self.body if isinstance(self.body, Construct) else self.bands


class Queue(NamedTuple):
    """The formulas by which a table's rows are admitted one after another.

    `state` are the columns that change as items are admitted; `judged`, those that `admit` reads per turn.
    """

    admit: Node
    among: Node | None
    order: tuple[Ordering, ...]
    state: frozenset[Key] = frozenset()
    judged: frozenset[Key] = frozenset()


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
    """Makes an alert one about a pattern: it applies once for each `day` on which it fits most of the rows `among`."""

    among: Node
    day: Node | None


class Omission(NamedTuple):
    """Rows of an input that play no part in the result. The note's `says`, or else its name, is the reason."""

    note: Note
    table: str
    when: Node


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


class Moments(NamedTuple):
    """A time on each row of a table, with the row's values in the replay's `apart` columns that it has."""

    table: str
    time: Node
    apart: dict[str, Node]


class Replay(NamedTuple):
    """What a revision declares about replaying its checks.

    `inputs` holds, for each input that can be split, its formulas for the `apart` columns.
    """

    note: Note
    checks: Moments
    output: str
    columns: tuple[str, ...]
    apart: tuple[str, ...]
    output_apart: dict[str, Node]
    inputs: dict[str, dict[str, Node]]
    gone: dict[str, str]


@dataclass(eq=False)
class Program:
    """A checked revision.

    `revisions` starts with the one that was asked for. `unused` are entries that no result depends on, and
    `unused_tables` are such tables and links, by the names that lead to them.

    `histories` holds all the revisions of each rule set whose past a formula looks at.
    `fed` are the inputs of used rule sets that this program fills from its own tables.
    """

    library: Library
    zone: str
    revisions: list[Revision] = field(default_factory=list)
    inputs: dict[str, Input] = field(default_factory=dict)
    tables: dict[str, Table] = field(default_factory=dict)
    keys: dict[str, dict[str, Node]] = field(default_factory=dict)
    links: dict[Key, Link] = field(default_factory=dict)
    columns: dict[Key, Column] = field(default_factory=dict)
    queues: dict[Key, Queue] = field(default_factory=dict)
    turns: dict[Turn, TurnSite] = field(default_factory=dict)
    parameters: dict[str, Parameter] = field(default_factory=dict)
    readings: dict[str, Reading] = field(default_factory=dict)
    calendars: dict[str, Calendar] = field(default_factory=dict)
    refusals: dict[str, Alert] = field(default_factory=dict)
    warnings: dict[str, Alert] = field(default_factory=dict)
    notes: dict[str, Alert] = field(default_factory=dict)
    left_out: dict[str, Omission] = field(default_factory=dict)
    outputs: dict[str, Output] = field(default_factory=dict)
    findings: dict[str, Finding] = field(default_factory=dict)
    charts: dict[str, Chart] = field(default_factory=dict)
    replay: Replay | None = None
    unused: list[Text] = field(default_factory=list)
    unused_tables: dict[tuple[str, ...], Text] = field(default_factory=dict)
    histories: dict[str, tuple[Revision, ...]] = field(default_factory=dict)
    fed: dict[str, Input] = field(default_factory=dict)

    def visible(self, table: str) -> dict[str, Ref]:
        """A table's columns: its own, then those that it inherits."""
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

"""The tree behind one value, as data, as JSON and as text."""

from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from operator import attrgetter
from typing import Any, Literal, NamedTuple

from congruo.errors import Cell
from congruo.language.values import rounded_and_exact, with_exact_money
from congruo.messages import FOR_PEOPLE, listed, printable, say
from congruo.messages.languages import ENGLISH
from congruo.rulesets.identity.standing import sourcing_text
from congruo.rulesets.loading.library import Clause
from congruo.system.threads import with_stack_room

Kind = Literal["rule", "case", "input", "link", "parameter", "reading", "written", "option", "turn", "more"]


class TraceLine(NamedTuple):
    """One printed line of a trace.

    `indent` stands in place of `branch` where a narrow terminal wraps the text. A terminal shows the first
    `bold_length` characters in bold.
    """

    branch: str
    indent: str
    text: str
    bold_length: int = 0


@dataclass(slots=True)
class Trace:
    """One step of a trace. `worked` is its formula with the actual values; `source` is where an input or a rule stands.

    A `folded` step changed nothing, or is one of many, and is shown in short. A `repeated` one is in full
    earlier in the tree. `revisions` is set on the root, and so are `because`, the reason of a finding's row, and
    `decided_by`, the ids in that row's `clauses`.

    An input's `cell`, and the number of rows that a `more` step leaves `unlisted`, are not in the JSON.
    """

    kind: Kind
    name: str
    value: str = ""
    key: dict[str, str] = field(default_factory=dict)
    formula: str = ""
    worked: str = ""
    remark: str = ""
    says: str = ""
    reading: str = ""
    clauses: list[Clause] = field(default_factory=list)
    source: str = ""
    folded: bool = False
    repeated: bool = False
    revisions: list[str] = field(default_factory=list)
    children: list["Trace"] = field(default_factory=list)
    because: str = ""
    decided_by: list[str] = field(default_factory=list)
    cell: Cell | None = field(default=None, repr=False)
    unlisted: int = field(default=0, repr=False)

    def walk(self) -> Iterator["Trace"]:
        """Yield this step and all those under it, in the order in which they are printed."""
        waiting = [self]
        while waiting:
            step = waiting.pop()
            yield step
            waiting += step.children[::-1]

    def to_dict(self) -> dict[str, Any]:
        """Return plain data for JSON, the reason first, without the fields that are empty."""
        data: dict[str, Any] = {"because": self.because}
        data |= {each.name: getattr(self, each.name) for each in fields(self) if each.repr}
        data["clauses"] = [{"id": str(c.id), "citation": c.citation, "sourced": c.sourced} for c in self.clauses]
        data["children"] = [with_stack_room(child.to_dict) for child in self.children]
        return {name: value for name, value in data.items() if value}

    def __str__(self) -> str:
        return "\n".join(line.branch + line.text for line in printed_lines(self))


_EVERY_FIELD = attrgetter(*(each.name for each in fields(Trace)))


def altered(step: Trace, **changes: object) -> Trace:
    """Do what `dataclasses.replace` does, in a quarter of its time. A report alters tens of thousands of steps."""
    other = Trace(*_EVERY_FIELD(step))
    for name, value in changes.items():
        setattr(other, name, value)
    return other


def printed_lines(trace: Trace) -> Iterator[TraceLine]:
    told: set[str] = set()
    waiting = [_Placed(trace, "", "", {})]
    while waiting:
        placed = waiting.pop()
        yield from placed.lines(told)
        waiting += reversed(placed.children())
    if trace.revisions:
        rules = say("Rules: {revisions}.", revisions=listed(trace.revisions, "; "))
        yield TraceLine("", "", "")
        if trace.decided_by:
            decided = say("The row's clauses, nearest first: {clauses}.", clauses=listed(trace.decided_by))
            yield TraceLine("", "  ", printable(FOR_PEOPLE.text(decided)))
        yield TraceLine("", "  ", printable(FOR_PEOPLE.text(rules)))


class _Placed(NamedTuple):
    """A step at its place in the printed tree. `above` holds the keys of the steps above it, which it leaves out."""

    step: Trace
    branch: str
    indent: str
    above: dict[str, str]

    def lines(self, told: set[str]) -> Iterator[TraceLine]:
        """Yield the step's own lines. `told` gathers the rules' prose, which is printed once."""
        step = self.step
        inside = self.indent + ("│ " if step.children else "  ")
        title = printable(self._title())
        heading = listed([title, *map(printable, self._asides())], "  ·  ")
        yield TraceLine(self.branch, inside, str(heading), len(title))
        if step.because:
            because = printable(FOR_PEOPLE.text(step.because))
            yield TraceLine(inside, inside, because, len(because))
            yield TraceLine(inside.rstrip(), inside, "")
        if step.folded:
            return
        says, reading = ("" if text in told else text for text in (step.says, step.reading))
        told |= {says, reading}
        worked = _exactly(step.worked) if step.worked not in (step.formula, step.value) else ""
        reading = reading and say("Reading: {reading}", reading=reading)
        for text in filter(None, [says, step.formula, worked and f"= {worked}", reading]):
            yield TraceLine(inside, inside + "  ", printable(FOR_PEOPLE.text(text)))

    def children(self) -> list["_Placed"]:
        placed = []
        for number, child in enumerate(self.step.children, 1):
            twig, stem = ("└─ ", "   ") if number == len(self.step.children) else ("├─ ", "│  ")
            placed.append(_Placed(child, self.indent + twig, self.indent + stem, self.above | self.step.key))
        return placed

    def _title(self) -> str:
        step, title = self.step, FOR_PEOPLE.text(self.step.name)
        keys = {name: value for name, value in step.key.items() if value and self.above.get(name) != value}
        if pairs := " ".join(f"{name}={FOR_PEOPLE.text(value)}" for name, value in keys.items()):
            title += f" [{pairs}]"
        if step.value:
            title += f" = {FOR_PEOPLE.text(rounded_and_exact(step.value))}"
        return title

    def _asides(self) -> list[str]:
        step = self.step
        remark = _exactly(step.remark or (say("see above") if step.repeated else ""))
        source = step.source if step.kind in ("input", "written", "link") else ""
        return [remark, FOR_PEOPLE.text(source), FOR_PEOPLE.text(cited(step.clauses))]


def _exactly(text: str) -> str:
    """Word a working or a remark, with every digit of its money. In other languages, `FormulaText` sees to that."""
    return with_exact_money(FOR_PEOPLE.text(text)) if FOR_PEOPLE.language is ENGLISH else FOR_PEOPLE.text(text)


def cited(clauses: list[Clause]) -> str:
    """Clauses of one document share its name: `Act 1 §2; §3 (published)`. Assumptions come first."""
    places: dict[tuple[str, str], list[str]] = {}
    for clause in clauses:
        if not clause.is_assumption:
            places.setdefault((clause.document, sourcing_text(clause.sourced)), []).append(clause.place)
    assumed = [clause.citation for clause in clauses if clause.is_assumption]
    stated = [
        say("{document} {places} ({sourced})", document=document, places=listed(each, "; "), sourced=sourced)
        for (document, sourced), each in places.items()
    ]
    return listed([*assumed, *stated], "; ")

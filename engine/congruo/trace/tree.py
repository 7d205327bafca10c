"""The tree behind one value, as data, as JSON and as text."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, fields
from typing import Any, Literal

from congruo.rulesets.library import Clause

Kind = Literal["rule", "case", "input", "link", "parameter", "reading", "written", "option", "turn", "more"]


def printable(text: str) -> str:
    """Users' text with no characters that would steer a terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]", lambda odd: ascii(odd[0])[1:-1], text)


@dataclass
class Trace:
    """One step. `worked` is its formula with the actual values; `source` is where an input or a rule stands.

    A `folded` step changed nothing, or is one of many, and is shown in short. A `repeated` one is in full
    earlier in the tree. `revisions` is set on the root.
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

    def walk(self) -> Iterator["Trace"]:
        yield self
        for child in self.children:
            yield from child.walk()

    def to_dict(self) -> dict[str, Any]:
        """Plain data for JSON, without the fields that are empty."""
        data = {each.name: getattr(self, each.name) for each in fields(self)}
        data["clauses"] = [{"id": str(c.id), "citation": c.citation, "sourced": c.sourced} for c in self.clauses]
        data["children"] = [child.to_dict() for child in self.children]
        return {name: value for name, value in data.items() if value}

    def __str__(self) -> str:
        footer = ["", f"Rules: {'; '.join(self.revisions)}."] if self.revisions else []
        return "\n".join(map(printable, [*self._lines("", "", {}), *footer]))

    def _lines(self, first: str, rest: str, above: dict[str, str]) -> Iterator[str]:
        key = " ".join(f"{name}={value}" for name, value in self.key.items() if above.get(name) != value)
        parts = [self.name + f" [{key}]" * bool(key) + f" = {self.value}" * bool(self.value)]
        parts += ["see above"] if self.repeated else [self.remark]
        parts += [self.source] * (self.kind in ("input", "written", "link")) + [cited(self.clauses)]
        yield first + "  ·  ".join(filter(None, parts))
        if not self.folded:
            worked = self.worked if self.worked not in (self.formula, self.value) else ""
            details = [self.says, self.formula, worked and f"= {worked}", self.reading and f"Reading: {self.reading}"]
            yield from (rest + ("│ " if self.children else "  ") + text for text in details if text)
        for child in self.children:
            branch, indent = ("└─ ", "   ") if child is self.children[-1] else ("├─ ", "│  ")
            yield from child._lines(rest + branch, rest + indent, above | self.key)


def cited(clauses: list[Clause]) -> str:
    """Clauses of one document share its name: `Act 1 §2; §3 (published)`."""
    places: dict[tuple[str, str], list[str]] = {}
    for clause in clauses:
        places.setdefault((clause.document, clause.sourced), []).append(clause.place)
    return "; ".join(f"{document} {'; '.join(each)} ({sourced})" for (document, sourced), each in places.items())

"""A revision as its reader sees it: entries with their formulas, and grids of figures and written rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal

from congruo.authoring.editing.splicing import holds, value_at
from congruo.errors import Problem, UsageError
from congruo.messages import listed, say
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Revision
from congruo.rulesets.loading.schema import formula_fields

EntryState = Literal["", "changed", "new", "removed"]
FIGURES = ("parameters",)

_KINDS = {
    "readings": "reading",
    "calendars": "calendar",
    "uses": "use",
    "inputs": "input",
    "tables": "table",
    "refusals": "refusal",
    "warnings": "warning",
    "notes": "note",
    "every_day": "daily gap",
    "left_out": "omission",
    "outputs": "output",
    "findings": "finding",
}
_PARTS = {"first": "code", "every": "code", "bands": "band", "links": "link"}
_SHOWN_APART = ("cites", "says", "reading", "rows", "because", "aliases", *_PARTS)


@dataclass(frozen=True)
class ShownValue:
    """A formula or a cell. `earlier` is what the amended revision has there, if that is something else."""

    text: str
    earlier: str | None


@dataclass(frozen=True)
class OutlineEntry:
    """A rule, a code, a figure, a written row or the like.

    `values` can be edited, and `details` only read. `state` is empty if this revision leaves the entry alone.
    """

    address: Address
    kind: str
    says: str
    reading: str
    cites: list[str]
    cites_anew: bool
    state: EntryState
    values: dict[str, ShownValue]
    details: dict[str, str]


@dataclass(frozen=True)
class GridColumn:
    """A column of a grid, with what its cells may hold."""

    name: str
    kind: str
    unit: str = ""
    says: str = ""
    default: str = ""


@dataclass(frozen=True)
class EditableTable:
    """The figures, or a written table. A row is named by its `key`, and its address is the grid's with that name."""

    address: Address
    key: list[str]
    columns: list[GridColumn]
    rows: list[OutlineEntry]


class Outline:
    """A revision laid out for the editor, with each entry set against the text that it inherits."""

    def __init__(self, revision: Revision, inherited: Map) -> None:
        self._revision, self._inherited = revision, inherited

    def entries(self) -> Iterator[OutlineEntry]:
        """Yield every entry except the figures and written rows, which `grids` gives."""
        text = self._revision.text
        for table in text.section("rules"):
            yield from self._with_parts(("rules", str(table)), "rule")
        for section, kind in _KINDS.items():
            yield from self._with_parts((section,), kind)

    def grids(self) -> Iterator[EditableTable]:
        figures = list(self._named(FIGURES, "figure"))
        yield EditableTable(FIGURES, ["figure"], [GridColumn("value", "number")], figures)
        tables = self._revision.text.section("tables")
        for name in tables:
            if "rows" in (table := tables.section(name)):
                address, key = ("tables", str(name), "rows"), list(map(str, table.names("key")))
                columns = [_column(*item) for item in table.section("columns").items() if item[0] not in key]
                yield EditableTable(address, key, columns, list(self._named(address, "row")))

    def grid(self, address: Address) -> EditableTable:
        for grid in self.grids():
            if grid.address == address:
                return grid
        message = say("There are no written rows at `{address}`.", address=listed(address, "."))
        raise UsageError(Problem("unknown-name", message))

    def _with_parts(self, parent: Address, kind: str) -> Iterator[OutlineEntry]:
        for entry in self._named(parent, kind):
            yield entry
            for part, part_kind in _PARTS.items() if entry.state != "removed" else ():
                yield from self._named((*entry.address, part), part_kind)

    def _named(self, parent: Address, kind: str) -> Iterator[OutlineEntry]:
        present, earlier = _map_at(self._revision.text, parent), _map_at(self._inherited, parent)
        for name in dict.fromkeys([*earlier, *present] if kind in ("figure", "row") else [*present, *earlier]):
            yield self._entry((*parent, str(name)), kind)

    def _entry(self, address: Address, kind: str) -> OutlineEntry:
        state = self._state(address)
        earlier = _map_at(self._inherited, address)
        entry = earlier if state == "removed" else _map_at(self._revision.text, address)
        shown = [str(name) for name in {**entry, **earlier} if name not in _SHOWN_APART]
        editable = [name for name in shown if kind == "row" or (name in formula_fields() and name in entry)]
        return OutlineEntry(
            address,
            kind,
            says=_flat(entry.get("says", "")),
            reading=_flat(entry.get("reading", "")),
            cites=[] if isinstance(entry.get("cites"), Map) else list(map(str, entry.names("cites"))),
            cites_anew=holds(self._revision.own_text, (*address, "cites")),
            state=state,
            values={name: _written(entry, earlier, name, state) for name in editable},
            details={name: _flat(entry[name]) for name in shown if name in entry and name not in editable},
        )

    def _state(self, address: Address) -> EntryState:
        if not holds(self._revision.text, address):
            return "removed"
        if not self._inherited or not holds(self._revision.own_text, address):
            return ""
        return "changed" if holds(self._inherited, address) else "new"


def _written(entry: Map, earlier: Map, name: str, state: str) -> ShownValue:
    text, before = (str(each[name]) if isinstance(each.get(name), str) else "" for each in (entry, earlier))
    return ShownValue(text, before if state == "changed" and before != text else None)


def _column(name: str, declared: Map | str) -> GridColumn:
    fields = value_at(declared, ()) if isinstance(declared, Map) else {"type": str(declared)}
    unit, says, default = (fields.get(each, "") for each in ("unit", "says", "default"))
    return GridColumn(str(name), fields.get("type", "text"), unit, says, default)


def _map_at(text: Map, address: Address) -> Map:
    for name in address:
        text = text.section(name)
    return text


def _flat(value: Any) -> str:
    """Put a value on one line. A mapping of mappings, such as a table's columns, gives only its names."""
    if isinstance(value, Map) and all(isinstance(inner, str) for inner in value.values()):
        return "; ".join(f"{name}: {_flat(inner)}" for name, inner in value.items())
    return " ".join(value.split()) if isinstance(value, str) else ", ".join(map(_flat, value))

"""A revision as its reader sees it: entries with their formulas, and grids of figures and written rows."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from congruo.authoring.editing.amending import NOTES, codes_of
from congruo.authoring.editing.splicing import holds, value_at
from congruo.authoring.editing.typed import Expected, as_shown, is_figure
from congruo.errors import Problem, UsageError
from congruo.messages import listed, say
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading import translations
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
    "applies": "applicability",
    "outputs": "output",
    "findings": "finding",
}
_FIGURE_KINDS = ("number", "integer", "fraction", "date", "yes/no")
_PARTS = {"first": "code", "every": "code", "links": "link"}
_SHOWN_APART = ("cites", "says", "reading", "rows", "because", "aliases", "bands", *_PARTS)
_BAND_COLUMNS = {
    "at_least": say("The lower limit, if it is in the band."),
    "above": say("The lower limit, if it is not in the band."),
    "at_most": say("The upper limit, if it is in the band."),
    "below": say("The upper limit, if it is not in the band."),
    "value": say("What the rule gives in the band. If no band has a value, the rule gives the band's name."),
}


@dataclass(frozen=True)
class ShownValue:
    """A formula or a cell. `earlier` is what the amended revision has there, if that is something else."""

    text: str
    earlier: str | None


@dataclass(frozen=True)
class OutlineEntry:
    """A rule, a code, a figure, a written row or the like.

    `values` can be edited, and `details` only read. `state` is empty if this revision leaves the entry alone.
    `notes` has its sentences untranslated, for the forms that change them.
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
    notes: dict[str, str]


@dataclass(frozen=True)
class GridColumn:
    """A column of a grid, with what its cells may hold."""

    name: str
    kind: str
    unit: str = ""
    says: str = ""
    default: str = ""

    def shown(self, cell: str) -> str:
        return as_shown(cell) if self.kind in _FIGURE_KINDS else cell


@dataclass(frozen=True)
class EditableTable:
    """The figures, a written table, or a rule's bands.

    A row is named by its `key`, and its address is the grid's with that name.
    """

    address: Address
    key: list[str]
    columns: list[GridColumn]
    rows: list[OutlineEntry]

    @property
    def names(self) -> list[str]:
        return [*self.key, *(column.name for column in self.columns)]

    @property
    def holds_bands(self) -> bool:
        return self.address[0] == "rules"


class Outline:
    """A revision laid out for the editor, with each entry set against the text that it inherits."""

    def __init__(self, revision: Revision, inherited: Map) -> None:
        self._revision, self._inherited = revision, inherited

    def entries(self) -> Iterator[OutlineEntry]:
        """Yield every entry except the figures, written rows and bands, which `grids` gives."""
        text = self._revision.text
        for table in text.section("rules"):
            yield from self._with_parts(("rules", str(table)), "rule")
        for section, kind in _KINDS.items():
            yield from self._with_parts((section,), kind)

    def grids(self) -> Iterator[EditableTable]:
        yield _grid(FIGURES, ["figure"], [GridColumn("value", "number")], self._named(FIGURES, "figure"))
        tables = self._revision.text.section("tables")
        for name in tables:
            if "rows" in (table := tables.section(name)):
                address, key = ("tables", str(name), "rows"), list(map(str, table.names("key")))
                columns = [_column(*item) for item in table.section("columns").items() if item[0] not in key]
                yield _grid(address, key, columns, self._named(address, "row"))
        rules = self._revision.text.section("rules")
        for owner in rules:
            for name in rules.section(owner):
                if "bands" in rules.section(owner).section(name):
                    yield self._bands(("rules", str(owner), str(name), "bands"))

    def grid(self, address: Address) -> EditableTable:
        for grid in self.grids():
            if grid.address == address:
                return grid
        message = say("There are no written rows at `{address}`.", address=listed(address, "."))
        raise UsageError(Problem("unknown-name", message))

    def _bands(self, address: Address) -> EditableTable:
        """Bands declare no types. A cell is expected to hold what the other limits hold, or the other values."""
        rows, columns = list(self._named(address, "band")), []
        for name, says in _BAND_COLUMNS.items():
            cells = (
                cell for row in rows for word, cell in row.values.items() if (word == "value") == (name == "value")
            )
            kinds = {Expected.like(cell.text)[:2] for cell in cells if is_figure(cell.text)}
            kind, unit = kinds.pop() if len(kinds) == 1 else ("number", "")
            columns.append(GridColumn(name, kind, unit, says))
        return _grid(address, ["band"], columns, rows)

    def _sentences(self, because: Address) -> Iterator[OutlineEntry]:
        """A sentence `says` its text. Its detail `for` lists the codes for which it is told."""
        present, earlier = (value_at(text, because) or {} for text in (self._revision.text, self._inherited))
        if not isinstance(present, dict):
            yield self._bare_sentence(because)
            return
        for name, sentence in (present | (earlier if isinstance(earlier, dict) else {}) | present).items():
            address = (*because, name)
            entry = self._bare_sentence(address) if isinstance(sentence, str) else self._entry(address, "sentence")
            codes = {"for": ", ".join(codes_of(name, sentence))} if codes_of(name, sentence) else {}
            yield replace(entry, details=entry.details | codes)

    def _bare_sentence(self, address: Address) -> OutlineEntry:
        entry = self._entry(address, "sentence")
        whole = self._inherited if entry.state == "removed" else self._revision.text
        text = whole.at(address[:-1])[address[-1]]
        return replace(entry, says=_prose(text), notes={"says": _flat(text)})

    def _with_parts(self, parent: Address, kind: str) -> Iterator[OutlineEntry]:
        for entry in self._named(parent, kind):
            yield entry
            for part, part_kind in _PARTS.items() if entry.state != "removed" else ():
                yield from self._named((*entry.address, part), part_kind)
            if kind == "finding" and entry.state != "removed":
                yield from self._sentences((*entry.address, "because"))

    def _named(self, parent: Address, kind: str) -> Iterator[OutlineEntry]:
        present, earlier = self._revision.text.at(parent), self._inherited.at(parent)
        for name in dict.fromkeys([*earlier, *present] if kind in ("figure", "row", "band") else [*present, *earlier]):
            yield self._entry((*parent, str(name)), kind)

    def _entry(self, address: Address, kind: str) -> OutlineEntry:
        state = self._state(address)
        earlier = self._inherited.at(address)
        entry = earlier if state == "removed" else self._revision.text.at(address)
        shown = [str(name) for name in {**entry, **earlier} if name not in _SHOWN_APART]
        formulas = (formula_fields() | {"band_of"}) & entry.keys()
        editable = [name for name in shown if kind in ("row", "band") or name in formulas]
        return OutlineEntry(
            address,
            kind,
            says=_prose(entry.get("says", "")),
            reading=_prose(entry.get("reading", "")),
            cites=[] if isinstance(entry.get("cites"), Map) else list(map(str, entry.names("cites"))),
            cites_anew=holds(self._revision.own_text, (*address, "cites")),
            state=state,
            values={name: _written(entry, earlier, name, state) for name in editable},
            details={
                name: _prose(entry[name]) if name in NOTES else _flat(entry[name])
                for name in shown
                if name in entry and name not in editable
            },
            notes={"says": "", "reading": ""} | {name: _flat(entry[name]) for name in NOTES if name in entry},
        )

    def _state(self, address: Address) -> EntryState:
        if not holds(self._revision.text, address):
            return "removed"
        if not self._inherited or not holds(self._revision.own_text, address):
            return ""
        return "changed" if holds(self._inherited, address) else "new"


def _grid(address: Address, key: list[str], columns: list[GridColumn], rows: Iterable[OutlineEntry]) -> EditableTable:
    """Make a grid whose figures take the reader's notation."""

    def shown(row: OutlineEntry) -> OutlineEntry:
        cells = {
            column.name: ShownValue(column.shown(cell.text), cell.earlier and column.shown(cell.earlier))
            for column in columns
            if (cell := row.values.get(column.name))
        }
        return replace(row, values=row.values | cells)

    return EditableTable(address, key, columns, [shown(row) for row in rows])


def _written(entry: Map, earlier: Map, name: str, state: str) -> ShownValue:
    text, before = (str(each[name]) if isinstance(each.get(name), str) else "" for each in (entry, earlier))
    return ShownValue(text, before if state == "changed" and before != text else None)


def _column(name: str, declared: Map | str) -> GridColumn:
    fields = value_at(declared, ()) if isinstance(declared, Map) else {"type": str(declared)}
    says = _prose(declared.get("says", "")) if isinstance(declared, Map) else ""
    column = GridColumn(str(name), fields.get("type", "text"), fields.get("unit", ""), says)
    return replace(column, default=column.shown(fields.get("default", "")))


def _prose(value: Any) -> str:
    return translations.sentence(value) if isinstance(value, str) else _flat(value)


def _flat(value: Any) -> str:
    """Put a value on one line. A mapping of mappings, such as a table's columns, gives only its names."""
    if isinstance(value, Map) and all(isinstance(inner, str) for inner in value.values()):
        return "; ".join(f"{name}: {_flat(inner)}" for name, inner in value.items())
    return " ".join(value.split()) if isinstance(value, str) else ", ".join(map(_flat, value))

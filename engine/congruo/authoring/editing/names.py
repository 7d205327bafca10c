"""The names that a formula may use where it stands: what each means, and where it is defined."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from congruo.authoring.editing.splicing import value_at
from congruo.errors import RuleError
from congruo.language.checker import USAGES
from congruo.language.syntax import KEYWORDS
from congruo.language.tree import Path, Ref
from congruo.language.types import TIME
from congruo.messages import OR, listed, say
from congruo.rulesets.compiling.compiler import Compiler
from congruo.rulesets.constructs import Address
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.model import Cells, Note, Program


@dataclass(frozen=True)
class Definition:
    """The place in a revision where a name is defined."""

    ruleset: str
    revision: str
    address: Address


@dataclass(frozen=True)
class Name:
    """Something that a formula may name, as the editor offers it.

    `holds` is the type in words, or how a function is called.
    """

    name: str
    kind: str
    holds: str = ""
    says: str = ""
    formula: str = ""
    cites: tuple[str, ...] = ()
    definition: Definition | None = None


def table_at(revision: Revision, address: Address) -> str | None:
    """Return the table for whose rows an entry's formulas are worked out."""
    entry = value_at(revision.text, address[:2]) or {}
    match address:
        case ("rules", table, *_) | ("inputs" | "tables", table, "links", _):
            return table
        case ("tables", table):
            return str(entry.get("from", table))
        case ("findings", *_) if "output" in entry:
            return str(value_at(revision.text, ("outputs", entry["output"], "from")) or entry["output"])
    return str(entry["each"]) if "each" in entry else None


def column_at(program: Program, table: str, name: str) -> Ref | None:
    """Return the column that `column` or `link.column` reads from a table."""
    *links, last = name.split(".")
    path = _follow(program, table, links)
    if path is None or not (ref := program.visible(path[-1].target if path else table).get(last)):
        return None
    return replace(ref, path=(*path, *ref.path))


class FormulaNames:
    """The names to offer while a formula is typed. They come from as much of the revision as compiles."""

    def __init__(self, library: Library, revision: Revision) -> None:
        self._compiler = Compiler(library, revision, None)
        self._program = self._compiler.program
        with suppress(RuleError):
            self._compiler.compile()

    def after(self, table: str | None, links: Sequence[str]) -> Iterator[Name]:
        """Yield the names that may follow `links` and a dot, or with no links, the names that stand alone."""
        if table and (path := _follow(self._program, table, links)) is not None:
            yield from self._of_table(path[-1].target if path else table)
        prefix = "".join(f"{link}." for link in links)
        for name in self._globals():
            if name.name.startswith(prefix):
                yield replace(name, name=name.name.removeprefix(prefix))
        if not links:
            yield Name("now", "figure", str(TIME), say("The moment at which the day is checked."))
            yield from (Name(name, "function", usage) for name, usage in sorted(USAGES.items()))
            yield from (Name(word, "word") for word in sorted(KEYWORDS))

    def _of_table(self, table: str) -> Iterator[Name]:
        for name, ref in self._program.visible(table).items():
            column = self._program.columns[ref.table, name]
            holds = say("{type}, or missing", type=str(column.type)) if column.type.optional else str(column.type)
            if rule := self._described(name, "rule", holds, column.note, ref.table, "rules", (name,)):
                yield rule
                continue
            section = "inputs" if self._compiler.root.find(ref.table, "inputs") else "tables"
            declared = self._described(name, "column", holds, column.note, ref.table, section, ("columns", name))
            found = declared or self._described(name, "column", holds, column.note, ref.table, section, ())
            if found and found.definition:
                rows = ("rows",) if isinstance(column.body, Cells) else ()
                yield replace(
                    found, definition=replace(found.definition, address=(*found.definition.address[:2], *rows))
                )
        for name, path in _links(self._program, table).items():
            step = path[-1]
            holds = say("rows of {table}" if step.many else "a row of {table}", table=step.target)
            section = "inputs" if self._compiler.root.find(step.target, "inputs") else "tables"
            note = self._program.links[step.table, step.name].note
            if link := self._described(name, "link", holds, note, step.target, section, ()):
                yield link

    def _globals(self) -> Iterator[Name]:
        program = self._program
        found = [
            self._described(name, "figure", str(each.node.type), each.note, name, "parameters", ())
            for name, each in program.parameters.items()
        ]
        found += [
            self._described(name, "reading", listed(each.choices, OR), each.note, name, "readings", ())
            for name, each in program.readings.items()
        ]
        found += [
            self._described(name, "calendar", each.country, each.note, name, "calendars", ())
            for name, each in program.calendars.items()
        ]
        return filter(None, found)

    def _described(
        self, name: str, kind: str, holds: str, note: Note, owner: str, section: str, inside: Address
    ) -> Name | None:
        """Describe an entry, or return None if `owner`, which may be another rule set's, has no such entry."""
        if not (found := self._compiler.root.find(owner, section)):
            return None
        module, _, key = found
        address = (section, str(key), *inside)
        if (entry := value_at(module.text, address)) is None:
            return None
        fields = entry if isinstance(entry, dict) else {}
        writer = module.writer_of(*address)
        definition = Definition(writer.ruleset, str(writer.id), address)
        says = note.says or fields.get("says", "")
        return Name(name, kind, holds, says, fields.get("value", ""), note.cites, definition)


def _links(program: Program, table: str) -> dict[str, Path]:
    """Return a table's own links, and then the links that it inherits."""
    own = [link for (owner, _), link in program.links.items() if owner == table]
    found: dict[str, Path] = {link.step.name: (link.step,) for link in own}
    for link in own:
        if link.kind == "parent":
            for name, path in _links(program, link.step.target).items():
                found.setdefault(name, (link.step, *path))
    return found


def _follow(program: Program, table: str, links: Sequence[str]) -> Path | None:
    path: Path = ()
    for link in links:
        if not (steps := _links(program, path[-1].target if path else table).get(link)):
            return None
        path += steps
    return path

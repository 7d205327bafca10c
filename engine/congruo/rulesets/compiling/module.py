"""One revision inside a program: its units, its globals, and the names of its tables."""

from dataclasses import dataclass, field
from functools import partial

from congruo.errors import RuleError, suggest
from congruo.language.checker import each
from congruo.language.source import Text, error
from congruo.language.syntax import KEYWORDS
from congruo.language.units import Units
from congruo.rulesets.loading.document import Map
from congruo.rulesets.loading.library import Library, Revision
from congruo.rulesets.model import Note


@dataclass(eq=False)
class Module:
    """A used rule set's names carry its `prefix`. Its user feeds its inputs with the tables in `feeds`."""

    library: Library
    revision: Revision
    prefix: str = ""
    user: "Module | None" = None
    feeds: Map = field(default_factory=Map)
    used: dict[str, "Module"] = field(default_factory=dict)
    units: Units = field(default_factory=Units)

    @property
    def is_pinned(self) -> bool:
        """Whether its user names this revision, which then counts as always in force."""
        if not self.user:
            return False
        alias = self.prefix.removeprefix(self.user.prefix).removesuffix(".")
        return "revision" in self.user.section("uses").section(alias)

    def section(self, name: str) -> Map:
        return self.revision.text.section(name)

    def find(self, name: str, *sections: str) -> "tuple[Module, str, Text] | None":
        """The module, section and key under which `name` or `alias.name` is declared."""
        alias, _, rest = name.partition(".")
        if alias in self.used and rest:
            return self.used[alias].find(rest, *sections)
        return next(((self, s, self.section(s).key(name)) for s in sections if name in self.section(s)), None)

    def declared(self, *sections: str) -> list[str]:
        own = [str(name) for section in sections for name in self.section(section)]
        return own + [f"{alias}.{n}" for alias, used in self.used.items() for n in used.declared(*sections)]

    def table(self, name: Text) -> str:
        """A table's name in the program."""
        if not self.find(name, "inputs", "tables"):
            hint = suggest(name, self.declared("inputs", "tables"))
            raise error(name, "unknown-name", f"There is no table `{name}`.", hint)
        return self.prefix + name

    def note(self, name: Text, entry: Map, *, cited: bool = False) -> Note:
        if cited and not entry.names("cites"):
            hint = "Add `cites:` with an id from the clause register."
            raise error(name, "no-clause", f"`{name}` cites no clause.", hint)
        cites = each(*(partial(self._clause, id) for id in entry.names("cites")))
        return Note(name, tuple(cites), *(" ".join(entry.get(key, "").split()) for key in ("says", "reading")))

    def _clause(self, id: Text) -> str:
        if id not in self.library.clauses:
            raise error(id, "unknown-clause", f"`{id}` is in no clause register.", suggest(id, self.library.clauses))
        return str(id)


def shaped(name: Text, entry: Map, kinds: dict[str, str], common: str = "") -> str:
    """Which one of `kinds` an entry is. Each lists its other fields, the optional ones with a `?`."""
    if entry.broken:
        raise RuleError
    if name in KEYWORDS:
        raise error(name, "duplicate", f"`{name}` is a word of the language.", "Choose another name.")
    found = [kind for kind in kinds if kind in entry]
    if len(found) != 1:
        words = ", ".join(f"`{kind}`" for kind in found or kinds)
        message = f"`{name}` has more than one of {words}." if found else f"`{name}` has none of {words}."
        raise error(name, "schema", message, "Give it exactly one.")
    fields = f"{found[0]} {kinds[found[0]]} {common} cites? says? reading?".split()
    require(name, entry, *(key for key in fields if not key.endswith("?")))
    for key in entry:
        if key not in fields and f"{key}?" not in fields:
            raise error(key, "schema", f"`{key}` does not go with `{found[0]}`.", "Remove it.")
    return found[0]


def require(name: Text, entry: Map, *fields: str) -> None:
    if entry.broken:
        raise RuleError
    for key in fields:
        if not entry.get(key) and entry.get(key) != Map():
            raise error(name, "schema", f"`{name}` has no `{key}`.", f"Add a line `{key}: ...`.")

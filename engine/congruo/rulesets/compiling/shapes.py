"""What a table declares, before any formula is checked: enough to tell what its names mean."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from congruo.language.source import Text, error, like
from congruo.language.tree import Step
from congruo.messages import say
from congruo.rulesets.compiling.module import Module, require, shaped
from congruo.rulesets.constructs import fields_of, kinds
from congruo.rulesets.loading.document import Map


@dataclass(eq=False)
class Shape:
    """What a table declares, before any of its formulas is checked.

    `stored` columns come with the rows. A table also has every column and link of its `parents`, and inherits
    their keys, to which it adds `own_key`. `members` are tables whose rows it gathers, and inherits nothing from.
    """

    name: str
    module: Module
    title: Text
    entry: Map
    kind: str
    parents: list[tuple[Step, Text]] = field(default_factory=list)
    stored: list[Text] = field(default_factory=list)
    links: Map = field(default_factory=Map)
    rules: Map = field(default_factory=Map)
    own_key: list[Text] = field(default_factory=list)
    members: list[Text] = field(default_factory=list)

    @property
    def implied_links(self) -> list[Text]:
        """The links that come with its kind of table, and that no author wrote."""
        return [name for name in self.links if name not in self.entry.section("links")]

    def add_parent(self, module: Module, table: Text, name: str = "") -> None:
        self.parents.append((Step(self.name, name or table.rpartition(".")[2], module.table(table)), table))


def shape_of(module: Module, section: str, title: Text) -> Shape:
    entry = module.section(section)[title]
    if section == "inputs":
        require(title, entry, "columns")
        kind = "fed" if title in module.feeds else "input"
    else:
        kind = shaped(title, entry, fields_of("table"), "key?", "links?")
    shape = Shape(module.prefix + title, module, title, entry, kind)
    shape.rules = module.section("rules").section(title)
    shape.stored = list(entry.section("columns"))
    if kind == "input":
        _distinct(entry.section("columns"), ["row"], "`{name}` is already the number of the row in its file.", title)
        shape.own_key = [like(title, "row")]
        shape.stored += shape.own_key
    elif kind == "fed":
        _add_feeding_table(shape)
    elif kind != "rows":
        kinds("table")[kind].declare(shape)
    parents = [step.name for step, _ in shape.parents]
    _distinct(entry.section("links"), [*parents, *shape.links], "`{name}` is already a link of `{table}`.", title)
    _distinct(shape.rules, shape.stored, "`{name}` is already a column of `{table}`.", title)
    shape.links.update(entry.section("links"))
    return shape


def is_required(link: Map) -> bool:
    return link.get("required", "no") not in ("no", "false")


def _distinct(names: Map, taken: Sequence[str], message: str, table: str) -> None:
    for name in names:
        if name in taken:
            raise error(name, "duplicate", say(message, name=name, table=table), "Choose another name.")


def _add_feeding_table(shape: Shape) -> None:
    assert shape.module.user
    table = shape.module.feeds[shape.title]
    if isinstance(table, Map):
        require(shape.module.feeds.key(shape.title), table, "from")
        table = table["from"]
    shape.add_parent(shape.module.user, table)

"""What a table declares, before any formula is checked: enough to tell what its names mean."""

from dataclasses import dataclass, field

from congruo.language.source import Text, error
from congruo.language.tree import Step
from congruo.rulesets.compiling.module import Module, require, shaped
from congruo.rulesets.loading.document import Map

_KINDS = {
    "from": "where? series? count?",
    "pair": "match? where?",
    "group": "by",
    "rows": "columns key",
}


@dataclass(eq=False)
class Shape:
    """What a table declares, before any of its formulas is checked.

    `stored` columns come with the rows. A table also has every column and link of its `parents`.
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


def shape_of(module: Module, section: str, title: Text) -> Shape:
    entry = module.section(section)[title]
    if section == "inputs":
        require(title, entry, "columns")
        kind = "fed" if title in module.feeds else "input"
    else:
        kind = shaped(title, entry, _KINDS, "key? links?")
    shape = Shape(module.prefix + title, module, title, entry, kind)
    shape.rules = module.section("rules").section(title)
    shape.stored = list(entry.section("columns"))
    _COMPLETE.get(kind, lambda shape: None)(shape)
    parents = [step.name for step, _ in shape.parents]
    _distinct(entry.section("links"), [*parents, *shape.links], f"a link of `{title}`")
    _distinct(shape.rules, shape.stored, f"a column of `{title}`")
    shape.links.update(entry.section("links"))
    return shape


def like(text: Text, value: str) -> Text:
    """A name that the author did not write, placed at something that they did."""
    return Text.within(value, text.source, text.start, text.end)


def _distinct(names: Map, taken: list[str] | list[Text], what: str) -> None:
    for name in names:
        if name in taken:
            raise error(name, "duplicate", f"`{name}` is already {what}.", "Choose another name.")


def _parent(shape: Shape, module: Module, table: Text, name: str = "") -> None:
    shape.parents.append((Step(shape.name, name or table.rpartition(".")[2], module.table(table)), table))


def _input(shape: Shape) -> None:
    _distinct(shape.entry.section("columns"), ["row"], "the number of the row in its file")
    shape.stored.append(like(shape.title, "row"))


def _fed(shape: Shape) -> None:
    assert shape.module.user
    table = shape.module.feeds[shape.title]
    if isinstance(table, Map):
        require(shape.module.feeds.key(shape.title), table, "from")
        table = table["from"]
    _parent(shape, shape.module.user, table)


def _from(shape: Shape) -> None:
    _parent(shape, shape.module, shape.entry["from"])
    if "series" in shape.entry or "count" in shape.entry:
        shaped(shape.title, shape.entry, {"series": "from count"}, "key? links?")
        shape.kind, shape.stored = "series", [shape.entry["series"]]


def _pair(shape: Shape) -> None:
    if len(shape.entry["pair"]) != 2:
        hint = "Write two, as {first: table, second: table}."
        raise error(shape.entry.key("pair"), "schema", "A pair is made of two tables.", hint)
    for name, table in shape.entry["pair"].items():
        _parent(shape, shape.module, table, name)


def _group(shape: Shape) -> None:
    shape.stored = shape.entry.names("by")
    for member in shape.entry.names("group"):
        link = Map({like(member, "all"): member, like(member, "match"): shape.stored})
        shape.links[like(member, member.rpartition(".")[2])] = link


_COMPLETE = {"input": _input, "fed": _fed, "from": _from, "pair": _pair, "group": _group}

"""A queue's formulas, and which columns change as its items are admitted."""

from congruo.language.facts import NOTHING, proven
from congruo.language.source import error
from congruo.language.tree import Node
from congruo.rulesets.compiling.graph import Part
from congruo.rulesets.compiling.scope import Scope
from congruo.rulesets.model import Cases, Column, Key, Queue


def queue_of(scope: Scope, column: Column) -> Queue:
    assert scope.shape
    entry, graph, key = scope.shape.rules[column.name], scope.compiler.graph, (column.table, column.name)
    with graph.inside(("line", *key)):
        among = scope.condition(entry["among"]) if "among" in entry else None
        order = scope.order(entry.texts("order"))
    with graph.inside(("admit", *key)):
        admit = scope.condition(entry["admit"], proven(among, True) if among else NOTHING)
    inner = {(kind, *key) for kind in ("line", "admit", "state")}
    graph.needs[("column", *key)] |= inner
    graph.needs[("turn", *key)] |= inner
    return Queue(admit, among, order)


def analysed(scope: Scope, column: Column, queue: Queue) -> Queue:
    """Call this once every formula is checked: any of them may hold a `before` or an `after`."""
    graph, columns, key = scope.compiler.graph, scope.compiler.program.columns, (column.table, column.name)
    admitted, turn = ("column", *key), ("turn", *key)

    def reaching(start: str, goal: Part) -> set[Part]:
        behind = graph.behind((start, *key), stop=(admitted, turn))
        inner = behind - {admitted, turn}
        return {part for part in inner if goal in graph.behind(part, stop=(admitted, turn))} | (behind & {goal})

    def formulas(parts: set[Part]) -> frozenset[Key]:
        for part in sorted(parts - {admitted, turn}):
            if part[0] != "column" or not isinstance(columns[part[1], part[2]].body, Node | Cases):
                message = f"`{'.'.join(part[1:])}` changes as `{column.name}` admits items, and only formulas may."
                raise error(column.note.name, "queue", message, "Move the condition into a sum's `where`.")
        return frozenset((part[1], part[2]) for part in parts - {turn})

    for start, goal, what in [
        ("line", admitted, "Its `order` and `among` cannot depend on what it admits."),
        ("line", turn, "Its `order` and `among` cannot use `before` or `after`."),
        ("admit", admitted, "Its condition reads a value that the queue changes; put that in before() or after()."),
        ("state", turn, "A `before` or `after` cannot be built on another."),
    ]:
        if reaching(start, goal):
            raise error(column.note.name, "cycle", f"The queue `{column.name}` depends on itself.", what)
    return queue._replace(
        state=formulas(reaching("state", admitted) | {admitted}), judged=formulas(reaching("admit", turn))
    )

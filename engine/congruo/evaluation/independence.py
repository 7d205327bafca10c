"""Whether a program judges each day apart from the others, so that splitting a snapshot changes no result."""

from congruo.language.tree import Node, Ref
from congruo.rulesets.model import Allocation, Filter, Group, Input, Match, Pair, Program, Series


def days_are_independent(program: Program, day: str) -> bool:
    """`day` names the column of days. What cannot be proved independent counts as dependent."""

    def is_dated(table: str) -> bool:
        match origin := program.tables[table].origin:
            case Input():
                return any(field.name == day for field in origin.fields)
            case Filter() | Series():
                return is_dated(origin.parent.target)
            case Pair():
                return is_dated(origin.left.target) or is_dated(origin.right.target)
            case Group():
                return any(map(is_dated, origin.members))
        return False

    def is_day(node: Node) -> bool:
        if not isinstance(node, Ref) or node.column is None or node.type.optional or not is_dated(node.table):
            return False
        body, origin = program.columns[node.table, node.column].body, program.tables[node.table].origin
        if body is None and isinstance(origin, Group) and node.column in origin.by:
            return all(is_day(nodes[origin.by.index(node.column)]) for nodes in origin.members.values())
        return is_day(body) if isinstance(body, Ref) else body is None and node.column == day

    def stays_in_day(match: Match) -> bool:
        return any(is_day(ours) and is_day(theirs) for ours, theirs in match)

    def splits(table: str) -> bool:
        match origin := program.tables[table].origin:
            case Input() if table in program.inputs:  # any other input is empty
                dated = [field for field in origin.fields if field.name == day]
                return not any(field.type.optional or field.may_be_absent for field in dated) and (
                    not origin.key or day in origin.key
                )
            case Pair():
                return not (is_dated(origin.left.target) and is_dated(origin.right.target)) or stays_in_day(
                    origin.match
                )
            case Group():
                return any(all(map(is_day, nodes)) for nodes in zip(*origin.members.values(), strict=True))
        return True

    links = (link for link in program.links.values() if link.kind != "parent" and is_dated(link.step.target))
    shares = ((key[0], c.body.amount) for key, c in program.columns.items() if isinstance(c.body, Allocation))
    return (
        all(splits(table) for table in program.tables if is_dated(table))
        and all(stays_in_day(link.match) for link in links)
        and all(is_dated(amount.table) for table, amount in shares if is_dated(table))
        and all(is_dated(output.table) for output in program.outputs.values())
        and not any(is_dated(table) for table, _ in program.queues)
        and not any(is_dated(each.closed[0]) for each in program.calendars.values() if each.closed)
    )

"""What moved between a day as it was loaded and a what-if on it."""

import polars as pl
from typing_extensions import TypedDict

from congruo.audit.comparison import NEW, Difference, ShownChange, compare, movement_text, shown_change, table_text
from congruo.evaluation.runs.run import Run
from congruo.messages import listed, say
from congruo.output.summary import headline

SHOWN = 12
"""The most changes of one table that are listed."""


class MovedHeadline(TypedDict):
    """A line of the verdict before and after. Either may be empty."""

    old: str
    new: str


class MovedValue(ShownChange):
    """A value that differs. `number` is that of its new row, if it can be traced.

    Where several changes of the rules move it, `parts` say what each would do alone.
    """

    number: int | None
    parts: list[str]


class MovedTable(TypedDict):
    """The largest `changes` of one table, out of their `total`."""

    name: str
    says: str
    movements: list[str]
    keys: list[str]
    total: int
    changes: list[MovedValue]


class Moves(TypedDict):
    """What differs between two runs. `uncompared` names the tables and columns that only one of them has.

    `gaps` are those of the new run, where an outcome might move unseen.
    """

    findings: list[MovedHeadline]
    tables: list[MovedTable]
    uncompared: list[str]
    gaps: list[str]


def moves(old: Run, new: Run) -> Moves:
    return {
        "findings": _differing(_revisions(old), _revisions(new)) + finding_moves(old, new),
        "tables": [moved_table(each, SHOWN) for each in compare(old, new) if each.rows],
        "uncompared": _uncompared(old, new),
        "gaps": [text for gap in new.scope.gaps for text in gap.messages[:1]],
    }


def finding_moves(old: Run, new: Run) -> list[MovedHeadline]:
    before, after = ({name: headline(run, name) for name in run.found} for run in (old, new))
    return _differing(before, after)


def _revisions(run: Run) -> dict[str, str]:
    """They head the findings, since another instant may bring other rules."""
    return {"": say("By {revisions}", revisions=listed(run.labels))}


def _differing(before: dict[str, str], after: dict[str, str]) -> list[MovedHeadline]:
    names = (name for name in before | after if before.get(name) != after.get(name))
    return [{"old": before.get(name, ""), "new": after.get(name, "")} for name in names]


def _uncompared(old: Run, new: Run) -> list[str]:
    names = sorted(old.tables.keys() ^ new.tables.keys())
    for table in (name for name in new.tables if name in old.tables):
        one, other = (set(run.tables.scan(table).collect_schema()) for run in (old, new))
        names += [f"{table}.{column}" for column in sorted(one ^ other)]
    return names


def moved_table(difference: Difference, shown: int) -> MovedTable:
    return {
        "name": difference.name,
        "says": table_text(difference),
        "movements": [movement_text(each) for each in difference.movements if each.net],
        "keys": list(difference.keys),
        "total": len(difference.cells),
        "changes": [_moved_value(difference, line) for line in difference.foremost(shown)],
    }


def _moved_value(difference: Difference, line: int) -> MovedValue:
    shown = shown_change(difference.change(line))
    if shown["column"] and difference.new.schema[shown["column"]] == pl.Datetime:
        shown["old"], shown["new"] = shown["old"].replace("T", " "), shown["new"].replace("T", " ")
    return {**shown, "number": None if difference.name == "warnings" else difference.cells[NEW][line], "parts": []}

"""What moved between a day as it was loaded and a what-if on it."""

from typing import Any

import polars as pl

from congruo.audit.comparison import wording
from congruo.audit.comparison.differences import NEW, Difference, compare
from congruo.evaluation.runs.run import Run
from congruo.output.summary import headline

SHOWN = 12
"""The most changes of one table that are listed."""


def moves(old: Run, new: Run) -> dict[str, Any]:
    return {
        "findings": _differing(_revisions(old), _revisions(new)) + finding_moves(old, new),
        "tables": [_table(each) for each in compare(old, new) if each.rows],
        "uncompared": _uncompared(old, new),
    }


def finding_moves(old: Run, new: Run) -> list[dict[str, str]]:
    before, after = ({name: headline(run, name) for name in run.found} for run in (old, new))
    return _differing(before, after)


def _revisions(run: Run) -> dict[str, str]:
    """They head the findings, since another instant may bring other rules."""
    return {"": f"By {', '.join(run.labels)}"}


def _differing(before: dict[str, str], after: dict[str, str]) -> list[dict[str, str]]:
    names = (name for name in before | after if before.get(name) != after.get(name))
    return [{"old": before.get(name, ""), "new": after.get(name, "")} for name in names]


def _uncompared(old: Run, new: Run) -> list[str]:
    """The tables and columns that only one of the two has."""
    names = sorted(old.tables.keys() ^ new.tables.keys())
    for table in (name for name in new.tables if name in old.tables):
        one, other = (set(run.tables.scan(table).collect_schema()) for run in (old, new))
        names += [f"{table}.{column}" for column in sorted(one ^ other)]
    return names


def _table(difference: Difference) -> dict[str, Any]:
    return {
        "name": difference.name,
        "says": wording.table_text(difference),
        "movements": [wording.movement_text(each) for each in difference.movements if each.net],
        "keys": difference.keys,
        "total": len(difference.cells),
        "changes": [change_data(difference, line) for line in difference.foremost(SHOWN)],
    }


def change_data(difference: Difference, line: int) -> dict[str, Any]:
    """`number` is the row's in the what-if's table, if the value can be traced there."""
    change = difference.change(line)
    old, new = ("no row" if each is None else wording.amount(each, change.unit) for each in (change.old, change.new))
    if change.column and difference.new.schema[change.column] == pl.Datetime:
        old, new = old.replace("T", " "), new.replace("T", " ")
    return {
        "key": list(change.key.values()),
        "column": change.column,
        "old": old,
        "new": new,
        "by": wording.signed(change.by, change.unit) if change.by else "",
        "number": None if difference.name == "warnings" else difference.cells[NEW][line],
    }

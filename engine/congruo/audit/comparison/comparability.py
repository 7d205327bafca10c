"""Whether two sets of rules would read one snapshot as the same facts. If not, their results mean different things."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product

import polars as pl

from congruo.audit.comparison.differences import compare_tables
from congruo.constructs.filters import Series
from congruo.errors import InputError
from congruo.evaluation.interpreter import Evaluation
from congruo.evaluation.rows.origins import key_of
from congruo.evaluation.runs.run import Run
from congruo.language.types import Type
from congruo.messages import Message, listed, say
from congruo.rulesets.model import Program


def obstacles(old: Run, new: Run, names: tuple[str, str]) -> list[str]:
    """Why two runs, which need only be planned, cannot be compared. `names` are words for the two."""
    found: dict[str, str] = {}
    for one, other in product(old.batches, new.batches):
        if one.program is other.program or (one.days and other.days and not set(one.days) & set(other.days)):
            continue
        if one.program.zone != other.program.zone:
            found["zone"] = _apart("The time zone", one.program.zone, other.program.zone, names)
        for (was, now), columns in _retyped(one.program, other.program).items():
            shown = listed([*(f"`{column}`" for column in columns[:3]), "..." if columns[3:] else ""])
            found[was + now] = _apart(shown, was, now, names)
        with suppress(InputError):  # the run itself will say what is wrong with the data
            for table in _numberings(one.program, other.program):
                if table not in found and (
                    why := _renumbered(old.evaluation(one), new.evaluation(other), table, names)
                ):
                    found[table] = why
    return list(found.values())


def _apart(subject: str, was: str, now: str, names: tuple[str, str]) -> Message:
    template = "{subject}: {was} under {old}, and {now} under {new}."
    return say(template, subject=subject, was=was, now=now, old=names[0], new=names[1])


def _retyped(old: Program, new: Program) -> dict[tuple[str, str], list[str]]:
    before, found = _types(old), dict[tuple[str, str], list[str]]()
    for column, type in _types(new).items():
        was = before.get(column, type)
        if "missing" not in (was.kind, type.kind) and None not in (was.unit, type.unit) and str(was) != str(type):
            found.setdefault((str(was), str(type)), []).append(column)
    return found


def _types(program: Program) -> dict[str, Type]:
    inputs = {f"{name}.{field.name}": field.type for name, spec in program.inputs.items() for field in spec.fields}
    outputs = {f"{name}.{c}": node.type for name, each in program.outputs.items() for c, node in each.columns.items()}
    return inputs | outputs


def _numberings(old: Program, new: Program) -> Iterator[str]:
    """Series whose numbers the snapshot uses too, so that it takes their meaning from the rules."""
    stated = {field.name for spec in new.inputs.values() for field in spec.fields}
    for name, table in new.tables.items():
        is_shared = name in old.tables and isinstance(old.tables[name].origin, Series)
        if is_shared and isinstance(table.origin, Series) and table.origin.counter in stated:
            yield name


def _renumbered(old: Evaluation, new: Evaluation, table: str, names: tuple[str, str]) -> str:
    series = new.program.tables[table].origin
    assert isinstance(series, Series)
    before, after, keys = _counts(old, table), _counts(new, table), list(new.program.keys[series.parent.target])
    for was, now, column in (
        compare_tables(table, before, after, keys, new.program.zone, {}).cells.drop_nulls().head(1).rows()
    ):
        key = " ".join(f"{name}={value}" for name, value in key_of(new, series.parent.target, now).items())
        return say(
            "`{counter}` counts to {before} under {old}, and to {after} under {new} ({key}), so the same "
            "{counter} is not the same thing.",
            counter=series.counter,
            before=before[column][was],
            old=names[0],
            after=after[column][now],
            new=names[1],
            key=key,
        )
    return ""


def _counts(evaluation: Evaluation, table: str) -> pl.DataFrame:
    series = evaluation.program.tables[table].origin
    assert isinstance(series, Series)
    rows, keys = evaluation.rows(series.parent.target), evaluation.program.keys[series.parent.target]
    return pl.DataFrame({name: rows.evaluate(node) for name, node in (keys | {"_count": series.repeats}).items()})

"""From `table.column` and some keys to the one value that they pick out of a run."""

from collections.abc import Mapping
from typing import NamedTuple

import polars as pl

from congruo.errors import Problem, UsageError, suggest
from congruo.evaluation.rowwise import key_of
from congruo.evaluation.runs.deciding import clauses_column
from congruo.evaluation.runs.planning import Batch
from congruo.evaluation.runs.run import Run
from congruo.language.tree import Ref
from congruo.messages import Option, listed, say
from congruo.rulesets.model import Program
from congruo.snapshots.cells import read_value
from congruo.trace.reasons import Reasons
from congruo.trace.tracer import Tracer
from congruo.trace.tree import Trace


class Location(NamedTuple):
    batch: Batch
    table: str
    ref: Ref
    row: int


def explain(run: Run, target: str, keys: Mapping[str, str], *, full: bool = False) -> Trace:
    batch, table, ref, row = locate(run, target, keys)
    tracer = Tracer(run.evaluation(batch), full=full)
    trace = tracer.trace(ref, row)
    trace.name, trace.key = target, tracer.key(table, row)
    name = target.rpartition(".")[0]
    trace.because = Reasons(run.evaluation(batch), table, name).of(row)
    if (output := batch.program.outputs.get(name)) and output.clauses:
        rows = run.evaluation(batch).rows(table).take(pl.Series([row], dtype=pl.UInt32))
        trace.decided_by = list(filter(None, (clauses_column(rows, output.clauses).item() or "").split(";")))
    return trace


def locate(run: Run, target: str, keys: Mapping[str, str]) -> Location:
    """Find the one value. `target` names an output or any other table, any of whose columns may serve as a key."""
    name, _, column = target.rpartition(".")
    found: list[Location] = []
    count = 0
    for batch in run.batches:
        table, columns = _columns(batch.program, name or target)
        for each in [column, *keys]:
            if each not in columns:
                message = say("`{name}` has no column `{column}` that can be traced.", name=name, column=each)
                raise unknown_row(message, suggest(each, columns))
        values = {k: read_value(v, columns[k].type, run.ruleset.zone, k) if v else None for k, v in keys.items()}
        if batch.days and values.get(run.ruleset.judged_by, batch.days[0]) not in batch.days:
            continue
        rows = run.evaluation(batch).rows(table)
        mask = pl.repeat(True, rows.size, eager=True)
        for key, value in values.items():
            mask &= rows.read(columns[key]).is_null() if value is None else rows.read(columns[key]) == value
        count += int(mask.sum())
        found += [Location(batch, table, columns[column], row) for row in mask.arg_true().head(2)]
    if count == 1:
        return found[0]
    asked = _pairs(keys)
    if not found:
        none = "No row of `{table}` has {keys}." if keys else "`{table}` has no rows."
        raise unknown_row(say(none, table=name, keys=asked), say("Check the keys and {at}.", at=Option("at")))
    example = key_of(run.evaluation(found[0].batch), found[0].table, found[0].row)
    several = "{count:,} rows of `{table}` have {keys}." if keys else "{count:,} rows of `{table}` exist."
    hint = say("Give more keys, as in: {keys}", keys=_pairs(example))
    raise unknown_row(say(several, count=count, table=name, keys=asked), hint)


def _pairs(keys: Mapping[str, str]) -> str:
    return " ".join(f"{key}={value}" for key, value in keys.items())


def _columns(program: Program, name: str) -> tuple[str, dict[str, Ref]]:
    if name not in program.outputs and name not in program.tables:
        hint = listed([say("Write TABLE.COLUMN."), suggest(name, program.outputs)], " ")
        raise unknown_row(say("There is no table `{name}`.", name=name), hint)
    table = program.outputs[name].table if name in program.outputs else name
    return table, program.visible(table)


def unknown_row(message: str, hint: str = "") -> UsageError:
    return UsageError(Problem("unknown-row", message, hint=hint))

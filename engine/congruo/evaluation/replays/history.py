"""A replay's history: a row for each output row when it first appears, and another whenever it changes."""

from collections.abc import Sequence
from typing import NamedTuple

import polars as pl

from congruo.evaluation.interpreter import Evaluation, Progress
from congruo.evaluation.replays.shortcut import MovingAlerts, ReplayAnalysis
from congruo.evaluation.replays.visits import PART, DueParts, ReplayCheck, WholeChecks, columns_of
from congruo.evaluation.runs import alerts
from congruo.language.types import TIME
from congruo.rulesets.model import Replay

CHECK = "check_at"
_NEXT_VISIT, _TWIN = "_next_visit", "_twin"


class History(NamedTuple):
    """The changes of a replay's outcomes from one check to the next.

    `warnings` are those that depend on the time, from all the checks.
    """

    changes: pl.DataFrame
    warnings: pl.DataFrame


def checks_of(evaluation: Evaluation, replay: Replay) -> list[ReplayCheck]:
    """Return the checks up to the time of the run, in order."""
    declared, until = replay.checks, evaluation.options.at
    frame = columns_of(evaluation, declared.table, {**declared.apart, CHECK: declared.time})
    checks: dict[object, ReplayCheck] = {}
    for scope in frame.drop_nulls(CHECK).unique().sort(CHECK).to_dicts():
        at = scope.pop(CHECK)
        if until is None or at <= until:
            checks.setdefault(at, ReplayCheck(at, [])).scope.append(scope)
    return list(checks.values())


def history(whole: Evaluation, replay: Replay, checks: Sequence[ReplayCheck], progress: Progress | None) -> History:
    """Replay the checks. `whole` is an evaluation of the whole snapshot, at any time, that was not refused."""
    program = whole.program
    output = program.outputs[replay.output]
    key = {f"_key_{name}": node for name, node in program.keys[output.table].items()}
    shown_key = [name for name in output.columns if name in program.keys[output.table]]
    shown = {name: output.columns[name] for name in [*shown_key, *replay.columns]}
    nodes = shown | {name: node for name, node in key.items() if name.removeprefix("_key_") not in shown}
    identity = [*shown_key, *(name for name in key if name in nodes), PART]

    analysis = ReplayAnalysis(program, replay)
    proof = analysis.prove(list(nodes.values()))
    visitor = DueParts(whole, replay, proof) if proof else WholeChecks(whole, replay)
    visits = [pl.DataFrame(schema={PART: pl.UInt32, CHECK: TIME.dtype})]
    rows = [pl.DataFrame(schema={name: node.type.dtype for name, node in nodes.items()} | visits[0].schema)]
    warnings = [pl.DataFrame(schema=alerts.COLUMNS)]
    for done, check in enumerate(checks, 1):
        evaluation = visitor.evaluation(check)
        alerts.refuse(evaluation, analysis.alerts.links, analysis.alerts.refusals)
        warnings += _warnings(evaluation, analysis.alerts, check)
        visit, at = visitor.visit(check, evaluation), pl.lit(check.at, TIME.dtype).alias(CHECK)
        visits.append(pl.DataFrame({PART: visit.parts}).with_columns(at))
        rows.append(columns_of(evaluation, output.table, nodes).with_columns(visit.part_of_row.alias(PART), at))
        if progress:
            progress("checks", done, len(checks))
    changes = _changes(_with_next_visit(pl.concat(rows), pl.concat(visits)), identity, replay)
    changes = changes.select(CHECK, *shown).with_columns(pl.selectors.datetime().dt.convert_time_zone(program.zone))
    return History(changes, pl.concat(warnings))


def _warnings(evaluation: Evaluation, moving: MovingAlerts, check: ReplayCheck) -> list[pl.DataFrame]:
    """A check raises no warning about rows that it does not cover, such as another day's."""
    found = []
    for alert in moving.warnings.values():
        if len(index := alerts.rows_of(evaluation, alert)):
            visible = evaluation.program.visible(alert.table)
            scope = columns_of(evaluation, alert.table, {n: visible[n] for n in check.scope[0] if n in visible})
            covered = check.covers(scope).gather(index)
            found.append(alerts.worded(evaluation, alert, index.filter(covered)))
    return found


def _with_next_visit(rows: pl.DataFrame, visits: pl.DataFrame) -> pl.DataFrame:
    """Give each row of a visited part the check at which that part was visited next."""
    same_part = pl.col(PART) == pl.col(PART).shift(-1)
    following = pl.when(same_part).then(pl.col(CHECK).shift(-1)).alias(_NEXT_VISIT)
    return rows.join(visits.sort(PART, CHECK).with_columns(following), [PART, CHECK], maintain_order="left")


def _changes(rows: pl.DataFrame, identity: list[str], replay: Replay) -> pl.DataFrame:
    """A row that its part's next visit no longer gives is followed by a `gone` row."""

    def same(columns: Sequence[str], shift: int) -> pl.Expr:
        return pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift(shift)) for name in columns)

    rows = rows.sort(identity, maintain_order=True)
    if rows.select(same([*identity, CHECK], 1).any()).item():  # a derived table's declared key may repeat
        rows = rows.with_columns(pl.int_range(pl.len()).over(*identity, CHECK).alias(_TWIN))
        identity = [*identity, _TWIN]
        rows = rows.sort(identity, maintain_order=True)
    returns = same(identity, -1) & pl.col(_NEXT_VISIT).eq_missing(pl.col(CHECK).shift(-1))
    vanishes = pl.col(_NEXT_VISIT).is_not_null() & ~returns
    tracked = [name for name in replay.columns if name not in identity]
    gone_values = (pl.lit(replay.gone.get(name), rows[name].dtype).alias(name) for name in tracked)
    gone = rows.filter(vanishes).with_columns(pl.col(_NEXT_VISIT).alias(CHECK), *gone_values)
    is_new = ~same([*identity, *tracked], 1) | vanishes.shift(1, fill_value=False)
    key = identity[: identity.index(PART)]
    return pl.concat([gone, rows.filter(is_new)]).sort(CHECK, *key, maintain_order=True)

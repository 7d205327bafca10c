"""An output at each of a rule set's checks, kept as its changes.

Rows that differ in the `apart` columns never affect each other, so each check evaluates only the parts
in which one of the `changes` times has passed since the check before.
"""

from dataclasses import replace
from datetime import datetime

import polars as pl

from congruo.evaluation import alerts
from congruo.evaluation.interpreter import Evaluation
from congruo.language.source import error
from congruo.language.tree import Node
from congruo.rulesets.model import Moments, Program, Replay

CHECK, PART, NEXT = "check_at", "_part", "_next"


def checks_of(evaluation: Evaluation, replay: Replay) -> pl.DataFrame:
    """Each check up to `--at`, with the `apart` columns that say what it covers."""
    checks, until = _moments(evaluation, replay.checks).unique().sort(CHECK), evaluation.options.at
    return checks if until is None else checks.filter(pl.col(CHECK) <= until)


def history(evaluation: Evaluation, replay: Replay) -> tuple[pl.DataFrame, pl.DataFrame]:
    """A row for each output row when it first appears, and another whenever one of `columns` changes.

    With it, the warnings that single parts raised at any check.
    """
    program, checks = evaluation.program, checks_of(evaluation, replay)
    _check_times(program, replay)
    output = program.outputs[replay.output]
    key = [name for name in output.columns if name in program.keys[output.table]]
    owners = {table: _columns(evaluation, table, nodes) for table, nodes in replay.inputs.items()}
    parts = pl.concat(owners.values()).drop_nulls().unique().with_row_index(PART)
    part_of = {
        table: frame.join(parts, replay.apart, "left", maintain_order="left")[PART] for table, frame in owners.items()
    }
    due = _due(evaluation, replay, parts, checks)
    nodes = {name: output.columns[name] for name in [*key, *replay.columns]} | replay.output_apart

    local = {code: w for code, w in program.warnings.items() if set(replay.apart) <= program.visible(w.table).keys()}
    warnings: list[pl.DataFrame] = []

    def outcome(at: datetime | None, visits: pl.DataFrame) -> pl.DataFrame:
        wanted = pl.repeat(False, len(parts), eager=True).scatter(visits[PART], True)
        inputs = dict(evaluation.inputs)
        for table, owner in part_of.items():
            inputs[table] = replace(inputs[table], frame=inputs[table].frame.filter(wanted.gather(owner)))
        check = Evaluation(program, inputs, replace(evaluation.options, at=at, progress=None))
        alerts.refuse(check)
        warnings.append(alerts.raised(check, local))
        rows = _columns(check, output.table, nodes).join(visits, replay.apart)
        return rows.select(CHECK, *key, *replay.columns, NEXT)

    visits, frames = due.partition_by(CHECK), []
    for done, each in enumerate(visits, 1):
        frames.append(outcome(each[CHECK][0], each))
        if evaluation.options.progress:
            evaluation.options.progress("checks", done, len(visits))
    changes = _changes(pl.concat(frames) if frames else outcome(None, due), key, replay)
    if visits:
        middle = visits[len(visits) // 2][CHECK][0]
        so_far = due.filter(pl.col(CHECK) <= middle).unique(PART)
        _confirm(replay, outcome(middle, so_far), changes.filter(pl.col(CHECK) <= middle), key)
    changes = changes.with_columns(pl.selectors.datetime().dt.convert_time_zone(program.zone))
    return changes.sort(CHECK, maintain_order=True), pl.concat(warnings)


def _columns(evaluation: Evaluation, table: str, nodes: dict[str, Node]) -> pl.DataFrame:
    return pl.DataFrame({name: evaluation.rows(table).evaluate(node) for name, node in nodes.items()})


def _moments(evaluation: Evaluation, moments: Moments) -> pl.DataFrame:
    return _columns(evaluation, moments.table, moments.apart | {CHECK: moments.time}).drop_nulls()


def _due(evaluation: Evaluation, replay: Replay, parts: pl.DataFrame, checks: pl.DataFrame) -> pl.DataFrame:
    """The checks at which each part must be evaluated, each with the next such check."""

    def spread(moments: pl.DataFrame) -> pl.DataFrame:
        shared = [name for name in moments.columns if name != CHECK]
        joined = parts.join(moments, shared) if shared else parts.join(moments, how="cross")
        return joined.select(PART, *covers, _time=CHECK)

    covers = list(replay.checks.apart)
    firsts = checks.unique(covers, keep="first") if covers else checks.head(1)
    times = pl.concat([spread(firsts), *(spread(_moments(evaluation, each)) for each in replay.changes)])
    due = times.sort("_time").join_asof(
        checks, left_on="_time", right_on=CHECK, by=covers or None, strategy="forward", check_sortedness=False
    )
    due = due.select(PART, CHECK).drop_nulls().unique().sort(PART, CHECK)
    following = pl.when(pl.col(PART) == pl.col(PART).shift(-1)).then(pl.col(CHECK).shift(-1))
    return due.with_columns(following.alias(NEXT)).join(parts, PART).sort(CHECK)


def _changes(rows: pl.DataFrame, key: list[str], replay: Replay) -> pl.DataFrame:
    """A row that its part's next evaluation no longer gives is followed by a `gone` row."""

    def same(columns: list[str] | tuple[str, ...], shift: int) -> pl.Expr:
        return pl.all_horizontal(pl.col(name).eq_missing(pl.col(name).shift(shift)) for name in columns)

    rows = rows.sort(key, maintain_order=True)
    vanishes = pl.col(NEXT).is_not_null() & ~(same(key, -1) & pl.col(NEXT).eq_missing(pl.col(CHECK).shift(-1)))
    gone = rows.filter(vanishes).with_columns(
        pl.col(NEXT).alias(CHECK), *(pl.lit(replay.gone.get(c), rows[c].dtype).alias(c) for c in replay.columns)
    )
    kept = rows.filter(~(same(key, 1) & same(replay.columns, 1)) | vanishes.shift(1, fill_value=False))
    return pl.concat([kept, gone]).drop(NEXT).sort(*key, CHECK)


def _check_times(program: Program, replay: Replay) -> None:
    listed = {(each.table, getattr(each.time, "column", None)) for each in replay.changes}
    for table, spec in program.inputs.items():
        for field in spec.fields:
            if field.type.kind == "time" and (table, field.name) not in listed:
                raise error(replay.note.name, "replay", f"`changes` leaves out `{table}.{field.name}`.", "Add it.")


def _confirm(replay: Replay, whole: pl.DataFrame, changes: pl.DataFrame, key: list[str]) -> None:
    """An edit to the rules can outdate `apart` or `changes`, so one check is also evaluated whole."""
    columns = [*key, *replay.columns]
    latest = changes.unique(key, keep="last").select(columns)
    if len(whole.select(columns).join(latest, columns, "anti", nulls_equal=True)):
        hint = "List in `changes` every time that the rules compare with `now`, and check `apart`."
        raise error(replay.note.name, "replay", "This replay differs from a whole run at the same check.", hint)
